//! Intervals of integers, and what arithmetic does to them.

use braid_abi::layout::MAX_LENGTH;
use braid_abi::value::{LONG_MAX, LONG_MIN};

use crate::hir::{Arithmetic, Comparison};

/// The integers from `min` to `max`. `i64::MIN` as `min`, or `i64::MAX` as `max`, means that there is no bound.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Range {
    pub min: i64,
    pub max: i64,
}

/// The bounds that a growing range jumps to. Those below an int's let products of two such values stay ints or longs.
const THRESHOLDS: [i64; 7] = [0, 1 << 10, 1 << 24, i32::MAX as i64 - 1, i32::MAX as i64, LONG_MAX, i64::MAX];

/// Stands for a missing bound while computing; far enough from the limits of `i128` that sums do not overflow.
const INFINITY: i128 = 1 << 120;

impl Range {
    pub const EMPTY: Range = Range::new(i64::MAX, i64::MIN);
    pub const ALL: Range = Range::new(i64::MIN, i64::MAX);
    pub const INT: Range = Range::new(i32::MIN as i64, i32::MAX as i64);
    pub const LONG: Range = Range::new(LONG_MIN, LONG_MAX);
    /// The integers that a double holds exactly.
    pub const EXACT_FLOAT: Range = Range::new(-(1 << 53), 1 << 53);
    pub const LENGTH: Range = Range::new(0, MAX_LENGTH as i64);

    pub const fn new(min: i64, max: i64) -> Range {
        Range { min, max }
    }

    pub const fn exactly(value: i64) -> Range {
        Range::new(value, value)
    }

    fn from_wide(min: i128, max: i128) -> Range {
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        Range::new(clamp(min), clamp(max))
    }

    fn wide(self) -> (i128, i128) {
        let min = if self.min == i64::MIN { -INFINITY } else { self.min.into() };
        (min, if self.max == i64::MAX { INFINITY } else { self.max.into() })
    }

    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    /// Whether every member fits in 64 bits.
    pub fn is_bounded(self) -> bool {
        self.min > i64::MIN && self.max < i64::MAX
    }

    pub fn is_natural(self) -> bool {
        self.min >= 0
    }

    pub fn single(self) -> Option<i64> {
        (self.min == self.max && self.is_bounded()).then_some(self.min)
    }

    pub fn contains(self, value: i64) -> bool {
        (self.min..=self.max).contains(&value)
    }

    pub fn is_within(self, other: Range) -> bool {
        self.is_empty() || (other.min <= self.min && self.max <= other.max)
    }

    pub fn magnitude(self) -> u64 {
        if self.is_empty() { 0 } else { self.min.unsigned_abs().max(self.max.unsigned_abs()) }
    }

    pub fn union(self, other: Range) -> Range {
        Range::new(self.min.min(other.min), self.max.max(other.max))
    }

    pub fn intersect(self, other: Range) -> Range {
        let common = Range::new(self.min.max(other.min), self.max.min(other.max));
        if common.is_empty() { Range::EMPTY } else { common }
    }

    /// Covers `grown`, moving each bound that it passes out to a threshold so that an analysis ends.
    pub fn widen(self, grown: Range) -> Range {
        let threshold = |bound: i64| THRESHOLDS.into_iter().find(|&limit| limit >= bound).unwrap_or(i64::MAX);
        let min = if grown.min >= 0 { 0 } else { !threshold(!grown.min) };
        Range::new(
            if grown.min < self.min { min } else { self.min },
            if grown.max > self.max { threshold(grown.max) } else { self.max },
        )
    }

    /// The exact results of `operation` on unbounded integers. A unary one ignores `right`.
    pub fn apply(self, operation: Arithmetic, right: Range) -> Range {
        if self.is_empty() || right.is_empty() {
            return Range::EMPTY;
        }
        let ((a, b), (c, d)) = (self.wide(), right.wide());
        let corners = |combine: &dyn Fn(i128, i128) -> i128, (c, d): (i128, i128)| {
            let results = [combine(a, c), combine(a, d), combine(b, c), combine(b, d)];
            Range::from_wide(
                results.into_iter().fold(INFINITY, i128::min),
                results.into_iter().fold(-INFINITY, i128::max),
            )
        };
        let constants = self.single().zip(right.single());
        let below_divisor = (c.abs().max(d.abs()) - 1).max(0);
        match operation {
            Arithmetic::Add => Range::from_wide(a + c, b + d),
            Arithmetic::Subtract => Range::from_wide(a - d, b - c),
            Arithmetic::Negate => Range::from_wide(-b, -a),
            Arithmetic::Complement => Range::from_wide(!b, !a),
            Arithmetic::Multiply => corners(&i128::saturating_mul, (c, d)),
            Arithmetic::Divide | Arithmetic::Quotient if c > 0 && d < INFINITY && self.is_bounded() => {
                corners(&|x, y| x / y, (c, d))
            }
            Arithmetic::Divide | Arithmetic::Quotient if c >= 0 => Range::from_wide(a.min(0), b.max(0)),
            Arithmetic::Divide | Arithmetic::Quotient => Range::from_wide(-a.abs().max(b.abs()), a.abs().max(b.abs())),
            // Not cut down to the dividend's range: a checksum then settles at once, and is never widened.
            Arithmetic::Remainder => match constants.filter(|&(_, y)| y != 0) {
                Some((x, y)) => Range::exactly(x % y),
                None if right.is_bounded() => Range::from_wide(if a < 0 { -below_divisor } else { 0 }, below_divisor),
                None => Range::from_wide(a.min(0), b.max(0)),
            },
            Arithmetic::Modulo => Range::from_wide((c + 1).min(0), (d - 1).max(0)),
            Arithmetic::And | Arithmetic::Or | Arithmetic::Xor => self.combine_bits(operation, right),
            Arithmetic::ShiftLeft if c >= 0 && d < 64 => corners(&i128::saturating_mul, (1 << c, 1 << d)),
            Arithmetic::ShiftRight if c >= 0 && d < 64 && self.is_bounded() => corners(&|x, y| x >> y, (c, d)),
            Arithmetic::ShiftRight if c >= 0 => Range::from_wide(a.min(0), b.max(0)),
            Arithmetic::ShiftLeft | Arithmetic::ShiftRight => {
                Range::from_wide(if a < 0 { -INFINITY } else { 0 }, INFINITY)
            }
        }
    }

    fn combine_bits(self, operation: Arithmetic, right: Range) -> Range {
        if let Some((x, y)) = self.single().zip(right.single()) {
            return Range::exactly(match operation {
                Arithmetic::And => x & y,
                Arithmetic::Or => x | y,
                _ => x ^ y,
            });
        }
        let natural_bounds = [self, right].into_iter().filter(|range| range.is_natural()).map(|range| range.max);
        if let (Arithmetic::And, Some(mask)) = (operation, natural_bounds.min()) {
            return Range::new(0, mask);
        }
        let both = self.union(right);
        let ones = i64::MAX >> (both.max.max(!both.min).leading_zeros() - 1);
        Range::new(if both.is_natural() { 0 } else { !ones }, ones)
    }

    /// The members for which `comparison` with some member of `right` gives `holds`.
    pub fn satisfying(self, comparison: Comparison, holds: bool, right: Range) -> Range {
        use Comparison::*;
        if right.is_empty() {
            return Range::EMPTY;
        }
        let (low, high) = right.wide();
        self.intersect(match (comparison, holds) {
            (Less, true) | (GreaterOrEqual, false) => Range::from_wide(-INFINITY, high - 1),
            (LessOrEqual, true) | (Greater, false) => Range::from_wide(-INFINITY, high),
            (Greater, true) | (LessOrEqual, false) => Range::from_wide(low + 1, INFINITY),
            (GreaterOrEqual, true) | (Less, false) => Range::from_wide(low, INFINITY),
            (Equal | EqualOrBothNan, true) => right,
            (Equal | EqualOrBothNan, false) => match right.single() {
                Some(excluded) if excluded == self.min => Range::new(excluded + 1, i64::MAX),
                Some(excluded) if excluded == self.max => Range::new(i64::MIN, excluded - 1),
                _ => Range::ALL,
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOUNDS: [i64; 9] = [-70, -8, -1, 0, 1, 2, 7, 31, 64];

    fn ranges() -> impl Iterator<Item = Range> + Clone {
        BOUNDS.into_iter().flat_map(|min| BOUNDS.map(|max| Range::new(min, max))).filter(|range| !range.is_empty())
    }

    fn members(range: Range) -> impl Iterator<Item = i64> {
        (-70..=64).filter(move |&value| range.contains(value) && (value % 5 == 0 || BOUNDS.contains(&value)))
    }

    fn exact(operation: Arithmetic, x: i64, y: i64) -> Option<i64> {
        use Arithmetic::*;
        match operation {
            Add => Some(x + y),
            Subtract => Some(x - y),
            Multiply => Some(x * y),
            Divide | Quotient => x.checked_div(y),
            Remainder => x.checked_rem(y),
            Modulo => x.checked_rem(y).map(|rest| (rest + y) % y),
            And => Some(x & y),
            Or => Some(x | y),
            Xor => Some(x ^ y),
            ShiftLeft => (0..40).contains(&y).then(|| x << y),
            ShiftRight => (0..64).contains(&y).then(|| x >> y),
            Negate => Some(-x),
            Complement => Some(!x),
        }
    }

    #[test]
    fn every_result_is_in_the_computed_range() {
        use Arithmetic::*;
        let unbounded = [Range::ALL, Range::new(1, i64::MAX), Range::new(i64::MIN, -1)];
        for operation in
            [Add, Subtract, Multiply, Quotient, Remainder, Modulo, And, Or, Xor, ShiftLeft, ShiftRight, Negate]
        {
            for (left, right) in
                ranges().chain(unbounded).flat_map(|left| ranges().chain(unbounded).map(move |r| (left, r)))
            {
                let computed = left.apply(operation, right);
                for result in members(left).flat_map(|x| members(right).filter_map(move |y| exact(operation, x, y))) {
                    assert!(computed.contains(result), "{left:?} {operation:?} {right:?} lacks {result}");
                }
            }
        }
    }

    #[test]
    fn a_missing_bound_stays_missing() {
        let natural = Range::new(0, i64::MAX);
        assert_eq!(natural.apply(Arithmetic::Subtract, Range::exactly(5)), Range::new(-5, i64::MAX));
        assert_eq!(natural.apply(Arithmetic::ShiftRight, Range::exactly(63)), natural);
        assert_eq!(natural.apply(Arithmetic::Quotient, Range::exactly(1 << 62)), natural);
    }
}
