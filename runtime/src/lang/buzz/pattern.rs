//! Patterns: regular expressions over bytes. The compiler has checked that each one is valid.

use fancy_regex::{BytesMode, Regex, RegexBuilder};

use crate::prelude::*;

pub struct Pattern {
    pub source: Str,
    regex: Regex,
}

impl Foreign for Pattern {
    const KIND: Kind = Kind::foreign(0);

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.source);
    }

    fn key_hash(&self) -> Option<u64> {
        Some(self.source.hash_code().into())
    }

    fn key_equals(&self, other: &Pattern) -> bool {
        self.source == other.source
    }
}

fn failure(error: fancy_regex::Error) -> Thrown {
    raise(ErrorKind::Other, format_args!("Could not match the pattern: {error}"))
}

#[native(plain)]
fn pattern_new(source: Str) -> Result<Handle<Pattern>> {
    let regex = RegexBuilder::new(&source.text()).bytes_mode(BytesMode::Ascii).build().map_err(failure)?;
    Ok(Handle::new(Pattern { source, regex }))
}

#[native(plain)]
fn pattern_occurs(pattern: Handle<Pattern>, subject: Str) -> Result<bool> {
    pattern.regex.is_match(subject.bytes()).map_err(failure)
}

/// For each of at most `limit` matches, the start and the end of each group up to the last that took part. One before
/// that which took no part has -1 for both.
#[native(plain)]
fn pattern_matches(pattern: Handle<Pattern>, subject: Str, limit: Option<usize>) -> Result<List> {
    let matches = List::new();
    for captures in pattern.regex.captures_iter(subject.bytes()).take(limit.unwrap_or(usize::MAX)) {
        let captures = captures.map_err(failure)?;
        let count = (0..captures.len()).rfind(|&group| captures.get(group).is_some()).map_or(0, |last| last + 1);
        let bounds = |group| captures.get(group).map_or([-1, -1], |found| [found.start() as i64, found.end() as i64]);
        matches.push((0..count).flat_map(bounds).map(Value::long48).collect::<List>());
    }
    Ok(matches)
}

#[native(plain)]
fn pattern_replace(pattern: Handle<Pattern>, subject: Str, with: Str, limit: Option<usize>) -> Result<Vec<u8>> {
    let (bytes, mut replaced, mut copied) = (subject.bytes(), Vec::new(), 0);
    for found in pattern.regex.find_iter(bytes).take(limit.unwrap_or(usize::MAX)) {
        let found = found.map_err(failure)?;
        check_length(replaced.len() + with.len() + bytes.len() - copied)?;
        replaced.extend_from_slice(&bytes[copied..found.start().max(copied)]);
        replaced.extend_from_slice(with.bytes());
        copied = found.end();
    }
    replaced.extend_from_slice(&bytes[copied..]);
    Ok(replaced)
}
