//! The digits of numbers, from which each language builds its own formats.

use dashu_int::IBig;

use crate::error::Result;
use crate::value::{Str, Value};

/// A finite float in decimal: `digits`, with a point after the first, times ten to the `exponent`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Digits {
    pub negative: bool,
    /// Without trailing zeros; "0" for zero.
    pub digits: String,
    pub exponent: i32,
}

/// The fewest digits that read back as the same float, which must be finite.
pub fn shortest_digits(float: f64) -> Digits {
    Digits::parse(float.is_sign_negative(), &format!("{:e}", float.abs()))
}

/// At most `count` significant digits of a finite float, correctly rounded.
pub fn rounded_digits(float: f64, count: usize) -> Digits {
    // No float has more digits than this.
    let precision = count.clamp(1, 800) - 1;
    Digits::parse(float.is_sign_negative(), &format!("{:.precision$e}", float.abs()))
}

impl Digits {
    fn parse(negative: bool, scientific: &str) -> Digits {
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or((scientific, "0"));
        let mut digits: String = mantissa.chars().filter(|&character| character != '.').collect();
        digits.truncate(digits.trim_end_matches('0').len().max(1));
        Digits { negative, digits, exponent: exponent.parse().unwrap_or(0) }
    }

    fn sign(&self) -> &str {
        if self.negative { "-" } else { "" }
    }

    /// Without an exponent: `1500`, `1.5`, `0.0015`.
    pub fn positional(&self) -> String {
        let (sign, digits) = (self.sign(), &self.digits);
        match usize::try_from(self.exponent + 1) {
            Ok(whole) if whole >= digits.len() => format!("{sign}{digits:0<whole$}"),
            Ok(whole @ 1..) => format!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
            _ => format!("{sign}0.{}{digits}", "0".repeat(self.exponent.unsigned_abs() as usize - 1)),
        }
    }

    /// With `marker`, a sign and at least two digits for the exponent: `1.5e+03`.
    pub fn scientific(&self, marker: char) -> String {
        let (first, rest) = self.digits.split_at(1);
        format!("{}{first}{}{rest}{marker}{:+03}", self.sign(), if rest.is_empty() { "" } else { "." }, self.exponent)
    }
}

/// C's `%.*g`, but a NaN is "nan" whatever its sign.
pub fn general(float: f64, precision: usize) -> String {
    if !float.is_finite() {
        return if float.is_nan() { "nan".into() } else { if float < 0.0 { "-inf" } else { "inf" }.into() };
    }
    let digits = rounded_digits(float, precision);
    if (-4..precision.max(1) as i64).contains(&digits.exponent.into()) {
        digits.positional()
    } else {
        digits.scientific('e')
    }
}

/// An int or long of any size, in decimal.
#[inline]
pub fn integer_text(integer: Value) -> Result<Str> {
    let Some(small) = integer.cast::<i64>() else { return Ok(Str::new(&integer.require::<IBig>()?.to_string())) };
    Ok(Str::from_bytes(decimal(small, &mut [0; _])))
}

/// The digits and sign of an integer, written at the end of `text`.
#[inline]
pub fn decimal(integer: i64, text: &mut [u8; 20]) -> &[u8] {
    text.fill(b'-');
    let (mut start, mut rest) = (text.len(), integer.unsigned_abs());
    loop {
        start -= 1;
        text[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            return &text[start - usize::from(integer < 0)..];
        }
    }
}
