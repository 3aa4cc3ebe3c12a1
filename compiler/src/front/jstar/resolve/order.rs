//! Which module variables are sure to have a value at a place, so that reading them needs no test.

use super::super::ast::{BindingId, Declared, Entry, Expr, ExprKind, Statement, StatementKind};
use super::super::modules::{ModuleId, Modules};
use super::Names;

/// Where code is: in which top-level statement of which module.
#[derive(Clone, Copy)]
pub struct Site {
    pub module: ModuleId,
    pub statement: usize,
    pub in_function: bool,
}

impl Names<'_> {
    pub(super) fn note_order(&mut self, module: ModuleId) {
        let body = &self.modules.all[module].body;
        let mut next_call = vec![body.len(); body.len() + 1];
        for (index, statement) in body.iter().enumerate().rev() {
            next_call[index] = if only_declares(statement, self.modules) { next_call[index + 1] } else { index };
        }
        self.next_call[module] = next_call;
    }

    pub fn is_defined(&self, binding: BindingId, site: Site) -> bool {
        let binding = &self.bindings[binding];
        let Some(module) = binding.module else { return true };
        let Some(position) = binding.position else { return binding.preset.is_some() };
        if binding.preset.is_some() || self.modules.all[module].is_library {
            true
        } else if module != site.module {
            !self.modules.may_be_partial
        } else if site.in_function {
            // A function cannot run before something is called.
            position < self.next_call[module][site.statement]
        } else {
            position < site.statement
        }
    }
}

fn only_declares(statement: &Statement, modules: &Modules) -> bool {
    match &statement.kind {
        StatementKind::Import(import) => {
            modules.find(&import.path[0].text).is_some_and(|module| modules.all[module].is_library)
        }
        StatementKind::Declaration(declaration) if declaration.decorators.is_empty() => match &declaration.declared {
            Declared::Variables(_, value) => value.iter().all(calls_nothing),
            Declared::Function(..) => true,
            Declared::Class(class) => {
                class.parent.iter().all(calls_nothing)
                    && class.methods.iter().all(|method| method.decorators.is_empty())
            }
        },
        _ => false,
    }
}

fn calls_nothing(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::Function(_) => true,
        ExprKind::Member(receiver, _) => calls_nothing(receiver),
        ExprKind::List(items) | ExprKind::Tuple(items) => items.iter().all(calls_nothing),
        ExprKind::Table(entries) => entries.iter().all(|entry| {
            matches!(entry, Entry::Pair(Expr { kind: ExprKind::Literal(_), .. }, value) if calls_nothing(value))
        }),
        _ => false,
    }
}
