//! Building a string piece by piece.

use std::fmt;
use std::ops::Range;

use braid_abi::layout::MAX_LENGTH;
use braid_abi::program::Encoding;

use super::{Str, Units};
use crate::boundary::program;
use crate::error::out_of_memory;

/// Collects code units outside the heap, a byte each until one needs more.
#[derive(Default, Clone)]
pub struct StrBuilder {
    narrow: Vec<u8>,
    /// Once this is not empty it holds all the units.
    wide: Vec<u16>,
}

impl StrBuilder {
    pub fn new() -> StrBuilder {
        StrBuilder::default()
    }

    pub fn len(&self) -> usize {
        self.narrow.len() + self.wide.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn truncate(&mut self, length: usize) {
        self.narrow.truncate(length);
        self.wide.truncate(length);
    }

    pub fn push(&mut self, string: Str) {
        self.push_part(string, 0..string.len());
    }

    pub fn push_part(&mut self, string: Str, range: Range<usize>) {
        match string.units() {
            Units::Narrow(units) => self.push_bytes(&units[range]),
            Units::Wide(units) => self.push_units(&units[range]),
        }
    }

    /// One unit for each byte.
    pub fn push_bytes(&mut self, bytes: &[u8]) {
        self.check_room(bytes.len());
        if self.wide.is_empty() {
            self.narrow.extend_from_slice(bytes);
        } else {
            self.wide.extend(bytes.iter().map(|&byte| u16::from(byte)));
        }
    }

    pub fn push_units(&mut self, units: &[u16]) {
        self.check_room(units.len());
        self.wide.extend(std::mem::take(&mut self.narrow).into_iter().map(u16::from));
        self.wide.extend_from_slice(units);
    }

    pub fn push_unit(&mut self, unit: u16) {
        match u8::try_from(unit) {
            Ok(byte) => self.push_bytes(&[byte]),
            Err(_) => self.push_units(&[unit]),
        }
    }

    /// Adds `text` in the program's encoding.
    pub fn push_str(&mut self, text: &str) {
        if program().encoding == Encoding::Bytes || text.is_ascii() {
            self.push_bytes(text.as_bytes());
        } else {
            text.encode_utf16().for_each(|unit| self.push_unit(unit));
        }
    }

    pub fn push_char(&mut self, character: char) {
        self.push_str(character.encode_utf8(&mut [0; 4]));
    }

    /// The string so far.
    pub fn finish(&self) -> Str {
        if self.wide.is_empty() { Str::from_bytes(&self.narrow) } else { Str::from_utf16(&self.wide) }
    }

    fn check_room(&self, added: usize) {
        if (self.len() + added) as u64 > MAX_LENGTH {
            out_of_memory();
        }
    }
}

impl fmt::Write for StrBuilder {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text);
        Ok(())
    }
}
