//! Generates random programs that always end, and requires the same output from -O0, -O2 and the other target.
//! `docs/testing.md` says how to choose the seeds.

mod compare;
mod generate;
mod grammar;
mod program;
#[path = "../support/rng.rs"]
mod rng;
#[allow(dead_code, reason = "the other test executables use the rest")]
#[path = "../support/mod.rs"]
mod support;

use std::ops::Range;
use std::path::Path;

use compare::{Fault, Subject};
use grammar::Grammar;
use program::Program;

/// Once this many programs have failed, more of them would most likely show the same faults.
const MOST_FAULTS: usize = 3;

#[test]
#[cfg(feature = "addyscript")]
fn addyscript() {
    check("add", include_str!("addyscript.grammar"), 0..60);
}

#[test]
#[cfg(feature = "jstar")]
fn jstar() {
    check("jsr", include_str!("jstar.grammar"), 0..40);
}

#[test]
#[cfg(feature = "buzz")]
fn buzz() {
    check("buzz", include_str!("buzz.grammar"), 0..20);
}

fn check(extension: &'static str, grammar: &'static str, usual_seeds: Range<u64>) {
    let grammar = Grammar::parse(grammar);
    let subject = Subject::new(extension, grammar.frame);
    let seeds = Vec::from_iter(rng::seeds(usual_seeds));
    let batch_size = std::env::var("BRAID_BATCH").map_or(1, |size| size.parse().expect("BRAID_BATCH is a number"));
    let mut reports = Vec::new();
    for batch in seeds.chunks(batch_size) {
        let program = Program::joined(batch.iter().map(|&seed| generate::program(&grammar, seed)));
        if let Some(fault) = subject.find_fault(&program.text()) {
            reports.push(report(&subject, batch[0], program, &fault));
        }
        if reports.len() == MOST_FAULTS {
            break;
        }
    }
    assert!(reports.is_empty(), "{}", reports.join("\n"));
}

/// Reduces a program that fails. That takes hundreds of builds, so the smallest so far is always on disk.
fn report(subject: &Subject, seed: u64, mut program: Program, fault: &Fault) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seed{seed}.{}", subject.extension));
    let save = |text: &str| std::fs::write(&path, subject.source(text)).unwrap();
    let report = format!("{}: {fault}", path.display());
    eprintln!("{report}");
    save(&program.text());
    program.reduce(|text| subject.still_has(fault, text).then(|| save(text)).is_some());
    report
}
