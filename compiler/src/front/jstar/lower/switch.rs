//! J* has no switch, so programs write `if x == A ... elif x == B ...`. Such a chain becomes one.

use super::super::ast::{self, BinaryOperator, Block, ExprKind};
use super::Lowerer;
use super::names::Known;
use crate::hir::{self, At, Constant, Expr, Kinds};

/// Fewer cases are tested faster one by one.
const MIN_CASES: usize = 4;

/// Branches that all compare one variable with constants.
pub(super) struct Switch<'a> {
    subject: &'a ast::Expr,
    branches: Vec<(Vec<Constant>, &'a Block)>,
}

impl Switch<'_> {
    pub fn branch_count(&self) -> usize {
        self.branches.len()
    }
}

impl<'a> Lowerer<'a> {
    /// The switch that the first of `branches` form, if there are enough of them.
    pub(super) fn switch_over(&mut self, branches: &'a [(ast::Expr, Block)]) -> Option<Switch<'a>> {
        let (mut subject, mut found) = (None, Vec::new());
        for (condition, body) in branches {
            let mut cases = Vec::new();
            if !self.collect_cases(condition, &mut subject, &mut cases) {
                break;
            }
            found.push((cases, body));
        }
        let is_long = found.iter().map(|branch| branch.0.len()).sum::<usize>() >= MIN_CASES;
        subject.filter(|_| is_long).map(|subject| Switch { subject, branches: found })
    }

    fn collect_cases(
        &mut self,
        test: &'a ast::Expr,
        subject: &mut Option<&'a ast::Expr>,
        cases: &mut Vec<Constant>,
    ) -> bool {
        match &test.kind {
            ExprKind::Binary(BinaryOperator::Or, left, right) => {
                self.collect_cases(left, subject, cases) && self.collect_cases(right, subject, cases)
            }
            ExprKind::Binary(BinaryOperator::Equal, left, right) if left.binding().is_some() => {
                let Some(Known::Constant(case)) = self.certain_value(right) else { return false };
                let is_case = !matches!(case, Constant::Float(_));
                cases.push(case);
                is_case && subject.get_or_insert(left).binding() == left.binding()
            }
            _ => false,
        }
    }

    pub(super) fn switch(&mut self, at: At, switch: Switch<'a>, otherwise: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let (mut code, nowhere) = (Vec::new(), self.nowhere());
        let subject = self.expression(switch.subject);
        let subject = self.hold(&mut code, subject);
        let (end, default) = (self.program.label(), self.program.label());
        let (mut cases, mut bodies) = (Vec::new(), Vec::new());
        for (constants, body) in switch.branches {
            let label = self.program.label();
            cases.extend(constants.into_iter().map(|constant| (constant, label)));
            bodies.extend([nowhere.expr(hir::ExprKind::Mark(label)), nowhere.break_with(end, self.block(at, body))]);
        }
        if self.overloads_equality() {
            let mut tests = Vec::new();
            for (constant, label) in &cases {
                let is_equal = self.call_helper(at, "isEqual", [at.get(subject), at.constant(constant.clone())]);
                tests.push(at.when(is_equal, at.expr(hir::ExprKind::Goto(*label))));
            }
            code.push(at.when(at.is_kind(at.get(subject), Kinds::INSTANCE), at.block(tests)));
        }
        code.push(at.expr(hir::ExprKind::Switch { subject: at.get(subject).into(), cases, default }));
        code.extend(bodies);
        code.extend([nowhere.expr(hir::ExprKind::Mark(default)), otherwise(self)]);
        at.labelled(end, at.block(code))
    }
}
