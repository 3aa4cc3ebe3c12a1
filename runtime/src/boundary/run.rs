//! Running a program from start to end, without disturbing the process that hosts it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_char, c_int};
use std::sync::{Mutex, PoisonError};

use braid_abi::program::{Hook, ProgramInfo};

use super::{Global, arch, global, hook, program, stack, trace};
use crate::error::{Thrown, fail, out_of_memory};
use crate::value::Str;
use crate::{heap, io};

/// Makes the host's threads take turns.
static RUNNING: Mutex<()> = Mutex::new(());
static STATUS: Global<i32> = Global::new(0);

/// Runs a program, and gives its exit status.
///
/// # Safety
/// `info` must be as the compiler makes it, and `arguments` must point to `count` C strings.
#[unsafe(export_name = braid_abi::run_symbol!())]
pub unsafe extern "C" fn run(info: &'static ProgramInfo, count: c_int, arguments: *const *const c_char) -> c_int {
    let _turn = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
    let _signals = [libc::SIGPIPE, libc::SIGXFSZ].map(IgnoredSignal::new);
    // SAFETY: the caller's promise.
    unsafe { program::select(info, program::array(arguments, count.max(0) as usize)) };
    if std::env::var_os("BRAID_GC_STRESS").is_some_and(|setting| !setting.is_empty() && setting != "0") {
        heap::start_stress();
    }
    if cfg!(panic = "abort") {
        std::panic::set_hook(Box::new(|panic| fail(&format!("a bug in Braid's runtime: {panic}"))));
    }

    stack::run_on_main_stack(start);

    heap::release_all();
    let status = io::finish(STATUS.get());
    // SAFETY: the program has ended.
    unsafe { global::reset_all() };
    heap::reset();
    status
}

extern "C" fn start() -> ! {
    arch::end_backtraces_here();
    match program::load().call(&[]) {
        Ok(_) => terminate(0),
        Err(thrown) => {
            report(thrown);
            terminate(1)
        }
    }
}

/// Ends the program. Its stacks are dropped as they are, so what only their frames own is leaked.
pub fn terminate(status: i32) -> ! {
    STATUS.set(status);
    stack::return_to_host();
    // There is no program to end: it could not start, or is being cleared away.
    std::process::exit(io::finish(status))
}

fn report(thrown: Thrown) {
    let value = thrown.catch();
    // The hook may throw and catch errors of its own.
    let trace = trace::describe_thrown();
    let text = hook(Hook::Uncaught).and_then(|hook| hook.call(&[value]).ok()?.cast::<Str>());
    let text = text.unwrap_or_else(|| Str::new(&format!("uncaught error: {value:?}")));
    io::write_error(&text.encode());
    io::write_error(b"\n");
    io::write_error(trace.as_bytes());
}

/// While it lives, a write that would end the process with a signal fails instead.
struct IgnoredSignal(c_int, libc::sigaction);

impl IgnoredSignal {
    fn new(signal: c_int) -> IgnoredSignal {
        // SAFETY: `sigaction` is plain data, and ignoring a signal runs no handler.
        unsafe {
            let (mut ignore, mut previous): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
            ignore.sa_sigaction = libc::SIG_IGN;
            libc::sigaction(signal, &ignore, &mut previous);
            IgnoredSignal(signal, previous)
        }
    }
}

impl Drop for IgnoredSignal {
    fn drop(&mut self) {
        // SAFETY: this puts back the host's own setting.
        unsafe { libc::sigaction(self.0, &self.1, std::ptr::null_mut()) };
    }
}

/// The system's allocator, but a failure ends the program with a message where Rust would abort the process.
struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { out_of_memory() } else { memory }
}

// SAFETY: every call is passed on to the system's allocator.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}
