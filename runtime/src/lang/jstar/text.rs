//! Printing, joining and searching strings.

use super::is_space;
use super::numbers::with_number_text;
use crate::prelude::*;

/// Gives `action` the text of a string or number.
#[inline]
fn with_text(value: Value, action: impl FnOnce(&[u8])) -> Result<()> {
    match value.cast::<Str>() {
        Some(text) => action(text.bytes()),
        None => with_number_text(value.require()?, action),
    }
    Ok(())
}

/// Prints a string or number, and then one byte.
#[native(plain)]
fn print_value(value: Value, ending: i32) -> Result<()> {
    with_text(value, io::write_out)?;
    io::write_out(&[ending as u8]);
    Ok(())
}

/// Joins strings and numbers.
#[native(plain)]
fn join_values(values: Sequence, separator: Str) -> Result<Str> {
    if values.iter().all(|value| value.is(Kinds::STRING)) {
        return values.join(separator);
    }
    let mut joined = StrBuilder::new();
    for (index, value) in values.iter().enumerate() {
        if index > 0 {
            joined.push(separator);
        }
        with_text(value, |text| joined.push_bytes(text))?;
        check_length(joined.len())?;
    }
    Ok(joined.finish())
}

/// Splits a format into its text and the numbers of its `{N}`s.
#[native(plain, items = STRING | INT)]
fn format_pieces(format: Str) -> List {
    let (bytes, pieces, mut copied) = (format.bytes(), List::new(), 0);
    for open in memchr::memchr_iter(b'{', bytes) {
        let (number, length) = leading_number(&bytes[open + 1..]);
        if length > 0 && bytes.get(open + 1 + length) == Some(&b'}') {
            pieces.push(format.slice(copied..open));
            pieces.push(number);
            copied = open + length + 2;
        }
    }
    pieces.push(format.slice(copied..bytes.len()));
    pieces
}

/// The value and the count of the digits that `bytes` starts with.
pub(super) fn leading_number(bytes: &[u8]) -> (usize, usize) {
    let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold((0, 0), |(number, length): (usize, usize), digit| {
        (number.saturating_mul(10).saturating_add((digit - b'0').into()), length + 1)
    })
}

/// Removes the space at the end, and if asked at the start.
#[native(plain)]
fn trim(text: Str, both_ends: bool) -> Str {
    let bytes = text.bytes();
    let end = bytes.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1);
    let start = bytes[..end].iter().take_while(|&&byte| both_ends && is_space(byte)).count();
    text.slice(start..end)
}

#[native(plain)]
fn escape(text: Str) -> Result<Vec<u8>> {
    const SPECIAL: &[u8] = b"\0\x07\x08\x0c\n\r\t\x0b\\\"";
    const LETTERS: &[u8] = b"0abfnrtv\\\"";
    let mut escaped = Vec::with_capacity(text.len());
    for &byte in text.bytes() {
        match SPECIAL.iter().position(|&special| special == byte) {
            Some(index) => escaped.extend([b'\\', LETTERS[index]]),
            None => escaped.push(byte),
        }
    }
    check_length(escaped.len()).map(|_| escaped)
}

/// The index of the first or last `needle` that lies wholly within the range, or -1.
#[native(plain)]
fn find_between(text: Str, needle: Str, start: usize, stop: usize, backwards: bool) -> i32 {
    let within = text.bytes().get(start..stop).unwrap_or_default();
    let found = match backwards {
        true => memchr::memmem::rfind(within, needle.bytes()),
        false => memchr::memmem::find(within, needle.bytes()),
    };
    found.map_or(-1, |offset| (start + offset) as i32)
}

/// Whether the text can name a member of an `Enum`.
#[native(plain)]
fn is_identifier(text: Str) -> bool {
    let bytes = text.bytes();
    bytes.first().is_some_and(u8::is_ascii_alphabetic)
        && bytes.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
