//! Functions, calls and `return`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::statements::Loop;
use super::{Lowering, Typed, fail};
use crate::front::tutara::ast::{self, Name};
use crate::front::tutara::types::Type;
use crate::hir::native::tutara::PRINT;
use crate::hir::{At, Expr, FunctionId, Variable};
use crate::source::{Diagnostic, Span};

#[derive(Clone)]
pub struct Callee {
    pub id: FunctionId,
    /// For a function declared in a block, which may use the block's variables: where its closure is.
    closure: Option<Variable>,
    parameters: Rc<[Type]>,
    result: Type,
}

/// What `return`, `break` and `continue` refer to.
#[derive(Default)]
pub struct Enclosing {
    /// What the function may return; `None` at the top level.
    result: Option<Type>,
    pub innermost_loop: Option<Loop>,
}

impl Enclosing {
    pub fn is_function(&self) -> bool {
        self.result.is_some()
    }
}

impl Lowering<'_> {
    pub fn declare_function(&mut self, function: &ast::Function) -> Callee {
        Callee {
            id: self.program.declare_function(&function.name.text, function.name.span),
            closure: None,
            parameters: function.parameters.iter().map(|parameter| parameter.1).collect(),
            result: function.result.unwrap_or(if function.returns_value { Type::ANY } else { Type::NONE }),
        }
    }

    pub fn nested_function(&mut self, function: &ast::Function) -> Expr {
        let at = At(function.name.span);
        let variable = self.program.variable(&function.name.text);
        let callee = Callee { closure: Some(variable), ..self.declare_function(function) };
        self.functions.declare(&function.name.text, callee.clone());
        self.define_function(function, &callee);
        // The variable exists before the closure does, so that the function can call itself.
        at.block([at.declare(variable, at.undefined()), at.set(variable, at.closure(callee.id))])
    }

    pub fn define_function(&mut self, function: &ast::Function, callee: &Callee) {
        let outer =
            std::mem::replace(&mut self.enclosing, Enclosing { result: Some(callee.result), innermost_loop: None });
        let (parameters, body) = self.scoped(|this| (this.parameters(function), this.statement(&function.body)));
        self.enclosing = outer;

        let name = &function.name;
        let end = At(Span { start: function.body.span.end - 1, ..function.body.span });
        let after_body = match function.result {
            Some(result) if body.of != Type::NEVER && !function.returns_value => {
                let error = Diagnostic::error(name.span, format!("`{}` never returns its {result}", name.text));
                self.error(error.hint("a result needs `return`")).expr
            }
            Some(result) => fail(end, &format!("`{}` ended without returning its {result}", name.text)),
            None => end.null(),
        };
        let lowered = &mut self.program.functions[callee.id];
        lowered.body =
            if body.of == Type::NEVER { body.expr } else { At(function.body.span).block([body.expr, after_body]) };
        (lowered.required, lowered.parameters) = (parameters.len(), parameters);
    }

    fn parameters(&mut self, function: &ast::Function) -> Vec<Variable> {
        let mut seen = FxHashSet::default();
        let declare = |(name, of): &(Name, Type)| {
            if !seen.insert(name.text.clone()) {
                self.diagnostics.error(name.span, format!("there are two parameters named `{}`", name.text));
            }
            self.local(name, *of, Some(*of))
        };
        function.parameters.iter().map(declare).collect()
    }

    pub fn call(&mut self, at: At, name: &Name, arguments: &[ast::Expr]) -> Typed {
        let arguments: Vec<Typed> = arguments.iter().map(|argument| self.expr(argument)).collect();
        let callee = self.functions.find(&name.text).cloned();
        let parameters = match &callee {
            Some(callee) => &*callee.parameters,
            None if &*name.text == "print" => &[Type::ANY],
            None => {
                let error = Diagnostic::error(name.span, format!("there is no function named `{}` here", name.text));
                let error =
                    self.diagnostics.with_suggestion(error, &name.text, self.functions.names().chain(["print"]));
                return self.error(error);
            }
        };
        if parameters.len() != arguments.len() {
            return self.error(Diagnostic::argument_count(at.0, &name.text, parameters.len(), arguments.len()));
        }
        let arguments: Vec<Expr> = arguments
            .into_iter()
            .zip(parameters)
            .map(|(argument, &wanted)| self.require(argument, wanted).expr)
            .collect();
        match callee {
            Some(Callee { closure: Some(closure), result, .. }) => {
                Typed::new(at.call_value(at.get(closure), arguments), result)
            }
            Some(Callee { id, result, .. }) => Typed::new(at.call(id, arguments), result),
            None => Typed::new(at.native(PRINT, arguments), Type::NONE),
        }
    }

    pub fn return_from(&mut self, at: At, value: Option<&ast::Expr>) -> Expr {
        at.return_with(match (self.enclosing.result, value) {
            (Some(result), Some(value)) => self.expr_of(value, result),
            (Some(result), None) if !result.overlaps(Type::NONE) => {
                self.error(Diagnostic::error(at.0, format!("this `return` needs a value of type {result}"))).expr
            }
            (None, Some(value)) => at.native(PRINT, [self.expr(value).expr]),
            (_, None) => at.null(),
        })
    }
}
