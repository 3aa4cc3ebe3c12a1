//! The clean-up that follows every change: folds branches on constants, skips empty blocks, merges straight lines, and
//! removes needless parameters, unused values and unreachable blocks.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::hir::{Constant, Primitive};
use crate::mir::cfg::Cfg;
use crate::mir::{Block, BlockData, Body, Definition, Edge, Op, Region, Replacements, Terminator, Value};

pub fn tidy(body: &mut Body) {
    // Each step opens chances for the others, but few are left after some rounds, and chains of them can be long.
    for _ in 0..4 {
        let folded = fold_terminators(body);
        remove_unreachable(body);
        let forwarded = forward_parameters(body);
        remove_unused(body);
        let skipped = skip_empty_blocks(body);
        let merged = merge_blocks(body);
        if !(folded || forwarded || skipped || merged) {
            break;
        }
    }
    remove_unreachable(body);
    body.compact_values();
}

fn fold_terminators(body: &mut Body) -> bool {
    let mut is_used = SecondaryMap::<Region, bool>::new();
    for instruction in body.blocks.values_mut().flat_map(|block| &mut block.instructions) {
        instruction.place.region = instruction.place.region.filter(|_| instruction.op.may_throw());
        instruction.place.region.into_iter().for_each(|region| is_used[region] = true);
    }
    let is_dead_end =
        |block: &BlockData| block.instructions.is_empty() && matches!(block.terminator, Terminator::Unreachable);
    let dead_ends: SecondaryMap<Block, bool> = body.blocks.iter().map(|(id, block)| (id, is_dead_end(block))).collect();
    let mut changed = false;
    for block in body.blocks.values_mut() {
        let constant = block.terminator.operand().map(|value| &body.values[value]);
        let taken = match (&mut block.terminator, constant) {
            (Terminator::Branch(_, edges), Some(Definition::Constant(Constant::Bool(value)))) => {
                &edges[usize::from(!value)]
            }
            (Terminator::Branch(_, [yes, no]), _) if yes == no || dead_ends[no.block] => yes,
            (Terminator::Branch(_, [yes, no]), _) if dead_ends[yes.block] => no,
            (Terminator::JumpTable { first, edges, .. }, Some(Definition::Constant(Constant::Int(value)))) => {
                let index = usize::try_from(i64::from(*value) - *first).unwrap_or(usize::MAX);
                &edges[index.min(edges.len() - 1)]
            }
            (Terminator::Branch(condition, edges), _) => {
                let negation = block.instructions.last().filter(|last| last.op == Op::Primitive(Primitive::Not));
                if let Some(not) = negation.filter(|not| not.result == *condition) {
                    *condition = not.operands[0];
                    edges.swap(0, 1);
                    changed = true;
                }
                continue;
            }
            (Terminator::Guard(region, edges), _) if !is_used[*region] => &edges[0],
            _ => continue,
        };
        block.terminator = Terminator::Jump(taken.clone());
        changed = true;
    }
    changed
}

/// Also renumbers the blocks in reverse postorder.
pub fn remove_unreachable(body: &mut Body) {
    let order = Cfg::reverse_postorder(body);
    let mut numbers = SecondaryMap::with_default(Body::ENTRY);
    let mut blocks = PrimaryMap::with_capacity(order.len());
    for block in order {
        numbers[block] = blocks.push(std::mem::take(&mut body.blocks[block]));
    }
    body.blocks = blocks;
    for edge in body.blocks.values_mut().flat_map(|block| block.terminator.edges_mut()) {
        edge.block = numbers[edge.block];
    }
}

/// Calls `visit` with each parameter and an argument that is passed for it.
fn for_each_argument(body: &Body, mut visit: impl FnMut(Value, Value)) {
    for edge in body.blocks.values().flat_map(|block| block.terminator.edges()) {
        let parameters = &body.blocks[edge.block].parameters;
        parameters.iter().zip(&edge.arguments).for_each(|(&parameter, &argument)| visit(parameter, argument));
    }
}

/// Replaces the parameters that only ever receive one value. The search is optimistic, so it sees through cycles of
/// parameters too.
fn forward_parameters(body: &mut Body) -> bool {
    let mut flows = Vec::new();
    for_each_argument(body, |parameter, argument| flows.push((parameter, argument)));
    // What each value stands for: nothing yet, another value, or itself.
    let mut sources: SecondaryMap<Value, Option<Value>> =
        body.values.keys().map(|value| (value, Some(value))).collect();
    flows.iter().for_each(|&(parameter, _)| sources[parameter] = None);
    flows.sort_by_key(|&(parameter, _)| parameter);
    let mut by_parameter = SecondaryMap::<Value, &[(Value, Value)]>::new();
    flows.chunk_by(|a, b| a.0 == b.0).for_each(|flows| by_parameter[flows[0].0] = flows);

    let parameters: Vec<Value> =
        body.blocks.values().skip(1).flat_map(|block| block.parameters.iter().copied()).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &parameter in &parameters {
            if sources[parameter] != Some(parameter) {
                let mut incoming = by_parameter[parameter]
                    .iter()
                    .filter(|flow| flow.1 != parameter)
                    .filter_map(|flow| sources[flow.1]);
                let first = incoming.next();
                let source = if incoming.all(|other| Some(other) == first) { first } else { Some(parameter) };
                changed |= std::mem::replace(&mut sources[parameter], source) != source;
            }
        }
    }

    let mut replacements = Replacements::default();
    for parameter in parameters {
        sources[parameter].into_iter().for_each(|source| replacements.insert(parameter, source));
    }
    body.substitute(&mut replacements);
    !replacements.is_empty()
}

/// Removes the instructions and parameters that nothing with an effect depends on.
fn remove_unused(body: &mut Body) {
    let mut needs: Vec<(Value, Value)> = Vec::new();
    let mut pending: Vec<Value> = body.parameters().to_vec();
    for_each_argument(body, |parameter, argument| needs.push((parameter, argument)));
    needs.sort_unstable();
    let mut operands = SecondaryMap::<Value, &[Value]>::with_capacity(body.values.len());
    for block in body.blocks.values() {
        pending.extend(block.terminator.operand());
        for instruction in &block.instructions {
            operands[instruction.result] = &instruction.operands;
            if !instruction.op.is_removable() {
                pending.push(instruction.result);
            }
        }
    }
    let mut live = SecondaryMap::<Value, bool>::with_capacity(body.values.len());
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut live[value], true) {
            pending.extend(operands[value]);
            let arguments = needs[needs.partition_point(|need| need.0 < value)..].iter();
            pending.extend(arguments.take_while(|need| need.0 == value).map(|need| need.1));
        }
    }

    for block in body.blocks.keys() {
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let mut parameters = body.blocks[edge.block].parameters.iter();
            edge.arguments.retain(|_| parameters.next().is_some_and(|&parameter| live[parameter]));
        }
        body.blocks[block].terminator = terminator;
    }
    for block in body.blocks.values_mut() {
        block.parameters.retain(|&parameter| live[parameter]);
        block.instructions.retain(|instruction| live[instruction.result]);
    }
}

/// Sends edges past blocks that only jump on, or that only branch on a constant that the edge passes.
fn skip_empty_blocks(body: &mut Body) -> bool {
    let uses = body.use_counts();
    let is_skippable = |block: Block| {
        let data = &body.blocks[block];
        if !data.instructions.is_empty() || !matches!(data.terminator, Terminator::Jump(_) | Terminator::Branch(..)) {
            return false;
        }
        // Its parameters must not be used beyond it, since it may no longer dominate those uses.
        let mut own_uses = 0;
        data.terminator.for_each_use(|value| own_uses += u32::from(data.parameters.contains(&value)));
        own_uses == data.parameters.iter().map(|&parameter| uses[parameter]).sum::<u32>()
    };
    let skippable: SecondaryMap<Block, bool> = body.blocks.keys().map(|block| (block, is_skippable(block))).collect();

    let mut changed = false;
    // Backwards, so that an edge into a chain of empty blocks finds the rest already skipped.
    for block in body.blocks.keys().rev() {
        for index in 0..body.blocks[block].terminator.edges().len() {
            let edge = &body.blocks[block].terminator.edges()[index];
            if let Some(onward) = skippable[edge.block].then(|| onward_edge(body, edge)).flatten() {
                body.blocks[block].terminator.edges_mut()[index] = onward;
                changed = true;
            }
        }
    }
    changed
}

/// The edge that `edge` amounts to, where its empty target's choice is known.
fn onward_edge(body: &Body, edge: &Edge) -> Option<Edge> {
    let target = &body.blocks[edge.block];
    let passed = |value: Value| {
        target.parameters.iter().position(|&own| own == value).map_or(value, |index| edge.arguments[index])
    };
    let onward = match &target.terminator {
        Terminator::Jump(onward) => onward,
        Terminator::Branch(condition, edges) => match body.as_constant(passed(*condition))? {
            Constant::Bool(value) => &edges[usize::from(!value)],
            _ => return None,
        },
        _ => return None,
    };
    (onward.block != edge.block)
        .then(|| Edge { block: onward.block, arguments: onward.arguments.iter().copied().map(passed).collect() })
}

fn merge_blocks(body: &mut Body) -> bool {
    let order = Cfg::reverse_postorder(body);
    let mut entries = SecondaryMap::<Block, u32>::with_capacity(body.blocks.len());
    order.iter().flat_map(|&block| body.blocks[block].terminator.edges()).for_each(|edge| entries[edge.block] += 1);
    let mut replacements = Replacements::default();
    let mut changed = false;
    for block in order {
        while let Terminator::Jump(edge) = &body.blocks[block].terminator
            && entries[edge.block] == 1
        {
            let edge = edge.clone();
            let next = std::mem::take(&mut body.blocks[edge.block]);
            next.parameters
                .iter()
                .zip(&edge.arguments)
                .for_each(|(&parameter, &argument)| replacements.insert(parameter, argument));
            body.blocks[block].instructions.extend(next.instructions);
            body.blocks[block].terminator = next.terminator;
            changed = true;
        }
    }
    body.substitute(&mut replacements);
    changed
}
