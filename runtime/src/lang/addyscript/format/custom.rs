//! The custom number formats: patterns such as `#,##0.00` and `0.0E+0`, in up to three sections.

use std::fmt::Write;

use super::{Digits, Number};

/// The significant digits of a float that a pattern sees.
const FLOAT_DIGITS: usize = 15;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// `0` if required, else `#`.
    Digit {
        required: bool,
    },
    Point,
    Comma,
    /// `%` or `‰`, which also multiplies by this power of ten.
    Scale(char, isize),
    Exponent {
        letter: char,
        always_signed: bool,
        width: usize,
    },
    Literal(char),
}

/// The sections are for positive numbers, negative numbers and zero; the first stands in for one that is missing.
pub fn format(number: &Number, pattern: &str) -> String {
    let digits = if let Number::Float(_) = number { number.with_significant(FLOAT_DIGITS) } else { number.digits() };
    let sections = parse(pattern);
    let section = |index: usize| sections.get(index).filter(|parts| !parts.is_empty());
    let negative_section = section(1).filter(|_| digits.negative);
    let mut layout = Layout::of(negative_section.unwrap_or(&sections[0]));
    let (rounded, exponent) = layout.round(digits);
    if rounded.is_zero() {
        layout = Layout::of(section(2).unwrap_or(&sections[0]));
    }
    let keeps_sign = !rounded.is_zero() || (matches!(number, Number::Float(_)) && sections.len() == 1);
    let magnitude = layout.write(&rounded, exponent);
    let has_sign = rounded.negative && keeps_sign && negative_section.is_none() && !magnitude.is_empty();
    if has_sign { format!("-{magnitude}") } else { magnitude }
}

fn parse(pattern: &str) -> Vec<Vec<Part>> {
    let (mut sections, mut parts) = (Vec::new(), Vec::new());
    let mut rest = pattern.chars();
    while let Some(symbol) = rest.next() {
        match symbol {
            ';' => sections.push(std::mem::take(&mut parts)),
            '0' | '#' => parts.push(Part::Digit { required: symbol == '0' }),
            '.' => parts.push(Part::Point),
            ',' => parts.push(Part::Comma),
            '%' => parts.push(Part::Scale(symbol, 2)),
            '‰' => parts.push(Part::Scale(symbol, 3)),
            '\\' => parts.extend(rest.next().map(Part::Literal)),
            '\'' | '"' => parts.extend(rest.by_ref().take_while(|&inner| inner != symbol).map(Part::Literal)),
            'e' | 'E' => {
                let after = rest.as_str();
                let unsigned = after.strip_prefix(['+', '-']).unwrap_or(after);
                let width = unsigned.bytes().take_while(|&byte| byte == b'0').count();
                if width == 0 {
                    parts.push(Part::Literal(symbol));
                } else {
                    let always_signed = after.starts_with('+');
                    parts.push(Part::Exponent { letter: symbol, always_signed, width: width.min(10) });
                    rest = unsigned[width..].chars();
                }
            }
            _ => parts.push(Part::Literal(symbol)),
        }
    }
    sections.push(parts);
    sections
}

/// What the placeholders of one section ask for.
struct Layout<'a> {
    parts: &'a [Part],
    whole_places: isize,
    required_whole: isize,
    decimal_places: isize,
    required_decimals: isize,
    /// The power of ten by which percent signs, and commas just before the point, scale the number.
    shift: isize,
    grouped: bool,
    scientific: bool,
}

impl<'a> Layout<'a> {
    fn of(parts: &'a [Part]) -> Layout<'a> {
        let mut layout = Layout {
            parts,
            whole_places: 0,
            required_whole: 0,
            decimal_places: 0,
            required_decimals: 0,
            shift: 0,
            grouped: false,
            scientific: false,
        };
        let (mut after_point, mut trailing_commas) = (false, 0);
        for part in parts {
            match *part {
                Part::Digit { required } if after_point => {
                    layout.decimal_places += 1;
                    if required {
                        layout.required_decimals = layout.decimal_places;
                    }
                }
                Part::Digit { required } => {
                    layout.whole_places += 1;
                    layout.required_whole += isize::from(required || layout.required_whole > 0);
                    layout.grouped |= std::mem::take(&mut trailing_commas) > 0;
                }
                Part::Comma if !after_point && layout.whole_places > 0 => trailing_commas += 1,
                Part::Point => after_point = true,
                Part::Scale(_, power) => layout.shift += power,
                Part::Exponent { .. } => layout.scientific = true,
                Part::Comma | Part::Literal(_) => {}
            }
        }
        layout.shift -= 3 * trailing_commas;
        layout
    }

    /// The digits to show, and the exponent that goes with them.
    fn round(&self, digits: Digits) -> (Digits, isize) {
        let digits = digits.shifted(self.shift);
        let whole = if self.scientific { self.whole_places } else { digits.point };
        let rounded = digits.rounded(whole + self.decimal_places);
        let exponent = if self.scientific && !rounded.is_zero() { rounded.point - whole } else { 0 };
        (rounded.shifted(-exponent), exponent)
    }

    fn write(&self, digits: &Digits, exponent: isize) -> String {
        let decimals = (digits.count() as isize - digits.point).max(self.required_decimals);
        let mut text = String::new();
        // Whole digits that have no placeholder all go out at the first one.
        let mut unwritten = digits.point.max(self.required_whole);
        let mut write_whole_down_to = |text: &mut String, place: isize| {
            while unwritten > place {
                unwritten -= 1;
                text.push(digits.digit(digits.point - 1 - unwritten));
                if self.grouped && unwritten > 0 && unwritten % 3 == 0 {
                    text.push(',');
                }
            }
        };
        let (mut place, mut after_point) = (self.whole_places, false);
        for part in self.parts {
            match *part {
                Part::Digit { .. } => {
                    place -= 1;
                    if place >= 0 {
                        write_whole_down_to(&mut text, place);
                    } else if -place <= decimals {
                        text.push(digits.digit(digits.point - 1 - place));
                    }
                }
                Part::Point if !after_point => {
                    after_point = true;
                    write_whole_down_to(&mut text, 0);
                    text.extend((decimals > 0).then_some('.'));
                }
                Part::Exponent { letter, always_signed, width } => {
                    let sign = if exponent < 0 { "-" } else { ["", "+"][usize::from(always_signed)] };
                    let _ = write!(text, "{letter}{sign}{:0width$}", exponent.abs());
                }
                Part::Scale(symbol, _) | Part::Literal(symbol) => text.push(symbol),
                Part::Point | Part::Comma => {}
            }
        }
        text
    }
}
