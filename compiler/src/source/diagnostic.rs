//! Errors and warnings, before they are rendered.

use super::Span;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Starts in lower case and has no full stop.
    pub message: String,
    pub span: Option<Span>,
    /// Other places that bear on it.
    pub related: Vec<(Span, String)>,
    /// What to do about it.
    pub hints: Vec<String>,
}

impl Diagnostic {
    /// An error that no place in a script caused.
    pub fn general(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Error, message: message.into(), span: None, related: vec![], hints: vec![] }
    }

    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: Some(span), ..Diagnostic::general(message) }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    /// A call of `name`, which takes `wanted` arguments, with `given`.
    pub fn argument_count(span: Span, name: &str, wanted: usize, given: usize) -> Diagnostic {
        let (plural, verb) = (if wanted == 1 { "" } else { "s" }, if given == 1 { "is" } else { "are" });
        Diagnostic::error(span, format!("`{name}` takes {wanted} argument{plural}, but {given} {verb} given"))
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.hints.push(hint.into());
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.related.push((span, label.into()));
        self
    }

    /// Suggests the candidate that `name` is most likely a misspelling of, if there is one.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        let limit = name.chars().count().div_ceil(3).min(3);
        let lowered = name.to_lowercase();
        let scored = candidates.into_iter().filter(|other| *other != name && other.len().abs_diff(name.len()) <= limit);
        let nearest = scored.map(|other| (strsim::osa_distance(&lowered, &other.to_lowercase()), other)).min();
        match nearest {
            Some((distance, other)) if distance <= limit => self.hint(format!("did you mean `{other}`?")),
            _ => self,
        }
    }
}

/// The diagnostics of one compilation, in the order reported.
#[derive(Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    error_count: usize,
}

impl Diagnostics {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.list.last() != Some(&diagnostic) {
            self.error_count += usize::from(diagnostic.severity == Severity::Error);
            self.list.push(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    /// `Diagnostic::suggest`, for the first few diagnostics only: each looks at every candidate, so a file full of unknown
    /// names would take quadratic time.
    pub fn with_suggestion<'a>(
        &self,
        diagnostic: Diagnostic,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        if self.list.len() < 50 { diagnostic.suggest(name, candidates) } else { diagnostic }
    }

    /// Orders them by place, for a front end that does not work through its files from top to bottom.
    pub fn sort(&mut self) {
        self.list.sort_by_key(|diagnostic| diagnostic.span.map(|span| (span.file, span.start)));
        self.list.dedup();
    }

    pub fn has_errors(&self) -> bool {
        self.error_count > 0
    }

    pub fn error_count(&self) -> usize {
        self.error_count
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.list.iter()
    }
}

/// The system's words for a failure, in the style of a diagnostic and without the error's number.
pub fn describe(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error").map(|(words, _)| words.to_lowercase()).unwrap_or(text)
}
