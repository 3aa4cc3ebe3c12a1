//! Statements. `Frame::is_reachable` follows control through them, to find missing `return`s and `out`s.

use super::{Checker, Item, Jumps, Outs, Role};
use crate::front::buzz::ast::{self, ExprKind, Name, StatementKind};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn block(&mut self, block: &ast::Block) -> Expr {
        let statements = self.scoped(|checker| block.statements.iter().map(|each| checker.statement(each)).collect());
        Expr::new(Kind::Block(statements), Type::VOID, block.span)
    }

    pub(super) fn statement(&mut self, syntax: &ast::Statement) -> Expr {
        self.deeper(1, |checker| checker.statement_of_kind(syntax))
    }

    fn statement_of_kind(&mut self, syntax: &ast::Statement) -> Expr {
        let span = syntax.span;
        let kind = match &syntax.kind {
            StatementKind::Expression(value) => return self.expression_statement(value),
            StatementKind::Block(block) => return self.block(block),
            StatementKind::Variable(variable) => {
                let (ty, value) = self.initial_value(variable);
                Kind::Let(self.declare_variable(&variable.name, ty, variable.is_final), value.into())
            }
            StatementKind::Function(function) => self.local_function(function),
            StatementKind::If { condition, then, otherwise } => {
                self.if_statement(condition, then, otherwise.as_deref(), span)
            }
            StatementKind::Match(syntax) => Kind::Match(self.match_with(syntax, Self::statement).into()),
            StatementKind::Loop { header, label, body } => {
                self.scoped(|checker| checker.loop_statement(header, label.as_ref(), body, span))
            }
            StatementKind::Try { body, clauses } => self.try_statement(body, clauses),
            StatementKind::Break(label) => self.loop_jump(label.as_ref(), true, span),
            StatementKind::Continue(label) => self.loop_jump(label.as_ref(), false, span),
            StatementKind::Return(value) => self.return_statement(value.as_ref(), span),
            StatementKind::Out(value) => self.out_statement(value, span),
            StatementKind::Throw(value) => self.throw_statement(value, span),
        };
        if matches!(kind, Kind::Break(..) | Kind::Return(_) | Kind::Throw(_)) {
            self.context.frame.is_reachable = false;
        }
        Expr::new(kind, Type::VOID, span)
    }

    fn expression_statement(&mut self, syntax: &ast::Expr) -> Expr {
        let value = self.expression(syntax, None);
        let has_effect = matches!(
            syntax.kind,
            ExprKind::Call(_) | ExprKind::Assign { .. } | ExprKind::Chain(_) | ExprKind::From(_) | ExprKind::If(..)
        ) || matches!(value.kind, Kind::Yield(_) | Kind::Resume(_) | Kind::Resolve(_));
        if !has_effect && !matches!(value.ty, Type::VOID | Type::ERROR) {
            self.report(
                Diagnostic::warning(value.span, "this value is discarded").hint("write `_ = value;` if that is meant"),
            );
        }
        value
    }

    /// Checks one of several ways that control can take from here, and adds to `any_continues` whether it gets through.
    pub(super) fn branch<T>(&mut self, any_continues: &mut bool, inner: impl FnOnce(&mut Self) -> T) -> T {
        let is_reachable = self.context.frame.is_reachable;
        let result = self.scoped(inner);
        *any_continues |= std::mem::replace(&mut self.context.frame.is_reachable, is_reachable);
        result
    }

    fn if_statement(
        &mut self,
        condition: &ast::Condition,
        then: &ast::Block,
        otherwise: Option<&ast::Statement>,
        span: Span,
    ) -> Kind {
        let mut continues = false;
        let (condition, then) =
            self.branch(&mut continues, |checker| (checker.condition(condition), checker.block(then)));
        let otherwise = self.branch(&mut continues, |checker| {
            otherwise.map_or(Expr::null(span), |otherwise| checker.statement(otherwise))
        });
        self.context.frame.is_reachable = continues;
        Kind::If(condition.into(), then.into(), otherwise.into())
    }

    pub(super) fn condition(&mut self, syntax: &ast::Condition) -> Condition {
        match syntax {
            ast::Condition::Plain(value) => Condition::Plain(self.expect(value, Type::BOOL)),
            ast::Condition::Unwrap(value, name) => {
                let (value, ty) = self.optional_operand(value);
                Condition::Present(value, self.declare_local(name, ty))
            }
            ast::Condition::Downcast(value, name, written) => {
                let value = self.expression(value, None);
                let ty = self.tested_type(written, value.ty);
                Condition::Downcast(value, self.declare_local(name, ty))
            }
        }
    }

    fn loop_statement(
        &mut self,
        syntax: &ast::LoopHeader,
        label: Option<&Name>,
        body: &ast::Block,
        span: Span,
    ) -> Kind {
        let mut statements = Vec::new();
        let header = match syntax {
            ast::LoopHeader::Until(_) => None,
            ast::LoopHeader::Foreach { key, value, iterable } => {
                Some(self.foreach_header(key.as_ref(), value, iterable))
            }
            ast::LoopHeader::While(condition) => {
                Some(LoopHeader::While { condition: self.expect(condition, Type::BOOL), steps: Vec::new() })
            }
            ast::LoopHeader::For { variables, condition, steps } => {
                for variable in variables {
                    let (ty, value) = self.initial_value(variable);
                    let local = self.loop_variable(&variable.name, ty);
                    statements.push(Expr::new(Kind::Let(local, value.into()), Type::VOID, variable.name.span));
                }
                let condition = self.expect(condition, Type::BOOL);
                Some(LoopHeader::While {
                    condition,
                    steps: steps.iter().map(|step| self.expression(step, None)).collect(),
                })
            }
        };
        let (exit, next) = (self.labels.push(()), self.labels.push(()));
        let name = label.map(|label| label.text.clone());
        self.context.frame.loops.push(Jumps { name, exit, next, reaches_exit: false, reaches_next: false });
        let mut ends_round = false;
        let body = self.branch(&mut ends_round, |checker| checker.block(body));
        let jumps = self.context.frame.loops.pop();
        let (reaches_exit, reaches_next) = jumps.map_or((true, true), |jumps| (jumps.reaches_exit, jumps.reaches_next));
        let header = match (header, syntax) {
            (Some(header), _) => header,
            (None, ast::LoopHeader::Until(condition)) => LoopHeader::Until(self.expect(condition, Type::BOOL)),
            (None, _) => return Kind::Block(statements),
        };
        let can_end = match &header {
            LoopHeader::While { condition, .. } => !matches!(condition.kind, Kind::Literal(Literal::Bool(true))),
            LoopHeader::Until(condition) => {
                (ends_round || reaches_next) && !matches!(condition.kind, Kind::Literal(Literal::Bool(false)))
            }
            LoopHeader::Each { .. } | LoopHeader::EachCase(..) => true,
        };
        self.context.frame.is_reachable &= can_end || reaches_exit;
        statements.push(Expr::new(Kind::Loop(Loop { header, body, exit, next }.into()), Type::VOID, span));
        Kind::Block(statements)
    }

    fn foreach_header(&mut self, key: Option<&Name>, value: &Name, iterable: &ast::Expr) -> LoopHeader {
        if let Some(Item::Enum(id)) = self.named_item(iterable) {
            let ty = self.types.intern(Shape::Enum(id));
            self.loop_key(key, None);
            return LoopHeader::EachCase(id, self.loop_variable(value, ty));
        }
        let iterable = self.expression(iterable, None);
        let (key_type, value_type) = match (iterable.ty, self.types.bare_shape(iterable.ty)) {
            (Type::STR, _) => (Some(Type::INT), Type::STR),
            (Type::RANGE, _) => (None, Type::INT),
            (_, Shape::List(item)) => (Some(Type::INT), item),
            (_, Shape::Map(key, value)) => (Some(key), value),
            (_, Shape::Fiber(_, yields)) => (None, yields),
            (ty, _) => {
                (Some(Type::ERROR), self.misuse(iterable.span, ty, |ty| format!("cannot iterate over `{ty}`")).ty)
            }
        };
        LoopHeader::Each { key: self.loop_key(key, key_type), value: self.loop_variable(value, value_type), iterable }
    }

    fn loop_key(&mut self, key: Option<&Name>, ty: Option<Type>) -> Option<LocalId> {
        let key = key.filter(|key| !key.is_discard())?;
        let ty =
            ty.unwrap_or_else(|| self.error(key.span, "only lists, maps and strings have keys to iterate over").ty);
        Some(self.loop_variable(key, ty))
    }

    fn loop_variable(&mut self, name: &Name, ty: Type) -> LocalId {
        let local = self.declare_local(name, ty);
        self.locals[local].is_assignable = true;
        local
    }

    fn loop_jump(&mut self, label: Option<&Name>, is_break: bool, span: Span) -> Kind {
        let frame = &mut self.context.frame;
        let is_target = |jumps: &&mut Jumps| label.is_none_or(|label| jumps.name.as_ref() == Some(&label.text));
        let Some(jumps) = frame.loops.iter_mut().rfind(is_target) else {
            let error = match label {
                Some(label) => Diagnostic::error(label.span, format!("no enclosing loop has the label `{label}`"))
                    .suggest(&label.text, frame.loops.iter().filter_map(|jumps| jumps.name.as_deref())),
                None => Diagnostic::error(span, "`break` and `continue` are allowed only inside a loop"),
            };
            return self.fail(error).kind;
        };
        let (target, is_reached) =
            if is_break { (jumps.exit, &mut jumps.reaches_exit) } else { (jumps.next, &mut jumps.reaches_next) };
        *is_reached |= frame.is_reachable;
        Kind::Break(target, Expr::null(span).into())
    }

    fn return_statement(&mut self, value: Option<&ast::Expr>, span: Span) -> Kind {
        let result = self.context.frame.result;
        if self.context.frame.role == Role::TopLevel {
            return self.error(span, "`return` is allowed only inside a function").kind;
        }
        if !self.context.frame.has_written_result {
            return self.error(span, "a function whose result type is inferred cannot use `return`").kind;
        }
        Kind::Return(Box::new(match value {
            Some(value) => self.expect(value, result),
            None if matches!(result, Type::VOID | Type::ERROR) => Expr::null(span),
            None => self.error(span, format!("this `return` needs a value of type `{}`", self.show(result))),
        }))
    }

    fn throw_statement(&mut self, value: &ast::Expr, span: Span) -> Kind {
        let handled = &self.context.frame.handled;
        let hint = handled.first().copied().filter(|_| handled.len() == 1);
        let error = self.expression(value, hint);
        // What an `any` holds is not known, so it may be whichever error is expected.
        if error.ty != Type::ANY || self.context.frame.handled.is_empty() {
            self.check_handled(&[error.ty], span);
        }
        Kind::Throw(error.into())
    }

    fn try_statement(&mut self, body: &ast::Block, syntax: &[ast::Clause]) -> Kind {
        let caught = |checker: &mut Self, clause: &ast::Clause| {
            clause.binding.as_ref().map_or(Type::ANY, |binding| checker.written(&binding.1))
        };
        let types: Vec<_> = syntax.iter().map(|clause| caught(self, clause)).collect();
        let (outer, mut continues) = (self.context.frame.handled.len(), false);
        self.context.frame.handled.extend(&types);
        let body = self.branch(&mut continues, |checker| checker.block(body));
        self.context.frame.handled.truncate(outer);
        let clauses = syntax.iter().zip(types).map(|(clause, ty)| {
            self.note_type_test(ty);
            self.branch(&mut continues, |checker| {
                let local = clause.binding.as_ref().map(|binding| checker.declare_local(&binding.0, ty));
                Clause { local, body: checker.block(&clause.body) }
            })
        });
        let clauses = clauses.collect();
        self.context.frame.is_reachable = continues;
        Kind::Try(body.into(), clauses)
    }

    fn out_statement(&mut self, value: &ast::Expr, span: Span) -> Kind {
        let hint = self
            .context
            .frame
            .block_expressions
            .last()
            .and_then(|outs| outs.hint.or(outs.types.first().map(|first| first.0)));
        let value = self.expression(value, hint);
        let Some(outs) = self.context.frame.block_expressions.last_mut() else {
            return self.error(span, "`out` is allowed only inside a block expression").kind;
        };
        outs.types.push((value.ty, value.span));
        Kind::Break(outs.label, value.into())
    }

    pub(super) fn block_expression(&mut self, block: &ast::Block, hint: Option<Type>, span: Span) -> Expr {
        let (label, mut reaches_end) = (self.labels.push(()), false);
        self.context.frame.runs_code = true;
        self.context.frame.block_expressions.push(Outs { label, hint, types: Vec::new() });
        let body = self.branch(&mut reaches_end, |checker| checker.block(block));
        let types = self.context.frame.block_expressions.pop().map(|outs| outs.types).unwrap_or_default();
        if reaches_end && !types.is_empty() {
            let end = Span { start: span.end - 1, ..span };
            let error = Diagnostic::error(
                Span { end: block.span.start + 1, ..span },
                "not every path of this block ends with `out`",
            );
            self.report(error.related(end, "control can reach this end"));
        }
        let ty = if types.is_empty() {
            hint.filter(|_| !reaches_end).unwrap_or(Type::VOID)
        } else {
            self.agreed_type(&types, hint)
        };
        Expr::new(Kind::Labelled(label, body.into()), ty, span)
    }
}
