//! A recursive-descent parser for J*. After an error it resumes at the next line, and keeps blocks in step.

mod declaration;
mod expression;
mod statement;

use super::ast::{Block, Name, Variable};
use super::lexer::tokenize;
use super::token::Kind;
use crate::front::syntax::{Parse, Parser, TokenKind, Tokens};
use crate::source::{Diagnostic, Diagnostics, FileId, Span};

#[derive(Default)]
pub struct ParsedFile {
    pub body: Block,
    pub imports: Vec<ImportSite>,
}

/// A module that an `import` loads.
pub struct ImportSite {
    pub module: String,
    pub span: Span,
    pub in_try: bool,
    pub in_function: bool,
}

pub fn parse(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> ParsedFile {
    let tokens = tokenize(file, text, diagnostics);
    let mut parser = FileParser { tokens, diagnostics, imports: Vec::new(), place: Place::default() };
    let mut body = parser.block();
    while !parser.at_end() {
        parser.fail(Diagnostic::error(parser.span(), format!("{} closes no block", parser.peek().describe())));
        parser.advance();
        body.extend(parser.block());
    }
    ParsedFile { body, imports: parser.imports }
}

struct FileParser<'a> {
    tokens: Tokens<Kind>,
    diagnostics: &'a mut Diagnostics,
    imports: Vec<ImportSite>,
    place: Place,
}

/// What the parser knows about the function, or top level, that it is in.
#[derive(Default)]
struct Place {
    in_function: bool,
    in_try: bool,
    yield_count: u32,
}

impl Parser for FileParser<'_> {
    type Kind = Kind;

    fn tokens(&self) -> &Tokens<Kind> {
        &self.tokens
    }

    fn parts(&mut self) -> (&mut Tokens<Kind>, &mut Diagnostics) {
        (&mut self.tokens, self.diagnostics)
    }
}

impl FileParser<'_> {
    /// The next token, if it is on the line of the last one. A line break ends whatever can end there.
    fn peek_on_line(&self) -> Option<&Kind> {
        let token = self.token_at(0);
        (!token.starts_line).then_some(&token.kind)
    }

    fn eat_on_line(&mut self, kind: &Kind) -> bool {
        self.peek_on_line() == Some(kind) && self.eat(kind)
    }

    fn expression_follows(&self) -> bool {
        self.peek_on_line().is_some_and(Kind::starts_expression)
    }

    fn name(&mut self) -> Parse<Name> {
        let Kind::Name(text) = self.peek().clone() else { return Err(self.expected("a name")) };
        Ok(Name { text, span: self.advance().span })
    }

    fn variable(&mut self) -> Parse<Variable> {
        self.name().map(Variable::new)
    }

    /// Skips the rest of a statement that began at position `start` and has an error.
    fn skip_statement(&mut self, start: usize) {
        self.recover(start, |parser| {
            parser.peek().ends_block() || (parser.token_at(0).starts_line && parser.peek().starts_statement())
        });
    }

    /// Parses what comes between a block's keyword and its body. After an error the body is still parsed, so that its
    /// `end` is not taken for that of an outer block.
    fn header<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let keyword = self.tokens.position() - 1;
        parse(self).inspect_err(|_| self.skip_statement(keyword))
    }

    /// Expects the `end` of the block that began at `opening`.
    fn end(&mut self, opening: Span) -> Parse<()> {
        if self.eat(&Kind::End) {
            return Ok(());
        }
        let span = if self.at_end() { self.previous_span().after() } else { self.span() };
        let error = Diagnostic::error(span, format!("expected `end`, found {}", self.peek().describe()));
        Err(self.fail(error.related(opening, "the block begins here")))
    }
}
