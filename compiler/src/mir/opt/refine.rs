//! Gives a value a new name where a branch has found something out about it, so that inference can give that name a
//! narrower type. `specialise` takes the names out again.

use cranelift_entity::SecondaryMap;

use crate::hir::{Comparison, Kinds, Operator, Primitive};
use crate::mir::cfg::{Cfg, DominatedMap, Dominators};
use crate::mir::{Block, Body, Edge, Fact, Instruction, Op, Place, Terminator, Value, Values};

/// A fact, the value that it is about and any other that it mentions, and where it was found.
type Finding = (Fact, Values, Place);

pub fn insert_refinements(body: &mut Body) {
    let mut findings = find(body);
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let mut names = DominatedMap::new(&dominators);
    for &block in &dominators.preorder {
        let mut refinements = Vec::new();
        for (fact, values, place) in std::mem::take(&mut findings[block]) {
            let operands = values.iter().map(|value| names.get(block, value).unwrap_or(*value)).collect();
            let result = body.new_value();
            refinements.push(Instruction {
                result,
                op: Op::Refine(fact),
                operands,
                place: Place { region: None, ..place },
            });
            names.insert(block, values[0], result);
        }
        let data = &mut body.blocks[block];
        data.for_each_use_mut(|value| *value = names.get(block, value).unwrap_or(*value));
        data.instructions.splice(0..0, refinements);
    }
    super::tidy::remove_unreachable(body);
}

/// What is known at the start of each block. An edge into a loop gets a block of its own, and so does any other that
/// passes the value to a meeting point.
fn find(body: &mut Body) -> SecondaryMap<Block, Vec<Finding>> {
    let mut tests = SecondaryMap::<Value, Option<(Block, usize)>>::new();
    let mut entries = SecondaryMap::<Block, u32>::new();
    let mut is_loop_entry = SecondaryMap::<Block, bool>::new();
    for (block, data) in &body.blocks {
        data.instructions
            .iter()
            .enumerate()
            .for_each(|(index, instruction)| tests[instruction.result] = Some((block, index)));
        for edge in data.terminator.edges() {
            entries[edge.block] += 1;
            is_loop_entry[edge.block] |= edge.block <= block;
        }
    }

    let mut findings = SecondaryMap::<Block, Vec<Finding>>::new();
    for block in body.blocks.keys() {
        let Terminator::Branch(condition, _) = body.blocks[block].terminator else { continue };
        let Some((home, index)) = tests[condition] else { continue };
        for (side, holds) in [true, false].into_iter().enumerate() {
            let mut found = facts(&body.blocks[home].instructions[index], holds);
            found.retain(|finding| body.is_computed(finding.1[0]));
            let edge = body.blocks[block].terminator.edges()[side].clone();
            if entries[edge.block] == 1 {
                findings[edge.block] = found;
            } else if (is_loop_entry[edge.block] && edge.block > block && !found.is_empty())
                || found.iter().any(|finding| edge.arguments.contains(&finding.1[0]))
            {
                let bridge = body.new_block();
                body.blocks[bridge].terminator = Terminator::Jump(edge);
                body.blocks[block].terminator.edges_mut()[side] = Edge::to(bridge);
                findings[bridge] = found;
            }
        }
    }
    findings
}

fn facts(test: &Instruction, holds: bool) -> Vec<Finding> {
    let fact = match test.op {
        Op::Primitive(Primitive::IsKind(kinds)) => Fact::Kind(if holds { kinds } else { Kinds::ALL - kinds }),
        Op::Primitive(Primitive::IsInstance(class)) => Fact::Instance(class, holds),
        Op::IsClass(range) => Fact::Class(range, holds),
        Op::IsFunction(function) => Fact::Function(function, holds),
        Op::Operate(Operator::Compare(comparison), _) => {
            let reversed = test.operands.iter().rev().copied().collect();
            let of_right = (Fact::Order(mirrored(comparison), holds), reversed, test.place);
            return vec![(Fact::Order(comparison, holds), test.operands.clone(), test.place), of_right];
        }
        _ => return Vec::new(),
    };
    vec![(fact, test.operands.clone(), test.place)]
}

/// The comparison that holds of the operands swapped.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        Comparison::Equal | Comparison::EqualOrBothNan => comparison,
    }
}
