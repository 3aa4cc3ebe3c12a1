//! Remembers where members were last found, by class and name. Classes keep what is cached alive.

use braid_abi::layout::CachedMethod;

use super::Symbol;
use crate::boundary::{Global, state};
use crate::value::{Closure, Instance, Map, Value};

/// Says that a class declares no member of a name, and where one of its instances had such an extra field.
#[derive(Clone, Copy)]
struct CachedField {
    key: u64,
    /// The bits of the name's string.
    name: u64,
    position: usize,
}

const VACANT_FIELDS: [CachedField; CachedMethod::COUNT] =
    [CachedField { key: 0, name: 0, position: 0 }; CachedMethod::COUNT];

static FIELDS: Global<[CachedField; CachedMethod::COUNT]> = Global::new(VACANT_FIELDS);

#[inline(always)]
fn place_and_key(receiver: Instance, name: Symbol) -> (usize, u64) {
    let class = receiver.class_number();
    let place = (CachedMethod::first_place(name.0) + class) as usize % CachedMethod::COUNT;
    (place, CachedMethod::first_key(name.0) + u64::from(class))
}

/// Generated code probes these before it asks for a method.
pub fn remember_method(receiver: Instance, name: Symbol, method: Closure) {
    let (place, key) = place_and_key(receiver, name);
    // SAFETY: no reference to the state is held.
    unsafe { (*state()).methods[place] = CachedMethod { key, closure: Value::from(method).bits() } };
}

/// For a name that the receiver's class does not declare.
pub fn remember_field(receiver: Instance, name: Symbol) {
    let text = Value::from(name.text());
    if let Some(Ok(Some(position))) = receiver.extras().map(|extras| extras.position_of(text)) {
        let (place, key) = place_and_key(receiver, name);
        // SAFETY: no reference to the table is held.
        unsafe { (*FIELDS.as_ptr())[place] = CachedField { key, name: text.bits(), position } };
    }
}

/// The receiver's extra fields and the position of this one among them, if it is where it was last time.
#[inline(always)]
pub fn find_field(receiver: Value, name: Symbol) -> Option<(Map, usize)> {
    let receiver: Instance = receiver.cast()?;
    let (place, key) = place_and_key(receiver, name);
    // SAFETY: no reference to the table is held.
    let (cached, extras) = (unsafe { (*FIELDS.as_ptr())[place] }, receiver.extras()?);
    (cached.key == key && extras.entry_at(cached.position)?.0.bits() == cached.name)
        .then_some((extras, cached.position))
}

pub fn forget_all() {
    FIELDS.set(VACANT_FIELDS);
    // SAFETY: no reference to the state is held.
    unsafe { (*state()).methods = [CachedMethod::VACANT; CachedMethod::COUNT] };
}
