//! Which map keys are equal, and their hashes.

use braid_abi::number::NumberModel;
use braid_abi::program::Hook;

use super::hash::mix;
use super::{Sequence, Str, Value, View, foreign, hash_bytes};
use crate::boundary::{hook, program};
use crate::error::{Result, check_stack};

/// Sequences nested deeper than this add only their length to a hash, so hashing a cyclic key ends.
const HASHED_DEPTH: u32 = 4;

/// May run the `KeyHash` hook.
#[inline(always)]
pub fn key_hash(key: Value) -> Result<u32> {
    hash_to_depth(key, HASHED_DEPTH)
}

#[inline(always)]
fn hash_to_depth(key: Value, depth: u32) -> Result<u32> {
    if let Some(integer) = key.as_long() {
        Ok(hash_integer(integer))
    } else if let Some(string) = key.cast::<Str>() {
        Ok(string.hash_code())
    } else {
        hash_other(key, depth)
    }
}

/// Keeps neighbouring integers in neighbouring buckets, and scatters the rest.
#[inline(always)]
fn hash_integer(integer: i64) -> u32 {
    (mix((integer >> 6) as u64) as u32).wrapping_add(integer as u32 & 63)
}

fn hash_other(key: Value, depth: u32) -> Result<u32> {
    if let Some(sequence) = by_content(key) {
        let mut hash = sequence.len() as u64;
        for item in sequence.iter().take(if depth == 0 { 0 } else { sequence.len() }) {
            hash = mix(hash.rotate_left(32) ^ u64::from(hash_to_depth(item, depth - 1)?));
        }
        return Ok(hash as u32);
    }
    Ok(match (key.view(), hook(Hook::KeyHash)) {
        (View::Float(float), _) if float as i32 as f64 == float => hash_integer(float as i64),
        (View::Big(big), _) => hash_bytes(big.as_bytes()) as u32,
        (View::Instance(_), Some(hook)) => hash_integer(hook.call(&[key])?.require()?),
        _ => mix(foreign::key_hash(key).unwrap_or(key.bits())) as u32,
    })
}

/// May run the `KeyEquals` hook. A key always equals itself, even a NaN.
#[inline(always)]
pub fn keys_equal(a: Value, b: Value) -> Result<bool> {
    if a == b {
        Ok(true)
    } else if let (Some(a), Some(b)) = (a.cast::<Str>(), b.cast::<Str>()) {
        Ok(a == b)
    } else {
        others_equal(a, b)
    }
}

fn others_equal(a: Value, b: Value) -> Result<bool> {
    if let (Some(a), Some(b)) = (a.as_long(), b.as_long()) {
        // The two differ in kind or value. Where every integer is a long, an int stands for something else.
        return Ok(a == b && program().number_model != NumberModel::Wrapping);
    }
    if let (Some(left), Some(right)) = (by_content(a), by_content(b)) {
        if a.kind() != b.kind() || left.len() != right.len() {
            return Ok(false);
        }
        check_stack()?;
        for (a, b) in left.iter().zip(right.iter()).take(left.len()) {
            if !keys_equal(a, b)? {
                return Ok(false);
            }
        }
        return Ok(true);
    }
    Ok(match (a.view(), b.view()) {
        (View::Float(a), View::Float(b)) => a == b,
        (View::Int(int), View::Float(float)) | (View::Float(float), View::Int(int)) => {
            program().number_model == NumberModel::Real && f64::from(int) == float
        }
        (View::Big(a), View::Big(b)) => a.as_bytes() == b.as_bytes(),
        (View::Instance(_), _) => match hook(Hook::KeyEquals) {
            Some(hook) => hook.call(&[a, b])? == Value::TRUE,
            None => false,
        },
        _ => foreign::keys_equal(a, b),
    })
}

#[inline(always)]
fn by_content(key: Value) -> Option<Sequence> {
    let rules = program().keys;
    key.cast()
        .filter(|_| if key.cast::<super::Tuple>().is_some() { rules.tuples_by_content } else { rules.lists_by_content })
}
