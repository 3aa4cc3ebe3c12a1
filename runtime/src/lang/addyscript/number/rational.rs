//! Fractions in lowest terms, which is what dividing two integers gives.

use dashu_int::ops::BitTest;
use dashu_ratio::RBig;

use super::decimal::{Decimal, low_bits, ten_to};
use super::{Operator, division_by_zero, integer_of, no_remainder, power_of, require_finite};
use crate::lang::addyscript::format::Number;
use crate::prelude::*;

/// How near a fraction must come to a float to be taken as the fraction that was meant.
const GUESS_TOLERANCE: f64 = 1e-16;

pub struct Rational(pub(super) RBig);

impl Foreign for Rational {
    const KIND: Kind = Kind::foreign(0);

    fn key_hash(&self) -> Option<u64> {
        Some(low_bits(self.0.numerator()) ^ low_bits(self.denominator()).rotate_left(32))
    }

    fn key_equals(&self, other: &Rational) -> bool {
        self.0 == other.0
    }

    fn extra_size(&self) -> usize {
        (self.0.numerator().bit_len() + self.denominator().bit_len()) / 8
    }
}

impl Rational {
    fn denominator(&self) -> &IBig {
        self.0.denominator().as_ibig()
    }

    fn to_decimal(&self) -> Decimal {
        Decimal::from_ratio(self.0.numerator(), self.denominator())
    }
}

fn fraction_of(value: Value) -> Result<RBig> {
    if let Some(rational) = value.cast::<Handle<Rational>>() {
        return Ok(rational.0.clone());
    }
    if let Some(decimal) = value.cast::<Handle<Decimal>>() {
        return Ok(RBig::from_parts_signed(decimal.unscaled.clone(), ten_to(decimal.scale)));
    }
    match value.view() {
        View::Float(float) => Ok(guess_fraction(require_finite(float, "rational")?)),
        _ => Ok(integer_of(value)?.into()),
    }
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

#[native(plain)]
fn rational_new(numerator: IBig, denominator: IBig) -> Result<Handle<Rational>> {
    if denominator.is_zero() {
        return Err(division_by_zero());
    }
    Ok(Handle::new(Rational(RBig::from_parts_signed(numerator, denominator))))
}

#[native(plain)]
fn rational_from(value: Value) -> Result<Handle<Rational>> {
    Ok(Handle::new(Rational(fraction_of(value)?)))
}

#[native(plain)]
fn rational_operate(symbol: Str, left: Value, right: Value) -> Result<Handle<Rational>> {
    let (left, right) = (fraction_of(left)?, fraction_of(right)?);
    Ok(Handle::new(Rational(match Operator::from_symbol(symbol) {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide if right.is_zero() => return Err(division_by_zero()),
        Operator::Divide => left / right,
        Operator::Remainder => return Err(no_remainder("rational")),
    })))
}

#[native(plain)]
fn rational_power(base: Handle<Rational>, exponent: i32) -> Result<Handle<Rational>> {
    let (numerator, denominator) = (power_of(base.0.numerator(), exponent)?, power_of(base.denominator(), exponent)?);
    Ok(Handle::new(Rational(RBig::from_parts_signed(numerator, denominator))))
}

#[native(plain)]
fn rational_compare(left: Value, right: Value) -> Result<i32> {
    Ok(fraction_of(left)?.cmp(&fraction_of(right)?) as i32)
}

#[native(plain)]
fn rational_numerator(value: Handle<Rational>) -> IBig {
    value.0.numerator().clone()
}

#[native(plain)]
fn rational_denominator(value: Handle<Rational>) -> IBig {
    value.denominator().clone()
}

#[native(plain)]
fn rational_to_long(value: Handle<Rational>) -> IBig {
    value.0.trunc()
}

#[native(plain)]
fn rational_to_float(value: Handle<Rational>) -> f64 {
    value.0.to_f64().value()
}

#[native(plain)]
fn rational_to_decimal(value: Handle<Rational>) -> Handle<Decimal> {
    Handle::new(value.to_decimal())
}

/// A format such as `F2` shows the quotient.
#[native(plain)]
fn rational_format(value: Handle<Rational>, format: Str) -> Result<String> {
    let format = format.text();
    if value.denominator().is_one() {
        Number::Long(value.0.numerator().clone()).format(&format)
    } else if matches!(&*format, "" | "g" | "G") {
        Ok(format!("({}/{})", value.0.numerator(), value.denominator()))
    } else {
        Number::Exact(value.to_decimal().digits()).format(&format)
    }
}
