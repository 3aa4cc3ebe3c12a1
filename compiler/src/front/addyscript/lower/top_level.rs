//! The top levels of the main script and of its modules. They all share one set of globals.

use std::rc::Rc;

use super::super::ast::{Path, Stmt};
use super::functions::{Frame, Purpose};
use super::scopes::{Binding, Creations, Existence, Storage};
use super::{Lowering, is_unset};
use crate::hir::{At, Expr, FunctionId, GlobalId};
use crate::source::{FileId, Span};

pub struct Module {
    statements: Rc<[Stmt]>,
    /// Once it has been imported: its top level, and the global that is set when that starts.
    code: Option<(FunctionId, GlobalId)>,
}

impl Lowering<'_> {
    pub(super) fn lower_main_script(&mut self) {
        let mut modules = self.survey.modules.clone();
        let (_, main) = modules.remove(0);
        self.declare_globals(&main, true);
        for (file, statements) in modules {
            self.declare_globals(&statements, false);
            self.modules.insert(file, Module { statements, code: None });
        }
        let frame = Frame { purpose: Purpose::TopLevel, runs_in_order: true, ..Frame::default() };
        self.lower_top_level(self.program.main, &main, frame);
        // What remains can be reached only by introspection, and so at any time.
        self.bindings.values_mut().for_each(|binding| binding.is_settled = false);
    }

    fn declare_globals(&mut self, statements: &[Stmt], is_main: bool) {
        for (name, usage) in Creations::of_statements(statements).names {
            if usage.declarations == 0 && self.is_defined(&name) {
                continue;
            }
            let id = *self.globals.entry(name).or_insert_with_key(|name| {
                let storage = Storage::Global(self.program.global(name));
                self.bindings.push(Binding::new(storage, Existence::Absent, Default::default()))
            });
            let binding = &mut self.bindings[id];
            binding.usage.declarations += usage.declarations;
            binding.usage.is_constant |= usage.is_constant;
            binding.usage.may_be_unset |= usage.may_be_unset;
            binding.belongs_to_main = is_main;
            if !is_main {
                binding.existence = Existence::Possible;
            }
        }
    }

    fn lower_top_level(&mut self, function: FunctionId, statements: &[Stmt], frame: Frame) {
        let at = At(self.program.functions[function].span);
        self.program.functions[function].body = self.detached(frame, |this| {
            this.open_scope(true);
            let mut items = Vec::new();
            this.with_labels(statements, None, |this| {
                for statement in statements {
                    this.statement_into(statement, &mut items);
                    // Whatever the statement mentions first may run before the statement has created its globals.
                    if this.frame.runs_in_order {
                        this.run_jobs();
                        this.settle_globals();
                    }
                }
            });
            this.close_scope(at, items)
        });
    }

    /// Runs a module's top level unless it has started. A system import and one of the main script do nothing.
    pub(super) fn import(&mut self, at: At, path: &Path) -> Expr {
        let Some(file) = self.survey.imports.get(&path.span).copied().filter(|file| self.modules.contains_key(file))
        else {
            return at.null();
        };
        let (function, started) = self.modules[&file].code.unwrap_or_else(|| self.lower_module(file));
        at.when(
            is_unset(at, at.get_global(started)),
            at.block([at.set_global(started, at.bool(true)), at.call(function, [])]),
        )
    }

    fn lower_module(&mut self, file: FileId) -> (FunctionId, GlobalId) {
        let name = format!("<{}>", self.compilation.sources.portable_name(file));
        let function = self.program.declare_function(&name, Span::new(file, 0, 0));
        self.program.functions[function].runs_once = true;
        let code = (function, self.program.global(&name));
        let statements = self.modules[&file].statements.clone();
        self.modules.insert(file, Module { statements: statements.clone(), code: Some(code) });
        let frame = Frame {
            purpose: Purpose::TopLevel,
            is_module: true,
            runs_in_order: self.is_in_order(),
            ..Frame::default()
        };
        if frame.runs_in_order {
            self.lower_top_level(function, &statements, frame);
        } else {
            self.later(move |this| this.lower_top_level(function, &statements, frame));
        }
        code
    }
}
