//! Expr's own rules: how it shows values, and its errors.

use crate::prelude::*;

fn number_text(number: f64) -> String {
    if number.is_nan() { "nan".into() } else { number::general(number, 15) }
}

#[native(plain)]
fn to_text(value: Value) -> Str {
    match value.view() {
        View::Str(text) => text,
        View::Int(int) => Str::new(&int.to_string()),
        View::Float(float) => Str::new(&number_text(float)),
        _ => Str::new("none"),
    }
}

#[native(plain)]
fn print(value: Value) {
    io::print(to_text(value));
}

#[native(plain)]
fn upper(text: Str) -> String {
    text.text().to_uppercase()
}

#[native(plain)]
fn lower(text: Str) -> String {
    text.text().to_lowercase()
}

fn type_of(value: Value) -> &'static str {
    match value.view() {
        View::Null => "none",
        View::Str(_) => "a string",
        _ => "a number",
    }
}

#[native(plain)]
fn reject_operands(operator: Str, left: Value, right: Value) -> Thrown {
    raise(ErrorKind::Type, format!("`{operator}` cannot be applied to {} and {}", type_of(left), type_of(right)))
}

#[native(plain)]
fn reject_value(user: Str, wanted: Str, value: Value) -> Thrown {
    raise(ErrorKind::Type, format!("`{user}` needs {wanted}, not {}", type_of(value)))
}

#[native(plain)]
fn exceed_loop_limit(limit: f64) -> Thrown {
    raise(ErrorKind::Other, format!("the loop has started more than {limit} rounds; `--loop-limit` changes the limit"))
}
