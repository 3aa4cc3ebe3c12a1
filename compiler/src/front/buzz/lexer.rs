//! Turns source text into tokens. An interpolated string becomes its pieces of text with ordinary tokens between them.

use braid_abi::value::LONG_MAX;

use super::token::Kind;
use crate::front::syntax::{Scanner, Token, Tokens};
use crate::source::{Diagnostic, Diagnostics, FileId};

pub fn tokenize(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Tokens<Kind> {
    let mut lexer = Lexer { scanner: Scanner::new(file, text), diagnostics, tokens: Vec::new(), strings: Vec::new() };
    loop {
        let starts_line = lexer.skip_blanks();
        let start = lexer.scanner.offset();
        let Some(next) = lexer.scanner.peek() else { break };
        if let Some(kind) = lexer.token(next) {
            lexer.tokens.push(Token { kind, span: lexer.scanner.span_from(start), starts_line });
        }
    }
    if let Some(open) = lexer.strings.first() {
        let error = Diagnostic::error(lexer.scanner.span_from(open.start), "this interpolation is never closed");
        lexer.diagnostics.report(error.hint("write `\\{` for a plain brace"));
    }
    Tokens::new(lexer.tokens, lexer.scanner.span_from(text.len()))
}

struct Lexer<'a> {
    scanner: Scanner<'a>,
    diagnostics: &'a mut Diagnostics,
    tokens: Vec<Token<Kind>>,
    /// The strings whose interpolations enclose the next token.
    strings: Vec<Interpolation>,
}

struct Interpolation {
    start: usize,
    quote: char,
    open_braces: usize,
}

impl Lexer<'_> {
    /// Gives whether it passed a line break.
    fn skip_blanks(&mut self) -> bool {
        let mut passed_line = false;
        loop {
            passed_line |= self.scanner.eat_while(|next| next.is_ascii_whitespace()).contains('\n');
            if !self.scanner.eat_str("//") {
                return passed_line;
            }
            self.scanner.skip_line();
        }
    }

    fn follows(&self, kind: &Kind) -> bool {
        self.tokens.last().is_some_and(|token| token.kind == *kind)
    }

    fn error(&mut self, start: usize, message: impl Into<String>) {
        self.diagnostics.error(self.scanner.span_from(start), message);
    }

    fn token(&mut self, next: char) -> Option<Kind> {
        let start = self.scanner.offset();
        match next {
            'a'..='z' | 'A'..='Z' | '_' => Some(self.word()),
            '0'..='9' => Some(self.number()),
            '\'' => Some(self.character()),
            '"' if self.follows(&Kind::Test) => Some(Kind::Text(self.verbatim().as_bytes().into())),
            '"' | '`' => {
                self.scanner.advance();
                Some(self.text(start, next, Kind::TextHead, Kind::Text))
            }
            '$' | '@' if self.scanner.peek_at(1) == Some('"') => {
                self.scanner.advance();
                let text = self.verbatim();
                Some(if next == '@' { Kind::Name } else { Kind::PatternLiteral(text.into()) })
            }
            '{' | '}' if !self.strings.is_empty() => self.brace_in_interpolation(next),
            _ => self.scanner.eat_longest(Kind::SIGNS).or_else(|| {
                self.diagnostics.report(self.scanner.unexpected_character());
                None
            }),
        }
    }

    fn brace_in_interpolation(&mut self, brace: char) -> Option<Kind> {
        let start = self.scanner.offset();
        self.scanner.advance();
        let open = self.strings.last_mut()?;
        if brace == '{' {
            open.open_braces += 1;
            Some(Kind::OpenBrace)
        } else if open.open_braces > 0 {
            open.open_braces -= 1;
            Some(Kind::CloseBrace)
        } else {
            let quote = self.strings.pop()?.quote;
            Some(self.text(start, quote, Kind::TextMiddle, Kind::TextTail))
        }
    }

    fn word(&mut self) -> Kind {
        match Kind::keyword(self.scanner.eat_while(is_word_part)) {
            Some(Kind::As) if self.scanner.eat('?') => Kind::AsMaybe,
            Some(Kind::As) if self.scanner.eat('!') => Kind::AsForced,
            keyword => keyword.unwrap_or(Kind::Name),
        }
    }

    fn number(&mut self) -> Kind {
        let start = self.scanner.offset();
        self.scanner.eat_while(is_word_part);
        let has_fraction = self.scanner.peek() == Some('.')
            && self.scanner.peek_at(1).is_some_and(|next| next.is_ascii_digit())
            // In `tuple.0.1` the digits name fields.
            && !self.follows(&Kind::Dot);
        if has_fraction {
            self.scanner.advance();
            self.scanner.eat_while(is_word_part);
        }
        parse_number(self.scanner.text_from(start)).unwrap_or_else(|message| {
            self.error(start, message);
            if has_fraction { Kind::DoubleLiteral(0.0) } else { Kind::IntLiteral(0) }
        })
    }

    fn character(&mut self) -> Kind {
        let start = self.scanner.offset();
        self.scanner.advance();
        let byte = match self.scanner.peek() {
            Some('\\') => Some(self.escape()),
            Some(next) if next.is_ascii() && next != '\n' => self.scanner.advance().map(|_| next as u8),
            _ => None,
        };
        if byte.is_none() || !self.scanner.eat('\'') {
            self.scanner.eat_while(|next| next != '\'' && next != '\n');
            self.scanner.eat('\'');
            let error = Diagnostic::error(self.scanner.span_from(start), "a character literal holds exactly one byte");
            self.diagnostics.report(error.hint("strings are written between double quotes"));
        }
        Kind::IntLiteral(byte.unwrap_or(0).into())
    }

    /// Reads a quoted text in which only `\"` is an escape.
    fn verbatim(&mut self) -> String {
        let start = self.scanner.offset();
        self.scanner.advance();
        let mut text = String::new();
        loop {
            text.push_str(self.scanner.eat_while(|next| !matches!(next, '"' | '\\' | '\n')));
            if self.scanner.eat_str("\\\"") {
                text.push('"');
            } else if self.scanner.eat_str("\\\\") {
                text.push_str("\\\\");
            } else if self.scanner.eat('\\') {
                text.push('\\');
            } else {
                if !self.scanner.eat('"') {
                    self.error(start, "this text is never closed");
                }
                return text;
            }
        }
    }

    /// Reads a string's text up to an interpolation, which makes it `unfinished`, or to its end.
    fn text<T: From<Vec<u8>>>(
        &mut self,
        start: usize,
        quote: char,
        unfinished: fn(T) -> Kind,
        finished: fn(T) -> Kind,
    ) -> Kind {
        let mut bytes = Vec::new();
        loop {
            let is_plain = |next| next != quote && next != '\\' && next != '{' && (next != '\n' || quote == '`');
            bytes.extend_from_slice(self.scanner.eat_while(is_plain).as_bytes());
            if self.scanner.peek() == Some('\\') {
                bytes.push(self.escape());
            } else if self.scanner.eat('{') {
                self.strings.push(Interpolation { start: self.scanner.offset() - 1, quote, open_braces: 0 });
                return unfinished(bytes.into());
            } else {
                if !self.scanner.eat(quote) {
                    self.error(start, "this string is never closed");
                }
                return finished(bytes.into());
            }
        }
    }

    fn escape(&mut self) -> u8 {
        let start = self.scanner.offset();
        self.scanner.advance();
        if let Some(value) = (1..=3).rev().find_map(|count| self.scanner.eat_digits(count, 10)) {
            return u8::try_from(value).unwrap_or_else(|_| {
                self.error(start, "an explicit byte must be between 0 and 255");
                0
            });
        }
        match self.scanner.advance() {
            Some('a') => 0x07,
            Some('b') => 0x08,
            Some('f') => 0x0c,
            Some('n') => b'\n',
            Some('r') => b'\r',
            Some('t') => b'\t',
            Some('v') => 0x0b,
            Some(plain @ ('"' | '\'' | '`' | '\\' | '{' | '}')) => plain as u8,
            _ => {
                let error = Diagnostic::error(self.scanner.span_from(start), "unknown escape sequence");
                self.diagnostics.report(error.hint("write `\\\\` for a backslash"));
                0
            }
        }
    }
}

fn is_word_part(next: char) -> bool {
    next.is_ascii_alphanumeric() || next == '_'
}

fn parse_number(text: &str) -> Result<Kind, &'static str> {
    let (radix, written) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, text),
    };
    if written.split('.').any(|part| part.starts_with('_') || part.ends_with('_')) {
        return Err("`_` must be between digits");
    }
    let digits = written.replace('_', "");
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix) || (digit == '.' && radix == 10)) {
        return Err("this is not a valid number");
    }
    if digits.contains('.') {
        return digits.parse().map(Kind::DoubleLiteral).map_err(|_| "this is not a valid number");
    }
    let value = i64::from_str_radix(&digits, radix).ok().filter(|&value| value <= LONG_MAX);
    value.map(Kind::IntLiteral).ok_or("this number does not fit in the 48 bits of an `int`")
}
