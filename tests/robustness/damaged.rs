//! Seeded property tests: a damaged case is either compiled or refused with diagnostics in their right places.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use braid::driver::with_large_stack;
use braid::front::{LANGUAGES, Language};

use crate::exercise::exercise;
use crate::mutate::mutate;
use crate::rng::{Rng, seeds};
use crate::support::repository;

/// Only tells a hang from a slow machine.
const PATIENCE: Duration = Duration::from_secs(120);

fn cases(language: &Language) -> Vec<(PathBuf, String)> {
    let entries = |folder: PathBuf| folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let paths = entries(repository().join("tests/cases").join(language.name)).flat_map(entries);
    let mut paths = Vec::from_iter(paths.filter(|path| path.extension() == Some(language.extension.as_ref())));
    paths.sort();
    paths.into_iter().filter_map(|path| Some((path.clone(), std::fs::read_to_string(path).ok()?))).collect()
}

#[test]
fn damaged_cases_are_compiled_or_refused() {
    for language in LANGUAGES {
        let cases = cases(language);
        let mut correct_count = 0;
        for seed in seeds(0..400) {
            let rng = &mut Rng(seed);
            let (path, original) = rng.pick(&cases);
            let text = (0..=rng.below(2)).fold(original.clone(), |text, _| mutate(&text, &rng.pick(&cases).1, rng));
            let Ok(is_correct) = watch(language, path.clone(), text.clone(), seed % 2 == 0) else {
                let saved =
                    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("damaged{seed}.{}", language.extension));
                std::fs::write(&saved, text).unwrap();
                panic!("the compiler panicked or hung on {}", saved.display());
            };
            correct_count += usize::from(is_correct);
        }
        assert!(correct_count > 0, "no damaged {} case got past the front end", language.title);
    }
}

fn watch(
    language: &'static Language,
    path: PathBuf,
    text: String,
    optimise: bool,
) -> Result<bool, mpsc::RecvTimeoutError> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(with_large_stack(|| exercise(language, &path, &text, optimise))));
    receiver.recv_timeout(PATIENCE)
}
