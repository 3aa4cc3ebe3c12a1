//! Statements other than loops and jumps.

use super::super::ast::{self, Stmt, StmtKind};
use super::super::walk::Node;
use super::jumps::Target;
use super::scopes::Creations;
use super::{Lowering, is_null};
use crate::hir::{At, Expr, ExprKind};

impl Lowering<'_> {
    /// Lowers the statements that fill the innermost scope.
    pub(super) fn statements_into(&mut self, statements: &[Stmt], items: &mut Vec<Expr>) {
        self.with_labels(statements, None, |this| {
            statements.iter().for_each(|statement| this.statement_into(statement, items))
        });
    }

    pub(super) fn block(&mut self, at: At, statements: &[Stmt]) -> Expr {
        self.scoped(at, Creations::of_statements(statements), |this, items| this.statements_into(statements, items))
    }

    /// Adds a statement to a block, unless it does nothing at run time.
    pub(super) fn statement_into(&mut self, statement: &Stmt, items: &mut Vec<Expr>) {
        let lowered = self.statement(statement);
        if !matches!(lowered.kind, ExprKind::Constant(_)) {
            items.push(lowered);
        }
    }

    pub(super) fn statement(&mut self, statement: &Stmt) -> Expr {
        let at = At(statement.span);
        match &statement.kind {
            StmtKind::Expr(expr) => self.expression(expr),
            StmtKind::Import { path, .. } => self.import(at, path),
            StmtKind::Function(_) => at.null(),
            StmtKind::Class(class) => self.initialise_statics(class),
            StmtKind::Declare { variables, .. } => {
                let declarations = variables.iter().map(|(name, value)| {
                    let value = value.as_ref().map_or(at.undefined(), |value| self.value_for(&name.name, value));
                    self.declare_name(At(name.span), &name.name, value)
                });
                at.block(declarations.collect::<Vec<_>>())
            }
            StmtKind::Block(statements) => self.block(at, statements),
            StmtKind::If(condition, then, otherwise) => {
                let (condition, then) = (self.condition(condition), self.branch(then));
                at.if_else(condition, then, otherwise.as_ref().map_or(at.null(), |otherwise| self.branch(otherwise)))
            }
            StmtKind::Switch(subject, statements) => self.switch(at, subject, statements),
            StmtKind::While(condition, body) => self.while_loop(at, Some(condition), &[], body),
            StmtKind::DoWhile(body, condition) => self.do_while(at, body, condition),
            StmtKind::For { start, condition, steps, body } => {
                let mut parts = Vec::new();
                Node::Stmt(statement).for_each_child(&mut |part| parts.push(part));
                self.scoped(at, Creations::of(parts), |this, items| {
                    start.iter().for_each(|statement| this.statement_into(statement, items));
                    items.push(this.while_loop(at, condition.as_ref(), steps, body));
                })
            }
            StmtKind::Foreach { key, value, source, body } => self.foreach(at, key.as_ref(), value, source, body),
            StmtKind::Mark(label) => self.mark(at, label),
            StmtKind::Goto(label) => self.goto_statement(at, label),
            StmtKind::Break => self.break_statement(at),
            StmtKind::Continue => self.continue_statement(at),
            StmtKind::Return(value) => self.return_statement(at, value.as_ref()),
            StmtKind::Yield(value) => self.yield_statement(at, value),
            StmtKind::Try(parts) => {
                let creations = Creations::of(parts.resource.iter().map(Node::Expr));
                self.scoped(at, creations, |this, items| this.try_statement(at, parts, items))
            }
        }
    }

    /// A statement that may be skipped.
    pub(super) fn branch(&mut self, statement: &Stmt) -> Expr {
        self.conditionally(|this| this.statement(statement))
    }

    fn switch(&mut self, at: At, subject: &ast::Expr, statements: &[Stmt]) -> Expr {
        let subject = self.expression(subject).into();
        let (exit, end) = (self.program.label(), self.program.label());
        let sections = self.scoped(at, Creations::of_statements(statements), |this, items| {
            this.note_forward_jump(this.nest.scopes.len() - 1);
            this.with_labels(statements, Some(exit), |this| {
                let cases = statements.iter().filter_map(|statement| match &statement.kind {
                    StmtKind::Mark(label @ ast::Label::Case(constant)) => {
                        Some((constant.clone(), this.own_label(label)?))
                    }
                    _ => None,
                });
                let (cases, default) = (cases.collect(), this.own_label(&ast::Label::Default));
                items.push(at.expr(ExprKind::Switch { subject, cases, default: default.unwrap_or(end) }));
                statements.iter().for_each(|statement| this.statement_into(statement, items));
                items.extend(default.is_none().then(|| at.expr(ExprKind::Mark(end))));
            });
        });
        at.labelled(exit, sections)
    }

    /// The `catch` covers the resource's creation too, and the resource is disposed of last.
    fn try_statement(&mut self, at: At, parts: &ast::Try, items: &mut Vec<Expr>) {
        let resource = parts.resource.as_ref().map(|value| (self.program.variable("resource"), value));
        let mut result = self.conditionally(|this| match resource {
            Some((variable, value)) => {
                at.block([at.set(variable, this.expression(value)), this.statement(&parts.body)])
            }
            None => this.statement(&parts.body),
        });
        if let Some((name, handler)) = &parts.catch {
            let variable = self.program.variable(&name.name);
            let handler = self.scoped(At(handler.span), Creations::default(), |this, items| {
                this.bind_variable(&name.name, variable);
                items.push(this.statement(handler));
            });
            result = at.expr(ExprKind::Catch { body: result.into(), variable, handler: handler.into() });
        }
        if let Some(cleanup) = &parts.finally {
            let cleanup = self.within(Target::Finally, |this| this.statement(cleanup)).into();
            result = at.expr(ExprKind::Finally { body: result.into(), cleanup });
        }
        if let Some((variable, value)) = resource {
            let at = At(value.span);
            let dispose = at.invoke(at.get(variable), self.member_ref("dispose"), Vec::new());
            let cleanup = at.if_else(is_null(at, at.get(variable)), at.null(), dispose).into();
            items.push(at.declare(variable, at.null()));
            result = at.expr(ExprKind::Finally { body: result.into(), cleanup });
        }
        items.push(result);
    }
}
