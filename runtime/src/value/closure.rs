//! Functions as values, bound methods, and calls of script code.

use braid_abi::layout::ClosureObject;
use braid_abi::program::{ErrorKind, FunctionInfo, Hook, NONE};
use braid_abi::{Kind, Kinds};

use super::{List, Str, Value};
use crate::boundary::{self, Global, hook};
use crate::class::{Class, Symbol};
use crate::error::{Result, Thrown, check_stack, raise};
use crate::heap;

handle! {
    /// The facts about a bound method are those of the function that it calls.
    Closure(ClosureObject), Kinds::CLOSURE, "a function"
}

#[repr(C)]
struct Bound {
    closure: ClosureObject,
    target: Closure,
    this: Value,
}

static BOUND: Global<FunctionInfo> = Global::new(FunctionInfo {
    entry: Some(enter_bound),
    name: NONE,
    capture_count: 2,
    parameter_count: 1,
    required_count: 0,
    has_rest: 1,
    tag: 0,
    parameter_names: std::ptr::null(),
});

unsafe extern "C" fn enter_bound(closure: u64, _this: u64, count: u64, items: *const u64) -> u64 {
    // SAFETY: only a `Bound` has this entry, and the caller passes `count` values.
    let (bound, arguments) = unsafe { (&*(closure as *const Bound), boundary::values(count, items)) };
    boundary::leave_raw(|| bound.target.call_with(bound.this, arguments).map(Value::bits))
}

impl Closure {
    /// The closure, never freed, of a function without captures; `None` if `function` is null.
    ///
    /// # Safety
    /// `function` must be null or outlive the program.
    pub(crate) unsafe fn constant(function: *const FunctionInfo) -> Option<Closure> {
        (!function.is_null()).then(|| {
            let object = heap::allocate_immortal::<ClosureObject>(Kind::CLOSURE.0.into(), size_of::<ClosureObject>());
            // SAFETY: the object is new.
            unsafe {
                (*object).function = function;
                Closure::at_address(object as usize)
            }
        })
    }

    /// A closure that calls this one with `this` as the receiver. One that is bound already stays as it is.
    pub fn bind(self, this: Value) -> Closure {
        if self.bound().is_some() {
            return self;
        }
        let object = heap::allocate::<Bound>(Kind::CLOSURE.0.into(), size_of::<Bound>());
        // SAFETY: the object is new.
        unsafe {
            ((*object).closure.function, (*object).target, (*object).this) = (BOUND.as_ptr(), self, this);
            Closure::at_address(object as usize)
        }
    }

    /// The function and receiver of a bound method.
    pub fn bound(self) -> Option<(Closure, Value)> {
        // SAFETY: only a `Bound` has that function.
        let bound =
            std::ptr::eq(self.function(), BOUND.as_ptr()).then(|| unsafe { self.0.cast::<Bound>().as_ref() })?;
        Some((bound.target, bound.this))
    }

    #[inline(always)]
    fn function<'a>(self) -> &'a FunctionInfo {
        // SAFETY: a closure's function outlives the program.
        unsafe { &*self.0.as_ref().function }
    }

    fn facts<'a>(self) -> &'a FunctionInfo {
        self.bound().map_or(self, |(target, _)| target).function()
    }

    pub fn name(self) -> Str {
        Symbol(self.facts().name).text()
    }

    /// The language's own number for the function.
    pub fn tag(self) -> u32 {
        self.facts().tag
    }

    /// Counts a rest parameter too.
    pub fn parameter_count(self) -> usize {
        self.facts().parameter_count as usize
    }

    pub fn required_count(self) -> usize {
        self.facts().required_count as usize
    }

    pub fn has_rest(self) -> bool {
        self.facts().has_rest != 0
    }

    pub fn parameter_names(self) -> Vec<Str> {
        let names = self.facts().parameter_names;
        let count = if names.is_null() { 0 } else { self.parameter_count() };
        // SAFETY: there is a symbol for each parameter.
        (0..count).map(|index| Symbol(unsafe { *names.add(index) }).text()).collect()
    }

    /// Runs script code, and so may collect.
    #[inline]
    pub fn call(self, arguments: &[Value]) -> Result<Value> {
        self.call_with(self.into(), arguments)
    }

    #[inline]
    pub fn call_with(self, this: Value, arguments: &[Value]) -> Result<Value> {
        check_stack()?;
        let entry = self.function().entry.ok_or_else(|| self.left_out())?;
        // SAFETY: the entry is this closure's own.
        unsafe { boundary::protected_call(entry, self.into(), this, arguments) }
    }

    #[cold]
    fn left_out(self) -> Thrown {
        raise(
            ErrorKind::Other,
            format_args!("the function '{}' was compiled without a way to call its value", self.name()),
        )
    }
}

impl Value {
    /// Calls a closure or a class, or else `Hook::CallOther`.
    pub fn call(self, arguments: &[Value]) -> Result<Value> {
        self.call_with(self, arguments)
    }

    #[inline]
    pub fn call_with(self, this: Value, arguments: &[Value]) -> Result<Value> {
        if let Some(closure) = self.cast::<Closure>() {
            closure.call_with(this, arguments)
        } else if let Some(constructor) = self.cast().and_then(Class::constructor) {
            constructor.call_with(self, arguments)
        } else if let Some(hook) = hook(Hook::CallOther) {
            hook.call(&[self, List::from_slice(arguments).into()])
        } else {
            Err(raise(ErrorKind::Type, format_args!("a value of type {} cannot be called", self.type_name())))
        }
    }
}
