//! Operators and truth. A test stays a bool while it is used as a condition, and becomes 1 or 0 only as a value.

use super::Lowering;
use crate::front::expr::ast::{self, Binary, ExprKind, Unary};
use crate::hir::{Arithmetic, At, Comparison, Expr, Operator};

pub enum Outcome {
    Value(Expr),
    /// A bool, which scripts cannot hold.
    Test(Expr),
}

impl Lowering<'_> {
    pub fn to_value(&self, outcome: Outcome) -> Expr {
        match outcome {
            Outcome::Test(test) if !self.in_library => {
                let at = At(test.span);
                at.if_else(test, at.int(1), at.int(0))
            }
            Outcome::Value(value) | Outcome::Test(value) => value,
        }
    }

    /// Lowers `expr` to the bool that says whether it is true.
    pub fn condition(&mut self, expr: &ast::Expr) -> Expr {
        let at = At(expr.span);
        let outcome = match &expr.kind {
            ExprKind::Number(number) => Outcome::Test(at.bool(*number != 0.0)),
            ExprKind::Unary(operator, operand) => self.unary(at, *operator, operand),
            ExprKind::Binary { operator, operator_span, left, right } => {
                self.binary(At(*operator_span), *operator, left, right)
            }
            _ => Outcome::Value(self.value(expr)),
        };
        match outcome {
            Outcome::Value(value) if !self.in_library => self.call_helper(at, "truth", [value]),
            Outcome::Value(test) | Outcome::Test(test) => test,
        }
    }

    pub fn unary(&mut self, at: At, operator: Unary, operand: &ast::Expr) -> Outcome {
        if operator == Unary::Not {
            return Outcome::Test(at.not(self.condition(operand)));
        }
        let operands = [self.value(operand)];
        Outcome::Value(match operator {
            Unary::Arithmetic(operation) => self.arithmetic(at, operation, operands),
            _ => self.call_helper(at, "plus", operands),
        })
    }

    pub fn binary(&mut self, at: At, operator: Binary, left: &ast::Expr, right: &ast::Expr) -> Outcome {
        let operands = match operator {
            // The right side may be skipped, so a `set` in it is not visible afterwards.
            Binary::And | Binary::Or => [self.condition(left), self.scoped(|this| this.condition(right))],
            _ => [self.value(left), self.value(right)],
        };
        match (operator, operands) {
            (Binary::And, [left, right]) => Outcome::Test(at.and(left, right)),
            (Binary::Or, [left, right]) => Outcome::Test(at.or(left, right)),
            (Binary::Compare(comparison), operands) => Outcome::Test(self.compare(at, comparison, operands)),
            (Binary::NotEqual, operands) => Outcome::Test(at.not(self.compare(at, Comparison::Equal, operands))),
            (Binary::Arithmetic(operation), operands) => Outcome::Value(self.arithmetic(at, operation, operands)),
            (Binary::Power, operands) => Outcome::Value(self.call_helper(at, "power", operands)),
        }
    }

    pub fn arithmetic(&self, at: At, operation: Arithmetic, operands: impl Into<Vec<Expr>>) -> Expr {
        let other = match operation {
            Arithmetic::Add => "add",
            Arithmetic::Subtract => "subtract",
            Arithmetic::Multiply => "multiply",
            Arithmetic::Divide | Arithmetic::Quotient => "divide",
            Arithmetic::Remainder | Arithmetic::Modulo => "remainder",
            Arithmetic::And => "and",
            Arithmetic::Or | Arithmetic::Xor => "or",
            Arithmetic::ShiftLeft => "shift_left",
            Arithmetic::ShiftRight => "shift_right",
            Arithmetic::Negate => "negate",
            Arithmetic::Complement => "complement",
        };
        self.operate(at, Operator::Arithmetic(operation), other, operands.into())
    }

    fn compare(&self, at: At, comparison: Comparison, operands: [Expr; 2]) -> Expr {
        let other = match comparison {
            Comparison::Less => "less",
            Comparison::LessOrEqual => "less_or_equal",
            Comparison::Greater => "greater",
            Comparison::GreaterOrEqual => "greater_or_equal",
            Comparison::Equal | Comparison::EqualOrBothNan => "equal",
        };
        self.operate(at, Operator::Compare(comparison), other, operands.into())
    }

    /// The library applies operators only to numbers.
    fn operate(&self, at: At, operator: Operator, other: &str, operands: Vec<Expr>) -> Expr {
        at.operate(operator, (!self.in_library).then(|| self.helpers[other]), operands)
    }
}
