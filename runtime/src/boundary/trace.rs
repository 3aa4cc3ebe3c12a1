//! Traces: the script lines that an error passed through, or that are running now.

use std::fmt::{self, Write};

use braid_abi::program::NONE;

use super::unwind::{CALL_SITES, Tracing, callers};
use super::{PerRun, arch, program, slice, stack};
use crate::class::Symbol;
use crate::value::Value;

/// A long trace keeps this many calls at each end.
const KEPT: usize = 32;
/// A handler may throw and catch this many other errors, less one, and still rethrow its own with its trace.
const RECENT: usize = 4;

/// One line of a trace.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Frame {
    pub function: &'static str,
    pub file: &'static str,
    pub line: u32,
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "at {} ({}:{})", self.function, self.file, self.line)
    }
}

/// The locations of calls, innermost first.
pub(super) struct Trace {
    /// The word that was thrown. It only tells traces apart, and keeps nothing alive.
    thrown: u64,
    count: usize,
    /// The first `KEPT`, then the last `KEPT` as a ring.
    locations: [u32; 2 * KEPT],
    skips_next: bool,
}

#[derive(Default)]
struct Traces {
    recent: [Trace; RECENT],
    latest: usize,
}

static TRACES: PerRun<Traces> = PerRun::new();

impl Default for Trace {
    fn default() -> Trace {
        Trace { thrown: Value::UNDEFINED.bits(), count: 0, locations: [NONE; _], skips_next: false }
    }
}

impl Trace {
    #[inline]
    pub fn add(&mut self, location: u32) {
        if !std::mem::take(&mut self.skips_next) && location != NONE {
            self.locations[Trace::place(self.count)] = location;
            self.count += 1;
        }
    }

    fn place(call: usize) -> usize {
        if call < KEPT { call } else { KEPT + call % KEPT }
    }

    fn omitted(&self) -> usize {
        self.count.saturating_sub(2 * KEPT)
    }

    /// The frames before the omitted calls, and those after.
    fn ends(&self) -> [impl Iterator<Item = Frame>; 2] {
        [0..self.count.min(KEPT), KEPT + self.omitted()..self.count]
            .map(|calls| calls.flat_map(|call| frames_at(self.locations[Trace::place(call)])))
    }

    fn frames(&self) -> Vec<Frame> {
        self.ends().into_iter().flatten().collect()
    }
}

/// The script lines of one call: its own and those that it was inlined into, without the library's.
fn frames_at(location: u32) -> impl Iterator<Item = Frame> {
    let locations = slice(&program().locations);
    std::iter::successors(locations.get(location as usize), |location| locations.get(location.inlined_at as usize))
        .filter(|location| location.line != 0)
        .map(|at| Frame { function: Symbol(at.function).name(), file: Symbol(at.file).name(), line: at.line })
}

/// Lets `walk` add to the trace of `thrown`.
#[inline]
pub(super) fn record<R>(thrown: Value, tracing: Tracing, walk: impl FnOnce(&mut Trace) -> R) -> R {
    TRACES.with(|traces| {
        let mut newest_first = (0..RECENT).map(|age| (traces.latest + RECENT - age) % RECENT);
        let earlier = match tracing {
            Tracing::Start => None,
            _ => newest_first.find(|&index| traces.recent[index].thrown == thrown.bits()),
        };
        traces.latest = earlier.unwrap_or((traces.latest + 1) % RECENT);
        let trace = &mut traces.recent[traces.latest];
        if earlier.is_none() {
            (trace.thrown, trace.count) = (thrown.bits(), 0);
        }
        trace.skips_next = earlier.is_some() && tracing == Tracing::Rethrow;
        walk(trace)
    })
}

/// The lines from the latest throw out to where it was caught. The middle of a long trace is left out.
pub fn thrown_trace() -> Vec<Frame> {
    TRACES.with(|traces| traces.recent[traces.latest].frames())
}

/// `thrown_trace` as the report of an uncaught error shows it.
pub fn describe_thrown() -> String {
    TRACES.with(|traces| {
        let (trace, mut text) = (&traces.recent[traces.latest], String::new());
        for (frames, omitted) in trace.ends().into_iter().zip([trace.omitted(), 0]) {
            frames.for_each(|frame| _ = writeln!(text, "  {frame}"));
            if omitted > 0 {
                _ = writeln!(text, "  ... {omitted} more calls");
            }
        }
        text
    })
}

/// Gives `action` the locations of the calls under way, innermost first.
#[inline(never)]
fn with_calls<R>(action: impl FnOnce(&mut dyn Iterator<Item = u32>) -> R) -> R {
    let starts = [Some(arch::frame_pointer()), stack::outer_frame()].into_iter().flatten();
    // SAFETY: these frames stay until `action` has returned.
    let callers = starts.flat_map(|frame| unsafe { callers(frame) });
    let result = CALL_SITES.with(|sites| action(&mut callers.filter_map(|call| Some(sites.find(call.1)?.1.location))));
    // A tail call would give up the frame that the walk starts from.
    std::hint::black_box(result)
}

/// The innermost lines that are running now, at most 64.
pub fn stack_trace() -> Vec<Frame> {
    with_calls(|calls| calls.flat_map(frames_at).take(2 * KEPT).collect())
}

/// The script line that called the running native, directly or through the library.
pub fn caller() -> Option<Frame> {
    with_calls(|calls| calls.flat_map(frames_at).next())
}
