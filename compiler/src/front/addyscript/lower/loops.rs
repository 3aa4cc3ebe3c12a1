//! Loops.

use super::super::ast::{self, Identifier, Stmt};
use super::super::walk::Node;
use super::Lowering;
use super::jumps::Target;
use super::scopes::{BindingId, Creations};
use crate::hir::{Arithmetic, At, Comparison, Expr, Kinds, Label, Primitive, Variable};

impl Lowering<'_> {
    fn loop_body(&mut self, exit: Label, body: &Stmt) -> Expr {
        let next_round = self.program.label();
        At(body.span).labelled(next_round, self.within(Target::Loop { exit, next_round }, |this| this.branch(body)))
    }

    fn leave_unless(&mut self, exit: Label, condition: &ast::Expr) -> Expr {
        let at = At(condition.span);
        at.if_else(self.condition(condition), at.null(), at.leave(exit))
    }

    pub(super) fn while_loop(
        &mut self,
        at: At,
        condition: Option<&ast::Expr>,
        steps: &[ast::Expr],
        body: &Stmt,
    ) -> Expr {
        let exit = self.program.label();
        let nodes = condition.into_iter().chain(steps).map(Node::Expr).chain([Node::Stmt(body)]);
        self.repeatedly(nodes, |this| {
            let mut round = Vec::from_iter(condition.map(|condition| this.leave_unless(exit, condition)));
            round.push(this.loop_body(exit, body));
            round.extend(steps.iter().map(|step| this.expression(step)));
            at.repeat(exit, at.block(round))
        })
    }

    pub(super) fn do_while(&mut self, at: At, body: &Stmt, condition: &ast::Expr) -> Expr {
        let exit = self.program.label();
        self.repeatedly([Node::Stmt(body), Node::Expr(condition)], |this| {
            at.repeat(exit, at.block([this.loop_body(exit, body), this.leave_unless(exit, condition)]))
        })
    }

    /// One loop serves every kind of source, by a position and no iterator object. Each round tests for a list or
    /// tuple, and otherwise asks the library; the optimiser keeps only the side that the source's type needs.
    pub(super) fn foreach(
        &mut self,
        at: At,
        key: Option<&Identifier>,
        value: &Identifier,
        source: &ast::Expr,
        body: &Stmt,
    ) -> Expr {
        let mut creations = Creations::of([Node::Expr(source), Node::Stmt(body)]);
        for name in key.into_iter().chain([value]) {
            creations.add(&name.name);
        }
        self.scoped(at, creations, |this, items| {
            let head = At(source.span);
            let source = this.expression(source);
            let source = this.hold(source, items);
            let is_sequence = |source: &Expr| head.is_kind(source.clone(), Kinds::SEQUENCE);
            let started = this.call_library(head, "_iterate", [source.clone()]);
            let source = this.hold(head.if_else(is_sequence(&source), source, started), items);
            let [position, next_key, next_value] = ["position", "key", "value"].map(|name| this.program.variable(name));
            items.push(head.declare(position, head.int(0)));

            let exit = this.program.label();
            let (bindings, is_key_used, body) = this.repeatedly([Node::Stmt(body)], |this| {
                let implicit_key = Identifier { name: "__key".into(), span: value.span };
                let (bind_key, fresh_key) = this.loop_variable(key.unwrap_or(&implicit_key), next_key, key.is_none());
                let (bind_value, _) = this.loop_variable(value, next_value, false);
                let body = this.loop_body(exit, body);
                ([bind_key, bind_value], fresh_key.is_none_or(|id| this.bindings[id].is_used), body)
            });

            let here = || head.get(position);
            let has_item = head.compare(Comparison::Less, here(), head.primitive(Primitive::Length, [source.clone()]));
            let from_sequence = [
                head.if_else(has_item, head.null(), head.leave(exit)),
                head.set(next_value, head.primitive(Primitive::Item, [source.clone(), here()])),
                head.set(next_key, here()),
            ];
            let mut ask = |function| this.call_library(head, function, [source.clone(), here()]);
            let mut from_other = vec![
                head.set(position, head.assume(ask("_advance"), Kinds::INT)),
                head.when(head.compare(Comparison::Less, here(), head.int(0)), head.leave(exit)),
                head.set(next_value, ask("_value_at")),
            ];
            from_other.extend(is_key_used.then(|| head.set(next_key, ask("_key_at"))));
            let mut round = vec![
                head.declare(next_key, head.null()),
                head.declare(next_value, head.null()),
                head.if_else(is_sequence(&source), head.block(from_sequence), head.block(from_other)),
                head.set(position, head.assume(head.arithmetic(Arithmetic::Add, here(), head.int(1)), Kinds::INT)),
            ];
            round.extend(bindings.into_iter().chain([body]));
            items.push(at.repeat(exit, at.block(round)));
        })
    }

    /// A loop variable is assigned like any other; but if it can only be a new one, each round has its own.
    fn loop_variable(&mut self, name: &Identifier, next: Variable, is_implicit: bool) -> (Expr, Option<BindingId>) {
        let at = At(name.span);
        let own = self.own_binding(&name.name);
        let is_new = own.is_some() && self.candidates(&name.name).bindings.iter().all(|&id| Some(id) == own);
        if !(is_new || is_implicit || self.frame.is_library) {
            return (self.assign_name(at, &name.name, at.get(next)), None);
        }
        let variable = self.program.variable(&name.name);
        (at.declare(variable, at.get(next)), Some(self.bind_variable(&name.name, variable)))
    }
}
