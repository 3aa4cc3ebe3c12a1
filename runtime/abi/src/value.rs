//! The 64-bit encoding of a value whose type is not known at compile time.
//!
//! ```text
//! 0000 0000 iiii iiii   a 32-bit int, zero-extended
//! 0000 pppp pppp pppp   a pointer to a heap object; the heap lies above 4 GiB
//! 0001 0000 0000 000s   null, undefined, false, true
//! 0002 llll llll llll   a 48-bit long
//! 0003 .... and above   a double, plus `FLOAT_OFFSET`
//! ```
//!
//! Ints and pointers are their own encoding, so the commonest values are never boxed or unboxed. One unsigned
//! comparison with a list's length checks both that an index is an int and that it is in bounds, zeroed memory holds
//! valid values, and a conservative scan needs to recognise only plain addresses.

/// The lowest address of a heap object. Every word below it is an int.
pub const POINTER_START: u64 = 1 << 32;
/// One past the highest address of a heap object.
pub const POINTER_END: u64 = 1 << 48;

pub const NULL: u64 = 1 << 48;
/// Marks an unset variable or field, an argument left out, or a missing entry. Scripts never hold it.
pub const UNDEFINED: u64 = NULL + 1;
pub const FALSE: u64 = NULL + 2;
pub const TRUE: u64 = NULL + 3;

pub const LONG_TAG: u64 = 2 << 48;
pub const LONG_MASK: u64 = (1 << 48) - 1;
pub const LONG_MIN: i64 = -(1 << 47);
pub const LONG_MAX: i64 = (1 << 47) - 1;

/// Added to a double's bits. Only NaNs that no arithmetic produces would wrap, and `float` replaces those.
pub const FLOAT_OFFSET: u64 = 3 << 48;

pub const fn int(value: i32) -> u64 {
    value as u32 as u64
}

/// Encodes the low 48 bits of `value`.
pub const fn long(value: i64) -> u64 {
    LONG_TAG | (value as u64 & LONG_MASK)
}

pub const fn float(value: f64) -> u64 {
    let canonical = if value.is_nan() { f64::NAN } else { value };
    canonical.to_bits() + FLOAT_OFFSET
}

pub const fn boolean(value: bool) -> u64 {
    FALSE + value as u64
}
