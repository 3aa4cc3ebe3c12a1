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
    let primary = diagnostic.span.map(|span| (span, None));
    let related = diagnostic.related.iter().map(|(span, label)| (*span, Some(label.as_str())));
    let marks: Vec<_> =
        primary.into_iter().chain(related).map(|(span, label)| (visible(sources, span), label)).collect();
    let group = Group::with_title(level.primary_title(&diagnostic.message))
        .elements(marks.chunk_by(|a, b| a.0.file == b.0.file).map(|marks| snippet(sources, marks)))
        .elements(diagnostic.hints.iter().map(|hint| Level::HELP.message(hint)));
    renderer.render(&[group])
}

/// Shows the first line of each of some spans in one file. The diagnostic's own span is the one without a label.
fn snippet<'a>(sources: &'a Sources, marks: &[(Span, Option<&'a str>)]) -> Snippet<'a, Annotation<'a>> {
    let lines = marks.iter().map(|&(span, _)| sources.line_span(span));
    let shown = lines.reduce(|a, b| a.min(b).to(a.max(b))).expect("a snippet has a mark");
    let annotation = |&(span, label): &(Span, Option<&'a str>)| {
        let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        let end = span.end.min(sources.line_span(span).end);
        kind.span((span.start - shown.start) as usize..(end - shown.start) as usize).label(label)
    };
    let file = &sources[shown.file];
    Snippet::source(&file.text[shown.start as usize..shown.end as usize])
        .line_start(sources.line(shown) as usize)
        .path(file.path.to_string_lossy())
        .annotations(marks.iter().map(annotation))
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
