//! Expands a resolved call, member or operator into tests of its receiver, with a direct call or a slot after each.

use super::specialise::Specialiser;
use crate::hir::{Constant, Kinds, Operator, Primitive};
use crate::mir::call::bind_arguments;
use crate::mir::infer::{Action, Arm, Instance, InstanceId, Mode, Test};
use crate::mir::types::built_in_kinds;
use crate::mir::{Block, Body, Edge, Instruction, Lookup, Op, Place, Replacements, Terminator, Value};

/// The end of a block that is being rebuilt.
pub struct Cursor<'a> {
    pub body: &'a mut Body,
    pub block: Block,
    pub replacements: &'a mut Replacements,
}

impl Cursor<'_> {
    fn push(&mut self, op: impl Into<Op>, operands: &[Value], place: Place) -> Value {
        self.body.push(self.block, op, operands, place)
    }

    /// Goes on in a new block if the test holds, and to `otherwise` if not.
    fn require(&mut self, test: impl Into<Op>, operands: &[Value], place: Place, otherwise: Block) {
        let (holds, next) = (self.push(test, operands, place), self.body.new_block());
        self.body.blocks[self.block].terminator = Terminator::Branch(holds, [Edge::to(next), Edge::to(otherwise)]);
        self.block = next;
    }

    /// A block in which `result` is what the paths to it pass.
    fn meeting_point(&mut self, result: Value) -> Block {
        let block = self.body.new_block();
        self.body.blocks[block].parameters.push(result);
        block
    }

    /// Ends a path with its result, and starts the next.
    fn conclude(&mut self, end: Block, result: Value, next: Block) {
        self.body.jump(self.block, end, &[result]);
        self.block = next;
    }
}

impl Specialiser<'_> {
    fn call(
        &mut self,
        cursor: &mut Cursor,
        callee: InstanceId,
        hidden: [Value; 2],
        arguments: &[Value],
        place: Place,
    ) -> Value {
        let declaration = &self.inference.program.functions[self.inference.instances[callee].function].declaration;
        let operands = bind_arguments(cursor.body, cursor.block, place, declaration, hidden, arguments);
        cursor.push(Op::Call(self.function_of(callee)), &operands, place)
    }

    pub fn dispatch(&mut self, cursor: &mut Cursor, instruction: Instruction, arms: &[Arm], residual: bool) {
        let Instruction { result, op, operands, place } = instruction;
        let (subject, end) = (operands[0], cursor.meeting_point(result));
        let (undefined, null) = (cursor.body.constant(Constant::Undefined), cursor.body.constant(Constant::Null));
        let rest = cursor.body.new_block();
        for (index, arm) in arms.iter().enumerate() {
            let is_last = index + 1 == arms.len();
            let next = if is_last { rest } else { cursor.body.new_block() };
            match arm.test {
                _ if is_last && !residual => {}
                Test::Kinds(kinds) => cursor.require(Primitive::IsKind(kinds), &[subject], place, next),
                Test::Classes(range) => cursor.require(Op::IsClass(range), &[subject], place, next),
                Test::Closure(closure) => {
                    let function = self.entry_of(self.inference.function_of(closure), Some(closure));
                    cursor.require(Op::IsFunction(function), &[subject], place, next);
                }
                Test::ClassValue(class) => {
                    let class = cursor.body.constant(Constant::Class(class));
                    cursor.require(Primitive::Same, &[subject, class], place, next);
                }
            }
            let outcome = match (arm.action, op, arm.test) {
                (Action::Call(callee), _, Test::Closure(_)) => {
                    self.call(cursor, callee, [subject, operands[1]], &operands[2..], place)
                }
                (Action::Call(callee), _, Test::ClassValue(_)) => {
                    self.call(cursor, callee, [undefined, subject], &operands[2..], place)
                }
                (Action::Call(callee), ..) => self.call(cursor, callee, [undefined, subject], &operands[1..], place),
                (Action::Slot { class, slot, .. }, Op::SetMember(_), _) => {
                    cursor.push(Primitive::SetSlot(class, slot), &operands, place)
                }
                (Action::Slot { class, slot, may_be_unset }, ..) => {
                    let value = cursor.push(Primitive::Slot(class, slot), &[subject], place);
                    if may_be_unset {
                        cursor.require(Primitive::IsKind(Kinds::ALL - Kinds::UNDEFINED), &[value], place, rest);
                    }
                    match op {
                        Op::Invoke(_, passing) => {
                            cursor.push(Op::CallValue(passing), &[&[value, value], &operands[1..]].concat(), place)
                        }
                        _ => value,
                    }
                }
            };
            cursor.conclude(end, if matches!(op, Op::SetMember(_)) { null } else { outcome }, next);
        }
        if residual {
            let left = |lookup: Lookup| Lookup { residual: true, ..lookup };
            let op = match op {
                Op::Invoke(lookup, passing) => Op::Invoke(left(lookup), passing),
                Op::GetMember(lookup) => Op::GetMember(left(lookup)),
                Op::SetMember(lookup) => Op::SetMember(left(lookup)),
                op => op,
            };
            let outcome = cursor.push(op, &operands, place);
            cursor.conclude(end, outcome, end);
        }
        cursor.block = end;
    }

    /// An operator whose function for other operands can be reached. That becomes a call of its own, which can be
    /// inlined, where such operands are usual; otherwise it stays behind the operator's slow path.
    pub fn operate(
        &mut self,
        cursor: &mut Cursor,
        instance: &Instance,
        mut instruction: Instruction,
        operator: Operator,
        other: InstanceId,
    ) {
        let inference = self.inference;
        let model = inference.program.number_model;
        let operands =
            || instruction.operands.iter().map(|&operand| instance.value(operand)).zip(built_in_kinds(model, operator));
        let needs_float =
            matches!(operator, Operator::Arithmetic(operation) if model.leaves_integer_division(operation));
        let is_never_built_in = operands().any(|(operand, kinds)| !operand.ty.may_be(kinds))
            || (needs_float && operands().all(|(operand, _)| !operand.ty.may_be(Kinds::FLOAT)));
        // Arithmetic on null or a bool is a mistake or an oddity, but they are often compared and tested.
        let odd = if matches!(operator, Operator::Arithmetic(_)) {
            Kinds::NULL | Kinds::BOOL | Kinds::UNDEFINED
        } else {
            Kinds::NONE
        };
        let is_often_other = !needs_float
            && !inference.result_of(other).ty.is_never()
            && operands().all(|(operand, kinds)| kinds == Kinds::ALL || !operand.is_anything())
            && operands().any(|(operand, kinds)| operand.ty.is_likely(Kinds::ALL - kinds - odd));
        if inference.mode == Mode::Last || !(is_never_built_in || is_often_other) {
            instruction.op = Op::Operate(operator, Some(self.function_of(other)));
            return cursor.body.blocks[cursor.block].instructions.push(instruction);
        }

        let (end, place) = (cursor.meeting_point(instruction.result), instruction.place);
        if !is_never_built_in {
            let otherwise = cursor.body.new_block();
            for (&value, (_, kinds)) in
                instruction.operands.iter().zip(operands()).filter(|(_, (operand, kinds))| !operand.ty.is(*kinds))
            {
                cursor.require(Primitive::IsKind(kinds), &[value], place, otherwise);
            }
            let built_in = cursor.push(Op::Operate(operator, None), &instruction.operands, place);
            cursor.conclude(end, built_in, otherwise);
        }
        let hidden = [Constant::Undefined, Constant::Null].map(|constant| cursor.body.constant(constant));
        let outcome = self.call(cursor, other, hidden, &instruction.operands, place);
        cursor.conclude(end, outcome, end);
    }
}
