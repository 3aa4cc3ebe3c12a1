//! Finds the values that a generator must keep across each `Yield`, by backward data flow over sets of values.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::cfg::Cfg;
use super::{Block, Body, Edge, Op, Region, Terminator, Value};

/// For the result of each `Yield`, the other computed values that are used after it.
pub fn across_yields(body: &Body, cfg: &Cfg) -> FxHashMap<Value, Vec<Value>> {
    let mut handlers = SecondaryMap::<Region, Option<&Edge>>::new();
    for block in body.blocks.values() {
        if let Terminator::Guard(region, [_, handler]) = &block.terminator {
            handlers[*region] = Some(handler);
        }
    }

    let mut live_in = SecondaryMap::<Block, BTreeSet<Value>>::new();
    let mut kept = FxHashMap::default();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in cfg.order.iter().rev() {
            let data = &body.blocks[block];
            let along = |edge: &'_ Edge| live_in[edge.block].iter().chain(&edge.arguments).copied().collect::<Vec<_>>();
            let mut live: BTreeSet<Value> = data.terminator.edges().iter().flat_map(along).collect();
            live.extend(data.terminator.operand());
            for instruction in data.instructions.iter().rev() {
                live.remove(&instruction.result);
                if instruction.op == Op::Yield {
                    kept.insert(
                        instruction.result,
                        live.iter().copied().filter(|&value| body.is_computed(value)).collect(),
                    );
                }
                live.extend(&instruction.operands);
                live.extend(instruction.place.region.and_then(|region| handlers[region]).into_iter().flat_map(along));
            }
            live.retain(|value| !data.parameters.contains(value));
            changed |= live.len() != live_in[block].len();
            live_in[block] = live;
        }
    }
    kept
}
