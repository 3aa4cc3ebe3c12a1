//! Tests of a value's kind or class, which use what is already known of it to check as little as they can.

use braid_abi::kind::FIRST_CLASS;
use braid_abi::value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::emitter::Emitter;
use super::operand::{Operand, Repr};
use super::stubs::Stub;
use crate::hir::native::shared;
use crate::hir::{ClassId, Kind, Kinds};
use crate::mir::{ClassRange, Type};

/// The sets of kinds that one comparison of a boxed value recognises; larger ones first.
const GROUPS: [Kinds; 9] = [
    Kinds::HEAP,
    Kinds::INT,
    Kinds::FLOAT,
    Kinds::LONG,
    Kinds::BOOL,
    Kinds::NULL,
    Kinds::UNDEFINED,
    Kinds::TRUE,
    Kinds::FALSE,
];

/// The groups that make up `wanted`, among the values of `possible`.
fn groups_of(mut wanted: Kinds, possible: Kinds) -> Vec<Kinds> {
    let mut takes = |group: &Kinds| {
        let taken = group.overlaps(wanted) && (*group & possible).is_within(wanted);
        wanted = if taken { wanted - *group } else { wanted };
        taken
    };
    GROUPS.into_iter().filter(|group| takes(group)).collect()
}

impl Emitter<'_> {
    /// Whether a boxed value of type `ty` is in one of `GROUPS`.
    pub fn is_in_group(&mut self, boxed: ir::Value, ty: Type, group: Kinds) -> ir::Value {
        let compare =
            |emitter: &mut Self, condition, value, bits: u64| emitter.compare_to(condition, value, bits as i64);
        match group {
            Kinds::INT if ty.range.is_natural() => {
                compare(self, IntCC::UnsignedLessThanOrEqual, boxed, i32::MAX as u64)
            }
            Kinds::INT => compare(self, IntCC::UnsignedLessThan, boxed, value::POINTER_START),
            Kinds::FLOAT => compare(self, IntCC::UnsignedGreaterThanOrEqual, boxed, value::FLOAT_OFFSET),
            Kinds::LONG => {
                let tag = self.ins().ushr_imm_u(boxed, 48);
                compare(self, IntCC::Equal, tag, value::LONG_TAG >> 48)
            }
            Kinds::HEAP if !ty.may_be(Kinds::INT) => compare(self, IntCC::UnsignedLessThan, boxed, value::POINTER_END),
            Kinds::HEAP => {
                let high = self.ins().ushr_imm_u(boxed, 32);
                let offset = self.ins().iadd_imm_s(high, -1);
                compare(self, IntCC::UnsignedLessThan, offset, (value::POINTER_END >> 32) - 1)
            }
            Kinds::BOOL => {
                let odd = self.ins().bor_imm_u(boxed, 1);
                compare(self, IntCC::Equal, odd, value::TRUE)
            }
            Kinds::NULL => compare(self, IntCC::Equal, boxed, value::NULL),
            Kinds::UNDEFINED => compare(self, IntCC::Equal, boxed, value::UNDEFINED),
            Kinds::TRUE => compare(self, IntCC::Equal, boxed, value::TRUE),
            _ => compare(self, IntCC::Equal, boxed, value::FALSE),
        }
    }

    pub fn branch_on_kind(&mut self, operand: Operand, kinds: Kinds, yes: ir::Block, no: ir::Block) {
        let (wanted, others) = (operand.ty.kinds & kinds, operand.ty.kinds - kinds);
        if wanted.is_empty() || others.is_empty() {
            return self.jump(if wanted.is_empty() { no } else { yes }, &[]);
        }
        if operand.repr == Repr::Bool {
            let (yes, no) = if wanted.has(Kind::TRUE) { (yes, no) } else { (no, yes) };
            return self.branch(operand.value, yes, no);
        }
        let boxed = self.boxed(operand);
        if wanted.overlaps(Kinds::HEAP) && others.overlaps(Kinds::HEAP) {
            return self.branch_on_heap_kind(Operand { value: boxed, repr: Repr::Boxed, ..operand }, kinds, yes, no);
        }
        let (for_wanted, for_others) = (groups_of(wanted, operand.ty.kinds), groups_of(others, operand.ty.kinds));
        let (groups, hit, miss) =
            if for_wanted.len() <= for_others.len() { (for_wanted, yes, no) } else { (for_others, no, yes) };
        let mut groups = groups.into_iter().peekable();
        while let Some(group) = groups.next() {
            let is_in = self.is_in_group(boxed, operand.ty, group);
            let next = if groups.peek().is_some() { self.block() } else { miss };
            self.branch(is_in, hit, next);
            if groups.peek().is_some() {
                self.switch_to(next);
            }
        }
    }

    /// The case in which the header decides.
    fn branch_on_heap_kind(&mut self, operand: Operand, kinds: Kinds, yes: ir::Block, no: ir::Block) {
        let immediates = operand.known(Kinds::ALL - Kinds::HEAP);
        if !immediates.ty.may_be(kinds) {
            self.continue_if_pointer(operand, no);
        } else {
            let (pointer, immediate) = (self.block(), self.block());
            self.branch_on_kind(operand, Kinds::HEAP, pointer, immediate);
            self.switch_to(immediate);
            self.branch_on_kind(immediates, kinds, yes, no);
            self.switch_to(pointer);
        }
        let class = self.class_word(operand.value);
        let pointers = operand.ty.kinds & Kinds::HEAP;
        let is_single = |kinds: Kinds| kinds.0.is_power_of_two();
        let (tested, hit, miss) =
            if is_single(pointers - kinds) { (pointers - kinds, no, yes) } else { (pointers & kinds, yes, no) };
        let is_tested = match tested {
            Kinds::INSTANCE => self.compare_to(IntCC::UnsignedGreaterThanOrEqual, class, FIRST_CLASS.into()),
            _ if is_single(tested) => self.compare_to(IntCC::Equal, class, tested.0.trailing_zeros().into()),
            Kinds::SEQUENCE => {
                self.is_class_in(class, ClassRange { first: Kind::LIST.0.into(), last: Kind::TUPLE.0.into() })
            }
            _ => {
                // Bit 63 stands for every class of instances.
                let (mask, last) =
                    (self.word(u64::from(tested.0) | u64::from(tested.has(Kind::INSTANCE)) << 63), self.word(63));
                let bit = self.ins().umin(class, last);
                let shifted = self.ins().ushr(mask, bit);
                self.ins().band_imm_u(shifted, 1)
            }
        };
        self.branch(is_tested, hit, miss);
    }

    fn continue_if_pointer(&mut self, operand: Operand, otherwise: ir::Block) {
        if !operand.ty.is(Kinds::HEAP) {
            let pointer = self.block();
            self.branch_on_kind(operand, Kinds::HEAP, pointer, otherwise);
            self.switch_to(pointer);
        }
    }

    fn is_class_in(&mut self, class: ir::Value, range: ClassRange) -> ir::Value {
        if range.first == range.last {
            return self.compare_to(IntCC::Equal, class, range.first.into());
        }
        let offset = self.ins().iadd_imm_s(class, -i64::from(range.first));
        self.compare_to(IntCC::UnsignedLessThanOrEqual, offset, (range.last - range.first).into())
    }

    pub fn branch_on_class(&mut self, operand: Operand, range: ClassRange, yes: ir::Block, no: ir::Block) {
        let boxed = self.boxed(operand);
        self.continue_if_pointer(operand, no);
        let class = self.class_word(boxed);
        let is_in = self.is_class_in(class, range);
        self.branch(is_in, yes, no);
    }

    pub fn branch_on_instance(&mut self, operand: Operand, class: ClassId, yes: ir::Block, no: ir::Block) {
        let program = self.unit.program;
        let (not_built_in, not_static) = (self.block(), if program.has_dynamic_classes { self.block() } else { no });
        self.branch_on_kind(operand, program.classes.represented_kinds(class), yes, not_built_in);
        self.switch_to(not_built_in);
        self.branch_on_class(operand, program.classes.family(class), yes, not_static);
        if program.has_dynamic_classes {
            self.switch_to(not_static);
            let arguments = [self.boxed(operand), self.int_word(program.classes.number(class) as i32)];
            let answer = self.call_stub(Stub::Native(shared::IS_INSTANCE), &arguments);
            let answer = self.unbox(answer, Kinds::BOOL);
            self.branch(answer, yes, no);
        }
    }
}
