//! Turns locals into SSA values, by Cytron et al., "Efficiently Computing Static Single Assignment Form" (1991).
//!
//! The form is semi-pruned (Briggs et al., 1998): a local that never lives across a block boundary gets no parameters.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::cfg::{Cfg, DominatedMap, Dominators};
use super::{Block, Body, Definition, Local, Op, Replacements};
use crate::hir::Constant;

/// Removes every `GetLocal` and `SetLocal` from the reachable blocks. A local that was never set reads as undefined,
/// unless it is one of `always_set`.
pub fn construct(body: &mut Body, always_set: &[Local]) {
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let merged = place_parameters(body, &cfg, &dominators);

    let undefined = body.constant(Constant::Undefined);
    let mut current = DominatedMap::new(&dominators);
    let poison = body.define(Definition::Poison);
    always_set.iter().for_each(|&local| current.insert(Body::ENTRY, local, poison));
    let mut replacements = Replacements::default();
    for &block in &dominators.preorder {
        let data = &mut body.blocks[block];
        for (&local, &parameter) in merged[block].iter().rev().zip(data.parameters.iter().rev()) {
            current.insert(block, local, parameter);
        }
        data.instructions.retain(|instruction| {
            match instruction.op {
                Op::SetLocal(local) => current.insert(block, local, instruction.operands[0]),
                Op::GetLocal(local) => {
                    replacements.insert(instruction.result, current.get(block, &local).unwrap_or(undefined));
                }
                _ => return true,
            }
            false
        });
        for edge in data.terminator.edges_mut() {
            edge.arguments
                .extend(merged[edge.block].iter().map(|local| current.get(block, local).unwrap_or(undefined)));
        }
    }
    body.substitute(&mut replacements);
}

/// Appends a parameter wherever assignments to a local meet, and gives the locals that each block merges.
fn place_parameters(body: &mut Body, cfg: &Cfg, dominators: &Dominators) -> SecondaryMap<Block, Vec<Local>> {
    let mut assigned_in = SecondaryMap::<Local, SmallVec<[Block; 2]>>::new();
    // The blocks that read a local before they assign to it.
    let mut read_in = SecondaryMap::<Local, SmallVec<[Block; 2]>>::new();
    let mut frontiers = SecondaryMap::<Block, SmallVec<[Block; 2]>>::new();
    for &block in &cfg.order {
        for instruction in &body.blocks[block].instructions {
            match instruction.op {
                Op::SetLocal(local) if assigned_in[local].last() != Some(&block) => assigned_in[local].push(block),
                Op::GetLocal(local) if assigned_in[local].last() != Some(&block) => read_in[local].push(block),
                _ => {}
            }
        }
        for &from in &cfg.predecessors[block] {
            let mut runner = Some(from);
            while let Some(at) =
                runner.filter(|&at| runner != dominators.parent(block) && frontiers[at].last() != Some(&block))
            {
                frontiers[at].push(block);
                runner = dominators.parent(at);
            }
        }
    }

    let mut merged = SecondaryMap::<Block, Vec<Local>>::new();
    for (local, blocks) in assigned_in.iter().filter(|&(local, _)| !read_in[local].is_empty()) {
        // Most locals are assigned once, before all their reads, and need nothing.
        if matches!(blocks[..], [only] if read_in[local].iter().all(|&read| read != only && dominators.dominates(only, read)))
        {
            continue;
        }
        let mut pending = blocks.to_vec();
        while let Some(block) = pending.pop() {
            for &meeting in &frontiers[block] {
                if merged[meeting].last() != Some(&local) {
                    merged[meeting].push(local);
                    body.new_parameter(meeting);
                    pending.push(meeting);
                }
            }
        }
    }
    merged
}
