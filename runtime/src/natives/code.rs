//! The natives that the code generator calls by itself. A `u64` or a pointer is a raw word.

use crate::boundary::{Tracing, unwind, values};
use crate::number::{Arithmetic, Comparison};
use crate::prelude::*;
use crate::{error, heap};

/// Uninitialised memory for an object, which must be complete before the next safepoint. This is one itself.
#[native(plain)]
fn allocate(size: u64) -> *mut u8 {
    if heap::is_collection_due() {
        heap::collect_garbage();
    }
    heap::allocate_padded(size as usize)
}

#[native(shares)]
unsafe fn throw(value: Value) -> ! {
    // SAFETY: only the wrapper calls this.
    unsafe { unwind(value, Tracing::Start) }
}

#[native(shares)]
unsafe fn rethrow(value: Value) -> ! {
    // SAFETY: only the wrapper calls this.
    unsafe { unwind(value, Tracing::Rethrow) }
}

#[native(plain)]
fn stack_overflow() -> Thrown {
    error::stack_overflow()
}

/// `most` is -1 if there is no limit.
#[native(plain)]
fn wrong_arity(name: i32, required: i32, most: i32, given: i32) -> Thrown {
    let (bound, wanted) = match most {
        _ if most == required => ("", required),
        _ if given < required => ("at least ", required),
        _ => ("at most ", most),
    };
    let (name, plural) = (Symbol(name as u32).name(), if wanted == 1 { "" } else { "s" });
    raise(ErrorKind::Arity, format_args!("'{name}' takes {bound}{wanted} argument{plural}, but got {given}"))
}

#[native(plain, returns = NUMBER)]
unsafe fn arithmetic(operation: u64, a: Value, b: Value) -> Result<Value> {
    // SAFETY: generated code passes the number of an operation.
    number::arithmetic(unsafe { std::mem::transmute::<u32, Arithmetic>(operation as u32) }, a, b)
}

#[native(plain)]
unsafe fn compare(comparison: u64, a: Value, b: Value) -> bool {
    // SAFETY: generated code passes the number of a comparison.
    number::compare(unsafe { std::mem::transmute::<u32, Comparison>(comparison as u32) }, a, b)
}

/// Makes room for one more item.
#[native(plain)]
fn list_grow(list: List) -> Result<()> {
    check_length(list.len() + 1)?;
    list.reserve(1);
    Ok(())
}

#[native(shares)]
unsafe fn list_from(count: u64, items: *const u64) -> List {
    // SAFETY: generated code passes that many values.
    List::from_slice(unsafe { values(count, items) })
}

#[native(shares)]
unsafe fn tuple_from(count: u64, items: *const u64) -> Tuple {
    // SAFETY: as above.
    Tuple::new(unsafe { values(count, items) })
}

#[native(plain)]
fn map_new() -> Map {
    Map::new()
}

#[native(plain)]
fn unit_string(unit: i32) -> Str {
    Str::unit(unit as u16)
}

#[native(plain)]
fn string_equals(a: Str, b: Str) -> bool {
    a == b
}

#[native(plain)]
fn is_instance(value: Value, class: i32) -> bool {
    Class::of(value).is_some_and(|own| own.ancestors().any(|ancestor| ancestor.number() == class as u32))
}

/// The class that names a member, from its number or -1.
#[inline]
fn viewer(from: i32) -> Option<Class> {
    u32::try_from(from).ok().map(Class::numbered)
}

#[native(reflects, returns = ANY | UNDEFINED)]
fn get_member(receiver: Value, name: i32, from: i32) -> Result<Value> {
    let name = Symbol(name as u32);
    member::get_cached(receiver, name).map_or_else(|| member::get(receiver, name, viewer(from)), Ok)
}

#[native(reflects)]
fn set_member(receiver: Value, value: Value, name: i32, from: i32) -> Result<()> {
    let name = Symbol(name as u32);
    if member::set_cached(receiver, name, value) { Ok(()) } else { member::set(receiver, name, value, viewer(from)) }
}

#[native(reflects, returns = CLOSURE | UNDEFINED)]
fn find_method(receiver: Value, name: i32, from: i32) -> Value {
    member::find_method(receiver, Symbol(name as u32), viewer(from)).map_or(Value::UNDEFINED, Value::from)
}

#[native(reflects, returns = ANY | UNDEFINED)]
unsafe fn invoke_member(receiver: Value, name: i32, from: i32, count: u64, items: *const u64) -> Result<Value> {
    // SAFETY: generated code passes that many values.
    member::invoke(receiver, Symbol(name as u32), viewer(from), unsafe { values(count, items) })
}

#[native(shares, returns = ANY | UNDEFINED)]
unsafe fn call_value(callee: Value, this: Value, count: u64, items: *const u64) -> Result<Value> {
    // SAFETY: as above.
    callee.call_with(this, unsafe { values(count, items) })
}
