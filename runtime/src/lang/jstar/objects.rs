//! What J* shows of functions, objects and exceptions.

use crate::prelude::*;

/// Tells objects apart in their default text.
#[native(plain)]
fn address(object: Value) -> String {
    format!("{:#010x}", object.identity_hash())
}

/// Binds a function, or the method behind a bound one. A built-in value's methods rely on their receiver's kind.
#[native(shares)]
fn rebind(function: Closure, receiver: Value) -> Result<Closure> {
    match function.bound() {
        None => Ok(function.bind(receiver)),
        Some((method, earlier)) if earlier.is(Kinds::INSTANCE) => Ok(method.bind(receiver)),
        Some(_) => Err(raise(ErrorKind::Type, "a method of a built-in value cannot be bound again")),
    }
}

/// The trace of the exception that has just been caught, from the outermost call in.
#[native(plain)]
fn trace_text() -> String {
    let frames = thrown_trace();
    frames.iter().rfold("Traceback (most recent call last):\n".to_owned(), |text, frame| text + &format!("  {frame}\n"))
}
