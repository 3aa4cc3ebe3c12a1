//! Expands a grammar at random, keeping track of the names in scope and of how long the program will run.

use std::collections::BTreeMap;

use crate::grammar::{Grammar, Rule, Step, Template};
use crate::program::{Node, Piece, Program};
use crate::rng::Rng;

/// The most templates that a run of one program evaluates, roughly.
const MOST_WORK: usize = 30_000;
/// From this depth on, a family's rules take only their shallow templates. The chance of that grows on the way down.
const DEEPEST: usize = 4;

pub fn program(grammar: &Grammar, seed: u64) -> Program {
    let mut generator = Generator {
        grammar,
        rng: Rng(seed),
        seed,
        program: Program::default(),
        entries: Vec::new(),
        scopes: Vec::new(),
        depths: BTreeMap::new(),
        name_count: 0,
        rounds: 1,
        work: 0,
    };
    let root = generator.expand("program").expect("the rule `program` cannot fail");
    generator.program.roots.push(root);
    generator.program
}

struct Generator<'a> {
    grammar: &'a Grammar,
    rng: Rng,
    seed: u64,
    program: Program,
    entries: Vec<Entry>,
    /// For each open scope, the count of entries and the rounds outside it.
    scopes: Vec<(usize, usize)>,
    depths: BTreeMap<&'static str, usize>,
    name_count: usize,
    /// How often the code being written can run.
    rounds: usize,
    work: usize,
}

struct Entry {
    pool: &'static str,
    /// `None` hides the pool's earlier entries.
    name: Option<String>,
    cost: usize,
}

/// One template, while it is filled in.
struct Filling {
    pieces: Vec<Piece>,
    names: BTreeMap<&'static str, String>,
    work_before: usize,
}

impl Generator<'_> {
    fn expand(&mut self, name: &'static str) -> Option<usize> {
        let grammar = self.grammar;
        let rule = grammar.rules.get(name).unwrap_or_else(|| panic!("there is no rule `{name}`"));
        let depth = self.depths.get(rule.family).copied().unwrap_or(0);
        self.depths.insert(rule.family, depth + 1);
        let pieces = self.try_templates(rule, depth);
        self.depths.insert(rule.family, depth);
        self.program.nodes.push(Node { rule: name, simplest: rule.simplest, pieces: pieces? });
        Some(self.program.nodes.len() - 1)
    }

    fn try_templates(&mut self, rule: &Rule, depth: usize) -> Option<Vec<Piece>> {
        let wants_shallow = self.rng.below(DEEPEST) < depth || self.work > MOST_WORK;
        let only_shallow = wants_shallow && rule.templates.iter().any(|template| template.is_shallow);
        let mut untried = Vec::from_iter(rule.templates.iter().filter(|template| template.is_shallow || !only_shallow));
        while !untried.is_empty() {
            let mut lot = self.rng.below(untried.iter().map(|template| template.weight).sum());
            let drawn = untried
                .iter()
                .position(|template| lot.checked_sub(template.weight).map(|rest| lot = rest).is_none())?;
            let before = (self.entries.len(), self.scopes.len(), self.rounds, self.work);
            if let Some(pieces) = self.fill(untried.remove(drawn)) {
                return Some(pieces);
            }
            self.entries.truncate(before.0);
            self.scopes.truncate(before.1);
            (self.rounds, self.work) = (before.2, before.3);
        }
        None
    }

    fn fill(&mut self, template: &Template) -> Option<Vec<Piece>> {
        let mut filling = Filling { pieces: Vec::new(), names: BTreeMap::new(), work_before: self.work };
        self.work += self.rounds;
        for step in &template.steps {
            let text = match step {
                Step::Text(text) => text.to_string(),
                Step::Directive(name, words) => self.obey(name, words, &mut filling)?,
            };
            filling.pieces.push(Piece::Text(text));
        }
        Some(filling.pieces)
    }

    /// Gives the text that the directive stands for.
    fn obey(&mut self, directive: &'static str, words: &[&'static str], filling: &mut Filling) -> Option<String> {
        match (directive, words) {
            ("use", &[pool]) => return self.pick(pool),
            ("range", &[low, high]) => return Some(self.between(low, high).to_string()),
            ("either", _) => return Some(self.rng.pick(words).to_string()),
            (slot, []) if slot.parse::<u8>().is_ok() => return Some(self.name(slot, filling)),
            ("pick", &[slot, pool]) => drop(filling.names.insert(slot, self.pick(pool)?)),
            ("name", &[slot, word]) => drop(filling.names.insert(slot, word.into())),
            ("need", &[pool]) => drop(self.pick(pool)?),
            ("allow", pools) => self.enter(pools, Some(String::new()), 0),
            ("hide", pools) => self.enter(pools, None, 0),
            ("add" | "define", [slot, pools @ ..]) => {
                let cost = if directive == "add" { 0 } else { (self.work - filling.work_before) / self.rounds };
                let name = self.name(slot, filling);
                self.enter(pools, Some(name), cost);
            }
            ("{", []) => self.scopes.push((self.entries.len(), self.rounds)),
            ("}", []) => {
                let (count, rounds) = self.scopes.pop().expect("a scope is open");
                self.entries.truncate(count);
                self.rounds = rounds;
            }
            ("times", &[count]) => {
                self.rounds *= count.parse::<usize>().ok()?;
                // The body must have room for a few statements.
                (self.work + 40 * self.rounds <= MOST_WORK).then_some(())?;
            }
            ("some", &[rule, low, high]) => {
                for index in 0..self.between(low, high) {
                    filling.pieces.extend((index > 0).then(|| Piece::Text("\n".into())));
                    filling.pieces.push(Piece::Node(self.expand(rule)?));
                }
            }
            (rule, _) => filling.pieces.push(Piece::Node(self.expand(rule)?)),
        }
        Some(String::new())
    }

    fn between(&mut self, low: &str, high: &str) -> i64 {
        let [low, high] = [low, high].map(|bound| bound.parse::<i64>().expect("a bound is a number"));
        low + self.rng.below((high - low + 1) as usize) as i64
    }

    /// Names hold the seed, so that the programs of one batch share none.
    fn name(&mut self, slot: &'static str, filling: &mut Filling) -> String {
        let fresh = || {
            self.name_count += 1;
            format!("v{}_{}", self.name_count, self.seed)
        };
        filling.names.entry(slot).or_insert_with(fresh).clone()
    }

    fn enter(&mut self, pools: &[&'static str], name: Option<String>, cost: usize) {
        self.entries.extend(pools.iter().map(|&pool| Entry { pool, name: name.clone(), cost }));
    }

    /// Favours the newest names, which are the most local.
    fn pick(&mut self, pool: &str) -> Option<String> {
        let in_pool = self.entries.iter().rev().filter(|entry| entry.pool == pool);
        let visible = in_pool.map_while(|entry| Some((entry.name.as_ref()?, entry.cost * self.rounds)));
        let affordable = Vec::from_iter(visible.filter(|&(_, work)| work == 0 || self.work + work <= MOST_WORK));
        let count = (!affordable.is_empty()).then_some(affordable.len())?;
        let (name, work) = affordable[self.rng.below(count).min(self.rng.below(count))];
        self.work += work;
        Some(name.clone())
    }
}
