//! The natives that all languages share.

mod classes;
mod code;
mod fibers;
mod lists;
mod maps;
mod strings;
mod system;

use std::ops::Range;

use crate::prelude::*;

fn check_range(start: usize, end: usize, length: usize) -> Result<Range<usize>> {
    if start <= end && end <= length {
        Ok(start..end)
    } else {
        Err(raise(ErrorKind::Range, format_args!("the range {start} to {end} is not within a length of {length}")))
    }
}

/// An index, or -1.
fn found(index: Option<usize>) -> i32 {
    index.map_or(-1, |index| index as i32)
}
