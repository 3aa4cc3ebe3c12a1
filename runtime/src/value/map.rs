//! A hash map that keeps insertion order, after Tyler Close's deterministic hash tables.
//!
//! One buffer holds the entries, in the order they were added, and then the buckets, each the head of a chain through
//! the entries. Removal leaves a hole, so positions stay valid until an insertion finds the buffer full.

use std::slice;

use braid_abi::layout::Header;
use braid_abi::program::ErrorKind;
use braid_abi::{Kind, Kinds};

use super::{Value, key_hash, keys_equal};
use crate::error::{Result, Thrown, out_of_memory, raise};
use crate::heap::{self, Tracer, private};

handle! {
    /// Looking up an instance may run the language's key hooks, and so may collect.
    Map(MapObject), Kinds::MAP, "a map"
}

#[repr(C)]
pub struct MapObject {
    header: Header,
    /// Follows the header of a buffer. Null while `capacity` is 0.
    entries: *mut Entry,
    /// A power of two, or 0.
    capacity: u32,
    /// The entries written, holes included.
    used: u32,
    length: u32,
    /// Every entry below this is a hole, so a map used as a queue need not skip them each time.
    first: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Entry {
    /// Undefined in a hole.
    key: Value,
    value: Value,
    /// The position of the next entry in the bucket, or `END`.
    next: u32,
    /// Has `HASH_MARK` set.
    hash: u32,
}

const END: u32 = u32::MAX;
/// Makes an entry's last word read as a float, so that the collector can take entries for plain values.
const HASH_MARK: u32 = 1 << 31;
const BUCKETS_PER_ENTRY: usize = 2;
const SMALLEST_CAPACITY: usize = 4;
const LARGEST_CAPACITY: usize = 1 << 30;

impl Map {
    #[expect(clippy::new_without_default, reason = "it allocates on the script's heap")]
    pub fn new() -> Map {
        let object = heap::allocate::<MapObject>(Kind::MAP.0.into(), size_of::<MapObject>());
        // SAFETY: the object is new, and `clear` initialises it.
        let map = unsafe { Map::at_address(object as usize) };
        map.clear();
        map
    }

    pub fn clear(self) {
        // SAFETY: no reference to the object is held.
        unsafe {
            let header = (*self.0.as_ptr()).header;
            self.0.write(MapObject {
                header,
                entries: std::ptr::null_mut(),
                capacity: 0,
                used: 0,
                length: 0,
                first: 0,
            });
        }
    }

    #[inline(always)]
    fn object(self) -> MapObject {
        // SAFETY: a handle points to an object.
        unsafe { self.0.read() }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.object().length as usize
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The link that leads to the entry of `key`: a bucket, or the `next` of another entry.
    #[inline(always)]
    fn find(self, key: Value, hash: u32) -> Result<Option<*mut u32>> {
        let map = self.object();
        if map.length == 0 {
            return Ok(None);
        }
        let mut link = map.bucket(hash);
        // SAFETY: links hold positions below `used`, and the walk stops if a hook changes the map.
        unsafe {
            while *link != END {
                let entry = map.entries.add(*link as usize);
                if (*entry).hash == hash {
                    if (*entry).key == key {
                        return Ok(Some(link));
                    }
                    let equal = keys_equal(key, (*entry).key)?;
                    let now = self.object();
                    if (now.entries, now.used, now.length) != (map.entries, map.used, map.length) {
                        return Err(changed_by_hook());
                    }
                    if equal {
                        return Ok(Some(link));
                    }
                }
                link = &raw mut (*entry).next;
            }
        }
        Ok(None)
    }

    #[inline(always)]
    pub fn get(self, key: impl Into<Value>) -> Result<Option<Value>> {
        let key = key.into();
        let link = self.find(key, key_hash(key)? | HASH_MARK)?;
        // SAFETY: the link leads to an entry.
        Ok(link.map(|link| unsafe { (*self.object().entries.add(*link as usize)).value }))
    }

    pub fn position_of(self, key: Value) -> Result<Option<usize>> {
        let link = self.find(key, key_hash(key)? | HASH_MARK)?;
        // SAFETY: the link holds the entry's position.
        Ok(link.map(|link| unsafe { *link } as usize))
    }

    /// Changes the value at `position`, if that has an entry.
    #[inline]
    pub fn replace_at(self, position: usize, value: Value) {
        if self.entry_at(position).is_some() {
            // SAFETY: the entry exists, and no reference to it is held.
            unsafe { (*self.object().entries.add(position)).value = value };
        }
    }

    pub fn has(self, key: impl Into<Value>) -> Result<bool> {
        Ok(self.get(key)?.is_some())
    }

    /// A key that is there already keeps its place.
    #[inline(always)]
    pub fn set(self, key: impl Into<Value>, value: impl Into<Value>) -> Result<()> {
        let (key, value) = (key.into(), value.into());
        debug_assert!(!key.is_undefined());
        let hash = key_hash(key)? | HASH_MARK;
        match self.find(key, hash)? {
            // SAFETY: the link leads to an entry.
            Some(link) => unsafe { (*self.object().entries.add(*link as usize)).value = value },
            None => {
                if self.object().used == self.object().capacity {
                    self.rebuild(self.object(), self.len() + self.len() / 2 + 1);
                }
                // SAFETY: there is room now.
                unsafe { (*self.0.as_ptr()).append(Entry { key, value, next: END, hash }) };
            }
        }
        Ok(())
    }

    /// Gives the value that the key had.
    pub fn remove(self, key: impl Into<Value>) -> Result<Option<Value>> {
        let key = key.into();
        let Some(link) = self.find(key, key_hash(key)? | HASH_MARK)? else { return Ok(None) };
        // SAFETY: the link leads to an entry, and no other reference to the map is held.
        unsafe {
            let map = &mut *self.0.as_ptr();
            let entry = &mut *map.entries.add(*link as usize);
            let value = entry.value;
            (*link, entry.key, entry.value) = (entry.next, Value::UNDEFINED, Value::UNDEFINED);
            map.length -= 1;
            map.first = map.next_position(0).map_or(map.used, |position| position as u32);
            Ok(Some(value))
        }
    }

    /// Gives the map a new buffer, with room for `room` entries, that holds those of `source` without its holes.
    #[inline(never)]
    fn rebuild(self, source: MapObject, room: usize) {
        let capacity = room.next_power_of_two().max(SMALLEST_CAPACITY);
        if capacity > LARGEST_CAPACITY {
            out_of_memory();
        }
        let bucket_count = capacity * BUCKETS_PER_ENTRY;
        let size = size_of::<Header>() + capacity * size_of::<Entry>() + bucket_count * size_of::<u32>();
        let buffer = heap::allocate::<Header>(private::VALUES, size);
        let outgrown = self.object().entries;
        self.clear();
        // SAFETY: the new buffer has room for every entry, and `find` notices that the old one is gone.
        unsafe {
            let map = &mut *self.0.as_ptr();
            (map.entries, map.capacity) = (buffer.add(1).cast(), capacity as u32);
            map.bucket(0).write_bytes(END as u8, bucket_count);
            source.entries().iter().filter(|entry| !entry.key.is_undefined()).for_each(|&entry| map.append(entry));
            heap::abandon(outgrown.cast::<u8>().wrapping_sub(size_of::<Header>()));
        }
    }

    pub fn copy(self) -> Map {
        let copy = Map::new();
        if !self.is_empty() {
            copy.rebuild(self.object(), self.len());
        }
        copy
    }

    /// The first position from `position` up that has an entry.
    #[inline]
    pub fn next_position(self, position: usize) -> Option<usize> {
        self.object().next_position(position)
    }

    /// The key and value at `position`, unless it has no entry.
    #[inline]
    pub fn entry_at(self, position: usize) -> Option<(Value, Value)> {
        let entry = *self.object().entries().get(position)?;
        entry.key.defined().map(|key| (key, entry.value))
    }

    /// The keys and values in order. It goes by position, so the map may change meanwhile.
    pub fn iter(self) -> impl Iterator<Item = (Value, Value)> + Clone {
        let mut next = 0;
        std::iter::from_fn(move || {
            let position = self.next_position(next)?;
            next = position + 1;
            self.entry_at(position)
        })
    }

    pub(crate) fn trace(self, tracer: &mut Tracer) {
        let map = self.object();
        if map.capacity > 0 {
            tracer.keep(map.entries.cast::<u8>().wrapping_sub(size_of::<Header>()));
            // SAFETY: every word of an entry is a value; see `HASH_MARK`.
            tracer.visit_items(unsafe { slice::from_raw_parts(map.entries.cast(), size_of_val(map.entries()) / 8) });
        }
    }
}

impl MapObject {
    #[inline(always)]
    fn entries(&self) -> &[Entry] {
        // SAFETY: the first `used` entries are initialised.
        if self.used == 0 { &[] } else { unsafe { slice::from_raw_parts(self.entries, self.used as usize) } }
    }

    #[inline(always)]
    fn bucket(&self, hash: u32) -> *mut u32 {
        let capacity = self.capacity as usize;
        self.entries
            .wrapping_add(capacity)
            .cast::<u32>()
            .wrapping_add(hash as usize & (capacity * BUCKETS_PER_ENTRY - 1))
    }

    #[inline(always)]
    fn next_position(&self, position: usize) -> Option<usize> {
        let start = position.max(self.first as usize);
        Some(start + self.entries().get(start..)?.iter().position(|entry| !entry.key.is_undefined())?)
    }

    /// # Safety
    /// `used` must be below `capacity`.
    #[inline(always)]
    unsafe fn append(&mut self, entry: Entry) {
        // SAFETY: the caller's promise.
        unsafe {
            let next = self.bucket(entry.hash).replace(self.used);
            self.entries.add(self.used as usize).write(Entry { next, ..entry });
        }
        self.used += 1;
        self.length += 1;
    }
}

#[cold]
fn changed_by_hook() -> Thrown {
    raise(ErrorKind::State, "a map was changed while its keys were being compared")
}
