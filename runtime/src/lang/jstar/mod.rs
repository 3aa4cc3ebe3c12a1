//! The natives of J*'s library. Its strings are bytes, and its numbers are ints or floats.

mod numbers;
mod objects;
mod pattern;
mod process;
mod regex;
mod stream;
mod text;

use crate::error::ErrorNumber;
use crate::prelude::*;

/// The errors that have a class of their own in J*. The library's `runtimeError` knows these numbers.
#[derive(Clone, Copy)]
enum Failure {
    FileNotFound,
    Regex,
}

impl ErrorNumber for Failure {
    fn number(self) -> i32 {
        ErrorKind::FIRST_OWN + self as i32
    }
}

/// C's `isspace`, which unlike Rust's includes the vertical tab.
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}
