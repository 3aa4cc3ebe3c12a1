//! Replaces an instance or a cell that never leaves its function by a local for each of its slots, so that it is never
//! allocated. Tuples and closures cannot change, so for them `fold` is enough.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::hir::{Constant, Primitive};
use crate::mir::{Body, Instruction, Local, Op, Replacements, Value, ssa};

/// The slot that the instruction reads or writes in its first operand.
fn accessed_slot(op: Op) -> Option<usize> {
    match op {
        Op::GetCell | Op::SetCell => Some(0),
        Op::Primitive(Primitive::Slot(_, slot) | Primitive::SetSlot(_, slot)) => Some(slot as usize),
        _ => None,
    }
}

pub fn replace_by_scalars(body: &mut Body) -> bool {
    let mut accesses = SecondaryMap::<Value, u32>::new();
    let has_guards = body.instructions().any(|instruction| instruction.place.region.is_some());
    for instruction in body.instructions().filter(|instruction| accessed_slot(instruction.op).is_some()) {
        // A handler sees locals as they were at its guard, and would miss a later store.
        accesses[instruction.operands[0]] += u32::from(!has_guards || instruction.operands.len() == 1);
    }
    let uses = body.use_counts();
    let (mut first_locals, mut local_count) = (SecondaryMap::<Value, Option<usize>>::new(), 0);
    for Instruction { result, op, operands, .. } in body.instructions() {
        if matches!(op, Op::NewCell | Op::Primitive(Primitive::New(_))) && accesses[*result] == uses[*result] {
            first_locals[*result] = Some(local_count);
            local_count += operands.len();
        }
    }
    if local_count == 0 {
        return false;
    }

    let (mut replacements, null) = (Replacements::default(), body.constant(Constant::Null));
    for block in body.blocks.keys() {
        for instruction in std::mem::take(&mut body.blocks[block].instructions) {
            let Instruction { result, op, ref operands, place } = instruction;
            let accessed = accessed_slot(op).and_then(|slot| Some(Local::new(first_locals[operands[0]]? + slot)));
            match (first_locals[result], accessed, operands.get(1)) {
                (Some(first), ..) => {
                    for (slot, &value) in operands.iter().enumerate() {
                        body.push(block, Op::SetLocal(Local::new(first + slot)), &[value], place);
                    }
                }
                (_, Some(local), Some(&value)) => {
                    body.push(block, Op::SetLocal(local), &[value], place);
                    replacements.insert(result, null);
                }
                (_, Some(local), None) => {
                    replacements.insert(result, body.push(block, Op::GetLocal(local), &[], place))
                }
                _ => body.blocks[block].instructions.push(instruction),
            }
        }
    }
    body.substitute(&mut replacements);
    ssa::construct(body, &[]);
    true
}
