//! The stacks that scripts run on: the main one, and the one that fibers share.
//!
//! A context is the stack pointer that `arch::switch` saved, with the preserved registers just above it.

use super::{Global, PerRun, arch, state};
use crate::heap::Tracer;
use crate::heap::pages::Mapping;

const STACK_SIZE: usize = 64 << 20;
/// The room below `State::stack_limit`, for the frames of natives and of the `Error` hook.
const SLACK: usize = 1 << 20;
/// The part of the slack that the `Error` hook may use.
const RESERVE: usize = 256 << 10;

/// The context of each stack while another runs, and otherwise 0.
static HOST: Global<usize> = Global::new(0);
static MAIN: Global<usize> = Global::new(0);
static FIBER: Global<usize> = Global::new(0);

/// The address above each stack.
static MAIN_TOP: Global<usize> = Global::new(0);
static FIBER_TOP: Global<usize> = Global::new(0);
/// The frame from which the main stack entered the fibers'.
static ENTERED_FROM: Global<usize> = Global::new(0);

static FIBER_MEMORY: PerRun<Option<Mapping>> = PerRun::new();

fn limit() -> usize {
    // SAFETY: no reference to the state is held.
    unsafe { (*state()).stack_limit as usize }
}

fn set_limit(limit: usize) {
    // SAFETY: as above.
    unsafe { (*state()).stack_limit = limit as u64 };
}

fn usual_limit(top: usize) -> usize {
    top - STACK_SIZE + SLACK
}

fn is_in_fiber() -> bool {
    MAIN.get() != 0
}

fn current_top() -> usize {
    if is_in_fiber() { FIBER_TOP.get() } else { MAIN_TOP.get() }
}

#[inline(always)]
pub fn is_stack_exhausted() -> bool {
    arch::stack_pointer() < limit()
}

/// Runs `action` with room for script code even if the stack has overflowed. `None` if that room is used up too.
pub fn with_reserve_stack<R>(action: impl FnOnce() -> R) -> Option<R> {
    let (previous, lowered) = (limit(), usual_limit(current_top()) - RESERVE);
    if previous == lowered && arch::stack_pointer() < lowered + RESERVE / 8 {
        return None;
    }
    set_limit(lowered);
    let result = action();
    set_limit(previous);
    Some(result)
}

/// Makes a context that calls `start`, with a null frame pointer to end the chain of frames.
///
/// # Safety
/// `top` must be the top of a stack that is not in use.
unsafe fn new_context(top: usize, start: extern "C" fn() -> !) -> usize {
    let mut words = [0; arch::CONTEXT_WORDS];
    words[arch::CONTEXT_RETURN] = start as usize;
    let context = top - size_of_val(&words);
    // SAFETY: the caller's promise.
    unsafe { (context as *mut [usize; arch::CONTEXT_WORDS]).write(words) };
    context
}

/// Runs `start` on a new stack until it calls `return_to_host`.
pub(super) fn run_on_main_stack(start: extern "C" fn() -> !) {
    let stack = Mapping::stack(STACK_SIZE);
    MAIN_TOP.set(stack.end);
    set_limit(usual_limit(stack.end));
    // SAFETY: the stack is new, and outlives its use.
    unsafe { arch::switch(HOST.as_ptr(), new_context(stack.end, start)) };
    [&HOST, &MAIN, &FIBER].into_iter().for_each(|context| context.set(0));
}

/// Returns only if no program is running.
pub(super) fn return_to_host() {
    if HOST.get() != 0 {
        // SAFETY: the host waits in `run_on_main_stack`.
        unsafe { arch::switch(&mut 0, HOST.get()) };
    }
}

/// Calls `action` below a frame that holds the preserved registers, where a scan of the stack finds them.
pub fn with_registers_on_stack(action: fn()) {
    unsafe extern "C" fn enter(_: u64, _: u64, _: u64, action: *const u64) -> u64 {
        // SAFETY: the argument is the function that is passed below.
        unsafe { (*action.cast::<fn()>())() };
        0
    }
    // SAFETY: `enter` takes these arguments, and throws nothing.
    unsafe { arch::braid_protected_call(0, 0, 0, std::ptr::from_ref(&action).cast(), enter) };
}

#[inline(never)]
pub(super) fn scan(tracer: &mut Tracer) {
    let (idle, idle_top) = if is_in_fiber() { (&MAIN, &MAIN_TOP) } else { (&FIBER, &FIBER_TOP) };
    for (start, end) in [(arch::stack_pointer(), current_top()), (idle.get(), idle_top.get())] {
        if start != 0 {
            tracer.count(end - start);
            // SAFETY: this is the part of a stack that is in use.
            unsafe { tracer.guess_all(start, end) };
        }
    }
}

/// In a fiber, the innermost frame of the main stack.
pub(super) fn outer_frame() -> Option<usize> {
    is_in_fiber().then(|| ENTERED_FROM.get())
}

/// The stack that fibers take turns on. All but `depth` and `leave` are for use on the main stack.
pub struct FiberStack;

impl FiberStack {
    /// The bytes of frames that the running fiber has.
    pub fn depth() -> usize {
        FIBER_TOP.get() - arch::stack_pointer()
    }

    /// Copies out the frames that are on the stack.
    pub fn save(frames: &mut Vec<u64>) {
        assert!(FIBER.get() != 0 && !is_in_fiber());
        // SAFETY: this is the part of the stack that is in use.
        frames.extend_from_slice(unsafe {
            std::slice::from_raw_parts(FIBER.get() as _, (FIBER_TOP.get() - FIBER.get()) / 8)
        });
    }

    /// # Safety
    /// `frames` must be what `save` gave, and the frames on the stack must be saved or finished.
    pub unsafe fn restore(frames: &[u64]) {
        FIBER.set(FIBER_TOP.get() - size_of_val(frames));
        // SAFETY: the frames go back to where they were.
        unsafe { (FIBER.get() as *mut u64).copy_from_nonoverlapping(frames.as_ptr(), frames.len()) };
    }

    /// # Safety
    /// The frames on the stack must be saved or finished.
    pub unsafe fn start(start: extern "C" fn() -> !) {
        FIBER_TOP.set(FIBER_MEMORY.with(|memory| memory.get_or_insert_with(|| Mapping::stack(STACK_SIZE)).end));
        // SAFETY: the caller's promise.
        FIBER.set(unsafe { new_context(FIBER_TOP.get(), start) });
    }

    /// Forgets the frames on the stack.
    pub fn vacate() {
        FIBER.set(0);
    }

    /// Continues the frames on the stack until they call `leave`.
    ///
    /// # Safety
    /// The stack must hold frames that can continue.
    #[inline(never)]
    pub unsafe fn enter() {
        let main_limit = limit();
        set_limit(usual_limit(FIBER_TOP.get()));
        ENTERED_FROM.set(arch::frame_pointer());
        // SAFETY: the caller's promise.
        unsafe { arch::switch(MAIN.as_ptr(), FIBER.get()) };
        MAIN.set(0);
        set_limit(main_limit);
    }

    pub fn leave() {
        assert!(is_in_fiber());
        // SAFETY: the main stack waits in `enter`.
        unsafe { arch::switch(FIBER.as_ptr(), MAIN.get()) };
    }
}
