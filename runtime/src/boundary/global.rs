//! Static variables. They need no locks, because one thread at a time is inside the runtime.

use std::cell::{Cell, RefCell, UnsafeCell};

use braid_abi::layout::State;

/// A static that the runtime's core changes.
#[repr(transparent)]
pub struct Global<T>(UnsafeCell<T>);

// SAFETY: `run` holds a lock while the program runs, and the runtime starts no threads.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(value: T) -> Global<T> {
        Global(UnsafeCell::new(value))
    }

    #[inline(always)]
    pub const fn as_ptr(&self) -> *mut T {
        self.0.get()
    }
}

impl<T: Copy> Global<T> {
    #[inline(always)]
    pub fn get(&self) -> T {
        // SAFETY: no reference to a `Copy` global is kept.
        unsafe { *self.as_ptr() }
    }

    #[inline(always)]
    pub fn set(&self, value: T) {
        // SAFETY: as above.
        unsafe { *self.as_ptr() = value };
    }
}

#[unsafe(export_name = "braid_state")]
// SAFETY: the state is plain numbers.
static STATE: Global<State> = Global::new(unsafe { std::mem::zeroed() });

const _: () = assert!(matches!(braid_abi::layout::STATE_SYMBOL.as_bytes(), b"braid_state"));

#[inline(always)]
pub fn state() -> *mut State {
    STATE.as_ptr()
}

/// A static variable that starts as its default in each run of a program, and is dropped at the end of the run.
///
/// The collector does not look inside it: keep values in a `Root`.
pub struct PerRun<T> {
    value: UnsafeCell<Option<RefCell<T>>>,
    next: Cell<Option<&'static dyn Reset>>,
}

// SAFETY: as for `Global`.
unsafe impl<T> Sync for PerRun<T> {}

trait Reset {
    /// Gives the next variable in use.
    unsafe fn reset(&self) -> Option<&'static dyn Reset>;
}

/// The head of the chain of variables in use.
static IN_USE: Global<Option<&'static dyn Reset>> = Global::new(None);

impl<T: Default + 'static> PerRun<T> {
    #[expect(clippy::new_without_default, reason = "it is of use only as a static")]
    pub const fn new() -> PerRun<T> {
        PerRun { value: UnsafeCell::new(None), next: Cell::new(None) }
    }

    /// Panics if `action` comes back to the same variable, so it should not call script code.
    #[inline(always)]
    pub fn with<R>(&'static self, action: impl FnOnce(&mut T) -> R) -> R {
        action(&mut self.cell().borrow_mut())
    }

    /// As `with`, but does nothing unless the variable has been used and is not in use now.
    pub(crate) fn if_idle<R>(&'static self, action: impl FnOnce(&mut T) -> R) -> Option<R> {
        // SAFETY: as in `cell`.
        Some(action(&mut *unsafe { &*self.value.get() }.as_ref()?.try_borrow_mut().ok()?))
    }

    #[inline(always)]
    fn cell(&'static self) -> &'static RefCell<T> {
        // SAFETY: the option changes only while it is empty, and after the program has ended.
        unsafe { &*self.value.get() }.as_ref().unwrap_or_else(|| self.initialise())
    }

    #[cold]
    fn initialise(&'static self) -> &'static RefCell<T> {
        let value = RefCell::default();
        self.next.set(IN_USE.get());
        IN_USE.set(Some(self));
        // SAFETY: nothing refers to an empty option.
        unsafe { &mut *self.value.get() }.insert(value)
    }
}

impl<T> Reset for PerRun<T> {
    unsafe fn reset(&self) -> Option<&'static dyn Reset> {
        // SAFETY: the program has ended, so any borrow belongs to a frame that will never continue.
        let cell = unsafe { (*self.value.get()).take() };
        // The program ended in the middle of a change, so the value may not be fit to drop.
        if cell.as_ref().is_some_and(|cell| cell.try_borrow_mut().is_err()) {
            std::mem::forget(cell);
        }
        self.next.take()
    }
}

/// # Safety
/// The program must have ended.
pub(super) unsafe fn reset_all() {
    let mut next = IN_USE.get();
    IN_USE.set(None);
    while let Some(variable) = next {
        // SAFETY: the caller's promise.
        next = unsafe { variable.reset() };
    }
}
