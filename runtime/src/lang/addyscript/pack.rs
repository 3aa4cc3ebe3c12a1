//! `pack` and `unpack`: values laid out as bytes, without alignment.

use super::blob::{Blob, room_for};
use super::error::{Failure, bad_format};
use crate::prelude::*;

#[derive(Clone, Copy)]
enum Field {
    Padding,
    Bool,
    Integer {
        signed: bool,
    },
    Float,
    /// Padded with zeros.
    Text,
    /// As `Text`, after a byte that holds the length.
    CountedText,
}

/// `count` fields of `size` bytes each.
struct Run {
    field: Field,
    size: usize,
    count: usize,
}

struct Layout {
    big_endian: bool,
    runs: Vec<Run>,
}

impl Layout {
    fn parse(format: Str) -> Result<Layout> {
        Layout::read(&format.text()).ok_or_else(|| bad_format(format, "pack format"))
    }

    fn read(format: &str) -> Option<Layout> {
        let mut runs = Vec::new();
        let mut rest = format.strip_prefix(['<', '>', '@', '!']).unwrap_or(format).trim_start();
        while !rest.is_empty() {
            let (digits, after) = rest.split_at(rest.find(|symbol: char| !symbol.is_ascii_digit())?);
            let count = if digits.is_empty() { 1 } else { digits.parse::<u32>().ok()? as usize };
            let after = after.trim_start();
            let letter = *after.as_bytes().first()?;
            let integer = Field::Integer { signed: letter.is_ascii_lowercase() && letter != b'c' };
            let (field, size, count) = match letter {
                b'x' => (Field::Padding, count, 1),
                b'?' => (Field::Bool, 1, count),
                b'b' | b'B' | b'c' => (integer, 1, count),
                b'h' | b'H' => (integer, 2, count),
                b'i' | b'I' | b'l' | b'L' => (integer, 4, count),
                b'q' | b'Q' => (integer, 8, count),
                b'f' | b'e' => (Field::Float, 4, count),
                b'd' => (Field::Float, 8, count),
                b's' => (Field::Text, count, 1),
                b'p' => (Field::CountedText, count.clamp(1, 256), 1),
                _ => return None,
            };
            runs.push(Run { field, size, count });
            rest = after[1..].trim_start();
        }
        Some(Layout { big_endian: format.starts_with('>'), runs })
    }

    fn size(&self) -> usize {
        self.runs.iter().fold(0, |size, run| size.saturating_add(run.size * run.count))
    }

    fn fields(&self) -> impl Iterator<Item = (Field, usize)> {
        self.runs.iter().flat_map(|run| std::iter::repeat_n((run.field, run.size), run.count))
    }

    fn write_number(&self, bits: u64, target: &mut [u8]) {
        target.copy_from_slice(&bits.to_le_bytes()[..target.len()]);
        if self.big_endian {
            target.reverse();
        }
    }

    fn read_number(&self, source: &[u8]) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.big_endian { source.iter().fold(0, append) } else { source.iter().rev().fold(0, append) }
    }
}

/// The type of each value that the format takes, as one of the letters `b`, `l`, `f` and `s`, for the library to
/// convert the values to.
#[native(plain)]
fn pack_types(format: Str, value_count: usize) -> Result<String> {
    let letter = |(field, _)| match field {
        Field::Padding => None,
        Field::Bool => Some('b'),
        Field::Integer { .. } => Some('l'),
        Field::Float => Some('f'),
        Field::Text | Field::CountedText => Some('s'),
    };
    let letters: String = Layout::parse(format)?.fields().filter_map(letter).take(value_count + 1).collect();
    if letters.len() != value_count {
        return Err(raise(
            ErrorKind::Argument,
            format!("the pack format '{format}' does not take {value_count} values"),
        ));
    }
    Ok(letters)
}

/// An integer that is too large for its field keeps its low bits.
#[native(plain)]
fn pack_values(format: Str, values: Sequence) -> Result<Handle<Blob>> {
    let layout = Layout::parse(format)?;
    let mut bytes = room_for(layout.size())?;
    let mut values = values.iter();
    for (field, size) in layout.fields() {
        let start = bytes.len();
        bytes.resize(start + size, 0);
        let target = &mut bytes[start..];
        let mut value = || values.next().unwrap_or(Value::NULL);
        match field {
            Field::Padding => {}
            Field::Bool => target[0] = value().require::<bool>()?.into(),
            Field::Integer { .. } => layout.write_number(value().require::<IBig>()? & u64::MAX, target),
            Field::Float if size == 4 => {
                layout.write_number((value().require::<f64>()? as f32).to_bits().into(), target)
            }
            Field::Float => layout.write_number(value().require::<f64>()?.to_bits(), target),
            Field::Text => write_text(value().require()?, target),
            Field::CountedText => {
                target[0] = (size - 1) as u8;
                write_text(value().require()?, &mut target[1..]);
            }
        }
    }
    Ok(Blob::holding(bytes))
}

fn write_text(text: Str, target: &mut [u8]) {
    let text = text.text();
    let length = text.floor_char_boundary(target.len());
    target[..length].copy_from_slice(&text.as_bytes()[..length]);
}

fn read_text(source: &[u8]) -> Value {
    Str::new(String::from_utf8_lossy(source).trim_end_matches('\0')).into()
}

#[native(plain, items = BOOL | NUMBER | STRING)]
fn unpack_values(format: Str, blob: Handle<Blob>) -> Result<Tuple> {
    let layout = Layout::parse(format)?;
    let (needed, length) = (layout.size(), blob.bytes().len());
    if needed > length {
        return Err(Failure::EndOfStream.raise(format!("'{format}' needs {needed} bytes, but the blob has {length}")));
    }
    let bytes = blob.bytes();
    let (mut rest, mut values) = (&bytes[..], Vec::new());
    for (field, size) in layout.fields() {
        let source;
        (source, rest) = rest.split_at(size);
        let bits = || layout.read_number(source);
        values.push(match field {
            Field::Padding => continue,
            Field::Bool => Value::bool(bits() != 0),
            Field::Integer { signed: true } if size == 8 => Value::long(bits() as i64),
            Field::Integer { signed: true } => Value::int((bits() as i32) << (32 - 8 * size) >> (32 - 8 * size)),
            Field::Integer { signed: false } if size < 4 => Value::int(bits() as i32),
            Field::Integer { signed: false } => IBig::from(bits()).into(),
            Field::Float if size == 4 => Value::float(f32::from_bits(bits() as u32).into()),
            Field::Float => Value::float(f64::from_bits(bits())),
            Field::Text => read_text(source),
            Field::CountedText => read_text(&source[1..size.min(1 + usize::from(source[0]))]),
        });
    }
    Ok(Tuple::new(&values))
}
