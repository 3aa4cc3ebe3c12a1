//! Peels the first round off a loop in which a variable changes kind, as a sum that starts as `0` and then adds floats
//! does. In the loop that remains it has one kind, and is not boxed.

use crate::hir::Kinds;
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::loops::{self, Loop};
use crate::mir::{Body, Place, Type, ssa};

const MAX_BLOCKS: usize = 24;
const MAX_INSTRUCTIONS: usize = 100;

pub fn peel_loops(body: &mut Body) -> bool {
    let is_mixed = |ty: Type| ty.likely.overlaps(Kinds::FLOAT) && ty.likely.overlaps(Kinds::INTEGER | Kinds::NULL);
    if !body
        .blocks
        .values()
        .skip(1)
        .flat_map(|block| &block.parameters)
        .any(|&parameter| is_mixed(body.types[parameter]))
    {
        return false;
    }
    let cfg = Cfg::new(body);
    let mut chosen = loops::innermost(&cfg, &Dominators::new(&cfg), MAX_BLOCKS);
    chosen.retain(|candidate| {
        let mut parameters = body.blocks[candidate.header].parameters.iter().enumerate();
        candidate.can_be_copied(body, MAX_INSTRUCTIONS)
            && parameters.any(|(index, &value)| is_mixed(body.types[value]) && settles(body, candidate, index))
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

/// Whether every later round passes a float for the header's parameter.
fn settles(body: &Body, candidate: &Loop, parameter: usize) -> bool {
    let edges = candidate.blocks.iter().flat_map(|&block| body.blocks[block].terminator.edges());
    edges
        .filter(|edge| edge.block == candidate.header)
        .all(|edge| body.type_of(edge.arguments[parameter]).likely == Kinds::FLOAT)
}
