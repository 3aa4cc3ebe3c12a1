//! Uses the `braid` command as people do, from a scratch folder.

mod debugging;
mod diagnostics;
mod folder;
mod languages;
mod linking;
mod output;
mod process;
mod running;
mod sources;
#[path = "../support/mod.rs"]
mod support;
mod usage;
