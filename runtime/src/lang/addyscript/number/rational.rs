//! The `rational` type, which is what dividing two integers gives.

use dashu_int::ops::BitTest;
use dashu_ratio::RBig;

use super::decimal::{Decimal, low_bits, ten_to};
use super::fraction::Fraction;
use super::{Operator, division_by_zero, integer_of, no_remainder, power_of, require_finite};
use crate::lang::addyscript::format::Number;
use crate::prelude::*;

/// How near a fraction must come to a float to be taken as the fraction that was meant.
const GUESS_TOLERANCE: f64 = 1e-16;

impl Foreign for Fraction {
    const KIND: Kind = Kind::foreign(0);

    fn key_hash(&self) -> Option<u64> {
        let (numerator, denominator) = self.terms();
        Some(low_bits(&numerator) ^ low_bits(&denominator).rotate_left(32))
    }

    fn key_equals(&self, other: &Fraction) -> bool {
        self == other
    }

    fn needs_drop(&self) -> bool {
        matches!(self, Fraction::Large(_))
    }

    fn extra_size(&self) -> usize {
        let Fraction::Large(ratio) = self else { return 0 };
        size_of::<RBig>() + (ratio.numerator().bit_len() + ratio.denominator().bit_len()) / 8
    }
}

fn fraction_of(value: Value) -> Result<Fraction> {
    if let Some(fraction) = value.cast::<Handle<Fraction>>() {
        return Ok(Fraction::clone(&fraction));
    }
    let ratio = match (value.view(), value.cast::<Handle<Decimal>>()) {
        (View::Int(int), _) => return Ok(Fraction::Small(int.into(), 1)),
        (View::Float(float), _) => guess_fraction(require_finite(float, "rational")?),
        (_, Some(decimal)) => RBig::from_parts_signed(decimal.unscaled.clone(), ten_to(decimal.scale)),
        _ => integer_of(value)?.into(),
    };
    Ok(ratio.into())
}

/// The first convergent of the float's continued fraction that is close enough: 1/3 for 0.3333333333333333.
fn guess_fraction(target: f64) -> RBig {
    let mut rest = RBig::try_from(target).expect("a finite float is a fraction");
    let (mut numerators, mut denominators) = ((IBig::ZERO, IBig::ONE), (IBig::ONE, IBig::ZERO));
    loop {
        let term = rest.floor();
        let next = |(older, newer): (IBig, IBig)| (newer.clone(), &term * newer + older);
        (numerators, denominators) = (next(numerators), next(denominators));
        let convergent = RBig::from_parts_signed(numerators.1.clone(), denominators.1.clone());
        rest -= RBig::from(term);
        if rest.is_zero() || (!convergent.is_zero() && (convergent.to_f64().value() - target).abs() <= GUESS_TOLERANCE)
        {
            return convergent;
        }
        rest = RBig::ONE / rest;
    }
}

fn to_decimal(fraction: &Fraction) -> Decimal {
    let (numerator, denominator) = fraction.terms();
    Decimal::from_ratio(&numerator, &denominator)
}

#[native(plain)]
fn rational_new(numerator: Value, denominator: Value) -> Result<Handle<Fraction>> {
    match numerator.cast().zip(denominator.cast()).and_then(|(above, below)| Fraction::small(above, below)) {
        Some(small) => Ok(Handle::new(small)),
        None => operate(Operator::Divide, numerator, denominator).map(Handle::new),
    }
}

#[native(plain)]
fn rational_from(value: Value) -> Result<Handle<Fraction>> {
    fraction_of(value).map(Handle::new)
}

fn operate(operator: Operator, left: Value, right: Value) -> Result<Fraction> {
    let (left, right) = (fraction_of(left)?, fraction_of(right)?);
    if let Some(small) = left.operate_small(operator, &right) {
        return Ok(small);
    }
    let (left, right) = (left.ratio(), right.ratio());
    Ok(Fraction::from(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide if right.is_zero() => return Err(division_by_zero()),
        Operator::Divide => left / right,
        Operator::Remainder => return Err(no_remainder("rational")),
    }))
}

#[native(plain)]
fn rational_operate(symbol: Str, left: Value, right: Value) -> Result<Handle<Fraction>> {
    operate(Operator::from_symbol(symbol), left, right).map(Handle::new)
}

#[native(plain)]
fn rational_power(base: Handle<Fraction>, exponent: i32) -> Result<Handle<Fraction>> {
    let (numerator, denominator) = base.terms();
    let power = RBig::from_parts_signed(power_of(&numerator, exponent)?, power_of(&denominator, exponent)?);
    Ok(Handle::new(power.into()))
}

#[native(plain)]
fn rational_compare(left: Value, right: Value) -> Result<i32> {
    Ok(fraction_of(left)?.compare(&fraction_of(right)?) as i32)
}

#[native(plain)]
fn rational_numerator(value: Handle<Fraction>) -> IBig {
    value.terms().0
}

#[native(plain)]
fn rational_denominator(value: Handle<Fraction>) -> IBig {
    value.terms().1
}

#[native(plain, returns = LONG | BIG)]
fn rational_to_long(value: Handle<Fraction>) -> Value {
    match &*value {
        Fraction::Small(numerator, denominator) => Value::long(numerator / denominator),
        Fraction::Large(ratio) => ratio.trunc().into(),
    }
}

#[native(plain)]
fn rational_to_float(value: Handle<Fraction>) -> f64 {
    value.to_float()
}

#[native(plain)]
fn rational_to_decimal(value: Handle<Fraction>) -> Handle<Decimal> {
    Handle::new(to_decimal(&value))
}

/// A format such as `F2` shows the quotient.
#[native(plain)]
fn rational_format(value: Handle<Fraction>, format: Str) -> Result<String> {
    let ((numerator, denominator), format) = (value.terms(), format.text());
    if denominator.is_one() {
        Number::Long(numerator).format(&format)
    } else if matches!(&*format, "" | "g" | "G") {
        Ok(format!("({numerator}/{denominator})"))
    } else {
        Number::Exact(to_decimal(&value).digits()).format(&format)
    }
}
