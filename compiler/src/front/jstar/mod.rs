//! The J* front end.

use super::{Compilation, Language};
use crate::source::{FileId, Span};

pub const LANGUAGE: Language = Language {
    name: "jstar",
    title: "J*",
    extension: "jsr",
    show_ast: |compilation, file| refuse(compilation, file).unwrap_or_default(),
    lower: refuse,
};

fn refuse<T>(compilation: &mut Compilation, file: FileId) -> Option<T> {
    compilation.diagnostics.error(Span::new(file, 0, 0), "J* is not supported yet");
    None
}
