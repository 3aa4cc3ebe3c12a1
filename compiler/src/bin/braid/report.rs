//! What the command says, and the status that it ends with.

use std::io::{self, IsTerminal, Write};

use braid::front::Compilation;
use braid::source::{Diagnostic, Severity, Sources, Style, describe, render};
use clap::ColorChoice;

use crate::arguments::MessageFormat;

/// Of errors, and of warnings, for one script.
const MAX_SHOWN: usize = 50;

/// A status other than success, whose cause has been reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exit(pub u8);

pub type Outcome<T = ()> = Result<T, Exit>;

impl Exit {
    pub const FAILURE: Exit = Exit(1);
    pub const USAGE: Exit = Exit(2);
}

pub struct Reporter {
    style: Style,
}

impl Reporter {
    pub fn new(format: MessageFormat, colour: ColorChoice) -> Reporter {
        let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let is_possible = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        let style = match (format, colour) {
            (MessageFormat::Json, _) => Style::Json,
            (_, ColorChoice::Always) => Style::Coloured,
            (_, ColorChoice::Auto) if is_possible && !is_unwanted => Style::Coloured,
            _ => Style::Plain,
        };
        Reporter { style }
    }

    pub fn diagnostics(&self, Compilation { diagnostics, sources, .. }: &Compilation) {
        for (severity, plural) in [(Severity::Warning, "warnings"), (Severity::Error, "errors")] {
            let mut all = diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity);
            all.by_ref().take(MAX_SHOWN).for_each(|diagnostic| self.show(diagnostic, sources));
            if let count @ 1.. = all.count() {
                let summary = Diagnostic::general(format!("further {plural} are not shown: {count} more"));
                self.show(&Diagnostic { severity, ..summary }, sources);
            }
        }
    }

    pub fn failure(&self, diagnostic: Diagnostic) -> Exit {
        self.show(&diagnostic, &Sources::default());
        Exit::FAILURE
    }

    pub fn usage_error(&self, diagnostic: Diagnostic) -> Exit {
        self.failure(diagnostic);
        Exit::USAGE
    }

    /// Writes to standard output. A reader that stops early, as `head` does, is no error.
    pub fn print(&self, text: impl AsRef<[u8]>) -> Outcome {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(self.failure(Diagnostic::general(format!("cannot write the output: {}", describe(&error)))))
            }
            _ => Ok(()),
        }
    }

    fn show(&self, diagnostic: &Diagnostic, sources: &Sources) {
        let ending = if self.style == Style::Json || diagnostic.span.is_none() { "\n" } else { "\n\n" };
        // With standard error gone, the exit status is all that is left to tell of it.
        let _ = io::stderr().write_all((render(diagnostic, sources, self.style) + ending).as_bytes());
    }
}
