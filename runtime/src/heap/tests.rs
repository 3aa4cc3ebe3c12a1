use std::cell::Cell;
use std::hint::black_box;
use std::rc::Rc;

use super::block::{BLOCK_SIZE, Block, LARGEST_CELL, cell_size, size_class};
use super::{heap, is_collection_due, start_stress};
use crate::boundary::testing::{in_program, run_with};
use crate::prelude::*;

/// Counts its drops, and keeps one value alive.
struct Witness(Rc<Cell<usize>>, Value);

impl Foreign for Witness {
    const KIND: Kind = Kind::foreign(0);

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.1);
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        self.0.set(self.0.get() + 1);
    }
}

fn safepoint() {
    if is_collection_due() {
        collect_garbage();
    }
}

fn mapped_bytes() -> usize {
    // SAFETY: the reference is gone at once.
    unsafe { heap() }.arena.blocks.len() * BLOCK_SIZE
}

#[test]
fn each_size_gets_the_smallest_class_that_fits() {
    for size in (16..=LARGEST_CELL).step_by(8) {
        let class = size_class(size);
        assert!(cell_size(class - 1) < size && size <= cell_size(class), "{size}");
    }
}

#[test]
fn every_offset_finds_its_cell() {
    for size in (size_class(16)..=size_class(LARGEST_CELL)).map(cell_size) {
        let mut block = Block::FREE;
        block.use_for_cells(size);
        assert!((0..BLOCK_SIZE).all(|offset| block.cell_at(offset) == offset / size), "{size}");
    }
}

#[test]
fn cyclic_garbage_of_every_size_keeps_the_heap_flat() {
    in_program(|| {
        for round in 0..20_000 {
            let list = List::with_capacity(round % 3000);
            list.push(list);
            safepoint();
        }
        assert!(mapped_bytes() <= 4 << 20, "{}", mapped_bytes());
    });
}

#[test]
fn a_million_deep_chain_survives() {
    in_program(|| {
        let mut chain = Value::NULL;
        for depth in 0..1_000_000 {
            chain = Tuple::new(&[depth.into(), chain]).into();
            safepoint();
        }
        collect_garbage();
        let links = std::iter::successors(chain.cast::<Tuple>(), |link| link.items()[1].cast());
        assert!(links.map(|link| link.items()[0]).eq((0..1_000_000).rev().map(Value::int)));
    });
}

#[test]
fn pointers_into_objects_keep_them_alive() {
    #[inline(never)]
    fn items_of_lost_list(length: usize) -> &'static [Value] {
        let list: List = (0..length).map(|index| format!("item {index}")).collect();
        // SAFETY: the list never changes again.
        &(unsafe { list.as_slice() })[1..]
    }
    in_program(|| {
        start_stress();
        for length in [3, 100, 5000] {
            let items = black_box(items_of_lost_list(length));
            collect_garbage();
            black_box(List::filled(length, Str::new("filler").into()).unwrap());
            assert_eq!(items[length - 2].require::<Str>().unwrap().text(), format!("item {}", length - 1));
        }
    });
}

#[test]
fn a_stale_pointer_does_not_revive_a_freed_cell() {
    in_program(|| {
        start_stress();
        let neighbour = Tuple::new(&[Value::NULL]);
        // Complemented, the addresses are hidden from the scan.
        let hidden: Vec<u64> = (0..200).map(|_| !Value::from(Tuple::new(&[Value::NULL])).bits()).collect();
        collect_garbage();
        let stale: [u64; 200] = std::array::from_fn(|index| !hidden[index]);
        black_box(&stale);
        collect_garbage();
        assert!(heap_size() < 100 * 32 + (64 << 10));
        assert_eq!(black_box((neighbour, &stale)).0.items(), [Value::NULL]);
    });
}

#[test]
fn foreign_values_are_traced_and_dropped_once() {
    thread_local!(static DROPS: Rc<Cell<usize>> = Rc::default());
    static KEPT: Root = Root::new();
    in_program(|| {
        start_stress();
        let drops = DROPS.with(Rc::clone);
        KEPT.set(Handle::new(Witness(drops.clone(), Str::new("held").into())).into());
        (0..1000).for_each(|_| _ = Handle::new(Witness(drops.clone(), Value::NULL)));
        collect_garbage();
        assert!((990..=1000).contains(&drops.get()), "{}", drops.get());
        assert_eq!(KEPT.get().require::<Handle<Witness>>().unwrap().1.require::<Str>().unwrap().text(), "held");
    });
    assert_eq!(DROPS.with(|drops| drops.get()), 1001);
    assert!(KEPT.get().is_undefined());
}

#[test]
fn a_growing_list_keeps_its_items() {
    in_program(|| {
        let (first, second) = (List::new(), List::new());
        for item in 0..300_000 {
            first.push(item);
            second.push(Tuple::new(&[item.into()]));
            safepoint();
        }
        assert!(first.iter().eq((0..300_000).map(Value::int)));
        assert!(second.iter().map(|item| item.require::<Tuple>().unwrap().items()[0]).eq(first.iter()));
    });
}

#[test]
fn a_list_used_as_a_queue_keeps_its_items() {
    in_program(|| {
        for length in [40, 500, 50_000] {
            let queue: List = (0..length).map(|item| item.to_string()).collect();
            for item in 0..200_000 {
                assert_eq!(queue.remove(0).require::<Str>().unwrap().text(), item.to_string());
                queue.push((item + length).to_string());
                safepoint();
            }
        }
    });
}

#[test]
fn running_out_of_memory_ends_only_the_program() {
    assert_eq!(run_with(|_| {}, || _ = super::allocate_padded(1 << 46)), 1);
    assert_eq!(run_with(|_| {}, || exit(7)), 7);
    in_program(|| assert_eq!(heap_size(), 0));
}
