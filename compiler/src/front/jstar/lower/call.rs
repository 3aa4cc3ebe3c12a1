//! Calls: direct where the callee is known, by name on a receiver, to a parent's method, and of intrinsics.

use std::rc::Rc;

use super::super::ast::{self, CONSTRUCTOR, ExprKind, has_spread};
use super::names::Known;
use super::{Lowerer, after, string};
use crate::hir::native::shared;
use crate::hir::{self, Arguments, At, ClassId, Constant, Expr, FunctionId, Intrinsic, Kinds, Variable};

/// The method whose body is being lowered.
pub(super) struct MethodContext {
    pub class: Rc<str>,
    pub name: Rc<str>,
    /// The kinds that `this` has, if it is a built-in value.
    pub represents: Kinds,
    pub parent: Parent,
}

pub(super) enum Parent {
    Static(Option<ClassId>),
    /// The parent's methods that the body uses. They are looked up when the class is made, into these variables.
    Dynamic(Vec<(Rc<str>, Variable)>),
}

enum Inherited {
    Function(FunctionId),
    Value(Expr),
}

pub(super) fn call_with(at: At, callee: Expr, this: Expr, arguments: Arguments) -> Expr {
    at.expr(hir::ExprKind::CallValue { callee: callee.into(), this: Some(this.into()), arguments })
}

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, call: &'a ast::Expr, callee: &'a ast::Expr, arguments: &'a [ast::Expr]) -> Expr {
        let at = self.at(call_span(call, callee));
        if let Some(fused) = self.fused_consumer(call) {
            return fused;
        }
        if let Some(known) = self.known_value(callee).filter(|_| !has_spread(arguments)) {
            let tests = self.definedness_tests(callee);
            return after(tests, self.known_call(at, known, call, arguments));
        }
        match &callee.kind {
            ExprKind::Variable(variable) if variable.binding.get().is_none() => {
                self.intrinsic(at, &variable.name.text, arguments)
            }
            ExprKind::Super(name) => match (self.inherited(at, name.as_ref()), self.arguments(at, arguments)) {
                (Inherited::Function(method), Arguments::Each(each)) => at.call_method(method, self.this(at), each),
                (Inherited::Function(method), spread) => call_with(at, at.closure(method), self.this(at), spread),
                (Inherited::Value(method), arguments) => call_with(at, method, self.this(at), arguments),
            },
            ExprKind::Member(receiver, name) if self.names.denoted(callee).is_none() => {
                at.invoke(self.expression(receiver), self.mention(&name.text), self.arguments(at, arguments))
            }
            _ if self.names.has_generators && !self.in_library() && arguments.len() <= 1 && !has_spread(arguments) => {
                self.call_or_resume(at, callee, arguments.first())
            }
            _ => at.call_value(self.expression(callee), self.arguments(at, arguments)),
        }
    }

    /// Calling a generator resumes it. The `CallOther` hook would do so too, but far more slowly.
    fn call_or_resume(&mut self, at: At, callee: &'a ast::Expr, argument: Option<&'a ast::Expr>) -> Expr {
        let mut code = Vec::new();
        let callee = at.get(self.evaluate(&mut code, callee));
        let argument = argument.map(|argument| at.get(self.evaluate(&mut code, argument)));
        let resumed = self.call_helper(at, "resume", [callee.clone(), argument.clone().unwrap_or(at.null())]);
        let called = at.call_value(callee.clone(), Vec::from_iter(argument));
        after(code, at.if_else(at.is_kind(callee, Kinds::GENERATOR), resumed, called))
    }

    fn arguments(&mut self, at: At, arguments: &'a [ast::Expr]) -> Arguments {
        match arguments {
            [ast::Expr { kind: ExprKind::Spread(subject), .. }] => {
                let subject = self.expression(subject);
                Arguments::Spread(self.call_helper(at, "spreadable", [subject]).into())
            }
            _ if has_spread(arguments) => Arguments::Spread(self.list(at, arguments).into()),
            _ => Arguments::Each(self.expressions(arguments)),
        }
    }

    fn known_call(&mut self, at: At, callee: Known<'a>, call: &'a ast::Expr, arguments: &'a [ast::Expr]) -> Expr {
        match callee {
            Known::Function(function) if self.is_core_function(function, "print") && !arguments.is_empty() => {
                self.print(at, arguments)
            }
            Known::Function(function) => self.literal_enumeration(at, call).unwrap_or_else(|| {
                let id = self.static_function(function);
                match self.names.bindings[function.this.resolved()].reads {
                    0 => at.call(id, self.expressions(arguments)),
                    _ => at.call_method(id, at.closure(id), self.expressions(arguments)),
                }
            }),
            Known::Class(class) => self.instantiate(at, class, arguments),
            other => at.call_value(self.materialise(at, other), self.expressions(arguments)),
        }
    }

    pub(super) fn is_core_function(&self, function: &ast::Function, name: &str) -> bool {
        function.name.as_deref() == Some(name)
            && function.span == self.library_function(super::Modules::CORE, name).span
    }

    fn instantiate(&mut self, at: At, class: ClassId, arguments: &'a [ast::Expr]) -> Expr {
        let Some((constructor, _)) = self.constructor(class) else {
            let (value, arguments) = (at.constant(Constant::Class(class)), self.expressions(arguments));
            return match self.program.classes[class].call {
                Some(factory) => at.call_method(factory, at.null(), arguments),
                None => at.call_value(value, arguments),
            };
        };
        // With the arguments ready first, nothing comes between making the instance and filling its slots.
        let mut code = Vec::new();
        let arguments: Vec<Expr> =
            arguments.iter().map(|argument| at.get(self.evaluate(&mut code, argument))).collect();
        let instance = self.hold(&mut code, self.blank_instance(at, class));
        code.push(at.call_method(constructor, at.get(instance), arguments));
        after(code, at.get(instance))
    }

    fn this(&self, at: At) -> Expr {
        self.frame.this.map_or(at.null(), |this| at.get(this))
    }

    /// The parent's method of the given name, or else of the name of the method being lowered.
    fn inherited(&mut self, at: At, name: Option<&ast::Name>) -> Inherited {
        let Some(method) = &mut self.frame.method else { unreachable!("`super` is resolved only in a method") };
        let name = name.map_or(&method.name, |name| &name.text).clone();
        match &mut method.parent {
            Parent::Dynamic(found) => {
                let variable = self.program.variable(&name);
                found.push((name, variable));
                Inherited::Value(at.get(variable))
            }
            &mut Parent::Static(parent) => {
                let owner = parent.and_then(|parent| self.method_owner(parent, &name));
                match owner.and_then(|owner| self.own_method(owner, &name)) {
                    Some(function) => Inherited::Function(function),
                    None => Inherited::Value(self.fail(at, "superError", [self.this(at), string(at, &name)])),
                }
            }
        }
    }

    pub(super) fn bound_super(&mut self, at: At, name: Option<&ast::Name>) -> Expr {
        let method = match self.inherited(at, name) {
            Inherited::Function(function) => at.closure(function),
            Inherited::Value(value) => value,
        };
        at.native(shared::BIND, [method, self.this(at)])
    }

    fn intrinsic(&mut self, at: At, spelling: &str, arguments: &'a [ast::Expr]) -> Expr {
        let (name, mut operands) = (&spelling[2..], self.expressions(arguments));
        let applied = match name {
            "construct" => {
                let arguments = Arguments::Spread(operands.remove(1).into());
                Ok(at.invoke(operands.remove(0), self.mention(CONSTRUCTOR), arguments))
            }
            "method_names" => Ok(at.call(self.method_names_table(), operands)),
            "function_facts" => Ok(at.call(self.function_facts_table(), operands)),
            _ => Intrinsic::find("jstar", name)
                .ok_or_else(|| crate::source::Diagnostic::error(at.0, format!("there is no intrinsic `{name}`")))
                .and_then(|intrinsic| intrinsic.apply(at.0, operands)),
        };
        applied.unwrap_or_else(|error| {
            self.diagnostics.report(error);
            at.null()
        })
    }
}

/// A method call is placed from its name, which in a chain of calls may be on a line of its own.
pub(super) fn call_span(call: &ast::Expr, callee: &ast::Expr) -> crate::source::Span {
    match &callee.kind {
        ExprKind::Member(_, name) => name.span.to(call.span),
        _ => call.span,
    }
}
