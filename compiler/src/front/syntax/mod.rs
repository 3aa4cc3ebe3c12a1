//! The scanning and parsing helpers that all front ends share.

mod outline;
mod scanner;
mod scopes;
mod strings;
mod tokens;

pub use outline::outline;
pub use scanner::Scanner;
pub use scopes::Scopes;
pub use tokens::{MAX_CHAIN, MAX_NESTING, Parse, Parser, Reported, Token, TokenKind, Tokens};
