//! Reading, comparing and searching strings.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use braid_abi::program::Encoding;
use memchr::memmem;

use super::{List, Str, StrBuilder, Units};
use crate::boundary::program;
use crate::error::{Result, check_length};

impl Str {
    /// Panics if `index` is not within the string.
    #[inline]
    pub fn at(self, index: usize) -> u16 {
        match self.units() {
            Units::Narrow(units) => units[index].into(),
            Units::Wide(units) => units[index],
        }
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = u16> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |index| self.at(index))
    }

    /// The string as Rust text, with U+FFFD for what is not valid in the program's encoding.
    pub fn text<'a>(self) -> Cow<'a, str> {
        match self.units() {
            Units::Narrow(units) if self.is_utf8() => String::from_utf8_lossy(units),
            Units::Narrow(units) => units.iter().map(|&unit| char::from(unit)).collect(),
            Units::Wide(units) => String::from_utf16_lossy(units).into(),
        }
    }

    /// The string as it is written outside the program: unchanged where strings are bytes, and otherwise as UTF-8.
    pub fn encode<'a>(self) -> Cow<'a, [u8]> {
        if self.is_utf8() { self.bytes().into() } else { self.text().into_owned().into_bytes().into() }
    }

    fn is_utf8(self) -> bool {
        !self.is_wide() && (program().encoding == Encoding::Bytes || self.bytes().is_ascii())
    }

    /// Whether `needle` is found at `index`.
    pub fn matches_at(self, needle: Str, index: usize) -> bool {
        let range = index..index.saturating_add(needle.len());
        match (self.units(), needle.units()) {
            (Units::Narrow(units), Units::Narrow(needle)) => units.get(range) == Some(needle),
            (Units::Narrow(_), Units::Wide(_)) => false,
            (Units::Wide(units), _) => units.get(range).is_some_and(|part| part.iter().copied().eq(needle.iter())),
        }
    }

    /// The first index, from `from` up, at which `needle` is found.
    #[inline]
    pub fn find(self, needle: Str, from: usize) -> Option<usize> {
        let last = self.len().checked_sub(needle.len()).filter(|&last| from <= last)?;
        let offset = match (self.units(), needle.units()) {
            (Units::Narrow(units), Units::Narrow(&[unit])) => find_byte(unit, &units[from..]),
            (Units::Narrow(units), Units::Narrow(needle)) => memmem::find(&units[from..], needle),
            (Units::Narrow(_), Units::Wide(_)) => None,
            (Units::Wide(_), _) => (from..=last).position(|index| self.matches_at(needle, index)),
        };
        Some(from + offset?)
    }

    /// The last index, from `from` down, at which `needle` is found.
    pub fn rfind(self, needle: Str, from: usize) -> Option<usize> {
        let last = self.len().checked_sub(needle.len())?.min(from);
        match (self.units(), needle.units()) {
            (Units::Narrow(units), Units::Narrow(needle)) => memmem::rfind(&units[..last + needle.len()], needle),
            _ => (0..=last).rfind(|&index| self.matches_at(needle, index)),
        }
    }

    /// The parts between the `separator`s, empty ones too. An empty separator gives each unit by itself.
    pub fn split(self, separator: Str) -> List {
        if separator.is_empty() {
            return self.iter().map(Str::unit).collect();
        }
        let parts = List::with_capacity(4);
        let mut start = 0;
        while let Some(end) = self.find(separator, start) {
            parts.push(self.slice(start..end));
            start = end + separator.len();
        }
        parts.push(self.slice(start..self.len()));
        parts
    }

    /// Replaces every `old`. An empty one is found nowhere.
    pub fn replace(self, old: Str, new: Str) -> Result<Str> {
        let (mut result, mut start) = (StrBuilder::new(), 0);
        while let Some(end) = self.find(old, start).filter(|_| !old.is_empty()) {
            check_length(result.len() + end - start + new.len())?;
            result.push_part(self, start..end);
            result.push(new);
            start = end + old.len();
        }
        if start == 0 {
            return Ok(self);
        }
        result.push_part(self, start..self.len());
        Ok(result.finish())
    }
}

/// Most searches end within a few bytes, before a vector loop would have paid for its call.
#[inline(always)]
fn find_byte(byte: u8, bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let Some((first, rest)) = bytes.split_first_chunk() else { return bytes.iter().position(|&other| other == byte) };
    let differences = u64::from_le_bytes(*first) ^ (ONES * u64::from(byte));
    match differences.wrapping_sub(ONES) & !differences & (ONES << 7) {
        0 => memchr::memchr(byte, rest).map(|offset| offset + first.len()),
        zeros => Some(zeros.trailing_zeros() as usize / 8),
    }
}

impl Eq for Str {}

impl Ord for Str {
    fn cmp(&self, other: &Str) -> Ordering {
        match (self.units(), other.units()) {
            (Units::Narrow(a), Units::Narrow(b)) => a.cmp(b),
            _ => self.iter().cmp(other.iter()),
        }
    }
}

impl PartialOrd for Str {
    fn partial_cmp(&self, other: &Str) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.text())
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}", self.text())
    }
}
