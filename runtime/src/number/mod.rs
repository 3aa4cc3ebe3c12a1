//! Arithmetic under each `NumberModel`, and the text of numbers.

mod arithmetic;
mod format;
#[cfg(test)]
mod tests;

pub use arithmetic::{MAX_BITS, arithmetic, check_bits, compare, order};
pub use braid_abi::number::{Arithmetic, Comparison};
pub use format::{Digits, decimal, general, integer_text, rounded_digits, shortest_digits};
