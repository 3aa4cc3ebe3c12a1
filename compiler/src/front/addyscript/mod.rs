//! The AddyScript front end.
//!
//! `modules` parses the script and all that it imports. `lower` then resolves names and produces HIR in one pass,
//! together with those parts of `library` that the script can reach.

mod ast;
mod lexer;
mod library;
mod lower;
mod modules;
mod parser;
mod system;
mod token;
mod walk;

use super::syntax::outline;
use super::{Compilation, Language};
use crate::hir;
use crate::source::FileId;

pub const LANGUAGE: Language = Language {
    name: "addyscript",
    title: "AddyScript",
    extension: "add",
    show_ast: |compilation, file| outline(&parser::parse(compilation, file)),
    lower,
};

fn lower(compilation: &mut Compilation, main: FileId) -> Option<hir::Program> {
    let survey = modules::load(compilation, main);
    let program = (!compilation.diagnostics.has_errors()).then(|| lower::lower(compilation, survey));
    compilation.diagnostics.sort();
    program
}
