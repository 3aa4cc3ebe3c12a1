//! A coverage-guided fuzzer for the front end that `BRAID_FUZZ` names, and for all that follows it down to optimised
//! MIR. `run`, beside this file, builds and starts it.

#![no_main]

#[path = "../robustness/exercise.rs"]
mod exercise;
#[path = "../robustness/mutate.rs"]
mod mutate;
#[allow(dead_code, reason = "the seeded tests use the rest")]
#[path = "../support/rng.rs"]
mod rng;

use std::path::Path;
use std::sync::LazyLock;

use braid::front::Language;
use libfuzzer_sys::{fuzz_crossover, fuzz_mutator, fuzz_target, fuzzer_mutate};
use rng::Rng;

static LANGUAGE: LazyLock<&Language> = LazyLock::new(|| {
    std::env::var("BRAID_FUZZ").ok().and_then(|name| Language::named(&name)).expect("BRAID_FUZZ names a language")
});

fuzz_target!(|data: &[u8]| {
    let path = Path::new("input").with_extension(LANGUAGE.extension);
    exercise::exercise(&LANGUAGE, &path, &String::from_utf8_lossy(data), data.len() % 2 == 0);
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    if seed % 3 == 0 {
        return fuzzer_mutate(data, size, max_size);
    }
    let text = data[..size].to_vec();
    mutate_into(&mut data[..max_size], &text, &text, seed)
});

fuzz_crossover!(|text: &[u8], donor: &[u8], out: &mut [u8], seed: u32| { mutate_into(out, text, donor, seed) });

fn mutate_into(out: &mut [u8], text: &[u8], donor: &[u8], seed: u32) -> usize {
    let changed =
        mutate::mutate(&String::from_utf8_lossy(text), &String::from_utf8_lossy(donor), &mut Rng(seed.into()));
    let size = changed.len().min(out.len());
    out[..size].copy_from_slice(&changed.as_bytes()[..size]);
    size
}
