//! Turns text into tokens: a whole file, a hole of an interpolated string, or the members that a record implies.

use std::rc::Rc;

use braid_abi::value::LONG_MAX;
use rustc_hash::FxHashMap;

use super::ast::Literal;
use super::token::{Kind, TYPE_NAMES, Template};
use crate::front::syntax::{Scanner, Token, Tokens};
use crate::source::{Diagnostic, Diagnostics, FileId, Span};

/// Where the text being scanned is in its file.
#[derive(Clone, Copy)]
enum Origin<'a> {
    File,
    Template(&'a Template),
    /// The compiler wrote it on behalf of the code at this place.
    Implied(Span),
}

pub struct Lexer<'a> {
    scanner: Scanner<'a>,
    origin: Origin<'a>,
    /// The token of each word seen, so that a name is allocated once.
    words: FxHashMap<&'a str, Kind>,
    diagnostics: &'a mut Diagnostics,
}

impl<'a> Lexer<'a> {
    pub fn of_file(file: FileId, text: &'a str, diagnostics: &'a mut Diagnostics) -> Lexer<'a> {
        Lexer::new(Scanner::new(file, text), Origin::File, diagnostics)
    }

    pub fn of_hole(file: FileId, template: &'a Template, start: usize, diagnostics: &'a mut Diagnostics) -> Lexer<'a> {
        let scanner = Scanner::within(Span::new(file, start, template.text.len()), &template.text);
        Lexer::new(scanner, Origin::Template(template), diagnostics)
    }

    pub fn of_implied(span: Span, text: &'a str, diagnostics: &'a mut Diagnostics) -> Lexer<'a> {
        Lexer::new(Scanner::new(span.file, text), Origin::Implied(span), diagnostics)
    }

    fn new(scanner: Scanner<'a>, origin: Origin<'a>, diagnostics: &'a mut Diagnostics) -> Lexer<'a> {
        Lexer { scanner, origin, words: FxHashMap::default(), diagnostics }
    }

    pub fn into_tokens(mut self) -> Tokens<Kind> {
        let mut tokens = Vec::with_capacity(self.scanner.rest().len() / 4);
        while let Some(token) = self.next_token() {
            tokens.push(token);
        }
        Tokens::new(tokens, self.span_from(self.scanner.offset()))
    }

    /// Scans the expression of a hole, up to its `,`, `:` or `}`. Gives its tokens and the offset of what ended it.
    pub fn into_hole(mut self) -> Option<(Tokens<Kind>, usize)> {
        let (mut tokens, mut depth, mut open_conditionals) = (Vec::new(), 0, 0);
        loop {
            let token = self.next_token()?;
            match token.kind {
                Kind::Colon if depth == 0 && open_conditionals > 0 => open_conditionals -= 1,
                Kind::CloseBrace | Kind::Comma | Kind::Colon if depth == 0 => {
                    let span = token.span;
                    tokens.push(token);
                    return Some((Tokens::new(tokens, span), self.scanner.offset() - 1));
                }
                Kind::Question if depth == 0 => open_conditionals += 1,
                Kind::OpenParen | Kind::OpenBrace | Kind::OpenBracket | Kind::QuestionBracket => depth += 1,
                Kind::CloseParen | Kind::CloseBrace | Kind::CloseBracket if depth > 0 => depth -= 1,
                _ => {}
            }
            tokens.push(token);
        }
    }

    fn file_offset(&self, offset: usize) -> u32 {
        match self.origin {
            Origin::File => offset as u32,
            Origin::Template(template) => template.offsets[offset],
            Origin::Implied(span) => span.start,
        }
    }

    fn span_from(&self, start: usize) -> Span {
        let scanned = self.scanner.span_from(start);
        match self.origin {
            Origin::Implied(span) => span,
            _ => Span { start: self.file_offset(start), end: self.file_offset(scanned.end as usize), ..scanned },
        }
    }

    fn invalid(&mut self, diagnostic: Diagnostic) -> Kind {
        self.diagnostics.report(diagnostic);
        Kind::Invalid
    }

    /// Skips spaces and comments, and tells whether a line ended among them.
    fn skip_trivia(&mut self) -> bool {
        let mut line_ended = false;
        loop {
            let start = self.scanner.offset();
            match self.scanner.rest().as_bytes() {
                [b' ' | b'\t' | b'\n' | b'\r' | 0x0b | 0x0c, ..] => {
                    let is_space = |next| matches!(next, ' ' | '\t'..='\r');
                    line_ended |= self.scanner.eat_while(is_space).contains('\n');
                }
                [b'/', b'/', ..] => self.scanner.skip_line(),
                [b'/', b'*', ..] => {
                    self.scanner.eat_str("/*");
                    let opening = self.span_from(start);
                    if !self.scanner.skip_past("*/") {
                        self.diagnostics.report(Diagnostic::error(opening, "this comment never ends").hint("add `*/`"));
                    }
                }
                _ => return line_ended,
            }
        }
    }

    fn next_token(&mut self) -> Option<Token<Kind>> {
        let starts_line = self.skip_trivia();
        let start = self.scanner.offset();
        let rest = self.scanner.rest();
        let kind = match rest.as_bytes() {
            [] => return None,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(start),
            [b'\'' | b'"', ..] | [b'@' | b'$' | b'b' | b'B', b'\'' | b'"', ..] | [b'$', b'@', b'\'' | b'"', ..] => {
                self.string(start)
            }
            [b'`', ..] => self.date(start),
            [b'$', ..] => self.word(start),
            _ if rest.starts_with(|first: char| first.is_alphabetic() || first == '_') => self.word(start),
            // The bar that ends a lambda's parameters, and not `|=`.
            [b'|', b'=', b'>', ..] if self.scanner.eat('|') => Kind::Bar,
            bytes => match Kind::symbol(bytes) {
                Some((kind, length)) => {
                    self.scanner.eat_str(&rest[..length]);
                    kind
                }
                None => {
                    let error = self.scanner.unexpected_character();
                    self.invalid(Diagnostic { span: Some(self.span_from(start)), ..error })
                }
            },
        };
        Some(Token { kind, span: self.span_from(start), starts_line })
    }

    /// A keyword or a name. After `$`, or with an escape in it, a word is always a name.
    fn word(&mut self, start: usize) -> Kind {
        let is_part = |next: char| next.is_alphanumeric() || next == '_';
        let special = self.scanner.eat('$');
        let word = self.scanner.eat_while(is_part);
        if !special && self.scanner.peek() != Some('\\') {
            let classify = || match Kind::keyword(word) {
                Some(keyword) => keyword,
                None if TYPE_NAMES.contains(&word) => Kind::Type(word.into()),
                None => Kind::Identifier(word.into()),
            };
            return self.words.entry(word).or_insert_with(classify).clone();
        }
        let mut units: Vec<u16> = word.encode_utf16().collect();
        while self.scanner.eat('\\') {
            units.push(self.escape());
            units.extend(self.scanner.eat_while(is_part).encode_utf16());
        }
        let name = String::from_utf16_lossy(&units);
        if name.is_empty() {
            return self.invalid(Diagnostic::error(self.span_from(start), "expected a name or a string after `$`"));
        }
        if name.starts_with(super::ast::HIDDEN) {
            return self.invalid(Diagnostic::error(self.span_from(start), "a name cannot start with `#`"));
        }
        Kind::Identifier(name.into())
    }

    fn number(&mut self, start: usize) -> Kind {
        let is_hex =
            matches!(self.scanner.rest().as_bytes(), [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit());
        if is_hex {
            let _ = self.scanner.eat_str("0x") || self.scanner.eat_str("0X");
            let digits = self.scanner.eat_while(|next| next.is_ascii_hexdigit());
            return self.integer(digits, 16);
        }
        let is_digit = |next: char| next.is_ascii_digit() || next == '_';
        let whole = self.scanner.eat_while(is_digit);
        if matches!(self.scanner.rest().as_bytes(), [b'.', b'0'..=b'9', ..]) {
            self.scanner.advance();
            self.scanner.eat_while(is_digit);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            self.scanner.rest().as_bytes()
        {
            self.scanner.advance();
            self.scanner.advance();
            self.scanner.eat_while(is_digit);
        }
        let is_whole = self.scanner.text_from(start).len() == whole.len();
        let text = self.scanner.text_from(start).replace('_', "");
        let float = || text.parse().unwrap_or(f64::INFINITY);
        // A letter that starts a word, as in `x?1:2in y`, is no suffix.
        let ends_word = !self.scanner.peek_at(1).is_some_and(char::is_alphanumeric);
        let literal = match self.scanner.peek().filter(|_| ends_word) {
            Some('f' | 'F') => Literal::Float(float()),
            Some('d' | 'D') => Literal::Decimal(text.as_str().into()),
            Some('i' | 'I') => Literal::Imaginary(float()),
            _ if is_whole => return self.integer(&text, 10),
            _ => return Kind::Literal(Literal::Float(float())),
        };
        self.scanner.advance();
        Kind::Literal(literal)
    }

    fn integer(&mut self, digits: &str, radix: u32) -> Kind {
        let is_long = self.scanner.eat('l') || self.scanner.eat('L');
        Kind::Literal(match i64::from_str_radix(digits, radix) {
            Ok(value) if !is_long && value <= i64::from(i32::MAX) => Literal::Int(value as i32),
            Ok(value) if value <= LONG_MAX => Literal::Long(value),
            _ => Literal::Big { digits: digits.into(), radix },
        })
    }

    fn date(&mut self, start: usize) -> Kind {
        self.scanner.advance();
        let text = self.scanner.eat_while(|next| next != '`' && next != '\n');
        if !self.scanner.eat('`') {
            return self
                .invalid(Diagnostic::error(self.span_from(start), "this date never ends").hint("add a backtick"));
        }
        Kind::Literal(Literal::Date(text.into()))
    }

    fn string(&mut self, start: usize) -> Kind {
        let is_blob = self.scanner.eat('b') || self.scanner.eat('B');
        let is_template = self.scanner.eat('$');
        let is_verbatim = self.scanner.eat('@');
        let quote = self.scanner.advance().unwrap_or('\'');
        let (mut units, mut offsets) = (Vec::new(), Vec::new());
        loop {
            let offset = self.scanner.offset();
            let Some(next) = self.scanner.peek().filter(|&next| is_verbatim || next != '\n') else {
                let error = Diagnostic::error(self.span_from(start), "this string never ends");
                return self
                    .invalid(error.hint(format!("close it with {quote}; a string of several lines starts with `@`")));
            };
            self.scanner.advance();
            match next {
                _ if next == quote && !(is_verbatim && self.scanner.eat(quote)) => break,
                '\\' if !is_verbatim => units.push(self.escape()),
                _ => units.extend_from_slice(next.encode_utf16(&mut [0; 2])),
            }
            if is_template {
                offsets.resize(units.len(), self.file_offset(offset));
            }
        }
        if is_template {
            return Kind::Template(Rc::new(template(&units, &offsets, self.file_offset(self.scanner.offset() - 1))));
        }
        if is_blob && units.iter().any(|&unit| unit > 255) {
            let error = Diagnostic::error(self.span_from(start), "a blob holds only characters up to `\\xff`");
            return self.invalid(error);
        }
        Kind::Literal(if is_blob { Literal::Blob(units.into()) } else { Literal::String(units.into()) })
    }

    /// What follows a backslash. One that starts no escape stands for itself, which regular expressions rely on.
    fn escape(&mut self) -> u16 {
        let mut ahead = self.scanner.clone();
        let unit = match ahead.advance() {
            Some(itself @ ('\\' | '\'' | '"')) => Some(itself as u32),
            Some('x' | 'X') => ahead.eat_digits(2, 16),
            Some('u' | 'U') => ahead.eat_digits(4, 16),
            Some('0') => Some(0),
            Some(letter) => "abtnvfr".find(letter).map(|index| index as u32 + 7),
            None => None,
        };
        unit.map_or(u16::from(b'\\'), |unit| {
            self.scanner = ahead;
            unit as u16
        })
    }
}

fn template(units: &[u16], unit_offsets: &[u32], end: u32) -> Template {
    let text = String::from_utf16_lossy(units);
    let (mut offsets, mut unit) = (Vec::with_capacity(text.len() + 1), 0);
    for character in text.chars() {
        offsets.resize(offsets.len() + character.len_utf8(), unit_offsets[unit]);
        unit += character.len_utf16();
    }
    offsets.push(end);
    Template { text, offsets }
}
