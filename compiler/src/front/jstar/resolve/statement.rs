//! Resolves statements and declarations, and checks where jumps may go.

use super::super::ast::{
    Block, CONSTRUCTOR, Class, Declaration, Declared, Expr, Function, Import, Imported, Pattern, Statement,
    StatementKind,
};
use super::super::library;
use super::super::modules::Modules;
use super::Definition;
use super::walker::{FunctionState, Role, Walker};
use crate::hir::Kinds;
use crate::source::{Diagnostic, Span};

impl<'a> Walker<'a, '_> {
    fn statements(&mut self, block: &'a Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn block(&mut self, block: &'a Block) {
        self.scoped(|walker| walker.statements(block));
    }

    pub(super) fn statement(&mut self, statement: &'a Statement) {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Expr(expr) | StatementKind::Raise(expr) => self.expression(expr),
            StatementKind::Declaration(declaration) => self.declaration(declaration, span),
            StatementKind::Import(import) => self.import(import),
            StatementKind::Block(block) => self.block(block),
            StatementKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    self.expression(condition);
                    self.block(body);
                }
                self.block(otherwise);
            }
            StatementKind::For { start, condition, step, body } => self.scoped(|walker| {
                start.iter().for_each(|start| walker.statement(start));
                walker.in_loop(|walker| {
                    condition.iter().chain(step).for_each(|expr| walker.expression(expr));
                    walker.statements(body);
                });
            }),
            StatementKind::ForEach { pattern, subject, body } => {
                self.iterated(subject);
                self.in_loop(|walker| {
                    walker.declare_unknown(pattern);
                    walker.statements(body);
                });
            }
            StatementKind::Break => self.check_jump("break", span),
            StatementKind::Continue => self.check_jump("continue", span),
            StatementKind::Return(value) => {
                match self.function.role {
                    Role::TopLevel => self.error(span, "`return` is outside any function"),
                    Role::Constructor => self.error(span, "a constructor cannot `return`"),
                    Role::Function | Role::Method => {}
                }
                value.iter().for_each(|value| self.expression(value));
            }
            StatementKind::Try { body, handlers, cleanup } => self.in_handler(|walker| {
                walker.block(body);
                for handler in handlers {
                    walker.expression(&handler.class);
                    walker.scoped(|walker| {
                        walker.declare(&handler.variable, Definition::Unknown, false);
                        walker.statements(&handler.body);
                    });
                }
                cleanup.iter().for_each(|cleanup| walker.block(cleanup));
            }),
            StatementKind::With { resource, variable, body } => self.in_handler(|walker| {
                walker.expression(resource);
                walker.mention(&"close".into());
                walker.declare(variable, Definition::Value(resource), false);
                walker.block(body);
            }),
        }
    }

    fn in_loop(&mut self, walk: impl FnOnce(&mut Self)) {
        self.function.loops.push(self.function.handlers);
        self.scoped(walk);
        self.function.loops.pop();
    }

    fn in_handler(&mut self, walk: impl FnOnce(&mut Self)) {
        self.function.is_flat = false;
        self.function.handlers += 1;
        self.scoped(walk);
        self.function.handlers -= 1;
    }

    fn check_jump(&mut self, keyword: &str, span: Span) {
        match self.function.loops.last() {
            None => self.error(span, format!("`{keyword}` is outside any loop")),
            Some(&handlers) if handlers < self.function.handlers => {
                let error = Diagnostic::error(span, format!("`{keyword}` cannot leave a `try` or `with` block"));
                self.diagnostics.report(error.hint("set a flag here, and test it after the block"));
            }
            Some(_) => {}
        }
    }

    fn declare_unknown(&mut self, pattern: &Pattern) {
        for variable in pattern.variables() {
            self.declare(variable, Definition::Unknown, false);
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration, span: Span) {
        let Declaration { decorators, is_static, declared } = declaration;
        if *is_static && !self.at_top_level() {
            self.error(span, "a `static` declaration must be at the top level");
        }
        let unless_decorated = |definition| if decorators.is_empty() { definition } else { Definition::Unknown };
        decorators.iter().for_each(|decorator| self.expression(decorator));
        match declared {
            Declared::Variables(pattern, value) => {
                let values = match pattern {
                    Pattern::Single(_) => value.as_slice(),
                    Pattern::Unpack(_) => value.as_ref().and_then(Expr::plain_items).unwrap_or_default(),
                };
                let is_local = *is_static || !self.at_top_level();
                let mut declared = Vec::new();
                for (index, variable) in pattern.variables().iter().enumerate() {
                    let definition = values.get(index).map_or(Definition::Unknown, Definition::Value);
                    declared.push(self.declare(variable, unless_decorated(definition), *is_static));
                }
                self.initialising.extend(declared.iter().filter(|_| is_local));
                value.iter().for_each(|value| self.expression(value));
                for binding in declared {
                    self.initialising.remove(&binding);
                }
                self.check_unpacking(pattern, value.as_ref());
            }
            Declared::Function(variable, function) => {
                let binding = self.declare(variable, unless_decorated(Definition::Function(function)), *is_static);
                self.defining.push(binding);
                self.function_body(function, Role::Function, Definition::Unknown);
                self.defining.pop();
            }
            Declared::Class(class) => {
                self.declare(&class.name, unless_decorated(Definition::Class(class)), *is_static);
                self.class(class);
            }
        }
    }

    fn check_unpacking(&mut self, pattern: &Pattern, value: Option<&Expr>) {
        if let (Pattern::Unpack(variables), Some(value)) = (pattern, value) {
            self.check_item_count(variables.len(), value);
        }
    }

    pub(super) fn check_item_count(&mut self, wanted: usize, value: &Expr) {
        if let Some(items) = value.plain_items().filter(|items| items.len() < wanted) {
            self.error(value.span, format!("too few values to unpack: expected {wanted}, found {}", items.len()));
        }
    }

    fn note_if_top_level(&mut self, span: Span) {
        if self.at_top_level() {
            self.names.top_level.insert(span, self.site);
        }
    }

    fn class(&mut self, class: &'a Class) {
        self.function.is_flat = false;
        self.note_if_top_level(class.name.name.span);
        class.parent.iter().for_each(|parent| self.expression(parent));
        let is_built_in =
            self.site.module == Modules::CORE && library::represented_by(&class.name.name.text) != Kinds::NONE;
        for method in &class.methods {
            if !self.in_library() {
                self.names.members.methods.insert(method.name.text.clone());
            }
            method.decorators.iter().for_each(|decorator| self.expression(decorator));
            let role = if &*method.name.text == CONSTRUCTOR && !is_built_in { Role::Constructor } else { Role::Method };
            self.function_body(&method.function, role, Definition::Receiver(class));
        }
    }

    pub(super) fn function_body(&mut self, function: &'a Function, role: Role, this: Definition<'a>) {
        self.function.is_flat = false;
        let state = FunctionState { role, outer_depth: self.depth, is_flat: true, ..FunctionState::default() };
        let outer = (std::mem::replace(&mut self.function, state), self.site);
        self.site.in_function = true;
        self.note_if_top_level(function.span);
        self.scoped(|walker| {
            walker.declare(&function.this, this, false);
            function.parameters.iter().for_each(|parameter| walker.declare_unknown(&parameter.pattern));
            if let Some(rest) = &function.rest {
                walker.declare(rest, Definition::Unknown, false);
            }
            walker.statements(&function.body);
        });
        function.is_flat.set(self.function.is_flat);
        (self.function, self.site) = outer;
    }

    fn import(&mut self, import: &'a Import) {
        self.function.is_flat = false;
        let modules = self.names.modules;
        let dotted = import.module_names();
        let (root, last) = (modules.find(&dotted[0]), modules.find(&dotted[dotted.len() - 1]));
        match &import.binds {
            Imported::Root(variable) | Imported::Alias(variable) => {
                let module = if matches!(import.binds, Imported::Root(_)) { root } else { last };
                self.declare(variable, module.map_or(Definition::Unknown, Definition::Module), false);
            }
            Imported::Names(variables) => {
                for variable in variables {
                    let original =
                        last.and_then(|module| self.names.import(module, &variable.name.text, self.site.module));
                    if let (Some(module), None) = (last, original) {
                        self.report_missing_export(module, &variable.name);
                    }
                    self.declare(variable, original.map_or(Definition::Unknown, Definition::Alias), false);
                }
            }
        }
    }
}
