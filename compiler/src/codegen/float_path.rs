//! The path of a formula on which some operand is a float.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, types};

use super::arithmetic::{Formula, Leaning, Term};
use super::emitter::{Emitter, WORD};
use super::integer::{Whole, Width};
use super::operand::Operand;
use super::paths::Paths;
use crate::hir::{Arithmetic, Comparison, Kinds, NumberModel, Operator};
use crate::mir::Range;
use crate::mir::types::is_exact;

const UNBOXABLE: Kinds = Kinds::NUMBER.without(Kinds::BIG);

#[derive(Clone, Copy)]
enum Number {
    Float(ir::Value),
    Whole(Whole),
}

impl Emitter<'_> {
    pub fn float_path(&mut self, paths: &mut Paths, formula: &Formula, leaves: &[Operand]) -> Operand {
        let is_real = self.unit.program.number_model == NumberModel::Real;
        let accept = |leaf: &Operand| {
            let kinds = match Leaning::of(leaf.ty) {
                Leaning::Float if !(is_real && leaf.ty.is(UNBOXABLE)) => Kinds::FLOAT,
                Leaning::Integer if !leaf.ty.is_likely(Kinds::LONG) && !is_real => Kinds::INT,
                Leaning::Integer if !is_real => Kinds::INT | Kinds::LONG,
                // A value of unknown type is seldom a long.
                _ if leaf.ty.is_likely(Kinds::STRING) => Kinds::INT | Kinds::FLOAT,
                _ => UNBOXABLE,
            };
            self.require_kind(paths, *leaf, kinds)
        };
        let known: Vec<_> = leaves.iter().map(accept).collect();
        if !is_real {
            self.require_a_float(paths, &known);
        }
        let load = |leaf: Operand| match leaf.ty.may_be(Kinds::FLOAT) {
            true => Number::Float(self.as_float(leaf)),
            false => Number::Whole(Whole { value: self.integer(leaf), range: leaf.ty.range }),
        };
        let mut values = known.into_iter().map(load).collect::<Vec<_>>().into_iter();
        match (formula.operator, self.float_terms(paths, formula, &mut values)) {
            (Operator::Compare(_), (Number::Whole(left), Number::Whole(right))) => {
                self.compare_wholes(formula.operator, left, right)
            }
            (Operator::Compare(comparison), (left, right)) => {
                Operand::flag(self.compare_floats(comparison, left, right))
            }
            (Operator::Arithmetic(operation), (left, right)) => match self.apply_float(paths, operation, left, right) {
                Number::Whole(whole) if is_real => self.real_result(paths, whole),
                number => Operand::float(self.float_of(number)),
            },
            _ => unreachable!("a formula is arithmetic or a comparison"),
        }
    }

    /// The formula's first and last term.
    fn float_terms(
        &mut self,
        paths: &mut Paths,
        formula: &Formula,
        leaves: &mut impl Iterator<Item = Number>,
    ) -> (Number, Number) {
        let is_real = self.unit.program.number_model == NumberModel::Real;
        let evaluate = |term: &Term| {
            let Term::Apply(inner, _) = term else { return leaves.next().expect("each leaf has a value") };
            let (left, right) = self.float_terms(paths, inner, leaves);
            if let (None, Some(Arithmetic::Remainder), Number::Float(dividend), Some(divisor)) =
                (formula.operation(), inner.operation(), left, self.as_power_of_two(right))
            {
                // No comparison sees the sign of a zero.
                return Number::Float(self.remainder_without_sign_of_zero(dividend, divisor));
            }
            match self.apply_float(paths, inner.operation().expect("only arithmetic is a term"), left, right) {
                large @ Number::Whole(whole) if is_real && !whole.range.is_within(Range::EXACT_FLOAT) => {
                    Number::Float(self.float_of(large))
                }
                number => number,
            }
        };
        let terms: Vec<_> = formula.terms.iter().map(evaluate).collect();
        (terms[0], terms[terms.len() - 1])
    }

    /// Requires that at least one of the numbers is a float.
    pub fn require_a_float(&mut self, paths: &mut Paths, numbers: &[Operand]) {
        if numbers.iter().any(|number| number.ty.is(Kinds::FLOAT) && !number.ty.is_never()) {
            return;
        }
        let holds = self.block();
        for &number in numbers.iter().filter(|number| number.ty.may_be(Kinds::FLOAT)) {
            let unknown = self.block();
            self.branch_on_kind(number, Kinds::FLOAT, holds, unknown);
            self.switch_to(unknown);
        }
        let next = self.next_path(paths);
        self.jump(next, &[]);
        self.switch_to(holds);
    }

    fn float_of(&mut self, number: Number) -> ir::Value {
        match number {
            Number::Float(value) => value,
            Number::Whole(whole) => match whole.range.single() {
                Some(constant) => self.ins().f64const(constant as f64),
                None => self.ins().fcvt_from_sint(types::F64, whole.value),
            },
        }
    }

    /// Requires a float to be a whole number other than negative zero, and gives it as one.
    pub fn require_whole(&mut self, paths: &mut Paths, float: ir::Value) -> Whole {
        let value = self.ins().fcvt_to_sint_sat(WORD, float);
        let back = self.ins().fcvt_from_sint(types::F64, value);
        let [given, made] = [float, back].map(|float| self.ins().bitcast(WORD, MemFlagsData::new(), float));
        let is_exact = self.ins().icmp(IntCC::Equal, given, made);
        self.require(paths, is_exact);
        Whole { value, range: Range::ALL }
    }

    fn apply_float(&mut self, paths: &mut Paths, operation: Arithmetic, left: Number, right: Number) -> Number {
        let model = self.unit.program.number_model;
        if let (Number::Whole(left), Number::Whole(right)) = (left, right)
            && (model != NumberModel::Real || is_exact(operation, left.range, right.range))
        {
            let width = if model == NumberModel::Wrapping { Width::Wrapping } else { Width::Long };
            return Number::Whole(self.apply_whole(paths, operation, left, right, width));
        }
        if let (Arithmetic::Remainder, Number::Float(dividend), Number::Float(_)) = (operation, left, right)
            && let Some(divisor) = self.as_power_of_two(right)
        {
            let remainder = self.remainder_without_sign_of_zero(dividend, divisor);
            return Number::Float(self.ins().fcopysign(remainder, dividend));
        }
        if operation.is_bitwise() || matches!(operation, Arithmetic::Remainder | Arithmetic::Modulo) {
            let [left, right] = [left, right].map(|number| match number {
                Number::Whole(whole) => whole,
                Number::Float(float) if let Some(constant) = self.as_whole_constant(float) => {
                    Whole { value: self.ins().iconst(WORD, constant), range: Range::exactly(constant) }
                }
                Number::Float(float) if operation.is_bitwise() => {
                    Whole { value: self.ins().fcvt_to_sint_sat(WORD, float), range: Range::ALL }
                }
                Number::Float(float) => {
                    // The conversion saturates, so its largest result is not to be trusted.
                    let Whole { value, range } = self.require_whole(paths, float);
                    Whole { value, range: self.require_range(paths, value, range, Range::new(-(1 << 62), 1 << 62)) }
                }
            });
            let result = Number::Whole(self.apply_whole(paths, operation, left, right, Width::Exact));
            return if model == NumberModel::Real { result } else { Number::Float(self.float_of(result)) };
        }
        let (a, b) = (self.float_of(left), self.float_of(right));
        let a = if matches!(operation, Arithmetic::Add | Arithmetic::Multiply) { a } else { self.hoistable(a) };
        Number::Float(match (operation, right) {
            (Arithmetic::Add, _) => self.ins().fadd(a, b),
            (Arithmetic::Subtract, _) => self.ins().fsub(a, b),
            (Arithmetic::Multiply, _) => self.ins().fmul(a, b),
            (Arithmetic::Negate, _) => self.ins().fneg(a),
            (Arithmetic::Quotient, _) => {
                let quotient = self.ins().fdiv(a, b);
                self.ins().trunc(quotient)
            }
            // The reciprocal of a power of two is exact.
            _ if let Some(divisor) = self.as_power_of_two(right) => {
                let reciprocal = self.ins().f64const(1.0 / divisor);
                self.ins().fmul(a, reciprocal)
            }
            _ => self.ins().fdiv(a, b),
        })
    }

    fn remainder_without_sign_of_zero(&mut self, dividend: ir::Value, power_of_two: f64) -> ir::Value {
        let [divisor, reciprocal] = [power_of_two, 1.0 / power_of_two].map(|constant| self.ins().f64const(constant));
        let quotient = self.ins().fmul(dividend, reciprocal);
        let whole = self.ins().trunc(quotient);
        let multiple = self.ins().fmul(whole, divisor);
        self.ins().fsub(dividend, multiple)
    }

    fn compare_floats(&mut self, comparison: Comparison, left: Number, right: Number) -> ir::Value {
        let (a, b) = (self.float_of(left), self.float_of(right));
        let condition = match comparison {
            Comparison::Less => FloatCC::LessThan,
            Comparison::LessOrEqual => FloatCC::LessThanOrEqual,
            Comparison::Greater => FloatCC::GreaterThan,
            Comparison::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
            Comparison::Equal | Comparison::EqualOrBothNan => FloatCC::Equal,
        };
        let holds = self.ins().fcmp(condition, a, b);
        if !matches!((comparison, left, right), (Comparison::EqualOrBothNan, Number::Float(_), Number::Float(_))) {
            return holds;
        }
        let [a_is_nan, b_is_nan] = [a, b].map(|float| self.ins().fcmp(FloatCC::Unordered, float, float));
        let both_nan = self.ins().band(a_is_nan, b_is_nan);
        self.ins().bor(holds, both_nan)
    }

    fn as_float_constant(&self, float: ir::Value) -> Option<f64> {
        let dfg = &self.builder.func.dfg;
        match dfg.insts[dfg.value_def(float).inst()?] {
            ir::InstructionData::UnaryIeee64 { imm, .. } => Some(f64::from_bits(imm.bits())),
            _ => None,
        }
    }

    /// Leaves out zero, which has a sign.
    fn as_whole_constant(&self, float: ir::Value) -> Option<i64> {
        let constant = self.as_float_constant(float).filter(|constant| constant.fract() == 0.0 && *constant != 0.0)?;
        Some(constant as i64).filter(|&whole| Range::EXACT_FLOAT.contains(whole))
    }

    fn as_power_of_two(&self, number: Number) -> Option<f64> {
        let constant = match number {
            Number::Whole(whole) => whole.range.single(),
            Number::Float(float) => self.as_whole_constant(float),
        };
        constant.filter(|&constant| constant > 0 && constant.count_ones() == 1).map(|constant| constant as f64)
    }

    /// Cranelift makes a float constant again wherever it is used, in two instructions unless it can be an operand in
    /// memory. Given as an integer's bits, it is made once, before the loop.
    fn hoistable(&mut self, float: ir::Value) -> ir::Value {
        let Some(constant) = self.as_float_constant(float) else { return float };
        let bits = self.word(constant.to_bits());
        self.ins().bitcast(types::F64, MemFlagsData::new(), bits)
    }
}
