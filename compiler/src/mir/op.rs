//! What an instruction does.

use cranelift_entity::entity_impl;

use super::ClassRange;
use crate::hir::{ClassId, Comparison, FunctionId, GlobalId, Kinds, MemberRef, NativeId, Operator, Primitive};

/// An assignable variable, before `ssa::construct` turns it into values.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(u32);
entity_impl!(Local, "local");

/// The operands of each are given in brackets. One that states no result gives null.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    /// An operator, and the function for the operands that it is not built in for.
    Operate(Operator, Option<FunctionId>),
    Primitive(Primitive),
    Native(NativeId),

    /// `(closure, this, parameters...)`, with one operand for each parameter.
    Call(FunctionId),
    /// `(callee, this, arguments...)`
    CallValue(Passing),
    /// `(receiver, arguments...)`
    Invoke(Lookup, Passing),
    /// `(receiver)`
    GetMember(Lookup),
    /// `(receiver, value)`
    SetMember(Lookup),

    /// `(captures...)`
    NewClosure(FunctionId),
    /// `(closure)`, of that function.
    Capture(FunctionId, u32),
    /// `(value)`
    NewCell,
    /// `(cell)`
    GetCell,
    /// `(cell, value)`
    SetCell,
    GetGlobal(GlobalId),
    /// `(value)`
    SetGlobal(GlobalId),
    GetLocal(Local),
    /// `(value)`
    SetLocal(Local),

    /// `(value)` gives what the generator is resumed with.
    Yield,
    /// `(generator)` marks it as done.
    FinishGenerator,
    /// The value that was thrown, at the start of a handler.
    Caught,

    /// `(value)`: whether it is an instance of a class in the range.
    IsClass(ClassRange),
    /// `(value)`: whether it is a closure of the function.
    IsFunction(FunctionId),
    /// `(value)` or `(value, other)` gives the value under a new name, of which the fact is known. These pi nodes are
    /// how a sparse analysis learns from branches (Bodik et al., "ABCD", 2000).
    Refine(Fact),
    /// `(list or tuple)` gives it under a new name, through which it has the length and the address of items that it
    /// has now. Only the last pass makes these.
    Contents,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Passing {
    Each,
    /// The one argument is a list or tuple of the arguments.
    Spread,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Lookup {
    pub member: MemberRef,
    /// Tests before the instruction have dealt with every slot, accessor and method that the compiler can resolve.
    pub residual: bool,
}

/// What a branch has found out. The bool says whether the test held.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Fact {
    Kind(Kinds),
    Instance(ClassId, bool),
    Class(ClassRange, bool),
    Function(FunctionId, bool),
    /// Of the value and the other operand, where both are integers.
    Order(Comparison, bool),
}

impl From<Primitive> for Op {
    fn from(primitive: Primitive) -> Op {
        Op::Primitive(primitive)
    }
}

impl From<NativeId> for Op {
    fn from(native: NativeId) -> Op {
        Op::Native(native)
    }
}

impl From<Comparison> for Op {
    fn from(comparison: Comparison) -> Op {
        Op::Operate(Operator::Compare(comparison), None)
    }
}

impl Op {
    /// Whether it gives its first operand, and only says something about its type.
    pub fn is_annotation(self) -> bool {
        matches!(
            self,
            Op::Refine(_) | Op::Primitive(Primitive::Assume(_) | Primitive::AssumeInstance(..) | Primitive::Rarely)
        )
    }

    pub fn may_throw(self) -> bool {
        use crate::hir::Arithmetic::*;
        match self {
            Op::Operate(Operator::Compare(_) | Operator::Truth, None) => false,
            Op::Operate(Operator::Arithmetic(And | Or | Xor | Complement | Negate), None) => false,
            Op::Operate(..) | Op::Native(_) | Op::Call(_) | Op::CallValue(_) => true,
            Op::Invoke(..) | Op::GetMember(_) | Op::SetMember(_) => true,
            Op::Primitive(primitive) => matches!(primitive, Primitive::Push | Primitive::Resume),
            _ => false,
        }
    }

    /// Whether its result depends only on its operands, and a second run with them does nothing new.
    pub fn is_repeatable(self) -> bool {
        use Primitive::*;
        match self {
            Op::Operate(operator, None) => !matches!(operator, Operator::GetIndex | Operator::SetIndex),
            Op::Primitive(IsKind(_) | IsInstance(_) | Assume(_) | AssumeInstance(..) | Rarely | Same | Not) => true,
            Op::Primitive(ToFloat | ToInt | ToLong | Math(_)) => true,
            Op::Primitive(StringLength | StringUnit | UnitString | StringEquals) => true,
            Op::Capture(..) | Op::IsClass(_) | Op::IsFunction(_) | Op::Refine(_) => true,
            _ => false,
        }
    }

    /// Whether it can be left out when its result is not used.
    pub fn is_removable(self) -> bool {
        use crate::hir::Arithmetic::*;
        use Primitive::*;
        match self {
            Op::Operate(Operator::Arithmetic(Add | Subtract | Multiply | ShiftRight), None) => true,
            Op::Primitive(NewList | NewTuple | NewMap | New(_) | Length | Item | Slot(..) | Tag | GeneratorState) => {
                true
            }
            Op::NewClosure(_) | Op::NewCell | Op::GetCell | Op::GetGlobal(_) | Op::GetLocal(_) | Op::Caught => true,
            _ => self.is_repeatable() && !self.may_throw(),
        }
    }

    /// Whether script code can run while it does, other than to make an error.
    pub fn may_run_script(self) -> bool {
        match self {
            Op::Operate(_, other) => other.is_some(),
            Op::Native(native) => native.get().effect != crate::hir::native::Effect::Plain,
            Op::Call(_) | Op::CallValue(_) | Op::Invoke(..) | Op::GetMember(_) | Op::SetMember(_) => true,
            Op::Primitive(Primitive::Resume) | Op::Yield => true,
            _ => false,
        }
    }

    /// The function that it calls directly, or may.
    pub fn callee(self) -> Option<FunctionId> {
        match self {
            Op::Call(function) | Op::Operate(_, Some(function)) => Some(function),
            _ => None,
        }
    }
}
