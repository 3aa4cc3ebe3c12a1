//! Expressions, by precedence climbing.

use super::super::ast::{BinaryOperator, Entry, Expr, ExprKind, Literal, UnaryOperator};
use super::super::token::Kind;
use super::FileParser;
use super::declaration::name_literal;
use crate::front::syntax::{Parse, Parser};
use crate::source::{Diagnostic, Span};

/// A left-associative operator and how tightly it binds.
fn infix(kind: &Kind) -> Option<(BinaryOperator, u8)> {
    use BinaryOperator::*;
    Some(match kind {
        Kind::Or => (Or, 1),
        Kind::And => (And, 2),
        Kind::EqualEqual => (Equal, 3),
        Kind::BangEqual => (NotEqual, 3),
        Kind::Less => (Less, 3),
        Kind::LessEqual => (LessOrEqual, 3),
        Kind::Greater => (Greater, 3),
        Kind::GreaterEqual => (GreaterOrEqual, 3),
        Kind::Is => (Is, 3),
        Kind::Pipe => (BitOr, 4),
        Kind::Tilde => (BitXor, 5),
        Kind::Ampersand => (BitAnd, 6),
        Kind::ShiftLeft => (ShiftLeft, 7),
        Kind::ShiftRight => (ShiftRight, 7),
        Kind::Plus => (Add, 8),
        Kind::Minus => (Subtract, 8),
        Kind::Star => (Multiply, 9),
        Kind::Slash => (Divide, 9),
        Kind::Percent => (Remainder, 9),
        _ => return None,
    })
}

fn is_place(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Variable(_) | ExprKind::Member(..) | ExprKind::Index(..))
}

impl FileParser<'_> {
    fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    /// A whole expression, in which commas make a tuple.
    pub(super) fn expression(&mut self) -> Parse<Expr> {
        self.nested(|parser| {
            let left = parser.tuple(false)?;
            parser.assignment(left, Self::expression)
        })
    }

    /// An expression that stops at a comma.
    pub(super) fn item(&mut self) -> Parse<Expr> {
        self.nested(|parser| {
            let left = parser.operand()?;
            parser.assignment(left, Self::item)
        })
    }

    /// A whole expression and the bracket that closes it. In brackets a tuple may go on after a line break.
    fn bracketed(&mut self, close: &Kind) -> Parse<Expr> {
        let inner = self.nested(|parser| {
            let left = parser.tuple(true)?;
            parser.assignment(left, Self::expression)
        })?;
        self.expect(close).map(|_| inner)
    }

    fn assignment(&mut self, target: Expr, value: fn(&mut Self) -> Parse<Expr>) -> Parse<Expr> {
        let operator = match self.peek_on_line() {
            Some(Kind::Equal) => None,
            Some(Kind::PlusEqual) => Some(BinaryOperator::Add),
            Some(Kind::MinusEqual) => Some(BinaryOperator::Subtract),
            Some(Kind::StarEqual) => Some(BinaryOperator::Multiply),
            Some(Kind::SlashEqual) => Some(BinaryOperator::Divide),
            Some(Kind::PercentEqual) => Some(BinaryOperator::Remainder),
            _ => return Ok(target),
        };
        let wrong = match &target.kind {
            ExprKind::Tuple(items) if operator.is_none() && !items.is_empty() => {
                items.iter().find(|item| !is_place(item))
            }
            _ => Some(&target).filter(|target| !is_place(target)),
        };
        if let Some(wrong) = wrong {
            let error = Diagnostic::error(wrong.span, "cannot assign to this expression");
            return Err(self.fail(error.hint("assign to a variable, a field or an item, or with `=` to several")));
        }
        self.advance();
        let mut value = value(self)?;
        match &target.kind {
            ExprKind::Variable(variable) => name_literal(&mut value, &variable.name),
            ExprKind::Member(_, name) => name_literal(&mut value, name),
            _ => {}
        }
        Ok(self.finish(target.span, ExprKind::Assign { target: target.into(), operator, value: value.into() }))
    }

    fn tuple(&mut self, in_brackets: bool) -> Parse<Expr> {
        let first = self.spread_or(Self::operand)?;
        if self.peek_on_line() != Some(&Kind::Comma) {
            if matches!(first.kind, ExprKind::Spread(_)) {
                let error =
                    Diagnostic::error(first.span, "`...` needs a call, a list, a tuple or a table to spread into");
                return Err(self.fail(error.hint("add a `,` after it to make a tuple")));
            }
            return Ok(first);
        }
        let mut items = vec![first];
        while self.eat_on_line(&Kind::Comma) {
            let next = if in_brackets { Some(self.peek()) } else { self.peek_on_line() };
            if !next.is_some_and(|next| next.starts_expression() || *next == Kind::Ellipsis) {
                break;
            }
            items.push(self.nested(|parser| parser.spread_or(Self::operand))?);
        }
        Ok(self.finish(items[0].span, ExprKind::Tuple(items)))
    }

    fn spread_or(&mut self, parse: fn(&mut Self) -> Parse<Expr>) -> Parse<Expr> {
        let start = self.span();
        let is_spread = self.eat(&Kind::Ellipsis);
        let inner = parse(self)?;
        Ok(if is_spread { self.finish(start, ExprKind::Spread(inner.into())) } else { inner })
    }

    fn operand(&mut self) -> Parse<Expr> {
        match self.peek() {
            Kind::Fun | Kind::Pipe => self.function_literal(),
            Kind::Yield => {
                let start = self.advance().span;
                self.place.yield_count += 1;
                let value = self.expression_follows().then(|| self.item()).transpose()?;
                Ok(self.finish(start, ExprKind::Yield(value.map(Box::new))))
            }
            _ => self.conditional(),
        }
    }

    /// `a if c else b if d else e` nests to the right, but is read by a loop so that it may be long.
    fn conditional(&mut self) -> Parse<Expr> {
        let mut branches = Vec::new();
        let mut last = self.binary(0)?;
        while self.eat_on_line(&Kind::If) {
            self.extend_chain()?;
            let condition = self.nested(Self::conditional)?;
            self.expect(&Kind::Else)?;
            branches.push((std::mem::replace(&mut last, self.binary(0)?), condition));
        }
        Ok(branches.into_iter().rfold(last, |otherwise, (then, condition)| {
            let start = then.span;
            let kind =
                ExprKind::Conditional { condition: condition.into(), then: then.into(), otherwise: otherwise.into() };
            self.finish(start, kind)
        }))
    }

    /// Takes the operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Parse<Expr> {
        let start = self.span();
        let mut left = self.unary()?;
        while let Some((operator, level)) = self.peek_on_line().and_then(infix).filter(|found| found.1 > floor) {
            self.advance();
            self.extend_chain()?;
            let right = self.nested(|parser| parser.binary(level))?;
            left = self.finish(start, ExprKind::Binary(operator, left.into(), right.into()));
        }
        Ok(left)
    }

    pub(super) fn unary(&mut self) -> Parse<Expr> {
        let operator = match self.peek() {
            Kind::Minus => UnaryOperator::Negate,
            Kind::Bang => UnaryOperator::Not,
            Kind::Tilde => UnaryOperator::Complement,
            Kind::Hash => UnaryOperator::Length,
            Kind::HashHash => UnaryOperator::Stringify,
            _ => return self.power(),
        };
        let start = self.advance().span;
        let operand = self.nested(Self::unary)?;
        let kind = match (operator, &operand.kind) {
            (UnaryOperator::Negate, ExprKind::Literal(Literal::Whole(value))) => {
                ExprKind::Literal(Literal::Whole(-value))
            }
            (UnaryOperator::Negate, ExprKind::Literal(Literal::Decimal(value))) => {
                ExprKind::Literal(Literal::Decimal(-value))
            }
            _ => ExprKind::Unary(operator, operand.into()),
        };
        Ok(self.finish(start, kind))
    }

    fn power(&mut self) -> Parse<Expr> {
        let base = self.postfix()?;
        if !self.eat_on_line(&Kind::Caret) {
            return Ok(base);
        }
        let exponent = self.nested(Self::unary)?;
        Ok(self.finish(base.span, ExprKind::Binary(BinaryOperator::Power, base.into(), exponent.into())))
    }

    fn postfix(&mut self) -> Parse<Expr> {
        let start = self.span();
        let mut expr = self.primary()?;
        loop {
            let kind = if self.eat_on_line(&Kind::Dot) {
                ExprKind::Member(expr.into(), self.name()?)
            } else if self.eat_on_line(&Kind::LeftParen) {
                ExprKind::Call(expr.into(), self.items(&Kind::RightParen)?)
            } else if self.eat_on_line(&Kind::LeftBracket) {
                ExprKind::Index(expr.into(), self.bracketed(&Kind::RightBracket)?.into())
            } else if self.peek_on_line() == Some(&Kind::LeftBrace) {
                ExprKind::Call(expr.into(), vec![self.primary()?])
            } else {
                return Ok(expr);
            };
            expr = self.finish(start, kind);
            self.extend_chain()?;
        }
    }

    fn items(&mut self, close: &Kind) -> Parse<Vec<Expr>> {
        self.separated(&Kind::Comma, close, |parser| parser.spread_or(Self::item))
    }

    fn primary(&mut self) -> Parse<Expr> {
        let start = self.span();
        let kind = if let Kind::Name(_) = self.peek() {
            ExprKind::Variable(self.variable()?)
        } else if let Kind::Literal(literal) = self.peek().clone() {
            self.advance();
            ExprKind::Literal(literal)
        } else if self.eat(&Kind::Super) {
            ExprKind::Super(self.eat_on_line(&Kind::Dot).then(|| self.name()).transpose()?)
        } else if self.eat(&Kind::LeftBracket) {
            ExprKind::List(self.items(&Kind::RightBracket)?)
        } else if self.eat(&Kind::LeftBrace) {
            ExprKind::Table(self.separated(&Kind::Comma, &Kind::RightBrace, Self::entry)?)
        } else if !self.eat(&Kind::LeftParen) {
            return Err(self.expected("an expression"));
        } else if self.eat(&Kind::RightParen) {
            ExprKind::Tuple(Vec::new())
        } else {
            self.bracketed(&Kind::RightParen)?.kind
        };
        Ok(self.finish(start, kind))
    }

    fn entry(&mut self) -> Parse<Entry> {
        if self.eat(&Kind::Ellipsis) {
            return self.item().map(Entry::Spread);
        }
        let key = if self.eat(&Kind::Dot) {
            let name = self.name()?;
            Expr { kind: ExprKind::Literal(Literal::String(name.text)), span: name.span }
        } else {
            self.item()?
        };
        self.expect(&Kind::Colon)?;
        Ok(Entry::Pair(key, self.item()?))
    }
}
