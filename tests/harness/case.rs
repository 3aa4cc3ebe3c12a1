//! A script, and the files beside it that say what it must do.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Failed;

use crate::compare;
use crate::support::{FOREIGN, Ran, braid, run};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// For a script that is only compiled.
    Diagnostics,
    Unoptimised,
    Optimised,
    /// Optimised, and collecting garbage at every chance.
    Stress,
    /// Optimised, for the other target, under qemu.
    Foreign,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Mode::Diagnostics => "diagnostics",
            Mode::Unoptimised => "O0",
            Mode::Optimised => "O2",
            Mode::Stress => "stress",
            Mode::Foreign => FOREIGN,
        }
    }
}

#[derive(Clone)]
pub struct Case {
    source: PathBuf,
}

impl Case {
    /// A script with no expectation beside it is a module that cases import.
    pub fn new(source: PathBuf) -> Option<Case> {
        let case = Case { source };
        ["out", "reject", "err"].iter().any(|extension| case.bytes(extension).is_some()).then_some(case)
    }

    pub fn source(&self) -> &Path {
        &self.source
    }

    pub fn modes(&self) -> &'static [Mode] {
        match self.bytes("out") {
            Some(_) if self.is_benchmark() => &[Mode::Unoptimised, Mode::Optimised, Mode::Foreign],
            Some(_) => &[Mode::Unoptimised, Mode::Optimised, Mode::Stress, Mode::Foreign],
            None => &[Mode::Diagnostics],
        }
    }

    pub fn check(&self, mode: Mode) -> Result<(), Failed> {
        let scratch = tempfile::tempdir()?;
        let executable = scratch.path().join("case");
        let built = self.build(mode, &executable);
        self.check_diagnostics(&built, mode)?;
        if mode == Mode::Diagnostics {
            return Ok(());
        }
        let ran = self.run(mode, &executable, scratch.path())?;
        let with_stderr = |failed: Failed| format!("{}\n{}", failed.message().unwrap_or_default(), ran.stderr);
        compare("the output", &self.bytes("out").unwrap_or_default(), &ran.output).map_err(with_stderr)?;
        expect_status("the program", self.text("exit").map_or(Ok(0), |status| status.trim().parse())?, &ran)?;
        self.check_snapshot("stderr", &ran.stderr, mode)
    }

    /// Builds from the script's folder, so that diagnostics show its bare name.
    fn build(&self, mode: Mode, executable: &Path) -> Ran {
        let mut command = braid();
        command.current_dir(self.folder()).arg("build").arg(self.file_name()).arg("-o").arg(executable);
        command.args(self.text("flags").unwrap_or_default().split_whitespace());
        match mode {
            Mode::Unoptimised => command.arg("-O0"),
            Mode::Foreign => command.args(["--target", FOREIGN]),
            _ => &mut command,
        };
        run(&mut command, b"")
    }

    fn check_diagnostics(&self, built: &Ran, mode: Mode) -> Result<(), Failed> {
        let rejected_line = self.text("reject");
        let shows_error = self.text("err").is_some_and(|text| text.lines().any(|line| line.starts_with("error")));
        let is_rejected = mode == Mode::Diagnostics && (rejected_line.is_some() || shows_error);
        expect_status("the compiler", i32::from(is_rejected), built)?;
        if let Some(line) = rejected_line {
            let place = format!("{}:{}:", self.file_name(), line.trim());
            if !built.stderr.contains(&place) {
                return Err(format!("no diagnostic is at {place}\n{}", built.stderr).into());
            }
        }
        if is_blessing(mode) && !built.stderr.is_empty() {
            fs::write(self.source.with_extension("err"), &built.stderr)?;
        }
        self.check_snapshot("err", &built.stderr, mode)
    }

    fn check_snapshot(&self, extension: &str, got: &str, mode: Mode) -> Result<(), Failed> {
        match self.bytes(extension) {
            Some(_) if is_blessing(mode) => Ok(fs::write(self.source.with_extension(extension), got)?),
            Some(wanted) => compare(&format!("the .{extension} snapshot"), &wanted, got.as_bytes()),
            None => Ok(()),
        }
    }

    fn run(&self, mode: Mode, executable: &Path, folder: &Path) -> Result<Ran, Failed> {
        let mut command = Command::new(executable);
        if mode == Mode::Foreign {
            command = Command::new(format!("qemu-{FOREIGN}"));
            command.arg(executable);
        }
        if mode == Mode::Stress {
            command.env("BRAID_GC_STRESS", "1");
        }
        for argument in self.text("args").unwrap_or_default().split_whitespace() {
            if self.folder().join(argument).is_file() && !argument.contains('/') {
                fs::copy(self.folder().join(argument), folder.join(argument))?;
            }
            command.arg(argument);
        }
        Ok(run(command.current_dir(folder).env("TZ", "UTC"), &self.bytes("in").unwrap_or_default()))
    }

    fn folder(&self) -> &Path {
        self.source.parent().expect("a case is in a folder")
    }

    fn file_name(&self) -> &str {
        self.source.file_name().and_then(|name| name.to_str()).expect("a case has a UTF-8 name")
    }

    fn bytes(&self, extension: &str) -> Option<Vec<u8>> {
        let owner = if self.is_benchmark() { self.source.with_file_name("small") } else { self.source.clone() };
        fs::read(owner.with_extension(extension)).ok()
    }

    /// The twins of a benchmark share the files `small.in` and `small.out`.
    fn is_benchmark(&self) -> bool {
        self.source.with_file_name("small.out").exists()
    }

    fn text(&self, extension: &str) -> Option<String> {
        self.bytes(extension).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// One mode of each case rewrites its snapshots, so that no two write at once.
fn is_blessing(mode: Mode) -> bool {
    matches!(mode, Mode::Diagnostics | Mode::Unoptimised) && std::env::var_os("BRAID_BLESS").is_some()
}

fn expect_status(who: &str, wanted: i32, ran: &Ran) -> Result<(), Failed> {
    match ran.status {
        Some(status) if status == wanted => Ok(()),
        Some(status) => Err(format!("{who} exited with {status}, not {wanted}\n{}", ran.stderr).into()),
        None => Err(format!("{who} did not exit\n{}", ran.stderr).into()),
    }
}
