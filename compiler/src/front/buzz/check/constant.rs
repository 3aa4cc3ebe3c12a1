//! Works out the values that are known at compile time, which `match` needs to compare its conditions.

use braid_abi::value::LONG_MIN;

use super::Checker;
use crate::front::buzz::typed::*;
use crate::hir::Arithmetic;

impl Checker<'_> {
    /// The literal that an expression is, or that the final global which it names holds.
    pub fn literal_of(&self, value: &Expr) -> Option<Literal> {
        match &value.kind {
            Kind::Literal(literal) => Some(literal.clone()),
            Kind::Global(id) if self.globals[*id].syntax.is_final => {
                let (ty, value) = self.globals[*id].checked()?;
                if let Kind::Literal(literal) = &value.kind {
                    Some(literal.clone()).filter(|_| ty == value.ty)
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    /// The bounds of a range that is written with constants.
    pub fn bounds_of(&self, value: &Expr) -> Option<(i64, i64)> {
        let Kind::Range(low, high) = &value.kind else { return None };
        match (self.literal_of(low)?, self.literal_of(high)?) {
            (Literal::Int(low), Literal::Int(high)) => Some((low, high)),
            _ => None,
        }
    }

    /// Replaces a sign, sum, difference or product of constant numbers with its value.
    pub(super) fn folded(&self, operation: Expr) -> Expr {
        let folded = || match &operation.kind {
            Kind::Unary(Arithmetic::Negate, operand) => match self.literal_of(operand)? {
                Literal::Int(value) => Some(wrapped(-value)),
                Literal::Double(value) => Some(Literal::Double(-value)),
                _ => None,
            },
            Kind::Binary(Binary::Arithmetic(operation), left, right) => {
                let (Literal::Int(left), Literal::Int(right)) = (self.literal_of(left)?, self.literal_of(right)?)
                else {
                    return None;
                };
                match operation {
                    Arithmetic::Add => Some(wrapped(left + right)),
                    Arithmetic::Subtract => Some(wrapped(left - right)),
                    Arithmetic::Multiply => Some(wrapped(left.wrapping_mul(right))),
                    _ => None,
                }
            }
            _ => None,
        };
        match folded() {
            Some(literal) => Expr::literal(literal, operation.span),
            None => operation,
        }
    }
}

fn wrapped(value: i64) -> Literal {
    let spare_bits = LONG_MIN.leading_ones() - 1;
    Literal::Int(value << spare_bits >> spare_bits)
}
