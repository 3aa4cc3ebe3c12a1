//! Removes a read of memory whose value is at hand from an earlier read or write, and the bounds check of an index
//! that was just compared with the length.
//!
//! Memory is divided into areas that cannot overlap. Each has a version, which a write to the area advances, and so
//! does a meeting of paths of which one writes there. A read is numbered together with its area's version.

use cranelift_entity::SecondaryMap;

use crate::hir::{Comparison, Kinds, Operator, Primitive};
use crate::mir::cfg::{Cfg, DominatedMap, Dominators};
use crate::mir::{Block, BlockData, Body, Op, Replacements, Terminator, Value, Values};

const ITEMS: usize = 0;
const LENGTHS: usize = 1;
const CELLS: usize = 2;
const GLOBALS: usize = 3;
/// Slots share the remaining areas by their index.
const SLOTS: usize = 4;
const AREA_COUNT: usize = 16;

/// A set of areas, one bit each.
type Areas = u16;

/// The area that the instruction reads.
fn area_read(op: Op) -> Option<usize> {
    match op {
        Op::Operate(Operator::GetIndex, None) | Op::Primitive(Primitive::Item) => Some(ITEMS),
        Op::Primitive(Primitive::Length) => Some(LENGTHS),
        Op::GetCell => Some(CELLS),
        Op::GetGlobal(_) => Some(GLOBALS),
        Op::Primitive(Primitive::Slot(_, slot)) => Some(SLOTS + slot as usize % (AREA_COUNT - SLOTS)),
        _ => None,
    }
}

/// The read that gives back the last operand of this write, when given its other operands.
fn matching_read(op: Op) -> Option<Op> {
    match op {
        Op::Operate(Operator::SetIndex, None) => Some(Op::Operate(Operator::GetIndex, None)),
        Op::Primitive(Primitive::SetItem) => Some(Primitive::Item.into()),
        Op::SetCell => Some(Op::GetCell),
        Op::SetGlobal(global) => Some(Op::GetGlobal(global)),
        Op::Primitive(Primitive::SetSlot(class, slot)) => Some(Primitive::Slot(class, slot).into()),
        _ => None,
    }
}

fn areas_written(op: Op) -> Areas {
    match op {
        _ if op.may_run_script() => Areas::MAX,
        // An index may count from the end, so a change of length changes what it reads.
        Op::Native(_) | Op::Primitive(Primitive::Push) => 1 << ITEMS | 1 << LENGTHS,
        _ => matching_read(op).and_then(area_read).map_or(0, |area| 1 << area),
    }
}

/// How many blocks are searched for the writes between a meeting point and its dominator.
const MAX_SEARCH: usize = 40;

type Versions = [u32; AREA_COUNT];

pub fn forward_loads(body: &mut Body) -> bool {
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let written = written_on_entry(body, &cfg, &dominators);
    let mut versions_after = SecondaryMap::<Block, Versions>::new();
    let mut known = DominatedMap::<(Op, Values, u32), Value>::new(&dominators);
    let mut below = DominatedMap::<[Value; 2], ()>::new(&dominators);
    let (mut replacements, mut latest, mut changed) = (Replacements::default(), 0, false);
    let mut advance = |versions: &mut Versions, areas: Areas| {
        latest += 1;
        (0..AREA_COUNT).filter(|area| areas >> area & 1 != 0).for_each(|area| versions[area] = latest);
    };

    for &block in &dominators.preorder {
        let mut versions = dominators.parent(block).map_or([0; AREA_COUNT], |parent| versions_after[parent]);
        advance(&mut versions, written[block]);
        if let Some(pair) = cfg.only_predecessor(block).and_then(|from| ordered_pair(body, from, block)) {
            below.insert(block, pair.map(|value| replacements.resolve(value)), ());
        }
        let mut instructions = std::mem::take(&mut body.blocks[block].instructions);
        instructions.retain_mut(|instruction| {
            let mut operands: Values =
                instruction.operands.iter().map(|&operand| replacements.resolve(operand)).collect();
            let op = instruction.op;
            if let Some(unchecked) = unchecked_form(op) {
                let length = known.get(block, &(Primitive::Length.into(), operands[..1].into(), versions[LENGTHS]));
                let index = body.type_of(operands[1]);
                let is_natural = index.is(Kinds::INT | Kinds::LONG) && index.range.is_natural();
                if is_natural && length.is_some_and(|length| below.get(block, &[operands[1], length]).is_some()) {
                    (instruction.op, changed) = (unchecked.into(), true);
                }
            }
            if let Some(area) = area_read(op) {
                let key = (op, operands, versions[area]);
                let earlier = known.get(block, &key);
                match earlier {
                    Some(earlier) => replacements.insert(instruction.result, earlier),
                    None => known.insert(block, key, instruction.result),
                }
                return earlier.is_none();
            }
            advance(&mut versions, areas_written(op));
            if let Some((read, stored)) = matching_read(op).zip(operands.pop()) {
                area_read(read)
                    .into_iter()
                    .for_each(|area| known.insert(block, (read, operands.clone(), versions[area]), stored));
            }
            true
        });
        body.blocks[block].instructions = instructions;
        versions_after[block] = versions;
    }
    body.substitute(&mut replacements);
    changed || !replacements.is_empty()
}

fn unchecked_form(op: Op) -> Option<Primitive> {
    match op {
        Op::Operate(Operator::GetIndex, None) => Some(Primitive::Item),
        Op::Operate(Operator::SetIndex, None) => Some(Primitive::SetItem),
        _ => None,
    }
}

/// Two numbers of which the branch from `from` to `block` has found the first to be less than the second.
fn ordered_pair(body: &Body, from: Block, block: Block) -> Option<[Value; 2]> {
    let data = &body.blocks[from];
    let (Terminator::Branch(condition, [yes, _]), Some(test)) = (&data.terminator, data.instructions.last()) else {
        return None;
    };
    let is_less = test.result == *condition && test.op == Comparison::Less.into() && yes.block == block;
    is_less.then(|| [test.operands[0], test.operands[1]])
}

/// For each block, the areas that may be written between the end of its dominator and its start.
fn written_on_entry(body: &Body, cfg: &Cfg, dominators: &Dominators) -> SecondaryMap<Block, Areas> {
    let of_block =
        |data: &BlockData| data.instructions.iter().fold(0, |areas, instruction| areas | areas_written(instruction.op));
    let written_in: SecondaryMap<Block, Areas> =
        body.blocks.iter().map(|(block, data)| (block, of_block(data))).collect();
    let between = |block: Block| {
        let (mut seen, mut pending, mut areas) = (Vec::new(), vec![block], 0);
        while let Some(at) = pending.pop() {
            for &from in &cfg.predecessors[at] {
                // A handler is reached from anywhere in its region, not from the guard that the edge shows.
                let is_handler =
                    matches!(&body.blocks[from].terminator, Terminator::Guard(_, [_, handler]) if handler.block == at);
                if is_handler || seen.len() > MAX_SEARCH {
                    return Areas::MAX;
                }
                if Some(from) != dominators.parent(block) && !seen.contains(&from) {
                    areas |= written_in[from];
                    seen.push(from);
                    pending.push(from);
                }
            }
        }
        areas
    };
    cfg.order.iter().map(|&block| (block, between(block))).collect()
}
