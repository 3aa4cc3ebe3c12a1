//! Folders, the environment, other processes, and chance.

use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use super::{os_text, outcome};
use crate::prelude::*;

#[native(plain, returns = STRING | INT)]
fn current_directory() -> Value {
    outcome(env::current_dir().map(|path| path.into_os_string().into_vec()))
}

#[native(plain, returns = NULL | INT)]
fn make_directory(path: Str) -> Value {
    outcome(fs::create_dir(os_text(path)))
}

#[native(plain, returns = NULL | INT)]
fn delete_file(path: Str) -> Value {
    outcome(fs::remove_file(os_text(path)))
}

#[native(plain, returns = NULL | INT)]
fn delete_directory(path: Str) -> Value {
    outcome(fs::remove_dir(os_text(path)))
}

#[native(plain, returns = NULL | INT)]
fn move_file(source: Str, destination: Str) -> Value {
    outcome(fs::rename(os_text(source), os_text(destination)))
}

#[native(plain, returns = BOOL | INT)]
fn path_exists(path: Str) -> Value {
    let is_below_a_file = |error: &std::io::Error| error.kind() == std::io::ErrorKind::NotADirectory;
    outcome(fs::exists(os_text(path)).or_else(|error| if is_below_a_file(&error) { Ok(false) } else { Err(error) }))
}

/// The names are sorted, so that a program does the same on every file system.
#[native(plain, returns = LIST | INT, items = STRING)]
fn list_directory(path: Str) -> Value {
    outcome(fs::read_dir(os_text(path)).and_then(|entries| {
        let mut names = entries.map(|entry| Ok(entry?.file_name().into_vec())).collect::<std::io::Result<Vec<_>>>()?;
        names.sort_unstable();
        Ok(names.into_iter().collect::<List>())
    }))
}

#[native(plain)]
fn environment_variable(name: Str) -> Option<Vec<u8>> {
    env::var_os(os_text(name)).map(OsStringExt::into_vec)
}

/// Gives the exit status. For a command that a signal ended it is 128 plus the signal, as in a shell.
#[native(plain, returns = LONG | INT)]
fn execute(command: List) -> Result<Value> {
    let words = command.iter().map(|word| word.require().map(os_text)).collect::<Result<Vec<_>>>()?;
    let Some((program, arguments)) = words.split_first() else { return Ok(Value::int(libc::ENOEXEC)) };
    io::flush();
    let status = Command::new(program).args(arguments).status();
    Ok(outcome(
        status.map(|status| Long(status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1).into())),
    ))
}

#[native(plain)]
fn sleep(milliseconds: f64) {
    io::flush();
    std::thread::sleep(Duration::try_from_secs_f64(milliseconds.max(0.0) / 1000.0).unwrap_or(Duration::MAX));
}

/// Both bounds are included.
#[native(plain)]
fn random_between(least: i64, most: i64) -> Long {
    let count = u128::from(most.abs_diff(least)) + 1;
    Long(least + ((u128::from(system::random_bits()) * count) >> 64) as i64)
}
