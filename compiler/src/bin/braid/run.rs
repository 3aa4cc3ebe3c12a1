//! The commands that compile and then run: `run` and `test`.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use braid::driver;
use braid::link::{ScratchFile, Target};
use braid::source::{Diagnostic, describe};

use crate::arguments::{Run, Test};
use crate::build::{Script, code_options};
use crate::report::{Exit, Outcome, Reporter};

pub fn run(arguments: &Run, reporter: &Reporter) -> Outcome {
    let options = code_options(&arguments.code, reporter)?;
    let script = Script::new(&arguments.file, &arguments.source, reporter)?;
    let mut program = Program::build(&script, &arguments.file, &options, reporter)?;
    program.command.args(&arguments.arguments);
    // In place of this process, the program gets its signals, and its memory is given back.
    let status = if program.file.is_in_memory() { Err(program.command.exec()) } else { program.command.status() };
    outcome(status, &arguments.file, reporter)
}

pub fn test(arguments: &Test, reporter: &Reporter) -> Outcome {
    let options = code_options(&arguments.code, reporter)?;
    let several = arguments.files.len() > 1;
    let test_one = |file: &PathBuf| {
        let mut script = Script::new(file, &arguments.source, reporter)?;
        if !script.language.has_tests() {
            let error = Diagnostic::general(format!("{} has no `test` blocks", script.language.title));
            return Err(reporter.usage_error(error.hint(format!("use `braid run {}`", file.display()))));
        }
        script.options.run_tests = true;
        if several {
            reporter.print(format!("{}:\n", file.display()))?;
        }
        let mut program = Program::build(&script, file, &options, reporter)?;
        outcome(program.command.status(), file, reporter).map_err(|_| Exit::FAILURE)
    };
    let failures: Vec<_> = arguments.files.iter().filter_map(|file| Some((test_one(file).err()?, file))).collect();
    if several {
        let passed = arguments.files.len() - failures.len();
        let names: String = failures.iter().map(|(_, file)| format!("failed: {}\n", file.display())).collect();
        reporter.print(format!("\n{names}{passed} of {} files passed\n", arguments.files.len()))?;
    }
    failures.iter().map(|&(exit, _)| exit).max().map_or(Ok(()), Err)
}

/// An executable, and the command that starts it.
struct Program {
    file: ScratchFile,
    command: Command,
}

impl Program {
    fn build(script: &Script, path: &Path, options: &driver::Options, reporter: &Reporter) -> Outcome<Program> {
        let emulator = find_emulator(options.target).map_err(|error| reporter.failure(error))?;
        let (executable, _) = script.build(options)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let file = ScratchFile::new(&name, &executable).map_err(|error| cannot_run(path, &error, reporter))?;
        let mut command = Command::new(emulator.as_deref().unwrap_or(file.path()));
        match emulator {
            Some(_) => command.arg("-0").arg(path).arg(file.path()),
            None => command.arg0(path),
        };
        Ok(Program { file, command })
    }
}

/// The qemu that runs the target's programs here, or none if they run by themselves.
fn find_emulator(target: &Target) -> Result<Option<PathBuf>, Diagnostic> {
    if target.is_host() {
        return Ok(None);
    }
    let name = format!("qemu-{}", target.architecture());
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let candidates = |folder: PathBuf| [folder.join(&name), folder.join(format!("{name}-static"))];
    let found = std::env::split_paths(&folders).flat_map(candidates).find(|path| path.is_file());
    found.map(Some).ok_or_else(|| {
        Diagnostic::general(format!("running a program for {} here needs {name}", target.triple))
            .hint("install qemu-user, or use `braid build` and copy the executable to that machine")
    })
}

fn outcome(status: io::Result<ExitStatus>, script: &Path, reporter: &Reporter) -> Outcome {
    let status = status.map_err(|error| cannot_run(script, &error, reporter))?;
    // A shell gives 128 + N for signal N.
    match status.code().or(status.signal().map(|signal| 128 + signal)) {
        Some(0) => Ok(()),
        code => Err(Exit(code.unwrap_or(1) as u8)),
    }
}

fn cannot_run(script: &Path, error: &io::Error, reporter: &Reporter) -> Exit {
    reporter.failure(Diagnostic::general(format!("cannot run {}: {}", script.display(), describe(error))))
}
