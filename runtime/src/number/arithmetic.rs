//! Every case of the built-in operators. Generated code does the common ones inline, and must agree with these.

use std::cmp::Ordering;

use braid_abi::number::Arithmetic::{self, *};
use braid_abi::number::{Comparison, NumberModel};
use braid_abi::program::ErrorKind;
use dashu_int::IBig;

use crate::boundary::program;
use crate::error::{Result, Thrown, raise};
use crate::value::{Big, Value};

/// The most bits that a long may have: about 20 million decimal digits, which still print within a minute.
pub const MAX_BITS: u64 = 1 << 26;

/// Refuses to make a long of more than `MAX_BITS`.
pub fn check_bits(bits: u64) -> Result<()> {
    if bits <= MAX_BITS { Ok(()) } else { Err(raise(ErrorKind::Overflow, "the number would be too large")) }
}

/// Applies an operator that `NumberModel::is_built_in` for its operands. A unary one ignores `b`.
#[inline]
pub fn arithmetic(operation: Arithmetic, a: Value, b: Value) -> Result<Value> {
    let b = if operation.is_unary() { a } else { b };
    let model = program().number_model;
    if model == NumberModel::Real {
        return Ok(real(operation, a.require()?, b.require()?, a.as_int().and(b.as_int()).is_some()));
    }
    if a.as_float().or(b.as_float()).is_some() {
        return float(operation, a.require()?, b.require()?).map(Value::float).ok_or_else(not_built_in);
    }
    if matches!(operation, Divide | Quotient | Remainder | Modulo) && b.as_long() == Some(0) {
        return Err(raise(ErrorKind::DivisionByZero, "division by zero"));
    }
    if model == NumberModel::Wrapping {
        return Ok(Value::long48(wrapping(operation, a.require()?, b.require()?)));
    }
    if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
        return Ok(int(operation, a, b));
    }
    match wide(a).zip(wide(b)).and_then(|(a, b)| checked(operation, a, b)) {
        Some(result) => Ok(Big::wide(result)),
        None => unbounded(operation, a.require()?, b.require()?).map(Value::from),
    }
}

#[cold]
fn not_built_in() -> Thrown {
    raise(ErrorKind::Type, "this operator needs integers")
}

#[inline]
fn wide(integer: Value) -> Option<i128> {
    integer.as_long().map(i128::from).or_else(|| integer.cast::<Big>()?.to_i128())
}

/// `None` for a bit operation.
fn float(operation: Arithmetic, a: f64, b: f64) -> Option<f64> {
    Some(match operation {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        Quotient => (a / b).trunc(),
        Remainder => float_remainder(a, b),
        Modulo => match float_remainder(a, b) {
            0.0 => 0f64.copysign(b),
            rest if (rest < 0.0) != (b < 0.0) => rest + b,
            rest => rest,
        },
        Negate => -a,
        And | Or | Xor | ShiftLeft | ShiftRight | Complement => return None,
    })
}

/// C's `fmod` takes time in proportion to the quotient's bits, so whole numbers are divided as integers.
fn float_remainder(a: f64, b: f64) -> f64 {
    let is_whole = |float: f64| float.abs() < i64::MAX as f64 && float as i64 as f64 == float;
    if is_whole(a) && is_whole(b) && b != 0.0 { ((a as i64 % b as i64) as f64).copysign(a) } else { a % b }
}

fn real(operation: Arithmetic, a: f64, b: f64, are_ints: bool) -> Value {
    match float(operation, a, b) {
        Some(result) if are_ints && operation != Divide => Value::real(result),
        Some(result) => Value::float(result),
        None => Value::real(match (operation, a as i64, b as i64) {
            (ShiftLeft, a, b) => a.wrapping_shl(b as u32),
            (ShiftRight, a, b) => a.wrapping_shr(b as u32),
            (_, a, b) => wrapping(operation, a, b),
        } as f64),
    }
}

/// The low 48 bits are the result. A divisor must not be 0.
#[inline]
fn wrapping(operation: Arithmetic, a: i64, b: i64) -> i64 {
    match operation {
        Add => a.wrapping_add(b),
        Subtract => a.wrapping_sub(b),
        Multiply => a.wrapping_mul(b),
        Divide | Quotient => a.wrapping_div(b),
        Remainder => a.wrapping_rem(b),
        Modulo => match a.wrapping_rem(b) {
            rest if rest != 0 && (rest < 0) != (b < 0) => rest + b,
            rest => rest,
        },
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        ShiftLeft | ShiftRight if (operation == ShiftLeft) == (b >= 0) => a << b.unsigned_abs().min(48),
        ShiftLeft | ShiftRight => a >> b.unsigned_abs().min(48),
        Negate => a.wrapping_neg(),
        Complement => !a,
    }
}

fn int(operation: Arithmetic, a: i32, b: i32) -> Value {
    match operation {
        ShiftLeft => Value::int(a.wrapping_shl(b as u32)),
        ShiftRight => Value::int(a.wrapping_shr(b as u32)),
        _ => {
            let exact = wrapping(operation, a.into(), b.into());
            i32::try_from(exact).map_or_else(|_| Value::long(exact), Value::int)
        }
    }
}

/// `None` if the result may need more bits.
#[inline]
fn checked(operation: Arithmetic, a: i128, b: i128) -> Option<i128> {
    match operation {
        Add => a.checked_add(b),
        Subtract => a.checked_sub(b),
        Multiply => a.checked_mul(b),
        Divide | Quotient | Remainder | Modulo => match (i64::try_from(a), i64::try_from(b)) {
            (Ok(a), Ok(b)) if a != i64::MIN => Some(wrapping(operation, a, b).into()),
            _ if matches!(operation, Divide | Quotient) => a.checked_div(b),
            _ => a
                .checked_rem(b)
                .map(|rest| if operation == Modulo && rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest }),
        },
        And => Some(a & b),
        Or => Some(a | b),
        Xor => Some(a ^ b),
        ShiftLeft | ShiftRight => {
            let count = b.unsigned_abs().min(127);
            if (operation == ShiftLeft) == (b >= 0) {
                (a == 0 || (count < 127 && a << count >> count == a)).then(|| a << count)
            } else {
                Some(a >> count)
            }
        }
        Negate => a.checked_neg(),
        Complement => Some(!a),
    }
}

#[inline(never)]
fn unbounded(operation: Arithmetic, a: IBig, b: IBig) -> Result<IBig> {
    let bits = |integer: &IBig| integer.as_sign_words().1.len() as u64 * 64;
    let is_negative = |integer: &IBig| *integer < IBig::ZERO;
    Ok(match operation {
        Add => a + b,
        Subtract => a - b,
        Multiply => {
            check_bits(bits(&a) + bits(&b))?;
            a * b
        }
        Divide | Quotient => a / b,
        Remainder | Modulo => match a % &b {
            rest if operation == Modulo && !rest.is_zero() && is_negative(&rest) != is_negative(&b) => rest + b,
            rest => rest,
        },
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        ShiftLeft | ShiftRight => {
            let count = i64::try_from(&b).map_or(u64::MAX, i64::unsigned_abs);
            if (operation == ShiftLeft) == is_negative(&b) || a.is_zero() {
                let count = count.min(bits(&a));
                a >> count as usize
            } else {
                check_bits(bits(&a).saturating_add(count))?;
                a << count as usize
            }
        }
        Negate => -a,
        Complement => !a,
    })
}

/// `None` if either is a NaN or not a number.
#[inline]
pub fn order(a: Value, b: Value) -> Option<Ordering> {
    if a.as_float().or(b.as_float()).is_some() {
        return a.cast::<f64>()?.partial_cmp(&b.cast()?);
    }
    let by_sign = |big: Big| if big.is_negative() { Ordering::Less } else { Ordering::Greater };
    Some(match (a.as_long(), b.as_long()) {
        (Some(a), Some(b)) => a.cmp(&b),
        (None, Some(_)) => by_sign(a.cast()?),
        (Some(_), None) => by_sign(b.cast()?).reverse(),
        (None, None) => {
            let (a, b) = (a.cast::<Big>()?, b.cast::<Big>()?);
            let (low, high) = if a.is_negative() { (b.words(), a.words()) } else { (a.words(), b.words()) };
            let by_size = || low.len().cmp(&high.len()).then_with(|| low.iter().rev().cmp(high.iter().rev()));
            b.is_negative().cmp(&a.is_negative()).then_with(by_size)
        }
    })
}

#[inline]
pub fn compare(comparison: Comparison, a: Value, b: Value) -> bool {
    let Some(order) = order(a, b) else {
        let is_nan = |number: Value| number.as_float().is_some_and(f64::is_nan);
        return comparison == Comparison::EqualOrBothNan && is_nan(a) && is_nan(b);
    };
    match comparison {
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
        Comparison::Equal | Comparison::EqualOrBothNan => order.is_eq(),
    }
}
