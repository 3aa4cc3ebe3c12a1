//! Statements. Each has a value and a type, since any can end a branch of an `if` or `match`.

use super::{Lowering, Typed};
use crate::front::tutara::ast::{self, Binary, ExprKind, Name, Statement, StatementKind};
use crate::front::tutara::types::Type;
use crate::hir::{Arithmetic, At, Comparison, Expr, Label};
use crate::source::Diagnostic;

#[derive(Clone, Copy)]
pub struct Loop {
    exit: Label,
    /// Ends the current round.
    next: Label,
    has_break: bool,
}

impl Lowering<'_> {
    pub fn statement(&mut self, statement: &Statement) -> Typed {
        let at = At(statement.span);
        let effect = match &statement.kind {
            StatementKind::Expr(expr) => return self.expr(expr),
            StatementKind::Block(statements) => return self.scoped(|this| this.block(at, statements)),
            StatementKind::While { condition, body } => return self.while_loop(at, condition.as_ref(), body),
            StatementKind::Break => return self.jump(at, true),
            StatementKind::Continue => return self.jump(at, false),
            StatementKind::Return(value) => return Typed::new(self.return_from(at, value.as_ref()), Type::NEVER),
            StatementKind::Declare(declaration) => self.declare(at, declaration),
            StatementKind::Function(function) => self.nested_function(function),
            StatementKind::For { name, first, last, body } => self.for_loop(at, name, [first, last], body),
            StatementKind::Step(name, operation) => {
                self.assign(at, name, Some(Binary::Arithmetic(*operation)), Typed::new(at.int(1), Type::INT)).expr
            }
        };
        Typed::new(at.block([effect, at.null()]), Type::NONE)
    }

    fn block(&mut self, at: At, statements: &[Statement]) -> Typed {
        let mut of = Type::NONE;
        let items = statements.iter().map(|statement| {
            let item = self.statement(statement);
            of = if of == Type::NEVER { of } else { item.of };
            item.expr
        });
        let block = at.block(items.collect::<Vec<_>>());
        Typed::new(block, of)
    }

    fn while_loop(&mut self, at: At, condition: Option<&ast::Expr>, body: &Statement) -> Typed {
        let condition = condition.filter(|condition| !matches!(condition.kind, ExprKind::Bool(true)));
        let test = condition.map(|condition| self.expr_of(condition, Type::BOOL));
        let (body, Loop { exit, has_break, .. }) = self.loop_body(body);
        let of = if has_break || test.is_some() { Type::NONE } else { Type::NEVER };
        let round = match test {
            Some(test) => at.if_else(test, body, at.leave(exit)),
            None => body,
        };
        Typed::new(at.repeat(exit, round), of)
    }

    fn for_loop(&mut self, at: At, name: &Name, bounds: [&ast::Expr; 2], body: &Statement) -> Expr {
        let [first, last] = bounds.map(|bound| self.expr_of(bound, Type::INT));
        let (counter, limit) = (self.program.variable("counter"), self.program.variable("last"));
        let (variable, (body, Loop { exit, .. })) =
            self.scoped(|this| (this.local(name, Type::INT, None), this.loop_body(body)));
        let round = at.block([
            at.if_else(at.compare(Comparison::LessOrEqual, at.get(counter), at.get(limit)), at.null(), at.leave(exit)),
            at.declare(variable, at.get(counter)),
            body,
            at.set(counter, at.arithmetic(Arithmetic::Add, at.get(counter), at.int(1))),
        ]);
        at.block([at.declare(counter, first), at.declare(limit, last), at.repeat(exit, round)])
    }

    fn loop_body(&mut self, body: &Statement) -> (Expr, Loop) {
        let fresh = Loop { exit: self.program.label(), next: self.program.label(), has_break: false };
        let outer = self.enclosing.innermost_loop.replace(fresh);
        let lowered = self.statement(body).expr;
        let finished = std::mem::replace(&mut self.enclosing.innermost_loop, outer).unwrap_or(fresh);
        (At(body.span).labelled(fresh.next, lowered), finished)
    }

    fn jump(&mut self, at: At, is_break: bool) -> Typed {
        let Some(innermost) = &mut self.enclosing.innermost_loop else {
            let keyword = if is_break { "break" } else { "continue" };
            return self.error(Diagnostic::error(at.0, format!("`{keyword}` is not inside a loop")));
        };
        innermost.has_break |= is_break;
        Typed::new(at.leave(if is_break { innermost.exit } else { innermost.next }), Type::NEVER)
    }
}
