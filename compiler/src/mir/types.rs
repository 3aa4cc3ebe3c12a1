//! What is known about a value at compile time, and the types of the results of arithmetic.

use std::fmt;

use super::Range;
use crate::hir::{Arithmetic, Comparison, Constant, Kind, Kinds, NumberModel, Operator};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Type {
    pub kinds: Kinds,
    /// The kinds worth inline code. The others arise only by rare events, such as a counter that overflows.
    pub likely: Kinds,
    /// Holds every integer that the value can be.
    pub range: Range,
    /// Whether it can be a float below zero. A square root, for one, has other results only then.
    pub negative_floats: bool,
}

impl Default for Type {
    fn default() -> Type {
        Type::of(Kinds::ALL)
    }
}

impl Type {
    pub const NEVER: Type =
        Type { kinds: Kinds::NONE, likely: Kinds::NONE, range: Range::EMPTY, negative_floats: false };

    pub fn of(kinds: Kinds) -> Type {
        Type::integers(kinds, Range::ALL)
    }

    /// The values of `kinds`, leaving out the integers outside `range`.
    pub fn integers(kinds: Kinds, range: Range) -> Type {
        Type { kinds, likely: kinds - Kinds::FOREIGN, range, negative_floats: true }.normalised()
    }

    pub fn of_constant(constant: &Constant) -> Type {
        match *constant {
            Constant::Null => Type::of(Kinds::NULL),
            Constant::Undefined => Type::of(Kinds::UNDEFINED),
            Constant::Bool(value) => Type::boolean(value, !value),
            Constant::Int(value) => Type::integers(Kinds::INT, Range::exactly(value.into())),
            Constant::Long(value) => Type::integers(Kinds::LONG, Range::exactly(value)),
            Constant::Float(bits) => Type::float(f64::from_bits(bits) < 0.0),
            Constant::String(_) => Type::of(Kinds::STRING),
            Constant::Class(_) => Type::of(Kinds::CLASS),
        }
    }

    pub fn float(may_be_negative: bool) -> Type {
        Type { negative_floats: may_be_negative, ..Type::of(Kinds::FLOAT) }
    }

    /// This type of a square, which only wrapping can make negative.
    pub fn natural(self, model: NumberModel) -> Type {
        let range = if model == NumberModel::Wrapping { Range::ALL } else { Range::new(0, i64::MAX) };
        Type { negative_floats: false, ..self.within(range) }
    }

    pub fn may_be_negative(self) -> bool {
        self.negative_floats || self.range.min < 0
    }

    /// The part of this type for which `comparison` with a value of type `other` gives `holds`.
    pub fn satisfying(mut self, comparison: Comparison, holds: bool, other: Type) -> Type {
        use Comparison::*;
        let is_at_least =
            matches!((comparison, holds), (Greater | GreaterOrEqual | Equal, true) | (Less | LessOrEqual, false));
        // A comparison with a NaN fails whatever the sign.
        if is_at_least && other.is(Kinds::NUMBER) && !other.may_be_negative() && (holds || !other.may_be(Kinds::FLOAT))
        {
            self.negative_floats = false;
        }
        if other.is(Kinds::INTEGER) { self.within(self.range.satisfying(comparison, holds, other.range)) } else { self }
    }

    pub fn boolean(may_be_true: bool, may_be_false: bool) -> Type {
        Type::of(only_if(may_be_true, Kinds::TRUE) | only_if(may_be_false, Kinds::FALSE))
    }

    /// Makes the kinds and the range agree.
    fn normalised(mut self) -> Type {
        for (kind, limits) in [(Kinds::INT, Range::INT), (Kinds::LONG, Range::LONG)] {
            self.kinds = self.kinds - only_if(self.range.intersect(limits).is_empty(), kind);
        }
        self.kinds = self.kinds - only_if(self.range.is_within(Range::LONG), Kinds::BIG);
        let limits = [(Kind::BIG, Range::ALL), (Kind::LONG, Range::LONG), (Kind::INT, Range::INT)];
        let widest = limits.into_iter().find(|&(kind, _)| self.kinds.has(kind));
        self.range = self.range.intersect(widest.map_or(Range::EMPTY, |(_, limits)| limits));
        self.likely = self.likely & self.kinds;
        self.negative_floats &= self.kinds.has(Kind::FLOAT);
        self
    }

    pub fn is_never(self) -> bool {
        self.kinds.is_empty()
    }

    pub fn may_be(self, kinds: Kinds) -> bool {
        self.kinds.overlaps(kinds)
    }

    pub fn is(self, kinds: Kinds) -> bool {
        self.kinds.is_within(kinds)
    }

    /// Where nothing is likely, everything is.
    pub fn is_likely(self, kinds: Kinds) -> bool {
        if self.likely.is_empty() { self.may_be(kinds) } else { self.likely.overlaps(kinds) }
    }

    pub fn only(self, kinds: Kinds) -> Type {
        if self.is(kinds) { self } else { Type { kinds: self.kinds & kinds, ..self }.normalised() }
    }

    pub fn without(self, kinds: Kinds) -> Type {
        self.only(Kinds::ALL - kinds)
    }

    pub fn within(self, range: Range) -> Type {
        Type { range: self.range.intersect(range), ..self }.normalised()
    }

    pub fn unlikely(self) -> Type {
        self.likely_if(false)
    }

    pub fn likely_if(self, likely: bool) -> Type {
        Type { likely: only_if(likely, self.likely), ..self }
    }

    pub fn union(self, other: Type) -> Type {
        Type {
            kinds: self.kinds | other.kinds,
            likely: self.likely | other.likely,
            range: self.range.union(other.range),
            negative_floats: self.negative_floats || other.negative_floats,
        }
    }

    /// As `grown`, which covers this type, with the range widened.
    pub fn widen(self, grown: Type) -> Type {
        Type { range: self.range.widen(grown.range), ..grown }.normalised()
    }

    /// The one value of this type, if it has only one.
    pub fn as_constant(self) -> Option<Constant> {
        match self.kinds {
            Kinds::NULL => Some(Constant::Null),
            Kinds::UNDEFINED => Some(Constant::Undefined),
            Kinds::TRUE => Some(Constant::Bool(true)),
            Kinds::FALSE => Some(Constant::Bool(false)),
            Kinds::INT => self.range.single().map(|value| Constant::Int(value as i32)),
            Kinds::LONG => self.range.single().map(Constant::Long),
            _ => None,
        }
    }

    /// The results of `operation` on those operands that it is built in for. A unary one is given its operand twice.
    pub fn arithmetic(model: NumberModel, operation: Arithmetic, left: Type, right: Type) -> Type {
        let (left, right) = (left.only(model.operands(operation)), right.only(model.operands(operation)));
        if left.is_never() || right.is_never() {
            return Type::NEVER;
        }
        let either = left.union(right);
        let keeps_sign = match operation {
            Arithmetic::Add | Arithmetic::Multiply => true,
            // A float that is not below zero may still be negative zero, and so give negative infinity.
            Arithmetic::Divide => !right.may_be(Kinds::FLOAT),
            _ => false,
        };
        let may_be_negative = !keeps_sign || either.may_be_negative();
        let float = Type::float(may_be_negative).only(either.kinds).likely_if(either.likely.has(Kind::FLOAT));
        let (whole_left, whole_right) = (left.only(Kinds::INTEGER), right.only(Kinds::INTEGER));
        match model {
            NumberModel::Promoting if model.leaves_integer_division(operation) => float,
            NumberModel::Promoting => float.union(promoting(operation, whole_left, whole_right)),
            NumberModel::Wrapping => {
                let exact = whole_left.range.apply(operation, whole_right.range);
                float.union(Type::integers(Kinds::LONG, if exact.is_within(Range::LONG) { exact } else { Range::LONG }))
            }
            NumberModel::Real => Type { negative_floats: may_be_negative, ..real(operation, left, right) }.normalised(),
        }
    }

    /// The result of `comparison` on those operands that are numbers.
    pub fn compare(comparison: Comparison, left: Type, right: Type) -> Type {
        let (left, right) = (left.only(Kinds::NUMBER), right.only(Kinds::NUMBER));
        let floats = !left.is_never() && !right.is_never() && left.union(right).may_be(Kinds::FLOAT);
        let may = |holds| floats || !left.range.satisfying(comparison, holds, right.range).is_empty();
        Type::boolean(may(true), may(false))
    }
}

fn only_if(condition: bool, kinds: Kinds) -> Kinds {
    if condition { kinds } else { Kinds::NONE }
}

/// Whether an overflow of 32 bits is to be expected of `operation`. Products and sums of two large values do overflow
/// in ordinary programs; a count of small steps rarely does.
fn overflow_is_likely(operation: Arithmetic, left: Range, right: Range) -> bool {
    match operation {
        Arithmetic::Multiply | Arithmetic::ShiftLeft => true,
        Arithmetic::Add => left.magnitude().min(right.magnitude()) > 1 << 16,
        _ => false,
    }
}

/// The counts that a shift uses once it has taken them modulo `width`.
fn shift_counts(operation: Arithmetic, counts: Range, width: i64) -> Range {
    let valid = Range::new(0, width - 1);
    let is_shift = matches!(operation, Arithmetic::ShiftLeft | Arithmetic::ShiftRight);
    if is_shift && !counts.is_within(valid) { valid } else { counts }
}

/// The results of `operation` on two ints under `NumberModel::Promoting`, before any are promoted.
pub fn promoting_int_range(operation: Arithmetic, left: Range, right: Range) -> Range {
    let exact = left.apply(operation, shift_counts(operation, right, 32));
    if operation == Arithmetic::ShiftLeft && !exact.is_within(Range::INT) { Range::INT } else { exact }
}

/// The results of `operation` on two whole numbers under `NumberModel::Real`, if no rounding is needed.
pub fn real_range(operation: Arithmetic, left: Range, right: Range) -> Range {
    let exact = left.apply(operation, shift_counts(operation, right, 64));
    if operation == Arithmetic::ShiftLeft && !exact.is_bounded() { Range::ALL } else { exact }
}

/// Whether `operation` on two whole numbers gives negative zero where integer arithmetic gives zero.
pub fn may_give_negative_zero(operation: Arithmetic, left: Range, right: Range) -> bool {
    match operation {
        Arithmetic::Negate => left.contains(0),
        Arithmetic::Multiply => (left.contains(0) && right.min < 0) || (right.contains(0) && left.min < 0),
        Arithmetic::Remainder => left.min < 0,
        Arithmetic::Quotient | Arithmetic::Modulo => left.min < 0 || right.min < 0,
        _ => false,
    }
}

/// Whether integer arithmetic gives what real arithmetic would, with nothing to check.
pub fn is_exact(operation: Arithmetic, left: Range, right: Range) -> bool {
    matches!(operation, Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply)
        && left.apply(operation, right).is_within(Range::EXACT_FLOAT)
        && !may_give_negative_zero(operation, left, right)
}

fn promoting(operation: Arithmetic, left: Type, right: Type) -> Type {
    let longs = Kinds::LONG | Kinds::BIG;
    let (left_ints, right_ints) = (left.only(Kinds::INT).range, right.only(Kinds::INT).range);
    let exact = promoting_int_range(operation, left_ints, right_ints);
    let both_ints = left.is_likely(Kinds::INT) && right.is_likely(Kinds::INT);
    let mut result = Type::integers(Kinds::INT, exact).likely_if(both_ints);
    if !exact.is_within(Range::INT) {
        let likely = both_ints && overflow_is_likely(operation, left_ints, right_ints);
        result = result.union(Type::integers(longs, exact).likely_if(likely));
    }
    if left.union(right).may_be(longs) {
        let exact = Type::integers(longs, left.range.apply(operation, right.range));
        result = result.union(exact.likely_if(left.union(right).likely.overlaps(longs)));
    }
    Type { likely: result.likely - Kinds::BIG, ..result }
}

fn real(operation: Arithmetic, left: Type, right: Type) -> Type {
    let float = Type::of(Kinds::FLOAT);
    if operation == Arithmetic::Divide {
        return float;
    }
    let whole = |exact: Range, likely: bool, overflows: bool| {
        let ints = Type::integers(Kinds::INT, exact).likely_if(likely);
        if exact.is_within(Range::INT) { ints } else { ints.union(float.likely_if(likely && overflows)) }
    };
    let both_ints = left.is_likely(Kinds::INT) && right.is_likely(Kinds::INT);
    let exact = real_range(operation, left.range, right.range);
    let mut result = whole(exact, both_ints, overflow_is_likely(operation, left.range, right.range));
    let divides = matches!(operation, Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Modulo);
    if !exact.is_empty()
        && (may_give_negative_zero(operation, left.range, right.range) || (divides && right.range.contains(0)))
    {
        result = result.union(float.unlikely());
    }
    if !left.union(right).may_be(Kinds::FLOAT) {
        return result;
    }
    let likely = left.union(right).likely.has(Kind::FLOAT);
    let truncated = |operand: Type| if operand.may_be(Kinds::FLOAT) { Range::ALL } else { operand.range };
    result.union(match operation {
        // Bits of a hash fall on both sides of an int's limit, and a branch on the form would be mispredicted.
        _ if operation.is_bitwise() => match real_range(operation, truncated(left), truncated(right)) {
            exact if likely && !exact.is_within(Range::INT) => float,
            exact => whole(exact, likely, true),
        },
        // The remainder of a product that overflowed is an int again.
        Arithmetic::Remainder if right.is(Kinds::INT) => {
            let natural = Range::new(0, i64::MAX).apply(operation, right.range);
            whole(natural, likely, false).union(float.likely_if(likely && !left.is_likely(Kinds::INT)))
        }
        _ => float.likely_if(likely),
    })
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let rare = self.kinds - self.likely - Kinds::FOREIGN;
        match (self.likely.is_empty(), rare.is_empty()) {
            (false, false) => write!(f, "{:?} or rarely {rare:?}", self.kinds - rare)?,
            _ => write!(f, "{:?}", self.kinds)?,
        }
        if self.range == Type::of(self.kinds).range {
            return Ok(());
        }
        let bound = |bound: i64, missing: i64| if bound == missing { String::new() } else { bound.to_string() };
        write!(f, " in {}..{}", bound(self.range.min, i64::MIN), bound(self.range.max, i64::MAX))
    }
}

/// For each operand, the kinds that the operator can be built in for.
pub fn built_in_kinds(model: NumberModel, operator: Operator) -> [Kinds; 3] {
    match operator {
        Operator::Arithmetic(operation) => [model.operands(operation); 3],
        Operator::Compare(_) => [Kinds::NUMBER; 3],
        Operator::GetIndex => [Kinds::SEQUENCE, Kinds::NUMBER, Kinds::ALL],
        Operator::SetIndex => [Kinds::LIST, Kinds::NUMBER, Kinds::ALL],
        Operator::Truth => [Kinds::BOOL; 3],
    }
}
