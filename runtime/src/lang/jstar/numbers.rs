//! Numbers to and from text, and the functions of `math` that are not primitives.

use super::is_space;
use crate::prelude::*;

/// Whole numbers below this print in full; all others print with 15 significant digits.
const EXACT_LIMIT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Gives `action` the text of a number.
#[inline]
pub(super) fn with_number_text<R>(number: f64, action: impl FnOnce(&[u8]) -> R) -> R {
    let whole = number as i64;
    if whole as f64 != number || number.abs() >= EXACT_LIMIT {
        return action(number::general(number, f64::DIGITS as usize).as_bytes());
    }
    action(number::decimal(whole, &mut [0; _]))
}

#[native(plain)]
fn number_text(number: f64) -> Str {
    with_number_text(number, Str::from_bytes)
}

/// A number's hash does not depend on whether it is held as an int.
#[native(plain)]
fn number_hash(number: f64) -> i32 {
    hash_bytes(&(number + 0.0).to_le_bytes()) as i32 & i32::MAX
}

fn without_leading_space(text: Str) -> &'static str {
    let bytes = text.bytes();
    str::from_utf8(&bytes[bytes.iter().take_while(|&&byte| is_space(byte)).count()..]).unwrap_or_default()
}

fn refuse(text: Str, problem: &str) -> Thrown {
    raise(ErrorKind::Format, format_args!("'{text}' {problem}"))
}

/// Reads what C's `strtod` does, but for hexadecimal fractions.
#[native(plain, returns = INT | FLOAT)]
fn parse_number(text: Str) -> Result<Value> {
    let spelling = without_leading_space(text);
    let unsigned = spelling.strip_prefix(['+', '-']).unwrap_or(spelling);
    let hexadecimal = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")).filter(|rest| !rest.starts_with('+'));
    let number = match hexadecimal.and_then(|digits| u128::from_str_radix(digits, 16).ok()) {
        Some(whole) if spelling.starts_with('-') => -(whole as f64),
        Some(whole) => whole as f64,
        None => spelling.parse().map_err(|_| refuse(text, "is not a number"))?,
    };
    let is_nonzero =
        || spelling.bytes().take_while(|byte| !b"eE".contains(byte)).any(|byte| matches!(byte, b'1'..=b'9'));
    if number.is_infinite() || (number == 0.0 && is_nonzero()) {
        return Err(refuse(text, "is out of range"));
    }
    Ok(Value::real(number))
}

#[native(plain, returns = INT | FLOAT)]
fn parse_integer(text: Str) -> Result<Value> {
    let whole: i64 = without_leading_space(text).parse().map_err(|_| refuse(text, "is not a 64-bit integer"))?;
    Ok(Value::real(whole as f64))
}

/// C's `ldexp`. Each step is exact until the result leaves the normal range.
#[native(plain)]
fn scale_exponent(number: f64, exponent: f64) -> f64 {
    const STEP: i32 = 1000;
    let power = |exponent: i32| f64::from_bits(((exponent + f64::MAX_EXP - 1) as u64) << (f64::MANTISSA_DIGITS - 1));
    let exponent = (exponent as i32).clamp(-3 * STEP, 3 * STEP);
    let steps = 0..(exponent / STEP).abs();
    steps.fold(number * power(exponent % STEP), |scaled, _| scaled * power(STEP * exponent.signum()))
}

/// C's `frexp`: a fraction of at least a half, and the power of two that it is scaled by.
#[native(plain, items = INT | FLOAT)]
fn split_exponent(number: f64) -> Tuple {
    const FIELD: u64 = f64::INFINITY.to_bits();
    const HALF: u64 = 0.5f64.to_bits();
    if number == 0.0 || !number.is_finite() {
        return Tuple::new(&[number.into(), 0.into()]);
    }
    let (normal, shift) = if number.is_normal() { (number, 0) } else { (number * (1u128 << 64) as f64, 64) };
    let exponent = ((normal.to_bits() & FIELD) as i64 - HALF as i64) >> (f64::MANTISSA_DIGITS - 1);
    Tuple::new(&[f64::from_bits(normal.to_bits() & !FIELD | HALF).into(), (exponent as i32 - shift).into()])
}
