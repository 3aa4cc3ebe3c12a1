//! Decodes text files and splits them into lines, as .NET's `StreamReader` does.

use std::borrow::Cow;

use crate::prelude::*;

/// A byte-order mark selects UTF-8, UTF-16 or UTF-32; without one the text is UTF-8. Bad sequences become U+FFFD.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => decode_utf32(rest, u32::from_le_bytes).into(),
        [0, 0, 0xfe, 0xff, rest @ ..] => decode_utf32(rest, u32::from_be_bytes).into(),
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, u16::from_le_bytes).into(),
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, u16::from_be_bytes).into(),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, rest) = bytes.as_chunks();
    collect_lossy(char::decode_utf16(units.iter().copied().map(unit)).map(|decoded| decoded.ok()), rest)
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, rest) = bytes.as_chunks();
    collect_lossy(units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect_lossy(symbols: impl Iterator<Item = Option<char>>, left_over: &[u8]) -> String {
    let truncated = (!left_over.is_empty()).then_some(None);
    symbols.chain(truncated).map(|symbol| symbol.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// A line ends at LF, CR or CRLF, and the last needs no end.
pub fn lines(mut rest: &str) -> List {
    let lines = List::new();
    while !rest.is_empty() {
        let (line, after) = rest.split_at(memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len()));
        lines.push(Str::new(line));
        rest = after.strip_prefix("\r\n").or(after.get(1..)).unwrap_or("");
    }
    lines
}
