//! Peels the first round off an inner loop, where that leaves less for the other rounds to do.
//!
//! What every round would read or test again is then at hand from the first, so `fold` and `loads` hoist it, with its
//! errors still in their place (as in LuaJIT). And a sum that starts as `0` and then adds floats has one kind in the
//! loop that remains, so it is not boxed.

use crate::hir::{Kinds, Primitive};
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::loops::{self, Loop};
use crate::mir::memory::{Areas, Writes};
use crate::mir::{Block, Body, Instruction, Op, Place, ssa};

const MAX_INSTRUCTIONS: usize = 100;

pub fn peel_loops(body: &mut Body, writes: &Writes) -> bool {
    let cfg = Cfg::new(body);
    if !cfg.has_loop() {
        return false;
    }
    let dominators = Dominators::new(&cfg);
    let chosen = loops::worth_copying(body, &cfg, &dominators, MAX_INSTRUCTIONS, |candidate| {
        let always_runs = |block| cfg.latches(candidate.header).all(|latch| dominators.dominates(block, latch));
        becomes_float(body, candidate) || repeats_a_read(body, candidate, writes, always_runs)
    });
    let Some(place) = body.instructions().next().map(|first| first.place).filter(|_| !chosen.is_empty()) else {
        return false;
    };

    // Each loop gets one way in, which the copy of another loop may then lead to as well.
    let entries: Vec<_> = chosen.iter().map(|each| loops::add_entry(body, &cfg, each)).collect();
    let first_rounds = loops::copy(body, &chosen, Place { region: None, ..place });
    for ((each, entry), first_round) in chosen.iter().zip(entries).zip(first_rounds) {
        body.redirect(entry, each.header, first_round);
    }
    ssa::construct(body, &[]);
    true
}

/// Whether a variable of the loop is something else at first, and a float in every later round.
fn becomes_float(body: &Body, candidate: &Loop) -> bool {
    let edges = candidate.blocks.iter().flat_map(|&block| body.blocks[block].terminator.edges());
    let back_edges = edges.filter(|edge| edge.block == candidate.header);
    body.blocks[candidate.header].parameters.iter().enumerate().any(|(index, &parameter)| {
        let likely = body.types[parameter].likely;
        likely.overlaps(Kinds::FLOAT)
            && likely.overlaps(Kinds::INTEGER | Kinds::NULL)
            && back_edges.clone().all(|edge| body.type_of(edge.arguments[index]).likely == Kinds::FLOAT)
    })
}

/// Whether every round reads the same item, field or variable.
fn repeats_a_read(body: &Body, candidate: &Loop, writes: &Writes, always_runs: impl Fn(Block) -> bool) -> bool {
    // Next to a call, a read costs nothing.
    if candidate.makes_calls(body) {
        return false;
    }
    let (written, mut varying) = (writes.of_all(body, candidate.instructions(body)), candidate.definitions(body));
    let blocks = candidate.blocks.iter().filter(|&&block| always_runs(block));
    for Instruction { result, op, operands, .. } in blocks.flat_map(|&block| &body.blocks[block].instructions) {
        if operands.iter().any(|operand| varying.contains(operand)) {
            continue;
        }
        match Areas::read_by(body, *op, operands) {
            // `contents` hoists a length without a copy.
            Some(read) if !read.overlaps(written) && *op != Primitive::Length.into() => return true,
            None if matches!(op, Op::Primitive(Primitive::StringUnit)) => return true,
            None if op.is_repeatable() => _ = varying.remove(result),
            _ => {}
        }
    }
    false
}
