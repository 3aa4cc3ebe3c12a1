//! Calls, functions as values, fibers, and the library's intrinsics.

use super::generated::Generated;
use super::{Lowering, sequence};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::Type;
use crate::hir::{self, At, Intrinsic};

/// What a call runs, with the parts that are evaluated before its arguments.
enum Callee {
    Function(hir::FunctionId),
    Method(hir::FunctionId, hir::Expr),
    Protocol(hir::Symbol, hir::Expr),
    Value(hir::Expr),
}

impl Callee {
    fn apply(self, at: At, arguments: Vec<hir::Expr>) -> hir::Expr {
        match self {
            Callee::Function(function) => at.call(function, arguments),
            Callee::Method(function, receiver) => at.call_method(function, receiver, arguments),
            Callee::Protocol(name, receiver) => at.invoke(receiver, name, arguments),
            Callee::Value(callee) => at.call_value(callee, arguments),
        }
    }
}

impl Lowering<'_> {
    /// If `must_hold`, `steps` evaluate the callee's parts.
    fn callee(&mut self, steps: &mut Vec<hir::Expr>, callee: &Expr, must_hold: bool) -> Callee {
        let mut part = |lowering: &mut Self, part: &Expr| {
            let part = lowering.expression(part);
            if must_hold { lowering.hold(steps, part) } else { part }
        };
        match &callee.kind {
            Kind::Function { id, types, receiver } => {
                let types = types.iter().map(|&ty| self.concrete(ty)).collect();
                let function = self.instance(*id, types);
                receiver
                    .as_ref()
                    .map_or(Callee::Function(function), |receiver| Callee::Method(function, part(self, receiver)))
            }
            Kind::Method(receiver, name) => {
                self.classes.invoked.insert(name.clone());
                Callee::Protocol(self.program.symbol(name), part(self, receiver))
            }
            _ => Callee::Value(part(self, callee)),
        }
    }

    pub(super) fn call(&mut self, at: At, call: &Call) -> hir::Expr {
        let (steps, result) = self.prepared_call(at, call, false);
        sequence(steps, result)
    }

    /// Gives the steps that evaluate a call's parts, and the call itself. If `is_deferred`, the steps do all of that.
    fn prepared_call(&mut self, at: At, call: &Call, is_deferred: bool) -> (Vec<hir::Expr>, hir::Expr) {
        let arguments: Vec<_> = call.arguments.iter().map(|(position, value)| (*position, value)).collect();
        let must_hold = is_deferred || call.fallback.is_some() || !arguments.is_sorted_by_key(|argument| argument.0);
        let mut steps = Vec::new();
        let callee = self.callee(&mut steps, &call.callee, must_hold);
        let (arguments, ty) = (self.in_position(&mut steps, &arguments, must_hold), self.concrete(call.result));
        let mut result = self.trust(callee.apply(at, arguments), ty);
        if let Some(fallback) = &call.fallback {
            let fallback = self.expression(fallback);
            let fallback = self.hold(&mut steps, fallback);
            result = self.catching(at, result, |_, _| fallback);
        }
        (steps, result)
    }

    pub(super) fn spawn(&mut self, at: At, call: &Call, ty: Type) -> hir::Expr {
        let (steps, result) = self.prepared_call(at, call, true);
        let function = self.program.declare_function("<fiber>", at.0);
        self.program.functions[function].body = result;
        let fiber = self.call_prelude(at, "newFiber", [at.closure(function)]);
        let fiber = self.assume(fiber, ty);
        sequence(steps, self.tagged(fiber, ty))
    }

    /// A function as a value. A method becomes a closure over its receiver.
    pub(super) fn function_value(&mut self, at: At, function: &Expr, ty: Type) -> hir::Expr {
        let mut steps = Vec::new();
        let callee = self.callee(&mut steps, function, true);
        if let Callee::Function(function) = callee {
            return self.tagged_closure(at, function, ty);
        }
        let count = self.checker.types.signature(ty).map_or(0, |signature| signature.parameters.len());
        let parameters: Vec<_> = (0..count).map(|_| self.program.variable("argument")).collect();
        let body = callee.apply(self.library, parameters.iter().map(|&parameter| at.get(parameter)).collect());
        let bound = self.program.declare_function("<bound>", self.library.0);
        let wrapper = &mut self.program.functions[bound];
        (wrapper.required, wrapper.parameters, wrapper.body) = (count, parameters, body);
        sequence(steps, self.tagged_closure(at, bound, ty))
    }

    /// Besides those that all languages have, the library can use:
    ///
    /// - `__retyped(value)`, which gives a value the type that its context expects;
    /// - `__tagged(collection)`, which also marks a new collection with that type;
    /// - `__finally(body, cleanup)`;
    /// - `__attempt(body, handler)`, which calls `handler` with whatever `body` throws, a panic too;
    /// - the functions of `Generated::named`.
    pub(super) fn intrinsic(&mut self, at: At, name: &str, operands: &[Expr], ty: Type) -> hir::Expr {
        let mut operands = self.expressions(operands);
        let value = match (name, Generated::named(name)) {
            ("retyped", _) => operands.remove(0),
            ("tagged", _) => {
                let collection = self.assume(operands.remove(0), ty);
                return self.tagged(collection, ty);
            }
            ("finally", _) => {
                at.expr(hir::ExprKind::Finally { cleanup: operands.remove(1).into(), body: operands.remove(0).into() })
            }
            ("attempt", _) => {
                let variable = self.program.variable("error");
                let handler = at.call_value(operands.remove(1), vec![at.get(variable)]).into();
                at.expr(hir::ExprKind::Catch { body: operands.remove(0).into(), variable, handler })
            }
            (_, Some(generated)) => at.call(self.generate(generated), operands),
            _ => {
                let intrinsic =
                    Intrinsic::find("buzz", name).unwrap_or_else(|| panic!("there is no intrinsic `{name}`"));
                intrinsic.apply(at.0, operands).unwrap_or_else(|error| panic!("`{name}`: {}", error.message))
            }
        };
        if ty == Type::VOID { at.block([value, at.null()]) } else { self.trust(value, ty) }
    }
}
