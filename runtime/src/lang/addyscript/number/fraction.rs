//! Exact fractions. Every `/` of two integers makes one, so those whose terms fit a machine word take a short way.

use std::cmp::Ordering;

use dashu_int::ops::Gcd;
use dashu_ratio::RBig;

use super::Operator;
use crate::prelude::*;

/// The largest integer below which every one is a float.
const MAX_EXACT_FLOAT: u64 = 1 << 53;

/// In lowest terms, with a positive denominator. It is `Large` only if it must be, so equal fractions are identical.
#[derive(Clone, PartialEq, Eq)]
pub enum Fraction {
    Small(i64, i64),
    Large(Box<RBig>),
}

impl From<RBig> for Fraction {
    fn from(ratio: RBig) -> Fraction {
        match (ratio.numerator().try_into(), ratio.denominator().try_into()) {
            (Ok(numerator), Ok(denominator)) => Fraction::Small(numerator, denominator),
            _ => Fraction::Large(Box::new(ratio)),
        }
    }
}

impl Fraction {
    /// `None` if the denominator is zero, or if changing the signs overflows.
    pub fn small(numerator: i64, denominator: i64) -> Option<Fraction> {
        let (numerator, denominator) = match denominator.cmp(&0) {
            Ordering::Less => (numerator.checked_neg()?, denominator.checked_neg()?),
            Ordering::Equal => return None,
            Ordering::Greater => (numerator, denominator),
        };
        // The binary algorithm is slow for a large numerator over a small denominator.
        let divisor = (numerator % denominator).unsigned_abs().gcd(denominator.unsigned_abs()) as i64;
        Some(Fraction::Small(numerator / divisor, denominator / divisor))
    }

    pub fn ratio(&self) -> RBig {
        match self {
            Fraction::Small(numerator, denominator) => {
                RBig::from_parts_signed((*numerator).into(), (*denominator).into())
            }
            Fraction::Large(ratio) => RBig::clone(ratio),
        }
    }

    pub fn terms(&self) -> (IBig, IBig) {
        match self {
            Fraction::Small(numerator, denominator) => ((*numerator).into(), (*denominator).into()),
            Fraction::Large(ratio) => (ratio.numerator().clone(), ratio.denominator().clone().into()),
        }
    }

    /// `None` if a term is large, if the result's would be, or for a zero divisor.
    pub(super) fn operate_small(&self, operator: Operator, other: &Fraction) -> Option<Fraction> {
        let (&Fraction::Small(a, b), &Fraction::Small(c, d)) = (self, other) else { return None };
        match operator {
            Operator::Add => Fraction::small(a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?),
            Operator::Subtract => Fraction::small(a.checked_mul(d)?.checked_sub(c.checked_mul(b)?)?, b.checked_mul(d)?),
            Operator::Multiply => Fraction::small(a.checked_mul(c)?, b.checked_mul(d)?),
            Operator::Divide => Fraction::small(a.checked_mul(d)?, b.checked_mul(c)?),
            Operator::Remainder => None,
        }
    }

    pub fn compare(&self, other: &Fraction) -> Ordering {
        match (self, other) {
            (&Fraction::Small(a, b), &Fraction::Small(c, d)) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.ratio().cmp(&other.ratio()),
        }
    }

    pub fn to_float(&self) -> f64 {
        match *self {
            Fraction::Small(a, b) if a.unsigned_abs().max(b.unsigned_abs()) <= MAX_EXACT_FLOAT => a as f64 / b as f64,
            _ => self.ratio().to_f64().value(),
        }
    }
}
