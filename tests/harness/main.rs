//! Compiles and runs every program under `tests/cases` and `samples`, and every example in the docs.
//! `docs/testing.md` describes their files.

mod case;
mod page;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use case::{Case, Mode};
use libtest_mimic::{Arguments, Failed, Trial};

/// The extension of each language that the compiler was built with.
const EXTENSIONS: &[&str] = &[
    #[cfg(feature = "addyscript")]
    "add",
    #[cfg(feature = "jstar")]
    "jsr",
    #[cfg(feature = "buzz")]
    "buzz",
    #[cfg(feature = "tutara")]
    "ttr",
    #[cfg(feature = "expr")]
    "expr",
];

fn main() -> ExitCode {
    let root = support::repository();
    let name = |path: &Path| path.strip_prefix(&root).unwrap().display().to_string();
    let foreign = support::has_foreign_target();
    let mut trials = Vec::new();

    let scripts = ["tests/cases", "samples"].into_iter().flat_map(|folder| files(&root.join(folder), EXTENSIONS));
    for case in scripts.filter_map(Case::new) {
        for &mode in case.modes() {
            let (name, case) = (format!("{}::{}", name(case.source()), mode.name()), case.clone());
            trials
                .push(Trial::test(name, move || case.check(mode)).with_ignored_flag(mode == Mode::Foreign && !foreign));
        }
    }
    for path in files(&root.join("docs"), &["md"]).into_iter().chain([root.join("README.md")]) {
        trials.push(Trial::test(name(&path), move || page::check(&path, foreign)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// The files anywhere under `folder` that have one of the extensions, in order.
fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    let is_wanted = |path: &PathBuf| extensions.iter().any(|wanted| path.extension() == Some(wanted.as_ref()));
    let expand = |path: PathBuf| if path.is_dir() { files(&path, extensions) } else { vec![path] };
    entries.into_iter().flat_map(expand).filter(is_wanted).collect()
}

/// Fails with the first line on which two texts differ.
fn compare(what: &str, wanted: &[u8], got: &[u8]) -> Result<(), Failed> {
    let lines = |text: &[u8]| -> Vec<Vec<u8>> { text.split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect() };
    let (wanted, got) = (lines(wanted), lines(got));
    let Some(line) = (0..wanted.len().max(got.len())).find(|&line| wanted.get(line) != got.get(line)) else {
        return Ok(());
    };
    let show = |lines: &[Vec<u8>]| lines.get(line).map_or("(the end)".to_owned(), |it| it.escape_ascii().to_string());
    Err(format!("{what} differs at line {}\nwanted: {}\n   got: {}", line + 1, show(&wanted), show(&got)).into())
}
