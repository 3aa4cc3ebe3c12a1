//! Types and function signatures.

use super::Parser;
use crate::front::buzz::ast::*;
use crate::front::buzz::token::Kind;
use crate::front::buzz::types::Type as Simple;
use crate::front::syntax::{Parse, Parser as _};
use crate::source::Diagnostic;

const MAX_PARAMETERS: usize = 255;
const MAX_TUPLE_FIELDS: usize = 4;

impl Parser<'_> {
    pub fn ty(&mut self) -> Parse<Type> {
        let start = self.span();
        let is_mutable = self.eat(&Kind::Mut);
        let kind = self.nested(Self::type_kind)?;
        // In `fun () > void?` it is the function that is optional.
        let is_optional = !matches!(kind, TypeKind::Simple(Simple::VOID)) && self.eat(&Kind::Question);
        Ok(Type { kind, is_mutable, is_optional, span: self.span_from(start) })
    }

    pub fn angled_type(&mut self) -> Parse<Type> {
        self.expect(&Kind::Less)?;
        let ty = self.ty()?;
        self.close_angle()?;
        Ok(ty)
    }

    fn close_angle(&mut self) -> Parse<()> {
        self.expect(&Kind::Greater).map(drop)
    }

    /// `K: V` and then `close`.
    pub fn entry_types(&mut self, separator: &Kind, close: &Kind) -> Parse<(Type, Type)> {
        let key = self.ty()?;
        self.expect(separator)?;
        let value = self.ty()?;
        self.expect(close)?;
        Ok((key, value))
    }

    fn type_kind(&mut self) -> Parse<TypeKind> {
        if self.at(&Kind::Name) {
            return Ok(TypeKind::Named(self.path()?, self.generics(Self::ty)?));
        }
        if let Some(simple) = simple_type(self.peek()) {
            self.advance();
            return Ok(TypeKind::Simple(simple));
        }
        if self.eat(&Kind::OpenBracket) {
            let item = self.ty()?;
            self.expect(&Kind::CloseBracket)?;
            Ok(TypeKind::List(item.into()))
        } else if self.eat(&Kind::OpenBrace) {
            let (key, value) = self.entry_types(&Kind::Colon, &Kind::CloseBrace)?;
            Ok(TypeKind::Map(key.into(), value.into()))
        } else if self.eat(&Kind::Fib) {
            self.expect(&Kind::Less)?;
            let (result, yields) = self.entry_types(&Kind::Comma, &Kind::Greater)?;
            Ok(TypeKind::Fiber(result.into(), yields.into()))
        } else if self.eat(&Kind::Fun) {
            self.eat(&Kind::Name);
            Ok(TypeKind::Function(self.signature(false)?.into()))
        } else if self.eat(&Kind::Obj) {
            let (fields, is_tuple) = self.record_fields(|parser| {
                let name = if parser.at(&Kind::Colon) { None } else { Some(parser.name()?) };
                parser.expect(&Kind::Colon)?;
                Ok((name, parser.ty()?))
            })?;
            Ok(TypeKind::Record { fields, is_tuple })
        } else {
            Err(self.expected("a type"))
        }
    }

    /// Parses fields between braces. Either all have names, or none has and they make a tuple.
    pub fn record_fields<T>(
        &mut self,
        mut field: impl FnMut(&mut Self) -> Parse<(Option<Name>, T)>,
    ) -> Parse<(Vec<(Name, T)>, bool)> {
        self.expect(&Kind::OpenBrace)?;
        let (mut is_tuple, mut position) = (None, 0);
        let fields = self.separated(&Kind::Comma, &Kind::CloseBrace, |parser| {
            let start = parser.span();
            let (name, part) = field(parser)?;
            let span = parser.span_from(start);
            if *is_tuple.get_or_insert(name.is_none()) != name.is_none() {
                let error = Diagnostic::error(span, "an anonymous object cannot mix named fields and tuple fields");
                return Err(
                    parser.fail(error.hint("a bare variable names its field; in a tuple, write it as `(name)`"))
                );
            }
            if name.is_none() && position == MAX_TUPLE_FIELDS {
                let error = Diagnostic::error(span, format!("a tuple has at most {MAX_TUPLE_FIELDS} fields"));
                return Err(parser.fail(error.hint("give the fields names")));
            }
            position += 1;
            Ok((name.unwrap_or_else(|| Name { text: (position - 1).to_string().into(), span }), part))
        })?;
        Ok((fields, is_tuple == Some(true)))
    }

    /// `::<A, B>`, if it comes next.
    pub fn generics<T>(&mut self, item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        if !self.eat(&Kind::ColonColon) {
            return Ok(Vec::new());
        }
        self.expect(&Kind::Less)?;
        if self.at(&Kind::Greater) {
            return Err(self.expected("a type"));
        }
        self.separated(&Kind::Comma, &Kind::Greater, item)
    }

    /// In a function type, several errors need parentheses. A declaration lists them bare.
    pub fn signature(&mut self, is_declaration: bool) -> Parse<Signature> {
        let generics = self.generics(Self::name)?;
        self.expect(&Kind::OpenParen)?;
        let parameters = self.separated(&Kind::Comma, &Kind::CloseParen, |parser| {
            let name = parser.name()?;
            parser.expect(&Kind::Colon)?;
            Ok(Parameter {
                name,
                ty: parser.ty()?,
                default: parser.after(&Kind::Equal, Self::expression)?.map(Into::into),
            })
        })?;
        if let Some(extra) = parameters.get(MAX_PARAMETERS) {
            self.fail(Diagnostic::error(
                extra.name.span,
                format!("a function has at most {MAX_PARAMETERS} parameters"),
            ));
        }
        let result = self.after(&Kind::Greater, Self::ty)?;
        let yields = self.after(&Kind::Star, |parser| parser.close_angle().and_then(|()| parser.ty()))?;
        let mut errors = Vec::new();
        if self.eat(&Kind::BangGreater) {
            if self.eat(&Kind::OpenParen) {
                errors = self.separated(&Kind::Comma, &Kind::CloseParen, Self::ty)?;
            } else {
                errors.push(self.ty()?);
                while is_declaration && self.eat(&Kind::Comma) {
                    errors.push(self.ty()?);
                }
            }
        }
        Ok(Signature { generics, parameters, result, yields, errors })
    }
}

fn simple_type(kind: &Kind) -> Option<Simple> {
    Some(match kind {
        Kind::Any => Simple::ANY,
        Kind::Void => Simple::VOID,
        Kind::Bool => Simple::BOOL,
        Kind::Int => Simple::INT,
        Kind::Double => Simple::DOUBLE,
        Kind::Str => Simple::STR,
        Kind::Pat => Simple::PATTERN,
        Kind::Rg => Simple::RANGE,
        Kind::Ud => Simple::USER_DATA,
        Kind::Type => Simple::TYPE,
        _ => return None,
    })
}
