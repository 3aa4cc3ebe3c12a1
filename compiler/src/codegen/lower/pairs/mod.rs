//! Does two rounds of a loop over floats at once, in vector registers, where a division or a square root sets its pace.
//!
//! What one round carries to the next is still computed in order, so no result changes. A pair has no effects: when
//! there is no second round, or an index is out of bounds, the ordinary round that follows it runs instead.

mod plan;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, types};
use rustc_hash::FxHashMap;

use self::plan::{Form, Plan};
use super::Lowering;
use crate::hir::{Arithmetic, Comparison, Kinds, MathFunction, Operator, Primitive};
use crate::mir::{Block, Instruction, Op, Value};

/// A value in both rounds. Integers are computed exactly as floats too, and Cranelift drops the form that is not used.
#[derive(Clone, Copy)]
struct Pair {
    floats: ir::Value,
    /// For an integer, its value in the first round.
    whole: Option<ir::Value>,
}

struct Pairing<'l, 'a, 'e> {
    lowering: &'l mut Lowering<'a, 'e>,
    pairs: FxHashMap<Value, Pair>,
    /// Where the ordinary round starts.
    single: ir::Block,
}

impl Lowering<'_, '_> {
    /// At the start of `header`, tries a pair of rounds if it heads a loop that allows them.
    pub(super) fn pair_rounds(&mut self, header: Block) {
        let (body, model) = (self.body, self.emitter.unit.program.number_model);
        let Some(plan) = Plan::new(body, header, model, |value| self.contents[value].is_some()) else { return };
        let single = self.emitter.block_if_cold(true);
        let mut pairing = Pairing { lowering: self, pairs: FxHashMap::default(), single };
        let next = pairing.start(&plan);
        let (carried, independent): (Vec<_>, Vec<_>) =
            plan.round.instructions.iter().partition(|each| plan.form(body, each.result) == Some(Form::Carried));
        for instruction in independent {
            let pair =
                pairing.compute(instruction, matches!(plan.form(body, instruction.result), Some(Form::Whole(..))));
            pairing.pairs.insert(instruction.result, pair);
        }

        let parameters = &body.blocks[header].parameters;
        let mut passed: Vec<_> =
            parameters.iter().map(|&parameter| pairing.lowering.operand(parameter).value).collect();
        for lane in 0..2 {
            let mut scalars: FxHashMap<_, _> = parameters.iter().copied().zip(passed).collect();
            scalars.remove(&plan.counter);
            for instruction in &carried {
                let operands: Vec<_> =
                    instruction.operands.iter().map(|&each| pairing.scalar(&scalars, each, lane)).collect();
                scalars.insert(instruction.result, pairing.apply_to_floats(instruction.op, &operands));
            }
            let pass = |(&parameter, &argument): (&Value, &Value)| {
                if parameter == plan.counter { next } else { pairing.scalar(&scalars, argument, lane) }
            };
            passed = parameters.iter().zip(&plan.back_edge.arguments).map(pass).collect();
        }
        self.emitter.jump(self.lowered(plan.back_edge), &passed);
        self.emitter.switch_to(single);
    }
}

impl Pairing<'_, '_, '_> {
    /// Goes on if the loop has two more rounds, and gives what its counter is after them.
    fn start(&mut self, plan: &Plan) -> ir::Value {
        let [counter, limit] = [plan.counter, plan.limit].map(|value| self.lowering.operand(value).value);
        let first = self.pair(plan.counter).floats;
        let emitter = &mut *self.lowering.emitter;
        let last_start = emitter.ins().iadd_imm_s(limit, if plan.comparison == Comparison::Less { -2 } else { -1 });
        let has_second = emitter.ins().icmp(IntCC::SignedLessThanOrEqual, counter, last_start);
        emitter.continue_if(has_second, self.single);
        let steps = emitter.vector_constant(types::F64X2, [0f64, 1.0].map(f64::to_bits));
        let floats = emitter.ins().fadd(first, steps);
        self.pairs.insert(plan.counter, Pair { floats, whole: Some(counter) });
        emitter.ins().iadd_imm_s(counter, 2)
    }

    fn compute(&mut self, Instruction { op, operands, .. }: &Instruction, is_whole: bool) -> Pair {
        if matches!(op, Op::Operate(Operator::GetIndex, _) | Op::Primitive(Primitive::Item)) {
            return Pair { floats: self.items(operands[0], operands[1]), whole: None };
        }
        let pairs: Vec<_> = operands.iter().map(|&operand| self.pair(operand)).collect();
        let floats = self.apply_to_floats(*op, &Vec::from_iter(pairs.iter().map(|pair| pair.floats)));
        let whole = pairs[0].whole.zip(pairs[pairs.len() - 1].whole).filter(|_| is_whole).map(|(a, b)| {
            let ins = self.lowering.emitter.ins();
            match op {
                Op::Operate(Operator::Arithmetic(Arithmetic::Add), _) => ins.iadd(a, b),
                Op::Operate(Operator::Arithmetic(Arithmetic::Subtract), _) => ins.isub(a, b),
                Op::Operate(Operator::Arithmetic(Arithmetic::Multiply), _) => ins.imul(a, b),
                _ => a,
            }
        });
        Pair { floats, whole }
    }

    /// For single floats and vectors alike.
    fn apply_to_floats(&mut self, op: Op, operands: &[ir::Value]) -> ir::Value {
        let (ins, a, b) = (self.lowering.emitter.ins(), operands[0], operands[operands.len() - 1]);
        match op {
            Op::Operate(Operator::Arithmetic(Arithmetic::Add), _) => ins.fadd(a, b),
            Op::Operate(Operator::Arithmetic(Arithmetic::Subtract), _) => ins.fsub(a, b),
            Op::Operate(Operator::Arithmetic(Arithmetic::Multiply), _) => ins.fmul(a, b),
            Op::Operate(Operator::Arithmetic(Arithmetic::Divide), _) => ins.fdiv(a, b),
            Op::Primitive(Primitive::Math(MathFunction::Sqrt)) => ins.sqrt(a),
            Op::Primitive(Primitive::Math(MathFunction::Abs)) => ins.fabs(a),
            _ => a,
        }
    }

    /// Two neighbouring items.
    fn items(&mut self, sequence: Value, index: Value) -> ir::Value {
        let (contents, position) =
            self.lowering.contents[sequence].zip(self.pair(index).whole).expect("the plan has checked these");
        let emitter = &mut *self.lowering.emitter;
        let (length, one) = (emitter.length(contents), emitter.word(1));
        let at_least_one = emitter.ins().umax(length, one);
        let last = emitter.ins().isub(at_least_one, one);
        let in_bounds = emitter.ins().icmp(IntCC::UnsignedLessThan, position, last);
        emitter.continue_if(in_bounds, self.single);
        let address = emitter.item_address(contents, position);
        emitter.load_two_floats(address)
    }

    /// What has no pair yet is the same in both rounds.
    fn pair(&mut self, value: Value) -> Pair {
        self.pairs.get(&value).copied().unwrap_or_else(|| {
            let operand = self.lowering.operand(value);
            let emitter = &mut *self.lowering.emitter;
            let float = emitter.as_float(operand);
            let whole = (operand.ty.kinds != Kinds::FLOAT).then_some(operand.value);
            Pair { floats: emitter.ins().splat(types::F64X2, float), whole }
        })
    }

    /// The value in one of the two rounds, as a float.
    fn scalar(&mut self, carried: &FxHashMap<Value, ir::Value>, value: Value, lane: u8) -> ir::Value {
        carried.get(&value).copied().unwrap_or_else(|| {
            let floats = self.pair(value).floats;
            self.lowering.emitter.ins().extractlane(floats, lane)
        })
    }
}
