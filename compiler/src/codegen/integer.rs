//! One operation on whole numbers in 64-bit registers. Ranges decide which checks are needed; where one fails, the
//! operation's next path takes over.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, types};

use super::emitter::{Emitter, WORD};
use super::paths::Paths;
use crate::hir::{Arithmetic, Kinds};
use crate::mir::Range;
use crate::mir::types::{may_give_negative_zero, promoting_int_range, real_range};

/// A sign-extended word, and the range that it is in.
#[derive(Clone, Copy)]
pub struct Whole {
    pub value: ir::Value,
    pub range: Range,
}

/// The rules of a path for integers.
#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    /// Ints that stay ints.
    Int,
    /// Unbounded longs, while they fit in 64 bits.
    Long,
    /// Longs that wrap at 48 bits.
    Wrapping,
    /// Doubles, while they are whole and exact.
    Exact,
}

impl Width {
    pub fn operand_kinds(self) -> Kinds {
        match self {
            Width::Int | Width::Exact => Kinds::INT,
            Width::Long | Width::Wrapping => Kinds::INT | Kinds::LONG,
        }
    }

    /// The values that can be operands of a further operation.
    pub fn limits(self) -> Range {
        match self {
            Width::Int => Range::INT,
            Width::Long | Width::Wrapping => Range::ALL,
            Width::Exact => Range::EXACT_FLOAT,
        }
    }
}

impl Emitter<'_> {
    /// A unary operation is given its operand twice.
    pub fn apply_whole(
        &mut self,
        paths: &mut Paths,
        operation: Arithmetic,
        left: Whole,
        mut right: Whole,
        width: Width,
    ) -> Whole {
        use Arithmetic::*;
        if let (ShiftLeft | ShiftRight, Width::Long | Width::Wrapping) = (operation, width) {
            right.range = self.require_range(paths, right.value, right.range, Range::new(0, 47));
        }
        let range = match width {
            Width::Int => promoting_int_range(operation, left.range, right.range),
            Width::Exact => real_range(operation, left.range, right.range),
            Width::Long | Width::Wrapping => left.range.apply(operation, right.range),
        };
        let checked = width != Width::Wrapping && !range.is_bounded();
        let (a, b) = (left.value, right.value);
        let value = match operation {
            Add | Subtract | Multiply | Negate if checked => self.without_overflow(paths, operation, a, b),
            Add => self.ins().iadd(a, b),
            Subtract => self.ins().isub(a, b),
            Multiply => self.ins().imul(a, b),
            Negate => self.ins().ineg(a),
            Complement => self.ins().bnot(a),
            And => self.ins().band(a, b),
            Or => self.ins().bor(a, b),
            Xor => self.ins().bxor(a, b),
            Divide | Quotient | Remainder | Modulo => self.divide(paths, operation, left, right),
            ShiftLeft | ShiftRight if width == Width::Int => {
                let low = self.ins().ireduce(types::I32, a);
                let shifted = if operation == ShiftLeft { self.ins().ishl(low, b) } else { self.ins().sshr(low, b) };
                self.ins().sextend(WORD, shifted)
            }
            ShiftRight => self.ins().sshr(a, b),
            ShiftLeft => {
                let shifted = self.ins().ishl(a, b);
                if checked && width == Width::Long {
                    let back = self.ins().sshr(shifted, b);
                    let is_whole = self.ins().icmp(IntCC::Equal, back, a);
                    self.require(paths, is_whole);
                }
                shifted
            }
        };
        if width == Width::Exact && range.contains(0) && may_give_negative_zero(operation, left.range, right.range) {
            self.require_no_negative_zero(paths, operation, value, a, b);
        }
        if width == Width::Wrapping && !range.is_within(Range::LONG) {
            return Whole { value: self.sign_extend(value, 48), range: Range::LONG };
        }
        Whole { value, range }
    }

    fn without_overflow(&mut self, paths: &mut Paths, operation: Arithmetic, a: ir::Value, b: ir::Value) -> ir::Value {
        let (value, overflowed) = match operation {
            Arithmetic::Add => self.ins().sadd_overflow(a, b),
            Arithmetic::Subtract => self.ins().ssub_overflow(a, b),
            Arithmetic::Multiply => self.ins().smul_overflow(a, b),
            _ => {
                let zero = self.word(0);
                self.ins().ssub_overflow(zero, a)
            }
        };
        let (fits, next) = (self.block(), self.next_path(paths));
        self.branch(overflowed, next, fits);
        self.switch_to(fits);
        value
    }

    fn divide(&mut self, paths: &mut Paths, operation: Arithmetic, left: Whole, right: Whole) -> ir::Value {
        // The one quotient that overflows has a divisor of -1.
        for excluded in [0, -1] {
            if right.range.contains(excluded) && (excluded == 0 || left.range.min == i64::MIN) {
                let differs = self.compare_to(IntCC::NotEqual, right.value, excluded);
                self.require(paths, differs);
            }
        }
        let is_quotient = matches!(operation, Arithmetic::Divide | Arithmetic::Quotient);
        let both = left.range.union(right.range);
        // Narrow division is faster.
        let is_narrow = both.is_within(Range::INT) && (left.range.min > Range::INT.min || !right.range.contains(-1));
        let [a, b] = [left.value, right.value]
            .map(|value| if is_narrow { self.ins().ireduce(types::I32, value) } else { value });
        let result = match (is_quotient, both.is_natural()) {
            (true, true) => self.ins().udiv(a, b),
            (true, false) => self.ins().sdiv(a, b),
            (false, true) => self.ins().urem(a, b),
            (false, false) => self.ins().srem(a, b),
        };
        let result = match (is_narrow, both.is_natural()) {
            (false, _) => result,
            (true, true) => self.ins().uextend(WORD, result),
            (true, false) => self.ins().sextend(WORD, result),
        };
        if operation != Arithmetic::Modulo || both.is_natural() {
            return result;
        }
        let signs = self.ins().bxor(result, right.value);
        let (differ, corrected) =
            (self.compare_to(IntCC::SignedLessThan, signs, 0), self.ins().iadd(result, right.value));
        let corrected = self.ins().select(differ, corrected, result);
        self.ins().select(result, corrected, result)
    }

    /// Fails if the result is zero and a negative operand could have given that zero a sign.
    fn require_no_negative_zero(
        &mut self,
        paths: &mut Paths,
        operation: Arithmetic,
        result: ir::Value,
        a: ir::Value,
        b: ir::Value,
    ) {
        let next = self.next_path(paths);
        if operation == Arithmetic::Negate {
            return self.continue_if(result, next);
        }
        let signs = if operation == Arithmetic::Remainder { a } else { self.ins().bor(a, b) };
        let is_natural = self.compare_to(IntCC::SignedGreaterThanOrEqual, signs, 0);
        self.unless(is_natural, |emitter| emitter.continue_if(result, next));
    }
}
