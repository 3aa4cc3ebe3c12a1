//! Finds the arithmetic that is worth emitting as part of the formula that uses its result.

use rustc_hash::FxHashMap;

use super::{Home, Lowering};
use crate::codegen::arithmetic::{Formula, Term};
use crate::codegen::operand::Repr;
use crate::hir::{Arithmetic, FunctionId, Kinds, NumberModel, Operator};
use crate::mir::{BlockData, Instruction, Op, Range, Value};

/// The most operations in a formula. Each path repeats them all.
const MAX_OPERATIONS: usize = 8;

impl<'a> Lowering<'a, '_> {
    pub(super) fn fuse_formulas(&mut self, block: &'a BlockData) {
        if self.emitter.compact {
            return;
        }
        let mut candidates: FxHashMap<Value, (&Instruction, usize)> = FxHashMap::default();
        for instruction in &block.instructions {
            let mut size = 1;
            if instruction.op == Op::Yield {
                candidates.clear();
            } else if self.can_hold_terms(instruction) {
                for operand in &instruction.operands {
                    if let Some((term, term_size)) = candidates.remove(operand)
                        && size + term_size <= MAX_OPERATIONS
                    {
                        self.homes[*operand] = Home::Fused(term);
                        size += term_size;
                    }
                }
                if self.can_be_term(instruction) {
                    candidates.insert(instruction.result, (instruction, size));
                }
            }
        }
    }

    /// Whether one path for ints and one for longs or floats cover the instruction's likely operands.
    fn can_hold_terms(&self, instruction: &Instruction) -> bool {
        let model = self.emitter.unit.program.number_model;
        let types = || instruction.operands.iter().map(|&operand| self.body.type_of(operand));
        let is_integral = types().all(|ty| ty.is(Kinds::NUMBER) && !ty.is_likely(Kinds::FLOAT));
        match instruction.op {
            Op::Operate(Operator::Arithmetic(_) | Operator::Compare(_), _) if model == NumberModel::Real => true,
            // An int and a long shift differently, and a path for longs may have ints among its operands.
            Op::Operate(Operator::Arithmetic(Arithmetic::ShiftLeft | Arithmetic::Divide), _) => false,
            Op::Operate(Operator::Arithmetic(Arithmetic::ShiftRight), _) => {
                is_integral && types().next_back().is_some_and(|count| count.range.is_within(Range::new(0, 31)))
            }
            Op::Operate(Operator::Arithmetic(_) | Operator::Compare(_), _) => is_integral,
            _ => false,
        }
    }

    /// Whether the instruction can be put off until its only use, and would otherwise box its result.
    fn can_be_term(&self, instruction: &Instruction) -> bool {
        let Op::Operate(Operator::Arithmetic(operation), None) = instruction.op else { return false };
        let divides = matches!(operation, Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Modulo);
        let may_fail = divides && {
            let divisor = self.body.type_of(instruction.operands[1]);
            divisor.range.contains(0) || !divisor.is(Kinds::INTEGER)
        };
        self.uses[instruction.result] == 1
            && !may_fail
            && Repr::of(self.body.type_of(instruction.result)) == Repr::Boxed
    }

    pub(super) fn formula(&mut self, operator: Operator, other: Option<FunctionId>, operands: &[Value]) -> Formula {
        Formula { operator, other, terms: self.terms(operands, other.is_none()) }
    }

    fn terms(&mut self, operands: &[Value], are_numbers: bool) -> Vec<Term> {
        let term = |&value: &Value| match self.homes[value] {
            Home::Fused(Instruction { op: Op::Operate(Operator::Arithmetic(operation), _), operands, .. }) => {
                Term::Apply(*operation, self.terms(operands, true), self.body.type_of(value))
            }
            _ => Term::Operand(self.operand(value).known(if are_numbers { Kinds::NUMBER } else { Kinds::ALL })),
        };
        operands.iter().map(term).collect()
    }
}
