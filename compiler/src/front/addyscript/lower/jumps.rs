//! Labels, and every statement that jumps.

use rustc_hash::FxHashMap;

use super::super::ast::{self, Stmt, StmtKind};
use super::Lowering;
use super::functions::Purpose;
use crate::hir::{At, Expr, ExprKind, Label, Primitive};
use crate::source::{Diagnostic, Span};

/// A construct around the current point that a jump can aim at, or must not leave.
pub enum Target {
    Loop {
        exit: Label,
        next_round: Label,
    },
    /// The labels of a block. A switch has an `exit`.
    Labels {
        marks: FxHashMap<ast::Label, Mark>,
        scope: usize,
        exit: Option<Label>,
    },
    /// The block of an arm, which `yield` leaves.
    Arm(Label),
    Finally,
}

pub struct Mark {
    label: Label,
    span: Span,
    is_passed: bool,
}

impl Lowering<'_> {
    pub(super) fn within<T>(&mut self, target: Target, body: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.targets.push(target);
        let lowered = body(self);
        self.frame.targets.pop();
        lowered
    }

    /// Makes the labels among `statements`, which fill the innermost scope, visible to `body`.
    pub(super) fn with_labels(&mut self, statements: &[Stmt], exit: Option<Label>, body: impl FnOnce(&mut Self)) {
        let mut marks = FxHashMap::default();
        for statement in statements {
            let StmtKind::Mark(name) = &statement.kind else { continue };
            let mark = Mark { label: self.program.label(), span: statement.span, is_passed: false };
            if let Some(first) = marks.insert(name.clone(), mark) {
                let error = Diagnostic::error(statement.span, "this label is defined twice");
                self.report(error.related(first.span, "the first is here"));
            }
        }
        if marks.is_empty() && exit.is_none() {
            return body(self);
        }
        self.within(Target::Labels { marks, scope: self.nest.scopes.len() - 1, exit }, body);
    }

    /// A label of the innermost block.
    fn own_mark(&mut self, name: &ast::Label) -> Option<&mut Mark> {
        match self.frame.targets.last_mut()? {
            Target::Labels { marks, .. } => marks.get_mut(name),
            _ => None,
        }
    }

    pub(super) fn own_label(&mut self, name: &ast::Label) -> Option<Label> {
        self.own_mark(name).map(|mark| mark.label)
    }

    pub(super) fn mark(&mut self, at: At, name: &ast::Label) -> Expr {
        self.note_mark();
        let mark = self.own_mark(name).expect("a block collects its labels first");
        mark.is_passed = true;
        at.expr(ExprKind::Mark(mark.label))
    }

    /// Finds the innermost target that `select` accepts. It is an error if a `finally` block is in the way.
    fn find_target<T>(&mut self, at: At, keyword: &str, select: impl Fn(&Target) -> Option<T>) -> Option<T> {
        let mut targets = self.frame.targets.iter().enumerate().rev();
        let (index, found) = targets.find_map(|(index, target)| Some((index, select(target)?)))?;
        self.check_leaving(at, keyword, index);
        Some(found)
    }

    fn check_leaving(&mut self, at: At, keyword: &str, from_index: usize) {
        if self.frame.targets[from_index..].iter().any(|target| matches!(target, Target::Finally)) {
            self.error(at.0, format!("`{keyword}` cannot leave a `finally` block"));
        }
    }

    pub(super) fn break_statement(&mut self, at: At) -> Expr {
        let exit = self.find_target(at, "break", |target| match *target {
            Target::Loop { exit, .. } => Some(exit),
            Target::Labels { exit, .. } => exit,
            _ => None,
        });
        exit.map_or_else(|| self.error(at.0, "`break` is outside any loop or switch"), |exit| at.leave(exit))
    }

    pub(super) fn continue_statement(&mut self, at: At) -> Expr {
        let next = self.find_target(at, "continue", |target| match *target {
            Target::Loop { next_round, .. } => Some(next_round),
            _ => None,
        });
        next.map_or_else(|| self.error(at.0, "`continue` is outside any loop"), |next| at.leave(next))
    }

    pub(super) fn goto_statement(&mut self, at: At, name: &ast::Label) -> Expr {
        // `goto case` looks only at the innermost switch.
        let found = self.find_target(at, "goto", |target| {
            let Target::Labels { marks, scope, exit } = target else { return None };
            let mark = marks.get(name).map(|mark| (mark.label, mark.is_passed, *scope));
            let is_searched = if matches!(name, ast::Label::Named(_)) { mark.is_some() } else { exit.is_some() };
            is_searched.then_some(mark)
        });
        match (found, name) {
            (Some(Some((label, is_passed, scope))), _) => {
                if !is_passed {
                    self.note_forward_jump(scope);
                }
                at.expr(ExprKind::Goto(label))
            }
            (_, ast::Label::Named(name)) => self.unknown_label(at, name),
            (Some(None), _) => self.error(at.0, "the enclosing switch has no such section"),
            (None, _) => self.error(at.0, "`goto case` and `goto default` work only inside a switch"),
        }
    }

    fn unknown_label(&mut self, at: At, name: &str) -> Expr {
        let blocks = self.frame.targets.iter().filter_map(|target| match target {
            Target::Labels { marks, .. } => Some(marks.keys()),
            _ => None,
        });
        let visible =
            blocks.flatten().filter_map(|label| if let ast::Label::Named(name) = label { Some(&**name) } else { None });
        let error = Diagnostic::error(at.0, format!("there is no label `{name}` in this block or one around it"));
        let error = self.compilation.diagnostics.with_suggestion(error, name, visible);
        self.report(error);
        at.null()
    }

    pub(super) fn yield_statement(&mut self, at: At, value: &ast::Expr) -> Expr {
        let value = self.expression(value);
        let arm =
            self.find_target(at, "yield", |target| if let Target::Arm(label) = target { Some(*label) } else { None });
        match (arm, self.frame.purpose) {
            (Some(arm), _) => at.break_with(arm, value),
            (None, Purpose::Iterator(yielded)) => at.primitive(Primitive::Push, [at.get(yielded), value]),
            (None, _) => self.error(at.0, "`yield` works only in an `iterator` method or the block of a switch arm"),
        }
    }

    pub(super) fn return_statement(&mut self, at: At, value: Option<&ast::Expr>) -> Expr {
        self.check_leaving(at, "return", 0);
        let result = match (value, self.frame.purpose) {
            (Some(value), Purpose::Function) => self.expression(value),
            (Some(value), Purpose::TopLevel) => self.error(value.span, "a script cannot return a value"),
            (Some(value), Purpose::Constructor) => self.error(value.span, "a constructor cannot return a value"),
            (Some(value), Purpose::Iterator(_)) => self.error(value.span, "an `iterator` method cannot return a value"),
            (None, _) => self.plain_result(at),
        };
        if self.frame.is_module {
            // The importer goes on without the globals that the rest of the module would have created.
            self.note_forward_jump(0);
        }
        match self.frame.exit {
            Some(exit) => at.break_with(exit, result),
            None => at.return_with(result),
        }
    }
}
