//! Generator fusion: a generator that is made only to be looped over is never made.
//!
//! In `for var x in f(a)`, where `f` is known and has one `yield` outside any handler, the body of `f` is lowered in
//! place with the loop's body in place of the `yield`. An argument that is itself such a call, and that `f` only loops
//! over, is fused in turn, and so is a function of the library that consumes it. `xs.map(f).filter(g).sum()` thus
//! becomes one loop, from nothing but the definitions of `map`, `filter` and `sum` in the library.

use rustc_hash::FxHashMap;

use super::super::ast::{self, BindingId, ExprKind, Pattern, StatementKind, has_spread};
use super::super::modules::Modules;
use super::super::resolve::Definition;
use super::call::call_span;
use super::names::{Known, constant};
use super::{Frame, Lowerer, after, string};
use crate::hir::{At, ClassId, Expr, Label, Primitive, Variable};
use crate::source::Span;

/// The most calls fused into one statement of a script, and the longest function, in bytes, that is fused.
const FUEL: u32 = 16;
const MAX_SIZE: u32 = 1_000;

/// What becomes of a generator's elements.
pub(super) struct Sink {
    pub element: Variable,
    pub body: Expr,
}

impl Sink {
    /// Stands for `yield value`.
    pub fn feed(self, at: At, value: Expr) -> Expr {
        // Under a test, a body that always jumps does not make the rest of the generator look like dead code.
        at.block([at.declare(self.element, value), at.when(at.bool(true), self.body)])
    }
}

/// Something to loop over.
pub(super) enum Source<'a> {
    Value(Variable),
    Stream(Stream<'a>),
}

/// A call whose arguments have run, and whose body is yet to be lowered.
pub(super) struct Stream<'a> {
    function: &'a ast::Function,
    arguments: Vec<Source<'a>>,
    at: At,
}

/// The state of a body that is being lowered in place of its call.
pub(super) struct Fused<'a> {
    pub exit: Label,
    pub sink: Option<Sink>,
    /// For a function of the library, the call.
    pub blamed: Option<Span>,
    streams: FxHashMap<BindingId, Stream<'a>>,
}

/// A call that can be fused. A method of `Iterable` is taken as the function of `iter` that it forwards to.
struct DirectCall<'a> {
    function: &'a ast::Function,
    receiver: Option<(&'a ast::Expr, &'a ast::Name)>,
    arguments: &'a [ast::Expr],
    span: Span,
}

impl<'a> DirectCall<'a> {
    fn operands(&self) -> impl Iterator<Item = &'a ast::Expr> + use<'a> {
        self.receiver.map(|receiver| receiver.0).into_iter().chain(self.arguments)
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn refuel(&mut self) {
        if self.frame.fused.is_none() {
            self.fuel = FUEL;
        }
    }

    /// Evaluates in `code` what must run before a loop over `subject` starts.
    pub(super) fn source(&mut self, subject: &'a ast::Expr, code: &mut Vec<Expr>) -> Source<'a> {
        let passed = subject.binding().and_then(|binding| self.frame.fused.as_mut()?.streams.remove(&binding));
        if let Some(stream) = passed {
            return Source::Stream(stream);
        }
        match self.generator_call(subject, self.fuel) {
            Some(call) => Source::Stream(self.stream(call, code)),
            None => Source::Value(self.evaluate(code, subject)),
        }
    }

    /// Fuses a call of a library function that loops over a generator, or with a function literal to call.
    pub(super) fn fused_consumer(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        let call = self.direct_call(expr, self.fuel).filter(|call| call.function.yield_count == 0)?;
        let is_library = self.modules.all[self.names.top_level[&call.function.span].module].is_library;
        let subject = call.operands().next().filter(|_| is_library && self.only_loops_over(call.function, 0))?;
        let takes_literal = call.arguments.iter().any(|argument| matches!(argument.kind, ExprKind::Function(_)));
        if !takes_literal && self.generator_call(subject, self.fuel - 1).is_none() {
            return None;
        }
        let mut code = Vec::new();
        let stream = self.stream(call, &mut code);
        Some(after(code, self.fuse(stream, None)))
    }

    fn generator_call(&mut self, expr: &'a ast::Expr, fuel: u32) -> Option<DirectCall<'a>> {
        self.direct_call(expr, fuel).filter(|call| call.function.yield_count == 1)
    }

    fn direct_call(&mut self, expr: &'a ast::Expr, fuel: u32) -> Option<DirectCall<'a>> {
        let ExprKind::Call(callee, arguments) = &expr.kind else { return None };
        let fuel = fuel.checked_sub(1).filter(|_| !has_spread(arguments))?;
        let (function, receiver, arguments) = match (self.certain_value(callee), &callee.kind) {
            (Some(Known::Function(function)), _) => (function, None, &arguments[..]),
            (Some(Known::Class(class)), _) if arguments.len() == 1 => {
                (self.collector(class, &arguments[0], fuel)?, None, &arguments[..])
            }
            (None, ExprKind::Member(receiver, name)) if self.names.module_of(receiver).is_none() => {
                let (function, arguments) = self.iterable_method(receiver, name, arguments, fuel)?;
                (function, Some((&**receiver, name)), arguments)
            }
            _ => return None,
        };
        let call = DirectCall { function, receiver, arguments, span: call_span(expr, callee) };
        let fits = (function.required_count()..=function.parameters.len()).contains(&call.operands().count());
        let is_simple =
            function.is_flat.get() && function.rest.is_none() && function.span.end - function.span.start <= MAX_SIZE;
        let this = &self.names.bindings[function.this.resolved()];
        (fits && is_simple && this.reads == 0 && !this.is_assigned).then_some(call)
    }

    /// The function that `List`, `Tuple` or `Table` runs on a generator.
    fn collector(&mut self, class: ClassId, subject: &'a ast::Expr, fuel: u32) -> Option<&'a ast::Function> {
        let collectors = [("List", "listOf"), ("Tuple", "tupleOf"), ("Table", "tableOf")];
        let (_, name) = collectors.into_iter().find(|collector| self.core_class(collector.0) == class)?;
        self.generator_call(subject, fuel).map(|_| self.library_function(Modules::CORE, name))
    }

    fn iterable_method(
        &mut self,
        receiver: &'a ast::Expr,
        name: &ast::Name,
        arguments: &'a [ast::Expr],
        fuel: u32,
    ) -> Option<(&'a ast::Function, &'a [ast::Expr])> {
        let iterable = self.core_class("Iterable");
        let method = self.own_method_source(iterable, &name.text)?;
        if let ("collect", [collector]) = (&*name.text, arguments) {
            let Known::Class(class) = self.certain_value(collector)? else { return None };
            return Some((self.collector(class, receiver, fuel)?, &[]));
        }
        let function = self.forwarded_to(method)?;
        let members = &self.names.members;
        let is_only_meaning = self.classes.declaring[&name.text].len() == 1
            && !(members.methods.contains(&name.text)
                || members.assigned.contains(&name.text)
                || members.modules_escape);
        (is_only_meaning || self.generator_call(receiver, fuel).is_some()).then_some((function, arguments))
    }

    /// The function that a method of the library does nothing but pass its receiver and arguments to.
    fn forwarded_to(&self, method: &'a ast::Function) -> Option<&'a ast::Function> {
        let [ast::Statement { kind: StatementKind::Return(Some(result)), .. }] = &method.body[..] else { return None };
        let ExprKind::Call(callee, _) = &result.kind else { return None };
        match self.names.meaning_of(callee)? {
            Definition::Function(function) if function.name == method.name => Some(function),
            _ => None,
        }
    }

    fn only_loops_over(&self, function: &ast::Function, parameter: usize) -> bool {
        let Pattern::Single(variable) = &function.parameters[parameter].pattern else { return false };
        let binding = &self.names.bindings[variable.resolved()];
        binding.is_iterated && binding.reads == 1 && !binding.is_assigned
    }

    fn stream(&mut self, call: DirectCall<'a>, code: &mut Vec<Expr>) -> Stream<'a> {
        let (function, at) = (call.function, self.at(call.span));
        self.fuel -= 1;
        let mut arguments = Vec::new();
        for (index, operand) in call.operands().enumerate() {
            arguments.push(match self.only_loops_over(function, index) {
                true => self.source(operand, code),
                false => Source::Value(self.evaluate(code, operand)),
            });
        }
        if let (Some((_, name)), Some(&Source::Value(receiver))) = (call.receiver, arguments.first()) {
            let is_iterable = at.primitive(Primitive::IsInstance(self.core_class("Iterable")), [at.get(receiver)]);
            code.push(at.if_else(
                is_iterable,
                at.null(),
                self.fail(at, "methodError", [at.get(receiver), string(at, &name.text)]),
            ));
        }
        Stream { function, arguments, at }
    }

    /// Lowers the body of a call in place. `sink` takes the place of its `yield`.
    pub(super) fn fuse(&mut self, Stream { function, arguments, at }: Stream<'a>, sink: Option<Sink>) -> Expr {
        let (site, exit) = (self.names.top_level[&function.span], self.program.label());
        let blamed = self.modules.all[site.module].is_library.then_some(at.0);
        let fused = Fused { exit, sink, blamed, streams: FxHashMap::default() };
        let outer = std::mem::replace(&mut self.frame, Frame { fused: Some(fused), ..Frame::new(site) });
        let outer_locals = std::mem::take(&mut self.locals);
        let (mut code, mut arguments) = (Vec::new(), arguments.into_iter());
        for parameter in &function.parameters {
            match (arguments.next(), &mut self.frame.fused) {
                (Some(Source::Stream(stream)), Some(fused)) => {
                    fused.streams.insert(parameter.pattern.variables()[0].resolved(), stream);
                }
                (Some(Source::Value(value)), _) => self.bind(&parameter.pattern, at.get(value), &mut code),
                _ => {
                    let default =
                        parameter.default.as_ref().map_or(at.null(), |default| at.constant(constant(default)));
                    self.bind(&parameter.pattern, default, &mut code);
                }
            }
        }
        code.push(self.block(at, &function.body));
        (self.frame, self.locals) = (outer, outer_locals);
        at.labelled(exit, at.block(code))
    }
}
