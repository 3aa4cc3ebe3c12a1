//! Takes any text as far through the compiler as it goes. The property tests and the fuzzer share this.

use std::path::Path;

use braid::front::{Compilation, Language};
use braid::source::{Style, render};
use braid::{hir, mir};

/// Parses, lowers, builds the MIR and optimises it with the verifier on, and renders the diagnostics. Gives whether the
/// text is a correct program, and panics if the compiler misbehaves.
pub fn exercise(language: &Language, path: &Path, text: &str, optimise: bool) -> bool {
    let mut compilation = Compilation::default();
    // Decoding leaves no carriage return in a file.
    let file = compilation.sources.add(path, &text.replace('\r', "\n"));
    let program = (language.lower)(&mut compilation, file);
    let Compilation { sources, diagnostics, .. } = &mut compilation;
    let is_correct = !diagnostics.has_errors();
    if is_correct {
        let program = program.expect("a front end that gives no program says why");
        hir::lint(&program, sources).into_iter().for_each(|warning| diagnostics.report(warning));
        mir::compile(program, sources, mir::Options { optimise, verify: true });
    }
    for diagnostic in diagnostics.iter() {
        let span = diagnostic.span.unwrap_or_else(|| panic!("{diagnostic:?} has no place"));
        let source = &sources[span.file];
        assert!(!source.is_library, "{diagnostic:?} is in {}", source.path.display());
        assert!(source.text.get(span.start as usize..span.end as usize).is_some(), "{diagnostic:?} is out of place");
    }
    diagnostics.iter().take(3).for_each(|diagnostic| drop(render(diagnostic, sources, Style::Plain)));
    is_correct
}
