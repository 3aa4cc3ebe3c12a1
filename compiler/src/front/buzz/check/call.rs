//! Calls: arguments by label, defaults, generic types, and the errors and yields that pass through.

use super::{Checker, Item, Role};
use crate::front::buzz::ast::{self, ExprKind};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Signature, Type, bind};
use crate::source::{Diagnostic, Span};

type Bound = Vec<(GenericId, Type)>;

impl Checker<'_> {
    /// A declared function as a value. `types` are those of its first generics; a caller may infer the rest.
    pub(super) fn function_value(
        &mut self,
        id: FunctionId,
        types: Vec<Type>,
        receiver: Option<Expr>,
        span: Span,
    ) -> Expr {
        self.pending.push(id);
        let mut ty = self.function_type(id, span);
        let generics = &self.functions[id].generics;
        if let Some(signature) = self.types.signature(ty).filter(|_| !generics.is_empty()) {
            let signature = Signature { generics: generics[types.len()..].to_vec(), ..Signature::clone(&signature) };
            ty = self.types.intern(Shape::Function(signature.into()));
            ty = self.types.substitute(ty, &bind(generics, &types));
        }
        Expr::new(Kind::Function { id, types, receiver: receiver.map(Box::new) }, ty, span)
    }

    pub(super) fn specialized(&mut self, target: &ast::Expr, written: &[ast::Type], span: Span) -> Expr {
        let (mut function, types) = (self.expression(target, None), self.all_written(written));
        let Some(signature) = self.types.signature(function.ty) else {
            return self.misuse(span, function.ty, |ty| format!("`{ty}` takes no generic types"));
        };
        if !self.check_generic_count(signature.generics.len(), types.len(), span) {
            return Expr::error(span);
        }
        self.specialize(&mut function, &signature, &types);
        function
    }

    fn specialize(&mut self, function: &mut Expr, signature: &Signature, types: &[Type]) -> Signature {
        let plain = self.types.intern(Shape::Function(Signature { generics: Vec::new(), ..signature.clone() }.into()));
        function.ty = self.types.substitute(plain, &bind(&signature.generics, types));
        if let Kind::Function { types: known, .. } = &mut function.kind {
            known.extend(types);
        }
        self.types.signature(function.ty).as_deref().unwrap_or(signature).clone()
    }

    /// Checks a value for a parameter or field of type `declared`, and learns from it what `generics` stand for.
    pub(super) fn inferring(
        &mut self,
        value: &ast::Expr,
        declared: Type,
        generics: &[GenericId],
        bound: &mut Bound,
    ) -> Expr {
        let mut unknown = generics.iter().filter(|&&generic| bound.iter().all(|known| known.0 != generic));
        let is_known = !unknown.any(|&generic| self.types.mentions(declared, generic));
        let hint = is_known.then(|| self.types.substitute(declared, bound));
        let value = self.expression(value, hint);
        if !is_known {
            self.unify(declared, value.ty, generics, bound);
        }
        value
    }

    fn unify(&mut self, declared: Type, actual: Type, generics: &[GenericId], bound: &mut Bound) {
        match (self.types.bare_shape(declared), self.types.bare_shape(actual)) {
            (Shape::Generic(generic), _)
                if generics.contains(&generic) && bound.iter().all(|known| known.0 != generic) =>
            {
                bound.push((generic, actual));
            }
            (Shape::Optional(_), _) if actual == Type::VOID => {}
            (Shape::Optional(inner), _) => self.unify(inner, self.types.required(actual), generics, bound),
            (declared, actual) if std::mem::discriminant(&declared) == std::mem::discriminant(&actual) => {
                for (declared, actual) in declared.parts().into_iter().zip(actual.parts()) {
                    self.unify(declared, actual, generics, bound);
                }
            }
            _ => {}
        }
    }

    /// What each generic stands for. One that nothing decided is `any`.
    pub(super) fn inferred(&self, generics: &[GenericId], bound: &Bound) -> Vec<Type> {
        let find = |generic| bound.iter().find(|known| known.0 == generic).map_or(Type::ANY, |known| known.1);
        generics.iter().map(|&generic| find(generic)).collect()
    }

    /// A call of one of the prelude's functions, with arguments that are known to suit it.
    pub(super) fn prelude_call(&mut self, name: &str, types: Vec<Type>, arguments: Vec<Expr>, span: Span) -> Expr {
        let callee = self.function_value(self.prelude_function(name), types, None, span);
        let result = self.types.signature(callee.ty).map_or(Type::ERROR, |signature| signature.result);
        let call = Call { callee, arguments: arguments.into_iter().enumerate().collect(), fallback: None, result };
        Expr::new(Kind::Call(call.into()), result, span)
    }

    pub(super) fn call(&mut self, syntax: &ast::Call, hint: Option<Type>, span: Span) -> Expr {
        if let ExprKind::Path(path) = &syntax.callee.kind
            && let Some(name) = path.name.text.strip_prefix("__").filter(|_| self.is_library(self.context.module))
        {
            let operands = syntax.arguments.iter().map(|(_, value)| self.expression(value, None)).collect();
            return Expr::new(Kind::Intrinsic(name.into(), operands), hint.unwrap_or(Type::ANY), span);
        }
        if let Some(Item::Enum(id)) = self.named_item(&syntax.callee) {
            return self.case_with_value(id, syntax, span);
        }
        let Some((call, ty, yields)) = self.checked_call(syntax, span) else { return Expr::error(span) };
        if yields != Type::VOID && self.context.frame.role == Role::Function {
            self.check_yield(yields, span);
        }
        Expr::new(Kind::Call(call.into()), ty, span)
    }

    pub(super) fn spawn(&mut self, syntax: &ast::Call, span: Span) -> Expr {
        let Some((call, result, yields)) = self.checked_call(syntax, span) else { return Expr::error(span) };
        Expr::new(Kind::Spawn(call.into()), self.types.intern(Shape::Fiber(result, yields)), span)
    }

    fn case_with_value(&mut self, id: EnumId, syntax: &ast::Call, span: Span) -> Expr {
        let ([(_, value)], None) = (&syntax.arguments[..], &syntax.fallback) else {
            return self.error(span, "an enum is called with one value, and gives the case that has it or null");
        };
        let value_type = self.case_values(id).0;
        let (value, case) = (self.expect(value, value_type), self.types.intern(Shape::Enum(id)));
        Expr::new(Kind::CaseWithValue(id, value.into()), self.types.optional(case), span)
    }

    /// Gives the call, its type and what it yields.
    fn checked_call(&mut self, syntax: &ast::Call, span: Span) -> Option<(Call, Type, Type)> {
        let mut callee = self.expression(&syntax.callee, None);
        self.context.frame.runs_code = true;
        let Some(generic) = self.types.signature(callee.ty) else {
            self.misuse(callee.span, callee.ty, |ty| format!("`{ty}` cannot be called"));
            syntax.arguments.iter().for_each(|(_, value)| drop(self.expression(value, Some(Type::ERROR))));
            return None;
        };
        let (mut arguments, mut bound) = (Vec::new(), Vec::new());
        for (index, (label, value)) in syntax.arguments.iter().enumerate() {
            let position = parameter_position(&generic, index, label.as_ref(), value, &arguments);
            let position = position.map_err(|error| self.report(error)).ok()?;
            arguments.push((
                position,
                self.inferring(value, generic.parameters[position].ty, &generic.generics, &mut bound),
            ));
        }
        let signature = match &generic.generics[..] {
            [] => Signature::clone(&generic),
            generics => self.specialize(&mut callee, &generic, &self.inferred(generics, &bound)),
        };
        for (position, value) in &arguments {
            self.convert(signature.parameters[*position].ty, value.ty, value.span);
        }
        self.add_omitted_arguments(&signature, &mut arguments, span);
        let (fallback, ty) = match &syntax.fallback {
            Some(fallback) => self.fallback(&signature, fallback),
            None => {
                self.check_handled(&signature.errors, span);
                (None, signature.result)
            }
        };
        Some((Call { callee, arguments, fallback, result: signature.result }, ty, signature.yields))
    }

    fn add_omitted_arguments(&mut self, signature: &Signature, arguments: &mut Vec<(usize, Expr)>, span: Span) {
        let mut missing = Vec::new();
        for (position, parameter) in signature.parameters.iter().enumerate() {
            if arguments.iter().all(|given| given.0 != position) {
                match self.omitted(parameter.default, &[], parameter.ty, span) {
                    Some(value) => arguments.push((position, value)),
                    None => missing.push(format!("`{}`", parameter.name)),
                }
            }
        }
        if !missing.is_empty() {
            self.error(span, format!("this call lacks an argument for {}", missing.join(", ")));
        }
    }

    /// Checks the value after an inline `catch`, and gives it with the type of the whole call.
    fn fallback(&mut self, signature: &Signature, syntax: &ast::Expr) -> (Option<Expr>, Type) {
        if signature.errors.is_empty() {
            self.error(syntax.span, "there is nothing to catch: the function declares no errors");
        }
        let optional = self.types.optional(signature.result);
        let fallback = self.expect(syntax, optional);
        let ty = if self.fits(signature.result, fallback.ty) { signature.result } else { optional };
        (Some(fallback), ty)
    }

    /// Checks that errors raised at `span` are caught or declared. Tests, the top level and the library are free.
    pub(super) fn check_handled(&mut self, errors: &[Type], span: Span) {
        if matches!(self.context.frame.role, Role::Test | Role::TopLevel) || self.is_library(self.context.module) {
            return;
        }
        let handlers = self.context.frame.handled.clone();
        let mut unhandled = errors.to_vec();
        unhandled.retain(|&error| {
            !matches!(error, Type::VOID | Type::ERROR) && !handlers.iter().any(|&handler| self.fits(handler, error))
        });
        if !unhandled.is_empty() {
            let names: Vec<_> = unhandled.into_iter().map(|error| self.show(error)).collect();
            let error = Diagnostic::error(span, format!("unhandled error: `{}`", names.join("`, `")));
            self.report(error.hint(format!("catch it, or add `!> {}` to the function's signature", names.join(", "))));
        }
    }
}

/// Which parameter an argument is for. After the first, one needs a label or must be a variable of the same name.
fn parameter_position(
    signature: &Signature,
    index: usize,
    label: Option<&ast::Name>,
    value: &ast::Expr,
    earlier: &[(usize, Expr)],
) -> Result<usize, Diagnostic> {
    let parameters = &signature.parameters;
    let Some(next) = parameters.get(index) else {
        return Err(Diagnostic::error(
            value.span,
            format!("too many arguments: the function takes {}", parameters.len()),
        ));
    };
    let unlabelled = || {
        let error = Diagnostic::error(value.span, "an argument after the first needs a label");
        error.hint(format!("write `{}: ` before it", next.name))
    };
    let name = match (label, &value.kind) {
        (Some(label), _) => label,
        (None, _) if index == 0 => return Ok(0),
        (None, ExprKind::Path(ast::Path { namespace: None, name, .. })) => name,
        (None, _) => return Err(unlabelled()),
    };
    let mut named = (0..parameters.len()).filter(|&position| parameters[position].name == name.text).peekable();
    if named.peek().is_none() {
        let error = Diagnostic::error(name.span, format!("the function has no parameter `{name}`"));
        let names = parameters.iter().map(|parameter| &*parameter.name);
        return Err(if label.is_some() { error.suggest(&name.text, names) } else { unlabelled() });
    }
    let free = named.find(|&position| earlier.iter().all(|given| given.0 != position));
    free.ok_or_else(|| Diagnostic::error(name.span, format!("`{name}` is given twice")))
}
