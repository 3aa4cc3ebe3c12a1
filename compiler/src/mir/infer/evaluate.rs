//! The transfer functions: what each instruction gives, for what is known of its operands.

use smallvec::SmallVec;

use super::calls::Arguments;
use super::heap::Part;
use super::instance::Site;
use super::{Abstract, Identity, Inference, Mode, Object, Plan};
use crate::hir::{
    Arithmetic, ClassId, Comparison, Constant, FunctionId, Kind, Kinds, MathFunction, Operator, Primitive,
};
use crate::mir::types::built_in_kinds;
use crate::mir::{ClassRange, Edge, Fact, Instruction, Op, Range, Terminator, Type, Usage, Value};

/// A longer tuple has one place for all its items.
const MAX_FIXED_LENGTH: usize = 16;
/// How many allocation sites of one library class are told apart.
const MAX_SITES_OF_CLASS: usize = 24;

impl Inference<'_> {
    /// Evaluates the current node.
    pub(super) fn evaluate(&mut self) {
        let (program, Site { instance: id, node }) = (self.program, self.site);
        let instance = &self.instances[id];
        let (Some(shape), Some(body)) = (&instance.shape, &program.functions[instance.function].body) else { return };
        let block = shape.blocks[node as usize];
        let data = &body.blocks[block];
        let Some(instruction) = data.instructions.get((node - shape.first_nodes[block]) as usize) else {
            return self.terminator(&data.terminator, instance.is_likely[block]);
        };
        let operands: SmallVec<[Abstract; 4]> =
            instruction.operands.iter().map(|&value| instance.value(value)).collect();
        let (result, plan) = self.instruction(instruction, &operands);
        let plans = &mut self.instances[id].plans;
        match plan {
            Some(plan) => drop(plans.insert(instruction.result, plan)),
            None => drop(plans.remove(&instruction.result)),
        }
        if !result.ty.is_never() {
            self.assign(id, instruction.result, result, false);
            self.reach(Site { instance: id, node: node + 1 });
        }
    }

    fn terminator(&mut self, terminator: &Terminator, is_likely: bool) {
        let id = self.site.instance;
        let operand = terminator.operand().map_or(Abstract::NEVER, |value| self.instances[id].value(value));
        match terminator {
            Terminator::Return(_) => self.give(operand.likely_if(is_likely)),
            Terminator::Branch(_, edges) => {
                for (edge, kinds) in edges.iter().zip([Kinds::TRUE, Kinds::ALL - Kinds::TRUE]) {
                    if operand.ty.may_be(kinds) {
                        self.follow(edge, is_likely && operand.ty.is_likely(kinds));
                    }
                }
            }
            Terminator::JumpTable { first, edges, .. } => {
                let is_possible = |index: usize| {
                    index == edges.len() - 1
                        || operand.ty.may_be(Kinds::FLOAT)
                        || operand.ty.range.contains(first + index as i64)
                };
                (0..edges.len())
                    .filter(|&index| is_possible(index))
                    .for_each(|index| self.follow(&edges[index], is_likely));
            }
            _ => terminator.edges().iter().for_each(|edge| self.follow(edge, is_likely)),
        }
    }

    /// Returns or yields a value.
    fn give(&mut self, value: Abstract) {
        let instance = &self.instances[self.site.instance];
        let mut place = instance.result;
        if self.program.functions[instance.function].declaration.is_generator {
            let generator = self.generator_of(self.site.instance);
            place = self.heap.objects[generator].places[0];
        }
        self.write(place, value);
    }

    fn follow(&mut self, edge: &Edge, is_likely: bool) {
        let (program, id) = (self.program, self.site.instance);
        let instance = &self.instances[id];
        let (Some(shape), Some(body)) = (&instance.shape, &program.functions[instance.function].body) else { return };
        let node = shape.first_nodes[edge.block];
        // Every cycle passes an edge that leads back.
        let closes_cycle = node <= self.site.node;
        for (&parameter, &argument) in body.blocks[edge.block].parameters.iter().zip(&edge.arguments) {
            self.assign(id, parameter, self.instances[id].value(argument).likely_if(is_likely), closes_cycle);
        }
        if is_likely && !std::mem::replace(&mut self.instances[id].is_likely[edge.block], true) {
            self.schedule(Site { instance: id, node: node + body.blocks[edge.block].instructions.len() as u32 });
        }
        self.reach(Site { instance: id, node });
    }

    fn instruction(&mut self, instruction: &Instruction, operands: &[Abstract]) -> (Abstract, Option<Plan>) {
        let null = Abstract::of(Kinds::NULL);
        let result = match instruction.op {
            Op::Operate(operator, other) => {
                let (mut result, plan) = self.operate(operator, other, operands);
                let [first, last] = [0, operands.len() - 1].map(|index| instruction.operands[index]);
                match operator {
                    Operator::Arithmetic(Arithmetic::Add) if !self.is_accumulated(instruction.result) => {
                        let either = operands[0].ty.union(operands[1].ty);
                        result.ty.likely = result.ty.likely - ((Kinds::LONG | Kinds::FLOAT) - either.likely);
                    }
                    _ if plan.is_some() => {}
                    Operator::Arithmetic(Arithmetic::Multiply) if first == last => {
                        result.ty = result.ty.natural(self.program.number_model)
                    }
                    Operator::Compare(Comparison::Less) if self.is_zero(last) && !operands[0].ty.may_be_negative() => {
                        result = self.only(result, Kinds::FALSE);
                    }
                    _ => {}
                }
                return (result, plan);
            }
            Op::Call(function) => {
                let callee = self.call_directly(function, operands);
                return (self.read(self.instances[callee].result), Some(Plan::Call(callee)));
            }
            Op::CallValue(passing) => {
                let arguments = self.arguments(passing, &operands[2..]);
                return self.call_value(operands[0], operands[1], arguments, self.mode != Mode::Last);
            }
            Op::Invoke(lookup, passing) => {
                let arguments = self.arguments(passing, &operands[1..]);
                return self.use_member(lookup, Usage::Invoke, operands[0], arguments);
            }
            Op::GetMember(lookup) => return self.use_member(lookup, Usage::Get, operands[0], Arguments::Each(&[])),
            Op::SetMember(lookup) => {
                return self.use_member(lookup, Usage::Set, operands[0], Arguments::Each(&operands[1..]));
            }
            Op::Primitive(primitive) => self.primitive(primitive, operands),
            Op::Native(native) => self.closure_fact(native, operands).unwrap_or_else(|| self.native(native, operands)),
            Op::NewClosure(function) => {
                let closure = self.closure_made_by(self.site.instance, function);
                self.initialise(closure, operands)
            }
            Op::Capture(function, index) => {
                let closure = self.closure_captured_by(operands[0], function);
                self.read(self.heap.objects[closure].places[index as usize])
            }
            Op::NewCell => self.filled(Kind::CELL, operands),
            Op::GetCell => self.load(operands[0], Kinds::CELL, Part::Items, Range::ALL),
            Op::SetCell => {
                self.store(operands[0], Kinds::CELL, Part::Items, operands[1]);
                null
            }
            Op::GetGlobal(global) => self.read(self.heap.globals[global]),
            Op::SetGlobal(global) => {
                self.write(self.heap.globals[global], operands[0]);
                null
            }
            Op::Yield => {
                self.give(operands[0]);
                self.anything()
            }
            Op::Caught => self.anything(),
            Op::IsClass(range) => self.test(operands[0], |holds| Fact::Class(range, holds)),
            Op::IsFunction(function) => self.test(operands[0], |holds| Fact::Function(function, holds)),
            Op::Refine(Fact::Order(comparison, holds)) => {
                let other = self.comparand(instruction.operands[1], operands[1].ty);
                Abstract { ty: operands[0].ty.satisfying(comparison, holds, other), ..operands[0] }
            }
            Op::Refine(fact) => self.refine(operands[0], fact),
            Op::Contents => operands[0],
            Op::FinishGenerator | Op::GetLocal(_) | Op::SetLocal(_) => null,
        };
        (result, None)
    }

    fn operate(
        &mut self,
        operator: Operator,
        other: Option<FunctionId>,
        operands: &[Abstract],
    ) -> (Abstract, Option<Plan>) {
        let model = self.program.number_model;
        let domains = built_in_kinds(model, operator);
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let built_in = match operator {
            _ if !operands.iter().zip(domains).all(|(operand, kinds)| operand.ty.may_be(kinds)) => Abstract::NEVER,
            Operator::Arithmetic(operation) => Type::arithmetic(model, operation, first.ty, last.ty).into(),
            Operator::Compare(comparison) => Type::compare(comparison, first.ty, last.ty).into(),
            Operator::Truth => first.ty.only(Kinds::BOOL).into(),
            Operator::GetIndex => {
                self.resolve_index(last);
                self.item_at(first, last)
            }
            Operator::SetIndex => {
                self.resolve_index(operands[1]);
                self.store(first, Kinds::LIST, Part::Items, last);
                Abstract::of(Kinds::NULL)
            }
        };

        let Some(other) = other else { return (built_in, None) };
        let mut arguments: SmallVec<[Abstract; 3]> = operands.into();
        let unusual: SmallVec<[usize; 3]> =
            (0..operands.len()).filter(|&index| !operands[index].ty.is(domains[index])).collect();
        let divides_integers = matches!(operator, Operator::Arithmetic(operation) if model.leaves_integer_division(operation))
            && operands.iter().all(|operand| operand.ty.may_be(Kinds::INTEGER));
        match (&unusual[..], divides_integers) {
            ([], false) => return (built_in, None),
            ([], true) => arguments.iter_mut().for_each(|argument| argument.ty = argument.ty.only(Kinds::INTEGER)),
            (&[index], false) => arguments[index] = self.only(operands[index], Kinds::ALL - domains[index]),
            _ => {}
        }
        let callee = self.call(other, None, Abstract::of(Kinds::NULL), &arguments);
        let result = self.read(self.instances[callee].result);
        (self.join(built_in, result), Some(Plan::Call(callee)))
    }

    /// Only a sum that is kept, and so may be added to again and again, is expected to overflow.
    fn is_accumulated(&self, sum: Value) -> bool {
        self.instances[self.site.instance].shape.as_ref().is_some_and(|shape| shape.is_kept[sum])
    }

    fn is_zero(&self, value: Value) -> bool {
        let body = self.program.functions[self.instances[self.site.instance].function].body.as_ref();
        matches!(
            body.and_then(|body| body.as_constant(value)),
            Some(Constant::Int(0) | Constant::Long(0) | Constant::Float(0))
        )
    }

    /// The type of the other side of a comparison, in which `0.0` is as good as `0`.
    fn comparand(&self, value: Value, ty: Type) -> Type {
        if self.is_zero(value) { Type::of_constant(&Constant::Int(0)) } else { ty }
    }

    /// Calls the language's function for an index that may be out of bounds.
    fn resolve_index(&mut self, index: Abstract) {
        if let Some(function) = self.program.resolve_index {
            let arguments = [index.ty.only(Kinds::NUMBER).into(), Type::integers(Kinds::INT, Range::LENGTH).into()];
            let instance = self.generic(function, None);
            let operands = self.bind(function, None, Abstract::of(Kinds::NULL), Arguments::Each(&arguments));
            self.pass(instance, &operands);
        }
    }

    fn item_at(&mut self, sequence: Abstract, index: Abstract) -> Abstract {
        self.load(
            sequence,
            Kinds::SEQUENCE,
            Part::Items,
            if index.ty.is(Kinds::INTEGER) { index.ty.range } else { Range::ALL },
        )
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Abstract]) -> Abstract {
        let int = |range: Range| Abstract::from(Type::integers(Kinds::INT, range));
        let first = operands.first().copied().unwrap_or(Abstract::NEVER);
        match primitive {
            Primitive::IsKind(kinds) => {
                let outcome = |kinds: Kinds, answer: Kinds| {
                    Type::of(if first.ty.may_be(kinds) { answer } else { Kinds::NONE })
                        .likely_if(first.ty.is_likely(kinds))
                };
                outcome(kinds, Kinds::TRUE).union(outcome(Kinds::ALL - kinds, Kinds::FALSE)).into()
            }
            Primitive::IsInstance(class) => self.test(first, |holds| Fact::Instance(class, holds)),
            Primitive::Assume(kinds) => self.only(first, kinds),
            Primitive::AssumeInstance(class, kinds) => {
                let (instances, others) = (self.refine(first, Fact::Instance(class, true)), self.only(first, kinds));
                self.join(instances, others)
            }
            Primitive::Rarely => first.likely_if(false),
            Primitive::Same => self.same(first, operands[1]).into(),
            Primitive::Not => Type::boolean(!first.ty.is(Kinds::TRUE), first.ty.may_be(Kinds::TRUE)).into(),
            Primitive::ToFloat => Type::float(first.ty.may_be_negative()).into(),
            Primitive::Math(function) => {
                Type::float(!matches!(function, MathFunction::Sqrt | MathFunction::Abs | MathFunction::Exp)).into()
            }
            Primitive::ToInt => truncated(first.ty, Kinds::INT, Range::INT).into(),
            Primitive::ToLong => truncated(first.ty, Kinds::LONG, Range::LONG).into(),
            Primitive::NewList => self.filled(Kind::LIST, operands),
            Primitive::NewTuple => self.tuple(operands),
            Primitive::NewMap => self.new_container(Kind::MAP),
            Primitive::Length => self.lengths(first).into(),
            Primitive::Item => self.item_at(first, operands[1]),
            Primitive::SetItem | Primitive::Push => {
                self.store(first, Kinds::LIST, Part::Items, operands[operands.len() - 1]);
                Abstract::of(Kinds::NULL)
            }
            Primitive::StringLength | Primitive::GeneratorState => int(Range::LENGTH),
            Primitive::StringUnit => int(Range::new(0, u16::MAX.into())),
            Primitive::UnitString => Abstract::of(Kinds::STRING),
            Primitive::StringEquals => Abstract::of(Kinds::BOOL),
            Primitive::New(class) => {
                let instance = self.new_instance(class);
                self.initialise(instance, operands)
            }
            Primitive::Slot(class, slot) | Primitive::SetSlot(class, slot) => {
                let family = self.program.classes.family(class);
                let mut instances = self.instances_in(first);
                instances.retain(|instance| self.is_in(*instance, family));
                let stored = operands.get(1).copied();
                let result = self.access_slot(&instances, slot, stored);
                if !self.may_be_dynamic(first) {
                    return result;
                }
                stored.into_iter().for_each(|stored| self.expose(stored));
                let anything = self.anything();
                self.join(result, anything)
            }
            Primitive::Tag => int(Range::INT),
            Primitive::SetTag => Abstract::of(Kinds::NULL),
            Primitive::Resume => {
                self.expose(operands[1]);
                self.load(first, Kinds::GENERATOR, Part::Items, Range::ALL)
            }
        }
    }

    fn same(&mut self, a: Abstract, b: Abstract) -> Type {
        let class = |value: Abstract| match self.objects(value, Kinds::CLASS)[..] {
            [only] if value.ty.is(Kinds::CLASS) && value.unknown.is_empty() => match self.heap.objects[only].identity {
                Identity::Class(class) => class,
                _ => None,
            },
            _ => None,
        };
        let known =
            a.ty.as_constant()
                .zip(b.ty.as_constant())
                .map(|(a, b)| a == b)
                .or(class(a).zip(class(b)).map(|(a, b)| a == b));
        let common = a.ty.only(b.ty.kinds).within(b.ty.range);
        known.map_or(Type::boolean(!common.is_never(), true), |same| Type::boolean(same, !same))
    }

    pub(super) fn filled(&mut self, kind: Kind, items: &[Abstract]) -> Abstract {
        let container = self.new_container(kind);
        let item = items.iter().fold(Abstract::NEVER, |all, &item| self.join(all, item));
        self.store(container, kind.set(), Part::Items, item);
        container
    }

    pub(super) fn tuple(&mut self, items: &[Abstract]) -> Abstract {
        if items.len() > MAX_FIXED_LENGTH {
            return self.filled(Kind::TUPLE, items);
        }
        let tuple = self.heap.object(Kind::TUPLE, Identity::Fixed(self.site, items.len()), items.len());
        self.initialise(tuple, items)
    }

    /// Writes one value to each of the object's places, and gives the object.
    fn initialise(&mut self, object: Object, values: &[Abstract]) -> Abstract {
        values
            .iter()
            .enumerate()
            .for_each(|(index, &value)| self.write(self.heap.objects[object].places[index], value));
        self.pointing_to([object])
    }

    /// A library's class, such as a set or an iterator, serves unrelated uses, so its instances are told apart by site.
    fn new_instance(&mut self, class: ClassId) -> Object {
        let program = self.program;
        let mut functions = program.classes.member_functions(class);
        let is_library =
            functions.next().is_some_and(|(_, function)| program.functions[function].declaration.is_library);
        let own = Identity::Instance(class, Some(self.site));
        let is_own = self.heap.find(Kind::INSTANCE, own).is_some() || {
            self.heap.sites_of_class[class] += 1;
            is_library && !self.heap.world.reflects && self.heap.sites_of_class[class] <= MAX_SITES_OF_CLASS
        };
        self.mark_live(class);
        self.heap.object(
            Kind::INSTANCE,
            if is_own { own } else { Identity::Instance(class, None) },
            program.classes[class].slot_count as usize,
        )
    }

    /// Reads the slot of each instance, or writes `stored` to it.
    pub(super) fn access_slot(&mut self, instances: &[Object], slot: u32, stored: Option<Abstract>) -> Abstract {
        let mut result = Abstract::of(if stored.is_some() { Kinds::NULL } else { Kinds::NONE });
        for &instance in instances {
            let place = self.heap.objects[instance].places[slot as usize];
            if let Some(stored) = stored {
                self.write(place, stored);
            } else {
                let content = self.read(place);
                result = self.join(result, content);
            }
        }
        result
    }

    fn is_in(&self, instance: Object, classes: ClassRange) -> bool {
        classes.contains(self.program.classes.number(self.heap.class_of(instance)))
    }

    fn test(&mut self, value: Abstract, fact: impl Fn(bool) -> Fact) -> Abstract {
        let [yes, no] = [true, false].map(|holds| !self.refine(value, fact(holds)).ty.is_never());
        Type::boolean(yes, no).into()
    }

    /// The part of the value that the fact is true of.
    fn refine(&mut self, value: Abstract, fact: Fact) -> Abstract {
        let classes = &self.program.classes;
        match fact {
            Fact::Kind(kinds) => self.only(value, kinds),
            Fact::Class(range, true) => {
                let mut instances = self.instances_in(value);
                instances.retain(|instance| self.is_in(*instance, range));
                self.pointing_to(instances)
            }
            Fact::Class(range, false) => {
                self.retain(value, Kinds::INSTANCE, |this, instance| !this.is_in(instance, range))
            }
            Fact::Instance(class, true) => {
                let dynamic = if self.may_be_dynamic(value) { Kinds::INSTANCE } else { Kinds::NONE };
                let others = self.only(value, classes.represented_kinds(class) | dynamic);
                let instances = self.refine(value, Fact::Class(classes.family(class), true));
                self.join(instances, others)
            }
            Fact::Instance(class, false) => {
                let value = self.only(value, Kinds::ALL - classes.represented_kinds(class));
                self.refine(value, Fact::Class(classes.family(class), false))
            }
            Fact::Function(function, holds) => {
                let value = if holds { self.only(value, Kinds::CLOSURE) } else { value };
                self.retain(value, Kinds::CLOSURE, |this, closure| (this.function_of(closure) == function) == holds)
            }
            Fact::Order(..) => value,
        }
    }
}

/// The type of `ToInt` or `ToLong`.
fn truncated(number: Type, kinds: Kinds, limits: Range) -> Type {
    let range = if number.may_be(Kinds::FLOAT) { Range::ALL } else { number.range };
    let fitting = Type::integers(kinds, range);
    if range.is_within(limits) { fitting } else { fitting.union(Type::of(Kinds::UNDEFINED).unlikely()) }
}
