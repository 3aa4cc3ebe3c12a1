//! Statements and blocks.

use super::Parser;
use crate::front::buzz::ast::*;
use crate::front::buzz::token::Kind;
use crate::front::syntax::{Parse, Parser as _, TokenKind};
use crate::source::Diagnostic;

impl Parser<'_> {
    pub fn block(&mut self) -> Parse<Block> {
        let start = self.span();
        let mut statements = Vec::new();
        self.braced(|parser| parser.statement(Self::statement_kind).map(|statement| statements.push(statement)))?;
        Ok(Block { statements, span: self.span_from(start) })
    }

    fn statement(&mut self, kind: impl FnOnce(&mut Self) -> Parse<StatementKind>) -> Parse<Statement> {
        let start = self.span();
        Ok(Statement { kind: kind(self)?, span: self.span_from(start) })
    }

    fn statement_kind(&mut self) -> Parse<StatementKind> {
        match self.peek() {
            Kind::If => self.if_statement(),
            Kind::Match => Ok(StatementKind::Match(self.match_with(|parser| parser.statement(Self::branch))?.into())),
            Kind::While | Kind::For | Kind::Foreach => self.loop_statement(),
            Kind::Do => self.do_until(),
            Kind::Try => self.try_statement(),
            Kind::Fun if *self.peek_at(1) == Kind::Name => Ok(StatementKind::Function(self.named_function()?.into())),
            keyword @ (Kind::Object | Kind::Protocol | Kind::Enum | Kind::Test | Kind::Import | Kind::Export) => {
                let message = format!("{} is allowed only at the top level of a script", keyword.describe());
                Err(self.fail(Diagnostic::error(self.span(), message)))
            }
            _ if self.at_variable() => self.variable_statement().map(StatementKind::Variable),
            _ => {
                let simple = self.simple_statement()?;
                self.semicolon()?;
                Ok(simple)
            }
        }
    }

    /// A jump or an expression.
    fn simple_statement(&mut self) -> Parse<StatementKind> {
        let label = |parser: &mut Self| parser.at(&Kind::Name).then(|| parser.name()).transpose();
        Ok(if self.eat(&Kind::Break) {
            StatementKind::Break(label(self)?)
        } else if self.eat(&Kind::Continue) {
            StatementKind::Continue(label(self)?)
        } else if self.eat(&Kind::Return) {
            let has_value = !matches!(self.peek(), Kind::Semicolon | Kind::Comma | Kind::CloseBrace);
            StatementKind::Return(has_value.then(|| self.expression()).transpose()?)
        } else if self.eat(&Kind::Out) {
            StatementKind::Out(self.expression()?)
        } else if self.eat(&Kind::Throw) {
            StatementKind::Throw(self.expression()?)
        } else {
            StatementKind::Expression(self.expression()?)
        })
    }

    /// The body of a branch of a `match` statement.
    fn branch(&mut self) -> Parse<StatementKind> {
        if self.at(&Kind::OpenBrace) { self.block().map(StatementKind::Block) } else { self.simple_statement() }
    }

    pub fn at_variable(&self) -> bool {
        matches!(self.peek(), Kind::Final | Kind::Var)
            || (self.next_text() == "_" && matches!(self.peek_at(1), Kind::Equal | Kind::Colon))
    }

    pub fn variable_statement(&mut self) -> Parse<Variable> {
        let is_final = !self.eat(&Kind::Var);
        if is_final {
            self.eat(&Kind::Final);
        }
        let variable = self.variable(is_final, false)?;
        self.semicolon()?;
        Ok(variable)
    }

    pub fn variable(&mut self, is_final: bool, needs_type: bool) -> Parse<Variable> {
        let name = self.name()?;
        if needs_type && !self.at(&Kind::Colon) {
            return Err(self.expected("`:` and a type"));
        }
        let ty = self.after(&Kind::Colon, Self::ty)?;
        Ok(Variable { name, is_final, ty, value: self.after(&Kind::Equal, Self::expression)?.map(Into::into) })
    }

    pub fn condition(&mut self) -> Parse<Box<Condition>> {
        self.parenthesized(|parser| {
            let value = parser.expression()?;
            Ok(Box::new(if parser.eat(&Kind::Arrow) {
                Condition::Unwrap(value, parser.name()?)
            } else if parser.eat(&Kind::As) {
                let (name, ty) = parser.binding()?;
                Condition::Downcast(value, name, ty)
            } else {
                Condition::Plain(value)
            }))
        })
    }

    /// `name: Type`
    fn binding(&mut self) -> Parse<(Name, Type)> {
        let name = self.name()?;
        self.expect(&Kind::Colon)?;
        Ok((name, self.ty()?))
    }

    fn if_statement(&mut self) -> Parse<StatementKind> {
        self.advance();
        let (condition, then) = (self.condition()?, self.block()?);
        let otherwise = self.after(&Kind::Else, |parser| {
            parser.extend_chain()?;
            parser.statement(|parser| match parser.peek() {
                Kind::If => parser.if_statement(),
                _ => parser.block().map(StatementKind::Block),
            })
        })?;
        Ok(StatementKind::If { condition, then, otherwise: otherwise.map(Box::new) })
    }

    pub fn match_with<Body>(&mut self, body: impl Fn(&mut Self) -> Parse<Body>) -> Parse<Match<Body>> {
        let start = self.advance().span;
        let subject = self.parenthesized(Self::expression)?;
        let mut parsed = Match { subject, branches: Vec::new(), otherwise: None, head: self.span_from(start) };
        self.expect(&Kind::OpenBrace)?;
        while !self.eat(&Kind::CloseBrace) {
            if parsed.otherwise.is_some() {
                return Err(self.fail(Diagnostic::error(self.span(), "`else` must be the last branch of a `match`")));
            }
            let conditions = match self.peek() {
                Kind::Else => {
                    self.advance();
                    self.expect(&Kind::Arrow)?;
                    None
                }
                Kind::Arrow => return Err(self.expected("a condition")),
                _ => Some(self.separated(&Kind::Comma, &Kind::Arrow, Self::expression)?),
            };
            let is_block = self.at(&Kind::OpenBrace);
            match conditions {
                Some(conditions) => parsed.branches.push((conditions, body(self)?)),
                None => parsed.otherwise = Some(body(self)?),
            }
            if !self.eat(&Kind::Comma) && !is_block && !self.at(&Kind::CloseBrace) {
                return Err(self.expected("`,` or `}`"));
            }
        }
        Ok(parsed)
    }

    fn loop_statement(&mut self) -> Parse<StatementKind> {
        let header = match self.advance().kind {
            Kind::While => LoopHeader::While(self.parenthesized(Self::expression)?),
            Kind::Foreach => self.parenthesized(Self::foreach_header)?,
            _ => {
                self.expect(&Kind::OpenParen)?;
                let variables =
                    self.separated(&Kind::Comma, &Kind::Semicolon, |parser| parser.variable(false, false))?;
                let condition = self.expression()?;
                self.expect(&Kind::Semicolon)?;
                let steps = self.separated(&Kind::Comma, &Kind::CloseParen, Self::expression)?;
                LoopHeader::For { variables, condition, steps }
            }
        };
        let label = self.after(&Kind::Colon, Self::name)?;
        Ok(StatementKind::Loop { header: header.into(), label, body: self.block()? })
    }

    fn foreach_header(&mut self) -> Parse<LoopHeader> {
        let first = self.name()?;
        let (key, value) = match self.after(&Kind::Comma, Self::name)? {
            Some(second) => (Some(first), second),
            None => (None, first),
        };
        self.expect(&Kind::In)?;
        Ok(LoopHeader::Foreach { key, value, iterable: self.expression()? })
    }

    fn do_until(&mut self) -> Parse<StatementKind> {
        self.advance();
        let label = self.after(&Kind::Colon, Self::name)?;
        let body = self.block()?;
        self.expect(&Kind::Until)?;
        let header = LoopHeader::Until(self.parenthesized(Self::expression)?).into();
        self.eat(&Kind::Semicolon);
        Ok(StatementKind::Loop { header, label, body })
    }

    fn try_statement(&mut self) -> Parse<StatementKind> {
        self.advance();
        let body = self.block()?;
        let mut clauses = Vec::new();
        self.expect(&Kind::Catch)?;
        loop {
            self.extend_chain()?;
            let binding = self.at(&Kind::OpenParen).then(|| self.parenthesized(Self::binding)).transpose()?;
            clauses.push(Clause { binding, body: self.block()? });
            if !self.eat(&Kind::Catch) {
                return Ok(StatementKind::Try { body, clauses });
            }
        }
    }
}
