//! The high-level IR: the one structured language that every front end produces.
//!
//! It is a small dynamically typed expression language. Names are resolved, and everything that differs between
//! languages is spelt out: a front end picks an operator and the function that handles its unusual operands, a
//! primitive, or a native. Closure capture, `finally` crossed by jumps, and pattern compilation are left to the MIR
//! builder, which does them once for all.
//!
//! A language's library is mostly written in the language itself and lowered along with the script. The optimiser
//! specialises its functions for each use and drops the rest, so a chain of kind tests costs nothing where the types
//! are known. `Intrinsic` is how that source reaches primitives and natives.

mod class;
mod expr;
mod intrinsic;
mod lint;
mod make;
pub mod native;
mod primitive;
mod print;
mod program;

pub use braid_abi::number::{Arithmetic, Comparison, NumberModel};
pub use braid_abi::program::{Access, Encoding, ErrorKind, Hook, KeyRules};
pub use braid_abi::{Kind, Kinds};
pub use class::{Class, Member};
pub use expr::{Arguments, Arm, Constant, Expr, ExprKind, MemberRef, Pattern, Text};
pub use intrinsic::Intrinsic;
pub use lint::lint;
pub use make::At;
pub use native::NativeId;
pub use primitive::{MathFunction, Operator, Primitive};
pub use print::print;
pub use program::{ClassId, Function, FunctionId, GlobalId, Label, Program, Rest, Symbol, Variable};
