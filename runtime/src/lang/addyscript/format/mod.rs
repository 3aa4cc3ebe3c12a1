//! .NET's number formats and composite formats, in the invariant culture.

mod composite;
mod custom;
mod digits;
mod standard;

pub use self::digits::Digits;
use crate::prelude::*;

/// A number of any type, as the formats see it.
pub enum Number {
    Int(i32),
    Long(IBig),
    Float(f64),
    Exact(Digits),
}

impl Number {
    /// A letter with an optional precision is a standard format, and anything else a custom pattern.
    pub fn format(&self, format: &str) -> Result<String> {
        if let Number::Float(value) = *self
            && !value.is_finite()
        {
            return Ok(standard::shortest(value));
        }
        match format.as_bytes() {
            [] => standard::format(self, b'G', None),
            [letter, precision @ ..] if letter.is_ascii_alphabetic() && precision.iter().all(u8::is_ascii_digit) => {
                let precision = (!precision.is_empty()).then(|| format[1..].parse().unwrap_or(usize::MAX));
                standard::format(self, *letter, precision)
            }
            _ => Ok(custom::format(self, format)),
        }
    }
}

#[native(plain)]
fn float_text(value: f64) -> String {
    standard::shortest(value)
}

/// Formats an int, a long or a float.
#[native(plain)]
fn number_format(value: Value, format: Str) -> Result<String> {
    let number = match value.view() {
        View::Int(int) => Number::Int(int),
        View::Float(float) => Number::Float(float),
        _ => Number::Long(value.require()?),
    };
    number.format(&format.text())
}
