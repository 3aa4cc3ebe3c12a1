//! Decimals of unlimited precision. Only division and conversion from a rational are inexact: they keep 50 decimals.

use std::cmp::Ordering;

use dashu_int::ops::{Abs, BitTest, DivRem, UnsignedAbs};

use super::parse::{is_digits, split_sign};
use super::{Operator, division_by_zero, integer_of, power_of, require_finite};
use crate::lang::addyscript::format::{Digits, Number};
use crate::prelude::*;

const QUOTIENT_SCALE: usize = 50;
/// Keeps an exponent such as `1e999999999` from asking for a gigabyte of zeros.
const MAX_SCALE: usize = 1 << 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tie {
    ToEven,
    AwayFromZero,
}

/// `unscaled / 10^scale`, without trailing zeros after the point, so that equal decimals have equal fields.
#[derive(Clone, PartialEq, Eq)]
pub struct Decimal {
    pub(super) unscaled: IBig,
    pub(super) scale: usize,
}

impl Foreign for Decimal {
    const KIND: Kind = Kind::foreign(1);

    fn key_hash(&self) -> Option<u64> {
        Some(low_bits(&self.unscaled) ^ (self.scale as u64).rotate_right(8))
    }

    fn key_equals(&self, other: &Decimal) -> bool {
        self == other
    }

    fn extra_size(&self) -> usize {
        self.unscaled.bit_len() / 8
    }
}

pub(super) fn low_bits(number: &IBig) -> u64 {
    number.as_sign_words().1.first().copied().unwrap_or(0)
}

pub(super) fn ten_to(exponent: usize) -> IBig {
    IBig::from(10).pow(exponent)
}

impl Decimal {
    fn new(mut unscaled: IBig, mut scale: usize) -> Decimal {
        // Long runs of zeros go a word at a time.
        for (zeros, power) in [(18, 10i64.pow(18)), (1, 10)] {
            while scale >= zeros && &unscaled % power == 0 {
                unscaled /= power;
                scale -= zeros;
            }
        }
        Decimal { unscaled, scale }
    }

    pub(super) fn of(value: Value) -> Result<Decimal> {
        if let Some(decimal) = value.cast::<Handle<Decimal>>() {
            return Ok(Decimal::clone(&decimal));
        }
        let View::Float(float) = value.view() else {
            return Ok(Decimal { unscaled: integer_of(value)?, scale: 0 });
        };
        let shortest = format!("{:e}", require_finite(float, "decimal")?);
        Ok(Decimal::parse(&shortest).expect("a finite float prints as a decimal"))
    }

    fn parse(text: &str) -> Option<Decimal> {
        let (negative, body) = split_sign(text);
        let (mantissa, exponent) = body.split_once(['e', 'E']).unwrap_or((body, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        let scale = fraction.len() as i64 - i64::from(exponent.parse::<i32>().ok()?);
        let shift = scale.unsigned_abs() as usize;
        let magnitude: IBig = (is_digits(&digits) && shift <= MAX_SCALE).then(|| digits.parse().ok())??;
        let unscaled = if negative { -magnitude } else { magnitude };
        Some(if scale < 0 { Decimal::new(unscaled * ten_to(shift), 0) } else { Decimal::new(unscaled, shift) })
    }

    /// The quotient, with the last of its decimals rounded half to even.
    pub(super) fn from_ratio(numerator: &IBig, denominator: &IBig) -> Decimal {
        Decimal::new(divide_rounding(numerator * ten_to(QUOTIENT_SCALE), denominator, Tie::ToEven), QUOTIENT_SCALE)
    }

    /// Both unscaled values at the larger of the two scales, and that scale.
    fn aligned(self, other: Decimal) -> (IBig, IBig, usize) {
        let scale = self.scale.max(other.scale);
        let widened = |decimal: Decimal| decimal.unscaled * ten_to(scale - decimal.scale);
        (widened(self), widened(other), scale)
    }

    pub(super) fn to_float(&self) -> f64 {
        format!("{}e-{}", self.unscaled, self.scale).parse().expect("digits and an exponent make a float")
    }

    pub fn digits(&self) -> Digits {
        Digits::scaled(self.unscaled < IBig::ZERO, (&self.unscaled).unsigned_abs().to_string(), self.scale)
    }
}

/// `divisor` must be positive.
fn divide_rounding(dividend: IBig, divisor: &IBig, tie: Tie) -> IBig {
    let away = dividend.signum();
    let (quotient, remainder) = dividend.div_rem(divisor);
    let goes_away = match (remainder.abs() << 1).cmp(divisor) {
        Ordering::Equal => tie == Tie::AwayFromZero || quotient.bit(0),
        order => order.is_gt(),
    };
    if goes_away { quotient + away } else { quotient }
}

fn checked_scale(scale: usize) -> Result<usize> {
    if scale > MAX_SCALE { Err(raise(ErrorKind::Overflow, "the decimal has too many digits")) } else { Ok(scale) }
}

#[native(plain)]
fn decimal_from(value: Value) -> Result<Handle<Decimal>> {
    Ok(Handle::new(Decimal::of(value)?))
}

#[native(plain)]
fn decimal_parse(text: Str) -> Option<Handle<Decimal>> {
    Decimal::parse(&text.text()).map(Handle::new)
}

#[native(plain)]
fn decimal_operate(symbol: Str, left: Value, right: Value) -> Result<Handle<Decimal>> {
    let (left, right) = (Decimal::of(left)?, Decimal::of(right)?);
    let operator = Operator::from_symbol(symbol);
    if let Operator::Multiply = operator {
        let scale = checked_scale(left.scale + right.scale)?;
        return Ok(Handle::new(Decimal::new(left.unscaled * right.unscaled, scale)));
    }
    let (left, right, scale) = left.aligned(right);
    Ok(Handle::new(match operator {
        Operator::Add => Decimal::new(left + right, scale),
        Operator::Subtract => Decimal::new(left - right, scale),
        _ if right.is_zero() => return Err(division_by_zero()),
        Operator::Divide => Decimal::new(left * ten_to(QUOTIENT_SCALE) / right, QUOTIENT_SCALE),
        _ => Decimal::new(left % right, scale),
    }))
}

#[native(plain)]
fn decimal_power(base: Handle<Decimal>, exponent: i32) -> Result<Handle<Decimal>> {
    let scale = checked_scale(base.scale * exponent.max(0) as usize)?;
    Ok(Handle::new(Decimal::new(power_of(&base.unscaled, exponent)?, scale)))
}

#[native(plain)]
fn decimal_compare(left: Value, right: Value) -> Result<i32> {
    let (left, right, _) = Decimal::of(left)?.aligned(Decimal::of(right)?);
    Ok(left.cmp(&right) as i32)
}

#[native(plain)]
fn decimal_round(value: Handle<Decimal>, decimals: usize, ties_to_even: bool) -> Handle<Decimal> {
    let tie = if ties_to_even { Tie::ToEven } else { Tie::AwayFromZero };
    let Some(excess) = value.scale.checked_sub(decimals) else { return value };
    Handle::new(Decimal::new(divide_rounding(value.unscaled.clone(), &ten_to(excess), tie), decimals))
}

/// Rounds down if `direction` is -1, up if it is 1, and towards zero if it is 0.
#[native(plain)]
fn decimal_to_long(value: Handle<Decimal>, direction: i32) -> IBig {
    let (whole, fraction) = (&value.unscaled).div_rem(ten_to(value.scale));
    if fraction.signum() == IBig::from(direction) { whole + direction } else { whole }
}

#[native(plain)]
fn decimal_to_float(value: Handle<Decimal>) -> f64 {
    value.to_float()
}

#[native(plain)]
fn decimal_format(value: Handle<Decimal>, format: Str) -> Result<String> {
    Number::Exact(value.digits()).format(&format.text())
}
