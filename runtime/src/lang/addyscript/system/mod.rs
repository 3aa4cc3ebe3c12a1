//! What the `System` classes need from the operating system.

mod environment;
mod files;
mod streams;
mod text;

use std::io;

use crate::lang::addyscript::error::Failure;
use crate::prelude::*;

/// Raises the exception that .NET has for the cause, with a message that names the path.
fn path_error(action: &str, path: &str, cause: io::Error) -> Thrown {
    let message = format!("cannot {action} '{path}': {}", crate::io::describe(&cause));
    let folder = std::path::Path::new(path).parent().filter(|folder| !folder.as_os_str().is_empty());
    let misses_folder = action.ends_with("directory") || folder.is_some_and(|folder| !folder.is_dir());
    match cause.kind() {
        _ if path.is_empty() => raise(ErrorKind::Argument, format!("cannot {action} an empty path")),
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory if misses_folder => {
            Failure::DirectoryNotFound.raise(message)
        }
        io::ErrorKind::NotFound => Failure::FileNotFound.raise(message),
        io::ErrorKind::PermissionDenied | io::ErrorKind::IsADirectory => Failure::UnauthorizedAccess.raise(message),
        _ => raise(ErrorKind::Io, message),
    }
}

/// Runs an operation on a path. `action` completes "cannot ..." in the message of a failure.
fn on_path<T>(action: &str, path: Str, operation: impl FnOnce(&str) -> io::Result<T>) -> Result<T> {
    let path = path.text();
    operation(&path).map_err(|cause| path_error(action, &path, cause))
}
