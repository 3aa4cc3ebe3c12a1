//! Which parts of memory an instruction reads and writes.
//!
//! Memory is divided into areas that cannot overlap. Lists are told apart by where they were allocated, so a store to
//! a row of a table leaves the table itself unchanged.

use std::ops::BitOr;

use cranelift_entity::{EntityRef, SecondaryMap};

use super::cfg::{Cfg, Frequency};
use super::{Body, Instruction, Op, Program, Value};
use crate::hir::native::Effect;
use crate::hir::{FunctionId, Kinds, Operator, Primitive};

/// The allocation sites that a list or tuple can come from, hashed to one bit each.
#[derive(Clone, Copy, PartialEq)]
pub struct Sites(u64);

const SITE_COUNT: usize = 22;

impl Sites {
    pub const ANY: Sites = Sites((1 << SITE_COUNT) - 1);

    pub fn of(sites: impl Iterator<Item = usize>) -> Sites {
        Sites(sites.fold(0, |bits, site| bits | 1 << (site % SITE_COUNT)))
    }
}

impl Default for Sites {
    fn default() -> Sites {
        Sites::ANY
    }
}

/// A set of areas, one bit each. Globals and slots share theirs by their index.
#[derive(Clone, Copy, PartialEq, Default)]
pub struct Areas(u64);

const CELLS: usize = 2 * SITE_COUNT;
const GLOBALS: std::ops::Range<usize> = CELLS + 1..CELLS + 8;
const SLOTS: std::ops::Range<usize> = GLOBALS.end..Areas::COUNT;

impl Areas {
    pub const COUNT: usize = 64;
    pub const NONE: Areas = Areas(0);
    pub const ALL: Areas = Areas(u64::MAX);

    fn items(sites: Sites) -> Areas {
        Areas(sites.0)
    }

    /// The length of a list, and the address of its items.
    pub fn shape(sites: Sites) -> Areas {
        Areas(sites.0 << SITE_COUNT)
    }

    /// An index may count from the end, so a change of length changes what it reads.
    fn resized(sites: Sites) -> Areas {
        Areas::items(sites) | Areas::shape(sites)
    }

    fn one_of(areas: std::ops::Range<usize>, index: usize) -> Areas {
        Areas(1 << (areas.start + index % areas.len()))
    }

    pub fn overlaps(self, other: Areas) -> bool {
        self.0 & other.0 != 0
    }

    pub fn indexes(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize);
            self.0 &= self.0.wrapping_sub(1);
            lowest
        })
    }

    /// What the operation reads, if it is a read and nothing else.
    pub fn read_by(body: &Body, op: Op, operands: &[Value]) -> Option<Areas> {
        Some(match op {
            Op::Operate(Operator::GetIndex, None) | Op::Primitive(Primitive::Item) => {
                Areas::items(body.sites[operands[0]])
            }
            Op::Primitive(Primitive::Length) => Areas::shape(body.sites[operands[0]]),
            Op::GetCell => Areas(1 << CELLS),
            Op::GetGlobal(global) => Areas::one_of(GLOBALS, global.index()),
            Op::Primitive(Primitive::Slot(_, slot)) => Areas::one_of(SLOTS, slot as usize),
            _ => return None,
        })
    }
}

impl BitOr for Areas {
    type Output = Areas;

    fn bitor(self, other: Areas) -> Areas {
        Areas(self.0 | other.0)
    }
}

/// The read that gives back the last operand of this write, when given its other operands.
pub fn matching_read(op: Op) -> Option<Op> {
    match op {
        Op::Operate(Operator::SetIndex, None) => Some(Op::Operate(Operator::GetIndex, None)),
        Op::Primitive(Primitive::SetItem) => Some(Primitive::Item.into()),
        Op::SetCell => Some(Op::GetCell),
        Op::SetGlobal(global) => Some(Op::GetGlobal(global)),
        Op::Primitive(Primitive::SetSlot(class, slot)) => Some(Primitive::Slot(class, slot).into()),
        _ => None,
    }
}

/// What each function, with all that it calls, may have written when it returns.
pub struct Writes(SecondaryMap<FunctionId, Areas>);

impl Writes {
    pub fn new(program: &Program) -> Writes {
        let mut written = SecondaryMap::<FunctionId, Areas>::new();
        let mut callers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
        for (id, body) in program.bodies() {
            let frequencies = Cfg::new(body).frequencies(body);
            let returning = body.blocks.iter().filter(|&(block, _)| frequencies[block] != Frequency::Cold);
            for instruction in returning.flat_map(|(_, data)| &data.instructions) {
                written[id] = written[id] | written_directly(body, instruction);
                instruction.op.callee().into_iter().for_each(|callee| callers[callee].push(id));
            }
            // Whatever a callee or a hook did on its way to an error is there to see once that is caught.
            if body.instructions().any(|instruction| instruction.place.region.is_some()) {
                written[id] = Areas::ALL;
            }
        }
        let mut pending: Vec<FunctionId> = program.functions.keys().collect();
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                let grown = written[caller] | written[callee];
                pending.extend((std::mem::replace(&mut written[caller], grown) != grown).then_some(caller));
            }
        }
        Writes(written)
    }

    /// What the instruction may have written if it does not throw.
    pub fn of(&self, body: &Body, instruction: &Instruction) -> Areas {
        written_directly(body, instruction) | instruction.op.callee().map_or(Areas::NONE, |callee| self.0[callee])
    }

    pub fn of_all<'a>(&self, body: &Body, instructions: impl IntoIterator<Item = &'a Instruction>) -> Areas {
        instructions.into_iter().fold(Areas::NONE, |areas, instruction| areas | self.of(body, instruction))
    }
}

/// Leaves out what a function that the instruction names does.
fn written_directly(body: &Body, Instruction { op, operands, .. }: &Instruction) -> Areas {
    match *op {
        Op::Operate(Operator::SetIndex, _) => Areas::items(body.sites[operands[0]]),
        Op::Operate(..) | Op::Call(_) => Areas::NONE,
        Op::Primitive(Primitive::Push) => Areas::resized(body.sites[operands[0]]),
        Op::Native(native) => written_by_native(body, native.get().effect, operands),
        _ if op.may_run_script() => Areas::ALL,
        _ => matching_read(*op).and_then(|read| Areas::read_by(body, read, operands)).unwrap_or_default(),
    }
}

fn written_by_native(body: &Body, effect: Effect, operands: &[Value]) -> Areas {
    // Through such a value a native reaches no list, and no hook for keys.
    let are_leaves = |values: &[Value]| {
        values.iter().all(|&value| !body.type_of(value).may_be(Kinds::HEAP - Kinds::STRING - Kinds::BIG))
    };
    match effect {
        Effect::Plain if are_leaves(operands) => Areas::NONE,
        Effect::Plain => Areas::resized(Sites::ANY),
        Effect::Copies | Effect::Fills => Areas::NONE,
        Effect::Takes | Effect::TakesKey if are_leaves(&operands[1..]) => Areas::resized(body.sites[operands[0]]),
        Effect::Stores if are_leaves(&operands[1..operands.len() - 1]) => Areas::resized(body.sites[operands[0]]),
        _ => Areas::ALL,
    }
}
