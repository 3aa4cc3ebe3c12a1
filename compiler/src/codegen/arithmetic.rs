//! Arithmetic and comparison of numbers.
//!
//! A whole formula such as `(a * b + c) % m` is emitted at once, with one path for each likely kind of its operands.
//! Its kinds are so checked once, and what it computes on the way is never boxed, even where it outgrows 48 bits.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, types};

use super::emitter::{Emitter, WORD};
use super::integer::{Whole, Width};
use super::operand::Operand;
use super::paths::Paths;
use crate::hir::{Arithmetic, Comparison, FunctionId, Kinds, NumberModel, Operator};
use crate::mir::{Range, Type};

pub enum Term {
    Operand(Operand),
    /// An operation that is built in for its operands and cannot fail, and the type of its result.
    Apply(Arithmetic, Vec<Term>, Type),
}

pub struct Formula {
    /// Arithmetic or a comparison.
    pub operator: Operator,
    pub other: Option<FunctionId>,
    pub terms: Vec<Term>,
}

/// A result on the path for floats.
#[derive(Clone, Copy)]
enum Number {
    Float(ir::Value),
    Whole(Whole),
}

fn leaves(terms: &[Term]) -> Vec<Operand> {
    let of = |term: &Term| match term {
        Term::Operand(operand) => vec![*operand],
        Term::Apply(_, inner, _) => leaves(inner),
    };
    terms.iter().flat_map(of).collect()
}

/// Whether any operation on the way has a result that satisfies `test`.
fn any_step(terms: &[Term], test: &impl Fn(Arithmetic, Type) -> bool) -> bool {
    terms
        .iter()
        .any(|term| matches!(term, Term::Apply(operation, inner, ty) if test(*operation, *ty) || any_step(inner, test)))
}

impl Emitter<'_> {
    pub fn formula(&mut self, formula: &Formula, mut paths: Paths) -> Operand {
        let model = self.unit.program.number_model;
        let (leaves, result) = (leaves(&formula.terms), paths.ty);
        let operation = match formula.operator {
            Operator::Arithmetic(operation) => Some(operation),
            _ => None,
        };
        let all = |test: &dyn Fn(Type) -> bool| leaves.iter().all(|leaf| test(leaf.ty));
        let expects = |kinds: Kinds| {
            !all(&|ty| !ty.is_likely(kinds))
                || any_step(&formula.terms, &|_, ty| ty.likely.overlaps(kinds))
                || (operation.is_some() && result.likely.overlaps(kinds))
        };
        let is_known = all(&|ty| ty.is(Kinds::NUMBER));
        let divides =
            operation == Some(Arithmetic::Divide) || any_step(&formula.terms, &|step, _| step == Arithmetic::Divide);
        let integers = (model == NumberModel::Wrapping || !divides) && all(&|ty| ty.may_be(Kinds::INT | Kinds::LONG));

        let on_longs = match model {
            NumberModel::Promoting => {
                integers && expects(Kinds::LONG) && all(&|ty| ty.is_likely(Kinds::INT | Kinds::LONG))
            }
            NumberModel::Wrapping => integers,
            NumberModel::Real => false,
        };
        let on_ints = model != NumberModel::Wrapping
            && integers
            && all(&|ty| if on_longs { ty.may_be(Kinds::INT) } else { ty.is_likely(Kinds::INT) });
        let float_operands =
            operation.map_or(model.kinds(), |operation| model.operands(operation)).overlaps(Kinds::FLOAT);
        let on_floats = float_operands
            && all(&|ty| ty.may_be(Kinds::NUMBER - Kinds::BIG))
            && match model {
                NumberModel::Real => !on_ints || !all(&|ty| !ty.is_likely(Kinds::FLOAT)),
                _ => leaves.len() == formula.terms.len() && !all(&|ty| !ty.is_likely(Kinds::FLOAT)),
            };

        // Where nothing needs checking, inline code is smaller than a call.
        if !self.compact || (is_known && all(&|ty| ty.kinds.0.is_power_of_two()) && result.kinds.0.is_power_of_two()) {
            if on_ints {
                let width = if model == NumberModel::Real { Width::Exact } else { Width::Int };
                let result = self.integer_path(&mut paths, formula, &leaves, width);
                self.conclude(&mut paths, result, !(on_floats && is_known));
            }
            let is_first_choice = on_floats && !is_known && model == NumberModel::Promoting;
            if on_floats && is_first_choice && paths.is_open() {
                let result = self.float_path(&mut paths, formula, &leaves);
                self.conclude(&mut paths, result, true);
            }
            if on_longs && paths.is_open() {
                let width = if model == NumberModel::Wrapping { Width::Wrapping } else { Width::Long };
                let result = self.integer_path(&mut paths, formula, &leaves, width);
                self.conclude(&mut paths, result, !on_floats);
            }
            if on_floats && !is_first_choice && paths.is_open() {
                let result = self.float_path(&mut paths, formula, &leaves);
                self.conclude(&mut paths, result, true);
            }
        }
        self.finish(paths, |emitter, paths| {
            emitter.slow_path(paths, formula.operator, formula.other, &formula.terms, result)
        })
    }

    fn slow_path(
        &mut self,
        paths: &Paths,
        operator: Operator,
        other: Option<FunctionId>,
        terms: &[Term],
        ty: Type,
    ) -> Operand {
        let evaluate = |term: &Term| match term {
            Term::Operand(operand) => *operand,
            Term::Apply(operation, inner, ty) => {
                self.slow_path(paths, Operator::Arithmetic(*operation), None, inner, *ty)
            }
        };
        let operands: Vec<_> = terms.iter().map(evaluate).collect();
        let result = self.operate_slowly(paths, operator, other, &operands);
        match (self.unit.program.number_model, operator) {
            (NumberModel::Real, Operator::Arithmetic(_)) => self.in_form_of(result, ty),
            _ => Operand { ty, ..result },
        }
    }

    /// The runtime may give a whole real number as an int or as a float. This gives it in a form that `ty` allows.
    fn in_form_of(&mut self, result: Operand, ty: Type) -> Operand {
        let mut paths = self.paths(ty);
        let is_allowed = Range::INT.is_within(ty.range);
        if !ty.may_be(Kinds::FLOAT) && ty.may_be(Kinds::INT) {
            let float = self.require_kind(&mut paths, result, Kinds::FLOAT);
            let float = self.unbox(float, Kinds::FLOAT);
            let int = self.ins().fcvt_to_sint_sat(WORD, float);
            self.conclude(&mut paths, Operand::int(int, ty.range), false);
        } else if ty.may_be(Kinds::FLOAT) && !is_allowed {
            let int = self.require_kind(&mut paths, result, Kinds::INT);
            let value = self.integer(int);
            let number = self.real_result(&mut paths, Whole { value, range: Range::INT });
            self.conclude(&mut paths, number, false);
        }
        self.finish_with(paths, result)
    }

    /// A whole real number as an int if the result's type allows that, and as a float if not.
    fn real_result(&mut self, paths: &mut Paths, Whole { value, range }: Whole) -> Operand {
        let allowed = paths.ty.range;
        if !paths.ty.may_be(Kinds::FLOAT) || range.is_within(allowed) {
            return Operand::int(value, range.intersect(allowed));
        }
        let mut forms = self.paths(paths.ty);
        if !allowed.is_empty() {
            let range = self.require_range(&mut forms, value, range, allowed);
            self.conclude(&mut forms, Operand::int(value, range), true);
        }
        self.finish(forms, |emitter, _| Operand::float(emitter.ins().fcvt_from_sint(types::F64, value)))
    }

    fn integer_path(&mut self, paths: &mut Paths, formula: &Formula, leaves: &[Operand], width: Width) -> Operand {
        let mut values = self.require_integers(paths, formula, leaves, width).into_iter();
        // A comparison does not care whether its operands came out as ints or as longs.
        let inner =
            if width == Width::Int && matches!(formula.operator, Operator::Compare(_)) { Width::Long } else { width };
        let operands: Vec<_> =
            formula.terms.iter().map(|term| self.whole_term(paths, term, &mut values, inner)).collect();
        let (left, right) = (operands[0], operands[operands.len() - 1]);
        let operation = match formula.operator {
            Operator::Arithmetic(operation) => operation,
            Operator::Compare(comparison) => {
                return Operand::flag(self.ins().icmp(integer_condition(comparison), left.value, right.value));
            }
            _ => unreachable!("a formula is arithmetic or a comparison"),
        };
        let result = self.apply_whole(paths, operation, left, right, width);
        match width {
            Width::Exact if paths.ty.is_likely(Kinds::FLOAT) => self.real_result(paths, result),
            Width::Exact => {
                let allowed = paths.ty.range;
                let known = if paths.ty.may_be(Kinds::FLOAT) { result.range } else { allowed };
                Operand::int(result.value, self.require_range(paths, result.value, known, allowed))
            }
            Width::Int => Operand::int(result.value, self.require_range(paths, result.value, result.range, Range::INT)),
            Width::Long | Width::Wrapping => {
                Operand::long(result.value, self.require_range(paths, result.value, result.range, Range::LONG))
            }
        }
    }

    fn whole_term(
        &mut self,
        paths: &mut Paths,
        term: &Term,
        leaves: &mut impl Iterator<Item = Whole>,
        width: Width,
    ) -> Whole {
        let Term::Apply(operation, inner, _) = term else { return leaves.next().expect("each leaf has a value") };
        let operands: Vec<_> = inner.iter().map(|term| self.whole_term(paths, term, leaves, width)).collect();
        let Whole { value, range } =
            self.apply_whole(paths, *operation, operands[0], operands[operands.len() - 1], width);
        Whole { value, range: self.require_range(paths, value, range, width.limits()) }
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

    /// Requires that at least one of two numbers is a float.
    pub fn require_a_float(&mut self, paths: &mut Paths, left: Operand, right: Operand) {
        let candidates: Vec<_> = [left, right].into_iter().filter(|operand| operand.ty.may_be(Kinds::FLOAT)).collect();
        match candidates[..] {
            _ if candidates.iter().any(|operand| operand.ty.is(Kinds::FLOAT)) => {}
            [first, second] => {
                let (holds, unknown, next) = (self.block(), self.block(), self.next_path(paths));
                self.branch_on_kind(first, Kinds::FLOAT, holds, unknown);
                self.switch_to(unknown);
                self.branch_on_kind(second, Kinds::FLOAT, holds, next);
                self.switch_to(holds);
            }
            _ => _ = self.require_kind(paths, candidates.first().copied().unwrap_or(left), Kinds::FLOAT),
        }
    }

    fn float_path(&mut self, paths: &mut Paths, formula: &Formula, leaves: &[Operand]) -> Operand {
        let is_real = self.unit.program.number_model == NumberModel::Real;
        let accept = |leaf: &Operand| {
            let usual = [Kinds::INT, Kinds::LONG, Kinds::FLOAT].into_iter().filter(|&kind| leaf.ty.is_likely(kind));
            let kinds = match usual.fold(Kinds::NONE, Kinds::union) {
                kinds if kinds.is_empty() || leaf.ty.is(Kinds::NUMBER - Kinds::BIG) => Kinds::NUMBER - Kinds::BIG,
                kinds if leaf.ty.is(Kinds::NUMBER) || kinds == Kinds::LONG => kinds,
                kinds => kinds - Kinds::LONG,
            };
            self.require_kind(paths, *leaf, kinds)
        };
        let known: Vec<_> = leaves.iter().map(accept).collect();
        if !is_real {
            self.require_a_float(paths, known[0], known[known.len() - 1]);
        }
        let load = |leaf: Operand| match leaf.ty.may_be(Kinds::FLOAT) {
            true => Number::Float(self.as_float(leaf)),
            false => Number::Whole(Whole { value: self.integer(leaf), range: leaf.ty.range }),
        };
        let mut values = known.into_iter().map(load).collect::<Vec<_>>().into_iter();
        let operands: Vec<_> = formula.terms.iter().map(|term| self.float_term(paths, term, &mut values)).collect();
        let (left, right) = (operands[0], operands[operands.len() - 1]);
        match formula.operator {
            Operator::Compare(comparison) => Operand::flag(self.compare_floats(comparison, left, right)),
            Operator::Arithmetic(operation) => match self.apply_float(paths, operation, left, right) {
                Number::Whole(whole) if is_real => self.real_result(paths, whole),
                number => Operand::float(self.float_of(number)),
            },
            _ => unreachable!("a formula is arithmetic or a comparison"),
        }
    }

    fn float_term(&mut self, paths: &mut Paths, term: &Term, leaves: &mut impl Iterator<Item = Number>) -> Number {
        let Term::Apply(operation, inner, _) = term else { return leaves.next().expect("each leaf has a value") };
        let operands: Vec<_> = inner.iter().map(|term| self.float_term(paths, term, leaves)).collect();
        match self.apply_float(paths, *operation, operands[0], operands[operands.len() - 1]) {
            Number::Whole(whole) if !whole.range.is_within(Range::EXACT_FLOAT) => {
                Number::Float(self.float_of(Number::Whole(whole)))
            }
            number => number,
        }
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
        if operation.is_bitwise() || matches!(operation, Arithmetic::Remainder | Arithmetic::Modulo) {
            let [left, right] = [left, right].map(|number| match number {
                Number::Whole(whole) => whole,
                Number::Float(float) if operation.is_bitwise() => {
                    Whole { value: self.ins().fcvt_to_sint_sat(WORD, float), range: Range::ALL }
                }
                Number::Float(float) => {
                    // The conversion saturates, so its largest result is not to be trusted.
                    let Whole { value, range } = self.require_whole(paths, float);
                    Whole { value, range: self.require_range(paths, value, range, Range::new(-(1 << 62), 1 << 62)) }
                }
            });
            return Number::Whole(self.apply_whole(paths, operation, left, right, Width::Exact));
        }
        let (a, b) = (self.float_of(left), self.float_of(right));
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
            (_, Number::Whole(divisor))
                if divisor.range.single().is_some_and(|divisor| divisor > 0 && divisor.count_ones() == 1) =>
            {
                let reciprocal = self.ins().f64const(1.0 / divisor.range.min as f64);
                self.ins().fmul(a, reciprocal)
            }
            _ => self.ins().fdiv(a, b),
        })
    }

    fn compare_floats(&mut self, comparison: Comparison, left: Number, right: Number) -> ir::Value {
        if let (Number::Whole(left), Number::Whole(right)) = (left, right) {
            return self.ins().icmp(integer_condition(comparison), left.value, right.value);
        }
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
}

/// Whether the formula adds two operands that, as ints, are not negative, and one of which is a constant.
fn is_natural_sum(formula: &Formula, leaves: &[Operand]) -> bool {
    formula.operator == Operator::Arithmetic(Arithmetic::Add)
        && matches!(formula.terms[..], [Term::Operand(_), Term::Operand(step)] if step.ty.as_constant().is_some())
        && leaves.iter().all(|leaf| leaf.ty.range.is_natural())
}

fn integer_condition(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Comparison::Greater => IntCC::SignedGreaterThan,
        Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
        Comparison::Equal | Comparison::EqualOrBothNan => IntCC::Equal,
    }
}
