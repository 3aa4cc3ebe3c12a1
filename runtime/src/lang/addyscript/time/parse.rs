//! Reads dates and durations in the forms that .NET accepts in the invariant culture.

use super::date::{Date, time_of_day};
use super::duration::Duration;
use super::{DAY, HOUR, MINUTE, MONTHS, WEEKDAYS};
use crate::prelude::*;

/// A two-digit year up to this one is in the 2000s, and above it in the 1900s.
const LAST_SHORT_YEAR: i64 = 49;

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.find(|symbol| !wanted(symbol)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    fn skip(&mut self, symbol: char) -> bool {
        self.0.strip_prefix(symbol).map(|rest| self.0 = rest).is_some()
    }

    fn digits(&mut self) -> &'a str {
        self.take(|symbol| symbol.is_ascii_digit())
    }

    fn number(&mut self) -> Option<i64> {
        self.digits().parse().ok()
    }

    /// Reads `mm[:ss[.fffffff]]`, and gives the ticks since midnight.
    fn time_after(&mut self, hour: i64) -> Option<i64> {
        let minute = self.number()?;
        if !self.skip(':') {
            return time_of_day(hour, minute, 0);
        }
        let second = self.number()?;
        let fraction = if self.skip('.') { format!("{:0<7.7}", self.digits()).parse().ok()? } else { 0 };
        Some(time_of_day(hour, minute, second)? + fraction)
    }

    /// Reads `h`, `hh:mm` or `hhmm`, and gives it in ticks.
    fn offset(&mut self) -> Option<i64> {
        let digits = self.digits();
        let number: i64 = digits.parse().ok()?;
        let (hours, minutes) = if digits.len() > 2 {
            (number / 100, number % 100)
        } else {
            (number, if self.skip(':') { self.number()? } else { 0 })
        };
        (hours <= 14 && minutes < 60).then(|| hours * HOUR + minutes * MINUTE)
    }
}

/// The parts of a date, which may come in almost any order.
#[derive(Default)]
struct Parts<'a> {
    numbers: Vec<&'a str>,
    month: Option<i64>,
    time: Option<i64>,
    utc_offset: Option<i64>,
}

fn find_name(names: &[&str], word: &str) -> Option<usize> {
    names.iter().position(|name| word.eq_ignore_ascii_case(name) || word.eq_ignore_ascii_case(&name[..3]))
}

fn set_once(part: &mut Option<i64>, value: i64) -> Option<()> {
    part.replace(value).is_none().then_some(())
}

impl<'a> Parts<'a> {
    fn read(text: &'a str) -> Option<Parts<'a>> {
        let (mut reader, mut parts) = (Reader(text), Parts::default());
        while let Some(first) = reader.0.chars().next() {
            if first.is_ascii_digit() {
                let digits = reader.digits();
                if reader.skip(':') {
                    set_once(&mut parts.time, reader.time_after(digits.parse().ok()?)?)?;
                } else {
                    parts.numbers.push(digits);
                }
            } else if first.is_ascii_alphabetic() {
                parts.add_word(&reader.take(|symbol| symbol.is_ascii_alphabetic()).to_ascii_lowercase())?;
            } else {
                reader.skip(first);
                match first {
                    '+' if parts.time.is_some() => parts.utc_offset = Some(reader.offset()?),
                    '-' if parts.time.is_some()
                        && !matches!(parts.numbers[..], [_] | [_, _] if parts.month.is_none()) =>
                    {
                        parts.utc_offset = Some(-reader.offset()?);
                    }
                    '/' | '-' | '.' | ',' => {}
                    _ => first.is_whitespace().then_some(())?,
                }
            }
        }
        Some(parts)
    }

    fn add_word(&mut self, word: &str) -> Option<()> {
        match word {
            "t" => {}
            "z" | "gmt" | "utc" => self.utc_offset = Some(0),
            "am" | "pm" => {
                let time = self.time.or_else(|| time_of_day(self.numbers.pop()?.parse().ok()?, 0, 0))?;
                let is_morning = word == "am";
                (!is_morning || time < 13 * HOUR).then_some(())?;
                self.time = Some(time % (12 * HOUR) + if is_morning { 0 } else { 12 * HOUR });
            }
            _ if find_name(&WEEKDAYS, word).is_some() => {}
            _ => set_once(&mut self.month, find_name(&MONTHS, word)? as i64 + 1)?,
        }
        Some(())
    }

    /// The month comes before the day, unless it is named. A number of three or more digits is the year.
    fn day(&self) -> Option<Date> {
        let is_year = |digits: &str| digits.len() > 2;
        let number = |digits: &str| digits.parse::<i64>().ok();
        let year = |digits: &str| match number(digits)? {
            year if is_year(digits) => Some(year),
            year => Some(year + if year <= LAST_SHORT_YEAR { 2000 } else { 1900 }),
        };
        let this_year = || i64::from(Date::now().day().year());
        match (self.month, &self.numbers[..]) {
            (None, []) => self.time.map(|_| Date::now()).and_then(|now| now.plus(-now.time())),
            (None, [y, m, d]) if is_year(y) => Date::midnight(year(y)?, number(m)?, number(d)?),
            (None, [m, d, y]) => Date::midnight(year(y)?, number(m)?, number(d)?),
            (None, [y, m] | [m, y]) if is_year(y) => Date::midnight(year(y)?, number(m)?, 1),
            (None, [m, d]) => Date::midnight(this_year(), number(m)?, number(d)?),
            (Some(month), [y, d]) if is_year(y) => Date::midnight(year(y)?, month, number(d)?),
            (Some(month), [d, y]) => Date::midnight(year(y)?, month, number(d)?),
            (Some(month), [y]) if is_year(y) => Date::midnight(year(y)?, month, 1),
            (Some(month), [d]) => Date::midnight(this_year(), month, number(d)?),
            _ => None,
        }
    }
}

/// A date with a time zone is converted to local time.
#[native(plain)]
fn date_parse(text: Str) -> Option<Handle<Date>> {
    let text = text.text();
    let parts = Parts::read(&text)?;
    let date = parts.day()?.plus(parts.time.unwrap_or(0))?;
    match parts.utc_offset {
        Some(offset) => date.plus(-offset)?.utc_to_local().map(Handle::new),
        None => Some(Handle::new(date)),
    }
}

/// Reads `[-]d`, `[-][d.]hh:mm[:ss[.fffffff]]` or `[-]d:hh:mm:ss[.fffffff]`.
#[native(plain)]
fn duration_parse(text: Str) -> Option<Handle<Duration>> {
    let text = text.text();
    let mut reader = Reader(text.trim());
    let sign = if reader.skip('-') { -1 } else { 1 };
    let first = reader.number()?;
    let (days, time) = if reader.0.is_empty() {
        (first, 0)
    } else if reader.skip('.') || (reader.0.matches(':').count() == 3 && reader.skip(':')) {
        let hour = reader.number()?;
        (first, reader.skip(':').then(|| reader.time_after(hour))??)
    } else {
        (0, reader.skip(':').then(|| reader.time_after(first))??)
    };
    let ticks = days.checked_mul(DAY)?.checked_add(time)?;
    reader.0.is_empty().then(|| Handle::new(Duration(sign * ticks)))
}
