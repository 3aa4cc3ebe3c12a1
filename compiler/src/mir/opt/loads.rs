//! Removes a read of memory whose value is at hand from an earlier read or write.
//!
//! Memory is divided into areas that cannot overlap. Each has a version, which a write to the area advances, and so
//! does a meeting of paths unless the function never writes there. A read is numbered together with its area's version.

use cranelift_entity::SecondaryMap;

use crate::hir::{Operator, Primitive};
use crate::mir::cfg::{Cfg, DominatedMap, Dominators};
use crate::mir::{Block, Body, Op, Replacements, Terminator, Value, Values};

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

pub fn forward_loads(body: &mut Body) -> bool {
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let returning = body.blocks.values().filter(|block| !matches!(block.terminator, Terminator::Unreachable));
    let mut ever_written = returning
        .flat_map(|block| &block.instructions)
        .fold(0, |areas, instruction| areas | areas_written(instruction.op));
    if body.instructions().any(|instruction| instruction.place.region.is_some()) {
        ever_written = Areas::MAX;
    }
    let mut versions_after = SecondaryMap::<Block, [u32; AREA_COUNT]>::new();
    let mut known = DominatedMap::<(Op, Values, u32), Value>::new(&dominators);
    let (mut replacements, mut latest) = (Replacements::default(), 0);
    let mut advance = |versions: &mut [u32; AREA_COUNT], areas: Areas| {
        latest += 1;
        (0..AREA_COUNT).filter(|area| areas >> area & 1 != 0).for_each(|area| versions[area] = latest);
    };

    for &block in &dominators.preorder {
        let mut versions = dominators.parent(block).map_or([0; AREA_COUNT], |parent| versions_after[parent]);
        let is_handler = |from: Block| matches!(&body.blocks[from].terminator, Terminator::Guard(_, [_, handler]) if handler.block == block);
        if cfg.only_predecessor(block).is_none_or(is_handler) {
            advance(&mut versions, ever_written);
        }
        body.blocks[block].instructions.retain(|instruction| {
            let op = instruction.op;
            let mut operands: Values =
                instruction.operands.iter().map(|&operand| replacements.resolve(operand)).collect();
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
        versions_after[block] = versions;
    }
    body.substitute(&mut replacements);
    !replacements.is_empty()
}
