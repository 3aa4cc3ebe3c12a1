//! The primitives of the HIR.

use std::mem::offset_of;

use braid_abi::layout::{GeneratorObject, Header, InstanceObject, State, StringObject};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, types};

use super::emitter::{Emitter, WORD};
use super::memory::Area;
use super::operand::{Operand, Repr};
use super::sequences::Sequence;
use super::stubs::Stub;
use super::unit::Target;
use crate::hir::native::shared;
use crate::hir::{Constant, Kind, Kinds, MathFunction, Primitive};
use crate::mir::{Range, Type};

const SLOTS: usize = offset_of!(InstanceObject, slots);

impl Emitter<'_> {
    /// `contents` are those of the first operand, if they have been read, and `ty` is the type of the result.
    pub fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Operand],
        contents: Option<Sequence>,
        ty: Type,
    ) -> Operand {
        let word = |emitter: &mut Self, index: usize| emitter.boxed(operands[index]);
        let sequence = |emitter: &mut Self| contents.unwrap_or_else(|| Sequence::At(word(emitter, 0)));
        let position =
            |emitter: &mut Self, index: usize| emitter.integer(operands[index].known(Kinds::INT | Kinds::LONG));
        match primitive {
            Primitive::IsKind(kinds) => {
                self.flag_of(|emitter, yes, no| emitter.branch_on_kind(operands[0], kinds, yes, no))
            }
            Primitive::IsInstance(class) => {
                self.flag_of(|emitter, yes, no| emitter.branch_on_instance(operands[0], class, yes, no))
            }
            Primitive::StringEquals => {
                self.flag_of(|emitter, yes, no| emitter.branch_on_equal_strings(operands, yes, no))
            }
            Primitive::Assume(_) | Primitive::AssumeInstance(..) | Primitive::Rarely => operands[0],
            Primitive::Same => {
                let are_alike = operands[0].repr == operands[1].repr && operands[0].repr != Repr::Float;
                let [a, b] = [0, 1].map(|index| if are_alike { operands[index].value } else { word(self, index) });
                Operand::flag(self.ins().icmp(IntCC::Equal, a, b))
            }
            Primitive::Not => {
                let flag = self.unbox(operands[0], Kinds::BOOL);
                Operand::flag(self.compare_to(IntCC::Equal, flag, 0))
            }
            Primitive::ToFloat => Operand::float(self.as_float(operands[0].known(Kinds::NUMBER - Kinds::BIG))),
            Primitive::ToInt => self.truncate(operands[0], Range::INT, ty),
            Primitive::ToLong => self.truncate(operands[0], Range::LONG, ty),
            Primitive::Math(function) => self.math(function, operands),
            Primitive::NewList => Operand::boxed(self.new_sequence(Kind::LIST, operands)),
            Primitive::NewTuple => Operand::boxed(self.new_sequence(Kind::TUPLE, operands)),
            Primitive::NewMap => self.call_native(shared::MAP_NEW, &[]),
            Primitive::Length => {
                let sequence = sequence(self);
                Operand::int(self.length(sequence), Range::LENGTH)
            }
            Primitive::Item | Primitive::SetItem => {
                let (sequence, position) = (sequence(self), position(self, 1));
                self.access_item(sequence, position, operands.get(2).copied(), ty)
            }
            Primitive::Push => {
                let list = word(self, 0);
                self.push_item(list, operands[1]);
                self.null()
            }
            Primitive::StringLength => {
                let string = word(self, 0);
                Operand::int(self.load_half(string, offset_of!(StringObject, length)), Range::LENGTH)
            }
            Primitive::StringUnit => {
                let (string, position) = (word(self, 0), position(self, 1));
                self.string_unit(string, position)
            }
            Primitive::UnitString => {
                let unit = position(self, 0);
                self.unit_string(unit, operands[0].ty.range)
            }
            Primitive::New(class) => {
                let header = Header { class: self.unit.program.classes.number(class), tag: 0 };
                let (instance, none) = (self.allocate(SLOTS + operands.len() * 8, header), self.word(0));
                self.store(Area::Other, instance, offset_of!(InstanceObject, extras), none);
                self.store_all(Area::Slots, instance, SLOTS, operands);
                Operand::boxed(instance)
            }
            Primitive::Slot(_, slot) => {
                let instance = word(self, 0);
                self.load_boxed(Area::Slots, instance, SLOTS + slot as usize * 8, ty)
            }
            Primitive::SetSlot(_, slot) => {
                let instance = word(self, 0);
                self.store_boxed(Area::Slots, instance, SLOTS + slot as usize * 8, operands[1]);
                self.null()
            }
            Primitive::Tag => {
                let object = word(self, 0);
                Operand::boxed(self.load_half(object, offset_of!(Header, tag)))
            }
            Primitive::SetTag => {
                let (object, tag, flags) = (word(self, 0), position(self, 1), self.areas.flags(Area::Other));
                self.ins().istore32(flags, tag, object, offset_of!(Header, tag) as i32);
                self.null()
            }
            Primitive::Resume => {
                let (generator, sent) = (word(self, 0), word(self, 1));
                let code = self.load(Area::Other, generator, offset_of!(GeneratorObject, resume));
                Operand::boxed(self.call_indirect(Target::Resume(self.unit.program.main), code, &[generator, sent]))
            }
            Primitive::GeneratorState => {
                let generator = word(self, 0);
                Operand::int(self.load(Area::Other, generator, offset_of!(GeneratorObject, state)), Range::LENGTH)
            }
        }
    }

    /// `ToInt` or `ToLong`, as `limits` says.
    fn truncate(&mut self, number: Operand, limits: Range, ty: Type) -> Operand {
        let make = if limits == Range::INT { Operand::int } else { Operand::long };
        let mut paths = self.paths(ty);
        let number = number.known(Kinds::NUMBER - Kinds::BIG);
        for kinds in [Kinds::INT | Kinds::LONG, Kinds::FLOAT] {
            if !number.ty.may_be(kinds) || !paths.is_open() {
                continue;
            }
            let number = self.require_kind(&mut paths, number, kinds);
            let (value, range) = if kinds == Kinds::FLOAT {
                let float = self.unbox(number, kinds);
                let (size, limit) = (self.ins().fabs(float), self.ins().f64const(1e18));
                let is_finite = self.ins().fcmp(FloatCC::LessThan, size, limit);
                self.require(&mut paths, is_finite);
                (self.ins().fcvt_to_sint_sat(WORD, float), Range::ALL)
            } else {
                (self.integer(number), number.ty.range)
            };
            let range = self.require_range(&mut paths, value, range, limits);
            self.conclude(&mut paths, make(value, range), true);
        }
        self.finish(paths, |emitter, _| emitter.constant(&Constant::Undefined))
    }

    fn math(&mut self, function: MathFunction, operands: &[Operand]) -> Operand {
        let floats: Vec<_> =
            operands.iter().map(|&operand| self.as_float(operand.known(Kinds::NUMBER - Kinds::BIG))).collect();
        Operand::float(match function {
            MathFunction::Sqrt => self.ins().sqrt(floats[0]),
            MathFunction::Abs => self.ins().fabs(floats[0]),
            MathFunction::Floor => self.ins().floor(floats[0]),
            MathFunction::Ceil => self.ins().ceil(floats[0]),
            MathFunction::Trunc => self.ins().trunc(floats[0]),
            MathFunction::RoundToEven => self.ins().nearest(floats[0]),
            _ => self.call_unguarded(Target::Math(function), &floats).expect("a math function gives a value"),
        })
    }

    fn string_unit(&mut self, string: ir::Value, position: ir::Value) -> Operand {
        let units = Type::integers(Kinds::INT, Range::new(0, u16::MAX.into()));
        let (mut paths, flags) = (self.paths(units), self.areas.flags(Area::Other));
        let start = self.load(Area::Other, string, offset_of!(StringObject, units));
        let address = self.ins().iadd(start, position);
        let wide = self.load_half(string, offset_of!(StringObject, wide));
        let is_narrow = self.compare_to(IntCC::Equal, wide, 0);
        self.require(&mut paths, is_narrow);
        let unit = self.ins().uload8(WORD, flags, address, 0);
        self.conclude(&mut paths, Operand::typed(unit, units), true);
        self.finish(paths, |emitter, _| {
            let address = emitter.ins().iadd(address, position);
            let unit = emitter.ins().load(types::I16, flags, address, 0);
            Operand::typed(emitter.ins().uextend(WORD, unit), units)
        })
    }

    fn unit_string(&mut self, unit: ir::Value, range: Range) -> Operand {
        let mut paths = self.paths(Type::of(Kinds::STRING));
        self.require_range(&mut paths, unit, range, Range::new(i64::MIN, u8::MAX.into()));
        let (state, offset) = (self.address(Target::State), self.ins().ishl_imm_u(unit, 3));
        let base = self.ins().iadd(state, offset);
        let string = self.load(Area::Other, base, offset_of!(State, unit_strings));
        self.conclude(&mut paths, Operand::boxed(string), true);
        self.finish(paths, |emitter, _| emitter.call_stub(Stub::Native(shared::UNIT_STRING), &[unit]))
    }

    pub fn branch_on_equal_strings(&mut self, operands: &[Operand], yes: ir::Block, no: ir::Block) {
        let strings = [0, 1].map(|index| self.boxed(operands[index]));
        let differ = self.ins().icmp(IntCC::NotEqual, strings[0], strings[1]);
        self.continue_if(differ, yes);
        let lengths = strings.map(|string| self.load_half(string, offset_of!(StringObject, length)));
        let are_as_long = self.ins().icmp(IntCC::Equal, lengths[0], lengths[1]);
        self.continue_if(are_as_long, no);
        let are_equal = self.call_native(shared::STRING_EQUALS, &strings);
        let are_equal = self.unbox(are_equal, Kinds::BOOL);
        self.branch(are_equal, yes, no);
    }
}
