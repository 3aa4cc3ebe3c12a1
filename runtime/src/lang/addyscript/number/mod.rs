//! The numeric tower: int < long < float < decimal < rational < complex. The natives of each type convert operands of
//! any lower rank, null and bools included, so the library only has to pick the highest rank.

mod complex;
mod decimal;
mod fraction;
mod parse;
mod rational;

use dashu_int::ops::BitTest;

use crate::prelude::*;

/// The library names an operator by its symbol.
#[derive(Clone, Copy)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    fn from_symbol(symbol: Str) -> Operator {
        match symbol.at(0) as u8 {
            b'+' => Operator::Add,
            b'-' => Operator::Subtract,
            b'*' => Operator::Multiply,
            b'/' => Operator::Divide,
            _ => Operator::Remainder,
        }
    }
}

/// The value of null, a bool, an int or a long.
fn integer_of(value: Value) -> Result<IBig> {
    match value.view() {
        View::Null => Ok(IBig::ZERO),
        View::Bool(flag) => Ok(IBig::from(u8::from(flag))),
        _ => value.require(),
    }
}

fn require_finite(value: f64, target: &str) -> Result<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(raise(ErrorKind::Overflow, format!("a {target} cannot hold an infinity or NaN")))
}

fn division_by_zero() -> Thrown {
    raise(ErrorKind::DivisionByZero, "division by zero")
}

fn no_remainder(type_name: &str) -> Thrown {
    raise(ErrorKind::State, format!("the operator % does not apply to a {type_name}"))
}

fn power_of(base: &IBig, exponent: i32) -> Result<IBig> {
    let exponent = usize::try_from(exponent).map_err(|_| raise(ErrorKind::Range, "the exponent is negative"))?;
    let bits_per_factor = if *base == IBig::NEG_ONE { 0 } else { base.bit_len().saturating_sub(1) };
    crate::number::check_bits(bits_per_factor.saturating_mul(exponent) as u64)?;
    Ok(base.pow(exponent))
}

/// An int to an int's power stays an int if it fits.
#[native(plain, returns = INTEGER)]
fn integer_power(base: Value, exponent: Value) -> Result<Value> {
    let too_large = || raise(ErrorKind::Overflow, "the exponent is too large");
    let count = exponent.cast::<i32>().ok_or_else(too_large)?;
    if let (View::Int(base), View::Int(0..)) = (base.view(), exponent.view())
        && let Some(power) = base.checked_pow(count as u32)
    {
        return Ok(Value::int(power));
    }
    Ok(power_of(&base.require()?, count)?.into())
}

#[native(plain)]
fn float_to_long(value: f64) -> Result<IBig> {
    let whole = require_finite(value, "long")?.trunc();
    Ok(IBig::try_from(whole).expect("a finite whole float is an integer"))
}

#[native(plain)]
fn long_to_float(value: IBig) -> f64 {
    value.to_f64().value()
}

#[native(plain)]
fn float_cube_root(value: f64) -> f64 {
    value.cbrt()
}

/// Rounds after scaling, as .NET's `Math.Round` does.
#[native(plain)]
fn float_round(value: f64, decimals: i32, ties_to_even: bool) -> Result<f64> {
    if !(0..=15).contains(&decimals) {
        return Err(raise(ErrorKind::Range, "a float can be rounded to between 0 and 15 decimals"));
    }
    let factor = 10f64.powi(decimals);
    let round = if ties_to_even { f64::round_ties_even } else { f64::round };
    Ok(if value.abs() < 1e16 { round(value * factor) / factor } else { value })
}
