//! Maps. A loop goes by position: from `map_next(map, 0)`, on with `map_next(map, position + 1)`, until -1.

use super::found;
use crate::prelude::*;
use crate::value;

#[native(takes, returns = UNDEFINED)]
fn map_get(map: Map, key: Value) -> Result<Value> {
    Ok(map.get(key)?.unwrap_or(Value::UNDEFINED))
}

#[native(stores)]
fn map_set(map: Map, key: Value, item: Value) -> Result<()> {
    map.set(key, item)
}

#[native(takes, returns = UNDEFINED)]
fn map_remove(map: Map, key: Value) -> Result<Value> {
    Ok(map.remove(key)?.unwrap_or(Value::UNDEFINED))
}

#[native(plain)]
fn map_length(map: Map) -> usize {
    map.len()
}

#[native(plain)]
fn map_clear(map: Map) {
    map.clear();
}

#[native(copies)]
fn map_copy(map: Map) -> Map {
    map.copy()
}

#[native(extends)]
fn map_extend(map: Map, other: Map) -> Result<()> {
    other.iter().take(other.len()).try_for_each(|(key, item)| map.set(key, item))
}

#[native(plain)]
fn map_next(map: Map, position: usize) -> i32 {
    found(map.next_position(position))
}

#[inline]
fn entry_at(map: Map, position: usize) -> Result<(Value, Value)> {
    map.entry_at(position).ok_or_else(|| raise(ErrorKind::State, "the collection was changed during its loop"))
}

#[native(takes_key)]
fn map_key_at(map: Map, position: usize) -> Result<Value> {
    Ok(entry_at(map, position)?.0)
}

#[native(takes)]
fn map_value_at(map: Map, position: usize) -> Result<Value> {
    Ok(entry_at(map, position)?.1)
}

/// The hash that a map would use; it is not negative.
#[native(shares)]
fn key_hash(key: Value) -> Result<i32> {
    Ok(value::key_hash(key)? as i32 & i32::MAX)
}

#[native(plain)]
fn identity_hash(value: Value) -> i32 {
    value.identity_hash()
}
