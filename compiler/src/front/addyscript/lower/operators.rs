//! Operators, conditions and conversions.

use super::super::ast::{self, Binary, Unary};
use super::{Lowering, is_null};
use crate::hir::{Arithmetic, At, Comparison, Constant, Expr, ExprKind, Kinds, Operator, Primitive};

/// The operators that generated code applies to numbers without the library.
fn built_in(operator: Binary) -> Option<Operator> {
    Some(match operator {
        Binary::Add => Operator::Arithmetic(Arithmetic::Add),
        Binary::Subtract => Operator::Arithmetic(Arithmetic::Subtract),
        Binary::Multiply => Operator::Arithmetic(Arithmetic::Multiply),
        Binary::Divide => Operator::Arithmetic(Arithmetic::Divide),
        Binary::Remainder => Operator::Arithmetic(Arithmetic::Remainder),
        Binary::ShiftLeft => Operator::Arithmetic(Arithmetic::ShiftLeft),
        Binary::ShiftRight => Operator::Arithmetic(Arithmetic::ShiftRight),
        Binary::And => Operator::Arithmetic(Arithmetic::And),
        Binary::Or => Operator::Arithmetic(Arithmetic::Or),
        Binary::Xor => Operator::Arithmetic(Arithmetic::Xor),
        Binary::Equal => Operator::Compare(Comparison::EqualOrBothNan),
        Binary::Less => Operator::Compare(Comparison::Less),
        Binary::LessOrEqual => Operator::Compare(Comparison::LessOrEqual),
        Binary::Greater => Operator::Compare(Comparison::Greater),
        Binary::GreaterOrEqual => Operator::Compare(Comparison::GreaterOrEqual),
        _ => return None,
    })
}

fn negated(constant: &Constant) -> Option<Constant> {
    match *constant {
        Constant::Int(value) => value.checked_neg().map(Constant::Int),
        Constant::Long(value) if value >= 0 => Some(Constant::Long(-value)),
        Constant::Float(bits) => Some(Constant::float(-f64::from_bits(bits))),
        _ => None,
    }
}

impl Lowering<'_> {
    pub(super) fn operate(&mut self, at: At, operator: Operator, other: &str, operands: impl Into<Vec<Expr>>) -> Expr {
        let operands = self.with_access_checked(at, other, operands.into());
        at.operate(operator, Some(self.library_function(other)), operands)
    }

    /// Lowers an expression to a bool.
    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Expr {
        let at = At(expr.span);
        match &expr.kind {
            ast::ExprKind::Binary(operator @ (Binary::AndAlso | Binary::OrElse), left, right) => {
                let (left, right) = (self.condition(left), self.conditionally(|this| this.condition(right)));
                if *operator == Binary::AndAlso { at.and(left, right) } else { at.or(left, right) }
            }
            ast::ExprKind::Is(..) | ast::ExprKind::Binary(Binary::Identical | Binary::NotIdentical, ..) => {
                self.expression(expr)
            }
            _ => {
                let value = self.expression(expr);
                let is_intrinsic = matches!(value.kind, ExprKind::Primitive(..) | ExprKind::Native(..));
                let is_trusted = is_intrinsic && self.frame.is_library && matches!(expr.kind, ast::ExprKind::Call(..));
                if is_trusted { value } else { self.truth(value) }
            }
        }
    }

    pub(super) fn truth(&mut self, value: Expr) -> Expr {
        if self.is_bool(&value) { value } else { self.operate(At(value.span), Operator::Truth, "_truth", [value]) }
    }

    fn is_bool(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Constant(constant) => matches!(constant, Constant::Bool(_)),
            ExprKind::Primitive(primitive, _) => {
                matches!(primitive, Primitive::Not | Primitive::IsKind(_) | Primitive::IsInstance(_))
            }
            ExprKind::Operate { operator: Operator::Compare(_), other, .. } => {
                other.is_none() || !self.survey.overloads_comparison
            }
            _ => false,
        }
    }

    pub(super) fn unary(&mut self, at: At, operator: Unary, operand: &ast::Expr) -> Expr {
        if operator == Unary::Not {
            return at.not(self.condition(operand));
        }
        let operand = self.expression(operand);
        if let (Unary::Negate, ExprKind::Constant(constant)) = (operator, &operand.kind)
            && let Some(constant) = negated(constant)
        {
            return at.constant(constant);
        }
        match operator {
            Unary::Negate => self.operate(at, Operator::Arithmetic(Arithmetic::Negate), "_negate", [operand]),
            Unary::Complement => {
                self.operate(at, Operator::Arithmetic(Arithmetic::Complement), "_complement", [operand])
            }
            Unary::Plus => self.call_library(at, "_plus", [operand]),
            Unary::Not | Unary::NotEmpty => self.with_held(at, operand, |this, value| {
                at.if_else(
                    this.call_library(at, "_is_empty", [value.clone()]),
                    this.fail(at, "the value is empty"),
                    value,
                )
            }),
        }
    }

    pub(super) fn binary(&mut self, at: At, operator: Binary, left: Expr, right: &ast::Expr) -> Expr {
        if !operator.is_lazy() {
            let right = self.expression(right);
            return self.apply(at, operator, left, right);
        }
        let (is_bool, right) = (self.is_bool(&left), self.lazy_expression(right));
        match operator {
            Binary::AndAlso if is_bool => at.and(left, right),
            Binary::OrElse if is_bool => at.or(left, right),
            _ => self.with_held(at, left, |this, left| match operator {
                Binary::AndAlso => at.if_else(this.truth(left.clone()), right, left),
                Binary::OrElse => at.if_else(this.truth(left.clone()), left, right),
                _ => at.if_else(this.call_library(at, "_is_empty", [left.clone()]), right, left),
            }),
        }
    }

    /// Applies an operator that evaluates both operands.
    pub(super) fn apply(&mut self, at: At, operator: Binary, left: Expr, right: Expr) -> Expr {
        match (operator, built_in(operator)) {
            (_, Some(built_in)) => self.operate(at, built_in, operator.function(), [left, right]),
            (Binary::NotEqual, _) if !self.survey.overloads_comparison => {
                at.not(self.apply(at, Binary::Equal, left, right))
            }
            (Binary::NotIdentical, _) => at.not(self.apply(at, Binary::Identical, left, right)),
            (Binary::Identical, _) if matches!(right.kind, ExprKind::Constant(Constant::Null)) => is_null(at, left),
            (Binary::In, _) => self.with_held(at, left, |this, item| this.apply(at, Binary::Contains, right, item)),
            _ => self.call_library(at, operator.function(), [left, right]),
        }
    }

    /// `++` and `--` assign only to an integer. On anything else they are an overloaded operator, or an error.
    pub(super) fn step(&mut self, at: At, target: &ast::Expr, upward: bool, postfix: bool) -> Expr {
        if matches!(target.kind, ast::ExprKind::This | ast::ExprKind::Call(..)) {
            let operand = self.expression(target);
            return self.call_library(at, ast::step_function(upward, postfix), [operand]);
        }
        let mut steps = Vec::new();
        let place = self.reusable_place(target, &mut steps);
        let old = self.read(At(target.span), place.clone());
        let old = self.hold(old, &mut steps);
        let new = at.arithmetic(if upward { Arithmetic::Add } else { Arithmetic::Subtract }, old.clone(), at.int(1));
        let assign = self.conditionally(|this| this.write(At(target.span), place, new));
        let stepped = if postfix { at.block([assign, old.clone()]) } else { assign };
        let other = self.call_library(at, ast::step_function(upward, postfix), [old.clone()]);
        super::after(at, steps, at.if_else(at.is_kind(old, Kinds::INTEGER), stepped, other))
    }

    /// `int(a / b)` is how the language divides integers, so it makes no fraction on the way.
    pub(super) fn conversion(&mut self, at: At, type_name: &str, value: &ast::Expr) -> Expr {
        let value = match (type_name, &value.kind) {
            ("void" | "resource" | "closure", _) => {
                return self.error(at.0, format!("nothing converts to `{type_name}`"));
            }
            ("int" | "long", ast::ExprKind::Binary(Binary::Divide, left, right)) => {
                let operands = [self.expression(left), self.expression(right)];
                return self.call_library(at, &format!("_{type_name}_quotient"), operands);
            }
            _ => self.expression(value),
        };
        self.call_library(at, &format!("_to_{type_name}"), [value])
    }
}
