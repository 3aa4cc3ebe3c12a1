//! Reading and writing variables, and what is known about them at compile time.
//!
//! A module variable whose value is known has no storage. Its global only records that its definition has run.

use super::super::ast::{self, BindingId, ExprKind, Literal};
use super::super::modules::ModuleId;
use super::super::resolve::Definition;
use super::{Lowerer, after, string};
use crate::hir::{At, ClassId, Constant, Expr, GlobalId, Kinds};

#[derive(Clone)]
pub(super) enum Known<'a> {
    Constant(Constant),
    Function(&'a ast::Function),
    Class(ClassId),
    Module(ModuleId),
}

pub(super) fn constant(literal: &Literal) -> Constant {
    match literal {
        Literal::Null => Constant::Null,
        Literal::Bool(value) => Constant::Bool(*value),
        Literal::Whole(value) => Constant::real(*value),
        Literal::Decimal(value) => Constant::float(*value),
        Literal::String(text) => Constant::bytes(&**text),
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn library_definition(&self, module: ModuleId, name: &str) -> Option<&'a Definition<'a>> {
        self.names.meaning(self.names.find(module, name)?)
    }

    pub(super) fn library_function(&self, module: ModuleId, name: &str) -> &'a ast::Function {
        match self.library_definition(module, name) {
            Some(Definition::Function(function)) => function,
            _ => unreachable!("the library defines the function `{name}`"),
        }
    }

    pub(super) fn known(&mut self, binding: BindingId) -> Option<Known<'a>> {
        Some(match self.names.meaning(binding)? {
            Definition::Function(function) => Known::Function(function),
            Definition::Class(class) => Known::Class(self.static_class(class)?),
            Definition::Module(module) => Known::Module(*module),
            Definition::Literal(literal) => Known::Constant(constant(literal)),
            Definition::Value(value) => match &value.kind {
                ExprKind::Literal(literal) => Known::Constant(constant(literal)),
                ExprKind::Function(function) => Known::Function(function),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// What `expr` gives, unless one of its `definedness_tests` raises.
    pub(super) fn known_value(&mut self, expr: &'a ast::Expr) -> Option<Known<'a>> {
        match &expr.kind {
            ExprKind::Literal(literal) => Some(Known::Constant(constant(literal))),
            _ => self.known(self.names.denoted(expr)?),
        }
    }

    /// What `expr` gives, if running it can have no effect.
    pub(super) fn certain_value(&mut self, expr: &'a ast::Expr) -> Option<Known<'a>> {
        let member = self.enumeration_member(expr).map(Known::Constant);
        member.or_else(|| self.known_value(expr)).filter(|_| self.undefined_on(expr).is_empty())
    }

    /// The bindings along `a.b.c` that may have no value yet, from the left.
    fn undefined_on(&self, path: &ast::Expr) -> Vec<BindingId> {
        let mut bindings = match &path.kind {
            ExprKind::Member(receiver, _) => self.undefined_on(receiver),
            _ => Vec::new(),
        };
        bindings.extend(self.names.denoted(path).filter(|&binding| !self.names.is_defined(binding, self.frame.site)));
        bindings
    }

    pub(super) fn definedness_tests(&mut self, path: &ast::Expr) -> Vec<Expr> {
        let at = self.at(path.span);
        self.undefined_on(path).into_iter().map(|binding| self.require_defined(at, binding)).collect()
    }

    fn require_defined(&mut self, at: At, binding: BindingId) -> Expr {
        let is_undefined = at.is_kind(at.get_global(self.global(binding)), Kinds::UNDEFINED);
        let binding = &self.names.bindings[binding];
        let module = &self.modules.all[binding.module.unwrap_or(self.frame.site.module)].name;
        at.when(is_undefined, self.fail(at, "nameError", [string(at, module), string(at, &binding.name.text)]))
    }

    pub(super) fn global(&mut self, binding: BindingId) -> GlobalId {
        *self.globals.entry(binding).or_insert_with(|| self.program.global(&self.names.bindings[binding].name.text))
    }

    pub(super) fn materialise(&mut self, at: At, known: Known<'a>) -> Expr {
        match known {
            Known::Constant(constant) => at.constant(constant),
            Known::Function(function) => at.closure(self.static_function(function)),
            Known::Class(class) => at.constant(Constant::Class(class)),
            Known::Module(module) => self.module_object(at, module),
        }
    }

    /// Reads `name` or `module.name`, which denotes `binding`.
    pub(super) fn read_path(&mut self, path: &ast::Expr, binding: BindingId) -> Expr {
        let tests = self.definedness_tests(path);
        after(tests, self.read_defined(self.at(path.span), binding))
    }

    pub(super) fn read(&mut self, at: At, binding: BindingId) -> Expr {
        let test = (!self.names.is_defined(binding, self.frame.site)).then(|| self.require_defined(at, binding));
        after(test.into_iter().collect(), self.read_defined(at, binding))
    }

    pub(super) fn read_defined(&mut self, at: At, binding: BindingId) -> Expr {
        if let Some(known) = self.known(binding) {
            return self.materialise(at, known);
        }
        match self.names.bindings[binding].module {
            Some(_) => at.assume(at.get_global(self.global(binding)), Kinds::ANY),
            None => at.get(self.locals[&binding]),
        }
    }

    pub(super) fn write(&mut self, at: At, binding: BindingId, value: Expr) -> Expr {
        match self.names.bindings[binding].module {
            Some(_) => at.set_global(self.global(binding), value),
            None => at.set(self.locals[&binding], value),
        }
    }

    /// Gives a declared variable its first value.
    pub(super) fn define(&mut self, variable: &ast::Variable, value: Expr) -> Expr {
        let (at, binding) = (self.at(variable.name.span), variable.resolved());
        if self.known(binding).is_some() {
            at.block([value, self.mark_defined(at, binding)])
        } else if self.names.bindings[binding].module.is_some() {
            self.write(at, binding, value)
        } else {
            at.declare(self.local(variable), value)
        }
    }

    pub(super) fn local(&mut self, variable: &ast::Variable) -> crate::hir::Variable {
        let local = self.program.variable(&variable.name.text);
        self.locals.insert(variable.resolved(), local);
        let binding = &self.names.bindings[variable.resolved()];
        if binding.is_captured && binding.is_assigned {
            self.frame.shared.push(local);
        }
        local
    }

    /// Records that the definition of a binding whose value is known has run.
    pub(super) fn mark_defined(&mut self, at: At, binding: BindingId) -> Expr {
        match self.names.bindings[binding].module {
            Some(module) if !self.modules.all[module].is_library => at.set_global(self.global(binding), at.bool(true)),
            _ => at.null(),
        }
    }
}
