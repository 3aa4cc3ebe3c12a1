//! The Tutara front end. `docs/languages/tutara.md` describes the language.

mod ast;
mod lexer;
mod lower;
mod parser;
mod types;

use super::Language;
use super::syntax::outline;

pub const LANGUAGE: Language = Language {
    name: "tutara",
    title: "Tutara",
    extension: "ttr",
    show_ast: |compilation, file| outline(&parser::parse(compilation, file)),
    lower: lower::lower,
};
