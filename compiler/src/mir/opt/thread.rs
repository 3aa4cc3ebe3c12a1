//! Jump threading for kind tests: where one arm of a match fails after it has tested the subject's kind, control skips
//! the later arms that this already rules in or out. Each fact about a subject is so tested once.

use crate::hir::{Kinds, Primitive};
use crate::mir::cfg::{Cfg, DominatedMap, Dominators};
use crate::mir::{Block, Body, Edge, Op, Terminator, Value};

/// How many tests one edge may skip.
const MAX_SKIPPED: usize = 64;

pub fn thread_kind_tests(body: &mut Body) -> bool {
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let uses = body.use_counts();
    let mut known = DominatedMap::<Value, Kinds>::new(&dominators);
    let mut redirected = Vec::new();
    for &block in &dominators.preorder {
        let entered_by =
            cfg.only_predecessor(block).and_then(|from| Some((kind_test(body, from)?, &body.blocks[from].terminator)));
        if let Some(((subject, kinds), terminator)) = entered_by {
            let before = known.get(block, &subject).unwrap_or(Kinds::ALL);
            known.insert(block, subject, narrowed(before, kinds, terminator.edges()[0].block == block));
        }
        for (side, edge) in body.blocks[block].terminator.edges().iter().enumerate() {
            let mut kinds_of = |value: Value| {
                let before = known.get(block, &value).unwrap_or(Kinds::ALL);
                kind_test(body, block)
                    .filter(|test| test.0 == value)
                    .map_or(before, |test| narrowed(before, test.1, side == 0))
            };
            let decide = |edge: &&Edge| {
                let target = &body.blocks[edge.block];
                let is_bare = target.parameters.is_empty()
                    && matches!(&target.instructions[..], [test] if uses[test.result] == 1);
                let (subject, kinds) = kind_test(body, edge.block).filter(|_| is_bare)?;
                let possible = kinds_of(subject);
                let is_decided = possible.is_within(kinds) || !possible.overlaps(kinds);
                is_decided.then(|| &target.terminator.edges()[usize::from(!possible.overlaps(kinds))])
            };
            let onward = std::iter::successors(Some(edge), decide).take(MAX_SKIPPED).skip(1).last();
            redirected.extend(onward.map(|onward| (block, side, onward.clone())));
        }
    }
    let changed = !redirected.is_empty();
    redirected.into_iter().for_each(|(block, side, edge)| body.blocks[block].terminator.edges_mut()[side] = edge);
    changed
}

fn narrowed(possible: Kinds, tested: Kinds, holds: bool) -> Kinds {
    if holds { possible & tested } else { possible - tested }
}

/// The value whose kind the block ends by testing, and the kinds that it tests for.
fn kind_test(body: &Body, block: Block) -> Option<(Value, Kinds)> {
    let data = &body.blocks[block];
    match (data.instructions.last()?, &data.terminator) {
        (test, Terminator::Branch(condition, _)) if test.result == *condition => match test.op {
            Op::Primitive(Primitive::IsKind(kinds)) => Some((test.operands[0], kinds)),
            _ => None,
        },
        _ => None,
    }
}
