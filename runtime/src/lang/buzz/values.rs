//! User data, the text of any value, and finalisers.

use super::pattern::Pattern;
use crate::heap;
use crate::prelude::*;

/// A `ud` that is only a number. Open files and buffers have the same kind.
pub struct UserData(pub u64);

impl Foreign for UserData {
    const KIND: Kind = Kind::foreign(1);

    fn key_hash(&self) -> Option<u64> {
        Some(self.0)
    }

    fn key_equals(&self, other: &UserData) -> bool {
        self.0 == other.0
    }
}

#[native(plain)]
fn to_user_data(number: Value) -> Handle<UserData> {
    Handle::new(UserData(match number.view() {
        View::Long(long) => long as u64,
        View::Float(float) => float as u64,
        _ => 0,
    }))
}

#[native(plain)]
fn parse_user_data(text: Str) -> Option<Handle<UserData>> {
    text.text().parse().ok().map(UserData).map(Handle::new)
}

/// For ranges, patterns and user data.
#[native(plain)]
fn same_content(a: Value, b: Value) -> Result<bool> {
    keys_equal(a, b)
}

/// Rust writes the shortest digits that read back, and never an exponent.
#[native(plain)]
pub fn double_to_string(number: f64) -> Str {
    Str::new(&if number.is_nan() { "nan".to_owned() } else { number.to_string() })
}

/// A value's text, without running script code. What has no text of its own shows its kind and its identity.
#[native(plain)]
pub fn describe(value: Value) -> Result<Str> {
    let address = value.bits();
    Ok(Str::new(&match value.view() {
        View::Str(text) => return Ok(text),
        View::Int(_) | View::Long(_) => return number::integer_text(value),
        View::Float(float) => return Ok(double_to_string(float)),
        View::Null | View::Undefined => "null".to_owned(),
        View::Bool(flag) => flag.to_string(),
        View::Tuple(range) => format!("{}..{}", describe(range.items()[0])?, describe(range.items()[1])?),
        View::List(_) => format!("list: {address:#x}"),
        View::Map(_) => format!("map: {address:#x}"),
        View::Closure(closure) => format!("closure: {address:#x} `{}`", closure.name()),
        View::Instance(instance) => format!("object instance: {address:#x} `{}`", instance.class().name()),
        _ => match value.cast::<Handle<Pattern>>() {
            Some(pattern) => return Ok(pattern.source),
            None => format!("userdata: {:#x}", value.cast::<Handle<UserData>>().map_or(address, |data| data.0)),
        },
    }))
}

/// The lines of the trace of the error that was thrown last.
#[native(plain)]
fn thrown_trace_text() -> String {
    crate::boundary::describe_thrown()
}

#[native(shares)]
fn watch(instance: Value) {
    heap::watch(instance);
}

#[native(shares)]
fn take_unreachable() -> Value {
    heap::take_unreachable().into()
}
