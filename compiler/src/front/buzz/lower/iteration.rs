//! Loops. A `foreach` is a counted loop, with no iterator object.

use super::representation::{to_int, to_long};
use super::{Lowering, long, sequence};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::Type;
use crate::hir::native::shared;
use crate::hir::{self, Arithmetic, At, Comparison, Kinds, Primitive};

/// The code around a loop's body.
#[derive(Default)]
struct Rounds {
    setup: Vec<hir::Expr>,
    before: Vec<hir::Expr>,
    after: Vec<hir::Expr>,
}

impl Lowering<'_> {
    pub(super) fn repeat(&mut self, at: At, checked: &Loop) -> hir::Expr {
        let (exit, next) = (self.label(checked.exit), self.label(checked.next));
        let mut rounds = Rounds::default();
        match &checked.header {
            LoopHeader::While { condition, steps } => {
                rounds.before.push(leave_unless(self.expression(condition), exit));
                rounds.after = self.expressions(steps);
            }
            LoopHeader::Until(condition) => {
                rounds.after.push(At(condition.span).when(self.expression(condition), at.leave(exit)))
            }
            LoopHeader::EachCase(id, local) => {
                let codes = self.case_codes(*id);
                let code = self.counter(&mut rounds, long(at, codes.start.into()), long(at, 1));
                let is_case = at.compare(Comparison::Less, at.get(code), long(at, codes.end.into()));
                rounds.before.extend([leave_unless(is_case, exit), self.declare(*local, to_int(at.get(code)))]);
            }
            LoopHeader::Each { key, value, iterable } => {
                let (key_value, item) = match self.kinds(iterable.ty) {
                    Kinds::TUPLE => (at.null(), self.each_number(&mut rounds, iterable, exit)),
                    Kinds::INSTANCE => (at.null(), self.each_yield(&mut rounds, iterable, *value, exit)),
                    Kinds::MAP => self.each_entry(&mut rounds, iterable, exit),
                    _ => self.each_item(&mut rounds, iterable, exit),
                };
                for (local, value) in key.map(|key| (key, key_value)).into_iter().chain([(*value, item)]) {
                    let ty = self.local_type(local);
                    let value = self.trust(value, ty);
                    rounds.before.push(self.declare(local, value));
                }
            }
        }
        let Rounds { setup, before: mut round, after } = rounds;
        round.push(at.labelled(next, self.expression(&checked.body)));
        round.extend(after);
        sequence(setup, at.repeat(exit, at.block(round)))
    }

    /// Adds a variable that starts at `start` and grows by `step` after each round.
    fn counter(&mut self, rounds: &mut Rounds, start: hir::Expr, step: hir::Expr) -> hir::Variable {
        let (at, counter) = (At(start.span), self.program.variable("counter"));
        rounds.setup.push(at.declare(counter, start));
        rounds.after.push(at.set(counter, at.arithmetic(Arithmetic::Add, at.get(counter), step)));
        counter
    }

    fn held(&mut self, rounds: &mut Rounds, value: &Expr) -> hir::Expr {
        let value = self.expression(value);
        self.hold(&mut rounds.setup, value)
    }

    fn each_number(&mut self, rounds: &mut Rounds, range: &Expr, exit: hir::Label) -> hir::Expr {
        let at = At(range.span);
        let [start, end] = match &range.kind {
            Kind::Range(start, end) => [start, end].map(|bound| self.held(rounds, bound)),
            _ => {
                let range = self.held(rounds, range);
                [0, 1].map(|index| {
                    let bound = at.primitive(Primitive::Item, [range.clone(), at.int(index)]);
                    self.hold(&mut rounds.setup, at.assume(bound, Kinds::LONG))
                })
            }
        };
        // A known direction gives the optimiser the counter's bounds.
        let direction =
            self.ascends(range).map(|ascends| if ascends { (Comparison::Less, 1) } else { (Comparison::Greater, -1) });
        let step = match direction {
            Some((_, step)) => long(at, step),
            None => at.if_else(at.compare(Comparison::Less, start.clone(), end.clone()), long(at, 1), long(at, -1)),
        };
        let step = self.hold(&mut rounds.setup, step);
        let number = at.get(self.counter(rounds, start, step));
        let continues = match direction {
            Some((order, _)) => at.compare(order, number.clone(), end),
            None => at.not(at.compare(Comparison::Equal, number.clone(), end)),
        };
        rounds.before.push(leave_unless(continues, exit));
        number
    }

    /// Whether a range counts upwards, if its bounds are constants or it is `0..collection.len()`.
    fn ascends(&self, range: &Expr) -> Option<bool> {
        let is_length = |bound: &Expr| {
            let Kind::Call(call) = &bound.kind else { return false };
            let Kind::Function { id, .. } = call.callee.kind else { return false };
            ["list", "str"]
                .iter()
                .any(|owner| self.checker.objects[self.checker.prelude_object(owner)].method("len") == Some(id))
        };
        match &range.kind {
            Kind::Range(start, end) if self.checker.literal_of(start) == Some(Literal::Int(0)) && is_length(end) => {
                Some(true)
            }
            _ => self.checker.bounds_of(range).map(|(start, end)| start <= end),
        }
    }

    /// The index and the item of a list or string. The length is read on each round, since a list can change.
    fn each_item(&mut self, rounds: &mut Rounds, iterable: &Expr, exit: hir::Label) -> (hir::Expr, hir::Expr) {
        let (at, items) = (At(iterable.span), self.held(rounds, iterable));
        let index = at.get(self.counter(rounds, long(at, 0), long(at, 1)));
        let operands = [items.clone(), to_int(index.clone())];
        let (length, item) = match iterable.ty {
            Type::STR => (
                Primitive::StringLength,
                at.primitive(Primitive::UnitString, [at.primitive(Primitive::StringUnit, operands)]),
            ),
            _ => (Primitive::Length, at.primitive(Primitive::Item, operands)),
        };
        rounds.before.push(leave_unless(
            at.compare(Comparison::Less, index.clone(), to_long(at.primitive(length, [items]))),
            exit,
        ));
        (index, item)
    }

    fn each_entry(&mut self, rounds: &mut Rounds, iterable: &Expr, exit: hir::Label) -> (hir::Expr, hir::Expr) {
        let (at, map) = (At(iterable.span), self.held(rounds, iterable));
        let position = self.counter(rounds, long(at, 0), long(at, 1));
        let at_position = |native| at.native(native, [map.clone(), at.get(position)]);
        rounds.before.push(at.set(position, to_long(at_position(shared::MAP_NEXT))));
        rounds.before.push(leave_unless(at.compare(Comparison::GreaterOrEqual, at.get(position), long(at, 0)), exit));
        (at_position(shared::MAP_KEY_AT), at_position(shared::MAP_VALUE_AT))
    }

    fn each_yield(&mut self, rounds: &mut Rounds, iterable: &Expr, local: LocalId, exit: hir::Label) -> hir::Expr {
        let (at, fiber) = (At(iterable.span), self.held(rounds, iterable));
        let yielded = self.call_prelude(at, "nextYield", [fiber]);
        let yielded = self.hold(&mut rounds.before, yielded);
        rounds.before.push(at.when(at.is_kind(yielded.clone(), Kinds::UNDEFINED), at.leave(exit)));
        let ty = self.local_type(local);
        self.verify(yielded, ty)
    }
}

fn leave_unless(condition: hir::Expr, exit: hir::Label) -> hir::Expr {
    let at = At(condition.span);
    at.if_else(condition, at.null(), at.leave(exit))
}
