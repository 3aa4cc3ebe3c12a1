//! Reads a grammar of random programs.
//!
//! A grammar opens with the frame of a source file, in which `@programs` stands for the programs. Then come rules:
//!
//! ```text
//! [int] expression | 1      the name; optionally a family, and what the reducer may put in the rule's place
//!   5! @use(int)            a weight and a template; `!` marks one that deep nesting falls back on
//!   2  (@int + @int)        further lines of a template are indented to the same column
//! ```
//!
//! Names live in pools, which follow the scopes. A template fails, and another is tried, if it needs a name that is not
//! there or would make the program run for too long.
//!
//! | in a template | meaning |
//! | --- | --- |
//! | `@rule`, `@some(rule low high)` | an expansion of the rule; that many, on lines of their own |
//! | `@1` to `@9` | a name, new unless `@pick` or `@name(1 word)` has chosen it |
//! | `@use(pool)`, `@pick(1 pool)` | writes a name from the pool; makes `@1` stand for one |
//! | `@add(1 pool...)` | puts the name in the pools |
//! | `@define(1 pool...)` | likewise, and each use of the name costs what the template has cost so far |
//! | `@allow(pool...)`, `@need(pool)`, `@hide(pool...)` | a pool as a flag: set it, require it, and empty it |
//! | `@{`, `@}` | a scope |
//! | `@times(n)` | the rest of the scope runs up to `n` times |
//! | `@range(low high)`, `@either(word...)` | a number; one of the words |

use std::collections::BTreeMap;

const TEMPLATE_COLUMN: usize = 5;

pub struct Grammar {
    pub frame: &'static str,
    pub rules: BTreeMap<&'static str, Rule>,
}

pub struct Rule {
    /// The rules of a family count their nesting together.
    pub family: &'static str,
    pub simplest: Option<&'static str>,
    pub templates: Vec<Template>,
}

pub struct Template {
    pub weight: usize,
    pub is_shallow: bool,
    pub steps: Vec<Step>,
}

pub enum Step {
    Text(&'static str),
    /// What follows an `@`, and the words in its parentheses.
    Directive(&'static str, Vec<&'static str>),
}

impl Grammar {
    pub fn parse(text: &'static str) -> Grammar {
        let mut parts = text.split("\n[");
        Grammar { frame: parts.next().unwrap_or_default(), rules: parts.map(rule).collect() }
    }
}

fn rule(text: &'static str) -> (&'static str, Rule) {
    let mut lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let (name, heading) = lines.next().and_then(|line| line.split_once(']')).expect("a rule starts with [name]");
    let (family, simplest) =
        heading.split_once('|').map_or((heading, None), |(left, right)| (left, Some(right.trim())));
    let mut templates: Vec<Template> = Vec::new();
    for line in lines {
        let (margin, body) = line.split_at(TEMPLATE_COLUMN.min(line.len()));
        match (margin.trim(), templates.last_mut()) {
            ("", Some(template)) => template.steps.extend([Step::Text("\n")].into_iter().chain(steps(body))),
            (margin, _) => templates.push(Template {
                weight: margin.trim_end_matches('!').parse().unwrap_or_else(|_| panic!("no weight in: {line}")),
                is_shallow: margin.ends_with('!'),
                steps: steps(body),
            }),
        }
    }
    (name, Rule { family: family.trim(), simplest, templates })
}

fn steps(line: &'static str) -> Vec<Step> {
    const WITH_WORDS: &[&str] =
        &["some", "use", "pick", "name", "add", "define", "allow", "need", "hide", "times", "range", "either"];
    let mut parts = line.split('@');
    let mut steps = Vec::from_iter(parts.next().map(Step::Text));
    for part in parts {
        let length = part.find(|next: char| next != '_' && !next.is_ascii_lowercase()).unwrap_or(part.len());
        let (name, rest) = part.split_at(length.max(1));
        let words = rest.strip_prefix('(').filter(|_| WITH_WORDS.contains(&name)).and_then(|rest| rest.split_once(')'));
        let (words, rest) = words.unwrap_or(("", rest));
        steps.extend([Step::Directive(name, words.split_whitespace().collect()), Step::Text(rest)]);
    }
    steps
}
