//! Braid compiles scripts ahead of time to native executables. `docs/architecture.md` shows the way through.

pub mod codegen;
pub mod driver;
pub mod front;
pub mod hir;
pub mod link;
pub mod mir;
pub mod source;
