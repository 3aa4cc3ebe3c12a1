//! Running the compiler and its programs, for both test executables.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

pub const BRAID: &str = env!("CARGO_BIN_EXE_braid");

/// The architecture that is not this machine's.
pub const FOREIGN: &str = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };

/// Only tells a hang from a slow machine.
const PATIENCE: Duration = Duration::from_secs(180);
/// Stops a program that prints for ever before it fills the disk.
const MAX_OUTPUT: u64 = 1 << 26;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the compiler is inside the workspace").to_owned()
}

/// The compiler, with its verifiers on.
pub fn braid() -> Command {
    let mut command = Command::new(BRAID);
    command.env("BRAID_VERIFY", "1");
    command
}

/// Whether to test the other target. A release build must have it, and a debug build may.
pub fn has_foreign_target() -> bool {
    let is_built_in = |line: &str| line.starts_with(FOREIGN) && !line.contains("not available");
    !cfg!(debug_assertions) || run(braid().arg("targets"), b"").stdout().lines().any(is_built_in)
}

pub struct Ran {
    /// `None` after a signal or a hang.
    pub status: Option<i32>,
    pub output: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    pub fn stdout(&self) -> String {
        String::from_utf8_lossy(&self.output).into_owned()
    }
}

pub fn run(command: &mut Command, input: &[u8]) -> Ran {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let start = Instant::now();
    let (status, remark) = loop {
        match child.try_wait().unwrap() {
            Some(status) if status.code().is_some() => break (status.code(), String::new()),
            Some(status) => break (None, format!("[{status}]")),
            None if start.elapsed() > PATIENCE || stdout.metadata().unwrap().len() > MAX_OUTPUT => {
                child.kill().and_then(|()| child.wait()).unwrap();
                break (None, format!("[stopped after {:?}]", start.elapsed()));
            }
            None => std::thread::sleep(Duration::from_millis(1) + start.elapsed() / 16),
        }
    };
    Ran { status, output: contents(stdout), stderr: String::from_utf8_lossy(&contents(stderr)).into_owned() + &remark }
}

fn contents(mut file: File) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    bytes
}
