//! Patterns in the style of Lua's: compiled to a list of steps, and matched by backtracking.
//!
//! Only single bytes repeat and there is no alternation, so the recursion is no deeper than the pattern is long.

use std::ops::Range;

use super::text::leading_number;
use super::{Failure, is_space};
use crate::prelude::*;

const MAX_CAPTURES: usize = 30;

#[derive(Clone, Copy, Default)]
struct ByteSet([u64; 4]);

impl ByteSet {
    fn of(has: impl Fn(u8) -> bool) -> ByteSet {
        let mut set = ByteSet::default();
        (0..=u8::MAX).filter(|&byte| has(byte)).for_each(|byte| set.insert(byte));
        set
    }

    fn single(byte: u8) -> ByteSet {
        let mut set = ByteSet::default();
        set.insert(byte);
        set
    }

    /// What `%letter` stands for. A capital negates a class, and any other byte is itself.
    fn escaped(letter: u8) -> ByteSet {
        let class: fn(&u8) -> bool = match letter.to_ascii_lowercase() {
            b'a' => u8::is_ascii_alphabetic,
            b'c' => u8::is_ascii_control,
            b'd' => u8::is_ascii_digit,
            b'l' => u8::is_ascii_lowercase,
            b'p' => u8::is_ascii_punctuation,
            b's' => |&byte| is_space(byte),
            b'u' => u8::is_ascii_uppercase,
            b'w' => u8::is_ascii_alphanumeric,
            b'x' => u8::is_ascii_hexdigit,
            _ => return ByteSet::single(letter),
        };
        ByteSet::of(|byte| class(&byte) != letter.is_ascii_uppercase())
    }

    fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    fn add(&mut self, other: ByteSet) {
        self.0.iter_mut().zip(other.0).for_each(|(word, more)| *word |= more);
    }

    #[inline]
    fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }
}

enum Step {
    One(ByteSet),
    /// As many as possible, up to a limit.
    Greedy(ByteSet, usize),
    /// As few as possible.
    Lazy(ByteSet),
    Open(usize),
    Close(usize),
    /// The text of an earlier capture.
    Again(usize),
    End,
}

#[derive(Default)]
pub struct Pattern {
    steps: Vec<Step>,
    is_anchored: bool,
    /// For each capture, whether it is `()`, which gives a position.
    positions: Vec<bool>,
}

pub enum Capture {
    Position(usize),
    Text(Range<usize>),
}

pub struct Match<'p> {
    pattern: &'p Pattern,
    pub whole: Range<usize>,
    spans: [(u32, u32); MAX_CAPTURES],
}

fn malformed(problem: &str) -> Thrown {
    raise(Failure::Regex, format_args!("the pattern {problem}"))
}

impl Pattern {
    pub fn compile(source: &[u8]) -> Result<Pattern> {
        let mut pattern = Pattern { is_anchored: source.starts_with(b"^"), ..Pattern::default() };
        let (mut rest, mut open) = (&source[usize::from(pattern.is_anchored)..], Vec::new());
        while let [first, tail @ ..] = rest {
            let step;
            (step, rest) = match (first, tail) {
                (b'$', []) => (Step::End, tail),
                (b'(', _) if pattern.positions.len() == MAX_CAPTURES => return Err(malformed("has too many captures")),
                (b'(', _) => {
                    open.push(pattern.positions.len());
                    pattern.positions.push(tail.starts_with(b")"));
                    (Step::Open(pattern.positions.len() - 1), tail)
                }
                (b')', _) => (Step::Close(open.pop().ok_or_else(|| malformed("has a `)` with no `(`"))?), tail),
                (b'%', [b'0'..=b'9', ..]) => {
                    let (number, length) = leading_number(tail);
                    let is_text =
                        |index: &usize| pattern.positions.get(*index) == Some(&false) && !open.contains(index);
                    let capture = number.checked_sub(1).filter(is_text);
                    (
                        Step::Again(capture.ok_or_else(|| malformed("refers to a capture it has not made"))?),
                        &tail[length..],
                    )
                }
                _ => match byte_set(*first, tail)? {
                    (set, [b'?', tail @ ..]) => (Step::Greedy(set, 1), tail),
                    (set, [b'*', tail @ ..]) => (Step::Greedy(set, usize::MAX), tail),
                    (set, [b'-', tail @ ..]) => (Step::Lazy(set), tail),
                    (set, [b'+', tail @ ..]) => {
                        pattern.steps.push(Step::One(set));
                        (Step::Greedy(set, usize::MAX), tail)
                    }
                    (set, tail) => (Step::One(set), tail),
                },
            };
            pattern.steps.push(step);
        }
        if open.is_empty() { Ok(pattern) } else { Err(malformed("has a `(` with no `)`")) }
    }

    /// The first match that starts at `from` or, unless the pattern is anchored, after it.
    pub fn find(&self, text: &[u8], from: usize) -> Result<Option<Match<'_>>> {
        let mut found = Match { pattern: self, whole: 0..0, spans: [(0, 0); _] };
        let first = self.steps.iter().find(|step| !matches!(step, Step::Open(_)));
        for start in from..=if self.is_anchored { from } else { text.len() } {
            if matches!(first, Some(Step::One(set)) if !text.get(start).is_some_and(|&byte| set.has(byte))) {
                continue;
            }
            if let Some(end) = found.run(&self.steps, text, start)? {
                return Ok(Some(Match { whole: start..end, ..found }));
            }
        }
        Ok(None)
    }
}

/// Reads the set of bytes that one item of a pattern matches, and gives what follows it.
fn byte_set(first: u8, tail: &[u8]) -> Result<(ByteSet, &[u8])> {
    match (first, tail) {
        (b'.', _) => Ok((ByteSet([u64::MAX; _]), tail)),
        (b'%', [letter, tail @ ..]) => Ok((ByteSet::escaped(*letter), tail)),
        (b'%', []) => Err(malformed("ends with `%`")),
        (b'[', [b'^', tail @ ..]) => bracketed(tail).map(|(set, tail)| (ByteSet(set.0.map(|word| !word)), tail)),
        (b'[', _) => bracketed(tail),
        _ => Ok((ByteSet::single(first), tail)),
    }
}

/// A `]` that comes first is a member.
fn bracketed(inside: &[u8]) -> Result<(ByteSet, &[u8])> {
    let (mut set, mut rest) = (ByteSet::default(), inside);
    loop {
        let members;
        (members, rest) = match rest {
            [b']', tail @ ..] if rest.len() < inside.len() => return Ok((set, tail)),
            [b'%', letter, tail @ ..] => (ByteSet::escaped(*letter), tail),
            [low, b'-', high, tail @ ..] if *high != b']' => (ByteSet::of(|byte| (*low..=*high).contains(&byte)), tail),
            [byte, tail @ ..] => (ByteSet::single(*byte), tail),
            [] => return Err(malformed("has a `[` with no `]`")),
        };
        set.add(members);
    }
}

impl Match<'_> {
    /// Gives where `steps` end if they match from `at`.
    fn run(&mut self, steps: &[Step], text: &[u8], mut at: usize) -> Result<Option<usize>> {
        for (index, step) in steps.iter().enumerate() {
            let has = |set: &ByteSet, at: usize| text.get(at).is_some_and(|&byte| set.has(byte));
            match step {
                Step::One(set) if has(set, at) => at += 1,
                Step::Open(capture) => self.spans[*capture].0 = at as u32,
                Step::Close(capture) => self.spans[*capture].1 = at as u32,
                Step::Again(capture) if text[at..].starts_with(&text[self.span(*capture)]) => {
                    at += self.span(*capture).len()
                }
                Step::End if at == text.len() => {}
                Step::Greedy(set, limit) => {
                    let count = text[at..].iter().take(*limit).take_while(|&&byte| set.has(byte)).count();
                    return self.run_from_any(&steps[index + 1..], text, (at..=at + count).rev());
                }
                Step::Lazy(set) => {
                    let starts = (at..).take_while(|&start| start == at || has(set, start - 1));
                    return self.run_from_any(&steps[index + 1..], text, starts);
                }
                Step::One(_) | Step::Again(_) | Step::End => return Ok(None),
            }
        }
        Ok(Some(at))
    }

    fn run_from_any(
        &mut self,
        steps: &[Step],
        text: &[u8],
        mut starts: impl Iterator<Item = usize>,
    ) -> Result<Option<usize>> {
        check_stack()?;
        starts.find_map(|start| self.run(steps, text, start).transpose()).transpose()
    }

    fn span(&self, capture: usize) -> Range<usize> {
        self.spans[capture].0 as usize..self.spans[capture].1 as usize
    }

    pub fn captures(&self) -> impl Iterator<Item = Capture> {
        self.pattern.positions.iter().enumerate().map(|(index, &is_position)| match is_position {
            true => Capture::Position(self.span(index).start),
            false => Capture::Text(self.span(index)),
        })
    }
}
