//! Lists and tuples: making, indexing and growing them.

use std::mem::offset_of;

use braid_abi::layout::{Header, ListObject, TupleObject};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::emitter::Emitter;
use super::memory::Area;
use super::operand::{Operand, Repr};
use super::paths::Paths;
use super::stubs::Stub;
use super::unit::Datum;
use crate::hir::native::shared;
use crate::hir::{Constant, FunctionId, Kind, Kinds, Operator};
use crate::mir::{Range, Type};

const LENGTH: usize = offset_of!(ListObject, length);
const ITEMS: usize = offset_of!(ListObject, items);
const _: () = assert!(LENGTH == offset_of!(TupleObject, length) && ITEMS == offset_of!(TupleObject, items));

/// The room that an empty list starts with, since it is about to be filled.
const EMPTY_CAPACITY: usize = 4;

/// A list or tuple that is about to be accessed.
#[derive(Clone, Copy)]
pub enum Sequence {
    At(ir::Value),
    /// Its length and the address of its items, which are known not to have changed.
    Read([ir::Value; 2]),
}

impl Emitter<'_> {
    pub fn new_sequence(&mut self, kind: Kind, items: &[Operand]) -> ir::Value {
        let (start, capacity) = match kind {
            Kind::LIST => (offset_of!(ListObject, inline), if items.is_empty() { EMPTY_CAPACITY } else { items.len() }),
            _ => (offset_of!(TupleObject, inline), items.len()),
        };
        let sequence = self.allocate(start + capacity * 8, Header { class: kind.0.into(), tag: 0 });
        let (length, inline) = (self.word(items.len() as u64), self.ins().iadd_imm_s(sequence, start as i64));
        self.store(Area::Shape, sequence, LENGTH, length);
        self.store(Area::Shape, sequence, ITEMS, inline);
        if kind == Kind::LIST {
            let capacity = self.word(capacity as u64);
            self.store(Area::Shape, sequence, offset_of!(ListObject, capacity), capacity);
        }
        self.store_all(Area::Items, sequence, start, items);
        sequence
    }

    /// A new list or tuple of the `count` values at `items`.
    pub fn copy_sequence(&mut self, kind: Kind, [count, items]: [ir::Value; 2]) -> Operand {
        self.call_native(if kind == Kind::LIST { shared::LIST_FROM } else { shared::TUPLE_FROM }, &[count, items])
    }

    pub fn copy_datum(&mut self, kind: Kind, datum: &Datum) -> Operand {
        let tuple = self.datum(datum);
        let contents = self.contents(tuple);
        self.copy_sequence(kind, contents)
    }

    /// The length of a list or tuple, and the address of its items.
    pub fn contents(&mut self, sequence: ir::Value) -> [ir::Value; 2] {
        [LENGTH, ITEMS].map(|offset| self.load(Area::Shape, sequence, offset))
    }

    pub fn length(&mut self, sequence: Sequence) -> ir::Value {
        match sequence {
            Sequence::At(object) => self.load(Area::Shape, object, LENGTH),
            Sequence::Read([length, _]) => length,
        }
    }

    pub fn item_address(&mut self, sequence: Sequence, position: ir::Value) -> ir::Value {
        let items = match sequence {
            Sequence::At(object) => self.load(Area::Shape, object, ITEMS),
            Sequence::Read([_, items]) => items,
        };
        let offset = self.ins().ishl_imm_u(position, 3);
        self.ins().iadd(items, offset)
    }

    /// Reads the item at a position that is in bounds, or with `stored`, writes it.
    pub fn access_item(
        &mut self,
        sequence: Sequence,
        position: ir::Value,
        stored: Option<Operand>,
        ty: Type,
    ) -> Operand {
        let address = self.item_address(sequence, position);
        let Some(stored) = stored else { return self.load_boxed(Area::Items, address, 0, ty) };
        self.store_boxed(Area::Items, address, 0, stored);
        self.null()
    }

    pub fn push_item(&mut self, list: ir::Value, item: Operand) {
        let length = self.length(Sequence::At(list));
        let capacity = self.load(Area::Shape, list, offset_of!(ListObject, capacity));
        let has_room = self.ins().icmp(IntCC::NotEqual, length, capacity);
        self.unless(has_room, |emitter| _ = emitter.call_stub(Stub::Native(shared::LIST_GROW), &[list]));
        self.access_item(Sequence::At(list), length, Some(item), Type::NEVER);
        let longer = self.ins().iadd_imm_s(length, 1);
        self.store(Area::Shape, list, LENGTH, longer);
    }

    /// `GetIndex` or `SetIndex`. `contents` is the first operand, for when it turns out to be a sequence.
    pub fn index(
        &mut self,
        operator: Operator,
        other: Option<FunctionId>,
        contents: Sequence,
        operands: &[Operand],
        ty: Type,
    ) -> Operand {
        let mut paths = self.paths(ty);
        let kinds = if operator == Operator::SetIndex { Kinds::LIST } else { Kinds::SEQUENCE };
        let (sequence, index) = (operands[0], operands[1]);
        if !self.compact && sequence.ty.may_be(kinds) {
            // Further paths would repeat the test of the receiver.
            let attempts = if sequence.ty.is(kinds) { 3 } else { 1 };
            let usual = [Kinds::INT, Kinds::LONG, Kinds::FLOAT].into_iter().filter(|&kind| index.ty.is_likely(kind));
            for kind in usual.take(if index.ty.is(Kinds::NUMBER) { attempts } else { 1 }) {
                self.require_kind(&mut paths, sequence, kinds);
                let item = self.access_in_bounds(&mut paths, contents, operands, kind);
                self.conclude(&mut paths, item, true);
            }
        }
        self.finish(paths, |emitter, paths| emitter.operate_slowly(paths, operator, other, operands))
    }

    /// The path for an index of one kind.
    fn access_in_bounds(
        &mut self,
        paths: &mut Paths,
        sequence: Sequence,
        operands: &[Operand],
        kind: Kinds,
    ) -> Operand {
        let index = operands[1];
        let position = match kind {
            // Whatever is not an int is above every length, and so is a negative one.
            Kinds::INT if matches!(index.repr, Repr::Boxed | Repr::Int) => index.value,
            Kinds::FLOAT => {
                let index = self.require_kind(paths, index, kind);
                let float = self.unbox(index, kind);
                self.require_whole(paths, float).value
            }
            _ => {
                let index = self.require_kind(paths, index, kind);
                self.integer(index)
            }
        };
        let length = self.length(sequence);
        let in_bounds = self.ins().icmp(IntCC::UnsignedLessThan, position, length);
        self.require(paths, in_bounds);
        self.access_item(sequence, position, operands.get(2).copied(), paths.ty)
    }

    /// `GetIndex` or `SetIndex` of a sequence and any number.
    pub fn index_completely(&mut self, operands: &[Operand]) -> Operand {
        let program = self.unit.program;
        let (mut paths, sequence) = (self.paths(Type::default()), Sequence::At(operands[0].value));
        for kind in [Kinds::INT, Kinds::LONG, Kinds::FLOAT]
            .into_iter()
            .filter(|kind| kind.overlaps(program.number_model.kinds() | Kinds::INT))
        {
            let item = self.access_in_bounds(&mut paths, sequence, operands, kind);
            self.conclude(&mut paths, item, false);
        }
        self.finish(paths, |emitter, _| {
            let resolve = program.resolve_index.expect("a language that indexes has a function for other indexes");
            let length = emitter.length(sequence);
            let arguments = [
                emitter.constant(&Constant::Undefined),
                emitter.null(),
                operands[1],
                Operand::int(length, Range::LENGTH),
            ];
            let position = emitter.call_function(resolve, &arguments);
            let position = emitter.integer(position.known(Kinds::INT | Kinds::LONG));
            emitter.access_item(sequence, position, operands.get(2).copied(), Type::default())
        })
    }
}
