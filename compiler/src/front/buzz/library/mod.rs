//! The standard library, which is Buzz source embedded in the compiler.

use super::unsupported;
use crate::source::{Diagnostic, Span};

macro_rules! sources {
    ($($name:literal),*) => { &[$((concat!("buzz:", $name), include_str!(concat!($name, ".buzz")))),*] };
}

/// The files of the one module that every program has, and that only the library and the compiler can name.
pub const PRELUDE: &[(&str, &str)] =
    sources!("prelude/core", "prelude/fiber", "prelude/list", "prelude/map", "prelude/range", "prelude/text");

pub const MODULES: &[(&str, &str)] =
    sources!("buffer", "crypto", "errors", "fs", "gc", "io", "math", "os", "serialize", "std", "test");

/// The file name and the text of `buzz:NAME`.
pub fn module(name: &str, span: Span) -> Result<(&'static str, &'static str), Diagnostic> {
    let name = name.strip_suffix(".buzz").unwrap_or(name);
    let names = || MODULES.iter().filter_map(|module| module.0.strip_prefix("buzz:"));
    if let Some(position) = names().position(|known| known == name) {
        return Ok(MODULES[position]);
    }
    let feature = match name {
        "ffi" => "the FFI",
        "http" => "HTTP",
        "debug" => "the reference interpreter's debugging aids",
        "manifest" | "toml" => "the package manager",
        _ => {
            let error = Diagnostic::error(span, format!("the standard library has no module `{name}`"));
            return Err(error.suggest(name, names()));
        }
    };
    Err(unsupported(span, &format!("`buzz:{name}`"), feature))
}

/// The feature that is missing, if the reference's library has `name` in the namespace or object `owner`.
pub fn missing_feature(owner: &str, name: &str) -> Option<&'static str> {
    match (owner, name) {
        ("os", "Socket" | "SocketProtocol" | "TcpServer") => Some("sockets"),
        ("io", "runFile") => Some("running source code at run time"),
        ("Buffer", "ptr" | "readZ" | "readZAt" | "writeZ" | "writeZAt") => Some("the FFI"),
        ("Buffer", "readStruct" | "readStructAt" | "writeStruct" | "writeStructAt") => Some("the FFI"),
        _ => None,
    }
}
