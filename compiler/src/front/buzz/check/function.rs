//! The bodies of functions, lambdas and default values.

use std::rc::Rc;

use super::declarations::infers_result;
use super::{Checker, Frame, Role};
use crate::front::buzz::ast::{self, Name, Text};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Signature, Type};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    /// Checks a function of type `ty`, which gains its result if that is inferred. `hint` is the result wanted of it.
    pub(super) fn function_body(
        &mut self,
        syntax: &ast::Function,
        ty: Type,
        receiver: Option<Type>,
        role: Role,
        hint: Option<Type>,
    ) -> Body {
        let (name, span) = (syntax.name.text.clone(), syntax.span);
        let Some(mut signature) = self.types.signature(ty) else {
            return Body { name, ty, this: None, parameters: Vec::new(), code: Expr::error(span), span };
        };
        let Signature { result, yields, ref errors, .. } = *signature;
        let has_written_result = !infers_result(syntax);
        let frame = Frame { result, yields, has_written_result, handled: errors.clone(), ..Frame::new(role) };
        let outer = std::mem::replace(&mut self.context.frame, frame);
        self.context.frame_depth += 1;
        self.context.scopes.enter();
        let this = receiver.map(|ty| self.declare_local(&Name { text: "this".into(), span: syntax.name.span }, ty));
        let parameters = syntax.signature.parameters.iter().zip(&signature.parameters);
        let parameters =
            parameters.map(|(written, parameter)| self.declare_local(&written.name, parameter.ty)).collect();
        let code = match &syntax.body {
            ast::Body::Block(block) => self.block_body(block, &syntax.name),
            ast::Body::Arrow(value) if infers_result(syntax) && hint != Some(Type::VOID) => {
                let value = self.expression(value, hint);
                Rc::make_mut(&mut signature).result = value.ty;
                returning(value)
            }
            ast::Body::Arrow(value) if result == Type::VOID => self.expression(value, None),
            ast::Body::Arrow(value) => returning(self.expect(value, result)),
        };
        self.context.scopes.leave();
        self.context.frame_depth -= 1;
        self.context.frame = outer;
        Body { name, ty: self.types.intern(Shape::Function(signature)), this, parameters, code, span }
    }

    fn block_body(&mut self, block: &ast::Block, name: &Name) -> Expr {
        let code = self.block(block);
        let result = self.context.frame.result;
        if self.context.frame.is_reachable && !matches!(result, Type::VOID | Type::ERROR) {
            let end = Span { start: block.span.end - 1, ..block.span };
            let message = format!("missing `return`: `{name}` must give `{}`", self.show(result));
            self.report(Diagnostic::error(name.span, message).related(end, "control can reach this end"));
        }
        code
    }

    pub(super) fn lambda(&mut self, syntax: &ast::Function, hint: Option<Type>) -> Expr {
        let hint = hint.and_then(|hint| self.types.signature(self.types.required(hint))).map(|wanted| wanted.result);
        self.with_signature(&syntax.signature, |checker, ty| checker.closure(syntax, ty, hint))
    }

    fn closure(&mut self, syntax: &ast::Function, ty: Type, hint: Option<Type>) -> Expr {
        let body = self.function_body(syntax, ty, None, Role::Function, hint);
        let ty = body.ty;
        Expr::new(Kind::Lambda(body.into()), ty, syntax.span)
    }

    /// A function declared inside another, which can call itself if its result is written.
    pub(super) fn local_function(&mut self, syntax: &ast::Function) -> Kind {
        if infers_result(syntax) {
            let value = self.lambda(syntax, None);
            return Kind::Let(self.declare_variable(&syntax.name, value.ty, true), value.into());
        }
        self.with_signature(&syntax.signature, |checker, ty| {
            let (local, span) = (checker.declare_variable(&syntax.name, ty, true), syntax.span);
            let value = checker.closure(syntax, ty, None).into();
            if !checker.locals[local].is_captured {
                return Kind::Let(local, value);
            }
            let target = Expr::new(Kind::Local(local), ty, span).into();
            let steps = [Kind::Let(local, Expr::null(span).into()), Kind::Assign { target, operation: None, value }];
            Kind::Block(steps.map(|step| Expr::new(step, Type::VOID, span)).into())
        })
    }

    pub(super) fn default_body(&mut self, name: Text, value: &ast::Expr, result: Type) -> Body {
        let code = if self.types.is_mutable(self.types.required(result)) && !is_null(value) {
            self.error(value.span, "a default value must be constant, so it cannot be `mut`")
        } else {
            returning(self.constant_value(value, result, "a default value"))
        };
        let signature = Signature { generics: vec![], parameters: vec![], result, yields: Type::VOID, errors: vec![] };
        let ty = self.types.intern(Shape::Function(signature.into()));
        Body { name, ty, this: None, parameters: Vec::new(), code, span: value.span }
    }

    /// The value of a parameter or field that is left out, if it may be. `types` are those of its owner's generics.
    pub(super) fn omitted(
        &mut self,
        default: Option<FunctionId>,
        types: &[Type],
        ty: Type,
        span: Span,
    ) -> Option<Expr> {
        let Some(id) = default else { return self.types.is_optional(ty).then(|| Expr::null(span)) };
        // Checking it now puts the globals that it names before a global that is being checked.
        let body = self.try_body(id);
        self.context.frame.runs_code |= body.is_none();
        if let Some(Kind::Return(value)) = body.as_ref().map(|body| &body.code.kind)
            && let Kind::Literal(literal) = &value.kind
        {
            return Some(Expr::literal(literal.clone(), span));
        }
        let callee = Expr::new(Kind::Function { id, types: types.to_vec(), receiver: None }, Type::ANY, span);
        Some(Expr::new(Kind::Call(Call { callee, arguments: vec![], fallback: None, result: ty }.into()), ty, span))
    }

    pub(super) fn constant_value(&mut self, value: &ast::Expr, ty: Type, what: &str) -> Expr {
        let checked = self.expect(value, ty);
        if std::mem::take(&mut self.context.frame.runs_code) {
            self.error(value.span, format!("{what} must be constant"));
        }
        checked
    }

    /// The type and the first value of a variable.
    pub(super) fn initial_value(&mut self, variable: &ast::Variable) -> (Type, Expr) {
        let (name, written) = (&variable.name, variable.ty.as_ref().map(|ty| self.written(ty)));
        match (written, &variable.value) {
            (Some(ty), Some(value)) => (ty, self.expect(value, ty)),
            (None, Some(value)) => {
                let value = self.expression(value, None);
                (value.ty, value)
            }
            (Some(ty), None) if self.types.is_optional(ty) || ty == Type::ERROR => (ty, Expr::null(name.span)),
            (_, None) => {
                let error = Diagnostic::error(name.span, format!("`{name}` needs an initial value"));
                (
                    written.unwrap_or(Type::ERROR),
                    self.fail(error.hint("only a variable of optional type starts as null")),
                )
            }
        }
    }
}

fn returning(value: Expr) -> Expr {
    let span = value.span;
    Expr::new(Kind::Return(value.into()), Type::VOID, span)
}

fn is_null(value: &ast::Expr) -> bool {
    matches!(value.kind, ast::ExprKind::Literal(Literal::Null))
}
