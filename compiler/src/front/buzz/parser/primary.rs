//! Operands: literals, names, and the expressions that start with a keyword.

use super::Parser;
use crate::front::buzz::ast::*;
use crate::front::buzz::token::Kind;
use crate::front::syntax::{Parse, Parser as _};
use crate::source::Diagnostic;

impl Parser<'_> {
    pub fn primary(&mut self) -> Parse<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::OpenParen => return self.parenthesized(Self::expression),
            Kind::Name => self.named()?,
            Kind::TextHead(_) => self.interpolation()?,
            Kind::Less => ExprKind::Type(self.angled_type()?.into()),
            Kind::OpenBracket => self.list()?,
            Kind::OpenBrace => self.map()?,
            Kind::Dot => self.inferred()?,
            Kind::Mut => self.mutable()?,
            Kind::If => self.inline_if()?,
            Kind::Match => ExprKind::Match(self.match_with(Self::expression)?.into()),
            Kind::From => self.block_expression()?,
            Kind::Fun => {
                self.advance();
                let name =
                    if self.at(&Kind::Name) { self.name()? } else { Name { text: "<lambda>".into(), span: start } };
                ExprKind::Function(self.function_after_name(start, name)?.into())
            }
            Kind::Resume | Kind::Resolve => {
                let operator = if self.advance().kind == Kind::Resume { Unary::Resume } else { Unary::Resolve };
                ExprKind::Unary(operator, self.nested(Self::primary)?.into())
            }
            Kind::Ampersand => {
                self.advance();
                match self.nested(Self::suffixed)? {
                    Expr { kind: ExprKind::Call(call), .. } => ExprKind::Spawn(call),
                    other => return Err(self.fail(Diagnostic::error(other.span, "expected a call after `&`"))),
                }
            }
            token => {
                let Some(literal) = literal(token) else { return Err(self.expected("an expression")) };
                self.advance();
                literal
            }
        };
        Ok(self.finish(start, kind))
    }

    /// A name, or an instance of the object that it names.
    fn named(&mut self) -> Parse<ExprKind> {
        let path = self.path()?;
        let type_arguments = self.generics(Self::ty)?;
        if self.eat(&Kind::OpenBrace) {
            let fields = self.separated(&Kind::Comma, &Kind::CloseBrace, Self::named_field)?;
            let object = Some((path, type_arguments));
            return Ok(ExprKind::Instance(Instance { object, is_mutable: false, is_tuple: false, fields }.into()));
        }
        let (span, kind) = (path.span, ExprKind::Path(path));
        Ok(if type_arguments.is_empty() {
            kind
        } else {
            ExprKind::Specialized(Expr { kind, span }.into(), type_arguments)
        })
    }

    /// `name = value`, or `name` for `name = name`.
    fn named_field(&mut self) -> Parse<(Name, Expr)> {
        let name = self.name()?;
        if self.at(&Kind::Colon) {
            return Err(self.expected("`=`"));
        }
        let value = self.after(&Kind::Equal, Self::expression)?;
        let value = value.unwrap_or_else(|| Expr { span: name.span, kind: ExprKind::Path(name.clone().into()) });
        Ok((name, value))
    }

    /// `.case` or `.{ ... }`
    fn inferred(&mut self) -> Parse<ExprKind> {
        self.advance();
        if !self.at(&Kind::OpenBrace) {
            return self.name().map(ExprKind::Case);
        }
        let (fields, is_tuple) = self.record_fields(|parser| {
            if parser.at(&Kind::Name) && matches!(parser.peek_at(1), Kind::Equal | Kind::Comma | Kind::CloseBrace) {
                parser.named_field().map(|(name, value)| (Some(name), value))
            } else {
                Ok((None, parser.expression()?))
            }
        })?;
        Ok(ExprKind::Instance(Instance { object: None, is_mutable: false, is_tuple, fields }.into()))
    }

    fn mutable(&mut self) -> Parse<ExprKind> {
        self.advance();
        let mut literal = self.nested(Self::primary)?;
        match &mut literal.kind {
            ExprKind::List { is_mutable, .. } | ExprKind::Map { is_mutable, .. } => *is_mutable = true,
            ExprKind::Instance(instance) => instance.is_mutable = true,
            _ => return Err(self.fail(Diagnostic::error(literal.span, "only a new list, map or object can be `mut`"))),
        }
        Ok(literal.kind)
    }

    fn list(&mut self) -> Parse<ExprKind> {
        self.advance();
        let item_type = self.at(&Kind::Less).then(|| self.angled_type()).transpose()?.map(Box::new);
        if item_type.is_some() && !self.at(&Kind::CloseBracket) {
            self.expect(&Kind::Comma)?;
        }
        let items = self.separated(&Kind::Comma, &Kind::CloseBracket, Self::expression)?;
        Ok(ExprKind::List { is_mutable: false, item_type, items })
    }

    fn map(&mut self) -> Parse<ExprKind> {
        self.advance();
        let types = self.after(&Kind::Less, |parser| parser.entry_types(&Kind::Colon, &Kind::Greater))?.map(Box::new);
        if types.is_some() && !self.at(&Kind::CloseBrace) {
            self.expect(&Kind::Comma)?;
        }
        let entries = self.separated(&Kind::Comma, &Kind::CloseBrace, |parser| {
            let key = parser.expression()?;
            parser.expect(&Kind::Colon)?;
            Ok((key, parser.expression()?))
        })?;
        Ok(ExprKind::Map { is_mutable: false, types, entries })
    }

    fn interpolation(&mut self) -> Parse<ExprKind> {
        let mut parts = Vec::new();
        loop {
            let (Kind::TextHead(text) | Kind::TextMiddle(text) | Kind::TextTail(text)) = self.peek().clone() else {
                return Err(self.expected("`}`"));
            };
            if !parts.is_empty() && matches!(self.peek(), Kind::TextHead(_)) {
                return Err(self.expected("`}`"));
            }
            let token = self.advance();
            if !text.is_empty() {
                parts.push(Expr { kind: ExprKind::Literal(Literal::Text(text)), span: token.span });
            }
            if matches!(token.kind, Kind::TextTail(_)) {
                return Ok(ExprKind::Interpolation(parts));
            }
            self.extend_chain()?;
            self.interpolation_depth += 1;
            let part = self.expression();
            self.interpolation_depth -= 1;
            parts.push(part?);
        }
    }

    fn inline_if(&mut self) -> Parse<ExprKind> {
        self.advance();
        let (condition, then) = (self.condition()?, self.expression()?);
        self.expect(&Kind::Else)?;
        let otherwise = if self.at(&Kind::If) {
            self.extend_chain()?;
            self.primary()?
        } else {
            self.expression()?
        };
        Ok(ExprKind::If(condition, then.into(), otherwise.into()))
    }

    fn block_expression(&mut self) -> Parse<ExprKind> {
        let keyword = self.advance().span;
        if self.interpolation_depth > 0 {
            self.fail(Diagnostic::error(keyword, "a block expression is not allowed inside an interpolation"));
        }
        self.block().map(ExprKind::From)
    }
}

fn literal(token: &Kind) -> Option<ExprKind> {
    Some(ExprKind::Literal(match token {
        Kind::Null | Kind::Void => Literal::Null,
        Kind::True => Literal::Bool(true),
        Kind::False => Literal::Bool(false),
        Kind::IntLiteral(value) => Literal::Int(*value),
        Kind::DoubleLiteral(value) => Literal::Double(*value),
        Kind::Text(bytes) => Literal::Text(bytes.clone()),
        Kind::PatternLiteral(source) => return Some(ExprKind::Pattern(source.clone())),
        _ => return None,
    }))
}
