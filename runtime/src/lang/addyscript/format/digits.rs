//! A number as decimal digits, which every format rounds and lays out.

use std::fmt::Write;

use super::Number;
use crate::number;

/// No double has more digits than this after the point.
const MAX_FLOAT_DIGITS: usize = 1100;

/// `0.DIGITS * 10^point`. The digits are ASCII and neither start nor end with a zero, so zero has none.
#[derive(Clone)]
pub struct Digits {
    pub negative: bool,
    digits: Vec<u8>,
    pub point: isize,
}

impl Digits {
    /// `digits / 10^scale`
    pub fn scaled(negative: bool, digits: String, scale: usize) -> Digits {
        let significant = digits.trim_start_matches('0');
        let point = significant.len() as isize - scale as isize;
        Digits { negative, digits: significant.into(), point }.trimmed()
    }

    /// Reads what Rust prints for a number without an exponent.
    fn read(text: &str) -> Digits {
        let magnitude = text.trim_start_matches('-');
        let (whole, fraction) = magnitude.split_once('.').unwrap_or((magnitude, ""));
        Digits::scaled(text.starts_with('-'), [whole, fraction].concat(), fraction.len())
    }

    fn trimmed(mut self) -> Digits {
        while self.digits.pop_if(|digit| *digit == b'0').is_some() {}
        if self.is_zero() {
            self.point = 0;
        }
        self
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    pub fn count(&self) -> usize {
        self.digits.len()
    }

    /// Multiplies by a power of ten.
    pub fn shifted(mut self, exponent: isize) -> Digits {
        self.point += exponent;
        self.trimmed()
    }

    /// Keeps the first `count` digits, and rounds a tie away from zero.
    pub fn rounded(mut self, count: isize) -> Digits {
        let goes_up = self.digit(count) >= '5';
        self.digits.truncate(count.max(0) as usize);
        if goes_up {
            while self.digits.pop_if(|digit| *digit == b'9').is_some() {}
            match self.digits.last_mut() {
                Some(last) => *last += 1,
                None => (self.digits, self.point) = (vec![b'1'], self.point + 1),
            }
        }
        self.trimmed()
    }

    /// The digit at `index` from the first significant one, with zeros on both sides.
    pub fn digit(&self, index: isize) -> char {
        usize::try_from(index).ok().and_then(|index| self.digits.get(index)).map_or('0', |&digit| digit.into())
    }

    /// Writes the magnitude with that many decimals.
    pub fn write_fixed(&self, text: &mut String, decimals: usize, grouped: bool) {
        for place in (0..self.point.max(1)).rev() {
            text.push(self.digit(self.point - 1 - place));
            if grouped && place > 0 && place % 3 == 0 {
                text.push(',');
            }
        }
        if decimals > 0 {
            text.push('.');
            text.extend((0..decimals as isize).map(|index| self.digit(self.point + index)));
        }
    }

    /// Writes the magnitude as `d.dddE+nn`, with at least `width` digits in the exponent.
    pub fn write_scientific(&self, text: &mut String, decimals: usize, letter: char, width: usize) {
        let exponent = if self.is_zero() { 0 } else { self.point - 1 };
        self.clone().shifted(-exponent).write_fixed(text, decimals, false);
        let _ = write!(text, "{letter}{exponent:+0width$}", width = width + 1);
    }
}

impl From<number::Digits> for Digits {
    fn from(float: number::Digits) -> Digits {
        Digits { negative: float.negative, digits: float.digits.into(), point: float.exponent as isize + 1 }.trimmed()
    }
}

/// A float is rounded from its exact value, with ties to even; other numbers round ties away from zero.
impl Number {
    /// All the digits; of a float, the fewest that read back as it.
    pub(super) fn digits(&self) -> Digits {
        match self {
            Number::Int(int) => Digits::read(&int.to_string()),
            Number::Long(long) => Digits::read(&long.to_string()),
            Number::Float(float) => number::shortest_digits(*float).into(),
            Number::Exact(digits) => digits.clone(),
        }
    }

    pub(super) fn with_decimals(&self, decimals: usize) -> Digits {
        if let Number::Float(float) = self {
            return Digits::read(&format!("{float:.*}", decimals.min(MAX_FLOAT_DIGITS)));
        }
        let digits = self.digits();
        let count = digits.point + decimals as isize;
        digits.rounded(count)
    }

    /// `count` must be at least 1.
    pub(super) fn with_significant(&self, count: usize) -> Digits {
        match self {
            Number::Float(float) => number::rounded_digits(*float, count).into(),
            _ => self.digits().rounded(count as isize),
        }
    }
}
