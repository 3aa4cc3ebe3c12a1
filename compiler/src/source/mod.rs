//! Source files, places in them, and diagnostics about those places.

mod diagnostic;
mod files;
mod span;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use files::{SourceFile, Sources};
pub use span::{FileId, Span};
