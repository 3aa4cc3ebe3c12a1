//! Assignment and unpacking. The value runs first, then an index, and the receiver last.

use super::super::ast::{self, BinaryOperator, ExprKind};
use super::{Lowerer, after};
use crate::hir::{At, Comparison, Expr, Kinds, Operator, Primitive, Variable};

impl<'a> Lowerer<'a> {
    pub(super) fn assignment(
        &mut self,
        at: At,
        target: &'a ast::Expr,
        operator: Option<BinaryOperator>,
        value: &'a ast::Expr,
    ) -> Expr {
        let mut code = Vec::new();
        if let ExprKind::Tuple(targets) = &target.kind {
            let items = self.unpack_expression(value, targets.len(), &mut code);
            for (target, &item) in targets.iter().zip(&items).rev() {
                self.store(target, item, &mut code);
            }
            return after(code, at.get(items[0]));
        }
        let value = match operator {
            Some(operator) => self.binary(at, operator, target, value),
            None => self.expression(value),
        };
        if let Some(binding) = target.binding() {
            return self.write(at, binding, value);
        }
        let value = self.hold(&mut code, value);
        self.store(target, value, &mut code);
        after(code, at.get(value))
    }

    fn store(&mut self, target: &'a ast::Expr, value: Variable, code: &mut Vec<Expr>) {
        let at = self.at(target.span);
        let value = at.get(value);
        let store = match (&target.kind, self.names.denoted(target)) {
            (ExprKind::Member(module, _), Some(binding)) => {
                code.extend(self.definedness_tests(module));
                self.write(at, binding, value)
            }
            (_, Some(binding)) => self.write(at, binding, value),
            (ExprKind::Member(receiver, name), None) => {
                at.set_member(self.expression(receiver), self.program.symbol(&name.text), value)
            }
            (ExprKind::Index(receiver, index), None) => {
                let index = at.get(self.evaluate(code, index));
                at.operate(Operator::SetIndex, Some(self.helper("setItem")), [self.expression(receiver), index, value])
            }
            _ => unreachable!("the parser accepts only places as targets"),
        };
        code.push(store);
    }

    /// Puts the first `count` items of `value` in variables. A literal list or tuple is never built.
    pub(super) fn unpack_expression(
        &mut self,
        value: &'a ast::Expr,
        count: usize,
        code: &mut Vec<Expr>,
    ) -> Vec<Variable> {
        if let Some(items) = value.plain_items() {
            return items.iter().map(|item| self.evaluate(code, item)).collect();
        }
        let (at, value) = (self.at(value.span), self.expression(value));
        self.unpack(at, value, count, code)
    }

    pub(super) fn unpack(&mut self, at: At, value: Expr, count: usize, code: &mut Vec<Expr>) -> Vec<Variable> {
        let sequence = self.hold(code, value);
        let (length, count) = (at.primitive(Primitive::Length, [at.get(sequence)]), count as i32);
        let is_long_enough = at.compare(Comparison::GreaterOrEqual, length, at.int(count));
        let fits = at.and(at.is_kind(at.get(sequence), Kinds::SEQUENCE), is_long_enough);
        code.push(at.if_else(fits, at.null(), self.fail(at, "unpackError", [at.get(sequence), at.int(count)])));
        (0..count)
            .map(|index| self.hold(code, at.primitive(Primitive::Item, [at.get(sequence), at.int(index)])))
            .collect()
    }
}
