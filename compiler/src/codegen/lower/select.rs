//! Lowers a comparison that only chooses between two values, as in `min`, without a branch. Such a branch depends on
//! data, and is often mispredicted.

use super::Lowering;
use crate::codegen::operand::Repr;
use crate::codegen::paths::Choice;
use crate::hir::Operator;
use crate::mir::{Body, Edge, Instruction, Op, Terminator};

/// Two edges to one block that differ in one argument.
pub struct Selection {
    edges: [Edge; 2],
    index: usize,
}

impl Selection {
    pub fn of(body: &Body, test: &Instruction, edges: &[Edge; 2]) -> Option<Selection> {
        let [yes, no] = edges.each_ref().map(|edge| past_annotations(body, edge).unwrap_or_else(|| edge.clone()));
        if yes.block != no.block || !matches!(test.op, Op::Operate(Operator::Compare(_), _)) {
            return None;
        }
        let mut differing = (0..yes.arguments.len()).filter(|&index| yes.arguments[index] != no.arguments[index]);
        let index = differing.next().filter(|_| differing.next().is_none())?;
        // Cranelift chooses between floats by a branch anyway.
        let is_float = Repr::of(body.type_of(body.blocks[yes.block].parameters[index])) == Repr::Float;
        (!is_float).then_some(Selection { edges: [yes, no], index })
    }
}

/// The edge that `edge` amounts to, if its block only renames values and jumps on.
fn past_annotations(body: &Body, edge: &Edge) -> Option<Edge> {
    let data = &body.blocks[edge.block];
    let Terminator::Jump(onward) = &data.terminator else { return None };
    let only_renames = data.parameters.is_empty() && data.instructions.iter().all(|each| each.op.is_annotation());
    let mut onward = only_renames.then(|| onward.clone())?;
    for Instruction { result, operands, .. } in data.instructions.iter().rev() {
        onward.arguments.iter_mut().filter(|argument| *argument == result).for_each(|argument| *argument = operands[0]);
    }
    Some(onward)
}

impl Lowering<'_, '_> {
    /// The argument that is not chosen may be of another type than its parameter; converting it is harmless.
    pub(super) fn select(&mut self, test: &Instruction, Selection { edges: [yes, no], index }: Selection) {
        let (mut arguments, otherwise) = (self.arguments(&yes), self.arguments(&no)[index]);
        let (chosen, ty) = (self.emitter.block(), self.emitter.builder.func.dfg.value_type(otherwise));
        let parameter = self.emitter.builder.append_block_param(chosen, ty);
        self.enter(test);
        self.compare(test, Choice::Arguments(chosen, [std::mem::replace(&mut arguments[index], parameter), otherwise]));
        self.emitter.switch_to(chosen);
        self.emitter.jump(self.lowered(&yes), &arguments);
    }
}
