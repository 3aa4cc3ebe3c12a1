//! Rebuilds the program from what inference found: one function for each instance that is still called, without its
//! unreachable code, with constants for the values that have only one, and with calls resolved.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::dispatch::Cursor;
use super::tidy;
use crate::hir::{Constant, FunctionId, Kind, Kinds, Operator, Primitive};
use crate::mir::cfg::Frequency;
use crate::mir::heat;
use crate::mir::infer::{self, Inference, Instance, InstanceId, Mode, Object, Plan};
use crate::mir::{Body, Function, Instruction, Op, Program, Range, Replacements, Terminator, Type};

/// What a function of the new program is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    Instance(InstanceId),
    /// A function that is named by a class or a closure, but never called that way.
    Uncalled(FunctionId, Option<Object>),
}

pub struct Specialiser<'a> {
    pub inference: &'a Inference<'a>,
    origins: PrimaryMap<FunctionId, Origin>,
    ids: FxHashMap<Origin, FunctionId>,
}

pub fn specialise(program: &mut Program, mode: Mode) {
    let inference = infer::infer(program, mode);
    let mut specialiser = Specialiser { inference: &inference, origins: PrimaryMap::new(), ids: FxHashMap::default() };
    let main = specialiser.entry_of(program.main, None);
    let hooks = program.hooks.map(|hook| Some(specialiser.entry_of(hook?, None)));
    let resolve_index = program.resolve_index.map(|function| match inference.find_generic(function, None) {
        Some(instance) => specialiser.function_of(instance),
        None => specialiser.entry_of(function, None),
    });
    let world = &inference.heap.world;
    let mut classes = program.classes.clone();
    classes.retain_members(|class| world.live_classes[class] || !program.classes.represented_kinds(class).is_empty());
    classes.functions_mut().for_each(|function| *function = specialiser.entry_of(*function, None));

    let mut functions = PrimaryMap::new();
    while let Some(&origin) = specialiser.origins.get(functions.next_key()) {
        functions.push(specialiser.function(origin));
    }
    program.has_dynamic_classes = world.has_dynamic_classes;
    (program.main, program.hooks, program.resolve_index) = (main, hooks, resolve_index);
    (program.classes, program.functions) = (classes, functions);
    heat::estimate_frequencies(program);
}

impl<'a> Specialiser<'a> {
    fn id(&mut self, origin: Origin) -> FunctionId {
        *self.ids.entry(origin).or_insert_with(|| self.origins.push(origin))
    }

    pub fn function_of(&mut self, instance: InstanceId) -> FunctionId {
        self.id(Origin::Instance(instance))
    }

    /// The function that a closure, a class's table or a hook refers to.
    pub fn entry_of(&mut self, function: FunctionId, closure: Option<Object>) -> FunctionId {
        let entered = self
            .inference
            .find_generic(function, closure)
            .filter(|&instance| self.inference.instances[instance].is_entered);
        let has_captures = self.inference.program.functions[function].declaration.capture_count > 0;
        let closure = closure.filter(|_| has_captures && self.inference.mode == Mode::First);
        self.id(entered.map_or(Origin::Uncalled(function, closure), Origin::Instance))
    }

    fn function(&mut self, origin: Origin) -> Function {
        let (inference, program) = (self.inference, self.inference.program);
        let id = match origin {
            Origin::Instance(id) => id,
            Origin::Uncalled(function, _) => {
                let declaration = program.functions[function].declaration.clone();
                return Function {
                    declaration,
                    body: None,
                    is_entered: false,
                    result: Type::NEVER,
                    frequency: Frequency::Cold,
                };
            }
        };
        let instance = &inference.instances[id];
        let source = &program.functions[instance.function];
        Function {
            declaration: source.declaration.clone(),
            body: source.body.clone().map(|body| self.rewrite(id, body)),
            is_entered: instance.is_entered,
            result: inference.result_of(id).ty,
            frequency: source.frequency,
        }
    }

    fn rewrite(&mut self, id: InstanceId, mut body: Body) -> Body {
        let instance = &self.inference.instances[id];
        let mut replacements = Replacements::default();
        for value in body.values.keys() {
            if let Some(constant) = instance.value(value).ty.as_constant().filter(|_| body.is_computed(value)) {
                replacements.insert(value, body.constant(constant));
            } else {
                body.types[value] = instance.value(value).ty;
                body.sites[value] = self.inference.sites(instance.value(value));
            }
        }
        for block in body.blocks.keys() {
            let reached = instance.reached_count(block);
            let data = &mut body.blocks[block];
            let (instructions, terminator) =
                (std::mem::take(&mut data.instructions), std::mem::take(&mut data.terminator));
            let terminator = if reached > instructions.len() { terminator } else { Terminator::Unreachable };
            let mut cursor = Cursor { body: &mut body, block, replacements: &mut replacements };
            instructions
                .into_iter()
                .take(reached)
                .for_each(|instruction| self.instruction(&mut cursor, id, instruction));
            let block = cursor.block;
            body.blocks[block].terminator = terminator;
        }
        body.substitute(&mut replacements);
        tidy(&mut body);
        body
    }

    fn instruction(&mut self, cursor: &mut Cursor, id: InstanceId, mut instruction: Instruction) {
        let inference = self.inference;
        let instance = &inference.instances[id];
        let plan = instance.plans.get(&instruction.result);
        let operand = |index: usize| instance.value(instruction.operands[index]);
        instruction.op = match (instruction.op, plan) {
            (_, Some(Plan::Dispatch { arms, residual })) => return self.dispatch(cursor, instruction, arms, *residual),
            (Op::Operate(operator, _), Some(&Plan::Call(other))) => {
                return self.operate(cursor, instance, instruction, operator, other);
            }
            (Op::Operate(operator, _), _) => Op::Operate(operator, None),
            (Op::Call(_), Some(&Plan::Call(callee))) => Op::Call(self.function_of(callee)),
            (Op::NewClosure(function), _) => Op::NewClosure(
                self.entry_of(function, inference.heap.find(Kind::CLOSURE, inference.closure_identity(id, function))),
            ),
            (Op::Capture(function, index), _) => Op::Capture(
                self.entry_of(function, inference.objects(operand(0), Kinds::CLOSURE).first().copied()),
                index,
            ),
            (Op::IsFunction(function), _) => Op::IsFunction(self.entry_of(function, None)),
            (Op::Refine(crate::mir::Fact::Function(function, holds)), _) if inference.mode == Mode::Last => {
                Op::Refine(crate::mir::Fact::Function(self.entry_of(function, None), holds))
            }
            (op, _) => op,
        };
        if let Some(instruction) = self.simplified(cursor, instance, instruction) {
            cursor.body.blocks[cursor.block].instructions.push(instruction);
        }
    }

    /// A cheaper form of the instruction that its types allow, or `None` if it is not needed.
    fn simplified(
        &self,
        cursor: &mut Cursor,
        instance: &Instance,
        mut instruction: Instruction,
    ) -> Option<Instruction> {
        let result = instance.value(instruction.result);
        let Some(first) = instruction.operands.first().map(|&operand| instance.value(operand)) else {
            return Some(instruction);
        };
        let last = instance.value(instruction.operands[instruction.operands.len() - 1]);
        let is_identity = match instruction.op {
            Op::Refine(_) => self.inference.mode != Mode::Last || result.ty == first.ty,
            Op::Primitive(Primitive::Assume(_) | Primitive::AssumeInstance(..) | Primitive::Rarely) => result == first,
            Op::Operate(Operator::Truth, None) => true,
            Op::Primitive(Primitive::IsKind(kinds)) => first.ty.is(Kinds::BOOL) && kinds & Kinds::BOOL == Kinds::TRUE,
            Op::Primitive(Primitive::ToFloat) => first.ty.is(Kinds::FLOAT),
            Op::Primitive(Primitive::ToInt) => first.ty.is(Kinds::INT),
            Op::Primitive(Primitive::ToLong) => first.ty.is(Kinds::LONG),
            _ => false,
        };
        if is_identity && !result.ty.is_never() {
            if result.ty.as_constant().is_none() {
                cursor.replacements.insert(instruction.result, instruction.operands[0]);
            }
            return None;
        }
        match instruction.op {
            Op::Refine(_) if result.ty.is_never() => return None,
            Op::Refine(_) => instruction.operands.truncate(1),
            Op::Native(native)
                if result.ty.as_constant().is_some() && self.inference.closure_fact(native, &[first]).is_some() =>
            {
                return None;
            }
            Op::Primitive(Primitive::IsKind(kinds))
                if first.ty.is(Kinds::BOOL) && kinds & Kinds::BOOL == Kinds::FALSE =>
            {
                instruction.op = Primitive::Not.into();
            }
            Op::Primitive(Primitive::Same) => {
                let single = |ty: Type| {
                    matches!(ty.as_constant(), Some(Constant::Null | Constant::Undefined | Constant::Bool(_)))
                };
                if let Some(side) = [first, last].iter().position(|operand| single(operand.ty)) {
                    instruction.op = Primitive::IsKind([first, last][side].ty.kinds).into();
                    instruction.operands.remove(side);
                }
            }
            Op::Operate(Operator::GetIndex, None) => {
                let shortest = self.inference.lengths(first).range.min;
                if last.ty.is(Kinds::INT | Kinds::LONG) && last.ty.range.is_within(Range::new(0, shortest - 1)) {
                    instruction.op = Primitive::Item.into();
                }
            }
            // A division by anything but zero has no effect besides its result.
            Op::Operate(Operator::Arithmetic(_), None)
                if result.ty.as_constant().is_some() && !last.ty.range.contains(0) =>
            {
                return None;
            }
            _ => {}
        }
        Some(instruction)
    }
}
