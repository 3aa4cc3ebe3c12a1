//! Shows diagnostics to people and to editors.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::{Diagnostic, Severity, Sources, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    Coloured,
    /// One object on one line; `docs/command.md` lists its fields.
    Json,
}

/// The text of a diagnostic, without a final line break.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    match style {
        Style::Plain => for_people(diagnostic, sources, Renderer::plain()),
        Style::Coloured => for_people(diagnostic, sources, Renderer::styled()),
        Style::Json => for_editors(diagnostic, sources).to_string(),
    }
}

fn for_people(diagnostic: &Diagnostic, sources: &Sources, renderer: Renderer) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let primary = diagnostic.span.map(|span| snippet(sources, span, AnnotationKind::Primary, None));
    let related = diagnostic.related.iter();
    let group = Group::with_title(level.primary_title(&diagnostic.message))
        .elements(primary)
        .elements(related.map(|(span, label)| snippet(sources, *span, AnnotationKind::Context, Some(label))))
        .elements(diagnostic.hints.iter().map(|hint| Level::HELP.message(hint)));
    renderer.render(&[group])
}

/// The first line of `span`, marked.
fn snippet<'a>(
    sources: &'a Sources,
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> Snippet<'a, Annotation<'a>> {
    let (file, span) = (&sources[span.file], visible(sources, span));
    let line = sources.line_span(span);
    let marked = (span.start - line.start) as usize..(span.end.min(line.end) - line.start) as usize;
    Snippet::source(&file.text[line.start as usize..line.end as usize])
        .line_start(sources.line(span) as usize)
        .path(file.path.to_string_lossy())
        .annotation(kind.span(marked).label(label))
}

/// The span on whole characters of its file.
fn visible(sources: &Sources, span: Span) -> Span {
    let text = &sources[span.file].text;
    let start = text.floor_char_boundary(span.start as usize);
    Span::new(span.file, start, text.ceil_char_boundary(span.end as usize).max(start))
}

fn for_editors(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let located = |message: &str, span: Option<Span>| {
        let start = span.map(|span| visible(sources, span));
        let end = start.map(Span::after);
        json!({
            "message": message,
            "file": start.map(|start| sources[start.file].path.to_string_lossy()),
            "line": start.map(|start| sources.line(start)),
            "column": start.map(|start| sources.column(start)),
            "end_line": end.map(|end| sources.line(end)),
            "end_column": end.map(|end| sources.column(end)),
        })
    };
    let mut object = located(&diagnostic.message, diagnostic.span);
    object["severity"] = json!(if diagnostic.severity == Severity::Error { "error" } else { "warning" });
    object["hints"] = json!(diagnostic.hints);
    object["related"] = diagnostic.related.iter().map(|(span, label)| located(label, Some(*span))).collect();
    object["rendered"] = json!(for_people(diagnostic, sources, Renderer::plain()));
    object
}
