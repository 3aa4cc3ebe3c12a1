//! Scanning for languages whose strings stand between single quotes, on one line, with one-letter escapes.

use super::Scanner;
use crate::source::Diagnostic;

impl Scanner<'_> {
    /// Reads and unescapes text until `ends` holds for what is left, or the line ends. It reads on past a wrong escape.
    pub fn string_text(&mut self, escapes: &[(char, char)], ends: impl Fn(&str) -> bool) -> Result<String, Diagnostic> {
        let mut text = String::new();
        let mut error = None;
        while let Some(next) = self.peek().filter(|&next| next != '\n' && !ends(self.rest())) {
            let start = self.offset();
            self.advance();
            let Some(letter) = self.peek().filter(|&letter| next == '\\' && letter != '\n') else {
                text.push(next);
                continue;
            };
            self.advance();
            match escapes.iter().find(|escape| escape.0 == letter) {
                Some(&(_, meaning)) => text.push(meaning),
                None => {
                    error.get_or_insert_with(|| {
                        Diagnostic::error(self.span_from(start), format!("unknown escape `\\{letter}`"))
                            .hint("write `\\\\` for a backslash")
                    });
                }
            }
        }
        error.map_or(Ok(text), Err)
    }

    /// Explains that the line has ended inside the string that began at `start`.
    pub fn unclosed_string(&self, start: usize) -> Diagnostic {
        Diagnostic::error(self.span_from(start), "the string is not closed on its line")
            .hint("end it with `'`; write a line break as `\\n`")
    }

    /// Eats a string in double quotes, and explains that it needs single ones.
    pub fn double_quoted_string(&mut self) -> Diagnostic {
        let start = self.offset();
        self.advance();
        self.eat_while(|next| !matches!(next, '"' | '\n'));
        self.eat('"');
        Diagnostic::error(self.span_from(start), "strings are written in single quotes").hint("replace `\"` with `'`")
    }
}
