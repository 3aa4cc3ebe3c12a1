//! Matches the arguments of a direct call to the callee's parameters.

use super::{Block, Body, Declaration, Place, Value, Values};
use crate::hir::{Constant, Primitive, Rest};

/// The operands of an `Op::Call`: `hidden`, then the arguments padded with undefined, then the rest collected in
/// `block`. The callee must accept this many arguments.
pub fn bind_arguments(
    body: &mut Body,
    block: Block,
    place: Place,
    callee: &Declaration,
    hidden: [Value; Body::HIDDEN_PARAMETERS],
    arguments: &[Value],
) -> Values {
    let (fixed, rest) = arguments.split_at(arguments.len().min(callee.fixed_count()));
    let mut operands: Values = hidden.iter().chain(fixed).copied().collect();
    operands.resize(hidden.len() + callee.fixed_count(), body.constant(Constant::Undefined));
    operands.extend(callee.rest.map(|kind| {
        let collect = if kind == Rest::List { Primitive::NewList } else { Primitive::NewTuple };
        body.push(block, collect, rest, Place { region: None, ..place })
    }));
    operands
}

/// The first three operands of the native `wrong_arity`.
pub fn arity_facts(callee: &Declaration) -> [i32; 3] {
    [callee.name.as_u32() as i32, callee.required as i32, callee.most_arguments().map_or(-1, |most| most as i32)]
}

pub fn wrong_arity_operands(body: &mut Body, callee: &Declaration, given: usize) -> Values {
    arity_facts(callee).into_iter().chain([given as i32]).map(|fact| body.constant(Constant::Int(fact))).collect()
}
