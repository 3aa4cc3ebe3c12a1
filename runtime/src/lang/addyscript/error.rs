//! The failures that have a .NET name but no `ErrorKind`, and where an exception was thrown.

use crate::prelude::*;

/// The library's `_error_name` gives each of these numbers its exception's name.
#[derive(Clone, Copy)]
pub enum Failure {
    FileNotFound,
    DirectoryNotFound,
    UnauthorizedAccess,
    EndOfStream,
    RegexParse,
    RegexMatchTimeout,
}

impl Failure {
    pub fn raise(self, message: impl AsRef<str>) -> Thrown {
        raise(ErrorKind::FIRST_OWN + self as i32, message.as_ref())
    }
}

pub fn bad_format(text: impl std::fmt::Display, wanted: &str) -> Thrown {
    raise(ErrorKind::Format, format!("'{text}' is not a valid {wanted}"))
}

/// The files in which something has been thrown. A location holds an index into them, so a throw allocates nothing.
static FILES: PerRun<Vec<&'static str>> = PerRun::new();

/// Where the innermost script code is running: the line, and above bit 32 the file's index plus one. 0 is nowhere.
#[native(plain)]
fn script_location() -> Long {
    let Some(frame) = caller() else { return Long(0) };
    let index = FILES.with(|files| {
        files.iter().position(|&file| std::ptr::eq(file, frame.file)).unwrap_or_else(|| {
            files.push(frame.file);
            files.len() - 1
        })
    });
    Long((index as i64 + 1) << 32 | i64::from(frame.line))
}

#[native(plain)]
fn location_line(location: i64) -> i32 {
    location as i32
}

#[native(plain)]
fn location_file(location: usize) -> Str {
    let index = (location >> 32).checked_sub(1);
    Str::new(FILES.with(|files| index.and_then(|index| files.get(index).copied())).unwrap_or(""))
}
