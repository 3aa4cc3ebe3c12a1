//! Natural loops, and copying one.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cfg::{Cfg, Dominators};
use super::{Block, Body, Instruction, Local, Op, Place, Terminator, Value, Values};

pub struct Loop {
    pub header: Block,
    /// In reverse postorder, so the header is first.
    pub blocks: Vec<Block>,
}

impl Loop {
    pub fn instructions<'a>(&'a self, body: &'a Body) -> impl Iterator<Item = &'a Instruction> {
        self.blocks.iter().flat_map(|&block| &body.blocks[block].instructions)
    }

    /// The values that the loop defines.
    pub fn definitions(&self, body: &Body) -> FxHashSet<Value> {
        let parameters = self.blocks.iter().flat_map(|&block| &body.blocks[block].parameters).copied();
        parameters.chain(self.instructions(body).map(|instruction| instruction.result)).collect()
    }

    pub fn makes_calls(&self, body: &Body) -> bool {
        self.instructions(body).any(|Instruction { op, .. }| {
            matches!(op, Op::Native(_)) || (op.may_run_script() && !matches!(op, Op::Operate(..)))
        })
    }

    pub fn has_guard(&self, body: &Body) -> bool {
        self.blocks.iter().any(|&block| matches!(body.blocks[block].terminator, Terminator::Guard(..)))
    }
}

const MAX_COPIED_BLOCKS: usize = 32;
/// The most instructions that one pass copies in one function.
const MAX_COPIED: usize = 400;

/// The inner loops of at most `max_size` instructions that can be copied and are worth it, while the allowance lasts.
pub fn worth_copying(
    body: &Body,
    cfg: &Cfg,
    dominators: &Dominators,
    max_size: usize,
    is_worth: impl Fn(&Loop) -> bool,
) -> Vec<Loop> {
    let (mut chosen, mut allowance) = (innermost(cfg, dominators, MAX_COPIED_BLOCKS), MAX_COPIED);
    chosen.retain(|candidate| {
        let size = candidate.instructions(body).count();
        let is_chosen = size <= max_size.min(allowance) && !candidate.has_guard(body) && is_worth(candidate);
        allowance -= if is_chosen { size } else { 0 };
        is_chosen
    });
    chosen
}

/// The natural loops of at most `max_blocks` blocks that hold no other cycle.
pub fn innermost(cfg: &Cfg, dominators: &Dominators, max_blocks: usize) -> Vec<Loop> {
    let of_header = |header: Block| {
        let (mut blocks, mut pending): (Vec<Block>, Vec<Block>) = (vec![header], cfg.latches(header).collect());
        pending.first()?;
        while let Some(block) = pending.pop() {
            if !blocks.contains(&block) {
                let is_plain = dominators.dominates(header, block) && cfg.latches(block).next().is_none();
                (is_plain && blocks.len() < max_blocks).then(|| blocks.push(block))?;
                pending.extend(&cfg.predecessors[block]);
            }
        }
        blocks.sort_unstable_by_key(|&block| cfg.position(block));
        Some(Loop { header, blocks })
    };
    cfg.order.iter().filter_map(|&header| of_header(header)).collect()
}

/// Makes every edge into the loop pass through a new block, which jumps to the header.
pub fn add_entry(body: &mut Body, cfg: &Cfg, each: &Loop) -> Block {
    let entry = body.new_block();
    let mut arguments = Values::new();
    for parameter in body.blocks[each.header].parameters.clone() {
        arguments.push(body.new_parameter(entry));
        body.copy_facts(parameter, arguments[arguments.len() - 1]);
    }
    body.jump(entry, each.header, &arguments);
    for &from in cfg.predecessors[each.header].iter().filter(|from| !each.blocks.contains(from)) {
        body.redirect(from, each.header, entry);
    }
    entry
}

/// Copies loops that hold no guard and do not overlap, and gives the header of each copy. Nothing leads to the copies
/// yet, and their edges to the header still lead to the original. A value that is used outside its loop now passes
/// through a local, so `ssa::construct` must follow.
pub fn copy(body: &mut Body, loops: &[Loop], place: Place) -> Vec<Block> {
    spill_escaping_values(body, loops, place);
    let copy_of = |Loop { header, blocks }: &Loop| {
        let first = body.blocks.len();
        let mut copies: Vec<_> = blocks.iter().map(|&block| body.blocks[block].clone()).collect();
        let mut names = FxHashMap::default();
        for data in &mut copies {
            data.for_each_definition_mut(|value| {
                let name = body.new_value();
                body.copy_facts(*value, name);
                names.insert(std::mem::replace(value, name), name);
            });
        }
        for mut data in copies {
            data.for_each_use_mut(|value| *value = names.get(value).copied().unwrap_or(*value));
            for edge in data.terminator.edges_mut().iter_mut().filter(|edge| edge.block != *header) {
                edge.block = blocks
                    .iter()
                    .position(|&block| block == edge.block)
                    .map_or(edge.block, |index| Block::new(first + index));
            }
            body.blocks.push(data);
        }
        Block::new(first)
    };
    loops.iter().map(copy_of).collect()
}

fn spill_escaping_values(body: &mut Body, loops: &[Loop], place: Place) {
    let (mut loop_of_block, mut loop_of_value) =
        (SecondaryMap::<Block, Option<usize>>::new(), SecondaryMap::<Value, Option<usize>>::new());
    for (index, &block) in
        loops.iter().enumerate().flat_map(|(index, each)| each.blocks.iter().map(move |block| (index, block)))
    {
        loop_of_block[block] = Some(index);
        body.blocks[block].for_each_definition_mut(|value| loop_of_value[*value] = Some(index));
    }
    let local = |value: Value| Local::new(value.index());
    let mut escapes = SecondaryMap::<Value, bool>::new();
    for block in body.blocks.keys() {
        let mut data = std::mem::take(&mut body.blocks[block]);
        data.for_each_use_mut(|value| {
            if loop_of_value[*value].is_some_and(|home| loop_of_block[block] != Some(home)) {
                escapes[*value] = true;
                *value = body.push(block, Op::GetLocal(local(*value)), &[], place);
            }
        });
        data.instructions.splice(0..0, std::mem::take(&mut body.blocks[block].instructions));
        body.blocks[block] = data;
    }
    for &block in loops.iter().flat_map(|each| &each.blocks) {
        let mut defined = Vec::new();
        body.blocks[block].for_each_definition_mut(|value| defined.extend(escapes[*value].then_some(*value)));
        defined.into_iter().for_each(|value| _ = body.push(block, Op::SetLocal(local(value)), &[value], place));
    }
}
