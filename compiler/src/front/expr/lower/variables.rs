//! Variables: parameters and `set` make locals, and every other name lives in the root scope, as a global.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::front::expr::ast::{self, ExprKind, Name};
use crate::hir::{Arithmetic, At, Expr, GlobalId, Variable};

#[derive(Default)]
pub struct Roots {
    globals: FxHashMap<Rc<str>, GlobalId>,
    /// Those that may be read before they are assigned, and so must start as none.
    maybe_unset: Vec<GlobalId>,
    plainly_set: FxHashSet<Rc<str>>,
}

impl Roots {
    /// Notes the variables that the script's opening statements assign without running other code. As these are never
    /// none, a function that uses one is compiled for its real type.
    pub fn note_plainly_set(&mut self, script: &ast::Script) {
        for statement in &script.statements {
            match &statement.kind {
                ExprKind::Assign { name, operation: None, value } | ExprKind::Set { name, value }
                    if self.is_plain(value) =>
                {
                    self.plainly_set.insert(name.text.clone());
                }
                _ => break,
            }
        }
    }

    fn is_plain(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Number(_) | ExprKind::String(_) => true,
            ExprKind::Variable(name) => self.plainly_set.contains(&name.text),
            ExprKind::Unary(_, operand) => self.is_plain(operand),
            ExprKind::Binary { left, right, .. } => self.is_plain(left) && self.is_plain(right),
            _ => false,
        }
    }

    pub fn initialisers(&self, at: At) -> Vec<Expr> {
        self.maybe_unset.iter().map(|&global| at.set_global(global, at.null())).collect()
    }
}

impl Lowering<'_> {
    pub fn parameter(&mut self, name: &Name) -> Variable {
        if self.locals.find(&name.text).is_some() {
            self.diagnostics.error(name.span, format!("there are two parameters named `{}`", name.text));
        }
        self.local(name)
    }

    fn local(&mut self, name: &Name) -> Variable {
        let variable = self.program.variable(&name.text);
        self.locals.declare(&name.text, variable);
        variable
    }

    fn root(&mut self, name: &Name) -> GlobalId {
        let Roots { globals, maybe_unset, plainly_set } = &mut self.roots;
        *globals.entry(name.text.clone()).or_insert_with(|| {
            let global = self.program.global(&name.text);
            if !plainly_set.contains(&name.text) {
                maybe_unset.push(global);
            }
            global
        })
    }

    pub fn read(&mut self, name: &Name) -> Expr {
        let at = At(name.span);
        match self.locals.find(&name.text) {
            Some(&variable) => at.get(variable),
            None => at.get_global(self.root(name)),
        }
    }

    pub fn assign(&mut self, at: At, name: &Name, operation: Option<Arithmetic>, value: &ast::Expr) -> Expr {
        let local = self.locals.find(&name.text).copied();
        let value = match operation {
            None => self.value(value),
            Some(operation) => {
                let mut current = self.read(name);
                if matches!(operation, Arithmetic::Add | Arithmetic::Subtract) {
                    current = self.call_helper(at, "zero_if_unset", [current]);
                }
                let operands = [current, self.value(value)];
                self.arithmetic(at, operation, operands)
            }
        };
        match local {
            Some(variable) => at.set(variable, value),
            None => at.set_global(self.root(name), value),
        }
    }

    pub fn set(&mut self, at: At, name: &Name, value: &ast::Expr) -> Expr {
        let value = self.value(value);
        if self.locals.is_outermost() {
            return at.set_global(self.root(name), value);
        }
        let variable = self.local(name);
        at.block([at.declare(variable, value), at.get(variable)])
    }
}
