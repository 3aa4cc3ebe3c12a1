//! A cursor over source text, for lexers.

use crate::source::{Diagnostic, FileId, Span};

#[derive(Clone)]
pub struct Scanner<'a> {
    file: FileId,
    text: &'a str,
    offset: usize,
}

impl<'a> Scanner<'a> {
    /// Starts at the top of a file, past a `#!` line if it has one.
    pub fn new(file: FileId, text: &'a str) -> Scanner<'a> {
        let mut scanner = Scanner { file, text, offset: 0 };
        if scanner.eat_str("#!") {
            scanner.skip_line();
        }
        scanner
    }

    /// Scans only `span` of the file's `text`, such as an expression inside a string.
    pub fn within(span: Span, text: &'a str) -> Scanner<'a> {
        Scanner { file: span.file, text: &text[..span.end as usize], offset: span.start as usize }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    pub fn at_end(&self) -> bool {
        self.offset == self.text.len()
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    /// The character `distance` after the next one.
    pub fn peek_at(&self, distance: usize) -> Option<char> {
        self.rest().chars().nth(distance)
    }

    pub fn advance(&mut self) -> Option<char> {
        self.peek().inspect(|next| self.offset += next.len_utf8())
    }

    pub fn eat(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.advance().is_some()
    }

    pub fn eat_str(&mut self, wanted: &str) -> bool {
        let found = self.rest().starts_with(wanted);
        if found {
            self.offset += wanted.len();
        }
        found
    }

    pub fn eat_while(&mut self, mut wanted: impl FnMut(char) -> bool) -> &'a str {
        let start = self.offset;
        self.offset += self.rest().find(|next| !wanted(next)).unwrap_or(self.rest().len());
        self.text_from(start)
    }

    /// Eats the longest spelling in `table` that comes next.
    pub fn eat_longest<T: Clone>(&mut self, table: &[(&str, T)]) -> Option<T> {
        let rest = self.rest().as_bytes();
        let first = rest.first();
        let matches =
            table.iter().filter(|(text, _)| text.as_bytes().first() == first && rest.starts_with(text.as_bytes()));
        let (text, found) = matches.max_by_key(|(text, _)| text.len())?;
        self.offset += text.len();
        Some(found.clone())
    }

    /// Eats exactly `count` digits and gives their value, or eats nothing.
    pub fn eat_digits(&mut self, count: usize, radix: u32) -> Option<u32> {
        let digits = self.rest().get(..count).filter(|digits| digits.chars().all(|digit| digit.is_digit(radix)))?;
        let value = u32::from_str_radix(digits, radix).ok()?;
        self.offset += count;
        Some(value)
    }

    /// Moves to the next line break, leaving it unread.
    pub fn skip_line(&mut self) {
        self.eat_while(|next| next != '\n');
    }

    /// Skips ASCII white space and the comments that run from `comment` to the end of a line. Gives whether it passed a
    /// line break.
    pub fn skip_blanks(&mut self, comment: &str) -> bool {
        let mut passed_line_break = false;
        loop {
            passed_line_break |= self.eat_while(|next| next.is_ascii_whitespace()).contains('\n');
            if !self.eat_str(comment) {
                return passed_line_break;
            }
            self.skip_line();
        }
    }

    /// Moves past the next `end`. Without one it moves to the end of the text and gives false.
    pub fn skip_past(&mut self, end: &str) -> bool {
        let found = self.rest().find(end);
        self.offset = found.map_or(self.text.len(), |distance| self.offset + distance + end.len());
        found.is_some()
    }

    pub fn text_from(&self, start: usize) -> &'a str {
        &self.text[start..self.offset]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start, self.offset)
    }

    /// Eats a character that starts no token, and explains it: most come from text pasted out of a document.
    pub fn unexpected_character(&mut self) -> Diagnostic {
        let start = self.offset;
        let found = self.advance().unwrap_or('\0');
        let span = self.span_from(start);
        let error = |name: &str| Diagnostic::error(span, format!("unexpected {name} (U+{:04X})", found as u32));
        match found {
            '\u{2018}' | '\u{2019}' | '\u{201a}' => error("curly quote").hint("write a straight quote: '"),
            '\u{201c}' | '\u{201d}' | '\u{201e}' => error("curly quote").hint("write a straight quote: \""),
            '\u{a0}' | '\u{2007}' | '\u{202f}' => error("non-breaking space").hint("write an ordinary space"),
            '\u{2013}' | '\u{2014}' | '\u{2212}' => error("dash").hint("write a hyphen: -"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => error("invisible character").hint("delete it"),
            _ if found.is_whitespace() => error("space character").hint("write an ordinary space"),
            _ if found.is_control() => error("control character"),
            _ => Diagnostic::error(span, format!("unexpected character `{found}`")),
        }
    }
}
