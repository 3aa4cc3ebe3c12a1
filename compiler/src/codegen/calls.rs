//! Direct calls, closures, and the calls and member lookups that are only resolved while the program runs.

use std::mem::offset_of;

use braid_abi::layout::{CachedMethod, ClosureObject, Header, State};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::emitter::{Emitter, WORD};
use super::memory::Area;
use super::operand::{Operand, Repr};
use super::paths::Paths;
use super::stubs::{Convention, Stub};
use super::unit::Target;
use crate::hir::native::shared;
use crate::hir::{FunctionId, Kind, Kinds};
use crate::mir::{Lookup, Passing, Type};

pub const CAPTURES: usize = offset_of!(ClosureObject, captures);

impl Emitter<'_> {
    /// `operands` are those of an `Op::Call`.
    pub fn call_function(&mut self, id: FunctionId, operands: &[Operand]) -> Operand {
        let unit = self.unit;
        let function = &unit.program.functions[id];
        if function.body.is_none() {
            self.trap();
            let never = self.block_if_cold(true);
            self.switch_to(never);
            return self.null();
        }
        let mut operands = operands.iter().copied();
        let mut arguments = Vec::new();
        for &parameter in &unit.parameters[id] {
            // An operator's function may have more parameters than the operator has operands.
            let operand = operands.next().unwrap_or_else(|| self.constant(&crate::hir::Constant::Undefined));
            arguments.extend(parameter.map(|ty| self.convert(operand, ty).value));
        }
        let result = self.call(Target::Function(id), &arguments).expect("a function gives a value");
        Operand::typed(result, function.result)
    }

    pub fn check_stack(&mut self) {
        let (pointer, limit) = (self.ins().get_stack_pointer(WORD), self.load_state(offset_of!(State, stack_limit)));
        let has_room = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, pointer, limit);
        self.ensure(has_room, |emitter| _ = emitter.call_native(shared::STACK_OVERFLOW, &[]));
    }

    fn description(&mut self, function: FunctionId) -> ir::Value {
        let (tables, offset) = (self.address(Target::Tables), self.unit.description_offset(function));
        self.ins().iadd_imm_s(tables, offset as i64)
    }

    pub fn new_closure(&mut self, function: FunctionId, captures: &[Operand]) -> Operand {
        let closure = self.allocate(CAPTURES + captures.len() * 8, Header { class: Kind::CLOSURE.0.into(), tag: 0 });
        let description = self.description(function);
        self.store(Area::Other, closure, offset_of!(ClosureObject, function), description);
        self.store_all(Area::Other, closure, CAPTURES, captures);
        Operand::boxed(closure)
    }

    pub fn branch_on_function(&mut self, operand: Operand, function: FunctionId, yes: ir::Block, no: ir::Block) {
        let (closure, is_closure) = (self.boxed(operand), self.block());
        self.branch_on_kind(operand, Kinds::CLOSURE, is_closure, no);
        self.switch_to(is_closure);
        let (found, wanted) =
            (self.load(Area::Other, closure, offset_of!(ClosureObject, function)), self.description(function));
        let is_same = self.ins().icmp(IntCC::Equal, found, wanted);
        self.branch(is_same, yes, no);
    }

    /// The count and the address of a generic call's arguments. The callee's entry copies them before anything runs,
    /// so one stack slot serves every call, and a list can be passed in place.
    fn pass(&mut self, passing: Passing, arguments: &[Operand]) -> [ir::Value; 2] {
        if passing == Passing::Spread {
            let sequence = self.boxed(arguments[0]);
            return self.contents(sequence);
        }
        let empty = ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, 8, 3);
        let slot = *self.argument_slot.get_or_insert_with(|| self.builder.create_sized_stack_slot(empty));
        let size = &mut self.builder.func.sized_stack_slots[slot].size;
        *size = (*size).max(arguments.len() as u32 * 8);
        let address = self.ins().stack_addr(WORD, slot, 0);
        self.store_all(Area::Items, address, 0, arguments);
        [self.word(arguments.len() as u64), address]
    }

    pub fn call_value(&mut self, passing: Passing, operands: &[Operand]) -> Operand {
        let [count, address] = self.pass(passing, &operands[2..]);
        let arguments = [self.boxed(operands[0]), self.boxed(operands[1]), count, address];
        let mut paths = self.paths(Type::default());
        if operands[0].ty.may_be(Kinds::CLOSURE) && operands[0].repr == Repr::Boxed {
            self.require_kind(&mut paths, operands[0], Kinds::CLOSURE);
            let result = self.call_stub_by(Stub::Enter, Convention::Plain, &arguments);
            self.conclude(&mut paths, result, true);
        }
        self.finish(paths, |emitter, _| emitter.call_native(shared::CALL_VALUE, &arguments))
    }

    /// The member's symbol, and the number of the class that names it.
    fn member_words(&mut self, lookup: Lookup) -> [ir::Value; 2] {
        let from = lookup.member.from.map_or(-1, |class| self.unit.program.classes.number(class) as i32);
        [self.int_word(lookup.member.name.as_u32() as i32), self.int_word(from)]
    }

    pub fn invoke(&mut self, lookup: Lookup, passing: Passing, operands: &[Operand]) -> Operand {
        let (receiver, [name, from]) = (self.boxed(operands[0]), self.member_words(lookup));
        let [count, address] = self.pass(passing, &operands[1..]);
        let mut paths = self.paths(Type::default());
        // Finding a method is a safepoint, across which a list's items could not be passed in place.
        if !self.compact && !lookup.residual && passing == Passing::Each {
            let mut sources = self.paths(Type::default());
            if operands[0].ty.is_likely(Kinds::INSTANCE) {
                let cached = self.cached_method(&mut sources, operands[0], lookup);
                self.conclude(&mut sources, cached, false);
            }
            let method =
                self.finish(sources, |emitter, _| emitter.call_native(shared::FIND_METHOD, &[receiver, name, from]));
            self.require_kind(&mut paths, method, Kinds::ALL - Kinds::UNDEFINED);
            let result = self.call_stub_by(Stub::Enter, Convention::Plain, &[method.value, receiver, count, address]);
            self.conclude(&mut paths, result, true);
        }
        self.finish(paths, |emitter, _| {
            emitter.call_native(shared::INVOKE_MEMBER, &[receiver, name, from, count, address])
        })
    }

    fn cached_method(&mut self, paths: &mut Paths, receiver: Operand, lookup: Lookup) -> Operand {
        let (receiver, symbol) = (self.require_kind(paths, receiver, Kinds::HEAP), lookup.member.name.as_u32());
        let class = self.class_word(receiver.value);
        let place = self.ins().iadd_imm_s(class, i64::from(CachedMethod::first_place(symbol)));
        let place = self.ins().band_imm_u(place, CachedMethod::COUNT as i64 - 1);
        let (state, offset) =
            (self.address(Target::State), self.ins().imul_imm_s(place, size_of::<CachedMethod>() as i64));
        let (entry, methods) = (self.ins().iadd(state, offset), offset_of!(State, methods));
        let found = self.load(Area::Other, entry, methods + offset_of!(CachedMethod, key));
        let wanted = self.ins().iadd_imm_s(class, CachedMethod::first_key(symbol) as i64);
        let is_hit = self.ins().icmp(IntCC::Equal, found, wanted);
        self.require(paths, is_hit);
        Operand::boxed(self.load(Area::Other, entry, methods + offset_of!(CachedMethod, closure)))
    }

    /// `GetMember`, or with a second operand `SetMember`.
    pub fn access_member(&mut self, lookup: Lookup, operands: &[Operand]) -> Operand {
        let mut arguments: Vec<_> = operands.iter().map(|&operand| self.boxed(operand)).collect();
        arguments.extend(self.member_words(lookup));
        if operands.len() == 1 {
            return self.call_native(shared::GET_MEMBER, &arguments);
        }
        self.call_native(shared::SET_MEMBER, &arguments);
        self.null()
    }
}
