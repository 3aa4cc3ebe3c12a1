//! The scanning and parsing helpers that all front ends share.

mod scanner;
mod tokens;

pub use scanner::Scanner;
pub use tokens::{MAX_CHAIN, MAX_NESTING, Parse, Parser, Reported, Token, TokenKind, Tokens};
