//! Generators as state machines. A call only stores the arguments in a new object; resuming jumps to the point after
//! the last `Yield`, and reloads the values that are live there. A generator so costs a few words, and no stack.

use std::mem::offset_of;

use braid_abi::layout::{GeneratorObject, Header, generator_state};
use cranelift_codegen::ir::{self, InstBuilder, types};
use rustc_hash::FxHashMap;

use super::emitter::{Emitter, WORD};
use super::memory::Area;
use super::operand::{Operand, Repr};
use super::unit::Target;
use crate::hir::{FunctionId, Kind};
use crate::mir::cfg::Cfg;
use crate::mir::{Body, Op, Type, Value, liveness};

const SLOTS: usize = offset_of!(GeneratorObject, slots);

/// The state of lowering a generator's body.
pub struct Suspension {
    pub generator: ir::Value,
    pub sent: ir::Value,
    /// For the result of each `Yield`: the state that stands for it, where it resumes, and the values that it keeps.
    pub points: FxHashMap<Value, (i32, ir::Block, Vec<Value>)>,
}

impl Emitter<'_> {
    pub fn define_generator_call(&mut self, id: FunctionId, body: &Body, parameters: &[ir::Value]) {
        let kept = liveness::across_yields(body, &Cfg::new(body));
        let slot_count = kept.values().map(Vec::len).fold(parameters.len(), usize::max);
        let generator =
            self.allocate(SLOTS + slot_count * 8, Header { class: Kind::GENERATOR.0.into(), tag: slot_count as u32 });
        let resume = self.function(Target::Resume(id));
        let resume = self.ins().func_addr(WORD, resume);
        self.store(Area::Other, generator, offset_of!(GeneratorObject, resume), resume);
        self.set_generator_state(generator, generator_state::FRESH);
        let zero = self.word(0);
        (0..slot_count).for_each(|slot| self.keep(generator, slot, parameters.get(slot).copied().unwrap_or(zero)));
        self.ins().return_(&[generator]);
    }

    /// Emits the jump to where the generator left off, and goes on at the start of a fresh one.
    pub fn dispatch_resumption(&mut self, body: &Body, cfg: &Cfg, parameters: &[ir::Value]) -> Suspension {
        let generator = parameters[0];
        let mut kept = liveness::across_yields(body, cfg);
        let (start, mut blocks, mut points) = (self.block(), Vec::new(), FxHashMap::default());
        blocks.resize(generator_state::FRESH as usize + 1, start);
        for instruction in body.instructions().filter(|instruction| instruction.op == Op::Yield) {
            let block = self.block();
            points.insert(
                instruction.result,
                (blocks.len() as i32, block, kept.remove(&instruction.result).unwrap_or_default()),
            );
            blocks.push(block);
        }
        let state = self.load(Area::Other, generator, offset_of!(GeneratorObject, state));
        let state = self.ins().ireduce(types::I32, state);
        self.set_generator_state(generator, generator_state::RUNNING);
        match blocks[generator_state::FRESH as usize + 1..] {
            [only] => {
                let is_fresh = self.compare_to(ir::condcodes::IntCC::Equal, state, generator_state::FRESH.into());
                self.branch(is_fresh, start, only);
            }
            _ => self.jump_table(state, &blocks, start),
        }
        self.switch_to(start);
        Suspension { generator, sent: parameters[1], points }
    }

    pub fn set_generator_state(&mut self, generator: ir::Value, state: i32) {
        let state = self.int_word(state);
        self.store(Area::Other, generator, offset_of!(GeneratorObject, state), state);
    }

    /// Stores a value unboxed; the collector scans the slots conservatively.
    pub fn keep(&mut self, generator: ir::Value, slot: usize, value: ir::Value) {
        self.store(Area::Slots, generator, SLOTS + slot * 8, value);
    }

    pub fn restore(&mut self, generator: ir::Value, slot: usize, ty: Type) -> Operand {
        let flags = self.areas.flags(Area::Slots);
        Operand::typed(self.ins().load(Repr::of(ty).machine_type(), flags, generator, (SLOTS + slot * 8) as i32), ty)
    }
}
