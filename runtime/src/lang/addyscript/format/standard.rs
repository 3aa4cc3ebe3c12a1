//! The standard number formats: a letter and an optional precision.

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::{Digits, Number};
use crate::prelude::*;

const MAX_PRECISION: usize = 1 << 24;
/// A float with more digits before the point than this prints with an exponent.
const FLOAT_PRECISION: usize = 17;

pub fn format(number: &Number, letter: u8, precision: Option<usize>) -> Result<String> {
    if precision.is_some_and(|precision| precision > MAX_PRECISION) {
        return Err(raise(ErrorKind::Format, format!("a format's precision can be at most {MAX_PRECISION}")));
    }
    let exponent_letter = if letter.is_ascii_lowercase() { 'e' } else { 'E' };
    let decimals = precision.unwrap_or(2);
    let is_integer = matches!(number, Number::Int(_) | Number::Long(_));
    Ok(match (letter.to_ascii_uppercase(), precision) {
        (b'F', _) => fixed(&number.with_decimals(decimals), decimals, false),
        (b'N', _) => fixed(&number.with_decimals(decimals), decimals, true),
        (b'P', _) => fixed(&number.with_decimals(decimals + 2).shifted(2), decimals, true) + " %",
        (b'C', _) => {
            let amount = fixed(&number.with_decimals(decimals), decimals, true);
            amount.strip_prefix('-').map_or_else(|| format!("¤{amount}"), |magnitude| format!("(¤{magnitude})"))
        }
        (b'E', _) => {
            let decimals = precision.unwrap_or(6);
            let digits = number.with_significant(decimals + 1);
            signed(&digits, |text| digits.write_scientific(text, decimals, exponent_letter, 3))
        }
        (b'G', Some(count @ 1..)) => general(&number.with_significant(count), count, exponent_letter),
        (b'G' | b'R', _) if matches!(number, Number::Float(_)) => {
            general(&number.digits(), FLOAT_PRECISION, exponent_letter)
        }
        (b'G' | b'R', _) => plain(&number.digits()),
        (b'D', _) if is_integer => {
            let digits = number.digits();
            let width = (precision.unwrap_or(0) as isize).max(digits.point).max(1);
            signed(&digits, |text| text.extend((digits.point - width..digits.point).map(|index| digits.digit(index))))
        }
        (b'X', _) if is_integer && letter == b'x' => twos_complement(number, 4, precision),
        (b'X', _) if is_integer => twos_complement(number, 4, precision).to_ascii_uppercase(),
        (b'B', _) if is_integer => twos_complement(number, 1, precision),
        _ => return Err(raise(ErrorKind::Format, format!("'{}' is not a format of this number", letter as char))),
    })
}

/// How a float prints without a format.
pub fn shortest(value: f64) -> String {
    match value {
        f64::INFINITY => "Infinity".to_owned(),
        f64::NEG_INFINITY => "-Infinity".to_owned(),
        _ if value.is_nan() => "NaN".to_owned(),
        _ if (1e-4..1e15).contains(&value.abs()) => value.to_string(),
        _ => general(&number::shortest_digits(value).into(), FLOAT_PRECISION, 'E'),
    }
}

fn signed(digits: &Digits, write_magnitude: impl FnOnce(&mut String)) -> String {
    let mut text = String::from(if digits.negative { "-" } else { "" });
    write_magnitude(&mut text);
    text
}

fn fixed(digits: &Digits, decimals: usize, grouped: bool) -> String {
    signed(digits, |text| digits.write_fixed(text, decimals, grouped))
}

fn plain(digits: &Digits) -> String {
    fixed(digits, (digits.count() as isize - digits.point).max(0) as usize, false)
}

fn general(digits: &Digits, precision: usize, exponent_letter: char) -> String {
    if (-3..=precision as isize).contains(&digits.point) {
        return plain(digits);
    }
    signed(digits, |text| digits.write_scientific(text, digits.count() - 1, exponent_letter, 2))
}

/// An int shows its 32 bits. A long has no fixed size, so it shows just enough digits to include its sign bit.
fn twos_complement(number: &Number, digit_bits: usize, precision: Option<usize>) -> String {
    let (value, bits) = match number {
        Number::Int(int) => (IBig::from(*int as u32), 32 - int.leading_zeros() as usize),
        Number::Long(long) if *long < IBig::ZERO => (long.clone(), (!long).bit_len() + 1),
        Number::Long(long) => (long.clone(), long.bit_len() + 1),
        Number::Float(_) | Number::Exact(_) => unreachable!("only integers have these formats"),
    };
    let count = bits.div_ceil(digit_bits).max(precision.unwrap_or(0)).max(1);
    let pattern = (value & ((IBig::ONE << (count * digit_bits)) - IBig::ONE)).unsigned_abs();
    let digits = pattern.in_radix(1 << digit_bits).to_string();
    "0".repeat(count - digits.len()) + &digits
}
