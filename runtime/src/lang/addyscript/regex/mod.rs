//! Regular expressions in .NET's syntax, optionally written `/body/flags`, run by `fancy-regex`.

mod replacement;
mod translate;

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use fancy_regex::{Regex, RegexBuilder};

use self::replacement::Replacement;
use self::translate::{Group, translate};
use super::error::Failure;
use crate::prelude::*;

/// Patterns that a script builds in a loop must not pile up.
const MAX_CACHED: usize = 256;
const MAX_BACKTRACKING: usize = 100_000_000;

/// `$` also matches before a last newline, which takes a look-ahead and with it the slower engine. So a pattern is
/// compiled separately for subjects that end in a newline: they use the second map.
static CACHE: PerRun<[HashMap<String, Rc<Pattern>>; 2]> = PerRun::new();

struct Pattern {
    regex: Regex,
    /// In the order of .NET's numbers, from 1.
    groups: Vec<Group>,
}

/// Where a match and each of the engine's groups are; the groups are left out unless they were asked for.
struct Match {
    whole: Range<usize>,
    captures: Vec<Option<Range<usize>>>,
}

impl Match {
    fn group(&self, group: &Group) -> Option<Range<usize>> {
        group.captures.iter().rev().find_map(|&index| self.captures[index].clone())
    }
}

impl Pattern {
    fn for_subject(source: Str, subject: &str) -> Result<Rc<Pattern>> {
        let (source, last_newline) = (source.text(), subject.ends_with('\n'));
        if let Some(known) = CACHE.with(|cache| cache[usize::from(last_newline)].get(&*source).cloned()) {
            return Ok(known);
        }
        let pattern = Pattern::compile(&source, last_newline).map_err(|reason| {
            Failure::RegexParse.raise(format!("'{source}' is not a valid regular expression: {reason}"))
        })?;
        let pattern = Rc::new(pattern);
        CACHE.with(|cache| {
            let cache = &mut cache[usize::from(last_newline)];
            if cache.len() == MAX_CACHED {
                cache.clear();
            }
            cache.insert(source.into_owned(), Rc::clone(&pattern));
        });
        Ok(pattern)
    }

    fn compile(source: &str, last_newline: bool) -> std::result::Result<Pattern, String> {
        let (translated, groups) = translate(source, last_newline)?;
        let regex = RegexBuilder::new(&translated).backtrack_limit(MAX_BACKTRACKING).build();
        Ok(Pattern { regex: regex.map_err(|error| error.to_string())?, groups })
    }

    fn find(&self, subject: &str, start: usize, with_groups: bool) -> Result<Option<Match>> {
        if !with_groups || self.groups.is_empty() {
            let found = self.regex.find_from_pos(subject, start).map_err(gave_up)?;
            return Ok(found.map(|found| Match { whole: found.range(), captures: Vec::new() }));
        }
        let Some(found) = self.regex.captures_from_pos(subject, start).map_err(gave_up)? else { return Ok(None) };
        let captures: Vec<_> = found.iter().map(|capture| capture.map(|capture| capture.range())).collect();
        Ok(captures[0].clone().map(|whole| Match { whole, captures }))
    }

    /// Visits each match with the text between it and the one before, and gives the text after the last. As in .NET,
    /// an empty match may come straight after another match.
    fn scan<'a>(
        &self,
        subject: &'a str,
        with_groups: bool,
        mut visit: impl FnMut(&'a str, &Match) -> Result<()>,
    ) -> Result<&'a str> {
        let (mut previous_end, mut start) = (0, 0);
        while start <= subject.len()
            && let Some(found) = self.find(subject, start, with_groups)?
        {
            visit(&subject[previous_end..found.whole.start], &found)?;
            previous_end = found.whole.end;
            let next_width = || subject[previous_end..].chars().next().map_or(1, char::len_utf8);
            start = previous_end + if found.whole.is_empty() { next_width() } else { 0 };
        }
        Ok(&subject[previous_end..])
    }
}

fn gave_up(error: fancy_regex::Error) -> Thrown {
    Failure::RegexMatchTimeout.raise(format!("the regular expression gave up: {error}"))
}

/// Whether the pattern matches only its own text, so that a plain search can stand in for the engine.
#[native(plain)]
fn pattern_is_plain(pattern: Str) -> bool {
    let is_special = |unit: u16| u8::try_from(unit).is_ok_and(|byte| br"\^$.|?*+()[{".contains(&byte));
    !pattern.is_empty() && pattern.at(0) != u16::from(b'/') && !pattern.iter().any(is_special)
}

#[native(plain)]
fn regex_matches(subject: Str, pattern: Str) -> Result<bool> {
    let subject = subject.text();
    Pattern::for_subject(pattern, &subject)?.regex.is_match(&*subject).map_err(gave_up)
}

/// The text of the groups named `g1`, `g2` and so on in the first match, or null.
#[native(plain, items = STRING)]
fn regex_groups(subject: Str, pattern: Str) -> Result<Option<List>> {
    let subject = subject.text();
    let pattern = Pattern::for_subject(pattern, &subject)?;
    let Some(found) = pattern.find(&subject, 0, true)? else { return Ok(None) };
    let groups = (1..).map_while(|number| Group::find(&pattern.groups, &format!("g{number}")));
    Ok(Some(groups.map(|group| Value::from(Str::new(&subject[found.group(group).unwrap_or(0..0)]))).collect()))
}

/// The text that the groups capture is kept, between the pieces.
#[native(plain, items = STRING)]
fn regex_split(subject: Str, pattern: Str) -> Result<Tuple> {
    let subject = subject.text();
    let pattern = Pattern::for_subject(pattern, &subject)?;
    let mut pieces: Vec<Value> = Vec::new();
    let last = pattern.scan(&subject, true, |piece, found| {
        let captured = pattern.groups.iter().filter_map(|group| found.group(group)).map(|range| &subject[range]);
        pieces.extend([piece].into_iter().chain(captured).map(|text| Value::from(Str::new(text))));
        Ok(())
    })?;
    pieces.push(Str::new(last).into());
    Ok(Tuple::new(&pieces))
}

#[native(plain)]
fn regex_replace(subject: Str, pattern: Str, replacement: Str) -> Result<String> {
    let (subject, replacement) = (subject.text(), replacement.text());
    let pattern = Pattern::for_subject(pattern, &subject)?;
    let replacement = Replacement::parse(&replacement, &pattern.groups);
    let mut text = String::with_capacity(subject.len());
    let last = pattern.scan(&subject, replacement.uses_groups(), |piece, found| {
        text.push_str(piece);
        replacement.write(&mut text, &subject, found)
    })?;
    Ok(text + last)
}

/// As `regex_replace` for a plain pattern, without linking the engine.
#[native(plain)]
fn plain_replace(subject: Str, pattern: Str, replacement: Str) -> Result<String> {
    let (subject, pattern, replacement) = (subject.text(), pattern.text(), replacement.text());
    let replacement = Replacement::parse(&replacement, &[]);
    let (mut text, mut previous_end) = (String::with_capacity(subject.len()), 0);
    for (start, _) in subject.match_indices(&*pattern) {
        text.push_str(&subject[previous_end..start]);
        previous_end = start + pattern.len();
        replacement.write(&mut text, &subject, &Match { whole: start..previous_end, captures: Vec::new() })?;
    }
    Ok(text + &subject[previous_end..])
}
