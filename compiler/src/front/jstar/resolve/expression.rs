//! Resolves expressions, and records what they read and assign.

use std::rc::Rc;

use super::super::ast::{Entry, Expr, ExprKind};
use super::Definition;
use super::walker::{Role, Walker};
use crate::source::Diagnostic;

/// The target of `a[i] += v` runs twice, so nesting such assignments in targets doubles the code at each level.
const MAX_REPEATED: usize = 4;

impl<'a> Walker<'a, '_> {
    pub(super) fn expression(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Literal(_) => {}
            ExprKind::Variable(_) | ExprKind::Member(..) => {
                self.path(expr);
                if !self.in_library() {
                    self.paths.push(expr);
                }
            }
            ExprKind::Super(_) if matches!(self.function.role, Role::Method | Role::Constructor) => {}
            ExprKind::Super(_) => self.error(expr.span, "`super` can be used only directly in a method"),
            ExprKind::Unary(_, operand) | ExprKind::Spread(operand) => self.expression(operand),
            ExprKind::Binary(_, left, right) | ExprKind::Index(left, right) => {
                self.expression(left);
                self.expression(right);
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                [then, condition, otherwise].into_iter().for_each(|part| self.expression(part));
            }
            ExprKind::Assign { target, operator, value } => {
                if operator.is_some() {
                    self.repeated_target(target);
                } else {
                    self.target(target);
                }
                self.expression(value);
                if let ExprKind::Tuple(targets) = &target.kind {
                    self.check_item_count(targets.len(), value);
                }
            }
            ExprKind::Call(callee, arguments) => {
                if !self.is_intrinsic(callee) {
                    self.expression(callee);
                }
                arguments.iter().for_each(|argument| self.expression(argument));
            }
            ExprKind::List(items) | ExprKind::Tuple(items) => items.iter().for_each(|item| match &item.kind {
                ExprKind::Spread(subject) => self.iterated(subject),
                _ => self.expression(item),
            }),
            ExprKind::Table(entries) => entries.iter().for_each(|entry| match entry {
                Entry::Pair(key, value) => [key, value].into_iter().for_each(|part| self.expression(part)),
                Entry::Spread(table) => self.expression(table),
            }),
            ExprKind::Function(function) => self.function_body(function, Role::Function, Definition::Unknown),
            ExprKind::Yield(value) => {
                self.names.has_generators |= !self.in_library();
                match self.function.role {
                    Role::TopLevel => self.error(expr.span, "`yield` is outside any function"),
                    Role::Constructor => self.error(expr.span, "a constructor cannot `yield`"),
                    Role::Function | Role::Method => self.function.is_flat &= self.repeated == 0,
                }
                value.iter().for_each(|value| self.expression(value));
            }
        }
    }

    pub(super) fn iterated(&mut self, subject: &'a Expr) {
        self.expression(subject);
        if let Some(binding) = subject.binding().filter(|_| self.function.loops.is_empty() && self.repeated == 0) {
            self.names.bindings[binding].is_iterated = true;
        }
    }

    /// An intrinsic's name is left without a binding.
    fn is_intrinsic(&self, callee: &Expr) -> bool {
        self.in_library()
            && matches!(&callee.kind, ExprKind::Variable(variable) if variable.name.text.starts_with("__"))
    }

    pub(super) fn mention(&mut self, member: &Rc<str>) {
        if !self.in_library() {
            self.names.members.mentioned.insert(member.clone());
        }
    }

    /// Resolves an expression that may be a module without making it a value, as a receiver may.
    fn path(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Variable(variable) => {
                if let Some(binding) = self.look_up(variable) {
                    self.names.bindings[binding].reads += 1;
                }
            }
            ExprKind::Member(receiver, name) => {
                self.path(receiver);
                self.mention(&name.text);
                self.field_reads.push((receiver, name));
            }
            _ => self.expression(expr),
        }
    }

    fn repeated_target(&mut self, target: &'a Expr) {
        if self.repeated == MAX_REPEATED {
            let error = Diagnostic::error(target.span, "compound assignments are nested too deeply in their targets");
            return self.diagnostics.report(error.hint("move the inner ones into statements of their own"));
        }
        self.repeated += 1;
        self.target(target);
        self.repeated -= 1;
        if let Some(binding) = target.binding() {
            self.names.bindings[binding].reads += 1;
        }
    }

    fn target(&mut self, target: &'a Expr) {
        match &target.kind {
            ExprKind::Variable(variable) => {
                if let Some(binding) = self.look_up(variable) {
                    self.names.bindings[binding].is_assigned = true;
                }
            }
            ExprKind::Member(receiver, name) => {
                self.path(receiver);
                self.field_writes.push((receiver, name, self.site.module));
            }
            ExprKind::Tuple(targets) => targets.iter().for_each(|target| self.target(target)),
            _ => self.expression(target),
        }
    }
}
