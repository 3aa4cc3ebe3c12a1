//! The operations that generated code does inline. The HIR and the MIR share them.

use super::{Arithmetic, ClassId, Comparison, Kinds};

/// An operation whose usual operands are handled inline, and whose others go to a function of the language.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operator {
    /// Built in where `NumberModel::is_built_in` says so.
    Arithmetic(Arithmetic),
    /// Built in for two numbers.
    Compare(Comparison),
    /// `(sequence, index)`: built in for a list or tuple and a number, with `Program::resolve_index`.
    GetIndex,
    /// `(list, index, value)`: built in for a list and a number, as `GetIndex`. Its own value is unspecified.
    SetIndex,
    /// `(value)`: built in for a bool, which it gives. The other function must give a bool.
    Truth,
}

/// An operation that checks nothing: operands of another kind than stated, or an index out of bounds, are undefined
/// behaviour. Those that state no result give null.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Primitive {
    /// `(value)`: whether it has one of the kinds. The optimiser learns from the branches on it.
    IsKind(Kinds),
    /// `(value)`: whether it is an instance of the class or of a descendant, or has a kind that one of them represents.
    IsInstance(ClassId),
    /// `(value)` gives the value, and promises that it has one of the kinds. This is how declared types are passed on.
    Assume(Kinds),
    /// `(value)`: as `Assume`, for an instance of the class or of a descendant, or else one of the kinds.
    AssumeInstance(ClassId, Kinds),
    /// `(value)` gives the value, and says that code seldom gets here: its kinds are not worth inline paths later on.
    Rarely,
    /// `(a, b)`: whether they are the same object, or the same null, bool, int or long. Not for floats and strings.
    Same,
    /// `(bool)`
    Not,

    /// `(int, long or float)` gives a float.
    ToFloat,
    /// `(int, long or float)` gives it, rounded towards zero, as an int; or undefined if it does not fit.
    ToInt,
    /// `(int, long or float)`: as `ToInt`, for a 48-bit long.
    ToLong,
    /// Takes floats and gives a float.
    Math(MathFunction),

    /// `(items...)`
    NewList,
    /// `(items...)`
    NewTuple,
    /// `()` gives an empty map, which keeps insertion order. The natives `map_*` do the rest.
    NewMap,
    /// `(list or tuple)` gives an int.
    Length,
    /// `(list or tuple, int)`
    Item,
    /// `(list, int, value)`
    SetItem,
    /// `(list, value)`
    Push,

    /// `(string)` gives an int.
    StringLength,
    /// `(string, int)` gives the code unit, an int.
    StringUnit,
    /// `(int)` gives the string of that one code unit, which must be below 65,536.
    UnitString,
    /// `(string, string)`
    StringEquals,

    /// `(slots...)` gives an instance. There is one operand for each slot; an unset one is undefined.
    New(ClassId),
    /// `(instance)`, of the class or of a descendant.
    Slot(ClassId, u32),
    /// `(instance, value)`
    SetSlot(ClassId, u32),
    /// `(list, tuple, map or instance)` gives the int that the language keeps in its header, at first 0.
    Tag,
    /// `(list, tuple, map or instance, int)`
    SetTag,

    /// `(generator, value)` runs a fresh or suspended generator, and gives what it yields or returns. The generator is
    /// done once it has returned or thrown.
    Resume,
    /// `(generator)` gives an int: a `braid_abi::layout::generator_state`, or above those if it is suspended.
    GeneratorState,
}

macro_rules! math_functions {
    ($($variant:ident = $name:literal / $arity:literal,)*) => {
        /// A function of the C library, with its meaning there.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum MathFunction {
            $($variant,)*
        }

        impl MathFunction {
            pub const ALL: &[MathFunction] = &[$(MathFunction::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(MathFunction::$variant => $name,)*
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(MathFunction::$variant => $arity,)*
                }
            }
        }
    };
}

math_functions! {
    Sqrt = "sqrt" / 1, Abs = "fabs" / 1, Floor = "floor" / 1, Ceil = "ceil" / 1, Trunc = "trunc" / 1,
    RoundToEven = "rint" / 1, RoundAway = "round" / 1, Pow = "pow" / 2, Exp = "exp" / 1, Log = "log" / 1,
    Log2 = "log2" / 1, Log10 = "log10" / 1, Sin = "sin" / 1, Cos = "cos" / 1, Tan = "tan" / 1, Asin = "asin" / 1,
    Acos = "acos" / 1, Atan = "atan" / 1, Atan2 = "atan2" / 2, Sinh = "sinh" / 1, Cosh = "cosh" / 1, Tanh = "tanh" / 1,
}

impl Operator {
    pub fn operand_count(self) -> usize {
        match self {
            Operator::Truth => 1,
            Operator::Arithmetic(operation) if operation.is_unary() => 1,
            Operator::Arithmetic(_) | Operator::Compare(_) | Operator::GetIndex => 2,
            Operator::SetIndex => 3,
        }
    }
}

impl Primitive {
    /// `None` where the count is not fixed.
    pub fn operand_count(self) -> Option<usize> {
        use Primitive::*;
        match self {
            NewList | NewTuple | New(_) => None,
            NewMap => Some(0),
            Math(function) => Some(function.arity()),
            Same | Item | Push | StringUnit | StringEquals | SetSlot(..) | SetTag | Resume => Some(2),
            SetItem => Some(3),
            IsKind(_) | IsInstance(_) | Assume(_) | AssumeInstance(..) | Rarely | Not | ToFloat | ToInt | ToLong
            | Length | StringLength | UnitString | Slot(..) | Tag | GeneratorState => Some(1),
        }
    }
}
