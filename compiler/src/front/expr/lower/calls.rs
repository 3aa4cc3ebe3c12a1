//! Calls of functions and methods. Every callee is known at compile time.

use super::Lowering;
use crate::front::expr::ast::{self, Name};
use crate::hir::native::expr::PRINT;
use crate::hir::{At, Constant, Expr, FunctionId, Intrinsic};
use crate::source::Diagnostic;

impl Lowering<'_> {
    pub fn call_helper(&self, at: At, name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        at.call(self.helpers[name], arguments)
    }

    pub fn call(&mut self, at: At, name: &Name, arguments: &[ast::Expr]) -> Expr {
        let arguments = self.values(arguments);
        let functions = if self.in_library { &self.helpers } else { &self.functions };
        if let Some(&function) = functions.get(&name.text) {
            return self.call_checked(at, function, 0, arguments);
        }
        let intrinsic = name.text.strip_prefix("__").filter(|_| self.in_library);
        if let Some(intrinsic) = intrinsic.and_then(|name| Intrinsic::find("expr", name)) {
            return intrinsic.apply(at.0, arguments).unwrap_or_else(|error| self.error(error));
        }
        let error = match &*name.text {
            "print" => return self.print(at, arguments),
            object @ ("array" | "map" | "bytes") => {
                Diagnostic::error(name.span, format!("`{object}` objects are not supported"))
            }
            unknown => Diagnostic::error(name.span, format!("there is no function named `{unknown}`")),
        };
        let candidates = functions.keys().map(|name| &**name).chain(["print"]);
        let error = self.diagnostics.with_suggestion(error, &name.text, candidates);
        self.error(error)
    }

    pub fn call_method(&mut self, receiver: &ast::Expr, name: &Name, arguments: &[ast::Expr]) -> Expr {
        let mut operands = vec![self.value(receiver)];
        operands.extend(self.values(arguments));
        if let Some(&method) = self.methods.get(&name.text) {
            return self.call_checked(At(name.span), method, 1, operands);
        }
        let error = Diagnostic::error(name.span, format!("there is no method named `{}`", name.text));
        self.error(error.suggest(&name.text, self.methods.keys().map(|name| &**name)))
    }

    /// The first `receivers` of the operands are not written as arguments.
    fn call_checked(&mut self, at: At, function: FunctionId, receivers: usize, operands: Vec<Expr>) -> Expr {
        let callee = &self.program.functions[function];
        if callee.required == operands.len() {
            return at.call(function, operands);
        }
        let (wanted, given) = (callee.required - receivers, operands.len() - receivers);
        self.error(Diagnostic::argument_count(at.0, &self.program.symbols[callee.name], wanted, given))
    }

    /// Runs all the arguments before it writes any, since they may print too.
    fn print(&mut self, at: At, arguments: Vec<Expr>) -> Expr {
        let mut steps = Vec::new();
        let mut writes = Vec::new();
        for argument in arguments {
            let variable = self.program.variable("argument");
            steps.push(at.declare(variable, argument));
            writes.push(at.native(PRINT, [at.get(variable)]));
        }
        steps.extend(writes);
        steps.push(at.native(PRINT, [at.constant(Constant::utf16("\n"))]));
        at.block(steps)
    }
}
