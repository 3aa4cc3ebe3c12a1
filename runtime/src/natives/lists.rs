//! Lists and tuples. A range runs from `start` up to but not including `end`.

use super::check_range;
use crate::prelude::*;

fn out_of_range(index: usize, list: List) -> Thrown {
    raise(ErrorKind::Range, format_args!("the index {index} is not within a length of {}", list.len()))
}

#[native(extends)]
fn list_extend(list: List, items: Sequence) -> Result<()> {
    check_length(list.len() + items.len())?;
    list.extend(items);
    Ok(())
}

#[native(stores)]
fn list_insert(list: List, index: usize, item: Value) -> Result<()> {
    if index > list.len() {
        return Err(out_of_range(index, list));
    }
    list.insert(index, item);
    Ok(())
}

#[native(takes)]
fn list_remove_at(list: List, index: usize) -> Result<Value> {
    if index < list.len() { Ok(list.remove(index)) } else { Err(out_of_range(index, list)) }
}

#[native(plain)]
fn list_remove_range(list: List, start: usize, end: usize) -> Result<()> {
    check_range(start, end, list.len()).map(|range| list.remove_range(range))
}

#[native(takes)]
fn list_pop(list: List) -> Result<Value> {
    list.pop().ok_or_else(|| raise(ErrorKind::Range, "the list is empty"))
}

#[native(plain)]
fn list_truncate(list: List, length: usize) {
    list.truncate(length);
}

#[native(plain)]
fn list_clear(list: List) {
    list.truncate(0);
}

#[native(plain)]
fn list_reverse(list: List) {
    list.reverse();
}

#[native(copies)]
fn list_slice(items: Sequence, start: usize, end: usize) -> Result<List> {
    check_range(start, end, items.len()).map(|range| items.slice_to_list(range))
}

#[native(copies)]
fn list_repeat(items: Sequence, count: usize) -> Result<List> {
    items.repeat(count)
}

#[native(fills)]
fn list_filled(count: usize, item: Value) -> Result<List> {
    List::filled(count, item)
}

#[native(copies)]
fn list_to_tuple(items: Sequence) -> Tuple {
    items.slice_to_tuple(0..items.len())
}

#[native(copies)]
fn tuple_slice(items: Sequence, start: usize, end: usize) -> Result<Tuple> {
    check_range(start, end, items.len()).map(|range| items.slice_to_tuple(range))
}
