//! The passes, one a file, and the order in which they run.

mod tidy;

pub use tidy::tidy;
