//! What the library needs to know about closures and hashes, beyond the shared natives.

use crate::prelude::*;

#[native(plain, items = STRING)]
fn closure_parameter_names(closure: Closure) -> List {
    closure.parameter_names().into_iter().map(Value::from).collect()
}

/// Each mention of `object.method` makes a new closure, yet they are equal, so that a handler can be removed.
#[native(plain)]
fn closures_equal(a: Closure, b: Closure) -> bool {
    let parts = |closure: Closure| {
        let (function, receiver) = closure.bound().unwrap_or((closure, Value::UNDEFINED));
        (Value::from(function), receiver)
    };
    parts(a) == parts(b)
}

/// The hash that a map uses for a value that holds no others, so that no hook can run.
#[native(plain)]
fn scalar_hash(value: Value) -> Result<i32> {
    let holds_others = value.is(Kinds::SEQUENCE | Kinds::INSTANCE);
    Ok(if holds_others { value.identity_hash() } else { key_hash(value)? as i32 & i32::MAX })
}
