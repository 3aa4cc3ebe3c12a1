//! Reading, assigning and declaring by name. `scopes` says which variables a name may mean.

use super::super::ast::Name;
use super::scopes::{BindingId, Existence, Storage};
use super::{Lowering, after, is_unset};
use crate::hir::{At, Expr, ExprKind};
use crate::source::Diagnostic;

impl Lowering<'_> {
    fn load(&mut self, at: At, id: BindingId) -> Expr {
        let binding = &mut self.bindings[id];
        binding.is_used = true;
        match binding.storage {
            Storage::Local(variable) => at.get(variable),
            Storage::Global(global) => at.get_global(global),
        }
    }

    fn store(&mut self, at: At, id: BindingId, value: Expr) -> Expr {
        let binding = &mut self.bindings[id];
        binding.is_used = true;
        match binding.storage {
            Storage::Local(variable) => at.set(variable, value),
            Storage::Global(global) => at.set_global(global, value),
        }
    }

    /// Stores into a binding of the innermost scope, by a `Let` if nothing can have seen it yet.
    fn create(&mut self, at: At, id: BindingId, value: Expr) -> Expr {
        let is_first = !self.bindings[id].is_used && !self.bindings[id].is_declared && self.is_straight_line();
        self.prove(id);
        match self.bindings[id].storage {
            Storage::Local(variable) if is_first => {
                self.bindings[id].is_declared = true;
                at.block([at.declare(variable, value), at.get(variable)])
            }
            _ => self.store(at, id, value),
        }
    }

    pub(super) fn read_name(&mut self, at: At, name: &Name) -> Expr {
        self.read_name_or(at, name, |this, is_known| match is_known {
            true => this.fail(at, &format!("`{name}` has no value here")),
            false => this.undefined_name(at, name),
        })
    }

    /// Reads a name, or else gives `missing`, which is told whether the name can ever be a variable here.
    pub(super) fn read_name_or(&mut self, at: At, name: &Name, missing: impl FnOnce(&mut Self, bool) -> Expr) -> Expr {
        let mut candidates = self.candidates(name);
        let sure =
            candidates.bindings.last().copied().filter(|&id| {
                candidates.is_certain && (self.frame.is_library || !self.bindings[id].usage.may_be_unset)
            });
        let mut result = match sure {
            Some(id) => {
                candidates.bindings.pop();
                let constant = self.bindings[id].value.clone();
                constant.map_or_else(|| self.load(at, id), |constant| at.constant(constant))
            }
            None if candidates.is_certain => missing(self, true),
            None => self.read_definition(at, name).unwrap_or_else(|| missing(self, !candidates.bindings.is_empty())),
        };
        for &id in candidates.bindings.iter().rev() {
            let value = self.load(at, id);
            result = self.unless_unset(at, value, result);
        }
        result
    }

    fn undefined_name(&mut self, at: At, name: &Name) -> Expr {
        let reason = match &**name {
            "eval" => Some("an executable holds no compiler to run source with"),
            "__context" => Some("an executable has no .NET host"),
            _ => None,
        };
        if let Some(reason) = reason {
            return self.unsupported(Diagnostic::error(at.0, format!("`{name}` is not supported")).hint(reason));
        }
        let warning = Diagnostic::warning(at.0, format!("`{name}` is not defined"));
        let warning = self.suggest_name(warning, name);
        self.doomed(warning)
    }

    pub(super) fn suggest_name(&self, diagnostic: Diagnostic, name: &str) -> Diagnostic {
        let names = self.visible_names().chain(self.definitions.public_names());
        self.compilation.diagnostics.with_suggestion(diagnostic, name, names)
    }

    /// `name = value`, whose value has been lowered already.
    pub(super) fn assign_name(&mut self, at: At, name: &Name, value: Expr) -> Expr {
        let mut candidates = self.candidates(name);
        let own = self.own_binding(name).filter(|_| !candidates.is_certain);
        if let Some(own) = own.filter(|&own| candidates.bindings.iter().all(|&id| id == own && !self.is_constant(id))) {
            return self.create(at, own, value);
        }
        if let [id] = candidates.bindings[..]
            && candidates.is_certain
            && !self.is_constant(id)
        {
            return self.store(at, id, value);
        }
        let mut steps = Vec::new();
        let value = self.hold(value, &mut steps);
        let sure = if candidates.is_certain { candidates.bindings.pop() } else { None };
        let mut result = match (sure, own) {
            (Some(id), _) if self.is_constant(id) => self.doomed(Diagnostic::warning(at.0, constant_message(name))),
            (Some(id), _) | (None, Some(id)) => self.store(at, id, value.clone()),
            (None, None) => self.assign_definition(at, name, value.clone()),
        };
        own.into_iter().for_each(|own| self.suspect(own));
        for &id in candidates.bindings.iter().rev() {
            let update = match self.is_constant(id) {
                true => self.fail(at, &constant_message(name)),
                false => self.store(at, id, value.clone()),
            };
            result = at.if_else(is_unset(at, self.load(at, id)), result, update);
        }
        after(at, steps, result)
    }

    fn is_constant(&self, id: BindingId) -> bool {
        self.bindings[id].usage.is_constant
    }

    /// `var` or `const`. The value of a variable that is declared without one is undefined.
    pub(super) fn declare_name(&mut self, at: At, name: &Name, value: Expr) -> Expr {
        let id = self.own_binding(name).expect("a scope has a binding for each of its declarations");
        let binding = &mut self.bindings[id];
        let is_only_value = binding.usage.is_constant && binding.usage.declarations == 1;
        if let ExprKind::Constant(constant) = &value.kind
            && is_only_value
            && binding.existence != Existence::Present
        {
            binding.value = Some(constant.clone());
        }
        self.create(at, id, value)
    }
}

pub(super) fn constant_message(name: &str) -> String {
    format!("cannot assign to the constant `{name}`")
}
