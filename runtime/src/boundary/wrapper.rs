//! The parts from which `#[native]` makes a wrapper.

use braid_abi::Kinds;

use super::program::array;
use super::{Tracing, unwind};
use crate::error::{Result, Thrown};
use crate::heap::{self, Root};
use crate::value::{FromValue, Sequence, Value};

/// A type that a native's parameter may have.
pub trait Argument: Sized {
    /// # Safety
    /// `word` must be a value, unless the type is a raw one.
    unsafe fn from_word(word: u64) -> Result<Self>;
}

impl<T: FromValue> Argument for T {
    #[inline(always)]
    unsafe fn from_word(word: u64) -> Result<T> {
        // SAFETY: the caller's promise.
        unsafe { Value::from_bits(word) }.require()
    }
}

impl Argument for u64 {
    #[inline(always)]
    unsafe fn from_word(word: u64) -> Result<u64> {
        Ok(word)
    }
}

impl Argument for *const u64 {
    #[inline(always)]
    unsafe fn from_word(word: u64) -> Result<*const u64> {
        Ok(word as *const u64)
    }
}

/// # Safety
/// Unless `count` is 0, `items` must point to that many values, which outlive the slice.
#[inline(always)]
pub unsafe fn values<'a>(count: u64, items: *const u64) -> &'a [Value] {
    // SAFETY: the caller's promise.
    unsafe { array(items.cast(), count as usize) }
}

/// A type that a native may return.
pub trait Outcome {
    fn into_value(self) -> Result<Value>;
}

impl<T: Into<Value>> Outcome for T {
    #[inline(always)]
    fn into_value(self) -> Result<Value> {
        Ok(self.into())
    }
}

impl<T: Into<Value>> Outcome for Result<T> {
    #[inline(always)]
    fn into_value(self) -> Result<Value> {
        self.map(T::into)
    }
}

impl Outcome for Thrown {
    #[inline(always)]
    fn into_value(self) -> Result<Value> {
        Err(self)
    }
}

impl From<std::convert::Infallible> for Value {
    fn from(never: std::convert::Infallible) -> Value {
        match never {}
    }
}

/// What the compiler believes of a native's result. Debug builds and collections hold the native to it.
pub struct Promise {
    pub native: &'static str,
    pub result: Kinds,
    pub items: Kinds,
}

impl Promise {
    fn check(&self, result: Value) {
        assert!(result.is(self.result), "{} gave a value of kind {}", self.native, result.kind());
        if let Some(sequence) = result.cast::<Sequence>().filter(|_| !self.items.is_empty()) {
            assert!(sequence.iter().all(|item| item.is(self.items)), "{} gave an item of a wrong kind", self.native);
        }
    }
}

/// Runs a native, and throws its error or gives its result. Its exit is a safepoint.
#[inline(always)]
pub fn leave(promise: &Promise, native: impl FnOnce() -> Result<Value>) -> u64 {
    match native() {
        Ok(result) if cfg!(debug_assertions) || heap::is_collection_due() => safepoint(result, promise).bits(),
        Ok(result) => result.bits(),
        Err(thrown) => throw(thrown),
    }
}

/// As `leave` for a result that is not a value, and without a safepoint.
#[inline(always)]
pub fn leave_raw(native: impl FnOnce() -> Result<u64>) -> u64 {
    native().unwrap_or_else(|thrown| throw(thrown))
}

#[cold]
#[inline(never)]
fn safepoint(result: Value, promise: &Promise) -> Value {
    static RESULT: Root = Root::new();
    promise.check(result);
    if heap::is_collection_due() {
        RESULT.set(result);
        heap::collect_garbage();
        RESULT.set(Value::UNDEFINED);
    }
    result
}

#[cold]
#[inline(never)]
fn throw(thrown: Thrown) -> ! {
    let (value, has_trace) = thrown.resolve();
    // A loop may do nothing but call a native that fails.
    let value = safepoint(value, &Promise { native: "", result: Kinds::ALL, items: Kinds::NONE });
    // SAFETY: the native has returned, and a wrapper owns nothing.
    unsafe { unwind(value, if has_trace { Tracing::Continue } else { Tracing::Start }) }
}
