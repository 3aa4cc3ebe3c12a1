//! Conversions between values and Rust types.

use braid_abi::Kinds;
use braid_abi::program::ErrorKind;

use super::{Big, Str, Value};
use crate::error::{Result, Thrown, raise};

/// A type that some values convert to, and so a type that a native's parameter may have.
pub trait FromValue: Sized {
    /// Completes "expected ...".
    const EXPECTED: &str;
    /// The kinds that are refused only for being out of range.
    const RANGED: Kinds = Kinds::NONE;

    fn from_value(value: Value) -> Option<Self>;
}

/// An integer that becomes a `LONG` by wrapping at 48 bits.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Long(pub i64);

impl Value {
    #[inline(always)]
    pub fn cast<T: FromValue>(self) -> Option<T> {
        T::from_value(self)
    }

    /// As `cast`, but raises an error.
    #[inline(always)]
    pub fn require<T: FromValue>(self) -> Result<T> {
        T::from_value(self).ok_or_else(|| mismatch(self, T::EXPECTED, T::RANGED))
    }
}

#[cold]
fn mismatch(value: Value, expected: &str, ranged: Kinds) -> Thrown {
    if value.is(ranged) {
        raise(ErrorKind::Range, format_args!("expected {expected}, but the number is out of range"))
    } else {
        let found = if value.is(Kinds::BOOL) { Kinds::BOOL } else { value.kind().set() };
        raise(ErrorKind::Type, format_args!("expected {expected}, but got {found:?}"))
    }
}

impl FromValue for Value {
    const EXPECTED: &str = "a value";

    #[inline(always)]
    fn from_value(value: Value) -> Option<Value> {
        Some(value)
    }
}

/// Null and undefined are `None`.
impl<T: FromValue> FromValue for Option<T> {
    const EXPECTED: &str = T::EXPECTED;
    const RANGED: Kinds = T::RANGED;

    fn from_value(value: Value) -> Option<Option<T>> {
        if value.is_null() || value.is_undefined() { Some(None) } else { value.cast().map(Some) }
    }
}

impl FromValue for bool {
    const EXPECTED: &str = "a bool";

    fn from_value(value: Value) -> Option<bool> {
        (value == Value::TRUE || value == Value::FALSE).then_some(value == Value::TRUE)
    }
}

/// Any number converts, to the nearest float.
impl FromValue for f64 {
    const EXPECTED: &str = "a number";

    #[inline]
    fn from_value(value: Value) -> Option<f64> {
        (value.as_float().or_else(|| value.as_long().map(|long| long as f64))).or_else(|| value.cast().map(Big::to_f64))
    }
}

/// Any whole number that fits converts, whatever its kind.
macro_rules! whole_numbers {
    ($($type:ty = $expected:literal),*) => {$(
        impl FromValue for $type {
            const EXPECTED: &str = $expected;
            const RANGED: Kinds = Kinds::INTEGER;

            #[inline(always)]
            fn from_value(value: Value) -> Option<$type> {
                value.as_long().or_else(|| unusual_whole_number(value))?.try_into().ok()
            }
        }
    )*};
}

whole_numbers!(i32 = "an integer", i64 = "an integer", usize = "an index or size");

#[inline(never)]
fn unusual_whole_number(value: Value) -> Option<i64> {
    match value.as_float() {
        Some(float) => (float as i64 as f64 == float && float < i64::MAX as f64).then_some(float as i64),
        None => value.cast::<Big>()?.to_i128()?.try_into().ok(),
    }
}

macro_rules! into_value {
    ($($type:ty => $convert:expr,)*) => {$(
        impl From<$type> for Value {
            #[inline(always)]
            fn from(value: $type) -> Value {
                $convert(value)
            }
        }
    )*};
}

into_value! {
    () => |()| Value::NULL,
    bool => Value::bool,
    i32 => Value::int,
    usize => |size| Value::int(i32::try_from(size).unwrap_or(i32::MAX)),
    i64 => Value::long,
    Long => |Long(long)| Value::long48(long),
    f64 => Value::float,
    &str => |text| Str::new(text).into(),
    String => |text: String| Str::new(&text).into(),
    Vec<u8> => |bytes: Vec<u8>| Str::from_bytes(&bytes).into(),
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline(always)]
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::NULL, T::into)
    }
}
