//! Blocks, `if` and loops, all of which have values.

use super::{Lowering, Use};
use crate::front::expr::ast::{self, Branch, For};
use crate::hir::native::expr::EXCEED_LOOP_LIMIT;
use crate::hir::{Arithmetic, At, Comparison, Constant, Expr, Label};
use crate::source::Diagnostic;

#[derive(Clone, Copy)]
pub struct LoopLabels {
    pub exit: Label,
    /// Ends the current round.
    pub next: Label,
}

/// What surrounds a loop's body.
#[derive(Default)]
struct Rounds {
    before: Vec<Expr>,
    /// A bool that says whether another round starts.
    condition: Option<Expr>,
    on_entry: Option<Expr>,
    step: Option<Expr>,
}

impl Lowering<'_> {
    pub fn block(&mut self, at: At, statements: &[ast::Expr], usage: Use) -> Expr {
        let Some((last, others)) = statements.split_last() else { return at.null() };
        let mut items: Vec<Expr> = others.iter().map(|statement| self.expr(statement, Use::Effect)).collect();
        items.push(self.expr(last, usage));
        at.block(items)
    }

    fn body(&mut self, body: &ast::Expr, usage: Use) -> Expr {
        self.scoped(|this| this.expr(body, usage))
    }

    pub fn if_chain(&mut self, at: At, branches: &[Branch], otherwise: Option<&ast::Expr>, usage: Use) -> Expr {
        let branches: Vec<(Expr, Expr)> =
            branches.iter().map(|branch| (self.condition(&branch.condition), self.body(&branch.body, usage))).collect();
        let last = otherwise.map_or(at.null(), |otherwise| self.body(otherwise, usage));
        branches.into_iter().rfold(last, |rest, (condition, body)| at.if_else(condition, body, rest))
    }

    pub fn repeat(&mut self, at: At, count: &ast::Expr, body: &ast::Expr, usage: Use) -> Expr {
        let count = self.value(count);
        let count = self.call_helper(At(count.span), "loop_count", [count]);
        let mut rounds = Rounds::default();
        rounds.condition = Some(self.count_rounds(at, count, &mut rounds));
        self.assemble_loop(at, rounds, body, usage)
    }

    pub fn for_loop(&mut self, at: At, header: &For, usage: Use) -> Expr {
        let mut rounds = Rounds {
            before: header.start.iter().map(|start| self.expr(start, Use::Effect)).collect(),
            condition: header.condition.as_ref().map(|condition| self.condition(condition)),
            on_entry: None,
            step: header.step.as_ref().map(|step| self.body(step, Use::Effect)),
        };
        if self.loop_limit != 0 {
            let limit = at.constant(Constant::real(self.loop_limit as f64));
            let is_within = self.count_rounds(at, limit.clone(), &mut rounds);
            let check = at.if_else(is_within, at.null(), at.native(EXCEED_LOOP_LIMIT, [limit]));
            rounds.on_entry = Some(at.block([check].into_iter().chain(rounds.on_entry).collect::<Vec<_>>()));
        }
        self.assemble_loop(at, rounds, &header.body, usage)
    }

    /// Makes `rounds` count those that start, and gives the test of whether the count is still below `limit`.
    fn count_rounds(&mut self, at: At, limit: Expr, rounds: &mut Rounds) -> Expr {
        let (started, most) = (self.program.variable("started"), self.program.variable("most"));
        rounds.before.extend([at.declare(most, limit), at.declare(started, at.int(0))]);
        rounds.on_entry = Some(at.set(started, at.arithmetic(Arithmetic::Add, at.get(started), at.int(1))));
        at.compare(Comparison::Less, at.get(started), at.get(most))
    }

    /// The result is the value of the last round that reached the end of the body.
    fn assemble_loop(&mut self, at: At, rounds: Rounds, body: &ast::Expr, usage: Use) -> Expr {
        let labels = LoopLabels { exit: self.program.label(), next: self.program.label() };
        let outer = self.innermost_loop.replace(labels);
        let mut body = self.body(body, usage);
        self.innermost_loop = outer;

        let mut items = rounds.before;
        let result = (usage == Use::Value).then(|| self.program.variable("result"));
        if let Some(result) = result {
            items.push(at.declare(result, at.null()));
            body = at.set(result, body);
        }
        let test = rounds.condition.map(|condition| at.if_else(condition, at.null(), at.leave(labels.exit)));
        let round = [test, rounds.on_entry, Some(at.labelled(labels.next, body)), rounds.step];
        items.push(at.repeat(labels.exit, at.block(round.into_iter().flatten().collect::<Vec<_>>())));
        items.extend(result.map(|result| at.get(result)));
        at.block(items)
    }

    pub fn jump(&mut self, at: At, keyword: &str, target: fn(LoopLabels) -> Label) -> Expr {
        match self.innermost_loop {
            Some(labels) => at.leave(target(labels)),
            None => self.error(Diagnostic::error(at.0, format!("`{keyword}` is not inside a loop"))),
        }
    }
}
