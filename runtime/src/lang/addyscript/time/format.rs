//! .NET's formats for dates and durations, in the invariant culture.

use std::fmt::Write;

use super::date::Date;
use super::duration::Duration;
use super::{DAY, HOUR, MINUTE, MONTHS, SECOND};
use crate::lang::addyscript::error::bad_format;
use crate::prelude::*;

/// The digits of a second's fraction that ticks can fill.
const FRACTION_DIGITS: usize = 7;

/// The pattern that a one-letter date format stands for.
fn standard_pattern(letter: u8) -> Option<&'static str> {
    Some(match letter {
        b'd' => "MM/dd/yyyy",
        b'D' => "dddd, dd MMMM yyyy",
        b'f' => "dddd, dd MMMM yyyy HH:mm",
        b'F' | b'U' => "dddd, dd MMMM yyyy HH:mm:ss",
        b'g' => "MM/dd/yyyy HH:mm",
        b'G' => "MM/dd/yyyy HH:mm:ss",
        b'm' | b'M' => "MMMM dd",
        b'o' | b'O' => "yyyy-MM-ddTHH:mm:ss.fffffff",
        b'r' | b'R' => "ddd, dd MMM yyyy HH:mm:ss 'GMT'",
        b's' => "yyyy-MM-ddTHH:mm:ss",
        b't' => "HH:mm",
        b'T' => "HH:mm:ss",
        b'u' => "yyyy-MM-dd HH:mm:ssZ",
        b'y' | b'Y' => "yyyy MMMM",
        _ => return None,
    })
}

/// Copies a pattern's quoted and escaped text, and has `write_run` write each run of one other character.
fn expand(pattern: &str, mut write_run: impl FnMut(&mut String, char, usize) -> Option<()>) -> Option<String> {
    let mut text = String::new();
    let mut rest = pattern.chars().peekable();
    while let Some(symbol) = rest.next() {
        match symbol {
            '\\' => text.push(rest.next()?),
            '%' => write_run(&mut text, rest.next()?, 1)?,
            '\'' | '"' => loop {
                match rest.next()? {
                    '\\' => text.push(rest.next()?),
                    inner if inner == symbol => break,
                    inner => text.push(inner),
                }
            },
            _ => write_run(&mut text, symbol, 1 + std::iter::from_fn(|| rest.next_if_eq(&symbol)).count())?,
        }
    }
    Some(text)
}

fn write_number(text: &mut String, number: impl Into<i64>, width: usize) -> Option<()> {
    let digits = number.into().to_string();
    text.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
    text.write_str(&digits).ok()
}

/// `f` writes every digit. `F` drops trailing zeros, and with the last digit the point before it.
fn write_fraction(text: &mut String, ticks: i64, symbol: char, count: usize) -> Option<()> {
    let all = format!("{:0FRACTION_DIGITS$}", ticks % SECOND);
    let digits = all.get(..count)?;
    let digits = if symbol == 'F' { digits.trim_end_matches('0') } else { digits };
    if digits.is_empty() && text.ends_with('.') {
        text.pop();
    }
    text.write_str(digits).ok()
}

fn write_name(text: &mut String, name: &str, count: usize) -> Option<()> {
    text.write_str(if count == 3 { &name[..3] } else { name }).ok()
}

fn expand_date(date: Date, pattern: &str) -> Option<String> {
    let (day, time) = (date.day(), date.time());
    expand(pattern, |text, symbol, count| match (symbol, count) {
        ('y', ..=2) => write_number(text, day.year() % 100, count),
        ('y', _) => write_number(text, day.year(), count),
        ('M', ..=2) => write_number(text, day.month(), count),
        ('M', _) => write_name(text, MONTHS[day.month() as usize - 1], count),
        ('d', ..=2) => write_number(text, day.day(), count),
        ('d', _) => write_name(text, date.weekday(), count),
        ('H', _) => write_number(text, time / HOUR, count.min(2)),
        ('h', _) => write_number(text, (time / HOUR + 11) % 12 + 1, count.min(2)),
        ('m', _) => write_number(text, time / MINUTE % 60, count.min(2)),
        ('s', _) => write_number(text, time / SECOND % 60, count.min(2)),
        ('f' | 'F', _) => write_fraction(text, time, symbol, count),
        ('t', _) => text.write_str(&(if time < 12 * HOUR { "AM" } else { "PM" })[..count.min(2)]).ok(),
        ('g', _) => text.write_str("A.D.").ok(),
        // A date does not remember a time zone.
        ('K', _) => Some(()),
        ('z', _) => {
            let offset = date.utc_offset();
            text.push(if offset < 0 { '-' } else { '+' });
            write_number(text, offset.abs() / HOUR, count.min(2))?;
            if count > 2 { write!(text, ":{:02}", offset.abs() / MINUTE % 60).ok() } else { Some(()) }
        }
        _ => (0..count).try_for_each(|_| text.write_char(symbol).ok()),
    })
}

#[native(plain)]
fn date_format(date: Handle<Date>, format: Str) -> Result<String> {
    let text = format.text();
    let pattern = match *text.as_bytes() {
        [] => standard_pattern(b'G'),
        [letter] => standard_pattern(letter),
        _ => Some(&*text),
    };
    let shown = if text == "U" { date.plus(-date.utc_offset()).unwrap_or(*date) } else { *date };
    pattern.and_then(|pattern| expand_date(shown, pattern)).ok_or_else(|| bad_format(format, "date format"))
}

/// A custom pattern shows no sign, and all its literal text must be quoted or escaped.
fn expand_duration(ticks: i64, pattern: &str) -> Option<String> {
    expand(pattern, |text, symbol, count| match (symbol, count) {
        ('d', ..=8) => write_number(text, (ticks / DAY).abs(), count),
        ('h', ..=2) => write_number(text, (ticks / HOUR % 24).abs(), count),
        ('m', ..=2) => write_number(text, (ticks / MINUTE % 60).abs(), count),
        ('s', ..=2) => write_number(text, (ticks / SECOND % 60).abs(), count),
        ('f' | 'F', _) => write_fraction(text, (ticks % SECOND).abs(), symbol, count),
        _ => None,
    })
}

#[native(plain)]
fn duration_format(duration: Handle<Duration>, format: Str) -> Result<String> {
    let ticks = duration.0;
    let when = |condition: bool, piece: &'static str| if condition { piece } else { "" };
    let (sign, has_days) = (when(ticks < 0, r"\-"), ticks / DAY != 0);
    let pattern = match &*format.text() {
        "" | "c" | "t" | "T" => {
            Some([sign, when(has_days, r"d\."), r"hh\:mm\:ss", when(ticks % SECOND != 0, r"\.fffffff")].concat())
        }
        "g" => Some([sign, when(has_days, r"d\:"), r"h\:mm\:ss\.FFFFFFF"].concat()),
        "G" => Some([sign, r"d\:hh\:mm\:ss\.fffffff"].concat()),
        custom => (custom.len() > 1).then(|| custom.to_owned()),
    };
    pattern.and_then(|pattern| expand_duration(ticks, &pattern)).ok_or_else(|| bad_format(format, "duration format"))
}
