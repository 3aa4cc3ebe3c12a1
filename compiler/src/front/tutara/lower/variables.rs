//! Declaring, reading and assigning variables. Those of the top level are globals, which functions can reach.

use super::{Lowering, Typed, fail};
use crate::front::tutara::ast::{Binary, Declaration, Name};
use crate::front::tutara::types::Type;
use crate::hir::{At, Expr, GlobalId, Kinds, Variable};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy)]
pub struct Binding {
    place: Place,
    /// What may be assigned to it, or `None` for a `val`.
    accepts: Option<Type>,
    /// What reading it can give: also none, if it was declared without a value.
    holds: Type,
    declared_at: Span,
}

#[derive(Clone, Copy)]
enum Place {
    Local(Variable),
    Global(GlobalId),
}

impl Lowering<'_> {
    pub fn declare(&mut self, at: At, declaration: &Declaration) -> Expr {
        let Declaration { is_mutable, declared_type, name, value } = declaration;
        let (value, accepts) = match (value.as_ref().map(|value| self.expr(value)), *declared_type) {
            (Some(value), Some(declared)) => (Typed::new(self.require(value, declared).expr, declared), declared),
            (Some(Typed { expr, of }), None) if of != Type::NEVER => (Typed::new(expr, of), of),
            (value, declared) => (value.unwrap_or(Typed::none(at)), declared.unwrap_or(Type::ANY)),
        };
        let (holds, accepts) = (value.of | accepts, is_mutable.then_some(accepts));
        if !self.variables.is_outermost() {
            return at.declare(self.local(name, holds, accepts), value.expr);
        }
        let global = self.program.global(&name.text);
        let binding = Binding { place: Place::Global(global), accepts, holds, declared_at: name.span };
        self.variables.declare(&name.text, binding);
        at.set_global(global, value.expr)
    }

    pub fn local(&mut self, name: &Name, holds: Type, accepts: Option<Type>) -> Variable {
        let variable = self.program.variable(&name.text);
        let binding = Binding { place: Place::Local(variable), accepts, holds, declared_at: name.span };
        self.variables.declare(&name.text, binding);
        variable
    }

    fn find_variable(&self, name: &Name) -> Result<Binding, Diagnostic> {
        self.variables.find(&name.text).copied().ok_or_else(|| {
            let error = Diagnostic::error(name.span, format!("there is no variable named `{}` here", name.text));
            if self.functions.find(&name.text).is_some() {
                return error.hint(format!("to call the function, write `{}(...)`", name.text));
            }
            self.diagnostics.with_suggestion(error, &name.text, self.variables.names())
        })
    }

    pub fn read(&mut self, name: &Name) -> Typed {
        let at = At(name.span);
        let binding = match self.find_variable(name) {
            Ok(binding) => binding,
            Err(error) => return self.error(error),
        };
        let value = match binding.place {
            Place::Local(variable) => at.get(variable),
            Place::Global(global) if !self.enclosing.is_function() => at.get_global(global),
            // A function can be called from above the declaration.
            Place::Global(global) => {
                let (declare, Typed { expr: value, .. }) = self.hold(Typed::new(at.get_global(global), binding.holds));
                let too_early = fail(at, &format!("`{}` is used before its declaration has run", name.text));
                at.block([declare, at.if_else(at.is_kind(value.clone(), Kinds::UNDEFINED), too_early, value)])
            }
        };
        Typed::new(value, binding.holds)
    }

    pub fn assign(&mut self, at: At, name: &Name, operator: Option<Binary>, value: Typed) -> Typed {
        let (place, accepts) = match self.find_variable(name) {
            Ok(Binding { place, accepts: Some(accepts), .. }) => (place, accepts),
            Ok(Binding { declared_at, .. }) => {
                let error = Diagnostic::error(name.span, format!("`{}` is a `val` and cannot change", name.text));
                return self.error(error.related(declared_at, "declared here").hint("only a `var` can be assigned to"));
            }
            Err(error) => return self.error(error),
        };
        let value = match operator {
            Some(operator) => {
                let current = self.read(name);
                self.compound(at, operator, current, value)
            }
            None => value,
        };
        let Typed { expr: value, of } = self.require(value, accepts);
        match place {
            Place::Local(variable) => Typed::new(at.set(variable, value), of),
            Place::Global(global) => Typed::new(at.set_global(global, value), of),
        }
    }
}
