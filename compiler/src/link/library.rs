//! The static libraries and C headers with which scripts are linked into other programs.

use braid_abi::program::RUN_SYMBOL;

use super::{Target, archive};
use crate::source::Diagnostic;

pub const RUNTIME_ARCHIVE: &str = "libbraid_runtime.a";
pub const RUNTIME_HEADER: &str = "braid_runtime.h";

/// An archive of a program's object and the runtime. A linker that is given several takes the runtime from the first.
pub fn static_library(object: &[u8], target: &Target) -> Result<Vec<u8>, Diagnostic> {
    let members = archive::members(target.libraries()?.runtime);
    let library = members.and_then(|runtime| archive::write(&[&[object], &runtime[..]].concat()));
    library.map_err(|error| Diagnostic::general(format!("cannot make the library: {error}")))
}

/// The header that goes with `static_library`.
pub fn library_header(entry: &str) -> String {
    fill_in(include_str!("headers/library.h")).replace("@ENTRY@", entry)
}

pub fn runtime_header() -> String {
    fill_in(include_str!("headers/runtime.h"))
}

fn fill_in(template: &str) -> String {
    template.replace("@VERSION@", env!("CARGO_PKG_VERSION")).replace("@RUN_SYMBOL@", RUN_SYMBOL)
}
