//! Tutara's own rules: how it shows and compares values whose type the compiler does not know.

use crate::prelude::*;

fn number_text(number: f64) -> String {
    match number {
        // Adding zero removes the sign of a negative zero.
        _ if number.fract() == 0.0 => format!("{:.0}", number + 0.0),
        _ if number.is_nan() => "nan".into(),
        _ => number.to_string(),
    }
}

#[native(plain)]
fn to_text(value: Value) -> Str {
    match value.view() {
        View::Str(text) => text,
        View::Int(int) => Str::new(&int.to_string()),
        View::Float(float) => Str::new(&number_text(float)),
        View::Bool(bool) => Str::new(if bool { "true" } else { "false" }),
        _ => Str::new("none"),
    }
}

#[native(plain)]
fn print(value: Value) {
    io::print(to_text(value));
    io::write_out(b"\n");
}

#[native(plain)]
fn equals(left: Value, right: Value) -> bool {
    if let (Some(left), Some(right)) = (left.cast::<Str>(), right.cast::<Str>()) {
        return left == right;
    }
    left.cast::<f64>().zip(right.cast::<f64>()).map_or(left == right, |(left, right)| left == right)
}

#[native(plain)]
fn reject_type(wanted: Str, value: Value) -> Thrown {
    let found = match value.view() {
        View::Null => "none",
        View::Bool(_) => "Bool",
        View::Str(_) => "String",
        _ => "Int",
    };
    raise(ErrorKind::Type, format!("expected {wanted}, found {found}"))
}
