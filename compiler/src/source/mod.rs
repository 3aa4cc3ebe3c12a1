//! Source files, places in them, and diagnostics about those places.

mod decode;
mod diagnostic;
mod files;
mod render;
mod span;

pub use diagnostic::{Diagnostic, Diagnostics, Severity, describe};
pub use files::{MAX_SOURCE_SIZE, SourceFile, Sources};
pub use render::{Style, render};
pub use span::{FileId, Span};
