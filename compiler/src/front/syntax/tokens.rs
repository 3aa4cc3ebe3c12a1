//! A cursor over tokens, and the steps that every recursive-descent parser takes with it.

use crate::source::{Diagnostic, Diagnostics, Span};

/// How deeply brackets, blocks and prefix operators may nest.
pub const MAX_NESTING: usize = 1_000;
/// How long a chain of binary operators, calls or `else if`s may be. A chain is parsed by a loop but makes a tree as
/// deep as it is long; the compiler's stack is sized for a path of this many nodes.
pub const MAX_CHAIN: usize = 50_000;

pub trait TokenKind: Clone + PartialEq {
    /// The kind of the last token of every stream.
    const END: Self;

    /// How a message names the token: "`;`", "a number", "the end of the file".
    fn describe(&self) -> String;
}

#[derive(Clone, Debug)]
pub struct Token<K> {
    pub kind: K,
    pub span: Span,
    /// Whether a line break separates it from the token before.
    pub starts_line: bool,
}

/// Proof that an error has been reported. The parser unwinds to a point where it can recover.
#[derive(Debug, Clone, Copy)]
pub struct Reported;

pub type Parse<T> = Result<T, Reported>;

pub struct Tokens<K> {
    list: Vec<Token<K>>,
    position: usize,
    nesting: usize,
    /// The links of the chains that are being parsed.
    chain: usize,
    /// The most links on a path down from the current level, through the parts of it that are finished.
    links_below: usize,
    last_error: Option<usize>,
    abandoned: bool,
}

impl<K: TokenKind> Tokens<K> {
    /// Appends the end token, placed at `end`.
    pub fn new(mut list: Vec<Token<K>>, end: Span) -> Tokens<K> {
        list.push(Token { kind: K::END, span: end, starts_line: true });
        Tokens { list, position: 0, nesting: 0, chain: 0, links_below: 0, last_error: None, abandoned: false }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Goes back to an earlier `position`.
    pub fn rewind(&mut self, position: usize) {
        if !self.abandoned {
            self.position = position;
        }
    }
}

pub trait Parser: Sized {
    type Kind: TokenKind;

    fn tokens(&self) -> &Tokens<Self::Kind>;
    fn parts(&mut self) -> (&mut Tokens<Self::Kind>, &mut Diagnostics);

    /// Whether the next token stands for text that the lexer has reported, so that a syntax error there is not news.
    fn at_invalid_token(&self) -> bool {
        false
    }

    /// The token `distance` after the next one; the end token repeats for ever.
    fn token_at(&self, distance: usize) -> &Token<Self::Kind> {
        let tokens = self.tokens();
        &tokens.list[(tokens.position + distance).min(tokens.list.len() - 1)]
    }

    fn peek(&self) -> &Self::Kind {
        &self.token_at(0).kind
    }

    fn peek_at(&self, distance: usize) -> &Self::Kind {
        &self.token_at(distance).kind
    }

    fn at(&self, kind: &Self::Kind) -> bool {
        self.peek() == kind
    }

    fn at_end(&self) -> bool {
        self.at(&Self::Kind::END)
    }

    /// The span of the next token.
    fn span(&self) -> Span {
        self.token_at(0).span
    }

    /// The last token eaten.
    fn previous(&self) -> &Self::Kind {
        let tokens = self.tokens();
        &tokens.list[tokens.position.saturating_sub(1)].kind
    }

    fn previous_span(&self) -> Span {
        let tokens = self.tokens();
        tokens.list[tokens.position.saturating_sub(1)].span
    }

    /// From `start` to the end of the last token eaten.
    fn span_from(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    fn advance(&mut self) -> Token<Self::Kind> {
        let token = self.token_at(0).clone();
        let tokens = self.parts().0;
        tokens.position = (tokens.position + 1).min(tokens.list.len() - 1);
        token
    }

    fn eat(&mut self, kind: &Self::Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: &Self::Kind) -> Parse<Span> {
        if self.at(kind) { Ok(self.advance().span) } else { Err(self.expected(&kind.describe())) }
    }

    /// Reports that the next token is not `what`.
    fn expected(&mut self, what: &str) -> Reported {
        let span = if self.at_end() { self.previous_span().after() } else { self.span() };
        self.fail(Diagnostic::error(span, format!("expected {what}, found {}", self.peek().describe())))
    }

    /// Reports a syntax error, unless it follows from one at the same token.
    fn fail(&mut self, diagnostic: Diagnostic) -> Reported {
        let is_news = !self.at_invalid_token();
        let (tokens, diagnostics) = self.parts();
        if is_news && !tokens.abandoned && tokens.last_error.replace(tokens.position) != Some(tokens.position) {
            diagnostics.report(diagnostic);
        }
        Reported
    }

    /// Reports an error and skips the rest of the file.
    fn abandon(&mut self, diagnostic: Diagnostic) -> Reported {
        self.parts().0.last_error = None;
        self.fail(diagnostic);
        let tokens = self.parts().0;
        (tokens.abandoned, tokens.position) = (true, tokens.list.len() - 1);
        Reported
    }

    /// Runs `parse` one level deeper. Every cycle in a parser's recursion passes through this.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.tokens().nesting == MAX_NESTING {
            let error = Diagnostic::error(self.span(), format!("code is nested more than {MAX_NESTING} levels deep"));
            return Err(self.abandon(error.hint("move the inner part into a function or a variable")));
        }
        let tokens = self.parts().0;
        let (chain, links_beside) = (tokens.chain, std::mem::take(&mut tokens.links_below));
        tokens.nesting += 1;
        let parsed = parse(self);
        let tokens = self.parts().0;
        tokens.links_below = links_beside.max(tokens.chain - chain + tokens.links_below);
        (tokens.nesting, tokens.chain) = (tokens.nesting - 1, chain);
        parsed
    }

    /// Counts one more link of a chain. The count ends with the enclosing `nested`, but a chain that holds this one
    /// goes on from it, since `(a + b) + c` is as deep as `a + b + c`.
    fn extend_chain(&mut self) -> Parse<()> {
        self.parts().0.chain += 1;
        if self.tokens().chain + self.tokens().links_below > MAX_CHAIN {
            let error = Diagnostic::error(self.span(), format!("a chain has more than {MAX_CHAIN} links"));
            return Err(self.abandon(error.hint("split it into several statements")));
        }
        Ok(())
    }

    /// Parses items between `separator`s, of which a last one is allowed, and then `close`.
    fn separated<T>(
        &mut self,
        separator: &Self::Kind,
        close: &Self::Kind,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(separator) && !self.at(close) {
                return Err(self.expected(&format!("{} or {}", separator.describe(), close.describe())));
            }
        }
        Ok(items)
    }

    /// After an error in a construct that began at position `start`, skips to where `resumes` holds. It always makes
    /// progress, so a loop around it ends.
    fn recover(&mut self, start: usize, resumes: impl Fn(&Self) -> bool) {
        if self.tokens().position == start {
            self.advance();
        }
        while !self.at_end() && !resumes(self) {
            self.advance();
        }
    }

    /// As `recover`, for a statement: it skips whole pairs of `open` and `close`, also those that the statement has
    /// opened, and stops at the `close` of the block around it.
    fn skip_statement(&mut self, start: usize, open: &Self::Kind, close: &Self::Kind, resumes: impl Fn(&Self) -> bool) {
        let failed_at = self.tokens().position.max(start + 1);
        let mut depth = 0_usize;
        if !self.at_end() {
            self.parts().0.position = start;
        }
        while !self.at_end() && (self.tokens().position < failed_at || depth > 0 || !(self.at(close) || resumes(self)))
        {
            depth = (depth + usize::from(self.at(open))).saturating_sub(usize::from(self.at(close)));
            self.advance();
        }
    }
}
