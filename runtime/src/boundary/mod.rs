//! Where generated code and Rust meet: starting a program, calls in both directions, stacks and unwinding.

#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
mod arch;
mod global;
mod program;
mod run;
mod stack;
#[cfg(test)]
pub mod testing;
mod trace;
mod unwind;
mod wrapper;

pub use global::{Global, PerRun, state};
pub use program::{argument_list, hook, program, slice};
pub use run::terminate;
pub use stack::{FiberStack, is_stack_exhausted, with_registers_on_stack, with_reserve_stack};
pub use trace::{Frame, caller, describe_thrown, stack_trace, thrown_trace};
pub use unwind::{Tracing, protected_call, unwind};
pub use wrapper::{Argument, Outcome, Promise, leave, leave_raw, values};

use crate::heap::Tracer;

/// Visits the program's variables and scans its stacks.
pub fn trace_roots(tracer: &mut Tracer) {
    program::trace_globals(tracer);
    crate::class::trace_classes(tracer);
    stack::scan(tracer);
}
