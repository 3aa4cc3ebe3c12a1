//! Runs a unit test as the top level of a program, so that it has a heap and a stack to scan.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use braid_abi::number::NumberModel;
use braid_abi::program::{Encoding, Entry, FunctionInfo, KeyRules, ProgramInfo};

use crate::value::{Closure, Value};

thread_local! {
    static BODY: Cell<Option<fn()>> = const { Cell::new(None) };
    static OUTCOME: Cell<Option<std::thread::Result<()>>> = const { Cell::new(None) };
}

/// Runs `test` with promoting numbers, UTF-16 strings, and tuples and lists as keys by content.
pub fn in_program(test: fn()) {
    assert_eq!(run_with(|_| {}, test), 0);
}

/// Runs `test` in a program that `adjust` has changed, and gives the exit status.
pub fn run_with(adjust: impl FnOnce(&mut ProgramInfo), test: fn()) -> i32 {
    unsafe extern "C" fn main(_: u64, _: u64, _: u64, _: *const u64) -> u64 {
        let outcome = catch_unwind(AssertUnwindSafe(|| BODY.take().expect("a test to run")()));
        OUTCOME.set(Some(outcome));
        Value::NULL.bits()
    }
    // SAFETY: all zeros is a program with empty tables and no hooks.
    let info: &mut ProgramInfo = Box::leak(Box::new(unsafe { std::mem::zeroed() }));
    (info.main, info.number_model, info.encoding) = (function(main), NumberModel::Promoting, Encoding::Utf16);
    info.keys = KeyRules { tuples_by_content: true, lists_by_content: true };
    adjust(info);
    BODY.set(Some(test));
    // SAFETY: the tables are valid, and there are no arguments.
    let status = unsafe { super::run::run(info, 0, std::ptr::null()) };
    if let Some(Err(panic)) = OUTCOME.take() {
        resume_unwind(panic);
    }
    status
}

/// A function that Rust code stands in for. It must not throw.
pub fn function(entry: Entry) -> *const FunctionInfo {
    // SAFETY: all zeros is a function without parameters.
    Box::leak(Box::new(FunctionInfo { entry: Some(entry), ..unsafe { std::mem::zeroed() } }))
}

pub fn closure(entry: Entry) -> Closure {
    // SAFETY: the function is leaked.
    unsafe { Closure::constant(function(entry)) }.expect("the function is not null")
}
