//! Blocks, branches and handlers.

use super::expression::constant;
use super::{Lowering, sequence};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::Type;
use crate::hir::{self, At, Constant, ExprKind, Kinds, Pattern, Primitive};
use crate::source::Span;

impl Lowering<'_> {
    /// Lowers code that gives null if control reaches its end.
    pub(super) fn statement(&mut self, statement: &Expr) -> hir::Expr {
        let mut steps = match &statement.kind {
            Kind::Block(statements) => self.expressions(statements),
            _ => vec![self.expression(statement)],
        };
        let at = At(statement.span);
        steps.push(at.null());
        at.block(steps)
    }

    pub(super) fn conditional(&mut self, at: At, condition: &Condition, then: &Expr, otherwise: &Expr) -> hir::Expr {
        let (value, local) = match condition {
            Condition::Plain(holds) => {
                return at.if_else(self.expression(holds), self.expression(then), self.expression(otherwise));
            }
            Condition::Present(value, local) | Condition::Downcast(value, local) => (self.expression(value), *local),
        };
        let ty = self.local_type(local);
        self.with(value, |lowering, value| {
            let holds = match condition {
                Condition::Downcast(..) => lowering.is_of_type(value.clone(), ty),
                _ => at.not(at.is_kind(value.clone(), Kinds::NULL)),
            };
            at.if_else(holds, lowering.with_local(local, value, then), lowering.expression(otherwise))
        })
    }

    /// Declares a local as a value that is known to have its type, and then gives `body`.
    fn with_local(&mut self, local: LocalId, value: hir::Expr, body: &Expr) -> hir::Expr {
        let ty = self.local_type(local);
        let value = self.assume(value, ty);
        sequence(vec![self.declare(local, value)], self.expression(body))
    }

    pub(super) fn match_branches(&mut self, at: At, checked: &Match) -> hir::Expr {
        let subject = self.expression(&checked.subject);
        let variable = self.variable(checked.local);
        let bodies: Vec<_> = checked.branches.iter().map(|branch| self.expression(&branch.1)).collect();
        let otherwise = checked.otherwise.as_ref().map_or(at.expr(ExprKind::Unreachable), |body| self.expression(body));
        let constants =
            checked.branches.iter().map(|branch| branch.0.iter().map(|test| self.switch_case(test)).collect());
        if let Some(constants) = constants.collect::<Option<Vec<Vec<_>>>>() {
            return self.switch(at, subject, constants.into_iter().zip(bodies).collect(), otherwise);
        }
        let arms = checked.branches.iter().zip(bodies).map(|((tests, _), body)| {
            let span = tests.iter().map(|test| test.span).reduce(Span::to).unwrap_or(body.span);
            let pattern = Pattern::Any(tests.iter().map(|test| Pattern::Test(self.expression(test))).collect());
            hir::Arm { pattern, guard: None, body, span }
        });
        at.expr(ExprKind::Match {
            variable,
            subject: subject.into(),
            arms: arms.collect(),
            otherwise: otherwise.into(),
        })
    }

    /// The constant that a condition compares the subject with, if a jump table can do that.
    fn switch_case(&mut self, test: &Expr) -> Option<Constant> {
        let Kind::Binary(Binary::Equal, subject, value) = &test.kind else { return None };
        if value.ty != self.checker.types.required(subject.ty) || value.ty == Type::DOUBLE {
            return None;
        }
        match value.kind {
            Kind::Case(position) => Some(Constant::Int(self.case_code(value.ty, position))),
            _ => self.checker.literal_of(value).as_ref().map(constant),
        }
    }

    /// Gives the result whose constants include the subject, or else `otherwise`.
    pub(super) fn switch(
        &mut self,
        at: At,
        subject: hir::Expr,
        results: Vec<(Vec<Constant>, hir::Expr)>,
        otherwise: hir::Expr,
    ) -> hir::Expr {
        let (end, default) = (self.program.label(), self.program.label());
        let (mut cases, mut steps) = (Vec::new(), Vec::new());
        for (constants, result) in results {
            let (start, at) = (self.program.label(), At(result.span));
            cases.extend(constants.into_iter().map(|constant| (constant, start)));
            steps.extend([at.expr(ExprKind::Mark(start)), at.break_with(end, result)]);
        }
        steps.insert(0, at.expr(ExprKind::Switch { subject: subject.into(), cases, default }));
        steps.extend([at.expr(ExprKind::Mark(default)), otherwise]);
        at.labelled(end, at.block(steps))
    }

    /// Runs `body`, and gives what `handle` makes of an error that scripts can catch.
    pub(super) fn catching(
        &mut self,
        at: At,
        body: hir::Expr,
        handle: impl FnOnce(&mut Self, hir::Expr) -> hir::Expr,
    ) -> hir::Expr {
        let (variable, panic) =
            (self.program.variable("error"), self.object_class(self.checker.prelude_object("Panic")));
        let is_panic = at.primitive(Primitive::IsInstance(panic), [at.get(variable)]);
        let handler = at.if_else(is_panic, rethrow(at.get(variable)), handle(self, at.get(variable)));
        at.expr(ExprKind::Catch { body: body.into(), variable, handler: handler.into() })
    }

    pub(super) fn try_clauses(&mut self, at: At, body: &Expr, clauses: &[Clause]) -> hir::Expr {
        let body = self.expression(body);
        self.catching(at, body, |lowering, error| {
            clauses.iter().rfold(rethrow(error.clone()), |otherwise, clause| {
                let Some(local) = clause.local else { return lowering.expression(&clause.body) };
                let ty = lowering.local_type(local);
                let holds = lowering.is_of_type(error.clone(), ty);
                at.if_else(holds, lowering.with_local(local, error.clone(), &clause.body), otherwise)
            })
        })
    }
}

fn rethrow(error: hir::Expr) -> hir::Expr {
    At(error.span).expr(ExprKind::Rethrow(error.into()))
}
