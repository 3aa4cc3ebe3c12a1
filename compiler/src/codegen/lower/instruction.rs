//! Lowers one instruction.

use std::mem::offset_of;

use braid_abi::layout::{CellObject, Header, State, generator_state};
use cranelift_codegen::ir;

use super::Lowering;
use crate::codegen::calls::CAPTURES;
use crate::codegen::memory::Area;
use crate::codegen::operand::Operand;
use crate::codegen::paths::Choice;
use crate::codegen::sequences::Sequence;
use crate::codegen::unit::{Target, datum_of};
use crate::hir::{Constant, Kind, Kinds, Operator, Primitive};
use crate::mir::{Instruction, Op, Type};

impl Lowering<'_, '_> {
    pub(super) fn instruction(&mut self, instruction: &Instruction) -> Operand {
        let ty = self.body.type_of(instruction.result);
        if let Op::Operate(operator @ (Operator::Arithmetic(_) | Operator::Compare(_)), other) = instruction.op {
            let (formula, paths) = (self.formula(operator, other, &instruction.operands), self.emitter.paths(ty));
            return self.emitter.formula(&formula, paths);
        }
        if let Some(datum) = datum_of(self.body, instruction) {
            return match instruction.op {
                Op::Primitive(Primitive::NewList) => self.emitter.copy_datum(Kind::LIST, &datum),
                Op::Primitive(_) => self.emitter.copy_datum(Kind::TUPLE, &datum),
                _ => Operand::boxed(self.emitter.datum(&datum)),
            };
        }

        let op = self.cheapest_form(instruction);
        let count = if matches!(op, Op::Refine(_)) { 1 } else { instruction.operands.len() };
        let operands = self.operands(&instruction.operands[..count]);
        let contents = instruction.operands.first().and_then(|&first| self.contents[first]);
        let emitter = &mut *self.emitter;
        match op {
            Op::Operate(Operator::Truth, other) => {
                let mut paths = emitter.paths(ty);
                let flag = if other.is_some() {
                    emitter.require_kind(&mut paths, operands[0], Kinds::BOOL)
                } else {
                    operands[0]
                };
                emitter.conclude(&mut paths, flag, true);
                emitter.finish(paths, |emitter, paths| emitter.operate_slowly(paths, Operator::Truth, other, &operands))
            }
            Op::Operate(operator, other) => {
                let contents = contents.unwrap_or_else(|| Sequence::At(emitter.boxed(operands[0])));
                let ty = if operator == Operator::SetIndex { Type::of(Kinds::NULL) } else { ty };
                emitter.index(operator, other, contents, &operands, ty)
            }
            Op::Contents => {
                self.contents[instruction.result] = Some(Sequence::Read(emitter.contents(operands[0].value)));
                operands[0]
            }
            Op::Primitive(primitive) => emitter.primitive(primitive, &operands, contents, ty),
            Op::Native(native) => {
                let arguments: Vec<_> = operands.iter().map(|&operand| emitter.boxed(operand)).collect();
                emitter.call_native(native, &arguments)
            }
            Op::Call(function) => emitter.call_function(function, &operands),
            Op::CallValue(passing) => emitter.call_value(passing, &operands),
            Op::Invoke(lookup, passing) => emitter.invoke(lookup, passing, &operands),
            Op::GetMember(lookup) | Op::SetMember(lookup) => emitter.access_member(lookup, &operands),
            Op::NewClosure(function) => emitter.new_closure(function, &operands),
            Op::Capture(_, index) => {
                let closure = emitter.boxed(operands[0]);
                emitter.load_boxed(Area::Other, closure, CAPTURES + index as usize * 8, ty)
            }
            Op::NewCell => {
                let cell = emitter.allocate(size_of::<CellObject>(), Header { class: Kind::CELL.0.into(), tag: 0 });
                emitter.store_boxed(Area::Variables, cell, offset_of!(CellObject, value), operands[0]);
                Operand::boxed(cell)
            }
            Op::GetCell | Op::SetCell => {
                let cell = emitter.boxed(operands[0]);
                self.access_variable(cell, offset_of!(CellObject, value), operands.get(1), ty)
            }
            Op::GetGlobal(global) | Op::SetGlobal(global) => {
                let (roots, offset) = (emitter.address(Target::Roots), emitter.unit.global_offset(global));
                self.access_variable(roots, offset, operands.first(), ty)
            }
            Op::Yield => self.suspend(instruction.result, operands[0]),
            Op::FinishGenerator => {
                let generator = emitter.boxed(operands[0]);
                emitter.set_generator_state(generator, generator_state::DONE);
                emitter.null()
            }
            Op::Caught => Operand::boxed(emitter.load_state(offset_of!(State, thrown))),
            Op::IsClass(range) => {
                emitter.flag_of(|emitter, yes, no| emitter.branch_on_class(operands[0], range, yes, no))
            }
            Op::IsFunction(function) => {
                emitter.flag_of(|emitter, yes, no| emitter.branch_on_function(operands[0], function, yes, no))
            }
            Op::Refine(_) => operands[0],
            Op::GetLocal(_) | Op::SetLocal(_) => unreachable!("locals are values by now"),
        }
    }

    /// The runtime has one string for each narrow unit, so a comparison with such a constant compares addresses.
    fn cheapest_form(&self, instruction: &Instruction) -> Op {
        let is_unit = |&value| matches!(self.body.as_constant(value), Some(Constant::String(text)) if matches!(**text, [0..=255]));
        match instruction.op {
            Op::Primitive(Primitive::StringEquals) if instruction.operands.iter().any(is_unit) => {
                Primitive::Same.into()
            }
            op => op,
        }
    }

    fn access_variable(&mut self, base: ir::Value, offset: usize, stored: Option<&Operand>, ty: Type) -> Operand {
        let Some(&stored) = stored else { return self.emitter.load_boxed(Area::Variables, base, offset, ty) };
        self.emitter.store_boxed(Area::Variables, base, offset, stored);
        self.emitter.null()
    }

    pub(super) fn compare(&mut self, comparison: &Instruction, choice: Choice) {
        let Op::Operate(operator, other) = comparison.op else { unreachable!("a comparison is an operator") };
        let formula = self.formula(operator, other, &comparison.operands);
        let paths = self.emitter.paths(Type::of(Kinds::BOOL)).making(choice);
        self.emitter.formula(&formula, paths);
    }

    /// Lowers an instruction that gives a bool as a branch on it.
    pub(super) fn test(&mut self, instruction: &Instruction, [yes, no]: [ir::Block; 2]) {
        self.enter(instruction);
        let values = &instruction.operands;
        match self.cheapest_form(instruction) {
            Op::Operate(Operator::Compare(_), _) => self.compare(instruction, Choice::Blocks([yes, no])),
            Op::Primitive(Primitive::IsKind(kinds)) => {
                let operand = self.operand(values[0]);
                self.emitter.branch_on_kind(operand, kinds, yes, no);
            }
            Op::Primitive(Primitive::IsInstance(class)) => {
                let operand = self.operand(values[0]);
                self.emitter.branch_on_instance(operand, class, yes, no);
            }
            Op::Primitive(Primitive::StringEquals) => {
                let operands = self.operands(values);
                self.emitter.branch_on_equal_strings(&operands, yes, no);
            }
            Op::IsClass(range) => {
                let operand = self.operand(values[0]);
                self.emitter.branch_on_class(operand, range, yes, no);
            }
            Op::IsFunction(function) => {
                let operand = self.operand(values[0]);
                self.emitter.branch_on_function(operand, function, yes, no);
            }
            _ => {
                let result = self.instruction(instruction);
                let flag = self.emitter.unbox(result, Kinds::BOOL);
                self.emitter.branch(flag, yes, no);
            }
        }
    }
}
