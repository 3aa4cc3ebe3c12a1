//! Operators, by precedence climbing, and the suffixes that follow an operand.

use super::Parser;
use crate::front::buzz::ast::*;
use crate::front::buzz::token::Kind;
use crate::front::syntax::{Parse, Parser as _};
use crate::hir::{Arithmetic, Comparison};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Assignment,
    Cast,
    Or,
    And,
    Equality,
    Order,
    Term,
    Coalesce,
    Bitwise,
    Shift,
    Factor,
}

enum Infix {
    Assign(Option<Binary>),
    Cast(Cast),
    Binary(Binary),
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Parse<Expr> {
        self.operations(None)
    }

    pub fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    /// Parses an operand and the operators that bind more tightly than `outer`.
    fn operations(&mut self, outer: Option<Precedence>) -> Parse<Expr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut left = parser.prefixed()?;
            while let Some((infix, precedence, length)) = parser.infix().filter(|infix| Some(infix.1) > outer) {
                parser.extend_chain()?;
                (0..length).for_each(|_| drop(parser.advance()));
                let kind = match infix {
                    Infix::Assign(operator) => assignment(left, operator, parser.expression()?),
                    Infix::Cast(cast) => ExprKind::Cast(cast, left.into(), parser.ty()?.into()),
                    Infix::Binary(operator) => {
                        ExprKind::Binary(operator, left.into(), parser.operations(Some(precedence))?.into())
                    }
                };
                left = parser.finish(start, kind);
            }
            Ok(left)
        })
    }

    /// The operator that comes next, and the number of its tokens.
    fn infix(&self) -> Option<(Infix, Precedence, usize)> {
        use Arithmetic::*;
        let binary = |operator, precedence| (Infix::Binary(operator), precedence);
        let arithmetic = |operation, precedence| binary(Binary::Arithmetic(operation), precedence);
        let order = |comparison| binary(Binary::Order(comparison), Precedence::Order);
        let update = |operation| (Infix::Assign(Some(Binary::Arithmetic(operation))), Precedence::Assignment);
        let joins = |distance: usize, kind: Kind| {
            let (before, token) = (self.token_at(distance - 1), self.token_at(distance));
            token.kind == kind && before.span.end == token.span.start
        };
        let ((infix, precedence), length) = match self.peek() {
            Kind::Greater if joins(1, Kind::Greater) && joins(2, Kind::Equal) => (update(ShiftRight), 3),
            Kind::Greater if joins(1, Kind::Greater) => (arithmetic(ShiftRight, Precedence::Shift), 2),
            Kind::Greater if joins(1, Kind::Equal) => (order(Comparison::GreaterOrEqual), 2),
            single => {
                let found = match single {
                    Kind::Equal => (Infix::Assign(None), Precedence::Assignment),
                    Kind::PlusEqual => update(Add),
                    Kind::MinusEqual => update(Subtract),
                    Kind::StarEqual => update(Multiply),
                    Kind::SlashEqual => update(Divide),
                    Kind::PercentEqual => update(Modulo),
                    Kind::AmpersandEqual => update(And),
                    Kind::BarEqual => update(Or),
                    Kind::CaretEqual => update(Xor),
                    Kind::LessLessEqual => update(ShiftLeft),
                    Kind::Is => (Infix::Cast(Cast::Is), Precedence::Cast),
                    Kind::AsMaybe => (Infix::Cast(Cast::Maybe), Precedence::Cast),
                    Kind::AsForced => (Infix::Cast(Cast::Forced), Precedence::Cast),
                    Kind::Or => binary(Binary::Or, Precedence::Or),
                    Kind::And => binary(Binary::And, Precedence::And),
                    Kind::EqualEqual => binary(Binary::Equal, Precedence::Equality),
                    Kind::BangEqual => binary(Binary::NotEqual, Precedence::Equality),
                    Kind::Less => order(Comparison::Less),
                    Kind::LessEqual => order(Comparison::LessOrEqual),
                    Kind::Greater => order(Comparison::Greater),
                    Kind::Plus => arithmetic(Add, Precedence::Term),
                    Kind::Minus => arithmetic(Subtract, Precedence::Term),
                    Kind::Ampersand => arithmetic(And, Precedence::Term),
                    Kind::QuestionQuestion => binary(Binary::Coalesce, Precedence::Coalesce),
                    Kind::Bar => arithmetic(Or, Precedence::Bitwise),
                    Kind::Caret => arithmetic(Xor, Precedence::Bitwise),
                    Kind::LessLess => arithmetic(ShiftLeft, Precedence::Shift),
                    Kind::Star => arithmetic(Multiply, Precedence::Factor),
                    Kind::Slash => arithmetic(Divide, Precedence::Factor),
                    Kind::Percent => arithmetic(Modulo, Precedence::Factor),
                    _ => return None,
                };
                (found, 1)
            }
        };
        Some((infix, precedence, length))
    }

    fn prefixed(&mut self) -> Parse<Expr> {
        let start = self.span();
        let operator = match self.peek() {
            Kind::Minus => Unary::Negate,
            Kind::Bang => Unary::Not,
            Kind::Tilde => Unary::Complement,
            Kind::Typeof => Unary::Typeof,
            Kind::Yield => Unary::Yield,
            _ => return self.suffixed(),
        };
        self.advance();
        let operand = self.nested(Self::prefixed)?;
        Ok(self.finish(start, ExprKind::Unary(operator, operand.into())))
    }

    /// An operand with its calls, members, subscripts and unwrappings.
    pub fn suffixed(&mut self) -> Parse<Expr> {
        let start = self.span();
        let mut operand = self.primary()?;
        let mut is_chain = false;
        loop {
            let kind = match self.peek() {
                Kind::OpenParen => self.call(operand)?,
                Kind::Dot => self.dot(operand)?,
                Kind::ColonColon => ExprKind::Specialized(operand.into(), self.generics(Self::ty)?),
                Kind::OpenBracket => {
                    self.advance();
                    let (is_checked, index) = (self.eat(&Kind::Question), self.expression()?.into());
                    self.expect(&Kind::CloseBracket)?;
                    ExprKind::Index { target: operand.into(), index, is_checked }
                }
                Kind::Bang => {
                    self.advance();
                    ExprKind::Unwrap(operand.into())
                }
                Kind::Question => {
                    self.advance();
                    is_chain = true;
                    ExprKind::Link(operand.into())
                }
                Kind::DotDot => {
                    self.advance();
                    ExprKind::Range(operand.into(), self.expression()?.into())
                }
                _ if is_chain => return Ok(self.finish(start, ExprKind::Chain(operand.into()))),
                _ => return Ok(operand),
            };
            operand = self.finish(start, kind);
            self.extend_chain()?;
        }
    }

    fn dot(&mut self, target: Expr) -> Parse<ExprKind> {
        if *self.peek_at(1) == Kind::OpenBrace {
            let argument = self.primary()?;
            return self.finish_call(target, vec![(None, argument)]);
        }
        self.advance();
        if !matches!(self.peek(), Kind::IntLiteral(_)) {
            return Ok(ExprKind::Member(target.into(), self.name()?));
        }
        if !matches!(self.next_text(), "0" | "1" | "2" | "3") {
            return Err(self.fail(Diagnostic::error(self.span(), "the fields of a tuple are 0, 1, 2 and 3")));
        }
        Ok(ExprKind::Position(target.into(), Name { text: self.next_text().into(), span: self.advance().span }))
    }

    fn call(&mut self, callee: Expr) -> Parse<ExprKind> {
        self.advance();
        let arguments = self.separated(&Kind::Comma, &Kind::CloseParen, |parser| {
            let is_labelled = parser.at(&Kind::Name) && *parser.peek_at(1) == Kind::Colon;
            let label = is_labelled.then(|| parser.name()).transpose()?;
            if is_labelled {
                parser.advance();
            }
            Ok((label, parser.expression()?))
        })?;
        self.finish_call(callee, arguments)
    }

    fn finish_call(&mut self, callee: Expr, arguments: Vec<(Option<Name>, Expr)>) -> Parse<ExprKind> {
        let fallback = self.after(&Kind::Catch, Self::expression)?;
        Ok(ExprKind::Call(Call { callee, arguments, fallback }.into()))
    }
}

/// An assignment through `?.` becomes part of the chain, so that null skips it.
fn assignment(target: Expr, operator: Option<Binary>, value: Expr) -> ExprKind {
    let span = target.span.to(value.span);
    match target.kind {
        ExprKind::Chain(target) => {
            ExprKind::Chain(Expr { kind: ExprKind::Assign { target, operator, value: value.into() }, span }.into())
        }
        _ => ExprKind::Assign { target: target.into(), operator, value: value.into() },
    }
}
