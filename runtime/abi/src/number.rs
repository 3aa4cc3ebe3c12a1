//! The arithmetic that the compiler inlines and the runtime completes.

use crate::kind::{Kind, Kinds};

/// How a language's numbers map onto the kinds, and what overflow does.
#[repr(u32)]
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum NumberModel {
    /// Ints overflow into longs, which are unbounded (`LONG`, then `BIG`). A long operand makes the result a long, and
    /// a float operand a float. Int shifts wrap and take their count modulo 32; a negative long shift reverses.
    Promoting,
    /// Every integer is a `LONG` and wraps at 48 bits. Shift counts outside 0..48 shift everything out, and negative
    /// ones reverse. A float operand makes the result a float.
    Wrapping,
    /// Every number is a double. `INT` is only a faster form of some whole ones: no result may depend on the form, and
    /// negative zero is a `FLOAT`. Bit operations truncate to signed 64 bits, and take shift counts modulo 64.
    Real,
}

#[repr(u32)]
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// IEEE division. Under `Wrapping`, two longs divide as in `Quotient`.
    Divide,
    /// Division rounded towards zero. An integer zero divisor is an error, except under `Real`.
    Quotient,
    /// Has the sign of the dividend. An integer zero divisor is an error, except under `Real`.
    Remainder,
    /// Has the sign of the divisor; otherwise as `Remainder`.
    Modulo,
    And,
    Or,
    Xor,
    ShiftLeft,
    /// Keeps the sign.
    ShiftRight,
    /// Unary; the runtime ignores its second operand.
    Negate,
    /// Unary, as `Negate`.
    Complement,
}

/// Compares numbers by value. An integer meets a float as the nearest float.
#[repr(u32)]
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    /// As `Equal`, but a NaN equals a NaN.
    EqualOrBothNan,
}

impl Arithmetic {
    pub const fn is_unary(self) -> bool {
        matches!(self, Self::Negate | Self::Complement)
    }

    pub const fn is_bitwise(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor | Self::ShiftLeft | Self::ShiftRight | Self::Complement)
    }
}

impl NumberModel {
    /// The kinds that numbers have.
    pub const fn kinds(self) -> Kinds {
        match self {
            Self::Promoting => Kinds::NUMBER,
            Self::Wrapping => Kinds::LONG.union(Kinds::FLOAT),
            Self::Real => Kinds::INT.union(Kinds::FLOAT),
        }
    }

    /// The kinds of operand that `operation` can be built in for; `is_built_in` has the last word on a pair.
    pub const fn operands(self, operation: Arithmetic) -> Kinds {
        match (self, operation) {
            (Self::Real, _) => self.kinds(),
            (Self::Promoting, Arithmetic::Quotient) => Kinds::INTEGER,
            _ if operation.is_bitwise() => self.kinds().without(Kinds::FLOAT),
            _ => self.kinds(),
        }
    }

    /// Whether `Divide` of two integers is left to the language, which may make a fraction.
    pub const fn leaves_integer_division(self, operation: Arithmetic) -> bool {
        matches!((self, operation), (Self::Promoting, Arithmetic::Divide))
    }

    /// Whether the model defines `operation` on these kinds. For all others the language's own function is called.
    pub const fn is_built_in(self, operation: Arithmetic, left: Kind, right: Kind) -> bool {
        let both = left.set().union(right.set());
        both.is_within(self.operands(operation)) && (both.has(Kind::FLOAT) || !self.leaves_integer_division(operation))
    }
}
