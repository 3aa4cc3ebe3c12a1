//! Parses Tutara's expressions, by precedence climbing.

use super::TutaraParser;
use crate::front::syntax::{Parse, Parser};
use crate::front::tutara::ast::{Binary, Expr, ExprKind, Rule, Unary};
use crate::front::tutara::lexer::Kind;
use crate::hir::Arithmetic;
use crate::source::{Diagnostic, Span};

/// Higher binds more tightly. All operators group to the left.
fn precedence(operator: Binary) -> u8 {
    match operator {
        Binary::Or => 1,
        Binary::And => 2,
        Binary::Equal | Binary::NotEqual | Binary::Order(_) => 3,
        Binary::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => 4,
        Binary::Arithmetic(_) => 5,
        Binary::Power => 6,
    }
}

impl TutaraParser<'_> {
    fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    pub fn expression(&mut self) -> Parse<Expr> {
        self.nested(|parser| {
            let target = parser.operators(0)?;
            match (parser.peek(), target.kind) {
                (&Kind::Assign(operator), ExprKind::Variable(name)) if parser.continues() => {
                    parser.advance();
                    let value = parser.expression()?.into();
                    Ok(parser.finish(target.span, ExprKind::Assign { name, operator, value }))
                }
                (Kind::Assign(_), _) if parser.continues() => {
                    Err(parser.fail(Diagnostic::error(target.span, "only a variable can be assigned to")))
                }
                (Kind::Dot, _) => Err(parser.fail(Diagnostic::error(parser.span(), "values have no members"))),
                (Kind::Step(_), _) => {
                    Err(parser.fail(Diagnostic::error(parser.span(), "`++` and `--` make statements, not values")))
                }
                (_, kind) => Ok(Expr { kind, span: target.span }),
            }
        })
    }

    /// Operands joined by the operators whose precedence is above `floor`.
    fn operators(&mut self, floor: u8) -> Parse<Expr> {
        let mut left = self.operand()?;
        loop {
            let operator = match *self.peek() {
                Kind::Binary(operator) if precedence(operator) > floor && self.continues() => operator,
                _ => return Ok(left),
            };
            self.extend_chain()?;
            let (start, operator_span) = (left.span, self.advance().span);
            let right = self.operators(precedence(operator))?.into();
            left = self.finish(start, ExprKind::Binary { operator, operator_span, left: left.into(), right });
        }
    }

    fn operand(&mut self) -> Parse<Expr> {
        let start = self.span();
        let kind = match *self.peek() {
            Kind::Not => self.prefixed(Unary::Not)?,
            Kind::Binary(Binary::Arithmetic(Arithmetic::Add)) => self.prefixed(Unary::Plus)?,
            Kind::Binary(Binary::Arithmetic(Arithmetic::Subtract)) => self.prefixed(Unary::Minus)?,
            Kind::Number(number) => self.literal(ExprKind::Number(number)),
            Kind::Bool(value) => self.literal(ExprKind::Bool(value)),
            Kind::Name(_) => {
                let name = self.name("a name")?;
                if self.at(&Kind::OpenParenthesis) && self.continues() {
                    ExprKind::Call { name, arguments: self.list(Self::expression)? }
                } else {
                    ExprKind::Variable(name)
                }
            }
            Kind::OpenParenthesis => self.parenthesised()?.kind,
            Kind::OpenQuote => self.string()?,
            Kind::If => self.if_chain()?,
            Kind::Match => self.match_rules()?,
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.finish(start, kind))
    }

    fn literal(&mut self, literal: ExprKind) -> ExprKind {
        self.advance();
        literal
    }

    fn prefixed(&mut self, operator: Unary) -> Parse<ExprKind> {
        self.advance();
        Ok(ExprKind::Unary(operator, self.nested(Self::operand)?.into()))
    }

    pub fn parenthesised(&mut self) -> Parse<Expr> {
        self.bracketed(&Kind::OpenParenthesis, &Kind::CloseParenthesis)
    }

    fn bracketed(&mut self, open: &Kind, close: &Kind) -> Parse<Expr> {
        let inner = self.inside(open, Self::expression)?;
        self.expect(close).map(|_| inner)
    }

    fn string(&mut self) -> Parse<ExprKind> {
        self.advance();
        let mut parts = Vec::new();
        while !self.eat(&Kind::CloseQuote) {
            let span = self.span();
            parts.push(match self.peek().clone() {
                Kind::Text(text) => Expr { kind: self.literal(ExprKind::String(text)), span },
                Kind::Name(_) => Expr { kind: ExprKind::Variable(self.name("a name")?), span },
                _ => self.bracketed(&Kind::OpenInsertion, &Kind::CloseInsertion)?,
            });
            self.extend_chain()?;
        }
        Ok(match &parts[..] {
            [] => ExprKind::String("".into()),
            [Expr { kind: ExprKind::String(text), .. }] => ExprKind::String(text.clone()),
            _ => ExprKind::Template(parts),
        })
    }

    fn if_chain(&mut self) -> Parse<ExprKind> {
        let mut rules = Vec::new();
        let mut otherwise = None;
        while self.eat(&Kind::If) {
            self.extend_chain()?;
            rules.push(Rule { test: self.parenthesised()?, body: self.branch()? });
            // `else ->` belongs to an enclosing `match`.
            if *self.peek_at(1) == Kind::Arrow || !self.eat(&Kind::Else) {
                break;
            }
            if !self.at(&Kind::If) {
                otherwise = Some(self.branch()?.into());
                break;
            }
        }
        Ok(ExprKind::Choice { subject: None, rules, otherwise })
    }

    fn match_rules(&mut self) -> Parse<ExprKind> {
        self.advance();
        let subject = if self.at(&Kind::OpenParenthesis) { Some(self.parenthesised()?.into()) } else { None };
        let mut rules = Vec::new();
        let mut otherwise = None;
        self.braced(|parser| {
            parser.recovering(|parser| {
                if otherwise.is_some() {
                    return Err(parser.fail(Diagnostic::error(parser.span(), "no rule can follow the `else` rule")));
                }
                let test = if parser.eat(&Kind::Else) { None } else { Some(parser.expression()?) };
                parser.expect(&Kind::Arrow)?;
                let body = parser.branch()?;
                match test {
                    Some(test) => rules.push(Rule { test, body }),
                    None => otherwise = Some(body.into()),
                }
                Ok(())
            });
        })?;
        Ok(ExprKind::Choice { subject, rules, otherwise })
    }
}
