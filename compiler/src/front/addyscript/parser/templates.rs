//! The holes of interpolated strings and of composite formats: `{value[,width][:format]}`.

use super::super::ast::{Expr, Piece};
use super::super::lexer::Lexer;
use super::super::token::{Kind, Template};
use super::Parser;
use crate::front::syntax::{Parse, Parser as _, Reported};
use crate::source::{Diagnostic, Span};

/// Each level has a token stream, and so a nesting limit, of its own.
const MAX_TEMPLATE_DEPTH: usize = 8;

enum Fault {
    /// A message about the text at an offset.
    At(usize, &'static str),
    Reported,
}

/// Splits a format whose holes are argument numbers, if it is well formed.
pub fn parse_format(text: &str) -> Option<Vec<Piece<usize>>> {
    let number = |start: usize| {
        let length = text[start..].bytes().take_while(u8::is_ascii_digit).count();
        Ok((text[start..start + length].parse().map_err(|_| Fault::Reported)?, start + length))
    };
    pieces(text, number).ok()
}

/// Splits `text`. `value` reads the value that starts at an offset, and gives the offset after it.
fn pieces<T>(text: &str, mut value: impl FnMut(usize) -> Result<(T, usize), Fault>) -> Result<Vec<Piece<T>>, Fault> {
    let (mut pieces, mut literal, mut offset) = (Vec::new(), String::new(), 0);
    while let Some(distance) = text[offset..].find(['{', '}']) {
        let brace = offset + distance;
        let rest = &text[brace..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            literal.push_str(&text[offset..=brace]);
            offset = brace + 2;
            continue;
        }
        if rest.starts_with('}') {
            return Err(Fault::At(brace, "this `}` closes nothing"));
        }
        literal.push_str(&text[offset..brace]);
        pieces.extend((!literal.is_empty()).then(|| Piece::Text(std::mem::take(&mut literal))));
        let (value, end) = value(brace + 1)?;
        let close = end + text[end..].find('}').ok_or(Fault::At(brace, "this `{` is never closed"))?;
        let (width, format) = text[end..close].split_once(':').unwrap_or((&text[end..close], ""));
        let width = match width.trim() {
            "" => None,
            width => {
                let parsed = width.strip_prefix(',').and_then(|digits| digits.trim().parse().ok());
                let parsed = parsed.filter(|width: &i32| width.unsigned_abs() < 10_000_000);
                Some(parsed.ok_or(Fault::At(end, "a width must be a whole number of at most seven digits"))?)
            }
        };
        pieces.push(Piece::Hole { value, width, format: (!format.is_empty()).then(|| format.to_owned()) });
        offset = close + 1;
    }
    literal.push_str(&text[offset..]);
    pieces.extend((!literal.is_empty()).then_some(Piece::Text(literal)));
    Ok(pieces)
}

impl Parser<'_> {
    /// Parses the next token, which is `template`.
    pub(super) fn template(&mut self, template: &Template) -> Parse<Vec<Piece<Expr>>> {
        let whole = self.advance().span;
        if self.template_depth == MAX_TEMPLATE_DEPTH {
            let message = format!("interpolated strings are nested more than {MAX_TEMPLATE_DEPTH} levels deep");
            return Err(self.fail(Diagnostic::error(whole, message)));
        }
        self.template_depth += 1;
        let parsed = pieces(&template.text, |start| {
            let hole = Lexer::of_hole(whole.file, template, start, self.diagnostics).into_hole();
            let (tokens, end) = hole.ok_or(Fault::At(start - 1, "this `{` is never closed"))?;
            let value = self.with_tokens(tokens, |parser| {
                let value = parser.expression()?;
                if parser.peek_at(1) == &Kind::End { Ok(value) } else { Err(parser.expected("`}`")) }
            });
            Ok((value.map_err(|Reported| Fault::Reported)?, end))
        });
        self.template_depth -= 1;
        parsed.map_err(|fault| match fault {
            Fault::Reported => Reported,
            Fault::At(offset, message) => {
                let span = Span { start: template.offsets[offset], end: template.offsets[offset + 1], ..whole };
                let hint = "a hole is `{value[,width][:format]}`; `{{` and `}}` stand for the braces themselves";
                self.fail(Diagnostic::error(span, message).hint(hint))
            }
        })
    }
}
