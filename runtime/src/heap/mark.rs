//! Marking, with an explicit stack so that deep data cannot overflow the machine's.
//!
//! The fields of objects are trusted to be values. Words from stacks and from generators' slots are only guessed at:
//! one counts if it points anywhere into a cell that holds an object.

use braid_abi::Kind;
use braid_abi::kind::FIRST_CLASS;
use braid_abi::layout::{ClosureObject, GeneratorObject, Header, TupleObject};

use super::arena::Arena;
use super::block::{BLOCK_SIZE, Use};
use super::private;
use crate::value::{self, Value};

const PORTION: usize = 256;

/// A marked object whose references are still to be followed.
#[derive(Clone, Copy)]
pub struct Grey {
    address: usize,
    /// The size of its cell. Any words beyond the object's own are zero if its kind has no length of its own.
    size: usize,
}

/// Is told of every value that an object or root refers to.
pub struct Tracer<'a> {
    arena: &'a mut Arena,
    stack: Vec<Grey>,
    /// The items of long lists and maps that are still to be visited.
    long_runs: Vec<&'a [Value]>,
    /// Buffers of values that a guessed word points into. Optimised code may keep only that pointer to a list.
    orphans: Vec<Grey>,
    /// The bytes outside the heap that were scanned or are kept alive.
    outside: usize,
}

impl<'a> Tracer<'a> {
    pub(super) fn new(arena: &'a mut Arena, stack: Vec<Grey>) -> Tracer<'a> {
        Tracer { arena, stack, long_runs: Vec::new(), orphans: Vec::new(), outside: 0 }
    }

    /// Keeps `value` alive.
    #[inline(always)]
    pub fn visit(&mut self, value: impl Into<Value>) {
        let address = value.into().bits() as usize;
        if let Some(size) = self.mark(address) {
            self.stack.push(Grey { address, size });
        }
    }

    #[inline(always)]
    pub fn visit_all(&mut self, values: &[Value]) {
        // With the bounds in registers, a list of numbers is passed over at the speed of memory.
        let (base, size) = (self.arena.base as u64, (self.arena.blocks.len() * BLOCK_SIZE) as u64);
        // Last to first, so that objects come off the stack in the order they were most likely allocated in.
        for &value in values.iter().rev().filter(|value| value.bits().wrapping_sub(base) < size) {
            self.visit(value);
        }
    }

    /// As `visit_all`, for an instance. One that was made after its fields lies above them, and is then followed from
    /// its last field down, so that memory is still read in one direction.
    #[inline(always)]
    fn visit_slots(&mut self, address: usize, slots: &[Value]) {
        if slots.iter().any(|slot| address.wrapping_sub(slot.bits() as usize) < BLOCK_SIZE) {
            slots.iter().for_each(|&slot| self.visit(slot));
        } else {
            self.visit_all(slots);
        }
    }

    /// As `visit_all` for values on the heap, but in portions, so that a long list does not flood the stack.
    #[inline(always)]
    pub(crate) fn visit_items(&mut self, items: &'a [Value]) {
        if items.len() > PORTION { self.long_runs.push(items) } else { self.visit_all(items) }
    }

    /// Keeps alive the buffer that `inside` points into, without looking at its contents.
    pub(crate) fn keep(&mut self, inside: *const u8) {
        let index = self.arena.index(inside as usize);
        match self.arena.blocks.get(index) {
            Some(block) if block.used_as == Use::Tail => self.mark(self.arena.address(block.link as usize)),
            _ => self.mark(inside as usize),
        };
    }

    /// Counts memory outside the heap as live.
    pub(crate) fn count(&mut self, bytes: usize) {
        self.outside += bytes;
    }

    /// Marks the object that starts at `address`, and gives its cell's size if it was not marked before. Immortal
    /// objects lie outside the arena, as does every value that is not a pointer.
    #[inline(always)]
    fn mark(&mut self, address: usize) -> Option<usize> {
        let index = self.arena.index(address);
        let block = self.arena.blocks.get_mut(index)?;
        let cell = block.cell_at(address);
        if block.marked.has(cell) {
            return None;
        }
        block.marked.add(cell);
        Some(block.cell_size)
    }

    /// Keeps alive whatever the words from `start` to `end` may point into.
    ///
    /// # Safety
    /// The range must be readable and aligned.
    pub(crate) unsafe fn guess_all(&mut self, start: usize, end: usize) {
        for address in (start..end).step_by(8) {
            // SAFETY: the caller's promise. The read is volatile because a stack has uninitialised words.
            self.guess(unsafe { (address as *const usize).read_volatile() });
        }
    }

    #[inline]
    fn guess(&mut self, word: usize) {
        let mut index = self.arena.index(word);
        match self.arena.blocks.get(index) {
            Some(block) if block.used_as == Use::Tail => index = block.link as usize,
            Some(block) if block.used_as != Use::Free => {}
            _ => return,
        }
        let block = &self.arena.blocks[index];
        let cell = block.cell_at(word);
        if block.holds_object(cell) {
            let object = Grey { address: self.arena.address(index) + cell * block.cell_size, size: block.cell_size };
            // SAFETY: the cell holds an object.
            if unsafe { (*(object.address as *const Header)).class } == private::VALUES {
                self.orphans.push(object);
            } else if self.mark(object.address).is_some() {
                self.stack.push(object);
            }
        }
    }

    /// Marks all that the roots reach. Gives back the empty stack, and the live bytes outside the heap.
    pub(super) fn finish(mut self) -> (Vec<Grey>, usize) {
        self.follow_all();
        self.stack.shrink_to(4096);
        (self.stack, self.outside)
    }

    pub(super) fn has_reached(&self, value: Value) -> bool {
        let address = value.bits() as usize;
        self.arena.blocks.get(self.arena.index(address)).is_none_or(|block| block.marked.has(block.cell_at(address)))
    }

    /// Marks all that the values visited so far reach.
    #[inline(never)]
    pub(super) fn follow_all(&mut self) {
        loop {
            while let Some(object) = self.stack.pop() {
                // SAFETY: only objects are pushed.
                unsafe { self.follow(object) };
            }
            if let Some(items) = self.long_runs.pop() {
                let (first, rest) = items.split_at(PORTION);
                self.visit_items(rest);
                self.visit_all(first);
                continue;
            }
            let Some(buffer) = self.orphans.pop() else { break };
            if self.mark(buffer.address).is_some() {
                // SAFETY: the range is the buffer's cell. No owner says how much of it is valid, hence the guessing.
                unsafe { self.guess_all(buffer.address + size_of::<Header>(), buffer.address + buffer.size) };
            }
        }
    }

    /// # Safety
    /// `object` must be an initialised object.
    #[inline(always)]
    unsafe fn follow(&mut self, Grey { address, size }: Grey) {
        // SAFETY: each arm reads the layout that the header announces.
        unsafe {
            let from = |offset| std::slice::from_raw_parts((address + offset) as *const Value, (size - offset) / 8);
            let class = (*(address as *const Header)).class;
            if class >= FIRST_CLASS {
                return self.visit_slots(address, from(size_of::<Header>()));
            }
            match Kind(class as u8) {
                Kind::LIST | Kind::TUPLE => {
                    let sequence = &*(address as *const TupleObject);
                    if (sequence.items as usize).wrapping_sub(address) > size {
                        self.keep(sequence.items.cast::<u8>().sub(size_of::<Header>()));
                    }
                    self.visit_items(std::slice::from_raw_parts(sequence.items.cast(), sequence.length as usize));
                }
                Kind::STRING => self.keep(value::Str::at_address(address).owner()),
                Kind::CLOSURE => self.visit_all(from(size_of::<ClosureObject>())),
                Kind::CELL => self.visit_all(from(size_of::<Header>())),
                Kind::MAP => value::Map::at_address(address).trace(self),
                Kind::GENERATOR => self.guess_all(address + size_of::<GeneratorObject>(), address + size),
                Kind::BIG => {}
                _ if class == private::TEXT => {}
                _ => value::foreign::trace(address, self),
            }
        }
    }
}
