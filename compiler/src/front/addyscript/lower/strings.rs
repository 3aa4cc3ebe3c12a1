//! Interpolation, and the calls whose literal strings can be dealt with at compile time.

use super::super::ast::{self, Arguments, ExprKind, Literal, Piece};
use super::super::parser::parse_format;
use super::{Lowering, after, text};
use crate::hir::{At, Expr, FunctionId};

fn string_literal(item: &ast::Item) -> Option<String> {
    match &item.value.kind {
        ExprKind::Literal(Literal::String(units)) => String::from_utf16(units).ok(),
        _ => None,
    }
}

impl Lowering<'_> {
    pub(super) fn interpolation(&mut self, at: At, pieces: &[Piece<ast::Expr>]) -> Expr {
        let mut steps = Vec::new();
        let mut values = self.held_values(pieces.iter().filter_map(Piece::value), &mut steps).into_iter();
        let joined = self.join(at, pieces, |_| values.next().unwrap_or(at.null()));
        after(at, steps, joined)
    }

    /// All the values are computed before any is turned into text.
    fn held_values<'e>(&mut self, exprs: impl Iterator<Item = &'e ast::Expr>, steps: &mut Vec<Expr>) -> Vec<Expr> {
        self.expressions(exprs).into_iter().map(|value| self.hold(value, steps)).collect()
    }

    fn join<T>(&mut self, at: At, pieces: &[Piece<T>], mut value_of: impl FnMut(&T) -> Expr) -> Expr {
        let mut steps = Vec::new();
        let mut joined = None;
        for piece in pieces {
            let next = match piece {
                Piece::Text(literal) => text(at, literal),
                Piece::Hole { value, width, format } => {
                    let shown = match format {
                        Some(format) => self.call_library(at, "_formatted", [value_of(value), text(at, format)]),
                        None => self.call_library(at, "_text", [value_of(value)]),
                    };
                    match width {
                        Some(width) => self.call_library(at, "_pad", [shown, at.int(*width)]),
                        None => shown,
                    }
                }
            };
            let so_far = match joined {
                Some(start) => self.call_library(at, "_concat", [start, next]),
                None => next,
            };
            joined = Some(self.hold(so_far, &mut steps));
        }
        after(at, steps, joined.unwrap_or_else(|| text(at, "")))
    }

    /// Lowers a call of the inner function `name` as an interpolation, if it takes a format and that is a literal.
    pub(super) fn formatting_call(&mut self, at: At, name: &str, arguments: &Arguments) -> Option<Expr> {
        let (format, values) = arguments.positional.split_first()?;
        let output = match name {
            "format" => None,
            "print" if !values.is_empty() => Some("_print_1"),
            "println" if !values.is_empty() => Some("_println_1"),
            _ => return None,
        };
        let pieces = parse_format(&string_literal(format)?)?;
        if pieces.iter().filter_map(Piece::value).any(|&index| index >= values.len()) {
            return None;
        }
        let mut steps = Vec::new();
        let values = self.held_values(values.iter().map(|item| &item.value), &mut steps);
        let joined = self.join(at, &pieces, |&index| values[index].clone());
        let result = match output {
            Some(function) => self.call_library(at, function, [joined]),
            None => joined,
        };
        Some(after(at, steps, result))
    }

    /// The library's stand-in for a string method whose literal pattern needs no regular-expression engine, and how
    /// many of the receiver and the arguments it takes.
    pub(super) fn plain_string_method(&mut self, name: &str, arguments: &Arguments) -> Option<(FunctionId, usize)> {
        if !matches!(name, "split" | "replace")
            || !arguments.are_plain()
            || self.survey.method_references.contains_key(name)
        {
            return None;
        }
        let pattern = arguments.positional.first().map_or(Some(r"\s+".to_owned()), string_literal)?;
        let is_plain = !pattern.is_empty()
            && !pattern.starts_with('/')
            && !pattern.contains(|next| r"\^$.|?*+()[{".contains(next));
        let (function, count) = match (name, arguments.positional.len()) {
            ("split", 0 | 1) if pattern == r"\s+" => ("_split_words", 1),
            ("split", 1) if is_plain => ("_split_plain", 2),
            ("replace", 2) if is_plain => ("_replace_plain", 3),
            _ => return None,
        };
        Some((self.library_function(function), count))
    }
}
