//! The Buzz front end: `parser` makes the tree of `ast`, `check` that of `typed`, and `lower` the HIR.

mod ast;
mod check;
mod lexer;
mod library;
mod lower;
mod modules;
mod parser;
mod token;
mod typed;
mod types;

use super::syntax::outline;
use super::{Compilation, Language};
use crate::hir;
use crate::source::{Diagnostic, FileId, Span};

pub const LANGUAGE: Language = Language {
    name: "buzz",
    title: "Buzz",
    extension: "buzz",
    show_ast: |compilation, file| outline(&parser::parse(compilation, file)),
    lower: compile,
};

fn compile(compilation: &mut Compilation, file: FileId) -> Option<hir::Program> {
    let modules = modules::load(compilation, file);
    if compilation.diagnostics.has_errors() {
        return None;
    }
    let checker = check::check(modules, &mut compilation.diagnostics)?;
    Some(lower::lower(checker, Span::new(file, 0, 0), compilation.options.run_tests))
}

fn unsupported(span: Span, what: &str, feature: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{what} is unsupported: Braid does not provide {feature}"))
}
