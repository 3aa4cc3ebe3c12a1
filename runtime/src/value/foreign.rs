//! Rust values on the script's heap. The runtime reaches their code through a trait object, so it is linked only into
//! programs that can make one.

use std::any::Any;
use std::ops::Deref;
use std::ptr::NonNull;

use braid_abi::layout::Header;
use braid_abi::{Kind, Kinds};

use super::{FromValue, Value};
use crate::heap::{self, Tracer};

/// A Rust type that scripts hold as an opaque value.
///
/// It is dropped when it is collected or the program ends. Neither `drop` nor `trace` may allocate on the script's
/// heap, and `drop` may not use the values it holds, which may be gone already.
pub trait Foreign: Sized + 'static {
    /// `Kind::foreign(NUMBER)`, or a constant defined so: the compiler's build reads it. Types may share a kind.
    const KIND: Kind;
    /// Completes "expected ...".
    const EXPECTED: &str = "another kind of value";

    /// Visits every value that this one holds.
    fn trace(&self, _tracer: &mut Tracer) {}

    /// `None` makes it a map key by identity.
    fn key_hash(&self) -> Option<u64> {
        None
    }

    fn key_equals(&self, _other: &Self) -> bool {
        false
    }

    /// Whether this value, for as long as it lives, is worth the collector's finalising it.
    fn needs_drop(&self) -> bool {
        std::mem::needs_drop::<Self>()
    }

    /// The bytes that it owns outside the heap, which bring collections nearer.
    fn extra_size(&self) -> usize {
        0
    }
}

trait Erased: Any {
    fn trace(&self, tracer: &mut Tracer);
    fn key_hash(&self) -> Option<u64>;
    fn key_equals(&self, other: &dyn Any) -> bool;
}

impl<T: Foreign> Erased for T {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.count(self.extra_size());
        Foreign::trace(self, tracer);
    }

    fn key_hash(&self) -> Option<u64> {
        Foreign::key_hash(self)
    }

    fn key_equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref().is_some_and(|other| Foreign::key_equals(self, other))
    }
}

/// The value follows, at its own alignment.
#[repr(C)]
pub struct ForeignObject {
    header: Header,
    value: *mut dyn Erased,
}

/// A foreign object. It gives only shared access, so what changes needs a `Cell` or `RefCell`.
pub struct Handle<T> {
    object: NonNull<ForeignObject>,
    value: NonNull<T>,
}

impl<T: Foreign> Handle<T> {
    pub fn new(value: T) -> Handle<T> {
        heap::charge(value.extra_size());
        let size = size_of::<ForeignObject>() + align_of::<T>().saturating_sub(8) + size_of::<T>();
        let object = heap::allocate::<ForeignObject>(T::KIND.0.into(), size);
        if value.needs_drop() {
            heap::finalize(object as usize);
        }
        // SAFETY: the object is new, and has room for the value wherever its alignment puts it.
        unsafe {
            let place = (object.add(1) as usize).next_multiple_of(align_of::<T>()) as *mut T;
            place.write(value);
            (&raw mut (*object).value).write(place);
            Handle::of(NonNull::new_unchecked(object))
        }
    }

    /// # Safety
    /// `object` must hold a `T`.
    #[inline(always)]
    pub(super) unsafe fn of(object: NonNull<ForeignObject>) -> Handle<T> {
        // SAFETY: the caller's promise.
        Handle { object, value: unsafe { NonNull::new_unchecked(object.as_ref().value.cast()) } }
    }

    /// Reports that the value has come to own `bytes` more outside the heap.
    pub fn grew_by(self, bytes: usize) {
        heap::charge(bytes);
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Handle<T> {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> Deref for Handle<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the handle keeps the object alive.
        unsafe { self.value.as_ref() }
    }
}

impl<T> From<Handle<T>> for Value {
    fn from(handle: Handle<T>) -> Value {
        Value(handle.object.as_ptr() as u64)
    }
}

impl<T: Foreign> FromValue for Handle<T> {
    const EXPECTED: &str = T::EXPECTED;

    fn from_value(value: Value) -> Option<Handle<T>> {
        let any: &dyn Any = erased(value)?;
        Some(Handle { value: any.downcast_ref::<T>()?.into(), object: NonNull::new(value.0 as *mut _)? })
    }
}

#[inline]
fn erased<'a>(value: Value) -> Option<&'a dyn Erased> {
    // SAFETY: the objects of these kinds are foreign.
    value.is_object_of(Kinds::FOREIGN | Kinds::FIBER).then(|| unsafe { &*(*(value.0 as *const ForeignObject)).value })
}

pub(super) fn key_hash(key: Value) -> Option<u64> {
    erased(key)?.key_hash()
}

pub(super) fn keys_equal(a: Value, b: Value) -> bool {
    erased(a).zip(erased(b)).is_some_and(|(a, b)| a.key_equals(b))
}

/// # Safety
/// `address` must be that of an object.
#[inline(never)]
pub unsafe fn trace(address: usize, tracer: &mut Tracer) {
    erased(Value(address as u64)).expect("the collector met a freed or uninitialised object").trace(tracer);
}

/// # Safety
/// `address` must be that of a foreign object that is never used again.
pub unsafe fn drop_value(address: usize) {
    // SAFETY: the caller's promise.
    unsafe { (*(address as *const ForeignObject)).value.drop_in_place() };
}
