//! Splits Expr source into tokens.

use std::rc::Rc;

use super::ast::{Binary, Unary};
use crate::front::syntax::{Scanner, Token, TokenKind, Tokens};
use crate::hir::{Arithmetic, Comparison};
use crate::source::{Diagnostic, Diagnostics, FileId};

#[derive(Clone, PartialEq, Debug)]
pub enum Kind {
    Number(f64),
    String(Rc<str>),
    Name(Rc<str>),
    Binary(Binary),
    Unary(Unary),
    Assign(Option<Arithmetic>),
    OpenParenthesis,
    CloseParenthesis,
    OpenBrace,
    CloseBrace,
    Comma,
    Dot,
    Semicolon,
    Break,
    Continue,
    Else,
    For,
    Function,
    If,
    Loop,
    Return,
    Set,
    While,
    /// Text that the lexer has reported as wrong.
    Invalid,
    End,
}

const KEYWORDS: &[(&str, Kind)] = &[
    ("break", Kind::Break),
    ("continue", Kind::Continue),
    ("else", Kind::Else),
    ("false", Kind::Number(0.0)),
    ("for", Kind::For),
    ("function", Kind::Function),
    ("if", Kind::If),
    ("loop", Kind::Loop),
    ("return", Kind::Return),
    ("set", Kind::Set),
    ("true", Kind::Number(1.0)),
    ("while", Kind::While),
];

const PUNCTUATION: &[(&str, Kind)] = &[
    ("(", Kind::OpenParenthesis),
    (")", Kind::CloseParenthesis),
    ("{", Kind::OpenBrace),
    ("}", Kind::CloseBrace),
    (",", Kind::Comma),
    (".", Kind::Dot),
    (";", Kind::Semicolon),
    ("!", Kind::Unary(Unary::Not)),
    ("~", Kind::Unary(Unary::Arithmetic(Arithmetic::Complement))),
    ("**", Kind::Binary(Binary::Power)),
    ("*", Kind::Binary(Binary::Arithmetic(Arithmetic::Multiply))),
    ("/", Kind::Binary(Binary::Arithmetic(Arithmetic::Divide))),
    ("%", Kind::Binary(Binary::Arithmetic(Arithmetic::Remainder))),
    ("+", Kind::Binary(Binary::Arithmetic(Arithmetic::Add))),
    ("-", Kind::Binary(Binary::Arithmetic(Arithmetic::Subtract))),
    ("<<", Kind::Binary(Binary::Arithmetic(Arithmetic::ShiftLeft))),
    (">>", Kind::Binary(Binary::Arithmetic(Arithmetic::ShiftRight))),
    ("&", Kind::Binary(Binary::Arithmetic(Arithmetic::And))),
    ("|", Kind::Binary(Binary::Arithmetic(Arithmetic::Or))),
    ("<", Kind::Binary(Binary::Compare(Comparison::Less))),
    ("<=", Kind::Binary(Binary::Compare(Comparison::LessOrEqual))),
    (">", Kind::Binary(Binary::Compare(Comparison::Greater))),
    (">=", Kind::Binary(Binary::Compare(Comparison::GreaterOrEqual))),
    ("==", Kind::Binary(Binary::Compare(Comparison::Equal))),
    ("!=", Kind::Binary(Binary::NotEqual)),
    ("&&", Kind::Binary(Binary::And)),
    ("||", Kind::Binary(Binary::Or)),
    ("=", Kind::Assign(None)),
    ("+=", Kind::Assign(Some(Arithmetic::Add))),
    ("-=", Kind::Assign(Some(Arithmetic::Subtract))),
    ("*=", Kind::Assign(Some(Arithmetic::Multiply))),
    ("/=", Kind::Assign(Some(Arithmetic::Divide))),
    ("%=", Kind::Assign(Some(Arithmetic::Remainder))),
];

impl TokenKind for Kind {
    const END: Kind = Kind::End;

    fn describe(&self) -> String {
        match self {
            Kind::Number(_) => "a number".into(),
            Kind::String(_) => "a string".into(),
            Kind::Name(name) => format!("`{name}`"),
            _ => match KEYWORDS.iter().chain(PUNCTUATION).find(|(_, kind)| kind == self) {
                Some((text, _)) => format!("`{text}`"),
                None => "the end of the file".into(),
            },
        }
    }
}

pub fn tokenize(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Tokens<Kind> {
    let mut scanner = Scanner::new(file, text);
    let mut tokens = Vec::new();
    loop {
        let starts_line = scanner.skip_blanks("//");
        let start = scanner.offset();
        let Some(first) = scanner.peek() else { return Tokens::new(tokens, scanner.span_from(start)) };
        let kind = token(&mut scanner, first).unwrap_or_else(|error| {
            diagnostics.report(error);
            Kind::Invalid
        });
        tokens.push(Token { kind, span: scanner.span_from(start), starts_line });
    }
}

fn token(scanner: &mut Scanner, first: char) -> Result<Kind, Diagnostic> {
    let start = scanner.offset();
    match first {
        '0'..='9' => number(scanner),
        '.' if is_digit(scanner.peek_at(1)) => number(scanner),
        '\'' => string(scanner),
        '"' => Err(scanner.double_quoted_string()),
        '[' | ']' => {
            scanner.eat_while(|next| !matches!(next, ';' | '\n'));
            Err(Diagnostic::error(scanner.span_from(start), "arrays and indexing are not supported"))
        }
        _ if first == '_' || first.is_alphabetic() => {
            let word = scanner.eat_while(is_name_part);
            let keyword = KEYWORDS.iter().find(|(text, _)| *text == word);
            Ok(keyword.map_or_else(|| Kind::Name(word.into()), |(_, kind)| kind.clone()))
        }
        _ => scanner.eat_longest(PUNCTUATION).ok_or_else(|| scanner.unexpected_character()),
    }
}

fn is_digit(character: Option<char>) -> bool {
    character.is_some_and(|character| character.is_ascii_digit())
}

fn is_name_part(character: char) -> bool {
    character == '_' || character.is_alphanumeric()
}

fn number(scanner: &mut Scanner) -> Result<Kind, Diagnostic> {
    let start = scanner.offset();
    scanner.eat_while(|next| next.is_ascii_digit());
    if is_digit(scanner.peek_at(1)) {
        scanner.eat('.');
    }
    // Letters are taken too, so that `12ab` is one wrong number.
    let rest = scanner.eat_while(is_name_part);
    if rest.ends_with(['e', 'E']) && (scanner.eat('+') || scanner.eat('-')) {
        scanner.eat_while(is_name_part);
    }
    let text = scanner.text_from(start);
    text.parse().map(Kind::Number).map_err(|_| {
        Diagnostic::error(scanner.span_from(start), format!("`{text}` is not a number"))
            .hint("numbers are written as 12, 0.5 or 1e3")
    })
}

fn string(scanner: &mut Scanner) -> Result<Kind, Diagnostic> {
    const ESCAPES: &[(char, char)] = &[('n', '\n'), ('r', '\r'), ('t', '\t'), ('\\', '\\'), ('\'', '\'')];
    let start = scanner.offset();
    scanner.advance();
    let text = scanner.string_text(ESCAPES, |rest| rest.starts_with('\''));
    if !scanner.eat('\'') {
        return Err(scanner.unclosed_string(start));
    }
    Ok(Kind::String(text?.into()))
}
