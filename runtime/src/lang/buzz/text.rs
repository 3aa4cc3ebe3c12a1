//! The methods of strings, and numbers from text.

use braid_abi::value::{LONG_MAX, LONG_MIN};
use data_encoding::{BASE64, Encoding, HEXLOWER, HEXLOWER_PERMISSIVE};

use crate::prelude::*;

#[native(plain)]
fn print_line(text: Str) {
    io::write_out(text.bytes());
    io::write_out(b"\n");
}

#[native(plain)]
fn upper(text: Str) -> Vec<u8> {
    text.bytes().to_ascii_uppercase()
}

#[native(plain)]
fn lower(text: Str) -> Vec<u8> {
    text.bytes().to_ascii_lowercase()
}

#[native(plain)]
fn trim(text: Str) -> Str {
    let is_kept = |byte: &u8| !matches!(byte, b' ' | b'\t' | b'\r' | b'\n');
    let start = text.bytes().iter().position(is_kept).unwrap_or(0);
    text.slice(start..text.bytes().iter().rposition(is_kept).map_or(0, |last| last + 1))
}

#[native(plain)]
fn nth_line(lines: Str, position: usize) -> Str {
    Str::from_bytes(lines.bytes().split(|&byte| byte == b'\n').nth(position).unwrap_or_default())
}

fn encode(encoding: &Encoding, text: Str) -> Result<String> {
    check_length(encoding.encode_len(text.len()))?;
    Ok(encoding.encode(text.bytes()))
}

#[native(plain)]
fn encode_base64(text: Str) -> Result<String> {
    encode(&BASE64, text)
}

#[native(plain)]
fn decode_base64(text: Str) -> Result<Vec<u8>> {
    BASE64
        .decode(text.bytes())
        .map_err(|error| raise(ErrorKind::Format, format_args!("Could not decode base64: {error}")))
}

#[native(plain)]
fn encode_hex(text: Str) -> Result<String> {
    encode(&HEXLOWER, text)
}

#[native(plain)]
fn decode_hex(text: Str) -> Result<Vec<u8>> {
    let decoded = HEXLOWER_PERMISSIVE.decode(text.bytes());
    decoded.map_err(|error| raise(ErrorKind::Format, format_args!("Could not decode hexadecimal: {error}")))
}

/// Null unless the text is UTF-8.
#[native(plain)]
fn utf8_length(text: Str) -> Option<Long> {
    str::from_utf8(text.bytes()).ok().map(|text| Long(text.chars().count() as i64))
}

#[native(plain, items = STRING)]
fn utf8_codepoints(text: Str) -> List {
    let characters = str::from_utf8(text.bytes()).unwrap_or_default().char_indices();
    characters.map(|(start, character)| text.slice(start..start + character.len_utf8())).collect()
}

/// The text of a number without the `_` that may stand between its digits.
fn digits(text: Str) -> Option<String> {
    let text = str::from_utf8(text.bytes()).ok()?;
    let is_misplaced = text.trim_start_matches(['+', '-']).starts_with('_') || text.ends_with('_');
    (!is_misplaced).then(|| text.replace('_', ""))
}

#[native(plain)]
pub fn parse_int(text: Str) -> Option<Long> {
    digits(text)?.parse().ok().filter(|number| (LONG_MIN..=LONG_MAX).contains(number)).map(Long)
}

#[native(plain)]
pub fn parse_double(text: Str) -> Option<f64> {
    digits(text)?.parse().ok()
}
