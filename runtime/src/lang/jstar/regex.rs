//! The natives behind the module `re`.

use super::Failure;
use super::numbers::with_number_text;
use super::pattern::{Capture, Pattern};
use super::text::leading_number;
use crate::prelude::*;

/// How many compiled patterns are kept.
const CACHE_SIZE: usize = 32;

#[derive(Default)]
struct Cache {
    patterns: Vec<(Box<[u8]>, Pattern)>,
    next_evicted: usize,
}

static CACHE: PerRun<Cache> = PerRun::new();

impl Cache {
    fn pattern(&mut self, source: &[u8]) -> Result<&Pattern> {
        let index = match self.patterns.iter().position(|known| *known.0 == *source) {
            Some(index) => index,
            None if self.patterns.len() < CACHE_SIZE => {
                self.patterns.push((source.into(), Pattern::compile(source)?));
                self.patterns.len() - 1
            }
            None => {
                self.next_evicted = (self.next_evicted + 1) % CACHE_SIZE;
                self.patterns[self.next_evicted] = (source.into(), Pattern::compile(source)?);
                self.next_evicted
            }
        };
        Ok(&self.patterns[index].1)
    }
}

/// Gives `(start, end, ...captures)`, or null. A negative offset counts from the end.
#[native(plain, items = STRING | INT)]
fn pattern_find(text: Str, pattern: Str, offset: f64) -> Result<Option<Tuple>> {
    let from = if offset < 0.0 { offset + text.len() as f64 } else { offset };
    if !(0.0..=text.len() as f64).contains(&from) {
        return Err(raise(Failure::Regex, "the offset is outside the text"));
    }
    CACHE.with(|cache| {
        let Some(found) = cache.pattern(pattern.bytes())?.find(text.bytes(), from as usize)? else { return Ok(None) };
        let captures = found.captures().map(|capture| match capture {
            Capture::Position(position) => position.into(),
            Capture::Text(range) => text.slice(range).into(),
        });
        let items: Vec<Value> =
            [found.whole.start.into(), found.whole.end.into()].into_iter().chain(captures).collect();
        Ok(Some(Tuple::new(&items)))
    })
}

/// Fills `%0` with the whole of a match that `pattern_find` gave, and `%1` and on with its captures.
#[native(plain)]
fn pattern_expand(template: Str, text: Str, found: Tuple) -> Result<Str> {
    let (mut expanded, mut rest) = (StrBuilder::new(), template.bytes());
    while let Some(percent) = memchr::memchr(b'%', rest) {
        expanded.push_bytes(&rest[..percent]);
        let (number, length) = leading_number(&rest[percent + 1..]);
        match (number, found.get(number.saturating_add(1))) {
            _ if length == 0 => return Err(raise(Failure::Regex, "in a substitute, `%` needs a capture's number")),
            (0, Some(end)) => expanded.push_part(text, found.items()[0].require()?..end.require()?),
            (_, Some(capture)) => match capture.cast::<Str>() {
                Some(capture) => expanded.push(capture),
                None => with_number_text(capture.require()?, |position| expanded.push_bytes(position)),
            },
            (_, None) => return Err(raise(Failure::Regex, format_args!("the pattern has no capture {number}"))),
        }
        check_length(expanded.len())?;
        rest = &rest[percent + 1 + length..];
    }
    expanded.push_bytes(rest);
    Ok(expanded.finish())
}
