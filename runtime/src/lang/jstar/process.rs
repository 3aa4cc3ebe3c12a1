//! The environment, and commands run by the shell.

use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use super::stream::{Stream, failure, os_text};
use crate::prelude::*;

#[native(plain)]
fn environment_variable(name: Str) -> Option<Vec<u8>> {
    std::env::var_os(os_text(name)).map(OsStringExt::into_vec)
}

/// What the script has printed comes before what the command prints.
fn shell(command: Str) -> Command {
    io::flush();
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(os_text(command));
    shell
}

/// Gives the wait status, as C's `system` does.
#[native(plain)]
fn run_command(command: Str) -> Result<i32> {
    shell(command).status().map(ExitStatusExt::into_raw).map_err(|error| failure("run", command, &error))
}

#[native(plain)]
fn open_pipe(command: Str, mode: Str) -> Result<Handle<Stream>> {
    let mut shell = shell(command);
    match mode.bytes() {
        b"r" => shell.stdout(Stdio::piped()),
        b"w" => shell.stdin(Stdio::piped()),
        _ => return Err(raise(ErrorKind::Argument, "the mode of a pipe must be `r` or `w`")),
    };
    let mut child = shell.spawn().map_err(|error| failure("run", command, &error))?;
    let is_writable = child.stdin.is_some();
    let pipe = child.stdin.take().map(OwnedFd::from).or(child.stdout.take().map(OwnedFd::from));
    let pipe = pipe.ok_or_else(|| raise(ErrorKind::Io, "the command has no pipe"))?;
    Ok(Stream::over(pipe.into(), command, is_writable, Some(child)))
}
