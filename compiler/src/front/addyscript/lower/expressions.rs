//! Expressions: the dispatch over their kinds, literals, and collections.

use super::super::ast::{self, ExprKind, Literal};
use super::jumps::Target;
use super::{Lowering, after, is_null, text};
use crate::hir::{At, Constant, Expr, Primitive};

/// A lowered element of a collection literal, or a positional argument.
pub struct Element {
    pub value: Expr,
    pub spread: bool,
}

impl From<Expr> for Element {
    fn from(value: Expr) -> Element {
        Element { value, spread: false }
    }
}

impl Lowering<'_> {
    pub(super) fn expression(&mut self, expr: &ast::Expr) -> Expr {
        let at = At(expr.span);
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(at, literal),
            ExprKind::Interpolation(pieces) => self.interpolation(at, pieces),
            ExprKind::Name(name) => self.read_name(at, name),
            ExprKind::This => self.this(at),
            ExprKind::Member { owner, name, optional } => self.member_expression(at, owner, name, *optional),
            ExprKind::Item { owner, optional, .. } | ExprKind::Slice { owner, optional, .. } => {
                self.unless_null(at, owner, *optional, |this, owner| {
                    let place = this.place_in(owner, expr);
                    this.read(at, place)
                })
            }
            ExprKind::Static(_) | ExprKind::SuperMember(_) | ExprKind::SuperItem(_) => {
                let place = self.place(expr);
                self.read(at, place)
            }
            ExprKind::Call(callee, arguments) => self.call_expression(at, callee, arguments),
            ExprKind::New { class, arguments, fields } => self.new_expression(at, class, arguments, fields),
            ExprKind::Object(fields) => self.object_literal(at, fields, Vec::new()),
            ExprKind::With(record, fields) => self.with_expression(at, record, fields),
            ExprKind::Tuple(items) if items.iter().all(|item| !item.spread) => {
                at.primitive(Primitive::NewTuple, self.expressions(items.iter().map(|item| &item.value)))
            }
            ExprKind::Tuple(items) => {
                let list = self.list_literal(at, items);
                self.call_library(at, "_to_tuple", [list])
            }
            ExprKind::List(items) => self.list_literal(at, items),
            ExprKind::Set(items) => self.set_literal(at, items),
            ExprKind::Map(entries) => self.with_held(at, at.primitive(Primitive::NewMap, []), |this, map| {
                let additions = entries.iter().map(|(key, value)| {
                    let arguments = [map.clone(), this.expression(key), this.expression(value)];
                    this.call_library(At(key.span), "_map_add", arguments)
                });
                after(at, additions.collect(), map)
            }),
            ExprKind::Function(function) => self.closure(function),
            ExprKind::TypeOf(name) => match self.find_class(std::slice::from_ref(name)) {
                Some(class) => self.type_info(at, class),
                None => self.unknown_class(std::slice::from_ref(name)),
            },
            ExprKind::Convert(name, value) => self.conversion(at, &name.name, value),
            ExprKind::Unary(operator, operand) => self.unary(at, *operator, operand),
            ExprKind::Step { target, upward, postfix } => self.step(at, target, *upward, *postfix),
            ExprKind::Binary(operator, left, right) => {
                let left = self.expression(left);
                self.binary(at, *operator, left, right)
            }
            ExprKind::Assign { operator: None, target, value } => self.assignment(at, target, value),
            ExprKind::Assign { operator: Some(operator), target, value } => {
                self.compound_assignment(at, *operator, target, value)
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                at.if_else(self.condition(condition), self.lazy_expression(then), self.lazy_expression(otherwise))
            }
            ExprKind::Is(subject, pattern) => self.is_expression(at, subject, pattern),
            ExprKind::Match(subject, arms) => self.match_expression(at, subject, arms),
            ExprKind::Block(statements) => {
                let label = self.program.label();
                let body = self.within(Target::Arm(label), |this| this.block(at, statements));
                at.labelled(label, at.block([body, at.null()]))
            }
            ExprKind::Throw(value) => {
                let value = self.expression(value);
                at.throw(self.call_library(at, "_exception", [value]))
            }
        }
    }

    pub(super) fn expressions<'e>(&mut self, exprs: impl IntoIterator<Item = &'e ast::Expr>) -> Vec<Expr> {
        exprs.into_iter().map(|expr| self.expression(expr)).collect()
    }

    /// An expression that may be skipped.
    pub(super) fn lazy_expression(&mut self, expr: &ast::Expr) -> Expr {
        self.conditionally(|this| this.expression(expr))
    }

    /// Gives `access` the value of `owner`. After `?`, a null owner gives null instead.
    pub(super) fn unless_null(
        &mut self,
        at: At,
        owner: &ast::Expr,
        optional: bool,
        access: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Expr {
        let owner = self.expression(owner);
        if !optional {
            return access(self, owner);
        }
        self.with_held(at, owner, |this, owner| {
            at.if_else(is_null(at, owner.clone()), at.null(), this.conditionally(|this| access(this, owner)))
        })
    }

    fn literal(&mut self, at: At, literal: &Literal) -> Expr {
        let (function, arguments) = match literal {
            Literal::Null => return at.null(),
            Literal::Bool(value) => return at.bool(*value),
            Literal::Int(value) => return at.int(*value),
            Literal::Long(value) => return at.constant(Constant::Long(*value)),
            Literal::Float(value) => return at.constant(Constant::float(*value)),
            Literal::String(units) => return at.constant(Constant::String(units.clone())),
            // A blob can be changed, so each evaluation makes a new one.
            Literal::Blob(units) => {
                return self.call_library(at, "_blob_literal", [at.constant(Constant::String(units.clone()))]);
            }
            Literal::Big { digits, radix } => ("_long_literal", vec![text(at, digits), at.int(*radix as i32)]),
            Literal::Decimal(digits) => ("_decimal_literal", vec![text(at, digits)]),
            Literal::Imaginary(value) => ("_imaginary_literal", vec![at.constant(Constant::float(*value))]),
            Literal::Date(date) => ("_date_literal", vec![text(at, date)]),
        };
        let value = self.call_library(at, function, arguments);
        self.cached(at, "literal", value)
    }

    pub(super) fn elements(&mut self, items: &[ast::Item]) -> Vec<Element> {
        items.iter().map(|item| Element { value: self.expression(&item.value), spread: item.spread }).collect()
    }

    fn list_literal(&mut self, at: At, items: &[ast::Item]) -> Expr {
        let elements = self.elements(items);
        self.new_list(at, elements)
    }

    pub(super) fn new_list(&mut self, at: At, mut elements: Vec<Element>) -> Expr {
        let rest = elements.split_off(elements.iter().position(|element| element.spread).unwrap_or(elements.len()));
        let start =
            at.primitive(Primitive::NewList, elements.into_iter().map(|element| element.value).collect::<Vec<_>>());
        if rest.is_empty() {
            return start;
        }
        self.with_held(at, start, |this, list| {
            let additions = rest.into_iter().map(|Element { value, spread }| match spread {
                true => this.call_library(At(value.span), "_append_all", [value, list.clone()]),
                false => at.primitive(Primitive::Push, [list.clone(), value]),
            });
            after(at, additions.collect(), list)
        })
    }

    fn set_literal(&mut self, at: At, items: &[ast::Item]) -> Expr {
        if items.iter().any(|item| item.spread) {
            let list = self.list_literal(at, items);
            return self.call_library(at, "_to_set", [list]);
        }
        let empty = self.call_library(at, "_new_set", []);
        self.with_held(at, empty, |this, set| {
            let additions = items.iter().map(|item| {
                let arguments = [set.clone(), this.expression(&item.value)];
                this.call_library(at, "_set_add", arguments)
            });
            after(at, additions.collect(), set)
        })
    }
}
