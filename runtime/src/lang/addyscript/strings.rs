//! The string operations that follow .NET's rules and need no regular expression.

use std::fmt::Write;

use crate::prelude::*;

/// Maps one character at a time and never changes the length, so `ß` has no upper case.
fn map_case<Mapped: ExactSizeIterator<Item = char>>(text: Str, map: impl Fn(char) -> Mapped) -> Str {
    let mut mapped = StrBuilder::new();
    for decoded in char::decode_utf16(text.iter()) {
        match decoded {
            Ok(symbol) => {
                let mut symbols = map(symbol);
                mapped.push_char(symbols.next().filter(|_| symbols.len() == 0).unwrap_or(symbol));
            }
            Err(error) => mapped.push_unit(error.unpaired_surrogate()),
        }
    }
    mapped.finish()
}

#[native(plain)]
fn string_upper(text: Str) -> Str {
    match text.units() {
        Units::Narrow(bytes) if bytes.is_ascii() => Str::from_bytes(&bytes.to_ascii_uppercase()),
        _ => map_case(text, char::to_uppercase),
    }
}

#[native(plain)]
fn string_lower(text: Str) -> Str {
    match text.units() {
        Units::Narrow(bytes) if bytes.is_ascii() => Str::from_bytes(&bytes.to_ascii_lowercase()),
        _ => map_case(text, char::to_lowercase),
    }
}

fn is_space(unit: u16) -> bool {
    char::from_u32(unit.into()).is_some_and(char::is_whitespace)
}

/// Without any `unwanted` characters, removes white space.
#[native(plain)]
fn string_trim(text: Str, unwanted: Str, at_start: bool, at_end: bool) -> Str {
    let is_unwanted = |index: usize| match text.at(index) {
        unit if unwanted.is_empty() => is_space(unit),
        unit => unwanted.iter().any(|other| other == unit),
    };
    let (mut start, mut end) = (0, text.len());
    while at_start && start < end && is_unwanted(start) {
        start += 1;
    }
    while at_end && start < end && is_unwanted(end - 1) {
        end -= 1;
    }
    text.slice(start..end)
}

#[native(plain, items = STRING)]
fn split_plain(text: Str, separator: Str) -> Tuple {
    let (mut pieces, mut start) = (Vec::with_capacity(16), 0);
    while let Some(end) = text.find(separator, start).filter(|_| !separator.is_empty()) {
        pieces.push(text.slice(start..end).into());
        start = end + separator.len();
    }
    pieces.push(text.slice(start..text.len()).into());
    Tuple::new(&pieces)
}

/// Splits as the regular expression `\s+` does.
#[native(plain, items = STRING)]
fn string_words(text: Str) -> Tuple {
    let (mut words, mut start) = (Vec::new(), 0);
    for (index, unit) in text.iter().enumerate() {
        if is_space(unit) {
            if index > start || index == 0 {
                words.push(text.slice(start..index).into());
            }
            start = index + 1;
        }
    }
    words.push(text.slice(start..text.len()).into());
    Tuple::new(&words)
}

/// The text as it would be written in a string literal, which is what the format `x` gives.
#[native(plain)]
fn string_escaped(text: Str) -> String {
    let mut escaped = String::new();
    for unit in text.iter() {
        let _ = match u8::try_from(unit) {
            Ok(byte @ (b'\\' | b'\'' | b'"')) => write!(escaped, "\\{}", byte as char),
            Ok(byte @ 7..=13) => write!(escaped, "\\{}", b"abtnvfr"[usize::from(byte) - 7] as char),
            Ok(byte @ b' '..=b'~') => escaped.write_char(byte.into()),
            Ok(byte) => write!(escaped, "\\x{byte:02x}"),
            Err(_) => write!(escaped, "\\u{unit:04x}"),
        };
    }
    escaped
}
