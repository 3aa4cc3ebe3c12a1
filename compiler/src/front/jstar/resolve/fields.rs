//! What the members that a program uses say about its modules and classes.

use rustc_hash::FxHashSet;

use super::super::ast::{Class, Expr, ExprKind, Name};
use super::super::library;
use super::super::modules::ModuleId;
use super::walker::Walker;
use super::{Definition, MAX_STEPS, Names};
use crate::source::Diagnostic;

impl<'a> Walker<'a, '_> {
    /// Marks the module variables that a `receiver.name = value` may assign.
    pub(super) fn settle_module_assignments(&mut self) {
        let (modules, names) = (self.names.modules, &mut self.names);
        let writes = || self.field_writes.iter().filter(|write| !modules.all[write.2].is_library);
        for &(receiver, name, _) in writes() {
            let Some(module) = names.module_of(receiver) else { continue };
            let binding = names.find_or_add(module, name);
            let is_core = modules.all[module].name.starts_with(library::CORE);
            if is_core || names.bindings[binding].is_private {
                let message = format!("assigning to `{}` of a built-in module is not supported", name.text);
                self.diagnostics.report(Diagnostic::error(name.span, message).hint("declare a variable of your own"));
            }
            names.bindings[binding].is_assigned = true;
        }
        let is_module = |definition: &Definition| match definition {
            Definition::Alias(original) => matches!(names.meaning(*original), Some(Definition::Module(_))),
            definition => matches!(definition, Definition::Module(_)),
        };
        let is_rebound = |(id, binding): (_, &super::Binding)| {
            binding.preset.iter().chain(&binding.definitions).any(is_module) && names.meaning(id).is_none()
        };
        names.members.modules_escape =
            self.paths.iter().any(|path| names.module_of(path).is_some()) || names.bindings.iter().any(is_rebound);
        let unknown: Vec<&Name> =
            writes().filter(|write| names.module_of(write.0).is_none()).map(|write| write.1).collect();
        names.members.assigned.extend(unknown.iter().map(|name| name.text.clone()));
        if names.members.modules_escape {
            for binding in names.bindings.values_mut() {
                let is_open = binding.module.is_some_and(|module| !modules.all[module].name.starts_with(library::CORE));
                binding.is_assigned |=
                    is_open && !binding.is_private && names.members.assigned.contains(&binding.name.text);
            }
        }
    }

    /// Reports the parts of the library that need an interpreter, and names that a built-in module lacks.
    pub(super) fn check_library_use(&mut self) {
        let modules = self.names.modules;
        for path in std::mem::take(&mut self.paths) {
            let ExprKind::Member(receiver, name) = &path.kind else { continue };
            let module = self.names.module_of(receiver).filter(|&module| modules.all[module].is_library);
            if let Some(module) = module {
                if self.names.denoted(path).is_none() && !matches!(&*name.text, "globals" | "__string__") {
                    self.report_missing_export(module, name);
                }
            } else if matches!(&*name.text, "add" | "addAll" | "insert" | "insertAll") && self.is_import_paths(receiver)
            {
                let warning = Diagnostic::warning(path.span, "adding to `importPaths` has no effect on imports");
                self.diagnostics.report(warning.hint("modules are found at compile time; use `-I DIR`"));
            }
        }
    }

    fn is_import_paths(&self, expr: &Expr) -> bool {
        let binding = expr.binding().map(|binding| &self.names.bindings[binding]);
        binding.is_some_and(|binding| &*binding.name.text == "importPaths" && binding.preset.is_some())
    }

    pub(super) fn report_missing_export(&mut self, module: ModuleId, name: &Name) {
        let title = &self.names.modules.all[module].name;
        let diagnostic = if title == library::STD && &*name.text == "eval" {
            Diagnostic::error(name.span, "`std.eval` is not supported")
                .hint("a compiled program has no compiler to run source text with")
        } else {
            let title = title.rsplit('.').next().unwrap_or_default();
            let exports = self.names.tables[module].keys().filter(|name| self.names.export(module, name).is_some());
            let warning = Diagnostic::warning(name.span, format!("module `{title}` has no `{}`", name.text));
            self.diagnostics.with_suggestion(warning, &name.text, exports.map(|name| &**name))
        };
        self.diagnostics.report(diagnostic);
    }

    /// Guesses the fields of each class, so that they can have slots. A wrong guess costs only time or space.
    pub(super) fn foresee_fields(&mut self) {
        let names = &mut self.names;
        let mut unplaced = Vec::new();
        let mut seen = FxHashSet::default();
        let mut placed = FxHashSet::default();
        let mut place = |names: &mut Names, class: &Class, field: &Name| {
            placed.insert(field.text.clone());
            if seen.insert((class.name.name.span, field.text.clone())) {
                names.fields.entry(class.name.name.span).or_default().push(field.text.clone());
            }
        };
        for &(receiver, field, _) in &self.field_writes {
            match names.likely_class(receiver, MAX_STEPS) {
                Some(class) => place(names, class, field),
                None if names.module_of(receiver).is_none() => unplaced.push(&field.text),
                None => {}
            }
        }
        let assigned_blindly: FxHashSet<_> = unplaced.iter().copied().collect();
        for &(receiver, field) in self.field_reads.iter().filter(|read| assigned_blindly.contains(&read.1.text)) {
            if let Some(class) = names.likely_class(receiver, MAX_STEPS) {
                place(names, class, field);
            }
        }
        names.stray_fields = unplaced.into_iter().filter(|&field| placed.insert(field.clone())).cloned().collect();
    }
}

impl<'a> Names<'a> {
    /// The class of `this`, of a construction, or of a variable that starts as one of those.
    fn likely_class(&self, expr: &Expr, steps: usize) -> Option<&'a Class> {
        let definition = match &expr.kind {
            ExprKind::Call(callee, _) => {
                self.meaning_of(callee).filter(|found| matches!(found, Definition::Class(_)))?
            }
            _ => self.bindings[expr.binding()?]
                .definitions
                .first()
                .filter(|found| !matches!(found, Definition::Class(_)))?,
        };
        match definition {
            Definition::Class(class) | Definition::Receiver(class) => Some(class),
            Definition::Value(value) => self.likely_class(value, steps.checked_sub(1)?),
            _ => None,
        }
    }
}
