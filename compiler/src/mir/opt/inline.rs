//! Inlines direct calls, callees first.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::tidy;
use crate::hir::{FunctionId, Primitive};
use crate::mir::cfg::{Cfg, Frequency};
use crate::mir::{
    Block, Body, Edge, Instruction, LocationData, Locations, Op, Place, Program, Region, Terminator, Value,
};

/// The largest callee, by `Body::size`, that is inlined: where its code is about as large as the call;
const TRIVIAL: usize = 5;
/// in a function that may run often;
const SMALL: usize = 24;
/// in a loop;
const IN_LOOP: usize = 70;
/// and where there is no other call of it, or it initialises a new object.
const ONLY_CALL: usize = 120;
/// A caller takes only trivial callees once it is this large, since register allocation is worse than linear.
const MAX_CALLER: usize = 1200;

/// With `unroll`, a small recursive function is also inlined into itself once, which halves its calls, and the test for
/// a base case is inlined at the recursive calls that remain.
pub fn inline(program: &mut Program, unroll: bool) {
    let mut calls = SecondaryMap::<FunctionId, usize>::new();
    let instructions = program.bodies().flat_map(|(_, body)| body.instructions());
    instructions.filter_map(|instruction| instruction.op.callee()).for_each(|callee| calls[callee] += 1);
    // A function's size is known once it is done; a call of one that is not is recursive.
    let mut sizes = SecondaryMap::<FunctionId, Option<usize>>::new();
    for id in callees_first(program) {
        let Some(mut body) = program.functions[id].body.take() else { continue };
        let (functions, declaration) = (&program.functions, &program.functions[id].declaration);
        let (mut size, caller_frequency) = (body.size(), functions[id].frequency);
        let itself = (unroll && size <= SMALL && !declaration.is_generator).then(|| body.clone());
        let base_case =
            (unroll && !declaration.is_generator).then(|| base_case(&body, id, &mut program.locations)).flatten();
        let is_new: SecondaryMap<Value, bool> = body
            .instructions()
            .map(|instruction| (instruction.result, matches!(instruction.op, Op::Primitive(Primitive::New(_)))))
            .collect();

        let choose = |call: &Instruction, frequency: Frequency| {
            let Op::Call(callee) = call.op else { return None };
            let function = &functions[callee];
            if callee == id {
                return itself.as_ref().filter(|_| frequency != Frequency::Cold);
            }
            let is_only_call = calls[callee] == 1 && !function.is_entered;
            let limit = match (frequency.within(caller_frequency), frequency) {
                _ if function.declaration.runs_once && is_only_call && declaration.runs_once => ONLY_CALL,
                (often, _)
                    if is_new[call.operands[1]] && (often != Frequency::Cold || !function.declaration.is_library) =>
                {
                    ONLY_CALL
                }
                _ if size > MAX_CALLER || function.result.is_never() => TRIVIAL,
                // Code on the way to a throw stays out of line, or it would be copied with each inlining of its caller.
                (_, Frequency::Cold) => TRIVIAL,
                (Frequency::Cold | Frequency::Once, _) if is_only_call => SMALL,
                (Frequency::Cold | Frequency::Once, _) => TRIVIAL,
                _ if is_only_call && (frequency == Frequency::InLoop || function.declaration.is_library) => ONLY_CALL,
                (_, Frequency::InLoop) => IN_LOOP,
                _ => SMALL,
            };
            let callee_size = sizes[callee].filter(|&size| size <= limit && !function.declaration.is_generator)?;
            size += callee_size;
            function.body.as_ref()
        };
        if inline_into(&mut body, &mut program.locations, choose) {
            tidy(&mut body);
        }
        let at_own_call = |call: &Instruction, frequency: Frequency| {
            base_case.as_ref().filter(|_| call.op == Op::Call(id) && frequency != Frequency::Cold)
        };
        if base_case.is_some() && inline_into(&mut body, &mut program.locations, at_own_call) {
            tidy(&mut body);
        }
        sizes[id] = Some(body.size());
        program.functions[id].body = Some(body);
    }
}

/// If a recursive function starts with a cheap test on which it may return at once: a body that does only that, and
/// otherwise calls the function.
fn base_case(body: &Body, id: FunctionId, locations: &mut Locations) -> Option<Body> {
    let entry = &body.blocks[Body::ENTRY];
    let Terminator::Branch(_, edges) = &entry.terminator else { return None };
    let returns = |edge: &Edge| {
        let target = &body.blocks[edge.block];
        target.instructions.is_empty() && matches!(target.terminator, Terminator::Return(_))
    };
    let deeper = 1 - edges.iter().position(returns)?;
    let is_cheap = entry.instructions.len() <= TRIVIAL && entry.instructions.iter().all(|each| each.op.is_repeatable());
    let call = body.instructions().find(|instruction| instruction.op == Op::Call(id)).filter(|_| is_cheap)?;

    let mut head = body.clone();
    // A line of 0 keeps the added call out of traces.
    let location = locations.intern(LocationData { line: 0, inlined_at: None, ..locations[call.place.location] });
    let block = head.new_block();
    let result = head.push(block, Op::Call(id), body.parameters(), Place { location, region: None });
    head.blocks[block].terminator = Terminator::Return(result);
    head.blocks[Body::ENTRY].terminator.edges_mut()[deeper] = Edge::to(block);
    tidy(&mut head);
    Some(head)
}

fn callees_first(program: &Program) -> Vec<FunctionId> {
    let callees = |id: FunctionId| {
        let instructions = program.functions[id].body.iter().flat_map(Body::instructions);
        instructions.filter_map(|instruction| instruction.op.callee())
    };
    let (mut order, mut seen) = (Vec::new(), SecondaryMap::<FunctionId, bool>::new());
    for (root, _) in program.bodies() {
        let mut path = Vec::new();
        path.extend((!std::mem::replace(&mut seen[root], true)).then(|| (root, callees(root))));
        while let Some((_, remaining)) = path.last_mut() {
            match remaining.find(|&callee| !std::mem::replace(&mut seen[callee], true)) {
                Some(callee) => path.push((callee, callees(callee))),
                None => order.extend(path.pop().map(|(id, _)| id)),
            }
        }
    }
    order
}

/// Replaces each call for which `choose` gives a body. Gives whether there was one.
fn inline_into<'a>(
    body: &mut Body,
    locations: &mut Locations,
    mut choose: impl FnMut(&Instruction, Frequency) -> Option<&'a Body>,
) -> bool {
    if !body.instructions().any(|instruction| matches!(instruction.op, Op::Call(_))) {
        return false;
    }
    let frequencies = Cfg::new(body).frequencies(body);
    let block_count = body.blocks.len();
    for start in body.blocks.keys() {
        let data = &mut body.blocks[start];
        let (instructions, terminator) = (std::mem::take(&mut data.instructions), std::mem::take(&mut data.terminator));
        let mut block = start;
        for instruction in instructions {
            match choose(&instruction, frequencies[start]) {
                Some(callee) => block = splice(body, locations, block, &instruction, callee),
                None => body.blocks[block].instructions.push(instruction),
            }
        }
        body.blocks[block].terminator = terminator;
    }
    body.blocks.len() > block_count
}

/// Ends `block` with a copy of `callee`, and gives the block that follows the copy.
fn splice(body: &mut Body, locations: &mut Locations, block: Block, call: &Instruction, callee: &Body) -> Block {
    let after = body.new_block();
    body.blocks[after].parameters.push(call.result);
    let (first_block, first_region) = (body.blocks.len(), body.regions.len());
    let moved = |region: Region| Region::new(first_region + region.index());
    callee.regions.keys().for_each(|_| _ = body.regions.push(()));
    let values: Vec<Value> = callee.values.values().map(|definition| body.define(definition.clone())).collect();
    callee.types.iter().for_each(|(value, &ty)| body.types[values[value.index()]] = ty);
    callee.sites.iter().for_each(|(value, &sites)| body.sites[values[value.index()]] = sites);
    let mut inlined_locations = FxHashMap::default();

    for data in callee.blocks.values() {
        let mut data = data.clone();
        data.for_each_definition_mut(|value| *value = values[value.index()]);
        data.for_each_use_mut(|value| *value = values[value.index()]);
        for place in data.instructions.iter_mut().map(|instruction| &mut instruction.place) {
            place.location = *inlined_locations
                .entry(place.location)
                .or_insert_with(|| locations.inlined(place.location, call.place.location));
            place.region = place.region.map(moved).or(call.place.region);
        }
        data.terminator
            .edges_mut()
            .iter_mut()
            .for_each(|edge| edge.block = Block::new(first_block + edge.block.index()));
        match &mut data.terminator {
            Terminator::Return(value) => data.terminator = Terminator::Jump(Edge::new(after, &[*value])),
            Terminator::Guard(region, _) => *region = moved(*region),
            _ => {}
        }
        body.blocks.push(data);
    }
    body.jump(block, Block::new(first_block), &call.operands);
    after
}
