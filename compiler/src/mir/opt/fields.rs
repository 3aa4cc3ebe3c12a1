//! Drops the first value of a slot or cell that is always overwritten before anything could read it. Every field
//! starts as null or unset, and would otherwise never be known to hold only floats, say.

use rustc_hash::FxHashSet;

use crate::hir::Primitive;
use crate::mir::{Block, Body, Definition, Op, Value};

/// How many instructions are searched for the store.
const MAX_SEARCH: usize = 600;

pub fn drop_overwritten_defaults(body: &mut Body) -> bool {
    let mut overwritten = Vec::new();
    for (block, data) in &body.blocks {
        for (index, new) in data.instructions.iter().enumerate() {
            if matches!(new.op, Op::NewCell | Op::Primitive(Primitive::New(_))) {
                let defaults = new.operands.iter().enumerate().filter(|&(_, &value)| body.as_constant(value).is_some());
                let dead =
                    defaults.filter(|&(slot, _)| is_overwritten(body, new.result, slot as u32, (block, index + 1)));
                overwritten.extend(dead.map(|(slot, _)| (block, index, slot)));
            }
        }
    }
    let poison = body.define(Definition::Poison);
    overwritten.iter().for_each(|&(block, index, slot)| body.blocks[block].instructions[index].operands[slot] = poison);
    !overwritten.is_empty()
}

/// Whether every path from `start` stores to the slot before it reads that or lets go of the object.
fn is_overwritten(body: &Body, object: Value, slot: u32, start: (Block, usize)) -> bool {
    let (mut pending, mut seen, mut searched) = (vec![start], FxHashSet::default(), 0);
    'paths: while let Some((block, index)) = pending.pop() {
        let data = &body.blocks[block];
        for instruction in &data.instructions[index..] {
            searched += 1;
            let operands = &instruction.operands[..];
            let is_only_target = operands.first() == Some(&object) && !operands[1..].contains(&object);
            match instruction.op {
                _ if searched > MAX_SEARCH => return false,
                _ if !operands.contains(&object) => {}
                Op::SetCell if is_only_target => continue 'paths,
                Op::Primitive(Primitive::SetSlot(_, stored)) if is_only_target && stored == slot => continue 'paths,
                Op::Primitive(Primitive::SetSlot(..) | Primitive::SetTag) if is_only_target => {}
                Op::Primitive(Primitive::Slot(_, read)) if read != slot => {}
                _ => return false,
            }
        }
        // The handler of an earlier guard cannot see the object, and that of a later one is among the edges.
        let mut lets_go = false;
        data.terminator.for_each_use(|value| lets_go |= value == object);
        if lets_go {
            return false;
        }
        pending
            .extend(data.terminator.edges().iter().filter(|edge| seen.insert(edge.block)).map(|edge| (edge.block, 0)));
    }
    true
}
