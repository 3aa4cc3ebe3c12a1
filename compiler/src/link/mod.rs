//! Targets, their embedded runtimes, and the linker.

mod archive;
mod executable;
mod library;
mod scratch;
mod target;

pub use executable::{Linker, Symbols};
pub use library::{RUNTIME_ARCHIVE, RUNTIME_HEADER, library_header, runtime_header, static_library};
pub use scratch::ScratchFile;
pub use target::{Libraries, TARGETS, Target};
