//! A recursive-descent parser that recovers at statements, members and declarations.

mod declaration;
mod expression;
mod primary;
mod statement;
mod types;

use super::ast::{Module, Name, Path};
use super::lexer::tokenize;
use super::token::Kind;
use crate::front::Compilation;
use crate::front::syntax::{Parse, Parser as _, Tokens};
use crate::source::{Diagnostic, Diagnostics, FileId};

pub fn parse(compilation: &mut Compilation, file: FileId) -> Module {
    let text = &compilation.sources[file].text;
    let diagnostics = &mut compilation.diagnostics;
    let tokens = tokenize(file, text, diagnostics);
    Parser { text, tokens, diagnostics, interpolation_depth: 0 }.module()
}

struct Parser<'a> {
    text: &'a str,
    tokens: Tokens<Kind>,
    diagnostics: &'a mut Diagnostics,
    interpolation_depth: usize,
}

impl crate::front::syntax::Parser for Parser<'_> {
    type Kind = Kind;

    fn tokens(&self) -> &Tokens<Kind> {
        &self.tokens
    }

    fn parts(&mut self) -> (&mut Tokens<Kind>, &mut Diagnostics) {
        (&mut self.tokens, self.diagnostics)
    }
}

impl Parser<'_> {
    fn next_text(&self) -> &str {
        let span = self.span();
        &self.text[span.start as usize..span.end as usize]
    }

    fn name(&mut self) -> Parse<Name> {
        let written = self.next_text();
        if !self.at(&Kind::Name) {
            if Kind::keyword(written).is_none() {
                return Err(self.expected("a name"));
            }
            let error = Diagnostic::error(self.span(), format!("expected a name, found the keyword `{written}`"));
            let hint = format!("write `@\"{written}\"` to use it as a name");
            return Err(self.fail(error.hint(hint)));
        }
        let text = written.strip_prefix("@\"").map_or(written, |free| free.strip_suffix('"').unwrap_or(free)).into();
        Ok(Name { text, span: self.advance().span })
    }

    fn path(&mut self) -> Parse<Path> {
        let start = self.span();
        let (mut namespace, mut name) = (None::<String>, self.name()?);
        while self.eat(&Kind::Backslash) {
            match &mut namespace {
                Some(namespace) => namespace.extend(["\\", &name.text]),
                None => namespace = Some(name.to_string()),
            }
            name = self.name()?;
        }
        Ok(Path { namespace: namespace.map(Into::into), name, span: self.span_from(start) })
    }

    /// Ends a statement. A semicolon that is missing at the end of a line is reported there, and parsing goes on.
    fn semicolon(&mut self) -> Parse<()> {
        if !self.at(&Kind::Semicolon) && self.token_at(0).starts_line {
            self.fail(Diagnostic::error(self.previous_span().after(), "expected `;` at the end of the statement"));
            return Ok(());
        }
        self.expect(&Kind::Semicolon).map(drop)
    }

    /// Parses `part` if `introducer` comes next.
    fn after<T>(&mut self, introducer: &Kind, part: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<Option<T>> {
        self.eat(introducer).then(|| part(self)).transpose()
    }

    fn parenthesized<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.expect(&Kind::OpenParen)?;
        let parsed = inner(self)?;
        self.expect(&Kind::CloseParen)?;
        Ok(parsed)
    }

    /// Parses `{`, items until `}`, and that. An item with an error is skipped.
    fn braced(&mut self, mut item: impl FnMut(&mut Self) -> Parse<()>) -> Parse<()> {
        self.expect(&Kind::OpenBrace)?;
        while !self.at(&Kind::CloseBrace) && !self.at_end() {
            self.recovering(&mut item);
        }
        self.expect(&Kind::CloseBrace).map(drop)
    }

    /// Parses one item. After an error it skips the rest of it, with the braces that it has opened.
    fn recovering(&mut self, item: impl FnOnce(&mut Self) -> Parse<()>) {
        let start = self.tokens.position();
        if self.nested(item).is_err() {
            self.skip_statement(start, &Kind::OpenBrace, &Kind::CloseBrace, |parser| {
                parser.token_at(0).starts_line
                    && parser.text[..parser.previous_span().end as usize].ends_with([';', '}'])
                    && !matches!(parser.peek(), Kind::Else | Kind::Catch | Kind::Until | Kind::CloseParen)
            });
        }
    }
}
