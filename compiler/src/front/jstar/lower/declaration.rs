//! Declarations of variables, functions and classes, and their decorators.

use super::super::ast::{self, Declaration, Declared, Pattern};
use super::Lowerer;
use super::names::Known;
use crate::hir::{At, Constant, Expr, Variable};

/// Decorators that have been evaluated, from the top down.
pub(super) struct Decorators(Vec<(At, Variable)>);

impl Decorators {
    pub fn apply(&self, value: Expr) -> Expr {
        self.0.iter().rfold(value, |value, &(at, decorator)| at.call_value(at.get(decorator), vec![value]))
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn decorators(&mut self, decorators: &'a [ast::Expr], code: &mut Vec<Expr>) -> Decorators {
        let evaluated = decorators.iter().map(|decorator| {
            let value = self.expression(decorator);
            (self.at(decorator.span), self.hold(code, value))
        });
        Decorators(evaluated.collect())
    }

    pub(super) fn declaration(&mut self, at: At, declaration: &'a Declaration, code: &mut Vec<Expr>) {
        match &declaration.declared {
            Declared::Variables(pattern, None) => {
                let decorators = self.decorators(&declaration.decorators, code);
                code.extend(
                    pattern.variables().iter().map(|variable| self.define(variable, decorators.apply(at.null()))),
                );
            }
            Declared::Variables(Pattern::Single(variable), Some(value)) => {
                let decorators = self.decorators(&declaration.decorators, code);
                let value = decorators.apply(self.expression(value));
                code.push(self.define(variable, value));
            }
            Declared::Variables(Pattern::Unpack(variables), Some(value)) => {
                let items = self.unpack_expression(value, variables.len(), code);
                code.extend(variables.iter().zip(items).map(|(variable, item)| self.define(variable, at.get(item))));
            }
            Declared::Function(variable, function) => {
                self.function_declaration(at, declaration, variable, function, code)
            }
            Declared::Class(class) => self.class_declaration(at, &declaration.decorators, class, code),
        }
    }

    /// Declares the variables of a parameter or a foreach.
    pub(super) fn bind(&mut self, pattern: &Pattern, value: Expr, code: &mut Vec<Expr>) {
        match pattern {
            Pattern::Single(variable) => code.push(self.define(variable, value)),
            Pattern::Unpack(variables) => {
                let at = self.at(variables[0].name.span);
                let items = self.unpack(at, value, variables.len(), code);
                code.extend(variables.iter().zip(items).map(|(variable, item)| self.define(variable, at.get(item))));
            }
        }
    }

    fn function_declaration(
        &mut self,
        at: At,
        declaration: &'a Declaration,
        variable: &ast::Variable,
        function: &'a ast::Function,
        code: &mut Vec<Expr>,
    ) {
        let binding = variable.resolved();
        if self.known(binding).is_some() {
            if !self.in_library() {
                self.static_function(function);
                code.push(self.mark_defined(at, binding));
            }
            return;
        }
        let captures_itself =
            self.names.bindings[binding].is_recursive && self.names.bindings[binding].module.is_none();
        let decorators = self.decorators(&declaration.decorators, code);
        if captures_itself {
            code.push(self.define(variable, at.null()));
        }
        let value = decorators.apply(self.closure(function));
        code.push(if captures_itself { self.write(at, binding, value) } else { self.define(variable, value) });
    }

    fn class_declaration(&mut self, at: At, decorators: &'a [ast::Expr], class: &'a ast::Class, code: &mut Vec<Expr>) {
        let binding = class.name.resolved();
        match self.static_class(class) {
            Some(_) if self.in_library() => {}
            Some(id) => {
                code.extend(class.parent.iter().flat_map(|parent| self.definedness_tests(parent)));
                self.define_methods(id, class, code);
                code.push(match self.known(binding) {
                    Some(Known::Class(_)) => self.mark_defined(at, binding),
                    _ => self.define(&class.name, at.constant(Constant::Class(id))),
                });
            }
            None => {
                if self.names.bindings[binding].module.is_none() {
                    code.push(self.define(&class.name, at.null()));
                }
                self.dynamic_class(class, code);
            }
        }
        if !decorators.is_empty() {
            let decorated = self.decorators(decorators, code).apply(self.read_defined(at, binding));
            code.push(self.write(at, binding, decorated));
        }
    }
}
