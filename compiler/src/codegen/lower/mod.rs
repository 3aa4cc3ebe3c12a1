//! Lowers the blocks of one body, in reverse postorder.

mod fusion;
mod instruction;
mod pairs;
mod select;
mod terminator;

use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::Variable;

use super::emitter::Emitter;
use super::generator::Suspension;
use super::operand::{Operand, Repr};
use super::sequences::Sequence;
use crate::hir::{FunctionId, Primitive};
use crate::mir::cfg::{Cfg, Frequency};
use crate::mir::{Block, Body, Definition, Edge, Instruction, Location, Op, Region, Terminator, Type, Value};

/// Where the lowering finds a computed value.
#[derive(Clone, Copy, Default)]
enum Home<'a> {
    #[default]
    Unset,
    Register(Operand),
    /// It lives across a `Yield`, so it is defined again at each resumption.
    Variable(Variable),
    /// It is computed as part of the formula that uses it.
    Fused(&'a Instruction),
}

pub struct Lowering<'a, 'e> {
    emitter: &'a mut Emitter<'e>,
    body: &'a Body,
    result: Type,
    uses: SecondaryMap<Value, u32>,
    homes: SecondaryMap<Value, Home<'a>>,
    /// What each `Op::Contents` has read.
    contents: SecondaryMap<Value, Option<Sequence>>,
    blocks: SecondaryMap<Block, Option<ir::Block>>,
    /// The block that the throws of each region land in, and the edge from there to its handler.
    landings: SecondaryMap<Region, Option<(ir::Block, &'a Edge)>>,
    suspension: Option<Suspension>,
    prefers_first_edge: bool,
}

/// Defines a function, or the `Target::Resume` of a generator.
pub fn define(emitter: &mut Emitter, id: FunctionId, body: &Body, parameters: &[ir::Value]) {
    let unit = emitter.unit;
    let function = &unit.program.functions[id];
    let cfg = Cfg::new(body);
    let mut lowering = Lowering {
        emitter,
        body,
        result: function.result,
        uses: body.use_counts(),
        homes: SecondaryMap::with_capacity(body.values.len()),
        contents: SecondaryMap::new(),
        blocks: SecondaryMap::with_capacity(body.blocks.len()),
        landings: SecondaryMap::new(),
        suspension: None,
        prefers_first_edge: false,
    };

    lowering.locate(function.declaration.location);
    if body.instructions().any(|instruction| instruction.op.may_run_script() && instruction.op != Op::Yield) {
        lowering.emitter.check_stack();
    }
    if function.declaration.is_generator {
        lowering.start_generator(&cfg, parameters);
    }
    let used = body.parameters().iter().zip(&unit.parameters[id]).filter_map(|(&value, &ty)| Some((value, ty?)));
    for (index, (value, ty)) in used.enumerate() {
        let operand = match &lowering.suspension {
            Some(suspension) => lowering.emitter.restore(suspension.generator, index, ty),
            None => Operand::typed(parameters[index], ty),
        };
        lowering.define(value, operand);
    }

    let (frequencies, heads) = (cfg.frequencies(body), cfg.loop_heads(body));
    let is_cold = lowering.cold_blocks(&cfg, &frequencies);
    for &block in &cfg.order[1..] {
        let lowered = lowering.emitter.block_if_cold(is_cold[block]);
        for &parameter in &body.blocks[block].parameters {
            lowering.emitter.builder.append_block_param(lowered, Repr::of(body.type_of(parameter)).machine_type());
        }
        lowering.blocks[block] = Some(lowered);
    }
    for &block in &cfg.order {
        lowering.emitter.cold = is_cold[block];
        lowering.emitter.compact = !unit.optimise || frequencies[block].within(function.frequency) != Frequency::InLoop;
        // Of a branch's two ways, the one that stays in the loop should follow it directly.
        let stays = |edge: &Edge| {
            heads[block]
                .first()
                .is_some_and(|head| heads[edge.block].contains(head) || cfg.position(edge.block) == *head)
        };
        lowering.prefers_first_edge =
            matches!(&body.blocks[block].terminator, Terminator::Branch(_, [yes, no]) if stays(yes) && !stays(no));
        lowering.block(block);
    }
    lowering.fill_landings();
}

impl<'a> Lowering<'a, '_> {
    fn start_generator(&mut self, cfg: &Cfg, parameters: &[ir::Value]) {
        let suspension = self.emitter.dispatch_resumption(self.body, cfg, parameters);
        let mut kept: Vec<Value> = suspension.points.values().flat_map(|point| point.2.iter().copied()).collect();
        kept.sort_unstable();
        kept.dedup();
        for value in kept {
            let ty = Repr::of(self.body.type_of(value)).machine_type();
            self.homes[value] = Home::Variable(self.emitter.builder.declare_var(ty));
        }
        self.suspension = Some(suspension);
    }

    /// The blocks that end in a throw or say that they are rare, or that are only reached by throws and by values of
    /// unlikely kinds.
    fn cold_blocks(&self, cfg: &Cfg, frequencies: &SecondaryMap<Block, Frequency>) -> SecondaryMap<Block, bool> {
        let mut is_cold = SecondaryMap::with_default(true);
        is_cold[Body::ENTRY] = false;
        for &block in &cfg.order {
            let is_rare = self.body.blocks[block].instructions.iter().any(|each| each.op == Primitive::Rarely.into());
            is_cold[block] |= (is_rare || frequencies[block] == Frequency::Cold) && block != Body::ENTRY;
            if !is_cold[block] {
                self.body.likely_edges(block).iter().for_each(|edge| is_cold[edge.block] = false);
            }
        }
        is_cold
    }

    fn locate(&mut self, location: Location) {
        self.emitter.builder.set_srcloc(ir::SourceLoc::new(location.as_u32()));
    }

    fn block(&mut self, block: Block) {
        let data = &self.body.blocks[block];
        if let Some(lowered) = self.blocks[block] {
            self.emitter.switch_to(lowered);
            for (index, &parameter) in data.parameters.iter().enumerate() {
                let value = self.emitter.builder.block_params(lowered)[index];
                self.define(parameter, Operand::typed(value, self.body.type_of(parameter)));
            }
        }
        if !self.emitter.compact && !self.emitter.cold {
            self.pair_rounds(block);
        }
        self.fuse_formulas(data);
        // A test that only a branch uses jumps from each of its paths, and never makes a bool.
        let (instructions, test) = match (data.instructions.split_last(), &data.terminator) {
            (Some((last, others)), Terminator::Branch(condition, _))
                if last.result == *condition && self.uses[*condition] == 1 =>
            {
                (others, Some(last))
            }
            _ => (&data.instructions[..], None),
        };
        for instruction in instructions {
            if !matches!(self.homes[instruction.result], Home::Fused(_)) {
                self.enter(instruction);
                let result = self.instruction(instruction);
                self.define(instruction.result, result);
            }
        }
        self.terminator(&data.terminator, test);
    }

    /// Makes what is emitted next belong to the instruction.
    fn enter(&mut self, instruction: &Instruction) {
        self.locate(instruction.place.location);
        self.emitter.landing =
            instruction.place.region.and_then(|region| self.landings[region]).map(|landing| landing.0);
    }

    fn define(&mut self, value: Value, operand: Operand) {
        if self.uses[value] == 0 {
            return;
        }
        let operand = self.emitter.convert(operand, self.body.type_of(value));
        match self.homes[value] {
            Home::Variable(variable) => self.emitter.builder.def_var(variable, operand.value),
            _ => self.homes[value] = Home::Register(operand),
        }
    }

    fn operand(&mut self, value: Value) -> Operand {
        match (&self.body.values[value], self.homes[value]) {
            (Definition::Constant(constant), _) => self.emitter.constant(constant),
            (Definition::Poison, _) => Operand::boxed(self.emitter.word(0)),
            (_, Home::Register(operand)) => operand,
            (_, Home::Variable(variable)) => {
                Operand::typed(self.emitter.builder.use_var(variable), self.body.type_of(value))
            }
            _ => unreachable!("a definition dominates its uses"),
        }
    }

    fn operands(&mut self, values: &[Value]) -> Vec<Operand> {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    fn suspend(&mut self, point: Value, yielded: Operand) -> Operand {
        let suspension = self.suspension.as_mut().expect("only a generator yields");
        let (generator, sent) = (suspension.generator, suspension.sent);
        let (state, resumed, kept) = suspension.points.remove(&point).expect("every yield has a point");
        for (slot, &value) in kept.iter().enumerate() {
            let operand = self.operand(value);
            self.emitter.keep(generator, slot, operand.value);
        }
        self.leave_generator(generator, state, yielded);
        self.emitter.switch_to(resumed);
        for (slot, &value) in kept.iter().enumerate() {
            let operand = self.emitter.restore(generator, slot, self.body.type_of(value));
            self.define(value, operand);
        }
        Operand::boxed(sent)
    }

    fn leave_generator(&mut self, generator: ir::Value, state: i32, result: Operand) {
        self.emitter.set_generator_state(generator, state);
        let result = self.emitter.boxed(result);
        self.emitter.ins().return_(&[result]);
    }

    fn fill_landings(&mut self) {
        for (landing, handler) in std::mem::take(&mut self.landings).values().flatten() {
            self.emitter.switch_to(*landing);
            self.follow(handler);
        }
    }
}
