//! Which numbers a pattern matches, as far as its comparisons with constants tell.

use crate::hir::{Comparison, Constant, Expr, ExprKind, Operator, Pattern, Variable};

/// The doubles from the first to the second, both included.
type Range = (f64, f64);

const ALL: Range = (f64::NEG_INFINITY, f64::INFINITY);

/// A set of more separate ranges is not followed, so that the work stays linear.
const MAX_RANGES: usize = 64;

/// Ranges in order, which do not touch.
#[derive(Default)]
pub struct NumberSet(Vec<Range>);

impl NumberSet {
    pub fn contains(&self, ranges: &[Range]) -> bool {
        ranges.iter().all(|inner| self.0.iter().any(|outer| outer.0 <= inner.0 && inner.1 <= outer.1))
    }

    pub fn extend(&mut self, ranges: Vec<Range>) {
        self.0.extend(ranges);
        self.0.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.0.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.next_up();
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        self.0.truncate(MAX_RANGES);
    }
}

/// Numbers that are sure to match.
pub fn at_least(pattern: &Pattern, subject: Variable) -> Vec<Range> {
    let each = |part| at_least(part, subject);
    let mut ranges = match pattern {
        Pattern::Always => vec![ALL],
        Pattern::Test(test) => compared(test, subject).into_iter().collect(),
        Pattern::Any(parts) => parts.iter().flat_map(each).collect(),
        Pattern::All(parts) => parts.iter().map(each).fold(vec![ALL], intersection),
        Pattern::Not(_) | Pattern::Let(..) => Vec::new(),
    };
    ranges.truncate(MAX_RANGES);
    ranges
}

/// All the numbers that might match, if comparisons limit them.
pub fn at_most(pattern: &Pattern, subject: Variable) -> Option<Vec<Range>> {
    let each = |part| at_most(part, subject);
    let ranges = match pattern {
        Pattern::Test(test) => Some(vec![compared(test, subject)?]),
        Pattern::Any(parts) => parts.iter().map(each).collect::<Option<Vec<_>>>().map(|all| all.concat()),
        Pattern::All(parts) => parts.iter().filter_map(each).reduce(intersection),
        Pattern::Always | Pattern::Not(_) | Pattern::Let(..) => None,
    };
    ranges.filter(|ranges| ranges.len() <= MAX_RANGES)
}

fn intersection(left: Vec<Range>, right: Vec<Range>) -> Vec<Range> {
    let pairs = left.iter().flat_map(|a| right.iter().map(|b| (a.0.max(b.0), a.1.min(b.1))));
    let mut ranges: Vec<_> = pairs.filter(|(low, high)| low <= high).collect();
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    ranges.dedup();
    ranges
}

/// The numbers for which a test is true, if it compares the subject with constants.
fn compared(test: &Expr, subject: Variable) -> Option<Range> {
    let is_subject = |expr: &Expr| matches!(expr.kind, ExprKind::Get(variable) if variable == subject);
    match &test.kind {
        ExprKind::If(left, right, no) if matches!(no.kind, ExprKind::Constant(Constant::Bool(false))) => {
            let (left, right) = (compared(left, subject)?, compared(right, subject)?);
            intersection(vec![left], vec![right]).pop()
        }
        ExprKind::Operate { operator: Operator::Compare(comparison), operands, .. } if is_subject(&operands[0]) => {
            let bound = match operands[1].kind {
                ExprKind::Constant(Constant::Int(value)) => f64::from(value),
                ExprKind::Constant(Constant::Long(value)) => value as f64,
                ExprKind::Constant(Constant::Float(bits)) if f64::from_bits(bits).is_finite() => f64::from_bits(bits),
                _ => return None,
            };
            Some(match comparison {
                Comparison::Less => (ALL.0, bound.next_down()),
                Comparison::LessOrEqual => (ALL.0, bound),
                Comparison::Greater => (bound.next_up(), ALL.1),
                Comparison::GreaterOrEqual => (bound, ALL.1),
                Comparison::Equal | Comparison::EqualOrBothNan => (bound, bound),
            })
        }
        _ => None,
    }
}
