//! Out-of-line code that all functions share: the complete form of each operator, and wrappers around natives.

use std::mem::offset_of;

use braid_abi::layout::ClosureObject;
use braid_abi::program::FunctionInfo;
use cranelift_codegen::ir::{self, InstBuilder};

use super::arithmetic::{Formula, Term};
use super::emitter::Emitter;
use super::memory::Area;
use super::operand::Operand;
use super::paths::Paths;
use super::unit::Target;
use crate::hir::native::shared;
use crate::hir::{Constant, FunctionId, Kinds, NativeId, Operator};
use crate::mir::Type;

/// The size of `Target::Exchange`: no stub has more than four parameters.
pub const EXCHANGE_SIZE: usize = 32;

/// Each takes and gives boxed values.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Stub {
    /// Has inline paths for all numbers that fit in a register, and leaves the rest to `Complete`.
    Arithmetic(Operator, Option<FunctionId>),
    Complete(Operator, Option<FunctionId>),
    Native(NativeId),
    /// `(closure, this, count, arguments)` calls the closure's entry.
    Enter,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Convention {
    Plain,
    /// Saves every register, and passes its arguments and result in `Target::Exchange`. It is slower to call, but the
    /// register allocator can ignore the call, which keeps the fast paths around it free of spills and moves.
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
            Stub::Arithmetic(operator, _) | Stub::Complete(operator, _) => operator.operand_count(),
            Stub::Native(native) => native.get().parameter_count,
            Stub::Enter => 4,
        }
    }

    pub fn name(self) -> String {
        match self {
            Stub::Arithmetic(operator, _) | Stub::Complete(operator, _) => match operator {
                Operator::Arithmetic(operation) => format!("{operation:?}"),
                Operator::Compare(comparison) => format!("{comparison:?}"),
                _ => format!("{operator:?}"),
            },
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
            (_, Convention::Preserving, _) => {
                let exchange = self.address(Target::Exchange);
                arguments
                    .iter()
                    .enumerate()
                    .for_each(|(index, &argument)| self.store(Area::Other, exchange, index * 8, argument));
                self.call(Target::Stub(stub, convention), &[]);
                Some(self.load(Area::Other, exchange, 0))
            }
            (Stub::Native(native), _, None) => self.call_unguarded(Target::Native(native), arguments),
            (Stub::Enter, _, None) => Some(self.enter(arguments)),
            _ => self.call(Target::Stub(stub, convention), arguments),
        };
        Operand::boxed(result.expect("natives and plain stubs give a value"))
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
        let is_numeric = matches!(operator, Operator::Arithmetic(_) | Operator::Compare(_));
        let stub = if is_numeric && !self.is_stub && !self.compact { Stub::Arithmetic } else { Stub::Complete };
        self.call_stub_by(stub(operator, other), Convention::after(paths), &arguments)
    }

    fn enter(&mut self, arguments: &[ir::Value]) -> ir::Value {
        let description = self.load(Area::Other, arguments[0], offset_of!(ClosureObject, function));
        let entry = self.load(Area::Other, description, offset_of!(FunctionInfo, entry));
        self.call_indirect(Target::Entry(self.unit.program.main), entry, arguments)
    }

    pub fn define_stub(&mut self, stub: Stub, convention: Convention, parameters: &[ir::Value]) {
        self.is_stub = true;
        let exchange = (convention == Convention::Preserving).then(|| self.address(Target::Exchange));
        let parameter = |index: usize| {
            exchange.map_or_else(|| parameters[index], |exchange| self.load(Area::Other, exchange, index * 8))
        };
        let arguments: Vec<_> = (0..stub.parameter_count()).map(parameter).collect();
        let operands: Vec<_> = arguments.iter().map(|&value| Operand::boxed(value)).collect();
        let result = match stub {
            Stub::Arithmetic(operator, other) => {
                let kinds =
                    if other.is_some() { Kinds::ALL } else { self.unit.program.number_model.kinds() | Kinds::INT };
                let terms = operands.iter().map(|operand| Term::Operand(operand.known(kinds))).collect();
                self.formula(&Formula { operator, other, terms }, self.paths(Type::default()))
            }
            Stub::Complete(operator, other) => self.operate_completely(operator, other, &operands),
            Stub::Native(_) | Stub::Enter => self.call_stub_by(stub, Convention::Plain, &arguments),
        };
        let result = self.boxed(result);
        exchange.into_iter().for_each(|exchange| self.store(Area::Other, exchange, 0, result));
        self.ins().return_(&[result][..usize::from(exchange.is_none())]);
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
                    self.require_a_float(&mut paths, &[first, last]);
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
