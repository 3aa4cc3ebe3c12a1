//! Patterns, and the arms of switch expressions.

use super::super::ast::{Arm, Binary, Expr, ExprKind, Identifier, Literal, Pattern, PatternKind, Piece, Unary};
use super::super::token::Kind;
use super::Parser;
use super::expressions::binary_operator;
use crate::front::syntax::{Parse, Parser as _};
use crate::source::Diagnostic;

impl Parser<'_> {
    /// From `switch` to the closing brace.
    pub(super) fn arms(&mut self) -> Parse<Vec<Arm>> {
        self.advance();
        self.expect(&Kind::OpenBrace)?;
        self.comma_separated(Kind::CloseBrace, |parser| {
            let pattern = parser.pattern()?;
            let guard = if parser.eat(&Kind::When) { Some(parser.expression()?) } else { None };
            parser.expect(&Kind::Arrow)?;
            if !parser.at(&Kind::OpenBrace) {
                return Ok(Arm { pattern, guard, body: parser.expression()? });
            }
            let start = parser.span();
            let statements = parser.braced_statements()?;
            Ok(Arm { pattern, guard, body: parser.finish(start, ExprKind::Block(statements)) })
        })
    }

    /// `and` and `or` have one rank, and group to the left.
    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            let mut left = parser.simple_pattern()?;
            while matches!(parser.peek(), Kind::And | Kind::Or) {
                parser.extend_chain()?;
                let join = if parser.advance().kind == Kind::And { PatternKind::And } else { PatternKind::Or };
                let kind = join(left.into(), parser.simple_pattern()?.into());
                left = Pattern { kind, span: parser.span_from(start) };
            }
            Ok(left)
        })
    }

    fn simple_pattern(&mut self) -> Parse<Pattern> {
        let start = self.span();
        let kind = match self.peek().clone() {
            Kind::Not => {
                self.advance();
                PatternKind::Not(self.nested(Self::simple_pattern)?.into())
            }
            Kind::Literal(Literal::Null) => PatternKind::Compare(Binary::Identical, self.signed_literal()?),
            Kind::Literal(_) | Kind::Plus | Kind::Minus => PatternKind::Compare(Binary::Equal, self.signed_literal()?),
            Kind::Less | Kind::LessEqual | Kind::Greater | Kind::GreaterEqual | Kind::Matches => {
                let operator = binary_operator(&self.advance().kind).map_or(Binary::Equal, |(operator, _)| operator);
                if operator == Binary::Matches && !matches!(self.peek(), Kind::Literal(Literal::String(_))) {
                    return Err(self.expected("a string"));
                }
                PatternKind::Compare(operator, self.signed_literal()?)
            }
            Kind::Identifier(name) if &*name == "_" => {
                self.advance();
                PatternKind::Any
            }
            Kind::Identifier(_) | Kind::Type(_) => self.type_pattern()?,
            Kind::OpenBrace => self.object_pattern(None)?,
            Kind::OpenParen => {
                self.advance();
                let first = self.pattern()?;
                if self.eat(&Kind::CloseParen) {
                    PatternKind::Group(first.into())
                } else {
                    PatternKind::Positional(self.rest_of_list(first, Kind::CloseParen, Self::pattern)?)
                }
            }
            Kind::Template(template) => {
                let pieces = self.template(&template)?.into_iter().map(|piece| self.capture(piece));
                PatternKind::Text(pieces.collect::<Parse<_>>()?)
            }
            _ => return Err(self.expected("a pattern")),
        };
        Ok(Pattern { kind, span: self.span_from(start) })
    }

    pub(super) fn signed_literal(&mut self) -> Parse<Expr> {
        let start = self.span();
        let negative = self.eat(&Kind::Minus);
        let signed = negative || self.eat(&Kind::Plus);
        let Kind::Literal(literal) = self.peek().clone() else {
            return Err(self.expected("a literal"));
        };
        use Literal::{Blob, Bool, Date, Null, String};
        if signed && matches!(literal, Null | Bool(_) | Date(_) | String(_) | Blob(_)) {
            return Err(self.expected("a number"));
        }
        let literal = Expr { kind: ExprKind::Literal(literal), span: self.advance().span };
        Ok(if negative { self.finish(start, ExprKind::Unary(Unary::Negate, literal.into())) } else { literal })
    }

    fn type_pattern(&mut self) -> Parse<PatternKind> {
        let name = self.type_name()?;
        if self.at(&Kind::OpenBrace) {
            self.object_pattern(Some(name))
        } else if self.eat(&Kind::OpenParen) {
            Ok(PatternKind::Destructure(name, self.comma_separated(Kind::CloseParen, Self::identifier)?))
        } else {
            Ok(PatternKind::Type(name))
        }
    }

    fn object_pattern(&mut self, type_name: Option<Identifier>) -> Parse<PatternKind> {
        self.advance();
        let properties = self.comma_separated(Kind::CloseBrace, |parser| {
            let mut path = vec![parser.member_name()?];
            while parser.eat(&Kind::Dot) {
                parser.extend_chain()?;
                path.push(parser.member_name()?);
            }
            parser.expect(&Kind::Colon)?;
            Ok((path, parser.pattern()?))
        })?;
        Ok(PatternKind::Object(type_name, properties))
    }

    fn capture(&mut self, piece: Piece<Expr>) -> Parse<Piece<Identifier>> {
        match piece {
            Piece::Text(text) => Ok(Piece::Text(text)),
            Piece::Hole { value: Expr { kind: ExprKind::Name(name), span }, width, format } => {
                Ok(Piece::Hole { value: Identifier { name, span }, width, format })
            }
            Piece::Hole { value, .. } => {
                Err(self.fail(Diagnostic::error(value.span, "a hole in a string pattern must be a variable's name")))
            }
        }
    }
}
