//! A body laid out for sparse analysis: every instruction and terminator is a numbered node, and every value knows the
//! nodes that use it.

use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};

use super::Inference;
use crate::hir::native::Effect;
use crate::hir::{Arithmetic, FunctionId, Operator, Primitive};
use crate::mir::cfg::{Cfg, Frequency};
use crate::mir::{Block, Body, Op, Program, Terminator, Value};

pub struct Shape {
    /// The block of each node. Blocks are in reverse postorder, so taking the lowest node first converges quickly.
    pub blocks: Vec<Block>,
    pub first_nodes: SecondaryMap<Block, u32>,
    /// The users of value `v` are `users[user_starts[v]..user_starts[v + 1]]`.
    users: Vec<u32>,
    user_starts: Vec<u32>,
    pub frequencies: SecondaryMap<Block, Frequency>,
    /// The values that are stored, returned or passed to a block.
    pub is_kept: SecondaryMap<Value, bool>,
    pub size: usize,
    /// Whether it seems to give a new container, which each caller should then have to itself.
    pub is_factory: bool,
}

impl Shape {
    fn new(program: &Program, body: &Body) -> Shape {
        let (mut blocks, mut first_nodes, mut uses) = (Vec::new(), SecondaryMap::new(), Vec::<(Value, u32)>::new());
        for (block, data) in &body.blocks {
            first_nodes[block] = blocks.len() as u32;
            for instruction in &data.instructions {
                uses.extend(instruction.operands.iter().map(|&value| (value, blocks.len() as u32)));
                blocks.push(block);
            }
            data.terminator.for_each_use(|value| uses.push((value, blocks.len() as u32)));
            blocks.push(block);
        }
        uses.sort_unstable();
        let user_starts =
            (0..=body.values.len()).map(|value| uses.partition_point(|entry| entry.0.index() < value) as u32).collect();
        Shape {
            blocks,
            first_nodes,
            users: uses.into_iter().map(|entry| entry.1).collect(),
            user_starts,
            frequencies: Cfg::new(body).frequencies(body),
            is_kept: kept_values(body),
            size: body.size(),
            is_factory: gives_new_container(program, body, 3),
        }
    }

    pub fn users(&self, value: Value) -> &[u32] {
        &self.users[self.user_starts[value.index()] as usize..self.user_starts[value.index() + 1] as usize]
    }
}

fn kept_values(body: &Body) -> SecondaryMap<Value, bool> {
    let mut is_kept = SecondaryMap::new();
    for block in body.blocks.values() {
        block.terminator.for_each_use(|value| is_kept[value] = true);
        // Last to first, so that every sum in `total + a + b` counts.
        for instruction in block.instructions.iter().rev() {
            let kept = match instruction.op {
                Op::Operate(Operator::Arithmetic(Arithmetic::Add), _) if is_kept[instruction.result] => {
                    instruction.operands.first()
                }
                Op::SetCell | Op::SetGlobal(_) | Op::SetMember(_) | Op::Operate(Operator::SetIndex, _) => {
                    instruction.operands.last()
                }
                Op::Primitive(Primitive::SetSlot(..) | Primitive::Push) | Op::Native(_) => instruction.operands.last(),
                _ => None,
            };
            kept.into_iter().for_each(|&value| is_kept[value] = true);
        }
    }
    is_kept
}

/// Looks through `depth` levels of calls.
fn gives_new_container(program: &Program, body: &Body, depth: usize) -> bool {
    let mut leaves_block = SecondaryMap::<Value, bool>::new();
    for block in body.blocks.values() {
        if !matches!(block.terminator, Terminator::Unreachable) {
            block.terminator.for_each_use(|value| leaves_block[value] = true);
        }
    }
    body.instructions().filter(|instruction| leaves_block[instruction.result]).any(|instruction| match instruction.op {
        Op::Primitive(Primitive::NewList | Primitive::NewMap | Primitive::New(_)) => true,
        Op::Native(native) => matches!(native.get().effect, Effect::Copies | Effect::Fills),
        Op::Call(callee) if depth > 0 && program.functions[callee].declaration.is_library => {
            program.functions[callee].body.as_ref().is_some_and(|body| gives_new_container(program, body, depth - 1))
        }
        _ => false,
    })
}

impl Inference<'_> {
    pub(super) fn shape(&mut self, function: FunctionId) -> Option<Rc<Shape>> {
        let body = self.program.functions[function].body.as_ref()?;
        Some(self.shapes[function].get_or_insert_with(|| Rc::new(Shape::new(self.program, body))).clone())
    }
}
