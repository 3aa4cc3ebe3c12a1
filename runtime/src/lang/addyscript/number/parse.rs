//! Reads ints, longs and floats as .NET does in the invariant culture. Text that is no number gives null.

use crate::number::check_bits;
use crate::prelude::*;

/// Splits off the sign, and ignores white space around the number.
pub fn split_sign(text: &str) -> (bool, &str) {
    let text = text.trim_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r']);
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[native(plain)]
fn int_parse(text: Str) -> Option<i32> {
    let text = text.text();
    let (negative, digits) = split_sign(&text);
    let magnitude: i64 = is_digits(digits).then(|| digits.parse().ok())??;
    i32::try_from(if negative { -magnitude } else { magnitude }).ok()
}

#[native(plain)]
fn long_parse(text: Str, radix: i32) -> Result<Option<IBig>> {
    let text = text.text();
    let (negative, digits) = split_sign(&text);
    if !digits.chars().all(|digit| digit.is_digit(radix as u32)) {
        return Ok(None);
    }
    check_bits(digits.len() as u64 * u64::from(radix.ilog2()))?;
    let magnitude = IBig::from_str_radix(digits, radix as u32).ok();
    Ok(magnitude.map(|magnitude| if negative { -magnitude } else { magnitude }))
}

/// Commas may group the digits before the point.
#[native(plain)]
fn float_parse(text: Str) -> Option<f64> {
    let text = text.text();
    let (negative, body) = split_sign(&text);
    let magnitude = if body.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        let (whole, rest) = body.split_at(body.find(['.', 'e', 'E']).unwrap_or(body.len()));
        if whole.contains(',') { (whole.replace(',', "") + rest).parse().ok()? } else { body.parse().ok()? }
    } else if body.eq_ignore_ascii_case("infinity") {
        f64::INFINITY
    } else {
        body.eq_ignore_ascii_case("nan").then_some(f64::NAN)?
    };
    Some(if negative { -magnitude } else { magnitude })
}
