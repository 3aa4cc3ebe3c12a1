//! Operators. Their operands' types are checked first, so none needs a function for unusual operands.

use super::{Lowering, Typed, concatenate, fail};
use crate::front::tutara::ast::{self, Binary, Unary};
use crate::front::tutara::types::Type;
use crate::hir::native::tutara::EQUALS;
use crate::hir::{Arithmetic, At, Comparison, Constant, Expr, ExprKind, Kinds, MathFunction, Operator, Primitive};
use crate::source::Diagnostic;

impl Lowering<'_> {
    pub fn unary(&mut self, at: At, operator: Unary, operand: &ast::Expr) -> Typed {
        let of = if operator == Unary::Not { Type::BOOL } else { Type::INT };
        let operand = self.expr_of(operand, of);
        let result = match (operator, &operand.kind) {
            (Unary::Not, _) => at.not(operand),
            (Unary::Plus, _) => operand,
            // As a constant, a negative number can be a case of a jump table.
            (Unary::Minus, &ExprKind::Constant(Constant::Int(int))) => at.constant(Constant::real(-f64::from(int))),
            (Unary::Minus, _) => at.operate(Operator::Arithmetic(Arithmetic::Negate), None, [operand]),
        };
        Typed::new(result, of)
    }

    pub fn binary(&mut self, at: At, operator: Binary, left: Typed, right: Typed) -> Typed {
        let (wanted, of) = match operator {
            Binary::Arithmetic(Arithmetic::Add) => return self.add(at, left, right),
            Binary::Equal => return Typed::new(self.equal(at, left, right), Type::BOOL),
            Binary::NotEqual => return Typed::new(at.not(self.equal(at, left, right)), Type::BOOL),
            Binary::And | Binary::Or => (Type::BOOL, Type::BOOL),
            Binary::Order(_) => (Type::INT, Type::BOOL),
            Binary::Arithmetic(_) | Binary::Power => (Type::INT, Type::INT),
        };
        let [left, right] = [left, right].map(|operand| self.require(operand, wanted).expr);
        let result = match operator {
            Binary::And => at.and(left, right),
            Binary::Or => at.or(left, right),
            Binary::Order(comparison) => at.compare(comparison, left, right),
            Binary::Arithmetic(operation @ (Arithmetic::Divide | Arithmetic::Remainder)) => {
                at.arithmetic(operation, left, self.divisor(at, right))
            }
            Binary::Arithmetic(operation) => at.arithmetic(operation, left, right),
            _ => {
                let floats = [left, right].map(|operand| at.primitive(Primitive::ToFloat, [operand]));
                at.primitive(Primitive::Math(MathFunction::Pow), floats)
            }
        };
        Typed::new(result, of)
    }

    /// The value that `+=` or one of its kin assigns. Unlike `&&` and `||`, `&=` and `|=` always run their right side.
    pub fn compound(&mut self, at: At, operator: Binary, current: Typed, value: Typed) -> Typed {
        if !matches!(operator, Binary::And | Binary::Or) {
            return self.binary(at, operator, current, value);
        }
        let [(first, current), (second, value)] = [current, value].map(|operand| self.hold(operand));
        let Typed { expr, of } = self.binary(at, operator, current, value);
        Typed::new(at.block([first, second, expr]), of)
    }

    fn divisor(&mut self, at: At, divisor: Expr) -> Expr {
        if matches!(divisor.kind, ExprKind::Constant(Constant::Int(int)) if int != 0) {
            return divisor;
        }
        let (declare, Typed { expr: divisor, .. }) = self.hold(Typed::new(divisor, Type::INT));
        let is_zero = at.compare(Comparison::Equal, divisor.clone(), at.int(0));
        at.block([declare, at.if_else(is_zero, fail(at, "division by zero"), divisor)])
    }

    /// Adds two numbers or joins two strings.
    fn add(&mut self, at: At, left: Typed, right: Typed) -> Typed {
        let left = self.require(left, Type::INT | Type::STRING);
        let right = self.require(right, if left.of == Type::NEVER { Type::ANY } else { left.of });
        let of = left.of & right.of;
        if of == Type::INT | Type::STRING {
            let [(first, left), (second, right)] = [left, right].map(|operand| self.hold(operand));
            let [joined, sum] = [Type::STRING, Type::INT]
                .map(|known| self.add(at, Typed::new(left.expr.clone(), known), right.clone()).expr);
            let result = at.if_else(at.is_kind(left.expr, Kinds::STRING), joined, sum);
            return Typed::new(at.block([first, second, result]), of);
        }
        let result = match of {
            Type::STRING => concatenate(at, self.require(left, of).expr, right.expr),
            Type::INT => at.arithmetic(Arithmetic::Add, self.require(left, of).expr, right.expr),
            _ => at.block([left.expr, right.expr]),
        };
        Typed::new(result, of)
    }

    pub fn equal(&mut self, at: At, left: Typed, right: Typed) -> Expr {
        if left.of != Type::NEVER && right.of != Type::NEVER && !left.of.overlaps(right.of) {
            self.diagnostics.report(Diagnostic::warning(at.0, format!("{} never equals {}", left.of, right.of)));
        }
        let either = left.of | right.of;
        let operands = [left.expr, right.expr];
        match either {
            Type::INT => at.operate(Operator::Compare(Comparison::Equal), None, operands),
            Type::STRING => at.primitive(Primitive::StringEquals, operands),
            Type::BOOL => at.primitive(Primitive::Same, operands),
            _ => at.native(EQUALS, operands),
        }
    }
}
