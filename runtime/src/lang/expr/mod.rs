//! The natives of Expr's library.
