//! Peels the first round off a loop in which a variable changes kind, as a sum that starts as `0` and then adds floats
//! does. In the loop that remains it has one kind, and is not boxed.

use crate::hir::Kinds;
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::loops::{self, Loop};
use crate::mir::{Body, Terminator, Type, ssa};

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
        can_copy(body, candidate)
            && parameters.any(|(index, &value)| is_mixed(body.types[value]) && settles(body, candidate, index))
    });
    let Some(place) = body.instructions().next().map(|first| first.place).filter(|_| !chosen.is_empty()) else {
        return false;
    };

    let first_rounds = loops::copy(body, &chosen, crate::mir::Place { region: None, ..place });
    for (Loop { header, blocks }, first_round) in chosen.iter().zip(&first_rounds) {
        let mut entries: Vec<_> =
            cfg.predecessors[*header].iter().copied().filter(|from| !blocks.contains(from)).collect();
        // The copy of another loop may lead here too.
        entries.extend(
            body.blocks
                .keys()
                .skip(first_rounds[0].as_u32() as usize)
                .filter(|&copy| !is_within(copy, *first_round, blocks.len())),
        );
        for from in entries {
            let edges = body.blocks[from].terminator.edges_mut().iter_mut();
            edges.filter(|edge| edge.block == *header).for_each(|edge| edge.block = *first_round);
        }
    }
    ssa::construct(body, &[]);
    true
}

fn is_within(block: crate::mir::Block, first: crate::mir::Block, count: usize) -> bool {
    (block.as_u32().wrapping_sub(first.as_u32()) as usize) < count
}

fn can_copy(body: &Body, candidate: &Loop) -> bool {
    let blocks = || candidate.blocks.iter().map(|&block| &body.blocks[block]);
    blocks().map(|block| block.instructions.len()).sum::<usize>() <= MAX_INSTRUCTIONS
        && !blocks().any(|block| matches!(block.terminator, Terminator::Guard(..)))
}

/// Whether every later round passes a float for the header's parameter.
fn settles(body: &Body, candidate: &Loop, parameter: usize) -> bool {
    let edges = candidate.blocks.iter().flat_map(|&block| body.blocks[block].terminator.edges());
    edges
        .filter(|edge| edge.block == candidate.header)
        .all(|edge| body.type_of(edge.arguments[parameter]).likely == Kinds::FLOAT)
}
