//! Lists and tuples.

use std::ops::{Deref, DerefMut, Range};
use std::{ptr, slice};

use braid_abi::layout::{Header, ListObject, MAX_INLINE_SIZE, MAX_LENGTH, TupleObject};
use braid_abi::{Kind, Kinds};

use super::string::repeat_into;
use super::{Str, Value};
use crate::error::{Result, check_length, out_of_memory};
use crate::heap::{self, private};

handle! {
    /// A growable list. Methods that take an index panic if it is out of range, but for `get`.
    List(ListObject), Kinds::LIST, "a list"
}

handle! {
    Tuple(TupleObject), Kinds::TUPLE, "a tuple"
}

handle! {
    /// A list or a tuple, for reading.
    Sequence(TupleObject), Kinds::SEQUENCE, "a list or tuple"
}

const INLINE_ITEMS: usize = (MAX_INLINE_SIZE - size_of::<ListObject>()) / 8;
/// Moving this many items costs less than giving up room at the front of a list.
const SHORT_MOVE: usize = 32;

impl Sequence {
    #[inline(always)]
    pub fn len(self) -> usize {
        // SAFETY: a handle points to an object.
        unsafe { self.0.as_ref() }.length as usize
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// # Safety
    /// The sequence must not change while the slice is in use.
    #[inline(always)]
    pub(crate) unsafe fn as_slice<'a>(self) -> &'a [Value] {
        // SAFETY: the first `length` items are values.
        unsafe { slice::from_raw_parts(self.0.as_ref().items.cast(), self.len()) }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Value> {
        // SAFETY: the slice is gone at once.
        unsafe { self.as_slice() }.get(index).copied()
    }

    /// Goes by index, so the list may change meanwhile.
    pub fn iter(self) -> impl Iterator<Item = Value> + Clone {
        (0..).map_while(move |index| self.get(index))
    }

    pub fn to_vec(self) -> Vec<Value> {
        // SAFETY: copying changes no sequence.
        unsafe { self.as_slice() }.to_vec()
    }

    pub fn slice_to_list(self, range: Range<usize>) -> List {
        // SAFETY: as above.
        List::from_slice(&unsafe { self.as_slice() }[range])
    }

    pub fn slice_to_tuple(self, range: Range<usize>) -> Tuple {
        // SAFETY: as above.
        Tuple::new(&unsafe { self.as_slice() }[range])
    }

    /// Joins the items, which must be strings.
    pub fn join(self, separator: Str) -> Result<Str> {
        // SAFETY: joining changes no sequence.
        separator.join(unsafe { self.as_slice() })
    }

    pub fn repeat(self, count: usize) -> Result<List> {
        let length = check_length(self.len().saturating_mul(count))?;
        if let (1, Some(item)) = (self.len(), self.get(0)) {
            return List::filled(count, item);
        }
        let list = List::with_capacity(length);
        if length > 0 {
            // SAFETY: the new list has room for `count` copies.
            unsafe {
                repeat_into(self.as_slice(), count, list.items());
                list.set_length(length);
            }
        }
        Ok(list)
    }
}

impl Tuple {
    #[inline]
    pub fn new(items: &[Value]) -> Tuple {
        Tuple::allocated_by(heap::allocate, items)
    }

    /// A tuple of immortal items that is never freed.
    pub(crate) fn constant(items: &[Value]) -> Tuple {
        Tuple::allocated_by(heap::allocate_immortal, items)
    }

    #[inline(always)]
    fn allocated_by(allocate: fn(u32, usize) -> *mut TupleObject, items: &[Value]) -> Tuple {
        let object = allocate(Kind::TUPLE.0.into(), size_of::<TupleObject>() + size_of_val(items));
        // SAFETY: the object is new, and has room for the items.
        unsafe {
            ((*object).length, (*object).items) = (items.len() as u64, object.add(1).cast());
            ptr::copy_nonoverlapping(items.as_ptr(), (*object).items.cast(), items.len());
            Tuple::at_address(object as usize)
        }
    }

    pub fn items<'a>(self) -> &'a [Value] {
        // SAFETY: a tuple never changes, and a pointer to its items keeps it alive.
        unsafe { Sequence::from(self).as_slice() }
    }
}

impl List {
    #[expect(clippy::new_without_default, reason = "it allocates on the script's heap")]
    pub fn new() -> List {
        List::with_capacity(0)
    }

    #[inline]
    pub fn with_capacity(capacity: usize) -> List {
        let inline = if capacity <= INLINE_ITEMS { capacity } else { 0 };
        let object = heap::allocate::<ListObject>(Kind::LIST.0.into(), size_of::<ListObject>() + inline * 8);
        // SAFETY: the object is new.
        let list = unsafe {
            ((*object).length, (*object).items, (*object).capacity) = (0, object.add(1).cast(), inline as u64);
            List::at_address(object as usize)
        };
        list.reserve(capacity);
        list
    }

    pub fn from_slice(items: &[Value]) -> List {
        let list = List::with_capacity(items.len());
        // SAFETY: the new list has room for the items.
        unsafe {
            ptr::copy_nonoverlapping(items.as_ptr(), list.items(), items.len());
            list.set_length(items.len());
        }
        list
    }

    pub fn filled(count: usize, item: Value) -> Result<List> {
        let list = List::with_capacity(check_length(count)?);
        // SAFETY: the new list has room for `count` items.
        unsafe {
            (0..count).for_each(|index| list.items().add(index).write(item));
            list.set_length(count);
        }
        Ok(list)
    }

    #[inline(always)]
    fn items(self) -> *mut Value {
        // SAFETY: a handle points to an object.
        unsafe { self.0.as_ref() }.items.cast()
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        // SAFETY: as above.
        unsafe { self.0.as_ref() }.capacity as usize
    }

    /// # Safety
    /// The first `length` items must be values.
    #[inline(always)]
    unsafe fn set_length(self, length: usize) {
        // SAFETY: no reference to the object is held.
        unsafe { (*self.0.as_ptr()).length = length as u64 };
    }

    /// Runs `change`, which must not use the list, on the items.
    #[inline(always)]
    fn change<R>(self, change: impl FnOnce(&mut [Value]) -> R) -> R {
        // SAFETY: no other slice of a list outlives the call that made it.
        change(unsafe { slice::from_raw_parts_mut(self.items(), self.len()) })
    }

    /// Makes room for `added` more items.
    #[inline(always)]
    pub fn reserve(self, added: usize) {
        if added > self.capacity() - self.len() {
            self.grow(self.len().saturating_add(added));
        }
    }

    #[inline(never)]
    fn grow(self, needed: usize) {
        if needed as u64 > MAX_LENGTH {
            out_of_memory();
        }
        let size = heap::rounded_size(size_of::<Header>() + 8 * needed.max(self.capacity() * 2).max(4));
        let (object, old) = (self.0.as_ptr(), self.items());
        // SAFETY: if an object starts just before the items, it is a buffer that only this list uses.
        unsafe {
            let buffer = old.cast::<u8>().sub(size_of::<Header>());
            if !heap::grow_in_place(buffer, size) {
                (*object).items = heap::allocate::<Header>(private::VALUES, size).add(1).cast();
                ptr::copy_nonoverlapping(old, self.items(), self.len());
                heap::abandon(buffer);
            }
            (*object).capacity = MAX_LENGTH.min((size - size_of::<Header>()) as u64 / 8);
        }
    }

    #[inline(always)]
    pub fn push(self, item: impl Into<Value>) {
        let item = item.into();
        self.reserve(1);
        // SAFETY: there is room for one more.
        unsafe {
            self.items().add(self.len()).write(item);
            self.set_length(self.len() + 1);
        }
    }

    pub fn set(self, index: usize, item: impl Into<Value>) {
        let item = item.into();
        self.change(|items| items[index] = item);
    }

    pub fn pop(self) -> Option<Value> {
        let item = self.get(self.len().checked_sub(1)?);
        self.truncate(self.len() - 1);
        item
    }

    pub fn insert(self, index: usize, item: impl Into<Value>) {
        let item = item.into();
        self.push(item);
        self.change(|items| {
            items.copy_within(index..items.len() - 1, index + 1);
            items[index] = item;
        });
    }

    pub fn remove(self, index: usize) -> Value {
        let item = self.change(|items| items[index]);
        self.remove_range(index..index + 1);
        item
    }

    /// Moves whichever side of the gap is shorter, so a list is also an efficient queue.
    pub fn remove_range(self, range: Range<usize>) {
        assert!(range.start <= range.end && range.end <= self.len());
        if range.start + SHORT_MOVE < self.len() - range.end {
            self.change(|items| items.copy_within(..range.start, range.len()));
            // SAFETY: the items start later in the same room, and no reference to the object is held.
            unsafe {
                let list = &mut *self.0.as_ptr();
                (list.items, list.capacity) = (list.items.add(range.len()), list.capacity - range.len() as u64);
            }
        } else {
            self.change(|items| items.copy_within(range.end.., range.start));
        }
        self.truncate(self.len() - range.len());
    }

    pub fn truncate(self, length: usize) {
        // SAFETY: the list only gets shorter.
        unsafe { self.set_length(length.min(self.len())) };
    }

    pub fn reverse(self) {
        self.change(<[Value]>::reverse);
    }

    /// `other` may be the list itself.
    pub fn extend(self, other: impl Into<Sequence>) {
        let other = other.into();
        let added = other.len();
        self.reserve(added);
        // SAFETY: there is room, and the slice is taken after any growth.
        unsafe {
            ptr::copy_nonoverlapping(other.as_slice().as_ptr(), self.items().add(self.len()), added);
            self.set_length(self.len() + added);
        }
    }
}

impl<T: Into<Value>> FromIterator<T> for List {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> List {
        let items = items.into_iter();
        let list = List::with_capacity(items.size_hint().0);
        items.for_each(|item| list.push(item));
        list
    }
}

macro_rules! sequences {
    ($($name:ident),*) => {$(
        impl From<$name> for Sequence {
            #[inline(always)]
            fn from(handle: $name) -> Sequence {
                Sequence(handle.0.cast())
            }
        }

        impl Deref for $name {
            type Target = Sequence;

            #[inline(always)]
            fn deref(&self) -> &Sequence {
                // SAFETY: both are a pointer, and a list starts like a tuple.
                unsafe { &*ptr::from_ref(self).cast() }
            }
        }
    )*};
}

sequences!(List, Tuple);

/// A vector of values that survive calls of script code, for as long as it is a local variable.
///
/// Its items are on the script's heap, where the collector sees them; those of a `Vec` are not. That includes the
/// scratch memory of the slice's stable sorts, so their comparisons must not run script code.
pub struct RootedVec(List);

impl RootedVec {
    pub fn new() -> RootedVec {
        RootedVec(List::new())
    }

    pub fn push(&mut self, item: impl Into<Value>) {
        self.0.push(item);
    }

    pub fn pop(&mut self) -> Option<Value> {
        self.0.pop()
    }

    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    pub fn into_list(self) -> List {
        self.0
    }
}

impl Default for RootedVec {
    fn default() -> RootedVec {
        RootedVec::new()
    }
}

impl<T: Into<Value>> FromIterator<T> for RootedVec {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> RootedVec {
        RootedVec(items.into_iter().collect())
    }
}

impl Deref for RootedVec {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        // SAFETY: nothing else has the list.
        unsafe { self.0.as_slice() }
    }
}

impl DerefMut for RootedVec {
    fn deref_mut(&mut self) -> &mut [Value] {
        // SAFETY: nothing else has the list.
        unsafe { slice::from_raw_parts_mut(self.0.items(), self.0.len()) }
    }
}
