//! The `blob` type: a resizable array of bytes. Its text is those bytes read as UTF-8.

use std::cell::{Ref, RefCell, RefMut};
use std::ops::Range;

use data_encoding::{BASE64, HEXUPPER_PERMISSIVE};

use super::error::bad_format;
use crate::prelude::*;

pub struct Blob(RefCell<Vec<u8>>);

impl Foreign for Blob {
    const KIND: Kind = Kind::foreign(5);

    fn extra_size(&self) -> usize {
        self.0.borrow().capacity()
    }
}

impl Blob {
    pub fn holding(bytes: Vec<u8>) -> Handle<Blob> {
        Handle::new(Blob(RefCell::new(bytes)))
    }

    pub fn bytes(&self) -> Ref<'_, Vec<u8>> {
        self.0.borrow()
    }

    pub fn bytes_mut(&self) -> RefMut<'_, Vec<u8>> {
        self.0.borrow_mut()
    }

    pub fn range(&self, start: usize, end: usize) -> Result<Range<usize>> {
        let length = self.bytes().len();
        if start > end || end > length {
            return Err(raise(ErrorKind::Range, format!("{start}..{end} is outside a blob of {length} bytes")));
        }
        Ok(start..end)
    }
}

/// An empty vector with room for `length` bytes, or an error that the script can catch.
pub fn room_for(length: usize) -> Result<Vec<u8>> {
    check_length(length)?;
    let mut bytes = Vec::new();
    match bytes.try_reserve_exact(length) {
        Ok(()) => Ok(bytes),
        Err(_) => Err(raise(ErrorKind::Overflow, format!("there is no room for a blob of {length} bytes"))),
    }
}

#[native(plain)]
fn blob_from_text(text: Str) -> Handle<Blob> {
    Blob::holding(text.text().into_owned().into_bytes())
}

/// One byte for each code unit, as in a literal.
#[native(plain)]
fn blob_from_units(text: Str) -> Handle<Blob> {
    Blob::holding(text.iter().map(|unit| unit as u8).collect())
}

#[native(plain)]
fn blob_from_hex(text: Str) -> Result<Handle<Blob>> {
    let bytes = HEXUPPER_PERMISSIVE.decode(text.text().as_bytes());
    bytes.map(Blob::holding).map_err(|_| bad_format(text, "hexadecimal string"))
}

#[native(plain)]
fn blob_from_base64(text: Str) -> Result<Handle<Blob>> {
    let digits: Vec<u8> = text.text().bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    BASE64.decode(&digits).map(Blob::holding).map_err(|_| bad_format(text, "base-64 string"))
}

#[native(plain)]
fn blob_text(blob: Handle<Blob>) -> Str {
    Str::decode(&blob.bytes())
}

#[native(plain)]
fn blob_to_hex(blob: Handle<Blob>) -> Result<String> {
    let length = blob.bytes().len();
    check_length(length * 2)?;
    Ok(HEXUPPER_PERMISSIVE.encode(&blob.bytes()))
}

#[native(plain)]
fn blob_to_base64(blob: Handle<Blob>) -> Result<String> {
    let length = blob.bytes().len();
    check_length(BASE64.encode_len(length))?;
    Ok(BASE64.encode(&blob.bytes()))
}

#[native(plain)]
fn blob_length(blob: Handle<Blob>) -> usize {
    blob.bytes().len()
}

#[native(plain)]
fn blob_at(blob: Handle<Blob>, index: usize) -> Result<i32> {
    let range = blob.range(index, index + 1)?;
    Ok(blob.bytes()[range.start].into())
}

/// Stores the low byte of `value` throughout the range.
#[native(plain)]
fn blob_fill(blob: Handle<Blob>, start: usize, end: usize, value: i32) -> Result<()> {
    let range = blob.range(start, end)?;
    blob.bytes_mut()[range].fill(value as u8);
    Ok(())
}

#[native(plain)]
fn blob_slice(blob: Handle<Blob>, start: usize, end: usize) -> Result<Handle<Blob>> {
    let range = blob.range(start, end)?;
    Ok(Blob::holding(blob.bytes()[range].to_vec()))
}

/// Replaces a range with the bytes of `source`, which may be the same blob.
#[native(plain)]
fn blob_splice(blob: Handle<Blob>, start: usize, end: usize, source: Handle<Blob>) -> Result<()> {
    let range = blob.range(start, end)?;
    let inserted = source.bytes().clone();
    let kept = blob.bytes().len() - range.len();
    check_length(kept + inserted.len())?;
    blob.grew_by(inserted.len().saturating_sub(range.len()));
    blob.bytes_mut().splice(range, inserted);
    Ok(())
}

#[native(plain)]
fn blob_resize(blob: Handle<Blob>, length: usize) -> Result<()> {
    let mut resized = room_for(length)?;
    resized.extend(blob.bytes().iter().take(length));
    resized.resize(length, 0);
    blob.grew_by(length);
    blob.0.replace(resized);
    Ok(())
}

#[native(plain)]
fn blob_zeroed(length: usize) -> Result<Handle<Blob>> {
    let mut bytes = room_for(length)?;
    bytes.resize(length, 0);
    Ok(Blob::holding(bytes))
}

#[native(plain)]
fn blob_repeat(blob: Handle<Blob>, count: usize) -> Result<Handle<Blob>> {
    let length = blob.bytes().len().saturating_mul(count);
    let mut bytes = room_for(length)?;
    bytes.extend(blob.bytes().iter().cycle().take(length));
    Ok(Blob::holding(bytes))
}

/// Applies `+`, `&`, `|` or `^`; for the last three, the shorter blob counts as padded with zeros.
#[native(plain)]
fn blob_operate(symbol: Str, left: Handle<Blob>, right: Handle<Blob>) -> Result<Handle<Blob>> {
    let combine: fn(u8, u8) -> u8 = match symbol.at(0) as u8 {
        b'&' => |a, b| a & b,
        b'|' => |a, b| a | b,
        b'^' => |a, b| a ^ b,
        _ => {
            let length = left.bytes().len() + right.bytes().len();
            let mut bytes = room_for(length)?;
            bytes.extend(left.bytes().iter().chain(right.bytes().iter()));
            return Ok(Blob::holding(bytes));
        }
    };
    let (left, right) = (left.bytes(), right.bytes());
    let at = |bytes: &[u8], index| bytes.get(index).copied().unwrap_or(0);
    let indexes = 0..left.len().max(right.len());
    Ok(Blob::holding(indexes.map(|index| combine(at(&left, index), at(&right, index))).collect()))
}

#[native(plain)]
fn blob_compare(left: Handle<Blob>, right: Handle<Blob>) -> i32 {
    left.bytes().cmp(&right.bytes()) as i32
}

/// The first, or else the last, index in the range of the low byte of `value`; or -1.
#[native(plain)]
fn blob_find(blob: Handle<Blob>, start: usize, end: usize, value: i32, last: bool) -> Result<i32> {
    let range = blob.range(start, end)?;
    let bytes = &blob.bytes()[range];
    let found = if last { memchr::memrchr(value as u8, bytes) } else { memchr::memchr(value as u8, bytes) };
    Ok(found.map_or(-1, |index| (start + index) as i32))
}
