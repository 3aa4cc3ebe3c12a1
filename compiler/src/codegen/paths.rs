//! An operation as a series of attempts: each path checks what it needs, and falls to the next if a check fails.

use cranelift_codegen::ir::{self, InstBuilder};

use super::emitter::Emitter;
use super::operand::{Operand, Repr};
use crate::hir::Kinds;
use crate::mir::{Range, Type};

pub struct Paths {
    pub ty: Type,
    /// If set, the result is a bool that only makes this choice, and each path makes it for itself.
    branch: Option<Choice>,
    join: Option<(ir::Block, Option<ir::Value>)>,
    /// The start of the next path, once a check needs one.
    next: Option<ir::Block>,
    /// Set when a path that cannot fail has ended.
    result: Option<Operand>,
    attempts: usize,
    was_cold: bool,
}

#[derive(Clone, Copy)]
pub enum Choice {
    Blocks([ir::Block; 2]),
    /// Which of two values to pass to the block, without a branch.
    Arguments(ir::Block, [ir::Value; 2]),
}

impl Paths {
    /// Whether the paths so far can all fail.
    pub fn is_open(&self) -> bool {
        self.result.is_none()
    }

    pub fn is_first(&self) -> bool {
        self.attempts == 0
    }

    pub fn making(self, choice: Choice) -> Paths {
        Paths { branch: Some(choice), ..self }
    }
}

impl Emitter<'_> {
    /// Starts an operation whose result has type `ty`.
    pub fn paths(&self, ty: Type) -> Paths {
        Paths { ty, branch: None, join: None, next: None, result: None, attempts: 0, was_cold: self.cold }
    }

    /// The block to go to when the current path fails.
    pub fn next_path(&mut self, paths: &mut Paths) -> ir::Block {
        *paths.next.get_or_insert_with(|| self.block())
    }

    pub fn require(&mut self, paths: &mut Paths, condition: ir::Value) {
        let next = self.next_path(paths);
        self.continue_if(condition, next);
    }

    /// Requires a word that is in `known` to be in `wanted`, and gives the range that it is then in.
    pub fn require_range(&mut self, paths: &mut Paths, value: ir::Value, known: Range, wanted: Range) -> Range {
        self.is_in_range(value, known, wanted).into_iter().for_each(|holds| self.require(paths, holds));
        known.intersect(wanted)
    }

    pub fn require_kind(&mut self, paths: &mut Paths, operand: Operand, kinds: Kinds) -> Operand {
        if !operand.ty.is(kinds) {
            let (holds, next) = (self.block(), self.next_path(paths));
            self.branch_on_kind(operand, kinds, holds, next);
            self.switch_to(holds);
        }
        operand.known(kinds)
    }

    /// Ends the current block with one result of the operation.
    pub fn deliver(&mut self, paths: &mut Paths, result: Operand) {
        if let Some(choice) = paths.branch {
            let flag = self.unbox(result, Kinds::BOOL);
            return match choice {
                Choice::Blocks([yes, no]) => self.branch(flag, yes, no),
                Choice::Arguments(block, [yes, no]) => {
                    let chosen = self.ins().select(flag, yes, no);
                    self.jump(block, &[chosen]);
                }
            };
        }
        let result = self.convert(result, paths.ty);
        // Null needs no register.
        let passed = (paths.ty.kinds != Kinds::NULL).then_some(result.value);
        let (join, _) = *paths.join.get_or_insert_with(|| {
            let cold = std::mem::replace(&mut self.cold, paths.was_cold);
            let join = self.block();
            self.cold = cold;
            (join, passed.map(|_| self.builder.append_block_param(join, Repr::of(paths.ty).machine_type())))
        });
        self.jump(join, passed.as_slice());
    }

    /// Ends the current path with its result, and starts the next if this one can fail.
    pub fn conclude(&mut self, paths: &mut Paths, result: Operand, next_is_cold: bool) {
        paths.attempts += 1;
        if paths.next.is_none() && paths.join.is_none() && paths.branch.is_none() {
            paths.result = Some(self.convert(result, paths.ty));
            return;
        }
        self.deliver(paths, result);
        let Some(next) = paths.next.take() else {
            paths.join.into_iter().for_each(|(join, _)| self.switch_to(join));
            paths.result = Some(match paths.join {
                Some((_, Some(value))) => Operand::typed(value, paths.ty),
                Some((_, None)) => self.null(),
                None => result,
            });
            return;
        };
        self.cold |= next_is_cold;
        if self.cold {
            self.builder.set_cold_block(next);
        }
        self.switch_to(next);
    }

    /// Ends the operation. `last` emits a path that cannot fail, if one is still needed.
    pub fn finish(&mut self, mut paths: Paths, last: impl FnOnce(&mut Self, &Paths) -> Operand) -> Operand {
        if paths.is_open() {
            let result = last(self, &paths);
            self.conclude(&mut paths, result, true);
        }
        self.cold = paths.was_cold;
        paths.result.expect("the last path cannot fail")
    }

    pub fn finish_with(&mut self, paths: Paths, result: Operand) -> Operand {
        self.finish(paths, |_, _| result)
    }

    /// Makes a bool of a test that branches.
    pub fn flag_of(&mut self, test: impl FnOnce(&mut Self, ir::Block, ir::Block)) -> Operand {
        let (yes, no, join) = (self.block(), self.block(), self.block());
        let flag = self.builder.append_block_param(join, Repr::Bool.machine_type());
        test(self, yes, no);
        for (block, outcome) in [(yes, true), (no, false)] {
            self.switch_to(block);
            let outcome = self.constant(&crate::hir::Constant::Bool(outcome));
            self.jump(join, &[outcome.value]);
        }
        self.switch_to(join);
        Operand::flag(flag)
    }
}
