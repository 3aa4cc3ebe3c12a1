//! Turns source text into tokens. A line break is not a token: the next token records it.

use super::ast::Literal;
use super::token::{Kind, PUNCTUATION};
use crate::front::syntax::{Scanner, Token, Tokens};
use crate::source::{Diagnostic, Diagnostics, FileId};

pub fn tokenize(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Tokens<Kind> {
    let mut lexer = Lexer { scanner: Scanner::new(file, text), diagnostics };
    let mut tokens = Vec::with_capacity(text.len() / 5);
    let mut starts_line = true;
    loop {
        starts_line |= lexer.skip_trivia();
        let start = lexer.scanner.offset();
        let Some(first) = lexer.scanner.peek() else { return Tokens::new(tokens, lexer.scanner.span_from(start)) };
        if let Some(kind) = lexer.token(first) {
            tokens.push(Token { kind, span: lexer.scanner.span_from(start), starts_line });
            starts_line = false;
        }
    }
}

struct Lexer<'a> {
    scanner: Scanner<'a>,
    diagnostics: &'a mut Diagnostics,
}

impl Lexer<'_> {
    /// Skips spaces and comments, and tells whether it passed a line break that no `\` escapes.
    fn skip_trivia(&mut self) -> bool {
        let mut broke_line = false;
        loop {
            broke_line |= self.scanner.eat_while(|next| matches!(next, ' ' | '\t' | '\n')).contains('\n');
            if self.scanner.eat_str("//") {
                self.scanner.skip_line();
            } else if !self.scanner.eat_str("\\\n") {
                return broke_line;
            }
        }
    }

    fn token(&mut self, first: char) -> Option<Kind> {
        match first {
            'a'..='z' | 'A'..='Z' | '_' => {
                Some(Kind::word(self.scanner.eat_while(|next| next.is_ascii_alphanumeric() || next == '_')))
            }
            '0'..='9' => Some(Kind::Literal(self.number())),
            '.' if self.is_digit_at(1) => Some(Kind::Literal(self.number())),
            '"' | '\'' => Some(Kind::Literal(self.string(first))),
            _ => self.scanner.eat_longest(PUNCTUATION).or_else(|| {
                self.diagnostics.report(self.scanner.unexpected_character());
                None
            }),
        }
    }

    fn is_digit_at(&self, distance: usize) -> bool {
        self.scanner.peek_at(distance).is_some_and(|next| next.is_ascii_digit())
    }

    fn digits(&mut self) {
        self.scanner.eat_while(|next| next.is_ascii_digit());
    }

    fn number(&mut self) -> Literal {
        let start = self.scanner.offset();
        if self.scanner.eat_str("0x") {
            let digits = self.scanner.eat_while(|next| next.is_ascii_hexdigit());
            let Ok(value) = u128::from_str_radix(digits, 16) else {
                self.diagnostics.error(self.scanner.span_from(start), "`0x` needs 1 to 32 hexadecimal digits");
                return Literal::Whole(0.0);
            };
            return Literal::Whole(value as f64);
        }
        self.digits();
        let whole_end = self.scanner.offset();
        if self.is_digit_at(1) && self.scanner.eat('.') {
            self.digits();
        }
        let sign_length = usize::from(matches!(self.scanner.peek_at(1), Some('+' | '-')));
        if self.is_digit_at(1 + sign_length) && (self.scanner.eat('e') || self.scanner.eat('E')) {
            self.scanner.advance();
            self.digits();
        }
        let value = self.scanner.text_from(start).parse().unwrap_or_default();
        if self.scanner.offset() == whole_end { Literal::Whole(value) } else { Literal::Decimal(value) }
    }

    fn string(&mut self, quote: char) -> Literal {
        let start = self.scanner.offset();
        self.scanner.advance();
        let opening = self.scanner.span_from(start);
        let mut text = String::new();
        loop {
            text += self.scanner.eat_while(|next| next != quote && next != '\\');
            let escape = self.scanner.offset();
            match self.scanner.advance() {
                Some('\\') => text.extend(self.escape(escape)),
                Some(_) => break,
                None => {
                    let error = Diagnostic::error(opening, "this string is never closed");
                    self.diagnostics.report(error.hint(format!("end it with {quote}")));
                    break;
                }
            }
        }
        Literal::String(text.into())
    }

    fn escape(&mut self, start: usize) -> Option<char> {
        Some(match self.scanner.advance()? {
            '0' => '\0',
            'a' => '\x07',
            'b' => '\x08',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            itself @ ('\\' | '"' | '\'') => itself,
            _ => {
                let error = Diagnostic::error(self.scanner.span_from(start), "unknown escape sequence");
                self.diagnostics.report(error.hint(r#"the escapes are \0 \a \b \f \n \r \t \v \\ \" and \'"#));
                return None;
            }
        })
    }
}
