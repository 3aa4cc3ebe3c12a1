//! No input makes the compiler panic or hang: damaged programs, and programs at and past the limits.

mod damaged;
mod exercise;
mod large;
mod mutate;
#[path = "../support/rng.rs"]
mod rng;
#[allow(dead_code, reason = "the other test executables use the rest")]
#[path = "../support/mod.rs"]
mod support;
