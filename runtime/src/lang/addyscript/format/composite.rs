//! Composite formats: text with items of the form `{index[,width][:format]}`.

use crate::lang::addyscript::error::bad_format;
use crate::prelude::*;

const OPEN: u16 = b'{' as u16;
const CLOSE: u16 = b'}' as u16;
/// .NET's limit on an item's width.
const MAX_WIDTH: u32 = 10_000_000;

/// Gives the leading text, and then for each item its index, width and format, and the text that follows it.
#[native(plain, items = STRING | INT)]
fn format_parse(pattern: Str, argument_count: usize) -> Result<List> {
    let malformed = || bad_format(pattern, "format");
    let pieces = List::new();
    let mut literal = StrBuilder::new();
    let mut position = 0;
    while position < pattern.len() {
        let unit = pattern.at(position);
        position += 1;
        let is_doubled = position < pattern.len() && pattern.at(position) == unit;
        match unit {
            OPEN | CLOSE if is_doubled => {
                literal.push_unit(unit);
                position += 1;
            }
            OPEN => {
                let end = pattern.find(Str::unit(CLOSE), position).ok_or_else(malformed)?;
                let item = pattern.slice(position..end);
                let item = item.text();
                let (index, width, format) = parse_item(&item).ok_or_else(malformed)?;
                if index >= argument_count {
                    return Err(raise(ErrorKind::Range, format!("the format has no value for its item {{{index}}}")));
                }
                pieces.push(literal.finish());
                literal.truncate(0);
                pieces.push(Value::int(index as i32));
                pieces.push(Value::int(width));
                pieces.push(Str::new(format));
                position = end + 1;
            }
            CLOSE => return Err(malformed()),
            _ => literal.push_unit(unit),
        }
    }
    pieces.push(literal.finish());
    Ok(pieces)
}

fn parse_item(item: &str) -> Option<(usize, i32, &str)> {
    let (placement, format) = item.split_once(':').unwrap_or((item, ""));
    let (index, width) = placement.split_once(',').unwrap_or((placement, "0"));
    let width = width.trim().parse().ok().filter(|width: &i32| width.unsigned_abs() < MAX_WIDTH)?;
    Some((index.trim().parse().ok()?, width, format))
}
