//! The boundary between generated code and the runtime. The compiler and the runtime are both built from this crate,
//! so a layout, tag or signature cannot differ between them.

#![no_std]

pub mod kind;
pub mod layout;
pub mod native;
pub mod number;
pub mod program;
pub mod value;

pub use kind::{Kind, Kinds};
