//! Builds branches, loops, jumps, patterns and handlers.
//!
//! The cleanup of a `Finally` is built once. Each way into it records a number, and a switch after it goes on from
//! there, so nested cleanups do not multiply.

use super::function::FunctionBuilder;
use crate::hir::native::shared;
use crate::hir::{Arm, Constant, Expr, ExprKind, Label, NativeId, Pattern, Primitive, Variable};
use crate::mir::switch::Switch;
use crate::mir::{Block, Edge, Local, Op, Terminator, Value};

#[derive(Clone, Copy)]
pub struct Target {
    /// Has one parameter if the label takes a value.
    block: Block,
    /// How many cleanups are around it.
    depth: usize,
}

/// A way out of the current point.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Label(Label),
    Return,
    Rethrow,
}

pub struct Cleanup {
    block: Block,
    /// Holds an index into `exits`.
    chosen: Local,
    /// The exits that go through the cleanup, each with a local for the value that it carries.
    exits: Vec<(Exit, Local)>,
}

impl FunctionBuilder<'_> {
    pub fn control(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Block(items) => self.sequence(items),
            ExprKind::If(..) => self.choice(expr),
            ExprKind::Labelled(label, body) => self.labelled(*label, |builder| builder.value(body)),
            ExprKind::Loop(label, body) => self.labelled(*label, |builder| {
                let head = builder.body.new_block();
                builder.jump(head, &[]);
                builder.switch_to(head);
                builder.value(body);
                builder.jump(head, &[]);
                builder.unreachable()
            }),
            ExprKind::Mark(label) => {
                let block = self.targets[label].block;
                self.jump(block, &[]);
                self.switch_to(block);
                self.null()
            }
            ExprKind::Goto(label) => {
                let null = self.null();
                self.leave(Exit::Label(*label), null)
            }
            ExprKind::Break(label, value) => {
                let value = self.value(value);
                self.leave(Exit::Label(*label), value)
            }
            ExprKind::Return(value) => {
                let value = self.value(value);
                self.leave(Exit::Return, value)
            }
            ExprKind::Throw(value) | ExprKind::Rethrow(value) => {
                let value = self.value(value);
                self.throw(if matches!(expr.kind, ExprKind::Throw(_)) { shared::THROW } else { shared::RETHROW }, value)
            }
            ExprKind::Switch { subject, cases, default } => self.switch(subject, cases, *default),
            ExprKind::Match { variable, subject, arms, otherwise } => self.arms(*variable, subject, arms, otherwise),
            ExprKind::Catch { body, variable, handler } => self.catch(
                |builder| builder.value(body),
                |builder, thrown| {
                    builder.declare(*variable, thrown);
                    builder.value(handler)
                },
            ),
            ExprKind::Finally { body, cleanup } => self.finally(body, cleanup),
            _ => self.unreachable(),
        }
    }

    fn sequence(&mut self, items: &[Expr]) -> Value {
        for item in items {
            if let ExprKind::Mark(label) = item.kind {
                let target = Target { block: self.body.new_block(), depth: self.cleanups.len() };
                self.targets.insert(label, target);
            }
        }
        let null = self.null();
        items.iter().fold(null, |_, item| self.value(item))
    }

    /// Gives a new block to `build`, which sends values to it; it then becomes current, and gives the value it got.
    fn merge(&mut self, build: impl FnOnce(&mut Self, Block) -> Value) -> Value {
        let end = self.body.new_block();
        let result = self.body.new_parameter(end);
        let last = build(self, end);
        self.jump(end, &[last]);
        self.switch_to(end);
        result
    }

    fn labelled(&mut self, label: Label, body: impl FnOnce(&mut Self) -> Value) -> Value {
        self.merge(|builder, block| {
            builder.targets.insert(label, Target { block, depth: builder.cleanups.len() });
            body(builder)
        })
    }

    /// An `If`, with the whole chain of `If`s in its other arm.
    fn choice(&mut self, mut expr: &Expr) -> Value {
        self.merge(|builder, end| {
            while let ExprKind::If(condition, then, otherwise) = &expr.kind {
                let [yes, no] = builder.two_blocks();
                builder.branch(condition, yes, no);
                builder.arm(yes, then, end);
                builder.switch_to(no);
                expr = otherwise;
            }
            builder.value(expr)
        })
    }

    fn two_blocks(&mut self) -> [Block; 2] {
        [self.body.new_block(), self.body.new_block()]
    }

    fn arm(&mut self, start: Block, expr: &Expr, end: Block) {
        self.switch_to(start);
        let value = self.value(expr);
        self.jump(end, &[value]);
    }

    /// Goes to `yes` or `no`, without making a bool where the condition is itself made of branches.
    fn branch(&mut self, condition: &Expr, yes: Block, no: Block) {
        match &condition.kind {
            ExprKind::Constant(Constant::Bool(value)) => self.jump(if *value { yes } else { no }, &[]),
            ExprKind::Primitive(Primitive::Not, operands) => self.branch(&operands[0], no, yes),
            ExprKind::If(first, then, otherwise) => {
                let starts = self.two_blocks();
                self.branch(first, starts[0], starts[1]);
                for (start, arm) in starts.into_iter().zip([then, otherwise]) {
                    self.switch_to(start);
                    self.branch(arm, yes, no);
                }
            }
            _ => {
                let value = self.value(condition);
                self.terminate(Terminator::Branch(value, [Edge::to(yes), Edge::to(no)]));
            }
        }
    }

    fn throw(&mut self, native: NativeId, value: Value) -> Value {
        self.push(native, &[value]);
        self.unreachable()
    }

    /// Takes an exit, by way of the innermost cleanup that it crosses.
    fn leave(&mut self, exit: Exit, value: Value) -> Value {
        match exit {
            Exit::Rethrow => return self.throw(shared::RETHROW, value),
            Exit::Return if self.cleanups.is_empty() => self.terminate(Terminator::Return(value)),
            Exit::Label(label) if self.targets[&label].depth == self.cleanups.len() => {
                let block = self.targets[&label].block;
                self.jump(block, &[value][..self.body.blocks[block].parameters.len()]);
            }
            _ => self.enter_cleanup(exit, value),
        }
        self.unreachable()
    }

    fn enter_cleanup(&mut self, exit: Exit, value: Value) {
        let cleanup = self.cleanups.last_mut().expect("a jump stays within its function");
        let index = cleanup.exits.iter().position(|known| known.0 == exit).unwrap_or_else(|| {
            cleanup.exits.push((exit, self.locals.push(())));
            cleanup.exits.len() - 1
        });
        let (block, chosen, carried) = (cleanup.block, cleanup.chosen, cleanup.exits[index].1);
        self.choose_exit(chosen, index as i32);
        self.push(Op::SetLocal(carried), &[value]);
        self.jump(block, &[]);
    }

    fn choose_exit(&mut self, chosen: Local, index: i32) {
        let index = self.body.constant(Constant::Int(index));
        self.push(Op::SetLocal(chosen), &[index]);
    }

    fn finally(&mut self, body: &Expr, cleanup: &Expr) -> Value {
        const FALL_THROUGH: i32 = -1;
        let [block, handler] = self.two_blocks();
        let (chosen, result) = (self.locals.push(()), self.locals.push(()));
        self.cleanups.push(Cleanup { block, chosen, exits: Vec::new() });
        let value = self.guarded(handler, |builder| builder.value(body));
        self.push(Op::SetLocal(result), &[value]);
        self.choose_exit(chosen, FALL_THROUGH);
        self.jump(block, &[]);

        self.switch_to(handler);
        let thrown = self.push(Op::Caught, &[]);
        self.enter_cleanup(Exit::Rethrow, thrown);

        let exits = self.cleanups.pop().map(|cleanup| cleanup.exits).unwrap_or_default();
        self.switch_to(block);
        self.value(cleanup);
        let taken = self.push(Op::GetLocal(chosen), &[]);
        for (index, (exit, carried)) in exits.into_iter().enumerate() {
            let index = self.body.constant(Constant::Int(index as i32));
            let test = self.push(Primitive::Same, &[taken, index]);
            let [yes, no] = self.body.fork(self.block, test);
            self.switch_to(yes);
            let value = self.carried(carried);
            self.leave(exit, value);
            self.switch_to(no);
        }
        self.carried(result)
    }

    /// The value that an exit left in `local`. The other ways into the cleanup leave it unset, but never get here.
    fn carried(&mut self, local: Local) -> Value {
        self.always_set.push(local);
        self.push(Op::GetLocal(local), &[])
    }

    fn catch(
        &mut self,
        body: impl FnOnce(&mut Self) -> Value,
        handle: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        self.merge(|builder, end| {
            let handler = builder.body.new_block();
            let value = builder.guarded(handler, body);
            builder.jump(end, &[value]);
            builder.switch_to(handler);
            let thrown = builder.push(Op::Caught, &[]);
            handle(builder, thrown)
        })
    }

    /// An error that leaves a generator finishes it. Catching it here keeps handlers out of the generator's own code.
    pub fn resume(&mut self, operands: &[Value]) -> Value {
        self.catch(
            |builder| builder.push(Primitive::Resume, operands),
            |builder, thrown| {
                builder.push(Op::FinishGenerator, &operands[..1]);
                builder.throw(shared::RETHROW, thrown)
            },
        )
    }

    fn switch(&mut self, subject: &Expr, cases: &[(Constant, Label)], default: Label) -> Value {
        let subject = self.value(subject);
        let start = self.block;
        let mut edge_to = |label: Label| {
            let null = self.unreachable();
            let edge = Edge::to(self.block);
            self.leave(Exit::Label(label), null);
            edge
        };
        let cases = cases.iter().map(|(constant, label)| (constant.clone(), edge_to(*label))).collect();
        let default = edge_to(default);
        let (model, place) = (self.context.hir.number_model, self.place());
        Switch { body: &mut self.body, model, place, default }.lower(start, subject, cases);
        self.unreachable()
    }

    fn arms(&mut self, variable: Variable, subject: &Expr, arms: &[Arm], otherwise: &Expr) -> Value {
        let subject = self.value(subject);
        self.declare(variable, subject);
        self.merge(|builder, end| {
            for arm in arms {
                let [matched, next] = builder.two_blocks();
                builder.pattern(&arm.pattern, next);
                match &arm.guard {
                    Some(guard) => builder.branch(guard, matched, next),
                    None => builder.jump(matched, &[]),
                }
                builder.arm(matched, &arm.body, end);
                builder.switch_to(next);
            }
            builder.value(otherwise)
        })
    }

    /// Goes on in a new block if the pattern matches, and to `mismatch` if not.
    fn pattern(&mut self, pattern: &Pattern, mismatch: Block) {
        match pattern {
            Pattern::Always => {}
            Pattern::Test(test) => {
                let matched = self.body.new_block();
                self.branch(test, matched, mismatch);
                self.switch_to(matched);
            }
            Pattern::Let(variable, value, inner) => {
                let value = self.value(value);
                self.declare(*variable, value);
                self.pattern(inner, mismatch);
            }
            Pattern::All(parts) => parts.iter().for_each(|part| self.pattern(part, mismatch)),
            Pattern::Any(parts) => {
                let matched = self.body.new_block();
                parts.iter().for_each(|part| self.leave_on_match(part, matched));
                self.jump(mismatch, &[]);
                self.switch_to(matched);
            }
            Pattern::Not(inner) => self.leave_on_match(inner, mismatch),
        }
    }

    fn leave_on_match(&mut self, pattern: &Pattern, target: Block) {
        let next = self.body.new_block();
        self.pattern(pattern, next);
        self.jump(target, &[]);
        self.switch_to(next);
    }
}
