//! The Expr front end. `docs/languages/expr.md` describes the language.

mod ast;
mod lexer;
mod lower;
mod parser;

use super::Language;
use super::syntax::outline;

pub const LANGUAGE: Language = Language {
    name: "expr",
    title: "Expr",
    extension: "expr",
    show_ast: |compilation, file| outline(&parser::parse(compilation, file)),
    lower: lower::lower,
};
