//! Strings: how they are stored, sliced and concatenated.
//!
//! A short string holds its units itself. A long one points into a buffer, or into the string it was sliced from. A
//! buffer records how much of it is taken, so a string that ends there can be extended in place: the longer string
//! shares the units of the shorter, which cannot see the new ones. That makes `s += x` amortised linear.

use std::ops::Range;
use std::{ptr, slice};

use braid_abi::layout::{Header, MAX_INLINE_SIZE, MAX_LENGTH, StringObject};
use braid_abi::program::Encoding;
use braid_abi::{Kind, Kinds};

use super::{Value, hash_bytes};
use crate::boundary::{program, state};
use crate::error::{Result, check_length, out_of_memory};
use crate::heap::{self, private};

handle! {
    /// An immutable run of code units. Comparisons go by content.
    Str(StringObject), Kinds::STRING, "a string"
}

/// The code units of a string. `Wide` has at least one above 255.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Units<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [u16]),
}

/// A string whose units are in another object.
#[repr(C)]
struct Borrowing {
    string: StringObject,
    /// A `Buffer`, or a string that holds its own units.
    owner: *mut Header,
}

#[repr(C)]
struct Buffer {
    header: Header,
    /// The first byte that no string uses yet, and the end of the room.
    next: *mut u8,
    end: *mut u8,
}

const CLASS: u32 = Kind::STRING.0 as u32;
/// Up to this many bytes, copying units is cheaper than sharing them.
const COPIED: usize = MAX_INLINE_SIZE - size_of::<StringObject>();

impl Str {
    /// `text` in the program's encoding.
    pub fn new(text: &str) -> Str {
        if program().encoding == Encoding::Bytes || text.is_ascii() {
            Str::from_bytes(text.as_bytes())
        } else {
            Str::from_utf16(&text.encode_utf16().collect::<Vec<_>>())
        }
    }

    /// Text from outside the program: kept as it is where strings are bytes, and otherwise read as UTF-8.
    pub fn decode(bytes: &[u8]) -> Str {
        match program().encoding {
            Encoding::Bytes => Str::from_bytes(bytes),
            Encoding::Utf16 => Str::new(&String::from_utf8_lossy(bytes)),
        }
    }

    /// One unit for each byte.
    #[inline]
    pub fn from_bytes(bytes: &[u8]) -> Str {
        if let [unit] = *bytes {
            return Str::unit(unit.into());
        }
        let (string, units) = Str::uninitialised(bytes.len(), false);
        // SAFETY: the new string has room for the bytes.
        unsafe { copy_bytes(bytes, units) };
        string
    }

    pub fn from_utf16(units: &[u16]) -> Str {
        if let [unit @ 0..=255] = *units {
            return Str::unit(unit);
        }
        let wide = needs_wide(units);
        let (string, room) = Str::uninitialised(units.len(), wide);
        // SAFETY: the new string has room for the units at its width.
        unsafe {
            if wide {
                ptr::copy_nonoverlapping(units.as_ptr(), room.cast(), units.len());
            } else {
                units.iter().enumerate().for_each(|(index, &unit)| room.add(index).write(unit as u8));
            }
        }
        string
    }

    #[inline]
    pub fn unit(unit: u16) -> Str {
        // SAFETY: the table is filled with strings before the program starts.
        match unsafe { (*state()).unit_strings.get(usize::from(unit)) } {
            // SAFETY: as above.
            Some(&string) => unsafe { Str::at_address(string as usize) },
            None => Str::from_utf16(&[unit]),
        }
    }

    pub fn empty() -> Str {
        Str::uninitialised(0, false).0
    }

    /// A string that is never freed, and that refers to `units` instead of copying them.
    pub(crate) fn constant(units: Units<'static>) -> Str {
        let (start, length, wide) = match units {
            Units::Narrow(units) => (units.as_ptr(), units.len(), 0),
            Units::Wide(units) => (units.as_ptr().cast(), units.len(), 1),
        };
        let object = heap::allocate_immortal::<Borrowing>(CLASS, size_of::<Borrowing>());
        // SAFETY: the object is new, and its null owner says that the units are static.
        unsafe {
            let string = &mut (*object).string;
            (string.length, string.wide, string.units) = (length as u32, wide, start);
            Str::at_address(object as usize)
        }
    }

    /// An equal string that is never freed.
    pub(crate) fn to_immortal(self) -> Str {
        if self.len() == 1 && !self.is_wide() {
            return self;
        }
        let object = heap::allocate_immortal::<StringObject>(CLASS, size_of::<StringObject>() + self.bytes().len());
        // SAFETY: the object is new, and has room for the units.
        unsafe {
            object.write(StringObject { units: object.add(1).cast(), ..*self.object() });
            copy_bytes(self.bytes(), object.add(1).cast());
            Str::at_address(object as usize)
        }
    }

    /// A string that holds its own units, and their address. They must be written before the string is used.
    #[inline(always)]
    fn uninitialised(length: usize, wide: bool) -> (Str, *mut u8) {
        if length as u64 > MAX_LENGTH {
            out_of_memory();
        }
        let object = heap::allocate::<StringObject>(CLASS, size_of::<StringObject>() + (length << u32::from(wide)));
        // SAFETY: the object is new.
        unsafe {
            let units = object.add(1).cast::<u8>();
            ((*object).length, (*object).wide, (*object).units) = (length as u32, wide.into(), units);
            (Str::at_address(object as usize), units)
        }
    }

    /// # Safety
    /// `owner` must hold the `length` units at `units`.
    unsafe fn borrowing(owner: *mut Header, units: *const u8, length: usize, wide: bool) -> Str {
        let object = heap::allocate::<Borrowing>(CLASS, size_of::<Borrowing>());
        // SAFETY: the object is new.
        unsafe {
            let header = (*object).string.header;
            object.write(Borrowing {
                string: StringObject { header, length: length as u32, wide: wide.into(), units },
                owner,
            });
            Str::at_address(object as usize)
        }
    }

    #[inline(always)]
    fn object(&self) -> &StringObject {
        // SAFETY: a handle points to an object.
        unsafe { self.0.as_ref() }
    }

    /// The object that holds the units: the string itself, another object, or null if they are static.
    #[inline(always)]
    pub(crate) fn owner(self) -> *mut u8 {
        let object = self.0.as_ptr();
        // SAFETY: a string that does not hold its units is a `Borrowing`.
        unsafe {
            if (*object).units == object.add(1).cast() {
                object.cast()
            } else {
                (*object.cast::<Borrowing>()).owner.cast()
            }
        }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.object().length as usize
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.object().wide != 0
    }

    /// The memory of the units: in a narrow string, and so wherever strings are bytes, the units themselves.
    #[inline(always)]
    pub fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: the units never change, and a pointer to them keeps them alive.
        unsafe { slice::from_raw_parts(self.object().units, self.len() << self.object().wide) }
    }

    #[inline(always)]
    pub fn units<'a>(self) -> Units<'a> {
        if !self.is_wide() {
            return Units::Narrow(self.bytes());
        }
        // SAFETY: as in `bytes`; wide units are aligned.
        Units::Wide(unsafe { slice::from_raw_parts(self.object().units.cast(), self.len()) })
    }

    /// A hash of the content, never 0.
    #[inline(always)]
    pub fn hash_code(self) -> u32 {
        let cached = self.object().header.tag;
        if cached != 0 { cached } else { self.compute_hash() }
    }

    #[inline(never)]
    fn compute_hash(self) -> u32 {
        let hash = (hash_bytes(self.bytes()) as u32).max(1);
        // SAFETY: no reference to the header is held.
        unsafe { (*self.0.as_ptr()).header.tag = hash };
        hash
    }

    /// Panics if `range` is not within the string.
    #[inline]
    pub fn slice(self, range: Range<usize>) -> Str {
        let (bytes, wide) = match self.units() {
            Units::Narrow(units) if range.len() <= COPIED => return Str::from_bytes(&units[range]),
            Units::Narrow(units) => (&units[range.clone()], false),
            Units::Wide(units) if range.len() <= COPIED || !needs_wide(&units[range.clone()]) => {
                return Str::from_utf16(&units[range]);
            }
            Units::Wide(_) => (&self.bytes()[range.start * 2..range.end * 2], true),
        };
        // A small part is copied, so that it does not keep a big string alive.
        if range.len() < self.len() / 2 {
            let (string, units) = Str::uninitialised(range.len(), wide);
            // SAFETY: the new string has room for the bytes.
            unsafe { copy_bytes(bytes, units) };
            return string;
        }
        // SAFETY: the owner holds all of this string's units.
        unsafe { Str::borrowing(self.owner().cast(), bytes.as_ptr(), range.len(), wide) }
    }

    #[inline]
    pub fn concat(self, other: Str) -> Result<Str> {
        if self.is_empty() || other.is_empty() {
            return Ok(if self.is_empty() { other } else { self });
        }
        let (length, wide) = (self.len() + other.len(), self.is_wide() | other.is_wide());
        if length > COPIED || wide {
            return self.concat_long(other, wide);
        }
        let (string, units) = Str::uninitialised(length, false);
        // SAFETY: the new string has room for both.
        unsafe { copy_bytes(other.bytes(), copy_bytes(self.bytes(), units)) };
        Ok(string)
    }

    #[inline(never)]
    fn concat_long(self, other: Str, wide: bool) -> Result<Str> {
        let length = check_length(self.len() + other.len())?;
        let size = length << u32::from(wide);
        // SAFETY: units are written only to a new object, or to the unused room of a buffer.
        unsafe {
            let mut buffer = self.owner().cast::<Buffer>();
            let is_extensible = !buffer.is_null()
                && (*buffer).header.class == private::TEXT
                && (*buffer).next.cast_const() == self.bytes().as_ptr_range().end
                && self.is_wide() == wide;
            let mut units = self.object().units;
            if !is_extensible || (*buffer).end.offset_from_unsigned(units) < size {
                // Only a string that has been extended before is likely to be again.
                let room = heap::rounded_size(size_of::<Buffer>() + if is_extensible { size + size / 2 } else { size });
                buffer = heap::allocate(private::TEXT, room);
                units = buffer.add(1).cast();
                ((*buffer).next, (*buffer).end) = (self.write(units.cast_mut(), wide), buffer.cast::<u8>().add(room));
            }
            (*buffer).next = other.write((*buffer).next, wide);
            Ok(Str::borrowing(buffer.cast(), units, length, wide))
        }
    }

    pub fn repeat(self, count: usize) -> Result<Str> {
        let length = check_length(self.len().saturating_mul(count))?;
        if length == 0 || count == 1 {
            return Ok(if length == 0 { Str::empty() } else { self });
        }
        let (string, units) = Str::uninitialised(length, self.is_wide());
        // SAFETY: the new string has room for `count` copies.
        unsafe { repeat_into(self.bytes(), count, units) };
        Ok(string)
    }

    /// Puts `self` between each two of `parts`, which must be strings.
    pub fn join(self, parts: &[Value]) -> Result<Str> {
        let mut length = self.len() * parts.len().saturating_sub(1);
        let mut wide = self.is_wide() && parts.len() > 1;
        for part in parts {
            let part: Str = part.require()?;
            (length, wide) = (length + part.len(), wide | part.is_wide());
        }
        let (string, mut units) = Str::uninitialised(check_length(length)?, wide);
        for (index, part) in parts.iter().enumerate() {
            // SAFETY: every part is a string, and the new string has room for all.
            unsafe {
                if index > 0 {
                    units = self.write(units, wide);
                }
                units = Str::at_address(part.bits() as usize).write(units, wide);
            }
        }
        Ok(if length == 1 { Str::unit(string.at(0)) } else { string })
    }

    /// Copies the units, and gives the address after them.
    ///
    /// # Safety
    /// `target` must have room for them, and `wide` must be true if the string is.
    #[inline(always)]
    unsafe fn write(self, target: *mut u8, wide: bool) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe {
            if wide == self.is_wide() {
                return copy_bytes(self.bytes(), target);
            }
            for (index, &unit) in self.bytes().iter().enumerate() {
                target.cast::<u16>().add(index).write(unit.into());
            }
            target.add(self.len() * 2)
        }
    }
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Str) -> bool {
        let (a, b) = (self.bytes(), other.bytes());
        if a.len() != b.len() || self.is_wide() != other.is_wide() {
            return false;
        }
        match a.len() {
            0 => true,
            length @ 1..4 => a[0] == b[0] && a[length / 2] == b[length / 2] && a[length - 1] == b[length - 1],
            4..8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
            8..=16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
            _ => a == b,
        }
    }
}

fn needs_wide(units: &[u16]) -> bool {
    units.iter().any(|&unit| unit > 255)
}

/// Copies `bytes`, without a call if they are few, and gives the address after them.
///
/// # Safety
/// `target` must have room for them.
#[inline(always)]
unsafe fn copy_bytes(bytes: &[u8], target: *mut u8) -> *mut u8 {
    let (source, length) = (bytes.as_ptr(), bytes.len());
    // SAFETY: each arm stays within `length` bytes of both.
    unsafe {
        let both_ends = |width| {
            ptr::copy_nonoverlapping(source, target, width);
            ptr::copy_nonoverlapping(source.add(length - width), target.add(length - width), width);
        };
        match length {
            0 => {}
            1..4 => [0, length / 2, length - 1].into_iter().for_each(|index| *target.add(index) = *source.add(index)),
            4..8 => both_ends(4),
            8..=16 => both_ends(8),
            _ => ptr::copy_nonoverlapping(source, target, length),
        }
        target.add(length)
    }
}

/// Writes `count` copies of `items`, doubling what is there each time.
///
/// # Safety
/// `target` must have room for them, and `count` must not be 0.
pub(super) unsafe fn repeat_into<T: Copy>(items: &[T], count: usize, target: *mut T) {
    let (mut done, total) = (items.len(), items.len() * count);
    // SAFETY: the caller's promise.
    unsafe {
        ptr::copy_nonoverlapping(items.as_ptr(), target, done);
        while done < total {
            let step = done.min(total - done);
            ptr::copy_nonoverlapping(target, target.add(done), step);
            done += step;
        }
    }
}
