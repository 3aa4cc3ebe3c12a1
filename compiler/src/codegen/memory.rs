//! Loads, stores and allocation, by the layouts of `braid_abi::layout`.

use std::mem::offset_of;

use braid_abi::layout::{FreeRun, Header, MAX_INLINE_SIZE, State};
use braid_abi::value::FLOAT_OFFSET;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, types};

use super::emitter::{Emitter, WORD};
use super::operand::Operand;
use super::stubs::{Convention, Stub};
use super::unit::{Datum, Target};
use crate::hir::Kinds;
use crate::hir::native::shared;
use crate::mir::Type;

/// Parts of memory that never overlap, so that a store to one does not make Cranelift reload from another.
#[derive(Clone, Copy)]
pub enum Area {
    /// Headers, strings, captures and the runtime's state.
    Other,
    /// The length, capacity and item pointer of a list or tuple.
    Shape,
    Items,
    Slots,
    /// Cells and globals.
    Variables,
}

pub struct Areas([MemFlagsData; 5]);

impl Areas {
    pub fn new(function: &mut ir::Function) -> Areas {
        let mut user_id = 0;
        Areas(["other", "shape", "items", "slots", "variables"].map(|name| {
            user_id += 1;
            let region = function.dfg.alias_regions.insert(ir::AliasRegionData { user_id, description: name.into() });
            MemFlagsData::trusted().with_alias_region(Some(region))
        }))
    }

    pub fn flags(&self, area: Area) -> MemFlagsData {
        self.0[area as usize]
    }
}

impl Emitter<'_> {
    pub fn load(&mut self, area: Area, base: ir::Value, offset: usize) -> ir::Value {
        let flags = self.areas.flags(area);
        self.ins().load(WORD, flags, base, offset as i32)
    }

    /// Loads 32 bits into a word.
    pub fn load_half(&mut self, base: ir::Value, offset: usize) -> ir::Value {
        let flags = self.areas.flags(Area::Other);
        self.ins().uload32(flags, base, offset as i32)
    }

    pub fn store(&mut self, area: Area, base: ir::Value, offset: usize, value: ir::Value) {
        let flags = self.areas.flags(area);
        self.ins().store(flags, value, base, offset as i32);
    }

    /// Loads a boxed value of type `ty`.
    pub fn load_boxed(&mut self, area: Area, base: ir::Value, offset: usize, ty: Type) -> Operand {
        if ty.kinds != Kinds::FLOAT {
            return Operand::boxed(self.load(area, base, offset));
        }
        let flags = self.areas.flags(area);
        let boxed = self.ins().load(types::F64, flags, base, offset as i32);
        // A vector saves a move from an integer register, of which a processor does few per cycle. Stores gain nothing.
        let twice = self.ins().splat(types::F64X2, boxed);
        let floats = self.unbox_floats(twice);
        Operand::typed(self.ins().extractlane(floats, 0), ty)
    }

    pub fn store_boxed(&mut self, area: Area, base: ir::Value, offset: usize, operand: Operand) {
        let boxed = self.boxed(operand);
        self.store(area, base, offset, boxed);
    }

    /// Loads two neighbouring items that are floats, as a vector.
    pub fn load_two_floats(&mut self, address: ir::Value) -> ir::Value {
        let unaligned =
            MemFlagsData::new().with_notrap().with_alias_region(self.areas.flags(Area::Items).alias_region());
        let boxed = self.ins().load(types::F64X2, unaligned, address, 0);
        self.unbox_floats(boxed)
    }

    fn unbox_floats(&mut self, boxed: ir::Value) -> ir::Value {
        let lanes = MemFlagsData::new().with_endianness(ir::Endianness::Little);
        let bits = self.ins().bitcast(types::I64X2, lanes, boxed);
        let offsets = self.vector_constant(types::I64X2, [FLOAT_OFFSET.wrapping_neg(); 2]);
        let bits = self.ins().iadd(bits, offsets);
        self.ins().bitcast(types::F64X2, lanes, bits)
    }

    pub fn store_all(&mut self, area: Area, base: ir::Value, offset: usize, operands: &[Operand]) {
        operands
            .iter()
            .enumerate()
            .for_each(|(index, &operand)| self.store_boxed(area, base, offset + index * 8, operand));
    }

    pub fn load_state(&mut self, offset: usize) -> ir::Value {
        let state = self.address(Target::State);
        self.load(Area::Other, state, offset)
    }

    pub fn datum(&mut self, datum: &Datum) -> ir::Value {
        let roots = self.address(Target::Roots);
        self.load(Area::Other, roots, self.unit.datum_offset(self.unit.datum_index(datum)))
    }

    /// `Header::class`.
    pub fn class_word(&mut self, object: ir::Value) -> ir::Value {
        self.load_half(object, offset_of!(Header, class))
    }

    /// A new object of `size` bytes, with only its header set. The rest must be set before anything else is called.
    pub fn allocate(&mut self, size: usize, header: Header) -> ir::Value {
        let mut paths = self.paths(Type::default());
        if size <= MAX_INLINE_SIZE && !self.compact {
            let (state, run) = (self.address(Target::State), offset_of!(State, free) + size / 8 * size_of::<FreeRun>());
            let next = self.load(Area::Other, state, run + offset_of!(FreeRun, next));
            let end = self.load(Area::Other, state, run + offset_of!(FreeRun, end));
            let has_room = self.ins().icmp(IntCC::NotEqual, next, end);
            self.require(&mut paths, has_room);
            let after = self.ins().iadd_imm_s(next, size as i64);
            self.store(Area::Other, state, run + offset_of!(FreeRun, next), after);
            self.conclude(&mut paths, Operand::boxed(next), true);
        }
        // Running out of memory ends the program, so there is nothing to catch.
        let landing = self.landing.take();
        let object = self.finish(paths, |emitter, paths| {
            let size = emitter.word(size as u64);
            emitter.call_stub_by(Stub::Native(shared::ALLOCATE), Convention::after(paths), &[size])
        });
        self.landing = landing;
        let header = self.word(u64::from(header.class) | u64::from(header.tag) << 32);
        self.store(Area::Other, object.value, 0, header);
        object.value
    }
}
