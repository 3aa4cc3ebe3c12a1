//! `print`, and `%` with a literal format, which are taken apart at compile time.

use super::super::ast::{self, BinaryOperator, ExprKind, Literal};
use super::{Lowerer, after, string};
use crate::hir::native::jstar;
use crate::hir::{At, Expr, Kinds, Primitive};

enum Piece<'t> {
    Text(&'t str),
    Argument(usize),
}

fn pieces(format: &str) -> Vec<Piece<'_>> {
    let (mut pieces, mut copied) = (Vec::new(), 0);
    for (open, _) in format.match_indices('{') {
        let rest = &format[open + 1..];
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        if digits > 0 && rest[digits..].starts_with('}') {
            pieces.extend([
                Piece::Text(&format[copied..open]),
                Piece::Argument(rest[..digits].parse().unwrap_or(usize::MAX)),
            ]);
            copied = open + digits + 2;
        }
    }
    pieces.push(Piece::Text(&format[copied..]));
    pieces.retain(|piece| !matches!(piece, Piece::Text("")));
    pieces
}

impl<'a> Lowerer<'a> {
    pub(super) fn print(&mut self, at: At, arguments: &'a [ast::Expr]) -> Expr {
        let mut code = Vec::new();
        let values: Vec<_> = arguments.iter().map(|argument| self.evaluate(&mut code, argument)).collect();
        for (index, &value) in values.iter().enumerate() {
            let ending = if index + 1 == values.len() { b'\n' } else { b' ' };
            let text = self.call_helper(at, "printable", [at.get(value)]);
            code.push(at.native(jstar::PRINT_VALUE, [text, at.int(ending.into())]));
        }
        after(code, at.null())
    }

    pub(super) fn literal_format(
        &mut self,
        at: At,
        operator: BinaryOperator,
        format: &'a ast::Expr,
        right: &'a ast::Expr,
    ) -> Option<Expr> {
        let (BinaryOperator::Remainder, ExprKind::Literal(Literal::String(format))) = (operator, &format.kind) else {
            return None;
        };
        let items = right.plain_items().filter(|_| matches!(right.kind, ExprKind::Tuple(_)));
        let (pieces, count) = (pieces(format), items.map_or(1, <[_]>::len));
        if pieces.iter().any(|piece| matches!(piece, Piece::Argument(index) if *index >= count)) {
            return None;
        }
        let mut code = Vec::new();
        let values = items.unwrap_or(std::slice::from_ref(right)).iter().map(|item| self.evaluate(&mut code, item));
        let values: Vec<_> = values.collect();
        let mut parts = Vec::new();
        for piece in pieces {
            parts.push(match piece {
                Piece::Text(text) => string(at, text),
                Piece::Argument(index) => {
                    let mut value = at.get(values[index]);
                    if items.is_none() {
                        let first = self.call_helper(at, "formatArgument", [value.clone(), at.int(0)]);
                        value = at.if_else(at.is_kind(value.clone(), Kinds::TUPLE), first, value);
                    }
                    self.call_helper(at, "printable", [value])
                }
            });
        }
        Some(after(code, at.native(jstar::JOIN_VALUES, [at.primitive(Primitive::NewTuple, parts), string(at, "")])))
    }
}
