//! The storage of a `Buffer`, and numbers as bytes.

use std::cell::RefCell;

use super::values::UserData;
use crate::prelude::*;

pub struct Bytes(RefCell<Vec<u8>>);

impl Foreign for Bytes {
    const KIND: Kind = Kind::foreign(1);
    const EXPECTED: &str = "a buffer";

    fn extra_size(&self) -> usize {
        self.0.borrow().capacity()
    }
}

fn out_of_bounds() -> Thrown {
    raise(ErrorKind::Range, "Out of bound buffer access")
}

#[native(plain)]
fn bytes_new(length: usize) -> Result<Handle<Bytes>> {
    Ok(Handle::new(Bytes(vec![0; check_length(length)?].into())))
}

#[native(plain)]
fn bytes_length(bytes: Handle<Bytes>) -> Long {
    Long(bytes.0.borrow().len() as i64)
}

#[native(plain)]
fn bytes_clear(bytes: Handle<Bytes>) {
    bytes.0.borrow_mut().clear();
}

#[native(plain)]
fn bytes_append(bytes: Handle<Bytes>, text: Str) -> Result<()> {
    check_length(bytes.0.borrow().len() + text.len())?;
    bytes.0.borrow_mut().extend_from_slice(text.bytes());
    bytes.grew_by(text.len());
    Ok(())
}

#[native(plain)]
fn bytes_slice(bytes: Handle<Bytes>, start: usize, end: usize) -> Result<Str> {
    bytes.0.borrow().get(start..end).map(Str::from_bytes).ok_or_else(out_of_bounds)
}

#[native(plain)]
fn bytes_at(bytes: Handle<Bytes>, index: usize) -> Result<Long> {
    bytes.0.borrow().get(index).map(|&byte| Long(byte.into())).ok_or_else(out_of_bounds)
}

#[native(plain)]
fn bytes_set(bytes: Handle<Bytes>, index: usize, byte: i32) -> Result<()> {
    bytes.0.borrow_mut().get_mut(index).map(|place| *place = byte as u8).ok_or_else(out_of_bounds)
}

/// The little-endian bytes of an int, a double or user data.
#[native(plain)]
fn pack(value: Value) -> Result<Str> {
    Ok(match value.view() {
        View::Long(long) => Str::from_bytes(&long.to_le_bytes()[..6]),
        View::Float(float) => Str::from_bytes(&float.to_le_bytes()),
        _ => Str::from_bytes(&value.require::<Handle<UserData>>()?.0.to_le_bytes()),
    })
}

fn unpack(bytes: Str) -> u64 {
    bytes.bytes().iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

#[native(plain)]
fn unpack_int(bytes: Str) -> Long {
    Long(unpack(bytes) as i64)
}

#[native(plain)]
fn unpack_double(bytes: Str) -> f64 {
    f64::from_bits(unpack(bytes))
}

#[native(plain)]
fn unpack_user_data(bytes: Str) -> Handle<UserData> {
    Handle::new(UserData(unpack(bytes)))
}
