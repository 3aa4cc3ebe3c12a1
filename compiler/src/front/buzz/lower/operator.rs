//! Operators, casts and interpolation, each chosen by the static types of its operands.

use super::generated::Generated;
use super::{Lowering, text};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::hir::native::{buzz, shared};
use crate::hir::{self, Arithmetic, At, Comparison, Constant, Kinds, Primitive};

impl Lowering<'_> {
    pub(super) fn binary(&mut self, at: At, operator: Binary, left: &Expr, right: &Expr, ty: Type) -> hir::Expr {
        let (left, right) = (self.typed(left), self.typed(right));
        match operator {
            Binary::And => at.and(left.0, right.0),
            Binary::Or => at.or(left.0, right.0),
            Binary::Coalesce => self.unless_null(left.0, ty, right.0),
            Binary::Equal => self.equals(at, left, right),
            Binary::NotEqual => at.not(self.equals(at, left, right)),
            Binary::Order(comparison) => at.compare(comparison, left.0, right.0),
            Binary::Arithmetic(operation) => self.arithmetic(at, operation, left.0, right.0, ty),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        at: At,
        operation: Arithmetic,
        left: hir::Expr,
        right: hir::Expr,
        ty: Type,
    ) -> hir::Expr {
        match ty {
            Type::DOUBLE if matches!(operation, Arithmetic::Divide | Arithmetic::Modulo) => {
                let divisor = self.with(right, |lowering, right| {
                    let is_zero = at.compare(Comparison::Equal, right.clone(), at.constant(Constant::float(0.0)));
                    at.if_else(is_zero, lowering.fail(at, "divisionByZero", []), right)
                });
                at.arithmetic(operation, left, divisor)
            }
            Type::INT | Type::DOUBLE => at.arithmetic(operation, left, right),
            Type::STR => at.native(shared::STRING_CONCAT, [left, right]),
            _ => {
                let name = if self.kinds(ty) == Kinds::LIST { "joinLists" } else { "mergeMaps" };
                let joined = self.call_prelude(at, name, [left, right]);
                let joined = self.assume(joined, ty);
                self.tagged(joined, ty)
            }
        }
    }

    pub(super) fn equals(&mut self, at: At, left: (hir::Expr, Type), right: (hir::Expr, Type)) -> hir::Expr {
        let (kinds, left, right) = (self.kinds(left.1) | self.kinds(right.1), left.0, right.0);
        if matches!(right.kind, hir::ExprKind::Constant(Constant::Null)) {
            at.is_kind(left, Kinds::NULL)
        } else if kinds.is_within(Kinds::LONG | Kinds::FLOAT) {
            at.compare(Comparison::Equal, left, right)
        } else if kinds == Kinds::STRING {
            at.primitive(Primitive::StringEquals, [left, right])
        } else if kinds.overlaps(Kinds::FLOAT | Kinds::STRING | Kinds::TUPLE | Kinds::FOREIGN) {
            self.call_prelude(at, "areEqual", [left, right])
        } else {
            at.primitive(Primitive::Same, [left, right])
        }
    }

    /// Gives `value` as a `ty`, or `otherwise` if it is null.
    pub(super) fn unless_null(&mut self, value: hir::Expr, ty: Type, otherwise: hir::Expr) -> hir::Expr {
        let at = At(value.span);
        self.with(value, |lowering, value| {
            at.if_else(at.is_kind(value.clone(), Kinds::NULL), otherwise, lowering.assume(value, ty))
        })
    }

    pub(super) fn unwrap(&mut self, at: At, value: hir::Expr, ty: Type) -> hir::Expr {
        self.unless_null(value, ty, at.throw(text(at, "Force unwrapped optional is null")))
    }

    pub(super) fn cast(&mut self, at: At, cast: Cast, value: &Expr, target: Type) -> hir::Expr {
        let (value, target) = (self.expression(value), self.concrete(target));
        self.with(value, |lowering, value| {
            let holds = lowering.is_of_type(value.clone(), target);
            let otherwise = match cast {
                Cast::Is => return holds,
                Cast::Maybe => at.null(),
                Cast::Forced => at.throw(text(at, format!("Cast to `{}` failed", lowering.checker.show(target)))),
            };
            at.if_else(holds, lowering.assume(value, target), otherwise)
        })
    }

    pub(super) fn interpolation(&mut self, at: At, parts: &[Expr]) -> hir::Expr {
        let starts_with_string = parts[0].ty == Type::STR && !matches!(parts[0].kind, Kind::Literal(_));
        let mut texts = Vec::new();
        for part in parts {
            let (value, ty) = self.typed(part);
            texts.push(self.text_of(value, ty));
        }
        // Appending to the first part keeps `text = "{text}..."` in a loop linear.
        let first = (texts.len() == 2 || (texts.len() > 2 && starts_with_string)).then(|| texts.remove(0));
        let rest = match texts.len() {
            1 => texts.remove(0),
            _ => at.native(shared::STRING_JOIN, [at.primitive(Primitive::NewTuple, texts), text(at, "")]),
        };
        match first {
            Some(first) => at.native(shared::STRING_CONCAT, [first, rest]),
            None => rest,
        }
    }

    /// A value as an interpolation shows it.
    pub(super) fn text_of(&mut self, value: hir::Expr, ty: Type) -> hir::Expr {
        let at = At(value.span);
        let shown = match (ty, self.checker.types.bare_shape(ty)) {
            (Type::STR, _) => return value,
            (Type::INT, _) => return at.native(shared::INT_TO_STRING, [value]),
            (Type::DOUBLE, _) => return at.native(buzz::DOUBLE_TO_STRING, [value]),
            (Type::BOOL, _) => return at.if_else(value, text(at, "true"), text(at, "false")),
            (_, Shape::Optional(inner)) => self.with(value, |lowering, value| {
                let present = lowering.assume(value.clone(), inner);
                at.if_else(at.is_kind(value, Kinds::NULL), text(at, "null"), lowering.text_of(present, inner))
            }),
            (Type::TYPE, _) | (_, Shape::Enum(_)) => at.call(self.generate(Generated::NameOfCode), [value]),
            (_, Shape::Object(object, types)) => match self.checker.objects[object].method("toString") {
                Some(method) => at.call_method(self.instance(method, types.to_vec()), value, []),
                None => at.native(buzz::DESCRIBE, [value]),
            },
            (Type::ANY, _) | (_, Shape::Protocol(_) | Shape::Generic(_)) => self.call_prelude(at, "textOf", [value]),
            _ => at.native(buzz::DESCRIBE, [value]),
        };
        self.trust(shown, Type::STR)
    }
}
