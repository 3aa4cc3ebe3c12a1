//! Expressions, from assignments down to atoms.

use super::super::ast::{Arguments, Binary, Expr, ExprKind, Item, Literal, Setter, Unary};
use super::super::token::Kind;
use super::Parser;
use crate::front::syntax::{Parse, Parser as _};
use crate::source::{Diagnostic, Span};

/// How tightly a binary operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Rank {
    Logical,
    Relation,
    Term,
    Factor,
    Power,
}

pub(super) fn binary_operator(kind: &Kind) -> Option<(Binary, Rank)> {
    Some(match kind {
        Kind::Ampersand => (Binary::And, Rank::Logical),
        Kind::Bar => (Binary::Or, Rank::Logical),
        Kind::Caret => (Binary::Xor, Rank::Logical),
        Kind::AndAlso => (Binary::AndAlso, Rank::Logical),
        Kind::OrElse => (Binary::OrElse, Rank::Logical),
        Kind::IfEmpty => (Binary::IfEmpty, Rank::Logical),
        Kind::EqualEqual => (Binary::Equal, Rank::Relation),
        Kind::NotEqual => (Binary::NotEqual, Rank::Relation),
        Kind::Identical => (Binary::Identical, Rank::Relation),
        Kind::NotIdentical => (Binary::NotIdentical, Rank::Relation),
        Kind::Less => (Binary::Less, Rank::Relation),
        Kind::LessEqual => (Binary::LessOrEqual, Rank::Relation),
        Kind::Greater => (Binary::Greater, Rank::Relation),
        Kind::GreaterEqual => (Binary::GreaterOrEqual, Rank::Relation),
        Kind::StartsWith => (Binary::StartsWith, Rank::Relation),
        Kind::EndsWith => (Binary::EndsWith, Rank::Relation),
        Kind::Contains => (Binary::Contains, Rank::Relation),
        Kind::Matches => (Binary::Matches, Rank::Relation),
        // `is` and `not in` rank with `in`, and are told apart by their token.
        Kind::In | Kind::Not | Kind::Is => (Binary::In, Rank::Relation),
        Kind::Plus => (Binary::Add, Rank::Term),
        Kind::Minus => (Binary::Subtract, Rank::Term),
        Kind::Star => (Binary::Multiply, Rank::Factor),
        Kind::Slash => (Binary::Divide, Rank::Factor),
        Kind::Percent => (Binary::Remainder, Rank::Factor),
        Kind::ShiftLeft => (Binary::ShiftLeft, Rank::Factor),
        Kind::ShiftRight => (Binary::ShiftRight, Rank::Factor),
        Kind::Power => (Binary::Power, Rank::Power),
        _ => return None,
    })
}

fn compound_assignment(kind: &Kind) -> Option<Binary> {
    Some(match kind {
        Kind::PlusEqual => Binary::Add,
        Kind::MinusEqual => Binary::Subtract,
        Kind::StarEqual => Binary::Multiply,
        Kind::SlashEqual => Binary::Divide,
        Kind::PercentEqual => Binary::Remainder,
        Kind::PowerEqual => Binary::Power,
        Kind::AmpersandEqual => Binary::And,
        Kind::BarEqual => Binary::Or,
        Kind::CaretEqual => Binary::Xor,
        Kind::ShiftLeftEqual => Binary::ShiftLeft,
        Kind::ShiftRightEqual => Binary::ShiftRight,
        Kind::IfEmptyEqual => Binary::IfEmpty,
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    pub(super) fn expression(&mut self) -> Parse<Expr> {
        self.nested(Self::assignment)
    }

    fn assignment(&mut self) -> Parse<Expr> {
        let start = self.span();
        let target = self.conditional()?;
        let operator = compound_assignment(self.peek());
        if operator.is_none() && !self.at(&Kind::Equal) {
            return Ok(target);
        }
        self.advance();
        let value = self.expression()?.into();
        Ok(self.finish(start, ExprKind::Assign { operator, target: target.into(), value }))
    }

    fn conditional(&mut self) -> Parse<Expr> {
        let start = self.span();
        let condition = self.binary(Rank::Logical)?;
        if !self.eat(&Kind::Question) {
            return Ok(condition);
        }
        let then = self.expression()?;
        self.expect(&Kind::Colon)?;
        // `a ? b : c ? d : ...` is a chain, like `else if`.
        self.extend_chain()?;
        let otherwise = self.assignment()?;
        Ok(self.finish(start, ExprKind::Conditional(condition.into(), then.into(), otherwise.into())))
    }

    /// Operands joined by operators of rank `lowest` and above.
    fn binary(&mut self, lowest: Rank) -> Parse<Expr> {
        let start = self.span();
        let mut left = self.postfix()?;
        let mut compared = false;
        while let Some((operator, rank)) = binary_operator(self.peek()).filter(|&(_, rank)| rank >= lowest) {
            if std::mem::replace(&mut compared, rank == Rank::Relation) && compared {
                let error = Diagnostic::error(self.span(), "comparisons do not chain");
                return Err(self.fail(error.hint("join them with `&&`, or put one in parentheses")));
            }
            self.extend_chain()?;
            let token = self.advance().kind;
            if token == Kind::Is {
                let pattern = self.pattern()?.into();
                left = self.finish(start, ExprKind::Is(left.into(), pattern));
                continue;
            }
            if token == Kind::Not {
                self.expect(&Kind::In)?;
            }
            let right = match rank {
                _ if operator == Binary::IfEmpty => self.assignment()?,
                Rank::Logical => self.binary(Rank::Relation)?,
                Rank::Relation => self.binary(Rank::Term)?,
                Rank::Term => self.binary(Rank::Factor)?,
                Rank::Factor => self.binary(Rank::Power)?,
                Rank::Power => self.nested(|parser| parser.binary(Rank::Power))?,
            };
            left = self.finish(start, ExprKind::Binary(operator, left.into(), right.into()));
            if token == Kind::Not {
                left = self.finish(start, ExprKind::Unary(Unary::Not, left.into()));
            }
        }
        Ok(left)
    }

    /// Postfix operators bind less tightly than prefix ones.
    fn postfix(&mut self) -> Parse<Expr> {
        let start = self.span();
        let mut operand = self.prefix()?;
        while matches!(self.peek(), Kind::PlusPlus | Kind::MinusMinus | Kind::Bang) {
            self.extend_chain()?;
            let kind = match self.advance().kind {
                Kind::Bang => ExprKind::Unary(Unary::NotEmpty, operand.into()),
                step => ExprKind::Step { target: operand.into(), upward: step == Kind::PlusPlus, postfix: true },
            };
            operand = self.finish(start, kind);
        }
        Ok(operand)
    }

    fn prefix(&mut self) -> Parse<Expr> {
        let operator = match self.peek() {
            Kind::Plus => Some(Unary::Plus),
            Kind::Minus => Some(Unary::Negate),
            Kind::Tilde => Some(Unary::Complement),
            Kind::Bang => Some(Unary::Not),
            Kind::PlusPlus | Kind::MinusMinus => None,
            _ => return self.composite(),
        };
        let token = self.advance();
        let operand = self.nested(Self::prefix)?.into();
        let kind = match operator {
            Some(operator) => ExprKind::Unary(operator, operand),
            None => ExprKind::Step { target: operand, upward: token.kind == Kind::PlusPlus, postfix: false },
        };
        Ok(self.finish(token.span, kind))
    }

    /// An atom, with the members, items, calls, `switch`es and `with`s that follow it.
    pub(super) fn composite(&mut self) -> Parse<Expr> {
        let start = self.span();
        let mut owner = self.atom()?;
        loop {
            let optional = matches!(self.peek(), Kind::QuestionDot | Kind::QuestionBracket);
            let kind = match self.peek() {
                Kind::Dot | Kind::QuestionDot => {
                    self.advance();
                    ExprKind::Member { owner: owner.into(), name: self.member_name()?, optional }
                }
                Kind::OpenBracket | Kind::QuestionBracket => self.item_or_slice(owner.into(), optional)?,
                Kind::OpenParen => ExprKind::Call(owner.into(), self.arguments()?),
                Kind::Switch if self.peek_at(1) == &Kind::OpenBrace => ExprKind::Match(owner.into(), self.arms()?),
                Kind::With => {
                    self.advance();
                    ExprKind::With(owner.into(), self.field_setters()?)
                }
                _ => return Ok(owner),
            };
            owner = self.finish(start, kind);
            self.extend_chain()?;
        }
    }

    fn item_or_slice(&mut self, owner: Box<Expr>, optional: bool) -> Parse<ExprKind> {
        self.advance();
        let low = self.expression_unless(&Kind::DotDot)?.map(Box::new);
        let kind = match (low, self.eat(&Kind::DotDot)) {
            (Some(index), false) => ExprKind::Item { owner, index, optional },
            (low, _) => {
                let high = self.expression_unless(&Kind::CloseBracket)?.map(Box::new);
                ExprKind::Slice { owner, low, high, optional }
            }
        };
        self.expect(&Kind::CloseBracket)?;
        Ok(kind)
    }

    pub(super) fn expression_unless(&mut self, next: &Kind) -> Parse<Option<Expr>> {
        if self.at(next) { Ok(None) } else { self.expression().map(Some) }
    }

    pub(super) fn parenthesised(&mut self) -> Parse<Expr> {
        self.expect(&Kind::OpenParen)?;
        let inner = self.expression()?;
        self.expect(&Kind::CloseParen)?;
        Ok(inner)
    }

    fn item(&mut self) -> Parse<Item> {
        let spread = self.eat(&Kind::DotDot);
        Ok(Item { value: self.expression()?, spread })
    }

    pub(super) fn arguments(&mut self) -> Parse<Arguments> {
        self.expect(&Kind::OpenParen)?;
        let mut arguments = Arguments::default();
        self.comma_separated(Kind::CloseParen, |parser| {
            if matches!((parser.peek(), parser.peek_at(1)), (Kind::Identifier(_), Kind::Colon)) {
                let name = parser.identifier()?;
                parser.advance();
                arguments.named.push(Setter { name, value: parser.expression()? });
                return Ok(());
            }
            let item = parser.item()?;
            if !arguments.named.is_empty() {
                let error = Diagnostic::error(item.value.span, "a positional argument cannot follow a named one");
                parser.diagnostics.report(error.hint("name it too, or move it before the named ones"));
            }
            arguments.positional.push(item);
            Ok(())
        })?;
        self.require_distinct("the argument", arguments.named.iter().map(|setter| &setter.name));
        Ok(arguments)
    }

    /// `{ name = value, name }`, where a name alone stands for the variable of that name.
    fn field_setters(&mut self) -> Parse<Vec<Setter>> {
        self.expect(&Kind::OpenBrace)?;
        let setters = self.comma_separated(Kind::CloseBrace, |parser| {
            if parser.peek_at(1) == &Kind::Equal {
                return parser.setter();
            }
            let name = parser.identifier()?;
            Ok(Setter { value: Expr { kind: ExprKind::Name(name.name.clone()), span: name.span }, name })
        })?;
        self.require_distinct("the field", setters.iter().map(|setter| &setter.name));
        Ok(setters)
    }

    pub(super) fn setter(&mut self) -> Parse<Setter> {
        let name = self.member_name()?;
        self.expect(&Kind::Equal)?;
        Ok(Setter { name, value: self.expression()? })
    }

    fn atom(&mut self) -> Parse<Expr> {
        let start = self.span();
        let kind = match self.peek().clone() {
            Kind::Identifier(_) | Kind::Type(_) if self.peek_at(1) == &Kind::ColonColon => {
                ExprKind::Static(self.path()?)
            }
            Kind::Type(_) if self.peek_at(1) == &Kind::OpenParen => {
                ExprKind::Convert(self.type_name()?, self.parenthesised()?.into())
            }
            Kind::Identifier(_) | Kind::Type(_) => ExprKind::Name(self.identifier()?.name),
            Kind::Function | Kind::Bar | Kind::OrElse => ExprKind::Function(self.anonymous_function()?),
            Kind::OpenParen => return self.after_open_paren(),
            Kind::Template(template) => ExprKind::Interpolation(self.template(&template)?),
            Kind::Literal(literal) => {
                self.advance();
                ExprKind::Literal(literal)
            }
            Kind::This | Kind::Super | Kind::New | Kind::TypeOf | Kind::Throw | Kind::OpenBracket | Kind::OpenBrace => {
                self.introduced_atom()?
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.finish(start, kind))
    }

    /// An atom whose first token does nothing but say what follows.
    fn introduced_atom(&mut self) -> Parse<ExprKind> {
        Ok(match self.advance().kind {
            Kind::This => ExprKind::This,
            Kind::Throw => ExprKind::Throw(self.expression()?.into()),
            Kind::Super if self.eat(&Kind::OpenBracket) => {
                let index = self.expression()?;
                self.expect(&Kind::CloseBracket)?;
                ExprKind::SuperItem(index.into())
            }
            Kind::Super => {
                self.expect(&Kind::ColonColon)?;
                ExprKind::SuperMember(self.member_name()?)
            }
            Kind::TypeOf => {
                self.expect(&Kind::OpenParen)?;
                let name = self.type_name()?;
                self.expect(&Kind::CloseParen)?;
                ExprKind::TypeOf(name)
            }
            Kind::New if self.at(&Kind::OpenBrace) => ExprKind::Object(self.field_setters()?),
            Kind::New => self.construction()?,
            Kind::OpenBracket => ExprKind::List(self.comma_separated(Kind::CloseBracket, Self::item)?),
            _ => self.set_or_map()?,
        })
    }

    fn construction(&mut self) -> Parse<ExprKind> {
        let class = self.path()?;
        if matches!((self.peek(), self.peek_at(1)), (Kind::OpenBrace, Kind::Literal(Literal::Int(_)))) {
            let message = format!("generic .NET types such as `{}` are not supported", class.join("::"));
            return Err(self.fail(Diagnostic::error(class.span, message).hint("use a list, map, set, queue or stack")));
        }
        let arguments = if self.at(&Kind::OpenBrace) { Arguments::default() } else { self.arguments()? };
        let fields = if self.at(&Kind::OpenBrace) { self.field_setters()? } else { Vec::new() };
        Ok(ExprKind::New { class, arguments, fields })
    }

    /// A cast, which takes the whole expression to its right; a tuple; or an expression in parentheses.
    fn after_open_paren(&mut self) -> Parse<Expr> {
        let start = self.advance().span;
        if matches!((self.peek(), self.peek_at(1)), (Kind::Type(_), Kind::CloseParen)) {
            let name = self.type_name()?;
            self.advance();
            let value = self.expression()?.into();
            return Ok(self.finish(start, ExprKind::Convert(name, value)));
        }
        let first = self.item()?;
        if !first.spread && self.eat(&Kind::CloseParen) {
            return Ok(first.value);
        }
        let items = self.rest_of_list(first, Kind::CloseParen, Self::item)?;
        Ok(self.finish(start, ExprKind::Tuple(items)))
    }

    fn set_or_map(&mut self) -> Parse<ExprKind> {
        if self.eat(&Kind::CloseBrace) {
            return Ok(ExprKind::Set(Vec::new()));
        }
        if self.eat(&Kind::Arrow) {
            self.expect(&Kind::CloseBrace)?;
            return Ok(ExprKind::Map(Vec::new()));
        }
        let first = self.item()?;
        if first.spread || !self.eat(&Kind::Arrow) {
            return Ok(ExprKind::Set(self.rest_of_list(first, Kind::CloseBrace, Self::item)?));
        }
        let first = (first.value, self.expression()?);
        let entry = |parser: &mut Self| {
            let key = parser.expression()?;
            parser.expect(&Kind::Arrow)?;
            Ok((key, parser.expression()?))
        };
        Ok(ExprKind::Map(self.rest_of_list(first, Kind::CloseBrace, entry)?))
    }

    pub(super) fn rest_of_list<T>(
        &mut self,
        first: T,
        close: Kind,
        item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = vec![first];
        if self.eat(&Kind::Comma) {
            items.extend(self.comma_separated(close, item)?);
        } else {
            self.expect(&close)?;
        }
        Ok(items)
    }
}
