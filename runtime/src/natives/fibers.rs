//! Fibers.

use crate::prelude::*;

#[native(shares)]
fn fiber_new(body: Closure) -> Fiber {
    Fiber::new(body)
}

/// Gives what the fiber yields or returns; its status tells which.
#[native(shares)]
fn fiber_resume(fiber: Fiber, value: Value) -> Result<Value> {
    fiber.resume(value)
}

/// Gives the value that the fiber is resumed with.
#[native(shares)]
fn fiber_yield(value: Value) -> Result<Value> {
    Fiber::suspend(value)
}

/// A `FiberStatus`.
#[native(plain)]
fn fiber_status(fiber: Fiber) -> i32 {
    fiber.status() as i32
}

#[native(plain)]
fn fiber_cancel(fiber: Fiber) -> Result<()> {
    fiber.cancel()
}
