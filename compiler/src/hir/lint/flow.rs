//! Finds statements that follow a jump.
//!
//! What a front end makes up has the span of the construct that it belongs to, so it does not lie after the jump in
//! the source. That is how it is told from what the script's author wrote.

use rustc_hash::FxHashSet;

use crate::hir::{Constant, Expr, ExprKind, Label, Operator, Primitive};
use crate::source::{Diagnostic, Span};

pub fn check(body: &Expr, warnings: &mut Vec<Diagnostic>) {
    Flow { left: FxHashSet::default(), is_dead: false, warnings }.completes(body);
}

struct Flow<'a> {
    /// The labels that some live `Break` goes to.
    left: FxHashSet<Label>,
    /// In the branch that a constant condition never takes.
    is_dead: bool,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Flow<'_> {
    /// Whether control may come out at the end of the expression.
    fn completes(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Block(items) => self.block(items),
            // `if (true) return;` is how people switch code off, so it gets no warning.
            ExprKind::If(condition, then, otherwise) => {
                let (tested, known) = (self.completes(condition), constant_truth(condition));
                let then = self.branch(then, known == Some(false));
                let otherwise = self.branch(otherwise, known == Some(true));
                tested && (then || otherwise)
            }
            ExprKind::Labelled(label, body) => self.completes(body) | self.left.contains(label),
            ExprKind::Loop(label, body) => {
                self.completes(body);
                self.left.contains(label)
            }
            ExprKind::Break(label, value) => {
                if self.completes(value) && !self.is_dead {
                    self.left.insert(*label);
                }
                false
            }
            ExprKind::Return(value) | ExprKind::Throw(value) | ExprKind::Rethrow(value) => {
                self.completes(value);
                false
            }
            ExprKind::Goto(_) => false,
            ExprKind::Match { subject, arms, otherwise, .. } => {
                let chosen = arms.iter().map(|arm| &arm.body).chain([&**otherwise]);
                self.completes(subject) & chosen.fold(false, |any, body| self.completes(body) | any)
            }
            ExprKind::Catch { body, handler, .. } => self.completes(body) | self.completes(handler),
            _ => {
                let mut all = true;
                expr.for_each_child(&mut |child| all &= self.completes(child));
                all
            }
        }
    }

    fn branch(&mut self, body: &Expr, is_never_taken: bool) -> bool {
        let was_dead = self.is_dead;
        self.is_dead |= is_never_taken;
        let completes = self.completes(body);
        self.is_dead = was_dead;
        completes
    }

    fn block(&mut self, items: &[Expr]) -> bool {
        let (mut jump, mut has_warned) = (None::<Span>, false);
        for item in items {
            match jump {
                _ if matches!(item.kind, ExprKind::Mark(_)) => (jump, has_warned) = (None, false),
                None => jump = (!self.completes(item)).then_some(item.span),
                Some(jump) if !has_warned && is_written_after(item.span, jump) && does_something(item) => {
                    let warning = Diagnostic::warning(item.span, "unreachable code");
                    self.warnings.push(warning.related(jump, "control never gets past this"));
                    has_warned = true;
                }
                Some(_) => {}
            }
        }
        jump.is_none()
    }
}

fn is_written_after(span: Span, jump: Span) -> bool {
    span.file == jump.file && jump.start < jump.end && jump.end <= span.start && span.start < span.end
}

/// False for a bare jump, such as a habitual `break` after a `return` or the test of a loop that never repeats.
fn does_something(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Constant(Constant::Null | Constant::Undefined) => false,
        ExprKind::Get(_) | ExprKind::Goto(_) | ExprKind::Unreachable => false,
        ExprKind::Break(_, value) | ExprKind::Return(value) => does_something(value),
        ExprKind::Block(items) => items.iter().any(does_something),
        ExprKind::If(_, then, otherwise) => does_something(then) || does_something(otherwise),
        _ => true,
    }
}

fn constant_truth(condition: &Expr) -> Option<bool> {
    match &condition.kind {
        ExprKind::Constant(Constant::Bool(value)) => Some(*value),
        ExprKind::Operate { operator: Operator::Truth, operands, .. } => constant_truth(&operands[0]),
        ExprKind::Primitive(Primitive::Not, operands) => constant_truth(&operands[0]).map(|value| !value),
        _ => None,
    }
}
