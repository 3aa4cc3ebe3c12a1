//! The names by which a language's library, written in that language, reaches primitives and natives.
//!
//! In library source only, a front end takes a call of `__NAME` as the intrinsic `NAME`:
//!
//! | name | meaning |
//! | --- | --- |
//! | `is_K`, `is_K_or_L` | `IsKind`, for the names of `Kinds::named`: `is_string`, `is_int_or_long`, `is_foreign2` |
//! | `assume_K`, `assume_K_or_L` | `Assume` |
//! | `undefined`, `unreachable` | those expressions |
//! | `add`, `less`, `get_index`, ... | an `Operator` with no function for other operands |
//! | `length`, `item`, `push`, ... | a `Primitive` |
//! | `math_F` | the C library's `F` |
//! | any other | the native of that name |

use super::{Arithmetic, At, Comparison, Constant, Expr, ExprKind, Kinds, MathFunction, NativeId, Operator, Primitive};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug)]
pub enum Intrinsic {
    Undefined,
    Unreachable,
    Operator(Operator),
    Primitive(Primitive),
    Native(NativeId),
}

impl Intrinsic {
    pub fn find(language: &str, name: &str) -> Option<Intrinsic> {
        match name {
            "undefined" => Some(Intrinsic::Undefined),
            "unreachable" => Some(Intrinsic::Unreachable),
            _ => (operator(name).map(Intrinsic::Operator))
                .or_else(|| primitive(name).map(Intrinsic::Primitive))
                .or_else(|| NativeId::find(language, name).map(Intrinsic::Native)),
        }
    }

    /// Applies the intrinsic, or explains that the count of operands is wrong.
    pub fn apply(self, span: Span, operands: Vec<Expr>) -> Result<Expr, Diagnostic> {
        let wanted = match self {
            Intrinsic::Undefined | Intrinsic::Unreachable => Some(0),
            Intrinsic::Operator(operator) => Some(operator.operand_count()),
            Intrinsic::Primitive(primitive) => primitive.operand_count(),
            Intrinsic::Native(native) => Some(native.get().parameter_count),
        };
        if let Some(wanted) = wanted.filter(|&wanted| wanted != operands.len()) {
            return Err(Diagnostic::error(span, format!("this intrinsic takes {wanted} operands")));
        }
        let at = At(span);
        Ok(match self {
            Intrinsic::Undefined => at.constant(Constant::Undefined),
            Intrinsic::Unreachable => at.expr(ExprKind::Unreachable),
            Intrinsic::Operator(operator) => at.operate(operator, None, operands),
            Intrinsic::Primitive(primitive) => at.primitive(primitive, operands),
            Intrinsic::Native(native) => at.native(native, operands),
        })
    }
}

fn operator(name: &str) -> Option<Operator> {
    use Arithmetic::*;
    use Comparison::*;
    Some(match name {
        "add" => Operator::Arithmetic(Add),
        "subtract" => Operator::Arithmetic(Subtract),
        "multiply" => Operator::Arithmetic(Multiply),
        "divide" => Operator::Arithmetic(Divide),
        "quotient" => Operator::Arithmetic(Quotient),
        "remainder" => Operator::Arithmetic(Remainder),
        "modulo" => Operator::Arithmetic(Modulo),
        "and" => Operator::Arithmetic(And),
        "or" => Operator::Arithmetic(Or),
        "xor" => Operator::Arithmetic(Xor),
        "shift_left" => Operator::Arithmetic(ShiftLeft),
        "shift_right" => Operator::Arithmetic(ShiftRight),
        "negate" => Operator::Arithmetic(Negate),
        "complement" => Operator::Arithmetic(Complement),
        "less" => Operator::Compare(Less),
        "less_or_equal" => Operator::Compare(LessOrEqual),
        "greater" => Operator::Compare(Greater),
        "greater_or_equal" => Operator::Compare(GreaterOrEqual),
        "equal" => Operator::Compare(Equal),
        "equal_or_both_nan" => Operator::Compare(EqualOrBothNan),
        "get_index" => Operator::GetIndex,
        "set_index" => Operator::SetIndex,
        _ => return None,
    })
}

fn primitive(name: &str) -> Option<Primitive> {
    use Primitive::*;
    let kinds = |prefix: &str| {
        let mut names = name.strip_prefix(prefix)?.split("_or_");
        names.try_fold(Kinds::NONE, |kinds, name| Some(kinds | Kinds::named(name)?))
    };
    let math = || {
        let name = name.strip_prefix("math_")?;
        MathFunction::ALL.iter().copied().find(|function| function.name() == name)
    };
    Some(match name {
        "rarely" => Rarely,
        "same" => Same,
        "not" => Not,
        "to_float" => ToFloat,
        "to_int" => ToInt,
        "to_long" => ToLong,
        "new_list" => NewList,
        "new_tuple" => NewTuple,
        "new_map" => NewMap,
        "length" => Length,
        "item" => Item,
        "set_item" => SetItem,
        "push" => Push,
        "string_length" => StringLength,
        "string_unit" => StringUnit,
        "unit_string" => UnitString,
        "string_equals" => StringEquals,
        "tag" => Tag,
        "set_tag" => SetTag,
        "resume" => Resume,
        "generator_state" => GeneratorState,
        _ => return kinds("is_").map(IsKind).or_else(|| kinds("assume_").map(Assume)).or_else(|| math().map(Math)),
    })
}
