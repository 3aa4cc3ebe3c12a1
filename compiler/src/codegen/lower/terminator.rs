//! Lowers the end of a block.

use braid_abi::layout::generator_state;
use cranelift_codegen::ir::{self, InstBuilder, types};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::select::Selection;
use crate::codegen::operand::{Operand, Repr};
use crate::hir::{Kinds, NumberModel};
use crate::mir::{Edge, Instruction, Range, Terminator};

impl<'a> Lowering<'a, '_> {
    /// `test` is the instruction, not yet lowered, that gives a branch its condition.
    pub(super) fn terminator(&mut self, terminator: &'a Terminator, test: Option<&Instruction>) {
        match terminator {
            Terminator::Unreachable => self.emitter.trap(),
            Terminator::Return(value) => {
                let result = self.operand(*value);
                if let Some(suspension) = &self.suspension {
                    return self.leave_generator(suspension.generator, generator_state::DONE, result);
                }
                let result = self.emitter.convert(result, self.result);
                self.emitter.ins().return_(&[result.value]);
            }
            Terminator::Jump(edge) => self.follow(edge),
            Terminator::Guard(region, [body, handler]) => {
                self.landings[*region] = Some((self.emitter.block_if_cold(true), handler));
                self.follow(body);
            }
            Terminator::Branch(_, edges)
                if let Some(test) = test
                    && let Some(selection) = Selection::of(self.body, test, edges) =>
            {
                self.select(test, selection)
            }
            Terminator::Branch(condition, edges) => self.choose(edges, |lowering, targets| match test {
                Some(test) => lowering.test(test, [targets[0], targets[1]]),
                None => {
                    let condition = lowering.operand(*condition);
                    let flag = lowering.emitter.unbox(condition, Kinds::BOOL);
                    lowering.emitter.branch(flag, targets[0], targets[1]);
                }
            }),
            Terminator::JumpTable { value, first, edges } => self.choose(edges, |lowering, targets| {
                let subject = lowering.operand(*value);
                lowering.jump_table(subject, *first, targets);
            }),
        }
    }

    pub(super) fn follow(&mut self, edge: &Edge) {
        let arguments = self.arguments(edge);
        self.emitter.jump(self.lowered(edge), &arguments);
    }

    pub(super) fn arguments(&mut self, edge: &Edge) -> Vec<ir::Value> {
        let parameters = &self.body.blocks[edge.block].parameters;
        let pass = |(&argument, &parameter)| {
            let operand = self.operand(argument);
            self.emitter.convert(operand, self.body.type_of(parameter)).value
        };
        edge.arguments.iter().zip(parameters).map(pass).collect()
    }

    pub(super) fn lowered(&self, edge: &Edge) -> ir::Block {
        self.blocks[edge.block].expect("no edge leads to the entry block")
    }

    /// Lets `choose` jump to a block for each edge. An edge with arguments gets a block of its own to convert them in.
    fn choose(&mut self, edges: &[Edge], choose: impl FnOnce(&mut Self, &[ir::Block])) {
        let (mut known, mut bridges) = (FxHashMap::default(), Vec::new());
        let target = |edge: &'_ Edge| {
            if edge.arguments.is_empty() {
                return self.lowered(edge);
            }
            *known.entry(edge.clone()).or_insert_with(|| {
                let is_cold = self.emitter.builder.func.layout.is_cold(self.lowered(edge));
                bridges.push((self.emitter.block_if_cold(is_cold), edge.clone()));
                bridges[bridges.len() - 1].0
            })
        };
        let targets: Vec<_> = edges.iter().map(target).collect();
        self.emitter.preferred = self.prefers_first_edge.then_some(targets[0]);
        choose(self, &targets);
        self.emitter.preferred = None;
        for (bridge, edge) in bridges {
            self.emitter.switch_to(bridge);
            self.follow(&edge);
        }
    }

    fn jump_table(&mut self, subject: Operand, first: i64, targets: &[ir::Block]) {
        let emitter = &mut *self.emitter;
        let (cases, default) = (&targets[..targets.len() - 1], targets[targets.len() - 1]);
        let covered = Range::new(first, first + cases.len() as i64 - 1);
        let floats = if emitter.unit.program.number_model == NumberModel::Real { Kinds::FLOAT } else { Kinds::NONE };
        // Each path gives an index into the table, in its low 32 bits; the table checks that against its length.
        let mut paths = emitter.paths(crate::mir::Type::of(Kinds::LONG));
        for kinds in [Kinds::INT, Kinds::LONG, floats] {
            if !subject.ty.may_be(kinds) || !paths.is_open() {
                continue;
            }
            let subject = emitter.require_kind(&mut paths, subject, kinds);
            let (value, range) = if kinds == Kinds::FLOAT {
                let float = emitter.unbox(subject, kinds);
                // Adding zero turns negative zero, which equals 0, into zero.
                let zero = emitter.ins().f64const(0.0);
                let float = emitter.ins().fadd(float, zero);
                let whole = emitter.require_whole(&mut paths, float);
                (whole.value, whole.range)
            } else {
                (emitter.integer(subject), subject.ty.range)
            };
            if !range.union(covered).is_within(Range::INT) {
                emitter.require_range(&mut paths, value, range, covered);
            }
            let index = emitter.ins().iadd_imm_s(value, -first);
            emitter.conclude(&mut paths, Operand { value: index, repr: Repr::Long, ty: subject.ty }, true);
        }
        let index = emitter.finish(paths, |emitter, _| Operand::long(emitter.word(u64::MAX), Range::LONG));
        let index = emitter.ins().ireduce(types::I32, index.value);
        emitter.jump_table(index, cases, default);
    }
}
