//! Errors on their way through Rust code. A native returns one, and its wrapper throws it.

use std::fmt::Display;

use braid_abi::layout::MAX_LENGTH;
use braid_abi::program::{ErrorKind, Hook};

use crate::boundary::{self, hook};
use crate::io;
use crate::value::{Str, Tuple, Value};

pub type Result<T> = std::result::Result<T, Thrown>;

/// An error that is being thrown. Dropping it discards the error.
///
/// It is one word, a tuple of a cause and a value. The language's `Error` hook makes the value for a raised error only
/// once that is needed, so raising one runs no script code.
#[must_use]
#[derive(Clone, Copy)]
pub struct Thrown(Tuple);

/// The causes that are not the number of an error's kind.
const THROWN_HERE: Value = Value::FALSE;
const THROWN_BY_CALLEE: Value = Value::TRUE;

/// An `ErrorKind`, or from `ErrorKind::FIRST_OWN` up a number of the language's own.
pub trait ErrorNumber {
    fn number(self) -> i32;
}

impl ErrorNumber for ErrorKind {
    fn number(self) -> i32 {
        self as i32
    }
}

impl ErrorNumber for i32 {
    fn number(self) -> i32 {
        self
    }
}

#[inline]
pub fn raise(kind: impl ErrorNumber, message: impl Display) -> Thrown {
    #[cold]
    #[inline(never)]
    fn format(kind: i32, message: &dyn Display) -> Thrown {
        Thrown::raised(kind, Str::new(&message.to_string()))
    }
    format(kind.number(), &message)
}

/// Throws any value, with a new trace.
pub fn throw(value: impl Into<Value>) -> Thrown {
    Thrown(Tuple::new(&[THROWN_HERE, value.into()]))
}

impl Thrown {
    pub fn raised(kind: i32, message: Str) -> Thrown {
        Thrown(Tuple::new(&[Value::int(kind), message.into()]))
    }

    /// An error that came out of script code, and whose trace goes on.
    pub(crate) fn by_callee(value: Value) -> Thrown {
        Thrown(Tuple::new(&[THROWN_BY_CALLEE, value]))
    }

    /// The value that a script would catch. May run script code.
    pub fn catch(self) -> Value {
        self.resolve().0
    }

    /// The value to throw, and whether it has a trace already.
    pub(crate) fn resolve(self) -> (Value, bool) {
        let (cause, value) = (self.0.items()[0], self.0.items()[1]);
        let (Some(_), Some(hook)) = (cause.as_int(), hook(Hook::Error)) else {
            return (value, cause == THROWN_BY_CALLEE);
        };
        match boundary::with_reserve_stack(|| hook.call(&[cause, value])) {
            Some(Ok(value)) => (value, false),
            Some(Err(thrown)) => (thrown.0.items()[1], thrown.0.items()[0] == THROWN_BY_CALLEE),
            None => fail("stack overflow"),
        }
    }
}

impl std::fmt::Debug for Thrown {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Thrown{:?}", self.0.items())
    }
}

/// Every native that recurses over a script's data calls this at each level.
#[inline(always)]
pub fn check_stack() -> Result<()> {
    if boundary::is_stack_exhausted() { Err(stack_overflow()) } else { Ok(()) }
}

#[cold]
pub fn stack_overflow() -> Thrown {
    raise(ErrorKind::StackOverflow, "stack overflow")
}

/// Refuses a length that no string or collection can have.
#[inline]
pub fn check_length(length: usize) -> Result<usize> {
    if length as u64 <= MAX_LENGTH {
        Ok(length)
    } else {
        Err(raise(ErrorKind::Overflow, "the result would be too large"))
    }
}

#[cold]
pub fn out_of_memory() -> ! {
    fail("out of memory")
}

/// Ends the program with an error that scripts cannot catch. It allocates nothing.
#[cold]
pub fn fail(message: &str) -> ! {
    ["error: ", message, "\n"].into_iter().for_each(|part| io::write_error(part.as_bytes()));
    boundary::terminate(1)
}
