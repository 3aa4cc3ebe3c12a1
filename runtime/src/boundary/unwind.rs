//! Throwing by tables: a walk along the frame pointers to the nearest call that has a handler.
//!
//! Rust enters script code only through the protected call, which stops every throw. So the only Rust frames that a
//! throw skips are those of the wrapper that starts it, which own nothing.

use braid_abi::program::{CallSite, CodeInfo, Entry, NONE};
use braid_abi::value::TRUE;

use super::{PerRun, arch, program, slice, state, trace};
use crate::error::{Result, Thrown};
use crate::value::Value;

/// What the protected call gives when its callee throws. It is no value.
const THREW: u64 = TRUE + 1;

/// What a throw does to the trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tracing {
    Start,
    /// The error came out of a call from Rust.
    Continue,
    /// The error was caught in the frame that now throws it, which the trace has already.
    Rethrow,
}

/// # Safety
/// `entry` must be that of `closure`.
#[inline(always)]
pub unsafe fn protected_call(entry: Entry, closure: Value, this: Value, arguments: &[Value]) -> Result<Value> {
    let (count, items) = (arguments.len() as u64, arguments.as_ptr().cast());
    // SAFETY: an entry gives a value, or leaves one in the state.
    unsafe {
        match arch::braid_protected_call(closure.bits(), this.bits(), count, items, entry) {
            THREW => Err(Thrown::by_callee(Value::from_bits((*state()).thrown))),
            result => Ok(Value::from_bits(result)),
        }
    }
}

/// Throws `value` from the generated code that called the runtime.
///
/// # Safety
/// No frame between here and that code may own anything.
#[inline(never)]
pub unsafe fn unwind(value: Value, tracing: Tracing) -> ! {
    // SAFETY: this function's frame stays while the walk lasts.
    let callers = unsafe { callers(arch::frame_pointer()) };
    let (frame, stack, target) = trace::record(value, tracing, |recorder| {
        CALL_SITES.with(|sites| {
            for (frame, address) in callers {
                if address == arch::braid_protected_return as *const () as usize {
                    return (frame, frame - PROTECTED_FRAME, address);
                }
                let Some((code, site)) = sites.find(address) else { continue };
                recorder.add(site.location);
                if site.handler_offset != NONE {
                    return (
                        frame,
                        frame - site.frame_size as usize,
                        code.start as usize + site.handler_offset as usize,
                    );
                }
            }
            unreachable!("every stack starts with a protected call")
        })
    });
    // SAFETY: the tables say that the code at `target` expects only these registers.
    unsafe {
        (*state()).thrown = value.bits();
        arch::land(THREW, frame, stack, target)
    }
}

/// At least the distance from the protected call's frame pointer down to the registers that it saved.
const PROTECTED_FRAME: usize = 48;

/// Each caller's frame pointer, with the address in it that its callee returns to.
///
/// # Safety
/// `frame` must be a frame of the script's stacks that outlives the iterator.
pub(super) unsafe fn callers(mut frame: usize) -> impl Iterator<Item = (usize, usize)> {
    std::iter::from_fn(move || {
        // SAFETY: all code on these stacks keeps a frame record, and the outermost holds null.
        let [outer, address] = unsafe { *(frame as *const [usize; 2]) };
        frame = outer;
        (outer != 0).then_some((outer, address))
    })
    .fuse()
}

type Found = Option<(&'static CodeInfo, &'static CallSite)>;

/// Remembers recent searches, since a program that throws often does so from the same places.
pub(super) struct CallSites([(usize, Found); 128]);

pub(super) static CALL_SITES: PerRun<CallSites> = PerRun::new();

impl Default for CallSites {
    fn default() -> CallSites {
        CallSites([(0, None); _])
    }
}

impl CallSites {
    /// The call that returns to `address`. There is none in a stub or a wrapper.
    #[inline]
    pub fn find(&mut self, address: usize) -> Found {
        let entry = &mut self.0[(address ^ address >> 7) % 128];
        if entry.0 != address {
            *entry = (address, search(address));
        }
        entry.1
    }
}

fn search(address: usize) -> Found {
    let functions = slice(&program().code);
    // A function may end with a call, whose return address is then the start of the next.
    let code = functions[..functions.partition_point(|code| (code.start as usize) < address)].last()?;
    let calls = slice(&code.calls);
    let offset = address - code.start as usize;
    Some((code, &calls[calls.binary_search_by_key(&offset, |call| call.return_offset as usize).ok()?]))
}
