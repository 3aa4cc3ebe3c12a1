//! The front ends: each turns one language's source into HIR.

#[cfg(feature = "addyscript")]
pub mod addyscript;
#[cfg(feature = "buzz")]
pub mod buzz;
#[cfg(feature = "expr")]
pub mod expr;
#[cfg(feature = "jstar")]
pub mod jstar;
pub mod syntax;
#[cfg(feature = "tutara")]
pub mod tutara;

use std::path::{Path, PathBuf};

use crate::hir;
use crate::source::{Diagnostics, FileId, Sources};

/// What a front end works in: it adds the files it imports, and reports what it finds.
#[derive(Default)]
pub struct Compilation {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    pub options: Options,
}

#[derive(Clone, Default)]
pub struct Options {
    /// Where imports are looked for after the importing file's own folder.
    pub import_paths: Vec<PathBuf>,
    /// Overrides a language's limit on the rounds of one loop; 0 lifts it.
    pub loop_limit: Option<u64>,
    /// Run the script's tests in place of its main function.
    pub run_tests: bool,
}

pub struct Language {
    /// As `--lang` spells it, and as its folders are named.
    pub name: &'static str,
    pub title: &'static str,
    pub extension: &'static str,
    /// Parses one file and shows its syntax tree.
    pub show_ast: fn(&mut Compilation, FileId) -> String,
    /// Compiles the program whose main file is given. The result is used only if no error was reported.
    pub lower: fn(&mut Compilation, FileId) -> Option<hir::Program>,
}

pub const LANGUAGES: &[Language] = &[
    #[cfg(feature = "addyscript")]
    addyscript::LANGUAGE,
    #[cfg(feature = "jstar")]
    jstar::LANGUAGE,
    #[cfg(feature = "buzz")]
    buzz::LANGUAGE,
    #[cfg(feature = "tutara")]
    tutara::LANGUAGE,
    #[cfg(feature = "expr")]
    expr::LANGUAGE,
];

impl Language {
    /// The language that a file's extension names, in upper or lower case.
    pub fn of(path: &Path) -> Option<&'static Language> {
        let extension = path.extension()?;
        LANGUAGES.iter().find(|language| extension.eq_ignore_ascii_case(language.extension))
    }

    /// Finds a language by its name, its title or its extension.
    pub fn named(name: &str) -> Option<&'static Language> {
        let spellings = |language: &Language| [language.name, language.title, language.extension];
        LANGUAGES.iter().find(|language| spellings(language).iter().any(|text| text.eq_ignore_ascii_case(name)))
    }

    /// Whether it has `test` blocks, for `Options::run_tests`.
    pub fn has_tests(&self) -> bool {
        self.name == "buzz"
    }
}
