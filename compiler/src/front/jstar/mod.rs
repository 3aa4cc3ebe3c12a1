//! The J* front end: it loads a program's modules, resolves their names together, and lowers them to HIR.

mod ast;
mod lexer;
mod library;
mod lower;
mod modules;
mod parser;
mod resolve;
mod token;

use super::syntax::outline;
use super::{Compilation, Language};
use crate::hir::Program;
use crate::source::FileId;

pub const LANGUAGE: Language = Language { name: "jstar", title: "J*", extension: "jsr", show_ast, lower };

fn show_ast(compilation: &mut Compilation, file: FileId) -> String {
    outline(&parser::parse(file, &compilation.sources[file].text, &mut compilation.diagnostics).body)
}

fn lower(compilation: &mut Compilation, file: FileId) -> Option<Program> {
    let modules = modules::load(compilation, file);
    let diagnostics = &mut compilation.diagnostics;
    let names = (!diagnostics.has_errors()).then(|| resolve::resolve(&modules, diagnostics))?;
    (!diagnostics.has_errors()).then(|| lower::lower(&modules, &names, diagnostics))
}
