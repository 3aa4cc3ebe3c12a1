//! Removes a read of memory whose value is at hand from an earlier read or write, and the bounds check of an index
//! that was just compared with the length.
//!
//! Each area of memory has a version, which a write to the area advances, and so does a meeting of paths of which one
//! writes there. A read is numbered together with the latest version of its areas.

use cranelift_entity::SecondaryMap;

use crate::hir::{Comparison, Kinds, Operator, Primitive};
use crate::mir::cfg::{Cfg, DominatedMap, Dominators};
use crate::mir::memory::{Areas, Writes, matching_read};
use crate::mir::{Block, Body, Op, Replacements, Terminator, Value, Values};

/// How many blocks are searched for the writes between a meeting point and its dominator.
const MAX_SEARCH: usize = 48;

type Versions = [u32; Areas::COUNT];

pub fn forward_loads(body: &mut Body, writes: &Writes) -> bool {
    if !body.instructions().any(|instruction| Areas::read_by(body, instruction.op, &instruction.operands).is_some()) {
        return false;
    }
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let written = written_on_entry(body, &cfg, &dominators, writes);
    let mut versions_after = SecondaryMap::<Block, Versions>::with_default([0; Areas::COUNT]);
    let mut known = DominatedMap::<(Op, Values, u32), Value>::new(&dominators);
    let mut below = DominatedMap::<[Value; 2], ()>::new(&dominators);
    let (mut replacements, mut latest, mut changed) = (Replacements::default(), 0, false);
    let mut advance = |versions: &mut Versions, areas: Areas| {
        latest += 1;
        areas.indexes().for_each(|area| versions[area] = latest);
    };

    for &block in &dominators.preorder {
        let mut versions = dominators.parent(block).map_or([0; Areas::COUNT], |parent| versions_after[parent]);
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
                let length = key_of(body, &versions, Primitive::Length.into(), &operands[..1]);
                let length = length.and_then(|key| known.get(block, &key));
                let index = body.type_of(operands[1]);
                let is_natural = index.is(Kinds::INT | Kinds::LONG) && index.range.is_natural();
                if is_natural && length.is_some_and(|length| below.get(block, &[operands[1], length]).is_some()) {
                    (instruction.op, changed) = (unchecked.into(), true);
                }
            }
            if let Some(key) = key_of(body, &versions, op, &operands) {
                let earlier = known.get(block, &key);
                match earlier {
                    Some(earlier) => replacements.insert(instruction.result, earlier),
                    None => known.insert(block, key, instruction.result),
                }
                return earlier.is_none();
            }
            advance(&mut versions, writes.of(body, instruction));
            if let Some((read, stored)) = matching_read(op).zip(operands.pop()) {
                key_of(body, &versions, read, &operands).into_iter().for_each(|key| known.insert(block, key, stored));
            }
            true
        });
        body.blocks[block].instructions = instructions;
        versions_after[block] = versions;
    }
    body.substitute(&mut replacements);
    changed || !replacements.is_empty()
}

/// What identifies a read.
fn key_of(body: &Body, versions: &Versions, op: Op, operands: &[Value]) -> Option<(Op, Values, u32)> {
    let version = Areas::read_by(body, op, operands)?.indexes().map(|area| versions[area]).max()?;
    Some((op, operands.into(), version))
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
fn written_on_entry(body: &Body, cfg: &Cfg, dominators: &Dominators, writes: &Writes) -> SecondaryMap<Block, Areas> {
    let written_in: SecondaryMap<Block, Areas> =
        body.blocks.iter().map(|(block, data)| (block, writes.of_all(body, &data.instructions))).collect();
    let between = |block: Block| {
        let (mut seen, mut pending, mut areas) = (Vec::new(), vec![block], Areas::NONE);
        while let Some(at) = pending.pop() {
            for &from in &cfg.predecessors[at] {
                // A handler is reached from anywhere in its region, not from the guard that the edge shows.
                let is_handler =
                    matches!(&body.blocks[from].terminator, Terminator::Guard(_, [_, handler]) if handler.block == at);
                if is_handler || seen.len() > MAX_SEARCH {
                    return Areas::ALL;
                }
                if Some(from) != dominators.parent(block) && !seen.contains(&from) {
                    areas = areas | written_in[from];
                    seen.push(from);
                    pending.push(from);
                }
            }
        }
        areas
    };
    cfg.order.iter().map(|&block| (block, between(block))).collect()
}
