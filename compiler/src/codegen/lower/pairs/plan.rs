//! Finds the loops whose rounds can be done in pairs, and the form of each of their values.

use rustc_hash::FxHashMap;

use crate::hir::{Arithmetic, Comparison, Constant, Kinds, MathFunction, NumberModel, Operator, Primitive};
use crate::mir::types::is_exact;
use crate::mir::{Block, BlockData, Body, Edge, Instruction, Op, Range, Terminator, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// An integer for each round, which a float holds exactly; and what it grows by in a round, if that is constant.
    Whole(Range, Option<i64>),
    /// A float for each round, in one vector.
    Floats,
    /// A float that depends on the round before.
    Carried,
}

impl Form {
    fn step(self) -> Option<i64> {
        if let Form::Whole(_, step) = self { step } else { None }
    }
}

/// A loop of one block that counts up by one, and only reads floats and computes with them.
pub struct Plan<'a> {
    pub counter: Value,
    pub comparison: Comparison,
    pub limit: Value,
    pub round: &'a BlockData,
    pub back_edge: &'a Edge,
    forms: FxHashMap<Value, Form>,
}

impl<'a> Plan<'a> {
    /// `has_contents` tells the sequences whose length and items have been read before the loop.
    pub fn new(
        body: &'a Body,
        header: Block,
        model: NumberModel,
        has_contents: impl Fn(Value) -> bool,
    ) -> Option<Self> {
        let BlockData { parameters, instructions, terminator } = &body.blocks[header];
        let ([test], Terminator::Branch(condition, [stay, _])) = (&instructions[..], terminator) else { return None };
        let round = &body.blocks[stay.block];
        let Terminator::Jump(back_edge) = &round.terminator else { return None };
        let Op::Operate(Operator::Compare(comparison @ (Comparison::Less | Comparison::LessOrEqual)), None) = test.op
        else {
            return None;
        };
        let (counter, limit) = (test.operands[0], test.operands[1]);
        let position = parameters.iter().position(|&parameter| parameter == counter)?;
        let is_loop = test.result == *condition && back_edge.block == header && round.parameters.is_empty();
        if !is_loop || parameters.contains(&limit) || !steps_by_one(body, round, counter, back_edge.arguments[position])
        {
            return None;
        }

        let mut plan = Plan { counter, comparison, limit, round, back_edge, forms: FxHashMap::default() };
        let (Form::Whole(counted, _), Form::Whole(..)) = (plan.form(body, counter)?, plan.form(body, limit)?) else {
            return None;
        };
        plan.forms.insert(counter, Form::Whole(counted, Some(1)));
        for &parameter in parameters.iter().filter(|&&parameter| parameter != counter) {
            plan.forms.insert(parameter, (body.type_of(parameter).kinds == Kinds::FLOAT).then_some(Form::Carried)?);
        }
        for instruction in &round.instructions {
            let form = plan.form_of_result(body, instruction, model, &has_contents)?;
            plan.forms.insert(instruction.result, form);
        }
        // The other operations are cheap enough that a sum's latency sets the pace.
        let is_slow = |instruction: &Instruction| {
            let is_division = matches!(instruction.op, Op::Operate(Operator::Arithmetic(Arithmetic::Divide), _));
            (is_division || instruction.op == Primitive::Math(MathFunction::Sqrt).into())
                && plan.forms[&instruction.result] == Form::Floats
        };
        round.instructions.iter().any(is_slow).then_some(plan)
    }

    /// A value from before the loop has the form of its type.
    pub fn form(&self, body: &Body, value: Value) -> Option<Form> {
        let ty = body.type_of(value);
        self.forms.get(&value).copied().or(match ty.kinds {
            Kinds::INT | Kinds::LONG => Some(Form::Whole(ty.range, Some(0))),
            Kinds::FLOAT => Some(Form::Floats),
            _ => None,
        })
    }

    fn form_of_result(
        &self,
        body: &Body,
        Instruction { op, operands, result, .. }: &Instruction,
        model: NumberModel,
        has_contents: impl Fn(Value) -> bool,
    ) -> Option<Form> {
        use Arithmetic::{Add, Divide, Multiply, Subtract};
        let (first, last) = (*operands.first()?, self.form(body, *operands.last()?)?);
        let ty = body.type_of(*result);
        if matches!(op, Op::Operate(Operator::GetIndex, None) | Op::Primitive(Primitive::Item)) {
            let is_plain = has_contents(first) && last.step() == Some(1) && ty.kinds == Kinds::FLOAT;
            return is_plain.then_some(Form::Floats);
        }
        let first = self.form(body, first)?;
        let float = if first == Form::Carried || last == Form::Carried { Form::Carried } else { Form::Floats };
        match (*op, first, last) {
            (Op::Refine(_), Form::Whole(range, step), _) if ty.is(Kinds::INTEGER) => {
                Some(Form::Whole(range.intersect(ty.range), step))
            }
            (Op::Refine(_), ..) => Some(first),
            (Op::Operate(Operator::Arithmetic(Divide), None), ..) if model == NumberModel::Real => Some(float),
            (Op::Operate(Operator::Arithmetic(operation), None), Form::Whole(left, _), Form::Whole(right, _)) => {
                let step = first.step().zip(last.step()).and_then(|steps| match (operation, steps) {
                    (Add, (a, b)) => Some(a + b),
                    (Subtract, (a, b)) => Some(a - b),
                    _ => (steps == (0, 0)).then_some(0),
                });
                let range = left.apply(operation, right);
                let wraps = model == NumberModel::Wrapping && !range.is_within(Range::LONG);
                (is_exact(operation, left, right) && !wraps).then_some(Form::Whole(range, step))
            }
            (Op::Operate(Operator::Arithmetic(Add | Subtract | Multiply | Divide), None), ..) => Some(float),
            (Op::Primitive(Primitive::ToFloat | Primitive::Math(MathFunction::Sqrt | MathFunction::Abs)), ..) => {
                Some(float)
            }
            _ => None,
        }
    }
}

/// Whether `next` is the counter, under any name, plus one.
fn steps_by_one(body: &Body, round: &BlockData, counter: Value, next: Value) -> bool {
    let definition = |value: Value| round.instructions.iter().find(|instruction| instruction.result == value);
    let is_counter = |value: Value| {
        let renamed = |&name: &Value| definition(name).filter(|at| at.op.is_annotation()).map(|at| at.operands[0]);
        std::iter::successors(Some(value), renamed).any(|name| name == counter)
    };
    definition(next).is_some_and(|Instruction { op, operands, .. }| {
        *op == Op::Operate(Operator::Arithmetic(Arithmetic::Add), None)
            && is_counter(operands[0])
            && matches!(body.as_constant(operands[1]), Some(Constant::Int(1) | Constant::Long(1)))
    })
}
