//! Tells the functions that may run often from those that run a few times at most, or only to report an error. The
//! latter are compiled for size, which is what keeps compile times short.

use cranelift_entity::SecondaryMap;

use super::Program;
use super::cfg::{Cfg, Frequency};
use crate::hir::{FunctionId, Hook};

/// For each function, its direct calls and how often each is made.
type Calls = SecondaryMap<FunctionId, Vec<(FunctionId, Frequency)>>;

/// Sets `Function::frequency`.
pub fn estimate_frequencies(program: &mut Program) {
    let mut calls = Calls::new();
    for (id, body) in program.bodies() {
        let frequencies = Cfg::new(body).frequencies(body);
        for (block, data) in &body.blocks {
            let callees = data.instructions.iter().filter_map(|instruction| instruction.op.callee());
            calls[id].extend(callees.map(|callee| (callee, frequencies[block])));
        }
    }

    let is_recursive = recursive(program, &calls);
    let for_errors = [Hook::Error, Hook::Uncaught].map(|hook| program.hook(hook));
    let by_itself = |id: FunctionId| match program.functions[id].is_entered {
        _ if id == program.main || Some(id) == program.resolve_index => Frequency::Once,
        is_entered if is_recursive[id] || (is_entered && !for_errors.contains(&Some(id))) => Frequency::InLoop,
        _ => Frequency::Cold,
    };
    let mut pending: Vec<_> = program.functions.keys().map(|id| (id, by_itself(id))).collect();
    let mut found = SecondaryMap::<FunctionId, Option<Frequency>>::new();
    while let Some((id, frequency)) = pending.pop() {
        let frequency = if program.functions[id].result.is_never() { Frequency::Cold } else { frequency };
        if found[id] < Some(frequency) {
            found[id] = Some(frequency);
            pending.extend(calls[id].iter().map(|&(callee, site)| (callee, site.within(frequency))));
        }
    }
    for (id, function) in &mut program.functions {
        function.frequency = found[id].unwrap_or(Frequency::Cold);
    }
}

/// The functions that cannot be put in an order of callers before callees: those on a cycle, and those that they call.
fn recursive(program: &Program, calls: &Calls) -> SecondaryMap<FunctionId, bool> {
    let callees = |id: FunctionId| calls[id].iter().filter(|call| call.1 != Frequency::Cold).map(|call| call.0);
    let mut callers_left = SecondaryMap::<FunctionId, usize>::new();
    program.functions.keys().flat_map(callees).for_each(|callee| callers_left[callee] += 1);
    let mut ready: Vec<FunctionId> = program.functions.keys().filter(|&id| callers_left[id] == 0).collect();
    while let Some(id) = ready.pop() {
        for callee in callees(id) {
            callers_left[callee] -= 1;
            ready.extend((callers_left[callee] == 0).then_some(callee));
        }
    }
    callers_left.iter().map(|(id, &count)| (id, count > 0)).collect()
}
