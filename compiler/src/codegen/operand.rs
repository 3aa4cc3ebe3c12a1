//! Values in registers: their representations, and the conversions between them.

use braid_abi::value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, types};

use super::emitter::{Emitter, WORD};
use super::unit::Datum;
use crate::hir::{Constant, Kinds};
use crate::mir::{Range, Type};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Repr {
    /// As `braid_abi::value` encodes it. A pointer needs no other form.
    Boxed,
    /// A byte, 0 or 1.
    Bool,
    /// A sign-extended word.
    Int,
    /// A sign-extended word.
    Long,
    Float,
}

impl Repr {
    pub fn of(ty: Type) -> Repr {
        match ty.kinds {
            Kinds::INT => Repr::Int,
            Kinds::LONG => Repr::Long,
            Kinds::FLOAT => Repr::Float,
            Kinds::BOOL | Kinds::TRUE | Kinds::FALSE => Repr::Bool,
            _ => Repr::Boxed,
        }
    }

    pub fn machine_type(self) -> ir::Type {
        match self {
            Repr::Bool => types::I8,
            Repr::Float => types::F64,
            Repr::Boxed | Repr::Int | Repr::Long => WORD,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Operand {
    pub value: ir::Value,
    pub repr: Repr,
    pub ty: Type,
}

impl Operand {
    /// A value in the representation that its type has.
    pub fn typed(value: ir::Value, ty: Type) -> Operand {
        Operand { value, repr: Repr::of(ty), ty }
    }

    pub fn boxed(value: ir::Value) -> Operand {
        Operand { value, repr: Repr::Boxed, ty: Type::default() }
    }

    pub fn flag(value: ir::Value) -> Operand {
        Operand::typed(value, Type::of(Kinds::BOOL))
    }

    pub fn float(value: ir::Value) -> Operand {
        Operand::typed(value, Type::of(Kinds::FLOAT))
    }

    pub fn int(value: ir::Value, range: Range) -> Operand {
        Operand { value, repr: Repr::Int, ty: Type::integers(Kinds::INT, range) }
    }

    pub fn long(value: ir::Value, range: Range) -> Operand {
        Operand { value, repr: Repr::Long, ty: Type::integers(Kinds::LONG, range) }
    }

    /// The same value, where it is known to have one of the kinds.
    pub fn known(self, kinds: Kinds) -> Operand {
        Operand { ty: self.ty.only(kinds), ..self }
    }
}

/// The encoding of a constant that is not on the heap.
pub fn immediate(constant: &Constant) -> Option<u64> {
    Some(match *constant {
        Constant::Null => value::NULL,
        Constant::Undefined => value::UNDEFINED,
        Constant::Bool(flag) => value::boolean(flag),
        Constant::Int(number) => value::int(number),
        Constant::Long(number) => value::long(number),
        Constant::Float(bits) => value::float(f64::from_bits(bits)),
        Constant::String(_) | Constant::Class(_) => return None,
    })
}

impl Emitter<'_> {
    pub fn constant(&mut self, constant: &Constant) -> Operand {
        let value = match *constant {
            Constant::Bool(flag) => self.ins().iconst(types::I8, i64::from(flag)),
            Constant::Int(number) => self.ins().iconst(WORD, i64::from(number)),
            Constant::Long(number) => self.ins().iconst(WORD, number),
            Constant::Float(bits) => self.ins().f64const(f64::from_bits(bits)),
            _ => match immediate(constant) {
                Some(bits) => self.word(bits),
                None => self.datum(&Datum::Constant(constant.clone())),
            },
        };
        Operand::typed(value, Type::of_constant(constant))
    }

    pub fn null(&mut self) -> Operand {
        self.constant(&Constant::Null)
    }

    /// A boxed int.
    pub fn int_word(&mut self, number: i32) -> ir::Value {
        self.word(value::int(number))
    }

    pub fn boxed(&mut self, operand: Operand) -> ir::Value {
        let Operand { value, repr, ty } = operand;
        let natural = ty.range.is_natural();
        match repr {
            Repr::Boxed => value,
            Repr::Int if natural => value,
            Repr::Int => {
                let low = self.ins().ireduce(types::I32, value);
                self.ins().uextend(WORD, low)
            }
            Repr::Long => {
                let payload = if natural { value } else { self.ins().band_imm_u(value, value::LONG_MASK as i64) };
                self.ins().bor_imm_u(payload, value::LONG_TAG as i64)
            }
            Repr::Bool => {
                let bit = self.ins().uextend(WORD, value);
                self.ins().iadd_imm_s(bit, value::FALSE as i64)
            }
            Repr::Float => {
                let bits = self.ins().bitcast(WORD, MemFlagsData::new(), value);
                self.ins().iadd_imm_s(bits, value::FLOAT_OFFSET as i64)
            }
        }
    }

    /// The operand in the representation of `ty`, which it is known to have. Nothing is checked.
    pub fn convert(&mut self, operand: Operand, ty: Type) -> Operand {
        let repr = Repr::of(ty);
        if repr == operand.repr {
            return Operand { ty, ..operand };
        }
        let known = Type { range: ty.range.intersect(operand.ty.range), ..ty };
        let boxed = self.boxed(Operand { ty: known, ..operand });
        let value = match repr {
            Repr::Boxed => boxed,
            Repr::Bool => self.compare_to(IntCC::Equal, boxed, value::TRUE as i64),
            Repr::Int | Repr::Long => self.integer(Operand { value: boxed, repr: Repr::Boxed, ty: known }),
            Repr::Float => {
                let bits = self.ins().iadd_imm_s(boxed, -(value::FLOAT_OFFSET as i64));
                self.ins().bitcast(types::F64, MemFlagsData::new(), bits)
            }
        };
        Operand { value, repr, ty }
    }

    /// The unboxed value of an operand that is known to have one kind.
    pub fn unbox(&mut self, operand: Operand, kinds: Kinds) -> ir::Value {
        let narrowed = operand.ty.only(kinds);
        self.convert(operand, if narrowed.is_never() { Type::of(kinds) } else { narrowed }).value
    }

    /// The number in an operand whose type is ints, longs or both.
    pub fn integer(&mut self, operand: Operand) -> ir::Value {
        if matches!(operand.repr, Repr::Int | Repr::Long) {
            return operand.value;
        }
        let (boxed, ty) = (self.boxed(operand), operand.ty);
        match (ty.may_be(Kinds::INT), ty.may_be(Kinds::LONG), ty.range.is_natural()) {
            (_, false, true) => boxed,
            (_, true, true) => self.ins().band_imm_u(boxed, value::LONG_MASK as i64),
            (_, false, false) => self.sign_extend(boxed, 32),
            (false, true, false) => self.sign_extend(boxed, 48),
            (true, true, false) => {
                let (int, long) = (self.sign_extend(boxed, 32), self.sign_extend(boxed, 48));
                let tag = self.ins().ushr_imm_u(boxed, 32);
                self.ins().select(tag, long, int)
            }
        }
    }

    /// The value, as a double, of an operand whose type is some of ints, longs and floats.
    pub fn as_float(&mut self, operand: Operand) -> ir::Value {
        let whole = operand.known(Kinds::INT | Kinds::LONG);
        if whole.ty.is_never() {
            return self.unbox(operand, Kinds::FLOAT);
        }
        if !operand.ty.may_be(Kinds::FLOAT) {
            let integer = self.integer(whole);
            return self.ins().fcvt_from_sint(types::F64, integer);
        }
        let mut paths = self.paths(Type::of(Kinds::FLOAT));
        let floats_first = operand.ty.is_likely(Kinds::FLOAT);
        let sides = [whole.ty.kinds, Kinds::FLOAT];
        let (first, second) = (sides[usize::from(floats_first)], sides[usize::from(!floats_first)]);
        let narrowed = self.require_kind(&mut paths, operand.known(first | second), first);
        let value = self.as_float(narrowed);
        self.conclude(&mut paths, Operand::float(value), !operand.ty.is_likely(second));
        let value = self.as_float(operand.known(second));
        self.finish_with(paths, Operand::float(value)).value
    }
}
