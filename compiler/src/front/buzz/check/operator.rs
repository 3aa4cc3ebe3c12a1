//! Unary and binary operators, and casts.

use super::Checker;
use super::literal::needs_context;
use crate::front::buzz::ast::{self, Unary};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::hir::Arithmetic;
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn unary(&mut self, operator: Unary, operand: &ast::Expr, span: Span) -> Expr {
        match operator {
            Unary::Not => Expr::new(Kind::Not(self.expect(operand, Type::BOOL).into()), Type::BOOL, span),
            Unary::Complement => {
                Expr::new(Kind::Unary(Arithmetic::Complement, self.expect(operand, Type::INT).into()), Type::INT, span)
            }
            Unary::Typeof => {
                self.reads_tags = true;
                Expr::new(Kind::Typeof(self.expression(operand, None).into()), Type::TYPE, span)
            }
            _ => {
                let operand = self.number(operand);
                let ty = operand.ty;
                self.folded(Expr::new(Kind::Unary(Arithmetic::Negate, operand.into()), ty, span))
            }
        }
    }

    fn number(&mut self, syntax: &ast::Expr) -> Expr {
        let value = self.expression(syntax, None);
        if value.ty.is_number() {
            return value;
        }
        self.misuse(value.span, value.ty, |ty| format!("expected `int` or `double`, found `{ty}`"))
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<Type>,
        span: Span,
    ) -> Expr {
        let (left, right, ty) = match operator {
            Binary::And | Binary::Or => (self.expect(left, Type::BOOL), self.expect(right, Type::BOOL), Type::BOOL),
            Binary::Order(_) => (self.number(left), self.number(right), Type::BOOL),
            Binary::Equal | Binary::NotEqual => {
                let (left, right) = self.operands(left, right, None);
                self.check_comparable(left.ty, right.ty, span);
                (left, right, Type::BOOL)
            }
            Binary::Arithmetic(operation) => {
                let (left, right) = self.operands(left, right, hint.filter(|_| operation == Arithmetic::Add));
                let ty = self.arithmetic_type(operation, left.ty, &right, span);
                (left, right, ty)
            }
            Binary::Coalesce => {
                let (left, present) = self.optional_operand(left);
                let right = self.expression(right, if present == Type::VOID { hint } else { Some(present) });
                let ty = if present == Type::VOID { Some(right.ty) } else { self.join(present, right.ty) };
                if ty.is_none() {
                    self.convert(present, right.ty, right.span);
                }
                (left, right, ty.unwrap_or(present))
            }
        };
        self.folded(Expr::new(Kind::Binary(operator, left.into(), right.into()), ty, span))
    }

    /// Checks two operands, each of which may take its type from the other.
    fn operands(&mut self, left: &ast::Expr, right: &ast::Expr, hint: Option<Type>) -> (Expr, Expr) {
        if needs_context(left) && !needs_context(right) {
            let right = self.expression(right, hint);
            return (self.expression(left, Some(right.ty)), right);
        }
        let left = self.expression(left, hint);
        let right = self.expression(right, Some(left.ty));
        (left, right)
    }

    pub(super) fn is_comparable(&mut self, left: Type, right: Type) -> bool {
        let [plain_left, plain_right] = [left, right].map(|ty| self.types.immutable(self.types.required(ty)));
        (plain_left.is_number() && plain_right.is_number())
            || (left == Type::VOID && self.is_nullable(right))
            || (right == Type::VOID && self.is_nullable(left))
            || self.fits(plain_left, plain_right)
            || self.fits(plain_right, plain_left)
    }

    fn check_comparable(&mut self, left: Type, right: Type, span: Span) {
        if !self.is_comparable(left, right) {
            let [left, right] =
                [left, right].map(|ty| if ty == Type::VOID { "null".to_owned() } else { self.show(ty) });
            self.error(span, format!("cannot compare `{left}` with `{right}`"));
        }
    }

    /// Checks `left OPERATION right`, and gives its type.
    pub(super) fn arithmetic_type(&mut self, operation: Arithmetic, left: Type, right: &Expr, span: Span) -> Type {
        let is_joinable = left == Type::STR || matches!(self.types.bare_shape(left), Shape::List(_) | Shape::Map(..));
        let (is_allowed, allowed) = match operation {
            _ if operation.is_bitwise() => (left == Type::INT, "`int`"),
            Arithmetic::Add => (left.is_number() || is_joinable, "numbers, strings, lists or maps"),
            _ => (left.is_number(), "`int` or `double`"),
        };
        if !is_allowed {
            return self.misuse(span, left, |ty| format!("this operator needs {allowed}, found `{ty}`")).ty;
        }
        // The result of `+` is a copy, so the right side need not be mutable.
        self.convert(self.types.immutable(left), right.ty, right.span);
        left
    }

    pub(super) fn cast(&mut self, cast: Cast, value: &ast::Expr, written: &ast::Type, span: Span) -> Expr {
        let value = self.expression(value, None);
        let target = self.tested_type(written, value.ty);
        if written.is_optional && cast != Cast::Is {
            let (message, hint) = match cast {
                Cast::Maybe => ("the target of `as?` is already optional", "leave out its `?`"),
                _ => ("the target of `as!` is optional", "`as?` gives null where the cast fails"),
            };
            self.report(Diagnostic::warning(written.span, message).hint(hint));
        }
        let ty = match cast {
            Cast::Is => Type::BOOL,
            Cast::Maybe => self.types.optional(target),
            Cast::Forced => target,
        };
        Expr::new(Kind::Cast(cast, value.into(), target), ty, span)
    }

    /// The target of a cast from `source`. An instance that is known to be mutable stays so.
    pub(super) fn tested_type(&mut self, written: &ast::Type, source: Type) -> Type {
        let target = self.written(written);
        self.note_type_test(target);
        let is_mutable = self.types.is_mutable(self.types.required(source));
        self.types.mutable_if(is_mutable, target)
    }
}
