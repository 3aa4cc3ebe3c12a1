//! Tells the functions that may run often from those that run a few times at most, or only to report an error. The
//! latter are compiled for size, which is what keeps compile times short.

use cranelift_entity::SecondaryMap;

use super::Program;
use super::cfg::{Cfg, Frequency};
use crate::hir::{FunctionId, Hook};

/// Sets `Function::frequency`.
pub fn estimate_frequencies(program: &mut Program) {
    let mut calls = SecondaryMap::<FunctionId, Vec<(FunctionId, Frequency)>>::new();
    let mut callers_left = SecondaryMap::<FunctionId, usize>::new();
    for (id, body) in program.bodies() {
        let frequencies = Cfg::new(body).frequencies(body);
        for (block, data) in &body.blocks {
            for instruction in &data.instructions {
                let Some(callee) = instruction.op.callee() else { continue };
                let is_rare = program.functions[callee].result.is_never();
                calls[id].push((callee, if is_rare { Frequency::Cold } else { frequencies[block] }));
                callers_left[callee] += usize::from(!is_rare && frequencies[block] != Frequency::Cold);
            }
        }
    }

    // Whatever cannot be put in an order of callers before callees is recursive, or is called from what is.
    let mut ready: Vec<FunctionId> = program.functions.keys().filter(|&id| callers_left[id] == 0).collect();
    while let Some(id) = ready.pop() {
        for &(callee, _) in calls[id].iter().filter(|call| call.1 != Frequency::Cold) {
            callers_left[callee] -= 1;
            ready.extend((callers_left[callee] == 0).then_some(callee));
        }
    }

    let for_errors = [Hook::Error, Hook::Uncaught].map(|hook| program.hook(hook));
    let mut visited = SecondaryMap::<FunctionId, Option<Frequency>>::new();
    let entered =
        program.functions.iter().filter(|&(id, function)| function.is_entered && !for_errors.contains(&Some(id)));
    let mut pending: Vec<_> =
        entered.map(|(id, _)| (id, if id == program.main { Frequency::Once } else { Frequency::InLoop })).collect();
    pending.extend(program.resolve_index.map(|function| (function, Frequency::Once)));
    while let Some((id, frequency)) = pending.pop() {
        let frequency = if callers_left[id] > 0 { Frequency::InLoop } else { frequency };
        if visited[id] < Some(frequency) && !program.functions[id].result.is_never() {
            visited[id] = Some(frequency);
            let warm_calls = calls[id].iter().filter(|call| call.1 != Frequency::Cold);
            pending.extend(warm_calls.map(|&(callee, site)| (callee, site.max(frequency))));
        }
    }
    for (id, function) in &mut program.functions {
        function.frequency = visited[id].unwrap_or(Frequency::Cold);
    }
}
