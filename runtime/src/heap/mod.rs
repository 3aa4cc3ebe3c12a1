//! A non-moving mark-and-sweep heap with size classes, mark bits on the side and lazy sweeping.
//!
//! Allocation bumps a pointer through a run of free cells, and never collects. When it has used up its budget it only
//! sets a flag, and the next safepoint collects: the slow path of generated code's allocation, or the exit of a native.
//! So a native may hold values anywhere as long as it calls no script code.

mod arena;
mod block;
mod collect;
mod mark;
pub mod pages;
#[cfg(test)]
mod tests;

use braid_abi::layout::{FreeRun, Header, MAX_INLINE_SIZE};

use crate::boundary::{Global, state};
use crate::value::Value;
use arena::Arena;
use block::{BLOCK_SIZE, CLASS_COUNT, INLINE_CLASSES, LARGEST_CELL, NO_BLOCK, Use, cell_size, size_class};
pub use collect::{Root, collect_garbage, finalize, heap_size, release_all, take_unreachable, watch};
pub use mark::Tracer;
use pages::Mapping;

/// The header classes of the runtime's private objects.
pub mod private {
    /// The units of strings.
    pub const TEXT: u32 = 32;
    /// The items of a list or the entries of a map. Its owner knows how much of it is in use.
    pub const VALUES: u32 = 33;
}

/// The fewest bytes allocated between collections: few enough that short-lived objects stay in the cache.
const SMALLEST_BUDGET: usize = 512 << 10;
/// An outgrown buffer of this many blocks goes back to the system without waiting for a collection.
const DISCARDED_AT_ONCE: usize = 16;
const EMPTY_RUN: FreeRun = FreeRun { next: 0, end: 0 };

struct Heap {
    arena: Arena,
    /// The runs of the classes that `State::free` lacks.
    runs: [FreeRun; CLASS_COUNT - INLINE_CLASSES],
    /// For each class the block being swept, which links to the others that have free cells.
    sweeping: [u32; CLASS_COUNT],
    /// The bytes handed out since the last collection, and how many make the next one due.
    allocated: usize,
    budget: usize,
    is_due: bool,
    /// The bytes that the last collection kept.
    live: usize,
    /// In stress mode, a measure of the work that collections have done so far.
    stress_work: Option<usize>,
    roots: Vec<&'static Root>,
    /// The objects that own Rust values.
    finalizable: Vec<usize>,
    /// The objects given to `watch` that were reachable so far, and those that have since been found not to be.
    watched: Vec<Value>,
    unreachable: Vec<Value>,
    mark_stack: Vec<mark::Grey>,
    /// The memory of objects that live as long as the program; the last mapping is filled up to `immortal_next`.
    immortal: Vec<Mapping>,
    immortal_next: usize,
}

static HEAP: Global<Heap> = Global::new(Heap::new());

/// # Safety
/// The reference must not be used after another call of this function.
unsafe fn heap() -> &'static mut Heap {
    // SAFETY: the caller's promise.
    unsafe { &mut *HEAP.as_ptr() }
}

/// Allocates an object of `size` bytes, at least 16. All but its header is uninitialised.
#[inline]
pub fn allocate<T>(class: u32, size: usize) -> *mut T {
    let object = allocate_raw(size);
    // SAFETY: the cell is new and has room for a header.
    unsafe { object.cast::<Header>().write(Header { class, tag: 0 }) };
    object.cast()
}

#[inline]
fn allocate_raw(size: usize) -> *mut u8 {
    if size <= MAX_INLINE_SIZE {
        let class = size_class(size);
        // SAFETY: nothing else refers to the state during this block.
        let run = unsafe { &mut (*state()).free[class] };
        if run.next != run.end {
            let cell = run.next;
            run.next += class as u64 * 8;
            return cell as *mut u8;
        }
    }
    // SAFETY: allocation does not re-enter the heap.
    unsafe { heap() }.allocate_slowly(size) as *mut u8
}

/// As `allocate_raw`, and zeroes the rest of the cell: the collector reads the whole cell of an instance or closure.
pub fn allocate_padded(size: usize) -> *mut u8 {
    let object = allocate_raw(size);
    if size > MAX_INLINE_SIZE {
        // SAFETY: the cell has its rounded size.
        unsafe { object.add(size).write_bytes(0, rounded_size(size) - size) };
    }
    object
}

/// The bytes that an allocation of `size` really has.
pub fn rounded_size(size: usize) -> usize {
    if size <= LARGEST_CELL { cell_size(size_class(size)) } else { size.next_multiple_of(BLOCK_SIZE) }
}

/// Allocates a zeroed object that is never freed. It is not traced either, so it may refer only to others like it.
pub fn allocate_immortal<T>(class: u32, size: usize) -> *mut T {
    // SAFETY: nothing here re-enters the heap.
    let heap = unsafe { heap() };
    let size = size.next_multiple_of(8);
    if heap.immortal.last().is_none_or(|mapping| mapping.end - heap.immortal_next < size) {
        let mapping = Mapping::new(size.max(pages::LARGEST_PAGE << heap.immortal.len().min(6)));
        assert!(mapping.start as u64 >= braid_abi::value::POINTER_START);
        heap.immortal_next = mapping.start;
        heap.immortal.push(mapping);
    }
    let object = heap.immortal_next as *mut Header;
    heap.immortal_next += size;
    // SAFETY: the memory is new.
    unsafe { object.write(Header { class, tag: 0 }) };
    object.cast()
}

/// If a large object starts at `object`, tries to make it `size` bytes long without moving it.
pub fn grow_in_place(object: *const u8, size: usize) -> bool {
    // SAFETY: nothing here re-enters the heap.
    let heap = unsafe { heap() };
    let Some(first) = heap.large_block(object) else { return false };
    let added = first + heap.arena.blocks[first].span()..first + size.div_ceil(BLOCK_SIZE);
    let has_room = heap.arena.take_exactly(added.clone());
    if has_room {
        heap.arena.blocks[first].cell_size += added.len() * BLOCK_SIZE;
        heap.charge(added.len() * BLOCK_SIZE);
        heap.arena.blocks[added].iter_mut().for_each(|block| block.use_for_tail(first));
    }
    has_room
}

/// If a buffer starts at `buffer` and is big enough to matter, gives back its memory at once.
///
/// # Safety
/// Nothing may use the buffer afterwards.
pub unsafe fn abandon(buffer: *const u8) {
    // SAFETY: nothing here re-enters the heap.
    let heap = unsafe { heap() };
    let Some(first) = heap.large_block(buffer) else { return };
    let span = first..first + heap.arena.blocks[first].span();
    if span.len() >= DISCARDED_AT_ONCE {
        heap.arena.blocks[span.clone()].iter_mut().for_each(block::Block::release);
        heap.arena.discard(span);
    }
}

/// Counts memory that an object owns outside the heap towards the next collection.
pub fn charge(bytes: usize) {
    // SAFETY: nothing here re-enters the heap.
    unsafe { heap() }.charge(bytes);
}

/// Whether the next safepoint should collect.
#[inline(always)]
pub fn is_collection_due() -> bool {
    // SAFETY: the reference is gone at once.
    unsafe { heap() }.is_due
}

/// Makes every safepoint that follows an allocation collect, and freed cells unusable.
pub fn start_stress() {
    // SAFETY: nothing here re-enters the heap.
    let heap = unsafe { heap() };
    (heap.stress_work, heap.budget) = (Some(0), 0);
}

/// Frees everything, once the program has ended.
pub fn reset() {
    // SAFETY: nothing else refers to the heap or the state any more.
    unsafe {
        *heap() = Heap::new();
        (*state()).free.fill(EMPTY_RUN);
    }
}

impl Heap {
    const fn new() -> Heap {
        Heap {
            arena: Arena::new(),
            runs: [EMPTY_RUN; _],
            sweeping: [NO_BLOCK; _],
            allocated: 0,
            budget: SMALLEST_BUDGET,
            is_due: false,
            live: 0,
            stress_work: None,
            roots: Vec::new(),
            finalizable: Vec::new(),
            watched: Vec::new(),
            unreachable: Vec::new(),
            mark_stack: Vec::new(),
            immortal: Vec::new(),
            immortal_next: 0,
        }
    }

    fn run(&mut self, class: usize) -> &mut FreeRun {
        match class.checked_sub(INLINE_CLASSES) {
            Some(index) => &mut self.runs[index],
            // SAFETY: borrowing the heap stands for borrowing the state's runs.
            None => unsafe { &mut (*state()).free[class] },
        }
    }

    fn charge(&mut self, bytes: usize) {
        self.allocated = self.allocated.saturating_add(bytes);
        self.is_due = self.allocated >= self.budget;
    }

    #[inline(never)]
    fn allocate_slowly(&mut self, size: usize) -> usize {
        if size > LARGEST_CELL {
            return self.allocate_large(size);
        }
        let class = size_class(size);
        if self.run(class).next == self.run(class).end {
            *self.run(class) = self.sweep(class);
        }
        let run = self.run(class);
        let cell = run.next;
        run.next += cell_size(class) as u64;
        cell as usize
    }

    /// Finds the next run of free cells.
    fn sweep(&mut self, class: usize) -> FreeRun {
        let size = cell_size(class);
        let most = if self.budget == 0 { 1 } else { BLOCK_SIZE };
        loop {
            if self.sweeping[class] == NO_BLOCK {
                let index = self.arena.take(1);
                self.arena.blocks[index].use_for_cells(size);
                self.sweeping[class] = index as u32;
            }
            let index = self.sweeping[class] as usize;
            let cells = self.arena.blocks[index].next_run(most);
            if !cells.is_empty() {
                self.charge(cells.len() * size);
                let address = |cell| (self.arena.address(index) + cell * size) as u64;
                return FreeRun { next: address(cells.start), end: address(cells.end) };
            }
            self.sweeping[class] = self.arena.blocks[index].link;
        }
    }

    fn allocate_large(&mut self, size: usize) -> usize {
        let count = size.div_ceil(BLOCK_SIZE);
        let first = self.arena.take(count);
        self.arena.blocks[first].use_for_large(count);
        self.arena.blocks[first + 1..first + count].iter_mut().for_each(|block| block.use_for_tail(first));
        self.charge(count * BLOCK_SIZE);
        self.arena.address(first)
    }

    /// The first block of the large object that starts at `object`, if one does.
    fn large_block(&self, object: *const u8) -> Option<usize> {
        let index = self.arena.index(object as usize);
        let is_large = self.arena.blocks.get(index).is_some_and(|block| block.used_as == Use::Large);
        (is_large && self.arena.address(index) == object as usize).then_some(index)
    }
}
