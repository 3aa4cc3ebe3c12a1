//! Operators and conditions. Numbers are built in; for other operands a helper of the library is called.

use super::super::ast::{self, BinaryOperator, ExprKind, UnaryOperator};
use super::names::Known;
use super::{FALSY, Lowerer, after, is_truthy};
use crate::hir::{Arithmetic, At, Comparison, Constant, Expr, Kinds, Operator, Primitive};

/// The built-in operation, and the helper for operands that are not numbers.
fn arithmetic(operator: BinaryOperator) -> Option<(Arithmetic, &'static str)> {
    Some(match operator {
        BinaryOperator::Add => (Arithmetic::Add, "add"),
        BinaryOperator::Subtract => (Arithmetic::Subtract, "subtract"),
        BinaryOperator::Multiply => (Arithmetic::Multiply, "multiply"),
        BinaryOperator::Divide => (Arithmetic::Divide, "divide"),
        BinaryOperator::Remainder => (Arithmetic::Remainder, "remainder"),
        BinaryOperator::BitAnd => (Arithmetic::And, "bitAnd"),
        BinaryOperator::BitOr => (Arithmetic::Or, "bitOr"),
        BinaryOperator::BitXor => (Arithmetic::Xor, "bitXor"),
        BinaryOperator::ShiftLeft => (Arithmetic::ShiftLeft, "shiftLeft"),
        BinaryOperator::ShiftRight => (Arithmetic::ShiftRight, "shiftRight"),
        _ => return None,
    })
}

/// The built-in comparison, the helper that gives whatever an overload does, and the one that gives its truth.
fn comparison(operator: BinaryOperator) -> Option<(Comparison, &'static str, &'static str)> {
    Some(match operator {
        BinaryOperator::Equal => (Comparison::Equal, "equal", "isEqual"),
        BinaryOperator::Less => (Comparison::Less, "less", "isLess"),
        BinaryOperator::LessOrEqual => (Comparison::LessOrEqual, "lessOrEqual", "isLessOrEqual"),
        BinaryOperator::Greater => (Comparison::Greater, "greater", "isGreater"),
        BinaryOperator::GreaterOrEqual => (Comparison::GreaterOrEqual, "greaterOrEqual", "isGreaterOrEqual"),
        _ => return None,
    })
}

impl<'a> Lowerer<'a> {
    /// Gives the truth of `expr`, as a bool.
    pub(super) fn condition(&mut self, expr: &'a ast::Expr) -> Expr {
        let at = self.at(expr.span);
        match &expr.kind {
            ExprKind::Literal(ast::Literal::Bool(value)) => at.bool(*value),
            ExprKind::Unary(UnaryOperator::Not, operand) => at.not(self.condition(operand)),
            ExprKind::Binary(BinaryOperator::And, left, right) => at.and(self.condition(left), self.condition(right)),
            ExprKind::Binary(BinaryOperator::Or, left, right) => at.or(self.condition(left), self.condition(right)),
            ExprKind::Binary(BinaryOperator::Is | BinaryOperator::NotEqual, ..) => self.expression(expr),
            ExprKind::Binary(BinaryOperator::Equal, left, right) => self.equality(at, left, right),
            ExprKind::Binary(operator, left, right) => match comparison(*operator) {
                Some((comparison, _, helper)) => self.operate(at, Operator::Compare(comparison), helper, [left, right]),
                None => is_truthy(at, self.expression(expr)),
            },
            _ => {
                let value = self.expression(expr);
                let is_bool = matches!(value.kind, crate::hir::ExprKind::Primitive(Primitive::IsKind(_), _));
                if is_bool { value } else { is_truthy(at, value) }
            }
        }
    }

    fn operate<const N: usize>(
        &mut self,
        at: At,
        operator: Operator,
        other: &str,
        operands: [&'a ast::Expr; N],
    ) -> Expr {
        at.operate(operator, Some(self.helper(other)), operands.map(|operand| self.expression(operand)))
    }

    pub(super) fn unary(&mut self, at: At, operator: UnaryOperator, operand: &'a ast::Expr) -> Expr {
        match operator {
            UnaryOperator::Not => at.not(self.condition(operand)),
            UnaryOperator::Negate => self.operate(at, Operator::Arithmetic(Arithmetic::Negate), "negate", [operand]),
            UnaryOperator::Complement => {
                self.operate(at, Operator::Arithmetic(Arithmetic::Complement), "invert", [operand])
            }
            UnaryOperator::Length | UnaryOperator::Stringify => {
                let operand = self.expression(operand);
                self.call_helper(at, if operator == UnaryOperator::Length { "length" } else { "stringify" }, [operand])
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        at: At,
        operator: BinaryOperator,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
    ) -> Expr {
        if let Some(formatted) = self.literal_format(at, operator, left, right) {
            return formatted;
        }
        if let Some((operation, helper)) = arithmetic(operator) {
            return self.operate(at, Operator::Arithmetic(operation), helper, [left, right]);
        }
        if operator == BinaryOperator::Equal && !self.overloads_equality() {
            return self.equality(at, left, right);
        }
        if let Some((comparison, helper, _)) = comparison(operator) {
            return self.operate(at, Operator::Compare(comparison), helper, [left, right]);
        }
        match operator {
            BinaryOperator::NotEqual => at.not(self.equality(at, left, right)),
            BinaryOperator::Is => {
                let value = self.expression(left);
                self.instance_test(at, value, right)
            }
            BinaryOperator::Power if matches!(right.kind, ExprKind::Literal(ast::Literal::Whole(2.0))) => {
                let base = self.expression(left);
                self.call_helper(at, "square", [base])
            }
            BinaryOperator::Power => {
                let operands = [self.expression(left), self.expression(right)];
                self.call_helper(at, "power", operands)
            }
            _ => {
                let mut code = Vec::new();
                let first = at.get(self.evaluate(&mut code, left));
                let (is_falsy, second) = (at.is_kind(first.clone(), FALSY), self.expression(right));
                let (falsy, truthy) = if operator == BinaryOperator::And { (first, second) } else { (second, first) };
                after(code, at.if_else(is_falsy, falsy, truthy))
            }
        }
    }

    /// Whether an instance can equal anything but an instance.
    pub(super) fn overloads_equality(&self) -> bool {
        self.names.members.methods.contains("__eq__")
    }

    /// The truth of `left == right`. Against null, a bool or a string it tests the kind, which inference can use.
    fn equality(&mut self, at: At, left: &'a ast::Expr, right: &'a ast::Expr) -> Expr {
        let (kinds, constant) = match self.certain_value(right) {
            Some(Known::Constant(constant @ Constant::Null)) => (Kinds::NULL, constant),
            Some(Known::Constant(constant @ Constant::Bool(true))) => (Kinds::TRUE, constant),
            Some(Known::Constant(constant @ Constant::Bool(false))) => (Kinds::FALSE, constant),
            Some(Known::Constant(constant @ Constant::String(_))) => (Kinds::STRING, constant),
            _ => return self.operate(at, Operator::Compare(Comparison::Equal), "isEqual", [left, right]),
        };
        let mut code = Vec::new();
        let (value, constant) = (at.get(self.evaluate(&mut code, left)), at.constant(constant));
        let mut test = at.is_kind(value.clone(), kinds);
        if kinds == Kinds::STRING {
            test = at.and(test, at.primitive(Primitive::StringEquals, [value.clone(), constant.clone()]));
        }
        if self.overloads_equality() {
            let overloaded = is_truthy(at, at.invoke(value.clone(), self.mention("__eq__"), vec![constant]));
            test = at.if_else(at.is_kind(value, Kinds::INSTANCE), overloaded, test);
        }
        after(code, test)
    }

    /// `value is class`
    pub(super) fn instance_test(&mut self, at: At, value: Expr, class: &'a ast::Expr) -> Expr {
        let Some(Known::Class(id)) = self.known_value(class) else {
            let operands = [value, self.expression(class)];
            return self.call_helper(at, "isInstance", operands);
        };
        let mut code = Vec::new();
        let value = at.get(self.hold(&mut code, value));
        code.extend(self.definedness_tests(class));
        let class = &self.program.classes[id];
        after(
            code,
            match class.represents {
                _ if class.parent.is_none() => at.is_kind(value, Kinds::ANY),
                Kinds::NONE => at.primitive(Primitive::IsInstance(id), [value]),
                kinds => at.is_kind(value, kinds),
            },
        )
    }
}
