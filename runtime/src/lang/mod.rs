//! Each language's own rules and library.

#[cfg(feature = "addyscript")]
mod addyscript;
#[cfg(feature = "buzz")]
mod buzz;
#[cfg(feature = "expr")]
mod expr;
#[cfg(feature = "jstar")]
mod jstar;
#[cfg(feature = "tutara")]
mod tutara;
