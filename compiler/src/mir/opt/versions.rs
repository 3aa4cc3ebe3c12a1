//! Loop versioning. A value that is an int unless something rare has happened must be checked at every use. A copy of
//! an inner loop, entered only when such values are ints of modest size, needs neither those checks nor most checks
//! for overflow, as the inference that follows finds. The original loop stays for when the guess fails.

use crate::hir::{Arithmetic, Comparison, Constant, Kinds, Operator, Primitive};
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::loops::{self, Loop};
use crate::mir::{Block, Body, Edge, Instruction, Op, Place, Range, Terminator, Value, ssa};

const MAX_INSTRUCTIONS: usize = 120;
/// Sums of such numbers are ints, and products of those sums are exact as floats.
const MODEST: Range = Range::new(0, 1 << 24);

/// What the copy assumes of a value on entry.
struct Guess {
    value: Value,
    is_modest: bool,
}

pub fn version_loops(body: &mut Body) -> bool {
    let Some(place) = body.instructions().next().map(|first| Place { region: None, ..first.place }) else {
        return false;
    };
    let cfg = Cfg::new(body);
    if !cfg.has_loop() {
        return false;
    }
    let has_guesses = |candidate: &Loop| !guesses(body, candidate).is_empty();
    let chosen = loops::worth_copying(body, &cfg, &Dominators::new(&cfg), MAX_INSTRUCTIONS, has_guesses);
    if chosen.is_empty() {
        return false;
    }

    // The tests come first, so that copying passes what they use through locals where it must.
    let choices: Vec<_> = chosen.iter().map(|each| add_tests(body, &cfg, each, place)).collect();
    for ((each, copy), choice) in chosen.iter().zip(loops::copy(body, &chosen, place)).zip(choices) {
        let blocks = (copy.as_u32()..).take(each.blocks.len()).map(Block::from_u32);
        blocks.chain([choice]).for_each(|block| body.redirect(block, each.header, copy));
    }
    ssa::construct(body, &[]);
    true
}

/// The values from before the loop, and the starting values of its counters, that are worth a guess.
fn guesses(body: &Body, candidate: &Loop) -> Vec<Guess> {
    // Next to a call, the checks cost nothing.
    if candidate.makes_calls(body) {
        return Vec::new();
    }
    let instructions = || candidate.instructions(body);
    let counters = &body.blocks[candidate.header].parameters;
    let mut inner = candidate.definitions(body);
    inner.retain(|value| !counters.contains(value));
    let is_int = |value: Value| body.is_computed(value) && body.types[value].likely == Kinds::INT;
    // The sums of counters and values from outside, which a guess would bound too.
    let (mut sums, mut wants_modest) = (Vec::new(), false);
    for Instruction { result, op, operands, .. } in instructions() {
        let Op::Operate(Operator::Arithmetic(operation @ (Arithmetic::Add | Arithmetic::Multiply)), _) = *op else {
            continue;
        };
        if operands.iter().all(|&operand| is_int(operand) && (!inner.contains(&operand) || sums.contains(&operand))) {
            sums.extend((operation == Arithmetic::Add).then_some(*result));
            let is_of_counters = operands.iter().all(|operand| counters.contains(operand));
            wants_modest |= !body.type_of(*result).is(Kinds::INT) && !is_of_counters;
        }
    }

    // A counter that may reach its limit goes one past it.
    wants_modest |= instructions().any(|Instruction { op, operands, .. }| {
        matches!(op, Op::Operate(Operator::Compare(Comparison::LessOrEqual), _))
            && counters.contains(&operands[0])
            && !body.type_of(operands[0]).is(Kinds::INT)
            && operands.iter().all(|&operand| is_int(operand) && !inner.contains(&operand))
    });

    let mut guesses: Vec<Guess> = Vec::new();
    for instruction in instructions() {
        let Op::Operate(operator @ (Operator::Arithmetic(_) | Operator::Compare(_)), _) = instruction.op else {
            continue;
        };
        for &value in instruction.operands.iter().filter(|&&value| is_int(value) && !inner.contains(&value)) {
            // A variable of the loop that nothing bounds, such as a total, would outgrow any guess.
            let is_bounded = !counters.contains(&value) || matches!(operator, Operator::Compare(_));
            let is_modest = wants_modest && !body.types[value].range.is_within(MODEST);
            if is_bounded
                && (is_modest || !body.types[value].is(Kinds::INT))
                && guesses.iter().all(|guess| guess.value != value)
            {
                guesses.push(Guess { value, is_modest });
            }
        }
    }
    guesses
}

/// Makes the ways into the loop pass the tests first. Gives the block that is reached when all hold.
fn add_tests(body: &mut Body, cfg: &Cfg, each: &Loop, place: Place) -> Block {
    let start = loops::add_entry(body, cfg, each);
    let [parameters, arguments] = [each.header, start].map(|block| body.blocks[block].parameters.clone());
    let (mut block, otherwise) = (start, body.new_block());
    body.jump(otherwise, each.header, &arguments);
    for Guess { value, is_modest } in guesses(body, each) {
        let value = parameters.iter().position(|&parameter| parameter == value).map_or(value, |index| arguments[index]);
        let [min, max] = [MODEST.min, MODEST.max].map(|bound| body.constant(Constant::Int(bound as i32)));
        let tests: [(Op, &[Value]); 3] = [
            (Primitive::IsKind(Kinds::INT).into(), &[value]),
            (Comparison::GreaterOrEqual.into(), &[value, min]),
            (Comparison::LessOrEqual.into(), &[value, max]),
        ];
        for (test, operands) in tests.into_iter().take(if is_modest { 3 } else { 1 }) {
            let (holds, next) = (body.push(block, test, operands, place), body.new_block());
            body.blocks[block].terminator = Terminator::Branch(holds, [Edge::to(next), Edge::to(otherwise)]);
            block = next;
        }
    }
    body.jump(block, each.header, &arguments);
    block
}
