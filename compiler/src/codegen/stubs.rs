//! Out-of-line code that all functions share: the complete form of each operator, and wrappers around natives.

use std::mem::offset_of;

use braid_abi::layout::{ClosureObject, State};
use braid_abi::program::FunctionInfo;
use cranelift_codegen::ir::{self, InstBuilder};

use super::emitter::Emitter;
use super::memory::Area;
use super::operand::Operand;
use super::paths::Paths;
use super::unit::Target;
use crate::hir::native::shared;
use crate::hir::{Constant, FunctionId, Kinds, NativeId, Operator};
use crate::mir::Type;

/// Each takes and gives boxed values.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Stub {
    Operate(Operator, Option<FunctionId>),
    Native(NativeId),
    /// `(closure, this, count, arguments)` calls the closure's entry.
    Enter,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Convention {
    Plain,
    /// Saves every register, and leaves its result in `State::result`. It is slower to call, but the register
    /// allocator can ignore the call, which keeps the fast paths around it free of spills.
    Preserving,
}

impl Convention {
    /// The convention for the last of `paths`.
    pub fn after(paths: &Paths) -> Convention {
        if paths.is_first() { Convention::Plain } else { Convention::Preserving }
    }
}

impl Stub {
    pub fn parameter_count(self) -> usize {
        match self {
            Stub::Operate(operator, _) => operator.operand_count(),
            Stub::Native(native) => native.get().parameter_count,
            Stub::Enter => 4,
        }
    }

    pub fn name(self) -> String {
        match self {
            Stub::Operate(Operator::Arithmetic(operation), _) => format!("{operation:?}"),
            Stub::Operate(Operator::Compare(comparison), _) => format!("{comparison:?}"),
            Stub::Operate(operator, _) => format!("{operator:?}"),
            Stub::Native(native) => native.get().name.into(),
            Stub::Enter => "enter".into(),
        }
    }
}

impl Emitter<'_> {
    /// Calls a stub from a slow path.
    pub fn call_stub(&mut self, stub: Stub, arguments: &[ir::Value]) -> Operand {
        self.call_stub_by(stub, Convention::Preserving, arguments)
    }

    pub fn call_stub_by(&mut self, stub: Stub, convention: Convention, arguments: &[ir::Value]) -> Operand {
        // No register survives a call with a handler, whatever the convention.
        let convention = if self.landing.is_some() { Convention::Plain } else { convention };
        let result = match (stub, convention, self.landing) {
            (Stub::Native(native), Convention::Plain, None) => self.call_unguarded(Target::Native(native), arguments),
            (Stub::Enter, Convention::Plain, None) => Some(self.enter(arguments)),
            _ => self.call(Target::Stub(stub, convention), arguments),
        };
        Operand::boxed(result.unwrap_or_else(|| self.load_state(offset_of!(State, result))))
    }

    pub fn call_native(&mut self, native: NativeId, arguments: &[ir::Value]) -> Operand {
        self.call_stub_by(Stub::Native(native), Convention::Plain, arguments)
    }

    /// The last of `paths`: the operator's complete form.
    pub fn operate_slowly(
        &mut self,
        paths: &Paths,
        operator: Operator,
        other: Option<FunctionId>,
        operands: &[Operand],
    ) -> Operand {
        let arguments: Vec<_> = operands.iter().map(|&operand| self.boxed(operand)).collect();
        self.call_stub_by(Stub::Operate(operator, other), Convention::after(paths), &arguments)
    }

    fn enter(&mut self, arguments: &[ir::Value]) -> ir::Value {
        let description = self.load(Area::Other, arguments[0], offset_of!(ClosureObject, function));
        let entry = self.load(Area::Other, description, offset_of!(FunctionInfo, entry));
        self.call_indirect(Target::Entry(self.unit.program.main), entry, arguments)
    }

    pub fn define_stub(&mut self, stub: Stub, convention: Convention, parameters: &[ir::Value]) {
        let result = match stub {
            Stub::Operate(operator, other) => {
                let operands: Vec<_> = parameters.iter().map(|&value| Operand::boxed(value)).collect();
                self.operate_completely(operator, other, &operands)
            }
            Stub::Native(_) | Stub::Enter => self.call_stub_by(stub, Convention::Plain, parameters),
        };
        let result = self.boxed(result);
        if convention == Convention::Preserving {
            let state = self.address(Target::State);
            self.store(Area::Other, state, offset_of!(State, result), result);
        }
        self.ins().return_(&[result][..usize::from(convention == Convention::Plain)]);
    }

    fn operate_completely(&mut self, operator: Operator, other: Option<FunctionId>, operands: &[Operand]) -> Operand {
        let mut paths = self.paths(Type::default());
        let domains = crate::mir::types::built_in_kinds(self.unit.program.number_model, operator);
        let narrow = |emitter: &mut Self, paths: &mut Paths, operand: Operand, kinds: Kinds| match other {
            Some(_) => emitter.require_kind(paths, operand, kinds),
            None => operand.known(kinds),
        };
        let known: Vec<_> =
            operands.iter().zip(domains).map(|(&operand, kinds)| narrow(self, &mut paths, operand, kinds)).collect();
        let (first, last) = (known[0], known[known.len() - 1]);
        let by_runtime = |emitter: &mut Self, native, operation: i32| {
            let operation = emitter.int_word(operation);
            emitter.call_native(native, &[operation, first.value, last.value])
        };
        let result = match operator {
            Operator::Arithmetic(operation) => {
                if other.is_some() && self.unit.program.number_model.leaves_integer_division(operation) {
                    self.require_a_float(&mut paths, first, last);
                }
                by_runtime(self, shared::ARITHMETIC, operation as i32)
            }
            Operator::Compare(comparison) => by_runtime(self, shared::COMPARE, comparison as i32),
            Operator::GetIndex | Operator::SetIndex => self.index_completely(&known),
            Operator::Truth => first,
        };
        self.conclude(&mut paths, result, false);
        self.finish(paths, |emitter, _| {
            let hidden = [emitter.constant(&Constant::Undefined), emitter.null()];
            let other = other.expect("only a function for other operands makes the first path fail");
            emitter.call_function(other, &[&hidden, operands].concat())
        })
    }
}
