//! The `date` type: a day of the Gregorian calendar and a time of that day.

use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Span, ZonedDateTime, civil};

use super::duration::Duration;
use super::{DAY, HOUR, MILLISECOND, MINUTE, SECOND, WEEKDAYS, unit_ticks};
use crate::prelude::*;

const FIRST_DAY: civil::Date = civil::date(1, 1, 1);
/// The last tick of the year 9999.
const MAX_TICKS: i64 = 3_652_059 * DAY - 1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date(i64);

impl Foreign for Date {
    const KIND: Kind = Kind::foreign(3);

    fn key_hash(&self) -> Option<u64> {
        Some(self.0 as u64)
    }

    fn key_equals(&self, other: &Date) -> bool {
        self == other
    }
}

impl Date {
    fn from_ticks(ticks: i64) -> Option<Date> {
        (0..=MAX_TICKS).contains(&ticks).then_some(Date(ticks))
    }

    pub fn midnight(year: i64, month: i64, day: i64) -> Option<Date> {
        Date::starting(civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?)
    }

    fn starting(day: civil::Date) -> Option<Date> {
        Date::from_ticks(day.duration_since(FIRST_DAY).as_secs() * SECOND)
    }

    pub fn now() -> Date {
        let now = ZonedDateTime::now().datetime().duration_since(FIRST_DAY.into());
        Date(((now.as_nanos() / 100) as i64).clamp(0, MAX_TICKS))
    }

    pub fn plus(self, ticks: i64) -> Option<Date> {
        Date::from_ticks(self.0.checked_add(ticks)?)
    }

    /// A day that the other month lacks becomes that month's last.
    fn plus_months(self, months: i64) -> Option<Date> {
        Date::starting(self.day().checked_add(Span::new().try_months(months).ok()?).ok()?)?.plus(self.time())
    }

    pub fn day(self) -> civil::Date {
        FIRST_DAY.saturating_add(SignedDuration::from_hours(self.0 / DAY * 24))
    }

    /// The ticks since midnight.
    pub fn time(self) -> i64 {
        self.0 % DAY
    }

    pub fn weekday(self) -> &'static str {
        WEEKDAYS[(self.0 / DAY % 7) as usize]
    }

    fn clock(self) -> civil::DateTime {
        civil::DateTime::from(self.day()).saturating_add(SignedDuration::from_secs(self.time() / SECOND))
    }

    /// How many ticks local time is ahead of UTC at this local time.
    pub fn utc_offset(self) -> i64 {
        let zoned = self.clock().to_zoned_datetime(TimeZone::system());
        zoned.map_or(0, |zoned| i64::from(zoned.offset().seconds()) * SECOND)
    }

    /// The local time at this time in UTC.
    pub fn utc_to_local(self) -> Option<Date> {
        let offset = Offset::UTC.to_timestamp(self.clock()).map(|instant| TimeZone::system().to_offset(instant));
        self.plus(i64::from(offset.map_or(0, Offset::seconds)) * SECOND)
    }

    /// The whole months since `earlier`, judged by the days alone; negative if that is later.
    fn months_since(self, earlier: Date) -> i32 {
        if self < earlier {
            return -earlier.months_since(self);
        }
        let (end, start) = (self.day(), earlier.day());
        let months = i32::from(end.year() - start.year()) * 12 + i32::from(end.month() - start.month());
        months - i32::from(end.day() < start.day())
    }
}

/// The ticks since midnight of a time of day, if there is such a time.
pub fn time_of_day(hour: i64, minute: i64, second: i64) -> Option<i64> {
    let is_valid = (0..24).contains(&hour) && (0..60).contains(&minute) && (0..60).contains(&second);
    is_valid.then(|| hour * HOUR + minute * MINUTE + second * SECOND)
}

fn existing(date: Option<Date>) -> Result<Handle<Date>> {
    date.map(Handle::new).ok_or_else(|| raise(ErrorKind::Range, "there is no such date in the years 1 to 9999"))
}

fn unknown_unit(unit: &str) -> Thrown {
    let known = "year, month, day, hour, minute, second, millisecond and ticks";
    raise(ErrorKind::Argument, format!("'{unit}' is not a unit of time: those are {known}"))
}

#[native(plain)]
fn date_new(year: i64, month: i64, day: i64) -> Result<Handle<Date>> {
    existing(Date::midnight(year, month, day))
}

#[native(plain)]
fn date_at(day: Handle<Date>, hour: i64, minute: i64, second: i64, millisecond: i64) -> Result<Handle<Date>> {
    let time = time_of_day(hour, minute, second).filter(|_| (0..1000).contains(&millisecond));
    existing(time.and_then(|time| day.plus(time + millisecond * MILLISECOND)))
}

#[native(plain)]
fn date_from_ticks(ticks: i64) -> Result<Handle<Date>> {
    existing(Date::from_ticks(ticks))
}

#[native(plain)]
fn date_now() -> Handle<Date> {
    Handle::new(Date::now())
}

#[native(plain)]
fn date_ticks(date: Handle<Date>) -> i64 {
    date.0
}

#[native(plain)]
fn date_time(date: Handle<Date>) -> Handle<Duration> {
    Handle::new(Duration(date.time()))
}

#[native(plain)]
fn date_part(date: Handle<Date>, name: Str) -> i32 {
    match &*name.text() {
        "year" => date.day().year().into(),
        "month" => date.day().month().into(),
        "day" => date.day().day().into(),
        _ => date.day().day_of_year().into(),
    }
}

#[native(plain)]
fn date_weekday(date: Handle<Date>) -> Str {
    Str::new(date.weekday())
}

/// Years and months count whole; the other units may have a fraction.
#[native(plain)]
fn date_add(date: Handle<Date>, amount: f64, unit: Str) -> Result<Handle<Date>> {
    existing(match &*unit.text() {
        _ if amount.is_nan() => None,
        "year" => date.plus_months((amount as i64).saturating_mul(12)),
        "month" => date.plus_months(amount as i64),
        unit => {
            let ticks = unit_ticks(unit).ok_or_else(|| unknown_unit(unit))?;
            let whole = (amount as i64).saturating_mul(ticks);
            date.plus(whole.saturating_add((amount.fract() * ticks as f64) as i64))
        }
    })
}

/// Whole years, months and days are ints, and the smaller units longs.
#[native(plain, returns = INTEGER)]
fn date_subtract(date: Handle<Date>, other: Handle<Date>, unit: Str) -> Result<Value> {
    Ok(match &*unit.text() {
        "year" => Value::int(date.months_since(*other) / 12),
        "month" => Value::int(date.months_since(*other)),
        "day" => Value::int(((date.0 - other.0) / DAY) as i32),
        unit => Value::long((date.0 - other.0) / unit_ticks(unit).ok_or_else(|| unknown_unit(unit))?),
    })
}
