//! The state of the walk over a program, and its scopes.

use super::super::ast::{BindingId, Declared, Expr, Imported, Literal, Name, Statement, StatementKind, Variable};
use super::super::modules::{ModuleId, Modules};
use super::{Definition, Names, Site};
use crate::front::syntax::Scopes;
use crate::source::{Diagnostic, Diagnostics, Span};

pub(super) struct Walker<'a, 'd> {
    pub names: Names<'a>,
    pub diagnostics: &'d mut Diagnostics,
    pub site: Site,
    pub function: FunctionState,
    /// Each local, and how many scopes were open when it was declared.
    scopes: Scopes<(BindingId, usize)>,
    pub depth: usize,
    /// The locals whose initialisers, and the local functions whose bodies, the walk is in.
    pub initialising: rustc_hash::FxHashSet<BindingId>,
    pub defining: Vec<BindingId>,
    /// How many targets of compound assignments the walk is in.
    pub repeated: usize,
    /// The names and members that scripts use as values, and all the fields that are read and assigned.
    pub paths: Vec<&'a Expr>,
    pub field_reads: Vec<(&'a Expr, &'a Name)>,
    pub field_writes: Vec<(&'a Expr, &'a Name, ModuleId)>,
}

#[derive(Clone, Copy, PartialEq, Default)]
pub(super) enum Role {
    #[default]
    TopLevel,
    Function,
    Method,
    Constructor,
}

#[derive(Default)]
pub(super) struct FunctionState {
    pub role: Role,
    /// How many scopes are open around the function.
    pub outer_depth: usize,
    /// For each enclosing loop, the count of `try` and `with` statements around it.
    pub loops: Vec<usize>,
    pub handlers: usize,
    pub is_flat: bool,
}

impl<'a, 'd> Walker<'a, 'd> {
    pub fn new(names: Names<'a>, diagnostics: &'d mut Diagnostics) -> Self {
        Walker {
            names,
            diagnostics,
            site: Site { module: Modules::CORE, statement: 0, in_function: false },
            function: FunctionState::default(),
            scopes: Scopes::default(),
            depth: 0,
            initialising: Default::default(),
            defining: Vec::new(),
            repeated: 0,
            paths: Vec::new(),
            field_reads: Vec::new(),
            field_writes: Vec::new(),
        }
    }

    pub fn program(mut self) -> Names<'a> {
        let modules = self.names.modules;
        modules.all.keys().for_each(|module| self.hoist(module));
        for (module, source) in &modules.all {
            self.scopes = Scopes::default();
            for (index, statement) in source.body.iter().enumerate() {
                self.site = Site { module, statement: index, in_function: false };
                self.statement(statement);
            }
        }
        self.settle_module_assignments();
        self.check_library_use();
        self.foresee_fields();
        self.names
    }

    /// Declares a module's variables, so that code above them and in other modules can name them.
    fn hoist(&mut self, module: ModuleId) {
        let modules = self.names.modules;
        let source = &modules.all[module];
        let name = |text: &str| Name { text: text.into(), span: source.start };
        let text = |text: &str| Definition::Literal(Literal::String(text.into()));
        let presets = [
            ("__name__", text(&source.name)),
            ("__path__", text(&source.path)),
            ("__this__", Definition::Module(module)),
        ];
        for (spelling, preset) in presets {
            let binding = self.names.find_or_add(module, &name(spelling));
            self.names.bindings[binding].preset = Some(preset);
        }
        if let Some((package, last)) = modules.package_of(module) {
            let binding = self.names.find_or_add(package, &name(last));
            self.names.bindings[binding].definitions.push(Definition::Module(module));
        }
        for (index, statement) in source.body.iter().enumerate() {
            let (variables, is_static) = declared_by(statement);
            for variable in variables.iter().filter(|_| source.is_library || !is_static) {
                let binding = self.names.find_or_add(module, &variable.name);
                let binding = &mut self.names.bindings[binding];
                binding.position.get_or_insert(index);
                binding.is_private = is_static;
            }
        }
        self.names.note_order(module);
    }

    pub fn in_library(&self) -> bool {
        self.names.modules.all[self.site.module].is_library
    }

    pub fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        self.scopes.enter();
        self.depth += 1;
        walk(self);
        self.depth -= 1;
        self.scopes.leave();
    }

    pub fn at_top_level(&self) -> bool {
        self.depth == 0
    }

    pub fn declare(&mut self, variable: &Variable, definition: Definition<'a>, is_static: bool) -> BindingId {
        let name = &variable.name;
        if let Some(&(earlier, _)) = self.scopes.find(&name.text).filter(|found| found.1 == self.depth) {
            let error = Diagnostic::error(name.span, format!("`{}` is already declared in this scope", name.text));
            self.diagnostics.report(error.related(self.names.bindings[earlier].name.span, "first declared here"));
        }
        let module = self.at_top_level().then_some(self.site.module);
        let binding = match module {
            Some(module) if !is_static || self.in_library() => self.names.find_or_add(module, name),
            _ => {
                let binding = self.names.add(name, module);
                self.names.bindings[binding].position = Some(self.site.statement);
                self.scopes.declare(&name.text, (binding, self.depth));
                binding
            }
        };
        self.names.bindings[binding].definitions.push(definition);
        variable.binding.set(Some(binding));
        binding
    }

    /// Finds what a use of a name refers to, or reports that nothing does.
    pub fn look_up(&mut self, variable: &Variable) -> Option<BindingId> {
        let name = &variable.name;
        let scoped = self.scopes.find(&name.text).copied();
        if let Some((binding, depth)) = scoped {
            self.names.bindings[binding].is_captured |= depth <= self.function.outer_depth;
        }
        let found = scoped.map(|found| found.0).or_else(|| self.module_variable(name));
        variable.binding.set(found);
        let Some(binding) = found else {
            self.report_unknown(name);
            return None;
        };
        if self.initialising.contains(&binding) {
            let error = Diagnostic::error(name.span, format!("`{}` is used in its own initialiser", name.text));
            self.diagnostics.report(error.hint("declare it first, and assign to it in the next statement"));
        }
        self.names.bindings[binding].is_recursive |= self.defining.contains(&binding);
        Some(binding)
    }

    /// Every module starts with a copy of the core module's variables, which its own declarations then replace.
    fn module_variable(&mut self, name: &Name) -> Option<BindingId> {
        let own = self.names.find(self.site.module, &name.text);
        if self.in_library() {
            return own.or_else(|| self.names.find(Modules::CORE, &name.text));
        }
        let own = own.filter(|&own| !self.names.bindings[own].definitions.is_empty() || self.is_declared(own));
        if own.is_some_and(|own| self.names.is_defined(own, self.site)) {
            return own;
        }
        let Some(core) = self.names.export(Modules::CORE, &name.text) else { return own };
        let binding = self.names.find_or_add(self.site.module, name);
        self.names.bindings[binding].preset = Some(Definition::Alias(core));
        Some(binding)
    }

    fn is_declared(&self, binding: BindingId) -> bool {
        self.names.bindings[binding].position.is_some() || self.names.bindings[binding].preset.is_some()
    }

    fn report_unknown(&mut self, name: &Name) {
        let mut error = Diagnostic::error(name.span, format!("`{}` is not declared", name.text));
        if &*name.text == "this" {
            error = error.hint("`this` exists only inside a function");
        } else if super::super::library::files(&name.text).is_some() {
            error = error.hint(format!("add `import {}`", name.text));
        } else {
            let tables = [self.site.module, Modules::CORE].into_iter().flat_map(|module| &self.names.tables[module]);
            let public = tables.filter(|(_, binding)| !self.names.bindings[**binding].is_private);
            error = self.diagnostics.with_suggestion(
                error,
                &name.text,
                self.scopes.names().chain(public.map(|(name, _)| &**name)),
            );
        }
        self.diagnostics.report(error);
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.diagnostics.error(span, message);
    }
}

/// The variables that a statement declares in its own scope, and whether they are `static`.
fn declared_by(statement: &Statement) -> (&[Variable], bool) {
    let one = std::slice::from_ref;
    match &statement.kind {
        StatementKind::Declaration(declaration) => match &declaration.declared {
            Declared::Variables(pattern, _) => (pattern.variables(), declaration.is_static),
            Declared::Function(variable, _) => (one(variable), declaration.is_static),
            Declared::Class(class) => (one(&class.name), declaration.is_static),
        },
        StatementKind::Import(import) => match &import.binds {
            Imported::Root(variable) | Imported::Alias(variable) => (one(variable), false),
            Imported::Names(variables) => (variables, false),
        },
        _ => (&[], false),
    }
}
