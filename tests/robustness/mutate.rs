//! Damages a program by tokens and lines, which gets further into a compiler than damage by bytes.

use crate::rng::Rng;

const AWKWARD: &[&str] = &[
    "0",
    "-1",
    "2147483648",
    "99999999999999999999999",
    "1e999",
    "0x",
    "'",
    "\"",
    "`",
    "\\",
    "${",
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    "<",
    "//",
    "/*",
    "..",
    "\n",
    "\0",
    "é",
    "𝒳",
    "\u{201c}",
    "\u{a0}",
    "_",
    "__x",
    "this",
    "super",
    "null",
    "break",
    "continue",
    "return",
    "yield",
];

/// Makes one change to `text`, which may take a part of `donor`.
pub fn mutate(text: &str, donor: &str, rng: &mut Rng) -> String {
    let split = if rng.below(3) == 0 { lines } else { tokens };
    let (mut parts, own, spare) = (split(text), split(text), split(donor));
    let start = rng.below(parts.len());
    let end = parts.len().min(start + 1 + rng.below(4) * rng.below(2));
    let awkward = *rng.pick(AWKWARD);
    match rng.below(12) {
        0 | 1 => drop(parts.drain(start..end)),
        2 => parts.truncate(start),
        3 => parts.swap(start, rng.below(own.len())),
        4 => parts.insert(start, awkward),
        5 => parts[start] = awkward,
        6 => drop(parts.splice(start..start, run(&own, rng))),
        7 => drop(parts.splice(start..start, run(&spare, rng))),
        8 => drop(parts.splice(start..end, run(&spare, rng))),
        // A part of the same sort often keeps the syntax right, and so reaches the later stages.
        _ => {
            let source = if rng.below(3) == 0 { &spare } else { &own };
            let alike = Vec::from_iter(source.iter().copied().filter(|part| sort(part) == sort(own[start])));
            parts[start] = if alike.is_empty() { "" } else { alike[rng.below(alike.len())] };
        }
    }
    parts.concat()
}

fn run<'a>(parts: &[&'a str], rng: &mut Rng) -> Vec<&'a str> {
    parts.iter().skip(rng.below(parts.len())).take(1 + rng.below(6)).copied().collect()
}

fn sort(part: &str) -> (bool, bool) {
    (part.starts_with(char::is_alphabetic), part.starts_with(char::is_numeric))
}

fn lines(text: &str) -> Vec<&str> {
    text.split_inclusive('\n').chain([""]).collect()
}

/// Words and single other characters, each with the spaces after it.
fn tokens(text: &str) -> Vec<&str> {
    let is_word_part = |character: char| character == '_' || character.is_alphanumeric();
    let mut starts = vec![0];
    for ((_, before), (offset, next)) in text.char_indices().zip(text.char_indices().skip(1)) {
        if next != ' ' && !(is_word_part(before) && is_word_part(next)) {
            starts.push(offset);
        }
    }
    starts.push(text.len());
    starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
}
