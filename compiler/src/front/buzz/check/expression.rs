//! Checks an expression of any kind, and those kinds that need no file of their own.

use super::{Checker, Item, Role};
use crate::front::buzz::ast::{self, ExprKind, Unary};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::source::{Diagnostic, Span};

/// Inference can double a type's size on every line, and every use of a type walks it.
const MAX_TYPE_SIZE: u32 = 4_096;

impl Checker<'_> {
    /// Checks an expression whose value must have type `ty`.
    pub(super) fn expect(&mut self, syntax: &ast::Expr, ty: Type) -> Expr {
        let value = self.expression(syntax, Some(ty));
        self.convert(ty, value.ty, value.span);
        value
    }

    /// `hint` is the type that the context wants, from which `.case`, `.{ ... }` and `[]` take theirs.
    pub(super) fn expression(&mut self, syntax: &ast::Expr, hint: Option<Type>) -> Expr {
        let checked = self.deeper(1, |checker| checker.expression_of_kind(syntax, hint));
        if self.types.size(checked.ty) > MAX_TYPE_SIZE {
            return self.error(syntax.span, format!("the type of this value has more than {MAX_TYPE_SIZE} parts"));
        }
        checked
    }

    fn expression_of_kind(&mut self, syntax: &ast::Expr, hint: Option<Type>) -> Expr {
        let span = syntax.span;
        match &syntax.kind {
            ExprKind::Literal(literal) => Expr::literal(literal.clone(), span),
            ExprKind::Pattern(source) => self.pattern(source, span),
            ExprKind::Interpolation(parts) => self.interpolation(parts, span),
            ExprKind::Type(written) => Expr::new(Kind::Type(self.written(written)), Type::TYPE, span),
            ExprKind::List { is_mutable, item_type, items } => {
                self.list(*is_mutable, item_type.as_deref(), items, hint, span)
            }
            ExprKind::Map { is_mutable, types, entries } => {
                self.map(*is_mutable, types.as_deref(), entries, hint, span)
            }
            ExprKind::Instance(instance) => self.instance(instance, hint, span),
            ExprKind::Range(low, high) => {
                let [low, high] = [low, high].map(|bound| self.expect(bound, Type::INT).into());
                Expr::new(Kind::Range(low, high), Type::RANGE, span)
            }
            ExprKind::Function(function) => self.lambda(function, hint),
            ExprKind::Path(path) => self.path(path),
            ExprKind::Case(name) => self.inferred_case(name, hint, span),
            ExprKind::Specialized(target, types) => self.specialized(target, types, span),
            ExprKind::Member(target, name) => self.member(target, name, span),
            ExprKind::Position(target, name) => self.position(target, name, span),
            ExprKind::Index { target, index, is_checked } => self.index(target, index, *is_checked, span),
            ExprKind::Call(call) => self.call(call, hint, span),
            ExprKind::Spawn(call) => self.spawn(call, span),
            ExprKind::Unwrap(value) => self.unwrapped(value, span, Kind::Unwrap),
            ExprKind::Link(value) => match self.context.chain {
                Some(chain) => self.unwrapped(value, span, |value| Kind::Link(chain, value)),
                None => self.error(span, "`?` must be followed by a member, a subscript or a call"),
            },
            ExprKind::Chain(chain) => self.chain(chain, span),
            ExprKind::Unary(operator @ (Unary::Yield | Unary::Resume | Unary::Resolve), operand) => {
                self.switch_fiber(*operator, operand, span)
            }
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, span),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, hint, span),
            ExprKind::Cast(cast, value, target) => self.cast(*cast, value, target, span),
            ExprKind::Assign { target, operator, value } => self.assign(target, *operator, value, span),
            ExprKind::If(condition, then, otherwise) => self.inline_if(condition, then, otherwise, hint, span),
            ExprKind::Match(syntax) => self.match_expression(syntax, hint, span),
            ExprKind::From(block) => self.block_expression(block, hint, span),
        }
    }

    fn path(&mut self, path: &ast::Path) -> Expr {
        if let Some(local) = self.local(path) {
            return Expr::new(Kind::Local(local), self.locals[local].ty, path.span);
        }
        match self.item(path) {
            Some(item) => self.item_value(item, path, path.span),
            None => Expr::error(path.span),
        }
    }

    pub(super) fn item_value(&mut self, item: Item, path: &ast::Path, span: Span) -> Expr {
        match item {
            Item::Function(id) => self.function_value(id, Vec::new(), None, span),
            Item::Global(id) => Expr::new(Kind::Global(id), self.global_type(id, span), span),
            _ => Expr::new(Kind::Type(self.item_type(item, Vec::new(), path, span)), Type::TYPE, span),
        }
    }

    /// The item that an expression names, if it is only a name.
    pub(super) fn named_item(&mut self, syntax: &ast::Expr) -> Option<Item> {
        if let ExprKind::Path(path) = &syntax.kind { self.visible_item(path) } else { None }
    }

    /// Whether null can be among the values of a type.
    pub(super) fn is_nullable(&self, ty: Type) -> bool {
        matches!(ty, Type::ANY | Type::VOID | Type::ERROR)
            || matches!(self.types.shape(ty), Shape::Optional(_) | Shape::Generic(_))
    }

    /// Checks a value that an operator for optionals is applied to, and gives its type without the `?`.
    pub(super) fn optional_operand(&mut self, syntax: &ast::Expr) -> (Expr, Type) {
        let value = self.expression(syntax, None);
        if !self.is_nullable(value.ty) {
            self.error(value.span, format!("expected an optional, found `{}`", self.show(value.ty)));
        }
        let required = self.types.required(value.ty);
        (value, required)
    }

    fn unwrapped(&mut self, value: &ast::Expr, span: Span, kind: impl FnOnce(Box<Expr>) -> Kind) -> Expr {
        let (value, ty) = self.optional_operand(value);
        Expr::new(kind(value.into()), ty, span)
    }

    fn chain(&mut self, chain: &ast::Expr, span: Span) -> Expr {
        let label = self.labels.push(());
        let outer = self.context.chain.replace(label);
        let value = self.expression(chain, None);
        self.context.chain = outer;
        let ty = self.types.optional(value.ty);
        Expr::new(Kind::Labelled(label, value.into()), ty, span)
    }

    fn switch_fiber(&mut self, operator: Unary, operand: &ast::Expr, span: Span) -> Expr {
        let (role, yields) = (self.context.frame.role, self.context.frame.yields);
        if role == Role::TopLevel {
            return self.error(span, "`yield`, `resume` and `resolve` are allowed only inside a function");
        }
        if operator == Unary::Yield {
            let value = self.expression(operand, Some(yields));
            if role != Role::Function {
                self.error(span, "cannot yield here: `main` and tests do not run in a fiber");
            } else {
                self.check_yield(value.ty, value.span);
            }
            let ty = value.ty;
            return Expr::new(Kind::Yield(value.into()), ty, span);
        }
        let fiber = self.expression(operand, None);
        match self.types.shape(fiber.ty) {
            Shape::Fiber(result, _) if operator == Unary::Resolve => {
                Expr::new(Kind::Resolve(fiber.into()), result, span)
            }
            Shape::Fiber(_, yields) => Expr::new(Kind::Resume(fiber.into()), self.types.optional(yields), span),
            _ => self.misuse(fiber.span, fiber.ty, |ty| {
                format!("expected a fiber, found `{ty}`; put an operand such as `task.fiber` in parentheses")
            }),
        }
    }

    /// Checks that the current function may yield a value of type `ty`, itself or through a call.
    pub(super) fn check_yield(&mut self, ty: Type, span: Span) {
        let declared = self.context.frame.yields;
        if declared == Type::VOID && !self.fits(declared, ty) {
            let ty = self.show(ty);
            let error = Diagnostic::error(span, format!("this yields `{ty}`, but the function has no yield type"));
            self.report(error.hint(format!("add `*> {ty}` to its signature")));
        } else {
            self.convert(declared, ty, span);
        }
    }
}
