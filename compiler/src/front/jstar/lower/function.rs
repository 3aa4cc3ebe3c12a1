//! Functions: their parameters, and how generators are interrupted.

use rustc_hash::FxHashMap;

use super::super::ast::{self, Pattern};
use super::super::resolve::Site;
use super::call::MethodContext;
use super::names::constant;
use super::{Frame, Lowerer, after};
use crate::hir::{At, Expr, ExprKind, FunctionId, Kinds, Rest};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Functions<'a> {
    /// Those that capture nothing, by their spans.
    statics: FxHashMap<Span, FunctionId>,
    pending: Vec<(FunctionId, &'a ast::Function, Option<MethodContext>)>,
    /// Every function lowered so far, and where. Its tag is one more than its index.
    pub lowered: Vec<(&'a ast::Function, Site)>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn static_function(&mut self, function: &'a ast::Function) -> FunctionId {
        self.static_method(function, None)
    }

    pub(super) fn static_method(&mut self, function: &'a ast::Function, method: Option<MethodContext>) -> FunctionId {
        if let Some(&id) = self.functions.statics.get(&function.span) {
            return id;
        }
        let id = self.declare_function(function, method.as_ref());
        self.functions.statics.insert(function.span, id);
        self.functions.pending.push((id, function, method));
        id
    }

    pub(super) fn lower_pending_function(&mut self) -> bool {
        let Some((id, function, method)) = self.functions.pending.pop() else { return false };
        self.define_function(id, function, self.names.top_level[&function.span], method);
        true
    }

    pub(super) fn closure(&mut self, function: &'a ast::Function) -> Expr {
        if self.names.top_level.contains_key(&function.span) {
            return At(function.span).closure(self.static_function(function));
        }
        self.capturing_closure(function, None).0
    }

    /// Also gives back the method's context, to which its body may have added.
    pub(super) fn capturing_closure(
        &mut self,
        function: &'a ast::Function,
        method: Option<MethodContext>,
    ) -> (Expr, Option<MethodContext>) {
        let id = self.declare_function(function, method.as_ref());
        let method = self.define_function(id, function, Site { in_function: true, ..self.frame.site }, method);
        (At(function.span).closure(id), method)
    }

    fn declare_function(&mut self, function: &ast::Function, method: Option<&MethodContext>) -> FunctionId {
        let name = match (method, &function.name) {
            (Some(method), _) => format!("{}.{}", method.class, method.name),
            (None, name) => name.as_deref().unwrap_or("<anonymous>").to_owned(),
        };
        self.program.declare_function(&name, function.span)
    }

    fn define_function(
        &mut self,
        id: FunctionId,
        function: &'a ast::Function,
        site: Site,
        method: Option<MethodContext>,
    ) -> Option<MethodContext> {
        let at = At(function.this.name.span);
        let receivers = method.as_ref().map_or(Kinds::NONE, |method| method.represents);
        let uses_this = method.is_some() || self.names.bindings[function.this.resolved()].reads > 0;
        let outer = std::mem::replace(&mut self.frame, Frame { method, ..Frame::new(site) });
        let mut code = Vec::new();
        if function.yield_count > 0 && self.generators_are_interrupted() {
            let nowhere = self.nowhere();
            code.push(nowhere.when(self.call_helper(nowhere, "isInterrupted", []), self.obey_interruption(nowhere)));
        }
        let receiver = uses_this.then(|| self.program.variable("this"));
        let this = self.local(&function.this);
        self.frame.this = Some(this);
        code.push(at.declare(
            this,
            match receiver {
                Some(receiver) if receivers != Kinds::NONE => at.assume(at.get(receiver), receivers),
                Some(receiver) => at.get(receiver),
                None => at.null(),
            },
        ));
        let mut parameters: Vec<_> =
            function.parameters.iter().map(|parameter| self.parameter(at, parameter, &mut code)).collect();
        parameters.extend(function.rest.as_ref().map(|rest| self.local(rest)));
        self.statements(&function.body, &mut code);
        code.push(self.nowhere().null());
        self.functions.lowered.push((function, site));

        let lowered = &mut self.program.functions[id];
        lowered.this = receiver;
        lowered.parameters = parameters;
        lowered.required = function.required_count();
        lowered.rest = function.rest.as_ref().map(|_| Rest::Tuple);
        lowered.is_generator = function.yield_count > 0;
        lowered.tag = self.functions.lowered.len() as u32;
        lowered.body = at.block(code);
        std::mem::replace(&mut self.frame, outer).method
    }

    fn parameter(&mut self, at: At, parameter: &ast::Parameter, code: &mut Vec<Expr>) -> crate::hir::Variable {
        if let (Pattern::Single(variable), None) = (&parameter.pattern, &parameter.default) {
            return self.local(variable);
        }
        let given = self.program.variable(&parameter.pattern.variables()[0].name.text);
        let value = match &parameter.default {
            Some(default) => {
                at.if_else(at.is_kind(at.get(given), Kinds::UNDEFINED), at.constant(constant(default)), at.get(given))
            }
            None => at.get(given),
        };
        self.bind(&parameter.pattern, value, code);
        given
    }

    /// `throw` and `close` resume a generator with undefined, after leaving word of what it is to do.
    fn generators_are_interrupted(&self) -> bool {
        ["throw", "close"].iter().any(|name| self.names.members.mentioned.contains(*name))
    }

    fn obey_interruption(&mut self, at: At) -> Expr {
        at.return_with(self.call_helper(at, "takeInterruption", []))
    }

    /// A generator goes on with copies of its variables: the closures that it made before keep the originals.
    pub(super) fn suspend(&mut self, at: At, value: Expr) -> Expr {
        let mut code = Vec::new();
        let yielded = self.hold(&mut code, value);
        code.extend(self.frame.shared.iter().map(|&variable| at.declare(variable, at.get(variable))));
        let sent = self.hold(&mut code, at.expr(ExprKind::Yield(at.get(yielded).into())));
        if self.generators_are_interrupted() {
            code.push(at.when(at.is_kind(at.get(sent), Kinds::UNDEFINED), self.obey_interruption(at)));
        }
        after(code, at.get(sent))
    }
}
