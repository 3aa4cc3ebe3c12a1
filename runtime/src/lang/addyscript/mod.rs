//! The natives of AddyScript's library: what works on text, bytes and the number types that the compiler does not
//! know. Whatever handles a script's collections or calls its code is in the library's own source instead.
//!
//! Rationals, decimals, complex numbers, dates, durations and blobs are the foreign kinds 0 to 5, and open files are
//! kind 6. Each has natives of its own, so an executable holds only those of the types that its program can make.

mod blob;
mod error;
mod format;
mod number;
mod pack;
mod regex;
mod strings;
mod system;
mod time;
mod values;
