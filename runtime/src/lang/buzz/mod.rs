//! Buzz's natives.
//!
//! One that asks the system for something gives the number of its error as an `INT`, a kind that no `int` has.

mod bytes;
mod crypto;
mod file;
mod json;
mod pattern;
mod system;
mod text;
mod values;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::prelude::*;

fn outcome(result: std::io::Result<impl Into<Value>>) -> Value {
    result.map_or_else(|error| Value::int(error.raw_os_error().unwrap_or(libc::EINVAL)), Into::into)
}

fn os_text<'a>(text: Str) -> &'a OsStr {
    OsStr::from_bytes(text.bytes())
}
