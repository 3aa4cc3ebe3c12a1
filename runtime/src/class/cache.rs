//! Fills `State::methods`, which generated code probes before it asks for a method. Classes keep the closures alive.

use braid_abi::layout::CachedMethod;

use super::Symbol;
use crate::boundary::state;
use crate::value::{Closure, Instance, Value};

pub fn remember(receiver: Instance, name: Symbol, method: Closure) {
    let class = receiver.class().number();
    let place = (CachedMethod::first_place(name.0) + class) as usize % CachedMethod::COUNT;
    let key = CachedMethod::first_key(name.0) + u64::from(class);
    // SAFETY: no reference to the state is held.
    unsafe { (*state()).methods[place] = CachedMethod { key, closure: Value::from(method).bits() } };
}

pub fn forget_all() {
    // SAFETY: no reference to the state is held.
    unsafe { (*state()).methods = [CachedMethod::VACANT; CachedMethod::COUNT] };
}
