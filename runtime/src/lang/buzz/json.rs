//! JSON's strings, numbers and words. The library handles arrays and objects.

use super::text::{parse_double, parse_int};
use super::values::describe;
use crate::prelude::*;

/// The bytes that have a short escape, and its letter.
const ESCAPES: [(u8, u8); 7] =
    [(b'"', b'"'), (b'\\', b'\\'), (b'\n', b'n'), (b'\r', b'r'), (b'\t', b't'), (8, b'b'), (12, b'f')];

/// Writes null, a bool, a number or a string. JSON has no infinities and no NaN, so those are null.
#[native(plain)]
fn json_scalar(value: Value) -> Result<Str> {
    let text = match value.view() {
        View::Str(text) => text,
        View::Float(float) if !float.is_finite() => return describe(Value::NULL),
        _ => return describe(value),
    };
    let mut json = vec![b'"'];
    for &byte in text.bytes() {
        match ESCAPES.iter().find(|escape| escape.0 == byte) {
            Some(&(_, letter)) => json.extend([b'\\', letter]),
            None if byte < b' ' => json.extend(format!("\\u{byte:04x}").bytes()),
            None => json.push(byte),
        }
    }
    json.push(b'"');
    check_length(json.len()).map(|_| Str::from_bytes(&json))
}

/// Where the string, number or word that begins at `start` ends.
#[native(plain)]
fn json_scalar_end(text: Str, start: usize) -> Long {
    let rest = text.bytes().get(start..).unwrap_or_default();
    let length = match rest {
        [b'"', inside @ ..] => {
            let mut is_escaped = false;
            let is_end = |&byte: &u8| {
                let is_plain = !is_escaped;
                is_escaped = is_plain && byte == b'\\';
                is_plain && byte == b'"'
            };
            inside.iter().position(is_end).map_or(0, |quote| quote + 2)
        }
        _ => rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count(),
    };
    Long((start + length) as i64)
}

/// Gives undefined if the text is not valid.
#[native(plain, returns = NULL | BOOL | LONG | FLOAT | STRING | UNDEFINED)]
fn json_parse_scalar(text: Str) -> Value {
    let value = match text.bytes() {
        b"null" => Some(Value::NULL),
        b"true" => Some(Value::TRUE),
        b"false" => Some(Value::FALSE),
        [b'"', inside @ .., b'"'] => unescape(inside).map(Value::from),
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
            parse_int(text).map(Value::from).or(parse_double(text).map(Value::from))
        }
        _ => None,
    };
    value.unwrap_or(Value::UNDEFINED)
}

fn unescape(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(rest.len());
    loop {
        // Neighbouring `\u` escapes are decoded together, since two may be the halves of one character.
        let mut units = Vec::new();
        while let Some(digits) = rest.strip_prefix(b"\\u") {
            let unit = digits
                .get(..4)?
                .iter()
                .try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)?))?;
            units.push(unit as u16);
            rest = &digits[4..];
        }
        bytes.extend(String::from_utf16_lossy(&units).bytes());
        let (byte, length) = match *rest {
            [] => return Some(bytes),
            [b'\\', b'/', ..] => (b'/', 2),
            [b'\\', letter, ..] => (ESCAPES.iter().find(|escape| escape.1 == letter)?.0, 2),
            [plain, ..] => (plain, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}
