//! Foreach. One loop serves every kind of subject: its step tests the kind, and inference removes the tests it can.

use braid_abi::layout::generator_state;

use super::super::ast::{self, Block, Pattern};
use super::fusion::{Sink, Source};
use super::{FALSY, Lowerer, after};
use crate::hir::native::shared;
use crate::hir::{Arithmetic, At, Comparison, Expr, Kinds, Label, Primitive, Variable};

/// The variables of a loop over a value, and the label that ends it.
#[derive(Clone, Copy)]
struct Cursor {
    at: At,
    subject: Variable,
    position: Variable,
    done: Label,
}

impl<'a> Lowerer<'a> {
    pub(super) fn for_each(&mut self, at: At, pattern: &Pattern, subject: &'a ast::Expr, body: &'a Block) -> Expr {
        self.iterate(at, subject, |lowerer, element, done| {
            let mut prelude = Vec::new();
            lowerer.bind(pattern, at.get(element), &mut prelude);
            lowerer.loop_body(at, done, prelude, body)
        })
    }

    /// Runs `body` for each element of `subject`. It is given the element's variable and a label that ends the loop.
    pub(super) fn iterate(
        &mut self,
        at: At,
        subject: &'a ast::Expr,
        body: impl FnOnce(&mut Self, Variable, Label) -> Expr,
    ) -> Expr {
        let mut code = Vec::new();
        let source = self.source(subject, &mut code);
        let (element, done) = (self.program.variable("element"), self.program.label());
        let sink = Sink { element, body: body(self, element, done) };
        let looped = match source {
            Source::Stream(stream) => at.labelled(done, self.fuse(stream, Some(sink))),
            Source::Value(subject) => {
                let position = self.hold(&mut code, at.int(0));
                let state = self.hold(&mut code, at.null());
                let next = self.step(Cursor { at, subject, position, done }, state);
                at.repeat(done, at.block([at.declare(element, next), sink.body]))
            }
        };
        code.push(looped);
        at.block(code)
    }

    /// Gives the next element, or ends the loop.
    fn step(&mut self, cursor: Cursor, state: Variable) -> Expr {
        let Cursor { at, subject, .. } = cursor;
        let character = |operands| at.primitive(Primitive::UnitString, [at.primitive(Primitive::StringUnit, operands)]);
        let steps = [
            (
                Kinds::SEQUENCE,
                self.indexed_step(cursor, Primitive::Length, |operands| at.primitive(Primitive::Item, operands)),
            ),
            (Kinds::GENERATOR, self.generator_step(cursor)),
            (Kinds::STRING, self.indexed_step(cursor, Primitive::StringLength, character)),
            (Kinds::MAP, self.table_step(cursor)),
        ];
        let by_protocol = self.protocol_step(cursor, state);
        steps
            .into_iter()
            .rfold(by_protocol, |rest, (kinds, step)| at.if_else(at.is_kind(at.get(subject), kinds), step, rest))
    }

    fn indexed_step(&mut self, cursor: Cursor, length: Primitive, item: impl FnOnce([Expr; 2]) -> Expr) -> Expr {
        let Cursor { at, subject, position, done } = cursor;
        let mut code = Vec::new();
        let index = self.hold(&mut code, at.get(position));
        let is_within = at.compare(Comparison::Less, at.get(index), at.primitive(length, [at.get(subject)]));
        code.push(at.if_else(is_within, cursor.move_past(index), at.leave(done)));
        after(code, item([at.get(subject), at.get(index)]))
    }

    fn table_step(&mut self, cursor: Cursor) -> Expr {
        let Cursor { at, subject, position, done } = cursor;
        let mut code = Vec::new();
        let found = self.hold(&mut code, at.native(shared::MAP_NEXT, [at.get(subject), at.get(position)]));
        code.push(at.if_else(
            at.compare(Comparison::Less, at.get(found), at.int(0)),
            at.leave(done),
            cursor.move_past(found),
        ));
        after(code, at.native(shared::MAP_KEY_AT, [at.get(subject), at.get(found)]))
    }

    fn generator_step(&mut self, Cursor { at, subject, done, .. }: Cursor) -> Expr {
        let state_is = |comparison, state| {
            at.compare(comparison, at.primitive(Primitive::GeneratorState, [at.get(subject)]), at.int(state))
        };
        let refusal = self.fail(at, "generatorError", [at.get(subject)]);
        let mut code = vec![at.when(state_is(Comparison::Less, generator_state::FRESH), refusal)];
        let element = self.hold(&mut code, at.primitive(Primitive::Resume, [at.get(subject), at.null()]));
        after(code, at.if_else(state_is(Comparison::Equal, generator_state::DONE), at.leave(done), at.get(element)))
    }

    fn protocol_step(&mut self, Cursor { at, subject, done, .. }: Cursor, state: Variable) -> Expr {
        let mut invoke = |name| at.invoke(at.get(subject), self.mention(name), vec![at.get(state)]);
        let advance = at.set(state, invoke("__iter__"));
        at.block([advance, at.if_else(at.is_kind(at.get(state), FALSY), at.leave(done), invoke("__next__"))])
    }
}

impl Cursor {
    fn move_past(self, index: Variable) -> Expr {
        let at = self.at;
        at.set(self.position, at.assume(at.arithmetic(Arithmetic::Add, at.get(index), at.int(1)), Kinds::INT))
    }
}
