//! Builds the runtime for each target, and embeds it in the compiler with that target's C library.

#[path = "../src/link/archive.rs"]
mod archive;
mod c_library;
mod embed;
mod natives;
mod prune;
mod runtime;

use std::path::PathBuf;

const ARCHITECTURES: [&str; 2] = ["x86_64", "aarch64"];

fn main() {
    let out_dir = PathBuf::from(cargo_variable("OUT_DIR"));
    let workspace = PathBuf::from(cargo_variable("CARGO_MANIFEST_DIR")).join("..");
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-changed=../runtime");
    println!("cargo::rerun-if-changed=../Cargo.toml");

    natives::generate(&workspace.join("runtime/src"), &out_dir);

    let builder = runtime::Builder::new(workspace, &out_dir);
    let mut embedded = embed::Embedded::new(&out_dir);
    for architecture in ARCHITECTURES {
        match builder.build(architecture) {
            Ok(files) => embedded.add(architecture, files),
            Err(reason) => embedded.add_missing(architecture, &reason),
        }
    }
    embedded.finish();
}

fn cargo_variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("cargo did not set {name}"))
}

/// An environment variable by which the user steers the build.
fn setting(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// What a command prints, if it succeeds.
fn answer(command: &mut std::process::Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
