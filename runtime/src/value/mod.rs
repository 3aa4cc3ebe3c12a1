//! Values, and safe handles to each kind of heap object.
//!
//! Handles are `Copy`, and the collector finds them on the stack. A slice borrowed from one keeps its object alive too.

/// Declares a handle to the heap objects of some kinds.
macro_rules! handle {
    ($(#[$attribute:meta])* $name:ident($object:ty), $kinds:expr, $description:literal) => {
        $(#[$attribute])*
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name(std::ptr::NonNull<$object>);

        impl $name {
            /// # Safety
            /// `address` must be that of an object of this kind.
            #[inline(always)]
            pub(crate) unsafe fn at_address(address: usize) -> $name {
                // SAFETY: no object is at address 0.
                $name(unsafe { std::ptr::NonNull::new_unchecked(address as *mut $object) })
            }
        }

        impl From<$name> for $crate::value::Value {
            #[inline(always)]
            fn from(handle: $name) -> Self {
                // SAFETY: a handle points to an object.
                unsafe { Self::from_bits(handle.0.as_ptr() as u64) }
            }
        }

        impl $crate::value::FromValue for $name {
            const EXPECTED: &str = $description;

            #[inline(always)]
            fn from_value(value: $crate::value::Value) -> Option<$name> {
                // SAFETY: the kind is checked.
                value.is_object_of($kinds).then(|| unsafe { $name::at_address(value.bits() as usize) })
            }
        }
    };
}
pub(crate) use handle;

mod big;
mod builder;
mod closure;
mod convert;
mod fiber;
pub(crate) mod foreign;
mod hash;
mod instance;
mod key;
mod list;
mod map;
mod string;
#[cfg(test)]
mod tests;
mod text;

use braid_abi::kind::FIRST_CLASS;
use braid_abi::layout::Header;
use braid_abi::value as bits;
use braid_abi::{Kind, Kinds};

use crate::class::Class;
pub use big::Big;
pub use builder::StrBuilder;
pub use closure::Closure;
pub use convert::{FromValue, Long};
pub use fiber::{Fiber, FiberStatus};
pub use foreign::{Foreign, Handle};
pub use hash::hash_bytes;
pub use instance::Instance;
pub use key::{key_hash, keys_equal};
pub use list::{List, RootedVec, Sequence, Tuple};
pub use map::Map;
pub use string::{Str, Units};

/// Any value of a script, encoded as `braid_abi::value` describes. `==` compares the words, so objects by identity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

/// A value taken apart, for matching.
#[derive(Clone, Copy)]
pub enum View {
    Null,
    Undefined,
    Bool(bool),
    Int(i32),
    Long(i64),
    Float(f64),
    Big(Big),
    Str(Str),
    List(List),
    Tuple(Tuple),
    Map(Map),
    Closure(Closure),
    Class(Class),
    Instance(Instance),
    Fiber(Fiber),
    /// A generator or a foreign object.
    Other(Kind),
}

impl Value {
    pub const NULL: Value = Value(bits::NULL);
    pub const UNDEFINED: Value = Value(bits::UNDEFINED);
    pub const FALSE: Value = Value(bits::FALSE);
    pub const TRUE: Value = Value(bits::TRUE);

    /// # Safety
    /// `bits` must encode a value, and any object it points to must be alive.
    pub const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    pub const fn bool(value: bool) -> Value {
        Value(bits::boolean(value))
    }

    pub const fn int(value: i32) -> Value {
        Value(bits::int(value))
    }

    /// A `LONG`, or a `BIG` if it needs more than 48 bits.
    #[inline]
    pub fn long(value: i64) -> Value {
        if (bits::LONG_MIN..=bits::LONG_MAX).contains(&value) { Value::long48(value) } else { Big::wide(value.into()) }
    }

    /// The `LONG` of the low 48 bits.
    pub const fn long48(value: i64) -> Value {
        Value(bits::long(value))
    }

    pub const fn float(value: f64) -> Value {
        Value(bits::float(value))
    }

    /// A number under `NumberModel::Real`: an int where it can be one.
    pub const fn real(value: f64) -> Value {
        if (value as i32 as f64).to_bits() == value.to_bits() { Value::int(value as i32) } else { Value::float(value) }
    }

    pub fn is_null(self) -> bool {
        self == Value::NULL
    }

    pub fn is_undefined(self) -> bool {
        self == Value::UNDEFINED
    }

    /// `None` for undefined.
    pub fn defined(self) -> Option<Value> {
        (!self.is_undefined()).then_some(self)
    }

    #[inline]
    pub fn is(self, kinds: Kinds) -> bool {
        kinds.has(self.kind())
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match self.header() {
            Some(header) if header.class >= FIRST_CLASS => Kind::INSTANCE,
            Some(header) => Kind(header.class as u8),
            None if self.0 < bits::POINTER_START => Kind::INT,
            None if self.0 < bits::LONG_TAG => Kind((self.0 - bits::NULL) as u8),
            None if self.0 < bits::FLOAT_OFFSET => Kind::LONG,
            None => Kind::FLOAT,
        }
    }

    #[inline(always)]
    pub(crate) fn is_object_of(self, kinds: Kinds) -> bool {
        self.header().is_some_and(|header| match kinds {
            Kinds::INSTANCE => header.class >= FIRST_CLASS,
            _ if kinds.0.is_power_of_two() => header.class == kinds.0.trailing_zeros(),
            _ => header.class < Kind::COUNT as u32 && kinds.has(Kind(header.class as u8)),
        })
    }

    #[inline(always)]
    pub(crate) fn header(self) -> Option<Header> {
        // SAFETY: a value in this range points to an object.
        (bits::POINTER_START..bits::POINTER_END).contains(&self.0).then(|| unsafe { *(self.0 as *const Header) })
    }

    /// The number in an `INT`.
    #[inline(always)]
    pub fn as_int(self) -> Option<i32> {
        (self.0 < bits::POINTER_START).then_some(self.0 as i32)
    }

    /// The number in an `INT` or a `LONG`.
    #[inline(always)]
    pub fn as_long(self) -> Option<i64> {
        let long = (self.0 & !bits::LONG_MASK == bits::LONG_TAG).then_some((self.0 as i64) << 16 >> 16);
        self.as_int().map(i64::from).or(long)
    }

    /// The number in a `FLOAT`.
    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        self.0.checked_sub(bits::FLOAT_OFFSET).map(f64::from_bits)
    }

    #[inline]
    pub fn view(self) -> View {
        let address = self.0 as usize;
        // SAFETY: each handle is made from an object of its kind.
        unsafe {
            match self.kind() {
                Kind::NULL => View::Null,
                Kind::UNDEFINED => View::Undefined,
                Kind::FALSE | Kind::TRUE => View::Bool(self == Value::TRUE),
                Kind::INT => View::Int(self.0 as i32),
                Kind::LONG => View::Long((self.0 as i64) << 16 >> 16),
                Kind::FLOAT => View::Float(f64::from_bits(self.0.wrapping_sub(bits::FLOAT_OFFSET))),
                Kind::BIG => View::Big(Big::at_address(address)),
                Kind::STRING => View::Str(Str::at_address(address)),
                Kind::LIST => View::List(List::at_address(address)),
                Kind::TUPLE => View::Tuple(Tuple::at_address(address)),
                Kind::MAP => View::Map(Map::at_address(address)),
                Kind::CLOSURE => View::Closure(Closure::at_address(address)),
                Kind::CLASS => View::Class(Class::at_address(address)),
                Kind::INSTANCE => View::Instance(Instance::at_address(address)),
                Kind::FIBER => View::Fiber(Fiber::at_address(address)),
                kind => View::Other(kind),
            }
        }
    }

    /// The language's own number in a list, tuple, map or instance; 0 for any other value.
    pub fn tag(self) -> i32 {
        self.header().filter(|_| self.has_tag()).map_or(0, |header| header.tag as i32)
    }

    pub fn set_tag(self, tag: i32) {
        assert!(self.has_tag());
        // SAFETY: the value is an object whose tag the runtime does not use.
        unsafe { (*(self.0 as *mut Header)).tag = tag as u32 };
    }

    fn has_tag(self) -> bool {
        self.is(Kinds::SEQUENCE | Kinds::MAP | Kinds::INSTANCE)
    }

    /// A hash that is not negative, and stays the same since objects do not move.
    pub fn identity_hash(self) -> i32 {
        (hash::mix(self.0) >> 33) as i32
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.view() {
            View::Int(int) => write!(f, "{int}"),
            View::Long(long) => write!(f, "{long}L"),
            View::Float(float) => write!(f, "{float:?}"),
            View::Str(text) => write!(f, "{text:?}"),
            _ => write!(f, "<{}>", self.kind()),
        }
    }
}
