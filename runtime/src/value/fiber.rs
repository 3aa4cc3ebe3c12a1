//! Fibers: calls that can be suspended from any depth.
//!
//! All fibers run on one large stack. When another needs it, the frames of the fiber that was there are copied aside,
//! and they are copied back to the same addresses before it continues. So a suspended fiber costs only the bytes that
//! it uses, any fiber may recurse deeply, and a loop over a single fiber copies nothing. The copying is done from the
//! main stack, by the outermost `resume`, through which every switch between fibers passes.

use std::cell::{Cell, RefCell};

use braid_abi::layout::generator_state;
use braid_abi::program::ErrorKind;
use braid_abi::{Kind, Kinds};

use super::foreign::ForeignObject;
use super::{Closure, Foreign, Handle, Value};
use crate::boundary::{FiberStack, PerRun};
use crate::error::{Result, raise, stack_overflow};
use crate::heap::{Root, Tracer};

handle! {
    Fiber(ForeignObject), Kinds::FIBER, "a fiber"
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(i32)]
pub enum FiberStatus {
    Done = generator_state::DONE,
    /// Running, or waiting for a fiber that it resumed.
    Running = generator_state::RUNNING,
    Fresh = generator_state::FRESH,
    Suspended,
}

/// The most bytes of frames that fibers waiting for one another may hold; more is a stack overflow.
const WAITING_LIMIT: usize = 64 << 20;

struct FiberData {
    body: Closure,
    status: Cell<FiberStatus>,
    /// The fiber that waits for this one.
    resumer: Cell<Option<Fiber>>,
    /// The bytes of frames in all the fibers that wait for this one.
    waiting: Cell<usize>,
    /// Its frames, while another fiber has the stack.
    frames: RefCell<Vec<u64>>,
}

impl Foreign for FiberData {
    const KIND: Kind = Kind::FIBER;

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.body);
        tracer.visit(self.resumer.get());
        let frames = self.frames.borrow().as_ptr_range();
        // SAFETY: the range is a vector's.
        unsafe { tracer.guess_all(frames.start as usize, frames.end as usize) };
    }

    fn extra_size(&self) -> usize {
        self.frames.borrow().capacity() * 8
    }
}

/// The fiber that runs now, or should next. It is undefined on the main stack.
static CURRENT: Root = Root::new();
/// The fiber whose frames are on the stack.
static RESIDENT: Root = Root::new();
/// The value that a switch passes on. It is undefined if the fiber threw.
static PASSED: Root = Root::new();
/// Keeps the error of a fiber that threw until its resumer runs.
static FAILURE: PerRun<Option<crate::error::Thrown>> = PerRun::new();

impl Fiber {
    /// A fiber that will call `body` without arguments.
    pub fn new(body: Closure) -> Fiber {
        let (status, resumer, waiting) = (FiberStatus::Fresh.into(), None.into(), 0.into());
        let data = Handle::new(FiberData { body, status, resumer, waiting, frames: RefCell::default() });
        // SAFETY: the object has the kind.
        unsafe { Fiber::at_address(Value::from(data).bits() as usize) }
    }

    #[inline(always)]
    fn data(self) -> Handle<FiberData> {
        // SAFETY: only `Fiber::new` makes an object of this kind.
        unsafe { Handle::of(self.0) }
    }

    pub fn current() -> Option<Fiber> {
        CURRENT.get().cast()
    }

    pub fn status(self) -> FiberStatus {
        self.data().status.get()
    }

    /// Runs the fiber until it yields or returns, and gives that value. An error that ends it comes out here.
    pub fn resume(self, value: Value) -> Result<Value> {
        let (data, resumer) = (self.data(), Fiber::current());
        match data.status.get() {
            FiberStatus::Done => return Err(raise(ErrorKind::State, "the fiber has finished")),
            FiberStatus::Running => return Err(raise(ErrorKind::State, "the fiber is running already")),
            FiberStatus::Fresh | FiberStatus::Suspended => {}
        }
        data.waiting.set(resumer.map_or(0, |resumer| resumer.data().waiting.get() + FiberStack::depth()));
        if data.waiting.get() > WAITING_LIMIT {
            return Err(stack_overflow());
        }
        data.resumer.set(resumer);
        PASSED.set(value);
        CURRENT.set(self.into());
        if resumer.is_some() {
            FiberStack::leave();
        } else {
            while let Some(fiber) = Fiber::current() {
                fiber.enter();
            }
        }
        PASSED.get().defined().ok_or_else(|| FAILURE.with(Option::take).expect("a fiber that passes nothing threw"))
    }

    /// Suspends the current fiber, and gives the value that it is resumed with.
    pub fn suspend(value: Value) -> Result<Value> {
        let fiber = Fiber::current().ok_or_else(|| raise(ErrorKind::State, "there is no fiber to yield from"))?;
        fiber.return_to_resumer(FiberStatus::Suspended, value.defined().unwrap_or(Value::NULL));
        Ok(PASSED.get())
    }

    /// Ends a fiber that is not running, without running any more of it.
    pub fn cancel(self) -> Result<()> {
        if self.status() == FiberStatus::Running {
            return Err(raise(ErrorKind::State, "a running fiber cannot be cancelled"));
        }
        self.data().status.set(FiberStatus::Done);
        self.data().frames.take();
        Ok(())
    }

    fn return_to_resumer(self, status: FiberStatus, value: Value) {
        let data = self.data();
        data.status.set(status);
        PASSED.set(value);
        CURRENT.set(data.resumer.take().map_or(Value::UNDEFINED, Value::from));
        FiberStack::leave();
    }

    /// From the main stack, runs the fiber until it next leaves its own.
    fn enter(self) {
        let data = self.data();
        if RESIDENT.get() != self.into() {
            if let Some(evicted) = RESIDENT.get().cast::<Fiber>().filter(|fiber| fiber.status() != FiberStatus::Done) {
                let (evicted, held) = (evicted.data(), evicted.data().extra_size());
                FiberStack::save(&mut evicted.frames.borrow_mut());
                evicted.grew_by(evicted.extra_size() - held);
            }
            RESIDENT.set(self.into());
            let mut frames = data.frames.borrow_mut();
            // SAFETY: the frames are what `save` left, and whatever was on the stack is saved or finished.
            unsafe { if frames.is_empty() { FiberStack::start(run_body) } else { FiberStack::restore(&frames) } };
            frames.clear();
        }
        data.status.set(FiberStatus::Running);
        // SAFETY: this is the main stack, and the resident fiber has not finished.
        unsafe { FiberStack::enter() };
        if data.status.get() == FiberStatus::Done {
            data.frames.take();
            RESIDENT.set(Value::UNDEFINED);
            FiberStack::vacate();
        }
    }
}

extern "C" fn run_body() -> ! {
    let fiber = Fiber::current().expect("a fiber is entered as the current one");
    let body = fiber.data().body;
    let result = match body.call(&[]) {
        Ok(result) => result.defined().unwrap_or(Value::NULL),
        Err(thrown) => {
            FAILURE.with(|failure| *failure = Some(thrown));
            Value::UNDEFINED
        }
    };
    fiber.return_to_resumer(FiberStatus::Done, result);
    unreachable!("a finished fiber is never entered")
}
