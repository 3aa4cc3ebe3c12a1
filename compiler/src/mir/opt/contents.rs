//! Reads the length of a list and the address of its items once, before an inner loop that cannot change them.
//!
//! Cranelift cannot: it must assume that the slow path of any operation changes all memory.

use crate::hir::{Kinds, Operator, Primitive};
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::loops::{self, Loop};
use crate::mir::memory::{Areas, Writes};
use crate::mir::{Body, Instruction, Op, Place, Value};

const MAX_BLOCKS: usize = 48;
/// Each takes two registers.
const MAX_SEQUENCES: usize = 3;

pub fn hoist_contents(body: &mut Body, writes: &Writes) {
    let cfg = Cfg::new(body);
    if !cfg.has_loop() {
        return;
    }
    for each in loops::innermost(&cfg, &Dominators::new(&cfg), MAX_BLOCKS) {
        let chosen = steady_sequences(body, &each, writes);
        if chosen.is_empty() {
            continue;
        }
        let entry = loops::add_entry(body, &cfg, &each);
        for (sequence, place) in chosen {
            let name = body.push(entry, Op::Contents, &[sequence], Place { region: None, ..place });
            body.copy_facts(sequence, name);
            for &block in &each.blocks {
                let instructions = body.blocks[block].instructions.iter_mut();
                instructions.filter(|at| accessed(at) == Some(sequence)).for_each(|at| at.operands[0] = name);
            }
        }
    }
    super::tidy::remove_unreachable(body);
}

/// The sequence whose length or items the instruction needs.
fn accessed(instruction: &Instruction) -> Option<Value> {
    let is_access = matches!(
        instruction.op,
        Op::Operate(Operator::GetIndex | Operator::SetIndex, _)
            | Op::Primitive(Primitive::Length | Primitive::Item | Primitive::SetItem)
    );
    is_access.then(|| instruction.operands[0])
}

/// The sequences from before the loop that keep their shape in it, most used first.
fn steady_sequences(body: &Body, each: &Loop, writes: &Writes) -> Vec<(Value, Place)> {
    // No register survives a call, and `Writes` does not know what happened on the way to a handler.
    if each.makes_calls(body) || each.has_guard(body) {
        return Vec::new();
    }
    let (written, inner) = (writes.of_all(body, each.instructions(body)), each.definitions(body));
    let mut found: Vec<(usize, Value, Place)> = Vec::new();
    for instruction in each.instructions(body) {
        let is_steady = |sequence: &Value| {
            let ty = body.type_of(*sequence);
            let is_sequence = ty.is(Kinds::SEQUENCE) && !ty.is_never();
            is_sequence && !inner.contains(sequence) && !written.overlaps(Areas::shape(body.sites[*sequence]))
        };
        let Some(sequence) = accessed(instruction).filter(is_steady) else { continue };
        match found.iter_mut().find(|known| known.1 == sequence) {
            Some(known) => known.0 += 1,
            None => found.push((1, sequence, instruction.place)),
        }
    }
    found.sort_by_key(|&(uses, ..)| std::cmp::Reverse(uses));
    found.into_iter().take(MAX_SEQUENCES).map(|(_, sequence, place)| (sequence, place)).collect()
}
