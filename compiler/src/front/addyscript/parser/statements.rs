//! Statements.

use super::super::ast::{Expr, ExprKind, Label, Literal, Stmt, StmtKind, Try};
use super::super::token::Kind;
use super::Parser;
use crate::front::syntax::{Parse, Parser as _};
use crate::hir::Constant;
use crate::source::Diagnostic;

fn starts_statement(kind: &Kind) -> bool {
    use Kind::*;
    let declares = matches!(kind, Import | Class | Record | Function | Const | Var | Let);
    declares
        || matches!(kind, If | For | Foreach | While | Do | Try | Return | Break | Continue | Goto | Case | Default)
}

impl From<Expr> for Stmt {
    fn from(expr: Expr) -> Stmt {
        Stmt { span: expr.span, kind: StmtKind::Expr(expr) }
    }
}

impl Parser<'_> {
    /// Parses labels and statements up to a `}`, a section of a switch, or the end.
    pub(super) fn statements_into(&mut self, statements: &mut Vec<Stmt>) {
        while !matches!(self.peek(), Kind::CloseBrace | Kind::Case | Kind::Default | Kind::End) {
            let start = self.tokens.position();
            if let (Kind::Identifier(name), Kind::Colon) = (self.peek(), self.peek_at(1)) {
                statements.push(Stmt { kind: StmtKind::Mark(Label::Named(name.clone())), span: self.advance().span });
                self.advance();
            } else if !self.eat(&Kind::Semicolon) {
                match self.statement() {
                    Ok(statement) => statements.push(statement),
                    Err(_) => self.skip_construct(start, starts_statement),
                }
            }
        }
    }

    pub(super) fn braced_statements(&mut self) -> Parse<Vec<Stmt>> {
        let open = self.expect(&Kind::OpenBrace)?;
        let mut statements = Vec::new();
        self.statements_into(&mut statements);
        if self.at_end() {
            return Err(self.fail(Diagnostic::error(open, "this `{` is never closed")));
        }
        self.expect(&Kind::CloseBrace)?;
        Ok(statements)
    }

    fn block(&mut self) -> Parse<Stmt> {
        if self.at(&Kind::OpenBrace) { self.statement() } else { Err(self.expected("`{`")) }
    }

    fn statement(&mut self) -> Parse<Stmt> {
        self.nested(Self::statement_in_place)
    }

    fn statement_in_place(&mut self) -> Parse<Stmt> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::OpenBrace => StmtKind::Block(self.braced_statements()?),
            Kind::OpenBracket | Kind::Class | Kind::Record | Kind::Function | Kind::Extern => self.definition()?,
            Kind::Static | Kind::Final | Kind::Abstract => self.definition()?,
            Kind::If => self.if_statement()?,
            Kind::Switch => self.switch_statement()?,
            Kind::For => self.for_statement()?,
            Kind::Foreach => self.foreach_statement()?,
            Kind::Try => self.try_statement()?,
            Kind::While => {
                self.advance();
                StmtKind::While(self.parenthesised()?, self.statement()?.into())
            }
            _ => {
                let kind = self.simple_statement()?;
                self.end_of_statement()?;
                kind
            }
        };
        Ok(Stmt { kind, span: self.span_from(start) })
    }

    /// A `;` that is missing at the end of a line is reported, and the next line is parsed as if it were there.
    pub(super) fn end_of_statement(&mut self) -> Parse<()> {
        match self.expect(&Kind::Semicolon) {
            Err(reported) if !self.token_at(0).starts_line => Err(reported),
            _ => Ok(()),
        }
    }

    /// A statement that ends with `;`, without it.
    fn simple_statement(&mut self) -> Parse<StmtKind> {
        use Kind::{Break, Continue, Do, Goto, Import, Let, Return, Yield};
        match self.peek() {
            Kind::Semicolon => return Ok(StmtKind::Block(Vec::new())),
            Kind::Var | Kind::Const => return self.declaration(),
            Break | Continue | Do | Goto | Import | Let | Return | Yield => {}
            _ => return Ok(StmtKind::Expr(self.expression()?)),
        }
        let keyword = self.advance();
        Ok(match keyword.kind {
            Break => StmtKind::Break,
            Continue => StmtKind::Continue,
            Return => StmtKind::Return(self.expression_unless(&Kind::Semicolon)?),
            Yield => StmtKind::Yield(self.expression()?),
            Goto if matches!(self.peek(), Kind::Case | Kind::Default) => StmtKind::Goto(self.case_label()?),
            Goto => StmtKind::Goto(Label::Named(self.identifier()?.name)),
            Import => {
                let path = self.path()?;
                StmtKind::Import { path, alias: if self.eat(&Kind::As) { Some(self.identifier()?) } else { None } }
            }
            Do => {
                let body = self.statement()?.into();
                self.expect(&Kind::While)?;
                StmtKind::DoWhile(body, self.parenthesised()?)
            }
            _ => {
                let target = self.composite()?.into();
                self.expect(&Kind::Equal)?;
                let value = self.expression()?.into();
                StmtKind::Expr(self.finish(keyword.span, ExprKind::Assign { operator: None, target, value }))
            }
        })
    }

    fn declaration(&mut self) -> Parse<StmtKind> {
        let constant = self.advance().kind == Kind::Const;
        let mut variables = Vec::new();
        loop {
            let name = self.identifier()?;
            let value = if self.eat(&Kind::Equal) { Some(self.expression()?) } else { None };
            if constant && value.is_none() {
                self.diagnostics.error(name.span, format!("the constant `{}` needs a value", name.name));
            }
            variables.push((name, value));
            if !self.eat(&Kind::Comma) {
                self.require_distinct("the name", variables.iter().map(|(name, _)| name));
                return Ok(StmtKind::Declare { constant, variables });
            }
        }
    }

    fn if_statement(&mut self) -> Parse<StmtKind> {
        self.advance();
        let (condition, then) = (self.parenthesised()?, self.statement()?);
        let otherwise = match self.eat(&Kind::Else) {
            true if self.at(&Kind::If) => {
                self.extend_chain()?;
                Some(self.statement_in_place()?)
            }
            true => Some(self.statement()?),
            false => None,
        };
        Ok(StmtKind::If(condition, then.into(), otherwise.map(Box::new)))
    }

    fn switch_statement(&mut self) -> Parse<StmtKind> {
        let keyword = self.advance().span;
        let subject = self.parenthesised()?;
        self.expect(&Kind::OpenBrace)?;
        if self.at(&Kind::CloseBrace) {
            self.diagnostics.error(keyword, "a switch needs at least one `case` or `default` section");
        }
        let (mut statements, mut default) = (Vec::new(), None);
        while !self.eat(&Kind::CloseBrace) {
            let start = self.span();
            let label = self.case_label()?;
            let span = self.span_from(start);
            self.expect(&Kind::Colon)?;
            if label == Label::Default {
                default = Some(span);
            } else if let Some(default) = default.take() {
                let error = Diagnostic::error(span, "a `case` cannot follow `default`");
                self.diagnostics.report(error.related(default, "move this section to the end"));
            }
            statements.push(Stmt { kind: StmtKind::Mark(label), span });
            self.statements_into(&mut statements);
        }
        Ok(StmtKind::Switch(subject, statements))
    }

    fn case_label(&mut self) -> Parse<Label> {
        if self.eat(&Kind::Default) {
            return Ok(Label::Default);
        }
        if !self.eat(&Kind::Case) {
            return Err(self.expected("`case`, `default` or `}`"));
        }
        let sign = if self.eat(&Kind::Minus) { -1 } else { 1 };
        let integer = |value: i64| i32::try_from(value).map_or(Constant::Long(value), Constant::Int);
        let constant = match self.peek() {
            Kind::Literal(Literal::Int(value)) => integer(sign * i64::from(*value)),
            Kind::Literal(Literal::Long(value)) => integer(sign * value),
            Kind::Literal(Literal::Bool(value)) if sign > 0 => Constant::Bool(*value),
            Kind::Literal(Literal::String(text)) if sign > 0 => Constant::String(text.clone()),
            _ => {
                let error = Diagnostic::error(self.span(), "a case label must be a literal bool, int or string");
                return Err(self.fail(error.hint("a switch expression can match other values")));
            }
        };
        self.advance();
        Ok(Label::Case(constant))
    }

    fn for_statement(&mut self) -> Parse<StmtKind> {
        self.advance();
        self.expect(&Kind::OpenParen)?;
        let start = if self.at(&Kind::Var) {
            let (keyword, kind) = (self.span(), self.declaration()?);
            self.expect(&Kind::Semicolon)?;
            vec![Stmt { kind, span: self.span_from(keyword) }]
        } else {
            self.comma_separated(Kind::Semicolon, |parser| parser.expression().map(Stmt::from))?
        };
        let condition = self.expression_unless(&Kind::Semicolon)?;
        self.expect(&Kind::Semicolon)?;
        let steps = self.comma_separated(Kind::CloseParen, Self::expression)?;
        Ok(StmtKind::For { start, condition, steps, body: self.statement()?.into() })
    }

    fn foreach_statement(&mut self) -> Parse<StmtKind> {
        self.advance();
        self.expect(&Kind::OpenParen)?;
        let first = self.identifier()?;
        let (key, value) = if self.eat(&Kind::Arrow) { (Some(first), self.identifier()?) } else { (None, first) };
        self.expect(&Kind::In)?;
        let source = self.expression()?;
        self.expect(&Kind::CloseParen)?;
        Ok(StmtKind::Foreach { key, value, source, body: self.statement()?.into() })
    }

    fn try_statement(&mut self) -> Parse<StmtKind> {
        let keyword = self.advance().span;
        let resource = if self.at(&Kind::OpenParen) { Some(self.parenthesised()?) } else { None };
        let body = self.block()?;
        let mut catch = None;
        if self.eat(&Kind::Catch) {
            self.expect(&Kind::OpenParen)?;
            let name = self.identifier()?;
            self.expect(&Kind::CloseParen)?;
            catch = Some((name, self.block()?));
        }
        let finally = if self.eat(&Kind::Finally) { Some(self.block()?) } else { None };
        if resource.is_none() && catch.is_none() && finally.is_none() {
            self.diagnostics.error(keyword, "a `try` without a resource needs a `catch` or a `finally`");
        }
        Ok(StmtKind::Try(Box::new(Try { resource, body, catch, finally })))
    }
}
