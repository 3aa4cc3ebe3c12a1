//! Splits Tutara source into tokens. A string becomes its quotes, its runs of text and the tokens of its insertions.

use std::rc::Rc;

use super::ast::Binary;
use crate::front::syntax::{Scanner, Token, TokenKind, Tokens};
use crate::hir::{Arithmetic, Comparison};
use crate::source::{Diagnostic, Diagnostics, FileId};

#[derive(Clone, PartialEq, Debug)]
pub enum Kind {
    Number(f64),
    Bool(bool),
    Name(Rc<str>),
    OpenQuote,
    Text(Rc<str>),
    OpenInsertion,
    CloseInsertion,
    CloseQuote,
    Binary(Binary),
    Assign(Option<Binary>),
    Step(Arithmetic),
    Not,
    OpenParenthesis,
    CloseParenthesis,
    OpenBrace,
    CloseBrace,
    Arrow,
    Colon,
    Comma,
    Dot,
    Range,
    Break,
    Continue,
    Else,
    For,
    Fun,
    If,
    In,
    Loop,
    Match,
    Mod,
    Return,
    Use,
    Val,
    Var,
    While,
    /// Text that the lexer has reported as wrong.
    Invalid,
    End,
}

const WORDS: &[(&str, Kind)] = &[
    ("break", Kind::Break),
    ("continue", Kind::Continue),
    ("else", Kind::Else),
    ("false", Kind::Bool(false)),
    ("for", Kind::For),
    ("fun", Kind::Fun),
    ("if", Kind::If),
    ("in", Kind::In),
    ("loop", Kind::Loop),
    ("match", Kind::Match),
    ("mod", Kind::Mod),
    ("return", Kind::Return),
    ("true", Kind::Bool(true)),
    ("use", Kind::Use),
    ("val", Kind::Val),
    ("var", Kind::Var),
    ("while", Kind::While),
];

const SYMBOLS: &[(&str, Kind)] = &[
    ("->", Kind::Arrow),
    (":", Kind::Colon),
    (",", Kind::Comma),
    (".", Kind::Dot),
    ("..", Kind::Range),
    ("!", Kind::Not),
    ("(", Kind::OpenParenthesis),
    (")", Kind::CloseParenthesis),
    ("{", Kind::OpenBrace),
    ("}", Kind::CloseBrace),
    ("=", Kind::Assign(None)),
    ("+", Kind::Binary(Binary::Arithmetic(Arithmetic::Add))),
    ("+=", Kind::Assign(Some(Binary::Arithmetic(Arithmetic::Add)))),
    ("-", Kind::Binary(Binary::Arithmetic(Arithmetic::Subtract))),
    ("-=", Kind::Assign(Some(Binary::Arithmetic(Arithmetic::Subtract)))),
    ("*", Kind::Binary(Binary::Arithmetic(Arithmetic::Multiply))),
    ("*=", Kind::Assign(Some(Binary::Arithmetic(Arithmetic::Multiply)))),
    ("/", Kind::Binary(Binary::Arithmetic(Arithmetic::Divide))),
    ("/=", Kind::Assign(Some(Binary::Arithmetic(Arithmetic::Divide)))),
    ("%", Kind::Binary(Binary::Arithmetic(Arithmetic::Remainder))),
    ("%=", Kind::Assign(Some(Binary::Arithmetic(Arithmetic::Remainder)))),
    ("**", Kind::Binary(Binary::Power)),
    ("**=", Kind::Assign(Some(Binary::Power))),
    ("&&", Kind::Binary(Binary::And)),
    ("&=", Kind::Assign(Some(Binary::And))),
    ("||", Kind::Binary(Binary::Or)),
    ("|=", Kind::Assign(Some(Binary::Or))),
    ("==", Kind::Binary(Binary::Equal)),
    ("!=", Kind::Binary(Binary::NotEqual)),
    ("<", Kind::Binary(Binary::Order(Comparison::Less))),
    ("<=", Kind::Binary(Binary::Order(Comparison::LessOrEqual))),
    (">", Kind::Binary(Binary::Order(Comparison::Greater))),
    (">=", Kind::Binary(Binary::Order(Comparison::GreaterOrEqual))),
];

const STEPS: &[(&str, Kind)] = &[("++", Kind::Step(Arithmetic::Add)), ("--", Kind::Step(Arithmetic::Subtract))];

const ESCAPES: &[(char, char)] = &[
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('b', '\u{8}'),
    ('f', '\u{c}'),
    ('v', '\u{b}'),
    ('\\', '\\'),
    ('\'', '\''),
    ('$', '$'),
];

impl TokenKind for Kind {
    const END: Kind = Kind::End;

    fn describe(&self) -> String {
        match (self, WORDS.iter().chain(SYMBOLS).chain(STEPS).find(|(_, kind)| kind == self)) {
            (_, Some((text, _))) => format!("`{text}`"),
            (Kind::Name(name), _) => format!("`{name}`"),
            (Kind::Number(_), _) => "a number".into(),
            (Kind::CloseInsertion, _) => "`}`".into(),
            (Kind::End, _) => "the end of the file".into(),
            _ => "a string".into(),
        }
    }
}

pub fn tokenize(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Tokens<Kind> {
    let mut lexer = Lexer { scanner: Scanner::new(file, text), diagnostics, tokens: Vec::new(), strings: Vec::new() };
    lexer.run();
    Tokens::new(lexer.tokens, lexer.scanner.span_from(text.len()))
}

struct Lexer<'a> {
    scanner: Scanner<'a>,
    diagnostics: &'a mut Diagnostics,
    tokens: Vec<Token<Kind>>,
    /// The strings that are open, each inside an insertion of the one before.
    strings: Vec<OpenString>,
}

struct OpenString {
    offset: usize,
    first_token: usize,
    /// How many braces are open in its current insertion; 0 in its text.
    braces: usize,
}

impl Lexer<'_> {
    fn run(&mut self) {
        loop {
            let in_text = self.strings.last().is_some_and(|string| string.braces == 0);
            let starts_line = self.strings.is_empty() && self.scanner.skip_blanks("//");
            if !in_text {
                self.scanner.eat_while(|next| matches!(next, ' ' | '\t'));
            }
            let start = self.scanner.offset();
            let kind = match self.scanner.peek() {
                None if self.strings.is_empty() => return,
                None | Some('\n') => {
                    self.drop_unclosed_string();
                    continue;
                }
                Some(_) if in_text => self.string_part(),
                Some(first) => self.code(first),
            };
            let kind = kind.unwrap_or_else(|error| {
                self.diagnostics.report(error);
                Kind::Invalid
            });
            self.tokens.push(Token { kind, span: self.scanner.span_from(start), starts_line });
        }
    }

    /// Replaces the tokens of the outermost open string with an invalid one.
    fn drop_unclosed_string(&mut self) {
        let string = &self.strings[0];
        self.diagnostics.report(self.scanner.unclosed_string(string.offset));
        self.tokens.truncate(string.first_token + 1);
        self.tokens[string.first_token].kind = Kind::Invalid;
        self.strings.clear();
    }

    fn string_part(&mut self) -> Result<Kind, Diagnostic> {
        let starts_insertion = |rest: &str| {
            rest.strip_prefix('$').is_some_and(|rest| rest.starts_with(|c: char| c == '{' || c.is_alphabetic()))
        };
        if self.scanner.eat('\'') {
            self.strings.pop();
            Ok(Kind::CloseQuote)
        } else if self.scanner.eat_str("${") {
            self.count_brace(1);
            Ok(Kind::OpenInsertion)
        } else if starts_insertion(self.scanner.rest()) {
            self.scanner.advance();
            Ok(Kind::Name(self.scanner.eat_while(is_name_part).into()))
        } else {
            let text = self.scanner.string_text(ESCAPES, |rest| rest.starts_with('\'') || starts_insertion(rest))?;
            Ok(Kind::Text(text.into()))
        }
    }

    /// Gives whether the brace closes an insertion.
    fn count_brace(&mut self, change: isize) -> bool {
        self.strings.last_mut().is_some_and(|string| {
            string.braces = string.braces.saturating_add_signed(change);
            string.braces == 0
        })
    }

    fn code(&mut self, first: char) -> Result<Kind, Diagnostic> {
        let start = self.scanner.offset();
        match first {
            '0'..='9' => self.number(),
            '\'' => {
                self.scanner.advance();
                self.strings.push(OpenString { offset: start, first_token: self.tokens.len(), braces: 0 });
                Ok(Kind::OpenQuote)
            }
            '"' => Err(self.scanner.double_quoted_string()),
            ';' => Err(self.scanner.unexpected_character().hint("a statement ends with its line")),
            _ if first.is_alphabetic() => {
                let word = self.scanner.eat_while(is_name_part);
                Ok(WORDS
                    .iter()
                    .find(|pair| pair.0 == word)
                    .map_or_else(|| Kind::Name(word.into()), |pair| pair.1.clone()))
            }
            _ => self.symbol(),
        }
    }

    fn symbol(&mut self) -> Result<Kind, Diagnostic> {
        // `a--b` and `--a` hold two minus signs.
        let follows_name = matches!(self.tokens.last(), Some(Token { kind: Kind::Name(_), .. }));
        let precedes_operand = self.scanner.peek_at(2).is_some_and(|next| next == '(' || next.is_alphanumeric());
        let step = if follows_name && !precedes_operand { self.scanner.eat_longest(STEPS) } else { None };
        let kind = step.or_else(|| self.scanner.eat_longest(SYMBOLS));
        let kind = kind.ok_or_else(|| self.scanner.unexpected_character())?;
        let closes_insertion = match kind {
            Kind::OpenBrace => self.count_brace(1),
            Kind::CloseBrace => self.count_brace(-1),
            _ => false,
        };
        Ok(if closes_insertion { Kind::CloseInsertion } else { kind })
    }

    fn number(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.scanner.offset();
        self.scanner.eat_while(is_name_part);
        if self.scanner.peek_at(1).is_some_and(|next| next.is_ascii_digit()) && self.scanner.eat('.') {
            self.scanner.eat_while(is_name_part);
        }
        let text = self.scanner.text_from(start);
        let error = |message| Diagnostic::error(self.scanner.span_from(start), message);
        match text.parse() {
            _ if text.contains('.') => {
                Err(error("a number literal must be whole").hint("divide for a fraction: `3 / 2`"))
            }
            _ if text.len() > 1 && text.starts_with('0') => Err(error("a number cannot start with 0")),
            Ok(number) if text.bytes().all(|digit| digit.is_ascii_digit()) => Ok(Kind::Number(number)),
            _ => Err(error("a number is written with digits only")),
        }
    }
}

fn is_name_part(character: char) -> bool {
    character == '_' || character.is_alphanumeric()
}
