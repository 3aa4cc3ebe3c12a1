//! Longs that need more than 48 bits.
//!
//! The digits are in the object itself, so it needs no finaliser, and code that only converts or compares one does not
//! link the big-number library.

use std::slice;

use braid_abi::layout::Header;
use braid_abi::{Kind, Kinds};
use dashu_int::{IBig, Sign, UBig};

use super::{FromValue, Value};
use crate::heap;

handle! {
    Big(BigObject), Kinds::BIG, "a long"
}

/// The words of the magnitude follow, lowest first. The last is not 0.
#[repr(C)]
pub struct BigObject {
    header: Header,
    length: u32,
    negative: u32,
}

impl Big {
    /// A `LONG` or a `BIG`, as its size requires.
    pub fn wide(value: i128) -> Value {
        let magnitude = value.unsigned_abs();
        let words = [magnitude as u64, (magnitude >> 64) as u64];
        Big::from_words(value < 0, &words[..if words[1] == 0 { 1 } else { 2 }])
    }

    #[inline]
    fn from_words(negative: bool, words: &[u64]) -> Value {
        match *words {
            [] => return Value::long48(0),
            [word] if word < (1 << 47) + u64::from(negative) => {
                return Value::long48(if negative { -(word as i64) } else { word as i64 });
            }
            _ => {}
        }
        let object = heap::allocate::<BigObject>(Kind::BIG.0.into(), size_of::<BigObject>() + size_of_val(words));
        // SAFETY: the object is new, and has room for the words.
        unsafe {
            ((*object).length, (*object).negative) = (words.len() as u32, negative.into());
            object.add(1).cast::<u64>().copy_from_nonoverlapping(words.as_ptr(), words.len());
            Big::at_address(object as usize).into()
        }
    }

    pub fn is_negative(self) -> bool {
        // SAFETY: a handle points to an object.
        unsafe { self.0.as_ref() }.negative != 0
    }

    /// The magnitude, lowest word first.
    pub fn words<'a>(self) -> &'a [u64] {
        // SAFETY: the words follow the object, and never change.
        unsafe { slice::from_raw_parts(self.0.as_ptr().add(1).cast(), self.0.as_ref().length as usize) }
    }

    /// Bytes that are the same for equal numbers.
    pub(super) fn as_bytes<'a>(self) -> &'a [u8] {
        let size = size_of::<BigObject>() - size_of::<Header>() + size_of_val(self.words());
        // SAFETY: all that follows the header is initialised, and never changes.
        unsafe { slice::from_raw_parts(self.0.as_ptr().cast::<Header>().add(1).cast(), size) }
    }

    #[inline]
    pub fn to_i128(self) -> Option<i128> {
        let magnitude = match *self.words() {
            [low] => i128::from(low),
            [low, high] => i128::try_from(u128::from(high) << 64 | u128::from(low)).ok()?,
            _ => return None,
        };
        Some(if self.is_negative() { -magnitude } else { magnitude })
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        let magnitude = match self.words() {
            [rest @ .., low, high] => {
                // The lowest bit stands for all the words left out, which is enough to round correctly.
                let top = u128::from(*high) << 64 | u128::from(*low) | u128::from(rest.iter().any(|&word| word != 0));
                rest.iter().take(f64::MAX_EXP as usize / 64).fold(top as f64, |float, _| float * (1u128 << 64) as f64)
            }
            words => words[0] as f64,
        };
        if self.is_negative() { -magnitude } else { magnitude }
    }

    pub fn to_ibig(self) -> IBig {
        IBig::from_parts(
            if self.is_negative() { Sign::Negative } else { Sign::Positive },
            UBig::from_words(self.words()),
        )
    }
}

impl From<&IBig> for Value {
    fn from(integer: &IBig) -> Value {
        let (sign, words) = integer.as_sign_words();
        Big::from_words(sign == Sign::Negative, words)
    }
}

impl From<IBig> for Value {
    fn from(integer: IBig) -> Value {
        Value::from(&integer)
    }
}

impl FromValue for IBig {
    const EXPECTED: &str = "an integer";

    fn from_value(value: Value) -> Option<IBig> {
        value.as_long().map(IBig::from).or_else(|| value.cast().map(Big::to_ibig))
    }
}
