//! The `duration` type: a signed length of time.

use super::{DAY, HOUR, MILLISECOND, MINUTE, SECOND, unit_ticks};
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Duration(pub(super) i64);

impl Foreign for Duration {
    const KIND: Kind = Kind::foreign(4);

    fn key_hash(&self) -> Option<u64> {
        Some(self.0 as u64)
    }

    fn key_equals(&self, other: &Duration) -> bool {
        self == other
    }
}

fn too_long() -> Thrown {
    raise(ErrorKind::Overflow, "the duration is too long")
}

fn known_unit(unit: Str) -> i64 {
    unit_ticks(&unit.text()).expect("the library names a unit")
}

#[native(plain)]
fn duration_from_ticks(ticks: Value) -> Result<Handle<Duration>> {
    ticks.cast().map(|ticks| Handle::new(Duration(ticks))).ok_or_else(too_long)
}

#[native(plain)]
fn duration_new(amount: f64, unit: Str) -> Result<Handle<Duration>> {
    let ticks = amount * known_unit(unit) as f64;
    if ticks.abs() < i64::MAX as f64 { Ok(Handle::new(Duration(ticks as i64))) } else { Err(too_long()) }
}

#[native(plain)]
fn duration_ticks(duration: Handle<Duration>) -> i64 {
    duration.0
}

#[native(plain)]
fn duration_total(duration: Handle<Duration>, unit: Str) -> f64 {
    duration.0 as f64 / known_unit(unit) as f64
}

/// The whole units that are left after all larger ones.
#[native(plain)]
fn duration_part(duration: Handle<Duration>, unit: Str) -> i32 {
    let ticks = known_unit(unit);
    let larger = [MILLISECOND, SECOND, MINUTE, HOUR, DAY].into_iter().find(|&larger| larger > ticks);
    (larger.map_or(duration.0, |larger| duration.0 % larger) / ticks) as i32
}
