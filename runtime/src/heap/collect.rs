//! One collection: the roots, finalisation, and the budget for the next.

use std::cell::Cell;

use super::block::{BLOCK_SIZE, CLASS_COUNT, NO_BLOCK, Use, size_class};
use super::{EMPTY_RUN, Heap, SMALLEST_BUDGET, Tracer, heap, pages};
use crate::boundary;
use crate::value::{Value, foreign};

/// Fills freed cells in stress mode. As a header it is no class, and as a value it points to nothing.
const POISON: u64 = 0x0000_7ead_dead_dead;
/// Stress mode collects at every safepoint until it has traced this many bytes, which takes a second or two. From then
/// on it spaces collections in proportion to the live heap, so that long programs finish.
const STRESS_WORK_LIMIT: usize = 1 << 30;
/// What a collection costs beyond its tracing, in the same unit. Blocks matter in a heap that was once much fuller.
const FIXED_WORK: usize = 2048;
const WORK_PER_BLOCK: usize = 128;

/// A static variable that keeps its value alive. It is undefined when a program starts.
pub struct Root {
    value: Cell<Value>,
    is_listed: Cell<bool>,
}

// SAFETY: only the thread that runs the program uses the runtime.
unsafe impl Sync for Root {}

impl Root {
    #[expect(clippy::new_without_default, reason = "a root is of use only as a static")]
    pub const fn new() -> Root {
        Root { value: Cell::new(Value::UNDEFINED), is_listed: Cell::new(false) }
    }

    pub fn get(&self) -> Value {
        self.value.get()
    }

    pub fn set(&'static self, value: Value) {
        self.value.set(value);
        if !self.is_listed.replace(true) {
            // SAFETY: the reference is gone at once.
            unsafe { heap() }.roots.push(self);
        }
    }
}

/// Has the Rust value in the foreign object at `address` dropped when the object is freed.
pub fn finalize(address: usize) {
    // SAFETY: the reference is gone at once.
    unsafe { heap() }.finalizable.push(address);
}

/// Once nothing else reaches `object`, the collector keeps it for `take_unreachable`.
pub fn watch(object: Value) {
    // SAFETY: the reference is gone at once.
    unsafe { heap() }.watched.push(object);
}

/// One of the watched objects that a collection has found unreachable. It is watched no longer.
pub fn take_unreachable() -> Option<Value> {
    // SAFETY: the reference is gone at once.
    unsafe { heap() }.unreachable.pop()
}

/// The bytes in use, garbage that is not collected yet included.
pub fn heap_size() -> usize {
    // SAFETY: the reference is gone at once.
    let heap = unsafe { heap() };
    heap.live + heap.allocated
}

/// Collects now. As with a call of script code, values that only a `Vec` or `Box` holds are lost.
#[inline(never)]
pub fn collect_garbage() {
    boundary::with_registers_on_stack(|| {
        // SAFETY: neither tracing nor dropping a foreign value allocates on the heap.
        unsafe { heap() }.collect();
    });
}

/// Drops every foreign value and clears every root.
pub fn release_all() {
    // SAFETY: dropping a foreign value does not re-enter the heap.
    let heap = unsafe { heap() };
    while let Some(object) = heap.finalizable.pop() {
        // SAFETY: the list holds each foreign object once, and the program has ended.
        unsafe { foreign::drop_value(object) };
    }
    (heap.watched, heap.unreachable) = (Vec::new(), Vec::new());
    for root in heap.roots.drain(..) {
        root.value.set(Value::UNDEFINED);
        root.is_listed.set(false);
    }
}

/// The bytes to allocate after a collection that did `work`. A small heap can afford to grow by more than a large one.
fn budget_after(work: usize) -> usize {
    let wanted = (3 * work).min(work + work / 2 + (2 << 20)).max(SMALLEST_BUDGET);
    if wanted < pages::PLENTIFUL {
        return wanted;
    }
    wanted.min(pages::usable_memory().saturating_sub(work) / 2).max(work / 8)
}

impl Heap {
    fn collect(&mut self) {
        self.return_runs();
        let mut tracer = Tracer::new(&mut self.arena, std::mem::take(&mut self.mark_stack));
        self.roots.iter().for_each(|root| tracer.visit(root.get()));
        boundary::trace_roots(&mut tracer);
        tracer.visit_all(&self.unreachable);
        tracer.follow_all();
        self.unreachable.extend(self.watched.extract_if(.., |object| !tracer.has_reached(*object)));
        tracer.visit_all(&self.unreachable);
        let outside;
        (self.mark_stack, outside) = tracer.finish();

        self.drop_dead_values();
        if self.stress_work.is_some() {
            self.poison_dead_cells();
        }
        self.live = self.keep_marked() + outside;
        let work = FIXED_WORK + self.live.max(self.arena.blocks.len() * WORK_PER_BLOCK);
        self.budget = match &mut self.stress_work {
            None => budget_after(work),
            Some(total) => {
                *total += work;
                work / 16 * (*total / STRESS_WORK_LIMIT).pow(2).min(16)
            }
        };
        // Giving pages back and faulting them in again is slow, so keep what the next two cycles could use.
        self.arena.gather_free((2 * self.budget).max(pages::PLENTIFUL) / BLOCK_SIZE);
        (self.allocated, self.is_due) = (0, false);
    }

    /// Takes back the unused part of each run, whose cells hold no objects.
    fn return_runs(&mut self) {
        for class in 0..CLASS_COUNT {
            let run = std::mem::replace(self.run(class), EMPTY_RUN);
            if run.next != run.end {
                let block = &mut self.arena.blocks[self.sweeping[class] as usize];
                block.swept = block.cell_at(run.next as usize) as u16;
            }
        }
    }

    fn drop_dead_values(&mut self) {
        let mut position = 0;
        while let Some(&object) = self.finalizable.get(position) {
            let block = &self.arena.blocks[self.arena.index(object)];
            if block.marked.has(block.cell_at(object)) {
                position += 1;
            } else {
                // SAFETY: nothing reaches the object, and it has left the list.
                unsafe { foreign::drop_value(self.finalizable.swap_remove(position)) };
            }
        }
    }

    fn poison_dead_cells(&mut self) {
        for (index, block) in self.arena.blocks.iter().enumerate() {
            if matches!(block.used_as, Use::Cells | Use::Large) {
                for cell in block.dead_cells() {
                    let start = (self.arena.address(index) + cell * block.cell_size) as *mut u64;
                    // SAFETY: nothing reaches the cell.
                    unsafe { std::slice::from_raw_parts_mut(start, block.cell_size.min(BLOCK_SIZE) / 8) }.fill(POISON);
                }
            }
        }
    }

    /// Frees the blocks in which nothing survived, and lines up for sweeping those with room. Gives the bytes kept.
    fn keep_marked(&mut self) -> usize {
        self.sweeping.fill(NO_BLOCK);
        let mut live = 0;
        for index in (0..self.arena.blocks.len()).rev() {
            let block = &mut self.arena.blocks[index];
            if matches!(block.used_as, Use::Free | Use::Tail) {
                continue;
            }
            let (survivors, cell_count) = (block.keep_marked(), usize::from(block.cell_count));
            live += survivors * block.cell_size;
            if survivors == 0 {
                let span = index..index + block.span();
                self.arena.blocks[span].iter_mut().for_each(|block| block.used_as = Use::Free);
            } else if survivors < cell_count {
                block.link = std::mem::replace(&mut self.sweeping[size_class(block.cell_size)], index as u32);
            }
        }
        live
    }
}
