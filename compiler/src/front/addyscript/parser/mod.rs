//! A recursive-descent parser that recovers at the next statement or class member.

mod classes;
mod expressions;
mod functions;
mod implied;
mod patterns;
mod statements;
mod templates;

pub use implied::backing_field;
use rustc_hash::FxHashSet;
pub use templates::parse_format;

use super::ast::{self, Identifier, Path, Stmt};
use super::lexer::Lexer;
use super::token::Kind;
use crate::front::Compilation;
use crate::front::syntax::{Parse, Parser as _, Reported, TokenKind, Tokens};
use crate::source::{Diagnostic, Diagnostics, FileId};

pub fn parse(compilation: &mut Compilation, file: FileId) -> Vec<Stmt> {
    let source = &compilation.sources[file];
    let diagnostics = &mut compilation.diagnostics;
    let tokens = Lexer::of_file(file, &source.text, diagnostics).into_tokens();
    let mut parser = Parser { tokens, diagnostics, is_library: source.is_library, template_depth: 0 };
    let mut statements = Vec::new();
    loop {
        parser.statements_into(&mut statements);
        if parser.at_end() {
            return statements;
        }
        parser.expected("a statement");
        parser.advance();
    }
}

struct Parser<'a> {
    tokens: Tokens<Kind>,
    diagnostics: &'a mut Diagnostics,
    is_library: bool,
    /// How many interpolated strings enclose these tokens.
    template_depth: usize,
}

impl crate::front::syntax::Parser for Parser<'_> {
    type Kind = Kind;

    fn tokens(&self) -> &Tokens<Kind> {
        &self.tokens
    }

    fn parts(&mut self) -> (&mut Tokens<Kind>, &mut Diagnostics) {
        (&mut self.tokens, self.diagnostics)
    }

    fn at_invalid_token(&self) -> bool {
        self.at(&Kind::Invalid)
    }

    fn expected(&mut self, what: &str) -> Reported {
        // What is missing at the end of a line is missing there, not at the start of the next.
        let is_cut_short = self.at_end() || (self.token_at(0).starts_line && what == "`;`");
        let span = if is_cut_short { self.previous_span().after() } else { self.span() };
        self.fail(Diagnostic::error(span, format!("expected {what}, found {}", self.peek().describe())))
    }
}

impl Parser<'_> {
    /// Runs `parse` on other tokens, and then comes back.
    fn with_tokens<T>(&mut self, tokens: Tokens<Kind>, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.tokens, tokens);
        let parsed = parse(self);
        self.tokens = outer;
        parsed
    }

    fn identifier(&mut self) -> Parse<Identifier> {
        match self.peek().clone() {
            Kind::Identifier(name) => Ok(Identifier { name, span: self.advance().span }),
            other => Err(match other.keyword_spelling() {
                Some(word) => {
                    let error = Diagnostic::error(self.span(), format!("expected a name, found the keyword `{word}`"));
                    self.fail(error.hint(format!("write `${word}` to use it as a name")))
                }
                None => self.expected("a name"),
            }),
        }
    }

    fn type_name(&mut self) -> Parse<Identifier> {
        match self.peek().clone() {
            Kind::Identifier(name) | Kind::Type(name) => Ok(Identifier { name, span: self.advance().span }),
            _ => Err(self.expected("a type")),
        }
    }

    /// The name of a member, which may be a keyword. In the library, one that starts with a single `_` is hidden.
    fn member_name(&mut self) -> Parse<Identifier> {
        if let Some(name) = self.peek().keyword_spelling().map(ast::Name::from) {
            return Ok(Identifier { name, span: self.advance().span });
        }
        let mut identifier = self.identifier()?;
        if self.is_library && identifier.name.starts_with('_') && !identifier.name.starts_with("__") {
            identifier.name = ast::hidden(&identifier.name);
        }
        Ok(identifier)
    }

    fn path(&mut self) -> Parse<Path> {
        let start = self.span();
        let mut parts = vec![self.type_name()?];
        while self.eat(&Kind::ColonColon) {
            parts.push(self.member_name()?);
        }
        Ok(Path { parts, span: self.span_from(start) })
    }

    fn comma_separated<T>(&mut self, close: Kind, item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.separated(&Kind::Comma, &close, item)
    }

    /// Reports each name that repeats an earlier one.
    fn require_distinct<'n>(&mut self, what: &str, names: impl ExactSizeIterator<Item = &'n Identifier>) {
        if names.len() < 2 {
            return;
        }
        let mut seen = FxHashSet::default();
        for name in names.filter(|name| !seen.insert(&name.name)) {
            self.diagnostics.error(name.span, format!("{what} `{}` is given twice", name.name));
        }
    }

    /// After an error in a construct that began at `start`, skips to its end, or to a line that `starts_next` opens.
    fn skip_construct(&mut self, start: usize, starts_next: fn(&Kind) -> bool) {
        self.skip_statement(start, &Kind::OpenBrace, &Kind::CloseBrace, |parser| {
            // Only a `;` that ends its line counts, which passes over those in the head of a `for`.
            let has_ended = matches!(parser.previous(), Kind::Semicolon | Kind::CloseBrace);
            let goes_on = matches!(parser.peek(), Kind::Else | Kind::Catch | Kind::Finally | Kind::CloseParen);
            parser.token_at(0).starts_line && ((has_ended && !goes_on) || starts_next(parser.peek()))
        });
    }
}
