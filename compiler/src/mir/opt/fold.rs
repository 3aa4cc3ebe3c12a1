//! Removes work that dominating code has already done: repeated operations (value numbering), tests whose answer a
//! branch gave, reads of what was just put into a tuple, closure or string, and guards that change nothing.

use cranelift_entity::SecondaryMap;

use crate::hir::{Arithmetic, Comparison, Constant, Kinds, Operator, Primitive};
use crate::mir::cfg::{Cfg, DominatedMap, Dominators};
use crate::mir::{Body, Instruction, Op, Region, Replacements, Terminator, Value, Values};

pub fn fold(body: &mut Body) -> bool {
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let mut computed = DominatedMap::<(Op, Values), Value>::new(&dominators);
    let mut answers = DominatedMap::<Value, bool>::new(&dominators);
    let mut guards = DominatedMap::new(&dominators);
    let mut regions = SecondaryMap::<Region, Option<Region>>::new();
    let mut aggregates = SecondaryMap::<Value, Values>::new();
    let (heads, mut loop_of) = (cfg.loop_heads(body), SecondaryMap::<Value, Option<usize>>::new());
    let mut replacements = Replacements::default();
    let mut changed = false;

    for &block in &dominators.preorder {
        if let Some(Terminator::Branch(condition, [yes, _])) =
            cfg.only_predecessor(block).map(|from| &body.blocks[from].terminator)
        {
            answers.insert(block, *condition, yes.block == block);
        }
        let mut instructions = std::mem::take(&mut body.blocks[block].instructions);
        instructions.retain_mut(|instruction| {
            instruction.operands.iter_mut().for_each(|operand| *operand = replacements.resolve(*operand));
            instruction.place.region = instruction.place.region.map(|region| regions[region].unwrap_or(region));
            if matches!(instruction.op, Op::NewClosure(_) | Op::Primitive(Primitive::NewTuple | Primitive::UnitString))
            {
                aggregates[instruction.result] = instruction.operands.clone();
            }
            changed |= compare_units(body, &aggregates, instruction);
            let key = instruction.op.is_repeatable().then(|| (instruction.op, instruction.operands.clone()));
            let earlier = key.as_ref().and_then(|key| computed.get(block, key));
            // A test is cheaper to repeat next to its branch than to keep in a register, unless its answer is known.
            let earlier = match earlier.and_then(|earlier| answers.get(block, &earlier)) {
                Some(answer) => Some(body.constant(Constant::Bool(answer))),
                None => earlier.filter(|&earlier| {
                    let is_hoisted = heads[block].first().is_some_and(|&head| loop_of[earlier] != Some(head));
                    !is_test(instruction.op) && (is_hoisted || !is_boxed_arithmetic(body, instruction.op, earlier))
                }),
            };
            match earlier.or_else(|| known_result(body, &aggregates, instruction)) {
                Some(value) => replacements.insert(instruction.result, value),
                None => {
                    loop_of[instruction.result] = heads[block].first().copied();
                    key.into_iter().for_each(|key| computed.insert(block, key, instruction.result));
                    return true;
                }
            }
            false
        });
        body.blocks[block].instructions = instructions;

        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        terminator.for_each_use_mut(|value| *value = replacements.resolve(*value));
        match &mut terminator {
            Terminator::Branch(condition, _) => {
                if let Some(answer) = answers.get(block, condition) {
                    (*condition, changed) = (body.constant(Constant::Bool(answer)), true);
                }
            }
            Terminator::Guard(region, [_, handler]) => match guards.get(block, handler) {
                Some(earlier) => (regions[*region], changed) = (Some(earlier), true),
                None => guards.insert(block, handler.clone(), *region),
            },
            _ => {}
        }
        body.blocks[block].terminator = terminator;
    }
    changed || !replacements.is_empty()
}

/// Makes a comparison of two strings of one unit each a comparison of the units.
fn compare_units(body: &mut Body, aggregates: &SecondaryMap<Value, Values>, instruction: &mut Instruction) -> bool {
    if instruction.op != Op::Primitive(Primitive::StringEquals) {
        return false;
    }
    let unit = |&string: &Value| match body.as_constant(string) {
        Some(Constant::String(text)) if text.len() == 1 => Some(body.constant(Constant::Int(text[0].into()))),
        _ => aggregates[string].first().copied(),
    };
    let Some(units) = instruction.operands.iter().map(unit).collect() else { return false };
    (instruction.op, instruction.operands) = (Comparison::Equal.into(), units);
    true
}

/// Such a result is cheaper to compute again, as part of each formula that needs it, than to box.
fn is_boxed_arithmetic(body: &Body, op: Op, result: Value) -> bool {
    let is_cheap = matches!(op, Op::Operate(Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract), _));
    let ty = body.type_of(result);
    is_cheap && ty.may_be(Kinds::INT) && !ty.is(Kinds::INT)
}

fn is_test(op: Op) -> bool {
    use Primitive::{IsInstance, IsKind, Not, Same};
    matches!(
        op,
        Op::Operate(Operator::Compare(_), _)
            | Op::IsClass(_)
            | Op::IsFunction(_)
            | Op::Primitive(IsKind(_) | IsInstance(_) | Same | Not)
    )
}

/// The result, where the operands show it.
fn known_result(body: &mut Body, aggregates: &SecondaryMap<Value, Values>, instruction: &Instruction) -> Option<Value> {
    let operands = &instruction.operands;
    let constant = |index: usize| body.as_constant(*operands.get(index)?);
    let unit = operands.first().and_then(|&string| aggregates[string].first().copied());
    let result = match (instruction.op, constant(0), constant(1)) {
        (Op::Primitive(Primitive::StringLength), ..) if unit.is_some() => Constant::Int(1),
        (Op::Primitive(Primitive::StringUnit), ..) if unit.is_some() => return unit,
        (Op::Capture(_, index), ..) => return aggregates[operands[0]].get(index as usize).copied(),
        (Op::Primitive(Primitive::Item), _, Some(&Constant::Int(index))) => {
            return aggregates[operands[0]].get(index as usize).copied();
        }
        (Op::Primitive(Primitive::IsKind(kinds)), Some(constant), _) => {
            Constant::Bool(crate::mir::Type::of_constant(constant).may_be(kinds))
        }
        (Op::Primitive(Primitive::IsKind(Kinds::ALL)), ..) => Constant::Bool(true),
        (Op::Primitive(Primitive::StringLength), Some(Constant::String(text)), _) => Constant::Int(text.len() as i32),
        (Op::Primitive(Primitive::StringUnit), Some(Constant::String(text)), Some(&Constant::Int(index))) => {
            Constant::Int((*text.get(index as usize)?).into())
        }
        (Op::Primitive(Primitive::StringEquals), Some(Constant::String(a)), Some(Constant::String(b))) => {
            Constant::Bool(a == b)
        }
        (Op::Primitive(Primitive::ToFloat), Some(&Constant::Int(value)), _) => Constant::float(value.into()),
        (Op::Operate(Operator::Arithmetic(operation), _), Some(&Constant::Float(a)), Some(&Constant::Float(b))) => {
            let (a, b) = (f64::from_bits(a), f64::from_bits(b));
            Constant::float(match operation {
                Arithmetic::Add => a + b,
                Arithmetic::Subtract => a - b,
                Arithmetic::Multiply => a * b,
                Arithmetic::Divide => a / b,
                _ => return None,
            })
        }
        _ => return None,
    };
    Some(body.constant(result))
}
