//! Statements and control flow.

use super::super::ast::{self, Block, Handler, Statement, StatementKind};
use super::{Lowerer, after, is_truthy};
use crate::hir::{At, Expr, ExprKind, Label};

impl<'a> Lowerer<'a> {
    pub(super) fn statements(&mut self, block: &'a Block, code: &mut Vec<Expr>) {
        block.iter().for_each(|statement| self.statement(statement, code));
    }

    pub(super) fn block(&mut self, at: At, block: &'a Block) -> Expr {
        let mut code = Vec::new();
        self.scoped(|lowerer| lowerer.statements(block, &mut code));
        code.push(self.nowhere().null());
        at.block(code)
    }

    pub(super) fn statement(&mut self, statement: &'a Statement, code: &mut Vec<Expr>) {
        let at = self.at(statement.span);
        self.refuel();
        match &statement.kind {
            StatementKind::Declaration(declaration) => self.declaration(at, declaration, code),
            StatementKind::Import(import) => self.import(at, import, code),
            kind => code.push(self.scoped(|lowerer| lowerer.action(at, kind))),
        }
    }

    /// A statement that declares nothing in the scope that it is in.
    fn action(&mut self, at: At, kind: &'a StatementKind) -> Expr {
        match kind {
            StatementKind::Declaration(_) | StatementKind::Import(_) => unreachable!("these declare names"),
            StatementKind::Expr(expr) => self.expression(expr),
            StatementKind::Block(block) => self.block(at, block),
            StatementKind::If { branches, otherwise } => self.if_chain(at, branches, otherwise),
            StatementKind::For { start, condition, step, body } => {
                let mut code = Vec::new();
                start.iter().for_each(|start| self.statement(start, &mut code));
                code.push(self.counting_loop(at, condition.as_ref(), step.as_ref(), body));
                at.block(code)
            }
            StatementKind::ForEach { pattern, subject, body } => self.for_each(at, pattern, subject, body),
            StatementKind::Break => at.leave(self.innermost_loop().0),
            StatementKind::Continue => at.leave(self.innermost_loop().1),
            StatementKind::Return(value) => {
                let value = value.as_ref().map_or(at.null(), |value| self.expression(value));
                match &self.frame.fused {
                    Some(fused) => at.break_with(fused.exit, value),
                    None => at.return_with(value),
                }
            }
            StatementKind::Raise(value) => {
                let value = self.expression(value);
                if self.in_library() { at.throw(value) } else { self.fail(at, "throwable", [value]) }
            }
            StatementKind::Try { body, handlers, cleanup } => {
                let body = self.block(at, body);
                let body = if handlers.is_empty() { body } else { self.catch(at, body, handlers) };
                match cleanup {
                    Some(cleanup) => finally(at, body, self.block(at, cleanup)),
                    None => body,
                }
            }
            StatementKind::With { resource, variable, body } => self.with(at, resource, variable, body),
        }
    }

    fn innermost_loop(&self) -> (Label, Label) {
        self.frame.loops[self.frame.loops.len() - 1]
    }

    fn if_chain(&mut self, at: At, branches: &'a [(ast::Expr, Block)], otherwise: &'a Block) -> Expr {
        let Some(((condition, body), rest)) = branches.split_first() else { return self.block(at, otherwise) };
        if let Some(switch) = self.switch_over(branches) {
            let taken = switch.branch_count();
            return self.switch(at, switch, |lowerer| lowerer.if_chain(at, &branches[taken..], otherwise));
        }
        at.if_else(self.condition(condition), self.block(at, body), self.if_chain(at, rest, otherwise))
    }

    /// A loop's body, after `prelude`; `break` in it goes to `done`.
    pub(super) fn loop_body(&mut self, at: At, done: Label, mut prelude: Vec<Expr>, body: &'a Block) -> Expr {
        let next = self.program.label();
        self.frame.loops.push((done, next));
        prelude.push(self.block(at, body));
        self.frame.loops.pop();
        at.labelled(next, at.block(prelude))
    }

    fn counting_loop(
        &mut self,
        at: At,
        condition: Option<&'a ast::Expr>,
        step: Option<&'a ast::Expr>,
        body: &'a Block,
    ) -> Expr {
        let (done, nowhere) = (self.program.label(), self.nowhere());
        let test =
            condition.map(|condition| at.if_else(self.condition(condition), nowhere.null(), nowhere.leave(done)));
        let body = self.loop_body(at, done, Vec::new(), body);
        let step = step.map(|step| self.expression(step));
        at.repeat(done, at.block(test.into_iter().chain([body]).chain(step).collect::<Vec<_>>()))
    }

    fn catch(&mut self, at: At, body: Expr, handlers: &'a [Handler]) -> Expr {
        let variable = self.program.variable("exception");
        let clauses: Vec<(Expr, Expr)> = (handlers.iter())
            .map(|handler| {
                let at = At(handler.class.span);
                let matches = self.instance_test(at, at.get(variable), &handler.class);
                let clause = self.scoped(|lowerer| {
                    [lowerer.define(&handler.variable, at.get(variable)), lowerer.block(at, &handler.body)]
                });
                (matches, at.block(clause))
            })
            .collect();
        let rethrow = at.expr(ExprKind::Rethrow(at.get(variable).into()));
        let dispatch = clauses.into_iter().rfold(rethrow, |rest, (matches, body)| at.if_else(matches, body, rest));
        let mentioned = &self.names.members.mentioned;
        let keeps_traces = mentioned.contains("getStacktrace") || mentioned.contains("printStacktrace");
        let record = keeps_traces.then(|| self.call_helper(at, "recordTrace", [at.get(variable)]));
        let handler = after(record.into_iter().collect(), dispatch);
        at.expr(ExprKind::Catch { body: body.into(), variable, handler: handler.into() })
    }

    fn with(&mut self, at: At, resource: &'a ast::Expr, variable: &ast::Variable, body: &'a Block) -> Expr {
        let resource = self.expression(resource);
        let declaration = self.define(variable, resource);
        let resource = self.read_defined(at, variable.resolved());
        let close = at.when(is_truthy(at, resource.clone()), at.invoke(resource, self.mention("close"), Vec::new()));
        at.block([declaration, finally(at, self.block(at, body), close)])
    }
}

fn finally(at: At, body: Expr, cleanup: Expr) -> Expr {
    at.expr(ExprKind::Finally { body: body.into(), cleanup: cleanup.into() })
}
