//! `if` and `match`.

use rustc_hash::FxHashSet;

use super::{Lowering, Typed};
use crate::front::tutara::ast::{self, Rule, Statement};
use crate::front::tutara::types::Type;
use crate::hir::{Arm, At, Constant, Expr, ExprKind, Pattern};

impl Lowering<'_> {
    pub fn choice(
        &mut self,
        at: At,
        subject: Option<&ast::Expr>,
        rules: &[Rule],
        otherwise: Option<&Statement>,
    ) -> Typed {
        let subject = subject.map(|subject| self.expr(subject));
        let mut of = Type::NEVER;
        let mut lowered = Vec::new();
        for rule in rules {
            let test = self.expr(&rule.test);
            let test = if subject.is_some() { test } else { self.require(test, Type::BOOL) };
            let body = self.statement(&rule.body);
            of = of | body.of;
            lowered.push((test, body.expr));
        }
        let otherwise = otherwise.map_or(Typed::none(at), |otherwise| self.statement(otherwise));
        let chosen = match subject {
            None => lowered.into_iter().rfold(otherwise.expr, |rest, (test, body)| at.if_else(test.expr, body, rest)),
            Some(subject) => match distinct_cases(subject.of, &lowered) {
                Some(cases) => {
                    let bodies = lowered.into_iter().map(|(_, body)| body);
                    self.switch(at, subject.expr, cases.into_iter().zip(bodies), otherwise.expr)
                }
                None => self.compare_in_turn(at, subject, lowered, otherwise.expr),
            },
        };
        Typed::new(chosen, of | otherwise.of)
    }

    fn switch(
        &mut self,
        at: At,
        subject: Expr,
        rules: impl Iterator<Item = (Constant, Expr)>,
        otherwise: Expr,
    ) -> Expr {
        let (done, default) = (self.program.label(), self.program.label());
        let mut cases = Vec::new();
        let mut items = Vec::new();
        for (constant, body) in rules {
            let (label, at) = (self.program.label(), At(body.span));
            cases.push((constant, label));
            items.extend([at.expr(ExprKind::Mark(label)), at.break_with(done, body)]);
        }
        items.insert(0, at.expr(ExprKind::Switch { subject: subject.into(), cases, default }));
        items.extend([at.expr(ExprKind::Mark(default)), otherwise]);
        at.labelled(done, at.block(items))
    }

    fn compare_in_turn(&mut self, at: At, subject: Typed, rules: Vec<(Typed, Expr)>, otherwise: Expr) -> Expr {
        let variable = self.program.variable("subject");
        let arms = rules.into_iter().map(|(test, body)| {
            let span = test.expr.span;
            let is_equal = self.equal(At(span), Typed::new(At(span).get(variable), subject.of), test);
            Arm { pattern: Pattern::Test(is_equal), guard: None, body, span }
        });
        let arms = arms.collect();
        at.expr(ExprKind::Match { variable, subject: subject.expr.into(), arms, otherwise: otherwise.into() })
    }
}

/// The rules' values, if all are different constants that a switch can take and that the subject could be.
fn distinct_cases(subject: Type, rules: &[(Typed, Expr)]) -> Option<Vec<Constant>> {
    let mut seen = FxHashSet::default();
    let cases = rules.iter().map(|(test, _)| match &test.expr.kind {
        ExprKind::Constant(Constant::Float(_)) => None,
        ExprKind::Constant(constant) if test.of.overlaps(subject) && seen.insert(constant) => Some(constant.clone()),
        _ => None,
    });
    cases.collect()
}
