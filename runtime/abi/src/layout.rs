//! The heap objects and the runtime state that generated code reads and writes directly.
//!
//! A field of type `[u64; 0]` marks where an object's trailing values begin.

use crate::program::FunctionInfo;

/// The first word of every heap object.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Header {
    /// A `Kind`, or for an instance its class number. Numbers between the two are the runtime's private objects.
    pub class: u32,
    /// A string's cached hash (0 until known), a generator's slot count, or the class number that a class value stands
    /// for. In lists, tuples, maps and instances it starts as 0 and is the language's to use.
    pub tag: u32,
}

/// An immutable run of code units. Byte strings are always narrow. A string is wide only if some unit is above 255.
#[repr(C)]
pub struct StringObject {
    pub header: Header,
    pub length: u32,
    /// 0 for one byte a unit, 1 for two: the shift from an index to an offset.
    pub wide: u32,
    /// Points into this object, or into a buffer that other strings may share.
    pub units: *const u8,
}

/// Starts like a list, so that one instruction sequence indexes both.
#[repr(C)]
pub struct TupleObject {
    pub header: Header,
    pub length: u64,
    /// Always the address of `inline`.
    pub items: *mut u64,
    pub inline: [u64; 0],
}

#[repr(C)]
pub struct ListObject {
    pub header: Header,
    /// At most `MAX_LENGTH`.
    pub length: u64,
    /// The address of `inline` until the list outgrows it, then a pointer into a buffer.
    pub items: *mut u64,
    pub capacity: u64,
    pub inline: [u64; 0],
}

/// The most items in a list, tuple or map, and the most units in a string. A length is therefore always an int, and
/// so is one more than any index.
pub const MAX_LENGTH: u64 = i32::MAX as u64 - 1;

#[repr(C)]
pub struct ClosureObject {
    pub header: Header,
    pub function: *const FunctionInfo,
    pub captures: [u64; 0],
}

#[repr(C)]
pub struct CellObject {
    pub header: Header,
    pub value: u64,
}

#[repr(C)]
pub struct InstanceObject {
    pub header: Header,
    /// The fields that the class has no slot for: a pointer to an object of the runtime's choice, or 0.
    pub extras: u64,
    pub slots: [u64; 0],
}

/// A suspended call. `slots` holds the values that are live across its `yield`s.
#[repr(C)]
pub struct GeneratorObject {
    pub header: Header,
    /// Generated code that only generated code calls.
    pub resume: *const u8,
    /// A `generator_state`, or above those the point where it is suspended.
    pub state: u64,
    pub slots: [u64; 0],
}

pub mod generator_state {
    pub const DONE: i32 = 0;
    pub const RUNNING: i32 = 1;
    pub const FRESH: i32 = 2;
}

/// The largest object, in bytes, that generated code allocates without calling the runtime.
pub const MAX_INLINE_SIZE: usize = 128;

/// A run of free cells of one size. Its memory is not zeroed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct FreeRun {
    pub next: u64,
    /// A cell is available while `next != end`.
    pub end: u64,
}

/// The runtime state that generated code touches.
#[repr(C)]
pub struct State {
    /// A function that starts with its stack pointer below this calls `stack_overflow`.
    pub stack_limit: u64,
    /// The value being thrown. The collector treats it as a root.
    pub thrown: u64,
    /// Indexed by size in words.
    pub free: [FreeRun; MAX_INLINE_SIZE / 8 + 1],
    /// The strings of one narrow unit. Every such string that the runtime makes is the one in this table, so two of
    /// them are equal only if they are the same object.
    pub unit_strings: [u64; 256],
    /// Public methods that were recently found by name, for the calls that the compiler could not resolve.
    pub methods: [CachedMethod; CachedMethod::COUNT],
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct CachedMethod {
    /// Stands for the method's symbol and the receiver's `Header::class`.
    pub key: u64,
    pub closure: u64,
}

impl CachedMethod {
    pub const COUNT: usize = 256;
    pub const VACANT: CachedMethod = CachedMethod { key: 0, closure: 0 };

    /// A symbol's entry for a class is at the sum of this and the class word, modulo `COUNT`.
    pub const fn first_place(symbol: u32) -> u32 {
        symbol.wrapping_mul(37) % CachedMethod::COUNT as u32
    }

    /// A symbol's key for a class is the sum of this and the class word.
    pub const fn first_key(symbol: u32) -> u64 {
        (symbol as u64 + 1) << 32
    }
}

/// The symbol of the one `State`.
pub const STATE_SYMBOL: &str = "braid_state";
