//! Expressions: the dispatch on their kinds, and the literals of collections.

use super::super::ast::{self, Entry, ExprKind, has_spread};
use super::names::{Known, constant};
use super::{Lowerer, after};
use crate::hir::native::shared;
use crate::hir::{At, Expr, Operator, Primitive};

impl<'a> Lowerer<'a> {
    pub(super) fn expression(&mut self, expr: &'a ast::Expr) -> Expr {
        let at = self.at(expr.span);
        match &expr.kind {
            ExprKind::Literal(literal) => at.constant(constant(literal)),
            ExprKind::Variable(variable) => self.read_path(expr, variable.resolved()),
            ExprKind::Super(name) => self.bound_super(at, name.as_ref()),
            ExprKind::Unary(operator, operand) => self.unary(at, *operator, operand),
            ExprKind::Binary(operator, left, right) => self.binary(at, *operator, left, right),
            ExprKind::Conditional { condition, then, otherwise } => {
                at.if_else(self.condition(condition), self.expression(then), self.expression(otherwise))
            }
            ExprKind::Assign { target, operator, value } => self.assignment(at, target, *operator, value),
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments),
            ExprKind::Member(receiver, name) => self.member(expr, receiver, name),
            ExprKind::Index(receiver, index) => self.index(at, receiver, index),
            ExprKind::List(items) => self.list(at, items),
            ExprKind::Tuple(items) if has_spread(items) => at.native(shared::LIST_TO_TUPLE, [self.list(at, items)]),
            ExprKind::Tuple(items) => at.primitive(Primitive::NewTuple, self.expressions(items)),
            ExprKind::Table(entries) => self.table(at, entries),
            ExprKind::Spread(spread) => self.expression(spread),
            ExprKind::Function(function) => self.closure(function),
            ExprKind::Yield(value) => {
                let value = value.as_ref().map_or(at.null(), |value| self.expression(value));
                match self.frame.fused.as_mut().and_then(|fused| fused.sink.take()) {
                    Some(sink) => sink.feed(at, value),
                    None => self.suspend(at, value),
                }
            }
        }
    }

    pub(super) fn expressions(&mut self, exprs: &'a [ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    /// Evaluates `expr` in `code`, and gives its variable.
    pub(super) fn evaluate(&mut self, code: &mut Vec<Expr>, expr: &'a ast::Expr) -> crate::hir::Variable {
        let value = self.expression(expr);
        self.hold(code, value)
    }

    fn member(&mut self, expr: &'a ast::Expr, receiver: &'a ast::Expr, name: &ast::Name) -> Expr {
        if let Some(binding) = self.names.denoted(expr) {
            return self.read_path(expr, binding);
        }
        let at = self.at(name.span);
        match self.certain_value(expr) {
            Some(Known::Constant(constant)) => at.constant(constant),
            _ => at.get_member(self.expression(receiver), self.mention(&name.text)),
        }
    }

    fn index(&mut self, at: At, receiver: &'a ast::Expr, index: &'a ast::Expr) -> Expr {
        let receiver = self.expression(receiver);
        match (&index.kind, index.plain_items()) {
            (ExprKind::Tuple(_), Some([first, second])) => {
                let arguments = [receiver, self.expression(first), self.expression(second)];
                self.call_helper(at, "getPair", arguments)
            }
            _ => at.operate(Operator::GetIndex, Some(self.helper("getItem")), [receiver, self.expression(index)]),
        }
    }

    pub(super) fn list(&mut self, at: At, items: &'a [ast::Expr]) -> Expr {
        let plain = items.iter().take_while(|item| !matches!(item.kind, ExprKind::Spread(_))).count();
        let start = at.primitive(Primitive::NewList, self.expressions(&items[..plain]));
        if plain == items.len() {
            return start;
        }
        let mut code = Vec::new();
        let list = self.hold(&mut code, start);
        for item in &items[plain..] {
            let push = |value| at.primitive(Primitive::Push, [at.get(list), value]);
            code.push(match &item.kind {
                ExprKind::Spread(subject) => self.iterate(at, subject, |_, element, _| push(at.get(element))),
                _ => push(self.expression(item)),
            });
        }
        after(code, at.get(list))
    }

    fn table(&mut self, at: At, entries: &'a [Entry]) -> Expr {
        let mut code = Vec::new();
        let table = self.hold(&mut code, at.primitive(Primitive::NewMap, []));
        for entry in entries {
            code.push(match entry {
                Entry::Pair(key, value) => {
                    let is_never_null = matches!(&key.kind, ExprKind::Literal(key) if *key != ast::Literal::Null);
                    let (at, key) = (self.at(key.span), self.expression(key));
                    let key = if is_never_null { key } else { self.call_helper(at, "checkKey", [key]) };
                    at.native(shared::MAP_SET, [at.get(table), key, self.expression(value)])
                }
                Entry::Spread(other) => {
                    let arguments = [at.get(table), self.expression(other)];
                    self.call_helper(at, "addEntries", arguments)
                }
            });
        }
        after(code, at.get(table))
    }
}
