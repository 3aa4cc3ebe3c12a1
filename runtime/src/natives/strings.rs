//! Strings. Indices count code units.

use super::{check_range, found};
use crate::prelude::*;

#[native(plain)]
fn string_concat(a: Str, b: Str) -> Result<Str> {
    a.concat(b)
}

#[native(plain)]
fn string_slice(text: Str, start: usize, end: usize) -> Result<Str> {
    check_range(start, end, text.len()).map(|range| text.slice(range))
}

/// -1, 0 or 1, by code units.
#[native(plain)]
fn string_compare(a: Str, b: Str) -> i32 {
    a.cmp(&b) as i32
}

#[native(plain)]
fn string_find(text: Str, needle: Str, from: usize) -> i32 {
    found(text.find(needle, from))
}

/// `from` is the last index at which the needle may start.
#[native(plain)]
fn string_rfind(text: Str, needle: Str, from: usize) -> i32 {
    found(text.rfind(needle, from))
}

#[native(plain)]
fn string_matches_at(text: Str, needle: Str, index: i64) -> bool {
    usize::try_from(index).is_ok_and(|index| text.matches_at(needle, index))
}

#[native(plain)]
fn string_repeat(text: Str, count: usize) -> Result<Str> {
    text.repeat(count)
}

#[native(plain)]
fn string_replace(text: Str, old: Str, new: Str) -> Result<Str> {
    text.replace(old, new)
}

#[native(plain, items = STRING)]
fn string_split(text: Str, separator: Str) -> List {
    text.split(separator)
}

#[native(plain)]
fn string_join(parts: Sequence, separator: Str) -> Result<Str> {
    parts.join(separator)
}

/// It is not negative.
#[native(plain)]
fn string_hash(text: Str) -> i32 {
    text.hash_code() as i32 & i32::MAX
}

#[native(plain)]
fn int_to_string(integer: Value) -> Result<Str> {
    number::integer_text(integer)
}
