//! Finds the arithmetic that is worth emitting as part of the formula that uses its result.

use rustc_hash::FxHashMap;

use super::{Home, Lowering};
use crate::codegen::arithmetic::{Formula, Leaning, Term};
use crate::codegen::operand::Repr;
use crate::hir::{Arithmetic, FunctionId, Kinds, NumberModel, Operator};
use crate::mir::{BlockData, Instruction, Op, Range, Value};

/// The most operations in a formula. Each path repeats them all.
const MAX_OPERATIONS: usize = 8;

/// An instruction that can be put off until its only use.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    instruction: &'a Instruction,
    size: usize,
    /// Whether it may call the language's function for other operands, which can throw.
    has_other: bool,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn fuse_formulas(&mut self, block: &'a BlockData) {
        if self.emitter.compact {
            return;
        }
        let mut candidates: FxHashMap<Value, Candidate> = FxHashMap::default();
        // Those with `has_other`, in order. They are fused only from the end, so that errors keep their order.
        let mut ordered: Vec<Value> = Vec::new();
        for instruction in &block.instructions {
            let leaning_of = |value: &Value| Leaning::of(self.body.type_of(*value));
            let leanings =
                [instruction.operands.first(), instruction.operands.last()].map(|value| value.map(leaning_of));
            let leaning = leanings[0].zip(leanings[1]).and_then(|(left, right)| self.leaning(instruction, left, right));
            let mut whole = Candidate { instruction, size: 1, has_other: instruction.op.callee().is_some() };
            for operand in instruction.operands.iter().rev().filter(|_| leaning.is_some()) {
                let Some(term) = candidates.remove(operand) else { continue };
                let keeps_order =
                    ordered.last() == Some(operand) && term.instruction.place.location == instruction.place.location;
                // A sum of either sort is computed in floats. Its own operands must be small enough to be exact there.
                let is_exact =
                    self.is_real() || leaning != Some(Leaning::Either) || leaning_of(operand) == Leaning::Either;
                if whole.size + term.size <= MAX_OPERATIONS && is_exact && (keeps_order || !term.has_other) {
                    self.homes[*operand] = Home::Fused(term.instruction);
                    (whole.size, whole.has_other) = (whole.size + term.size, whole.has_other || term.has_other);
                    ordered.pop_if(|_| term.has_other);
                }
            }
            // Its user goes by its type, so that must agree with what the path computes.
            let is_as_typed = leaning == Some(Leaning::of(self.body.type_of(instruction.result))) || self.is_real();
            if is_as_typed && self.can_be_term(instruction) {
                candidates.insert(instruction.result, whole);
                ordered.extend(whole.has_other.then_some(instruction.result));
            } else if instruction.op == Op::Yield {
                candidates.clear();
            } else if whole.has_other || !instruction.op.is_removable() {
                ordered.clear();
            }
        }
    }

    fn is_real(&self) -> bool {
        self.emitter.unit.program.number_model == NumberModel::Real
    }

    /// What the instruction computes on the one path that a formula has for it, if there is such a path.
    fn leaning(&self, instruction: &Instruction, left: Leaning, right: Leaning) -> Option<Leaning> {
        let operation = match instruction.op {
            Op::Operate(Operator::Arithmetic(operation), _) => operation,
            Op::Operate(Operator::Compare(_), _) => Arithmetic::Subtract,
            _ => return None,
        };
        let is_short_shift = || self.body.type_of(instruction.operands[1]).range.is_within(Range::new(0, 31));
        match (operation, left, right) {
            _ if self.is_real() => Some(Leaning::Either),
            // An int and a long shift differently, and a path for longs may have ints among its operands.
            (Arithmetic::ShiftLeft | Arithmetic::Divide, Leaning::Integer, Leaning::Integer) => None,
            (Arithmetic::ShiftRight, Leaning::Integer, Leaning::Integer) => {
                is_short_shift().then_some(Leaning::Integer)
            }
            (_, Leaning::Integer, Leaning::Integer) => Some(Leaning::Integer),
            _ if operation.is_bitwise() || operation == Arithmetic::Quotient => None,
            (_, Leaning::Float, _) | (_, _, Leaning::Float) => Some(Leaning::Float),
            (Arithmetic::Add | Arithmetic::Subtract, ..) => Some(Leaning::Either),
            _ => None,
        }
    }

    /// Whether the instruction can be put off until its only use, and would otherwise box its result.
    fn can_be_term(&self, instruction: &Instruction) -> bool {
        let Op::Operate(Operator::Arithmetic(operation), other) = instruction.op else { return false };
        let divides = matches!(operation, Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Modulo)
            || (operation == Arithmetic::Divide && self.emitter.unit.program.number_model == NumberModel::Wrapping);
        let may_fail = divides && {
            let divisor = self.body.type_of(instruction.operands[1]);
            divisor.range.contains(0) || !divisor.is(Kinds::INTEGER)
        };
        // An instance's own operator could change what is read in the meantime.
        let may_run_anything = other.is_some()
            && instruction.operands.iter().any(|&operand| self.body.type_of(operand).may_be(Kinds::INSTANCE));
        let is_boxed = Repr::of(self.body.type_of(instruction.result)) == Repr::Boxed;
        self.uses[instruction.result] == 1 && !may_fail && !may_run_anything && is_boxed
    }

    pub(super) fn formula(&mut self, operator: Operator, other: Option<FunctionId>, operands: &[Value]) -> Formula {
        let term = |&value: &Value| match self.homes[value] {
            Home::Fused(&Instruction { op: Op::Operate(operator, other), ref operands, .. }) => {
                Term::Apply(self.formula(operator, other, operands), self.body.type_of(value))
            }
            _ => Term::Operand(self.operand(value).known(if other.is_none() { Kinds::NUMBER } else { Kinds::ALL })),
        };
        Formula { operator, other, terms: operands.iter().map(term).collect() }
    }
}
