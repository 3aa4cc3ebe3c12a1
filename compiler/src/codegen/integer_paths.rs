//! The paths of a formula on which every operand is an integer.

use braid_abi::value::LONG_TAG;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::arithmetic::{Formula, Term};
use super::emitter::Emitter;
use super::integer::{Whole, Width};
use super::operand::Operand;
use super::paths::Paths;
use crate::hir::{Arithmetic, Comparison, Kinds, Operator};
use crate::mir::Range;

/// The evaluation of a formula's terms.
struct Evaluation {
    leaves: std::vec::IntoIter<Whole>,
    width: Width,
    /// The results on the way that may not be ints.
    large: Vec<ir::Value>,
}

impl Emitter<'_> {
    pub fn integer_path(&mut self, paths: &mut Paths, formula: &Formula, leaves: &[Operand], width: Width) -> Operand {
        let leaves = self.require_integers(paths, formula, leaves, width).into_iter();
        // A comparison does not care whether its operands came out as ints or as longs.
        let inner = if width == Width::Int && formula.operation().is_none() { Width::Long } else { width };
        let (left, right) =
            self.whole_terms(paths, formula, &mut Evaluation { leaves, width: inner, large: Vec::new() });
        let Some(operation) = formula.operation() else { return self.compare_wholes(formula.operator, left, right) };
        let result = self.apply_whole(paths, operation, left, right, width);
        match width {
            Width::Exact if paths.ty.is_likely(Kinds::FLOAT) => self.real_result(paths, result),
            Width::Exact => {
                let allowed = paths.ty.only(Kinds::INT).range;
                let known = if paths.ty.may_be(Kinds::FLOAT) { result.range } else { allowed };
                Operand::int(result.value, self.require_range(paths, result.value, known, allowed))
            }
            Width::Int => Operand::int(result.value, self.require_range(paths, result.value, result.range, Range::INT)),
            Width::Long | Width::Wrapping => {
                Operand::long(result.value, self.require_range(paths, result.value, result.range, Range::LONG))
            }
        }
    }

    /// For ints and longs that are never negative. The result is a long if an operand was, or if anything overflowed.
    pub fn mixed_path(&mut self, paths: &mut Paths, formula: &Formula, leaves: &[Operand]) -> Operand {
        let accept = |leaf: &Operand| {
            self.require_kind(
                paths,
                *leaf,
                if leaf.ty.is_likely(Kinds::LONG) { Kinds::INT | Kinds::LONG } else { Kinds::INT },
            )
        };
        let known: Vec<_> = leaves.iter().map(accept).collect();
        let wholes: Vec<_> =
            known.iter().map(|&leaf| Whole { value: self.integer(leaf), range: leaf.ty.range }).collect();
        let mut evaluation = Evaluation { leaves: wholes.into_iter(), width: Width::Long, large: Vec::new() };
        let (left, right) = self.whole_terms(paths, formula, &mut evaluation);
        let Some(operation) = formula.operation() else { return self.compare_wholes(formula.operator, left, right) };
        let result = self.apply_whole(paths, operation, left, right, Width::Long);
        self.require_range(paths, result.value, Range { min: 0, ..result.range }, Range::LONG);

        let longs: Vec<_> =
            known.iter().filter(|leaf| leaf.ty.may_be(Kinds::LONG)).map(|&leaf| self.boxed(leaf)).collect();
        let tags = longs.into_iter().reduce(|a, b| self.ins().bor(a, b)).unwrap_or_else(|| self.word(0));
        let mut tag = self.ins().band_imm_u(tags, LONG_TAG as i64);
        let can_overflow =
            matches!(operation, Arithmetic::Add | Arithmetic::Multiply) && !result.range.is_within(Range::INT);
        evaluation.large.extend(can_overflow.then_some(result.value));
        if let Some(bits) = evaluation.large.into_iter().reduce(|a, b| self.ins().bor(a, b)) {
            let (overflowed, long) =
                (self.compare_to(IntCC::UnsignedGreaterThan, bits, i32::MAX.into()), self.word(LONG_TAG));
            tag = self.ins().select(overflowed, long, tag);
        }
        Operand { ty: paths.ty, ..Operand::boxed(self.ins().bor(result.value, tag)) }
    }

    /// The formula's first and last term.
    fn whole_terms(&mut self, paths: &mut Paths, formula: &Formula, evaluation: &mut Evaluation) -> (Whole, Whole) {
        let evaluate = |term: &Term| {
            let Term::Apply(inner, _) = term else { return evaluation.leaves.next().expect("each leaf has a value") };
            let (left, right) = self.whole_terms(paths, inner, evaluation);
            let operation = inner.operation().expect("only arithmetic is a term");
            let Whole { value, range } = self.apply_whole(paths, operation, left, right, evaluation.width);
            evaluation.large.extend((!range.is_within(Range::INT)).then_some(value));
            Whole { value, range: self.require_range(paths, value, range, evaluation.width.limits()) }
        };
        let terms: Vec<_> = formula.terms.iter().map(evaluate).collect();
        (terms[0], terms[terms.len() - 1])
    }

    pub fn compare_wholes(&mut self, operator: Operator, left: Whole, right: Whole) -> Operand {
        let condition = match operator {
            Operator::Compare(Comparison::Less) => IntCC::SignedLessThan,
            Operator::Compare(Comparison::LessOrEqual) => IntCC::SignedLessThanOrEqual,
            Operator::Compare(Comparison::Greater) => IntCC::SignedGreaterThan,
            Operator::Compare(Comparison::GreaterOrEqual) => IntCC::SignedGreaterThanOrEqual,
            _ => IntCC::Equal,
        };
        Operand::flag(self.ins().icmp(condition, left.value, right.value))
    }

    /// Checks that every leaf is an integer that the width takes, and unboxes them.
    fn require_integers(
        &mut self,
        paths: &mut Paths,
        formula: &Formula,
        leaves: &[Operand],
        width: Width,
    ) -> Vec<Whole> {
        let kinds = width.operand_kinds();
        let mut known: Vec<Operand> = leaves.iter().map(|leaf| leaf.known(kinds)).collect();
        let unsure: Vec<usize> = (0..leaves.len()).filter(|&index| !leaves[index].ty.is(kinds)).collect();
        match unsure[..] {
            [] => {}
            // For a counter, one comparison rules out both another kind and an overflow.
            [index] if kinds == Kinds::INT && is_natural_sum(formula, &known) => {
                let room = i64::from(i32::MAX) - known[1 - index].ty.range.max;
                let fits = self.compare_to(IntCC::UnsignedLessThanOrEqual, leaves[index].value, room);
                self.require(paths, fits);
                known[index].ty = known[index].ty.within(Range::new(0, room));
            }
            [first, ref rest @ ..] if kinds == Kinds::INT => {
                let start = (self.boxed(leaves[first]), known[first].ty);
                let (bits, ty) = rest.iter().fold(start, |(bits, ty), &index| {
                    let boxed = self.boxed(leaves[index]);
                    (self.ins().bor(bits, boxed), ty.union(known[index].ty))
                });
                let are_ints = self.is_in_group(bits, ty, Kinds::INT);
                self.require(paths, are_ints);
            }
            _ => unsure.iter().for_each(|&index| known[index] = self.require_kind(paths, leaves[index], kinds)),
        }
        known.into_iter().map(|leaf| Whole { value: self.integer(leaf), range: leaf.ty.range }).collect()
    }
}

/// Whether the formula adds two operands that, as ints, are not negative, and one of which is a constant.
fn is_natural_sum(formula: &Formula, leaves: &[Operand]) -> bool {
    formula.operator == Operator::Arithmetic(Arithmetic::Add)
        && matches!(formula.terms[..], [Term::Operand(_), Term::Operand(step)] if step.ty.as_constant().is_some())
        && leaves.iter().all(|leaf| leaf.ty.range.is_natural())
}
