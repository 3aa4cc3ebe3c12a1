//! Parses Tutara by recursive descent. This file has the statements.

mod expressions;

use super::ast::{Declaration, File, Function, Import, Name, Statement, StatementKind};
use super::lexer::{Kind, tokenize};
use super::types::Type;
use crate::front::Compilation;
use crate::front::syntax::{Parse, Parser, Reported, Tokens};
use crate::source::{Diagnostic, Diagnostics, FileId};

pub fn parse(compilation: &mut Compilation, file: FileId) -> File {
    let diagnostics = &mut compilation.diagnostics;
    let tokens = tokenize(file, &compilation.sources[file].text, diagnostics);
    TutaraParser { tokens, diagnostics, in_parentheses: false, returns_value: false }.file()
}

struct TutaraParser<'a> {
    tokens: Tokens<Kind>,
    diagnostics: &'a mut Diagnostics,
    /// Whether the innermost bracket is a parenthesis, in which line breaks mean nothing.
    in_parentheses: bool,
    /// Whether the function being parsed has had a `return` with a value.
    returns_value: bool,
}

impl Parser for TutaraParser<'_> {
    type Kind = Kind;

    fn tokens(&self) -> &Tokens<Kind> {
        &self.tokens
    }

    fn at_invalid_token(&self) -> bool {
        *self.peek() == Kind::Invalid
    }

    fn parts(&mut self) -> (&mut Tokens<Kind>, &mut Diagnostics) {
        (&mut self.tokens, self.diagnostics)
    }
}

impl TutaraParser<'_> {
    fn file(&mut self) -> File {
        let mut file = File::default();
        if self.eat(&Kind::Mod) {
            file.module = self.line(|parser| parser.name("the module's name"));
        }
        while !self.at_end() {
            if self.at(&Kind::Use) {
                file.imports.extend(self.line(Self::import));
            } else {
                file.statements.extend(self.line(Self::statement));
            }
        }
        file
    }

    /// Parses something that ends with its line or with a brace. After an error it skips to the next line.
    fn line<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Option<T> {
        self.recovering(|parser| {
            let parsed = parse(parser)?;
            let has_ended = parser.token_at(0).starts_line || parser.at(&Kind::CloseBrace);
            if has_ended || *parser.previous() == Kind::CloseBrace {
                return Ok(parsed);
            }
            Err(parser.expected("the end of the line"))
        })
    }

    fn recovering<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Option<T> {
        let start = self.tokens.position();
        let parsed = self.nested(parse);
        if parsed.is_err() {
            self.skip_statement(start, &Kind::OpenBrace, &Kind::CloseBrace, |parser| {
                parser.token_at(0).starts_line && !matches!(parser.peek(), Kind::Else | Kind::CloseParenthesis)
            });
        }
        parsed.ok()
    }

    /// Whether the next token can continue the current statement.
    fn continues(&self) -> bool {
        self.in_parentheses || !self.token_at(0).starts_line
    }

    /// Eats `open`, and parses what follows under that bracket's rule for line breaks.
    fn inside<T>(&mut self, open: &Kind, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.expect(open)?;
        let outer = std::mem::replace(&mut self.in_parentheses, *open == Kind::OpenParenthesis);
        let parsed = parse(self);
        self.in_parentheses = outer;
        parsed
    }

    /// Runs `item` for each item between braces.
    fn braced(&mut self, mut item: impl FnMut(&mut Self)) -> Parse<()> {
        let open = self.span();
        self.inside(&Kind::OpenBrace, |parser| {
            while !parser.eat(&Kind::CloseBrace) {
                if parser.at_end() {
                    let error = Diagnostic::error(open, "this `{` is never closed");
                    return Err(parser.fail(error.hint("add a `}`")));
                }
                item(parser);
            }
            Ok(())
        })
    }

    fn name(&mut self, what: &str) -> Parse<Name> {
        match self.peek().clone() {
            Kind::Name(text) => Ok(Name { text, span: self.advance().span }),
            _ => Err(self.expected(what)),
        }
    }

    fn import(&mut self) -> Parse<Import> {
        self.advance();
        let start = self.span();
        let mut path = Vec::new();
        loop {
            path.push(self.name("a module's name")?);
            let path_span = self.span_from(start);
            self.expect(&Kind::Dot)?;
            let function = |parser: &mut Self| parser.name("a function's name");
            if self.eat(&Kind::OpenBrace) {
                let functions = self.separated(&Kind::Comma, &Kind::CloseBrace, function)?;
                return Ok(Import { path, path_span, functions });
            }
            if *self.peek_at(1) != Kind::Dot {
                return Ok(Import { path, path_span, functions: vec![function(self)?] });
            }
        }
    }

    fn statement(&mut self) -> Parse<Statement> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Val | Kind::Var => StatementKind::Declare(self.declaration()?),
            Kind::Fun => StatementKind::Function(self.function()?),
            Kind::Loop | Kind::While => {
                let has_condition = self.advance().kind == Kind::While;
                let condition = has_condition.then(|| self.parenthesised()).transpose()?;
                StatementKind::While { condition, body: self.block()?.into() }
            }
            Kind::For => self.for_loop()?,
            Kind::Mod => return Err(self.fail(Diagnostic::error(start, "`mod` must be the first line of its file"))),
            Kind::Use => return Err(self.fail(Diagnostic::error(start, "`use` must stand at the top level"))),
            Kind::Name(word) if &**word == "class" && matches!(self.peek_at(1), Kind::Name(_)) => {
                return Err(self.fail(Diagnostic::error(start, "classes are not supported")));
            }
            _ => return self.branch(),
        };
        Ok(Statement { kind, span: self.span_from(start) })
    }

    /// The statements that can be the body of an `if` or of a match rule.
    fn branch(&mut self) -> Parse<Statement> {
        let start = self.span();
        let kind = match (self.peek(), self.peek_at(1)) {
            (Kind::OpenBrace, _) => return self.block(),
            (Kind::Break | Kind::Continue, _) => match self.advance().kind {
                Kind::Break => StatementKind::Break,
                _ => StatementKind::Continue,
            },
            (Kind::Return, _) => {
                self.advance();
                let is_closed = matches!(
                    self.peek(),
                    Kind::CloseBrace | Kind::CloseParenthesis | Kind::CloseInsertion | Kind::Comma | Kind::Else
                );
                let has_value = self.continues() && !is_closed;
                self.returns_value |= has_value;
                StatementKind::Return(has_value.then(|| self.expression()).transpose()?)
            }
            (Kind::Name(_), &Kind::Step(operation)) => {
                let name = self.name("a variable")?;
                self.advance();
                StatementKind::Step(name, operation)
            }
            _ => StatementKind::Expr(self.expression()?),
        };
        Ok(Statement { kind, span: self.span_from(start) })
    }

    fn block(&mut self) -> Parse<Statement> {
        let start = self.span();
        let mut statements = Vec::new();
        self.braced(|parser| statements.extend(parser.line(Self::statement)))?;
        Ok(Statement { kind: StatementKind::Block(statements), span: self.span_from(start) })
    }

    /// A `:` and a type, if they come next.
    fn type_annotation(&mut self) -> Parse<Option<Type>> {
        if !self.eat(&Kind::Colon) {
            return Ok(None);
        }
        let name = self.name("a type")?;
        Type::named(&name.text).map(Some).ok_or_else(|| {
            let error = Diagnostic::error(name.span, format!("there is no type named `{}`", name.text));
            self.fail(error.hint("the types are Int, String and Bool"))
        })
    }

    fn declaration(&mut self) -> Parse<Declaration> {
        let is_mutable = self.advance().kind == Kind::Var;
        let declared_type = self.type_annotation()?;
        let name = self.name("the variable's name")?;
        if self.at(&Kind::Colon) {
            return Err(self.misplaced_type(if is_mutable { "var" } else { "val" }, &name));
        }
        let value = self.eat(&Kind::Assign(None)).then(|| self.expression()).transpose()?;
        Ok(Declaration { is_mutable, declared_type, name, value })
    }

    fn misplaced_type(&mut self, keyword: &str, name: &Name) -> Reported {
        let error = Diagnostic::error(self.span(), "the type goes before the name");
        self.fail(error.hint(format!("write it as in `{keyword}: Int {}`", name.text)))
    }

    fn function(&mut self) -> Parse<Function> {
        self.advance();
        let result = self.type_annotation()?;
        let name = self.name("the function's name")?;
        let parameters = if self.at(&Kind::OpenParenthesis) { self.list(Self::parameter)? } else { Vec::new() };
        if self.at(&Kind::Colon) {
            return Err(self.misplaced_type("fun", &name));
        }
        let outer = std::mem::take(&mut self.returns_value);
        let body = self.block();
        let returns_value = std::mem::replace(&mut self.returns_value, outer);
        Ok(Function { name, result, parameters, body: body?.into(), returns_value })
    }

    /// Items between commas, in parentheses.
    fn list<T>(&mut self, item: fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.inside(&Kind::OpenParenthesis, |parser| parser.separated(&Kind::Comma, &Kind::CloseParenthesis, item))
    }

    fn parameter(&mut self) -> Parse<(Name, Type)> {
        let name = self.name("a parameter")?;
        let Some(declared) = self.type_annotation()? else {
            let error = Diagnostic::error(name.span, format!("the parameter `{}` has no type", name.text));
            return Err(self.fail(error.hint(format!("write it as in `{}: Int`", name.text))));
        };
        Ok((name, declared))
    }

    fn for_loop(&mut self) -> Parse<StatementKind> {
        self.advance();
        let (name, first, last) = self.inside(&Kind::OpenParenthesis, |parser| {
            let name = parser.name("the loop variable's name")?;
            parser.expect(&Kind::In)?;
            let first = parser.expression()?.into();
            parser.expect(&Kind::Range)?;
            let last = parser.expression()?.into();
            parser.expect(&Kind::CloseParenthesis)?;
            Ok((name, first, last))
        })?;
        Ok(StatementKind::For { name, first, last, body: self.block()?.into() })
    }
}
