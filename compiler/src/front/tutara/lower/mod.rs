//! Resolves Tutara's names, checks its types and lowers its tree to HIR, in one walk.

mod choices;
mod functions;
mod modules;
mod operators;
mod statements;
mod variables;

use self::functions::{Callee, Enclosing};
use self::variables::Binding;
use super::ast::{self, ExprKind};
use super::types::Type;
use crate::front::Compilation;
use crate::front::syntax::Scopes;
use crate::hir::native::tutara::{REJECT_TYPE, TO_TEXT};
use crate::hir::{self, At, Constant, Expr, Hook, NumberModel, Program};
use crate::source::{Diagnostic, Diagnostics, FileId, Span};

pub fn lower(compilation: &mut Compilation, file: FileId) -> Option<Program> {
    let modules = modules::load(compilation, file);
    if compilation.diagnostics.has_errors() {
        return None;
    }
    let start = Span::new(file, 0, 0);
    let mut lowering = Lowering {
        program: Program::new(NumberModel::Real, start),
        diagnostics: &mut compilation.diagnostics,
        variables: Scopes::default(),
        functions: Scopes::default(),
        enclosing: Enclosing::default(),
    };
    let body = lowering.modules(&modules);
    let mut program = lowering.program;
    program.functions[program.main].body = At(start).block(body);
    add_hooks(&mut program, At(Span::new(compilation.sources.add_library("hooks.ttr", ""), 0, 0)));
    Some(program)
}

/// Tutara cannot catch an error, so the thrown value is just the message.
fn add_hooks(program: &mut Program, at: At) {
    for (hook, name, parameters) in
        [(Hook::Error, "error", &["kind", "message"][..]), (Hook::Uncaught, "uncaught", &["message"])]
    {
        let id = program.declare_function(name, at.0);
        let parameters: Vec<_> = parameters.iter().map(|name| program.variable(name)).collect();
        let function = &mut program.functions[id];
        function.body = at.get(parameters[parameters.len() - 1]);
        (function.required, function.parameters) = (parameters.len(), parameters);
        program.hooks.insert(hook, id);
    }
}

struct Lowering<'a> {
    program: Program,
    diagnostics: &'a mut Diagnostics,
    variables: Scopes<Binding>,
    functions: Scopes<Callee>,
    enclosing: Enclosing,
}

/// Lowered code, and the types that its value can have.
#[derive(Clone)]
struct Typed {
    expr: Expr,
    of: Type,
}

impl Typed {
    fn new(expr: Expr, of: Type) -> Typed {
        Typed { expr, of }
    }

    fn none(at: At) -> Typed {
        Typed::new(at.null(), Type::NONE)
    }

    /// As `print` shows it.
    fn into_text(self) -> Expr {
        if self.of == Type::STRING { self.expr } else { At(self.expr.span).native(TO_TEXT, [self.expr]) }
    }
}

fn text(at: At, text: &str) -> Expr {
    at.constant(Constant::utf16(text))
}

fn concatenate(at: At, left: Expr, right: Expr) -> Expr {
    at.native(hir::native::shared::STRING_CONCAT, [left, right])
}

/// Ends the program with an error.
fn fail(at: At, message: &str) -> Expr {
    at.throw(text(at, message))
}

impl Lowering<'_> {
    fn expr(&mut self, expr: &ast::Expr) -> Typed {
        let at = At(expr.span);
        let mut lowered = match &expr.kind {
            ExprKind::Number(number) => Typed::new(at.constant(Constant::real(*number)), Type::INT),
            ExprKind::Bool(value) => Typed::new(at.bool(*value), Type::BOOL),
            ExprKind::String(content) => Typed::new(text(at, content), Type::STRING),
            ExprKind::Template(parts) => {
                let parts = parts.iter().map(|part| self.expr(part).into_text());
                let joined = parts.reduce(|left, right| concatenate(at, left, right));
                Typed::new(joined.unwrap_or_else(|| text(at, "")), Type::STRING)
            }
            ExprKind::Variable(name) => self.read(name),
            ExprKind::Unary(operator, operand) => self.unary(at, *operator, operand),
            ExprKind::Binary { operator, operator_span, left, right } => {
                let (left, right) = (self.expr(left), self.expr(right));
                self.binary(At(*operator_span), *operator, left, right)
            }
            ExprKind::Assign { name, operator, value } => {
                let value = self.expr(value);
                self.assign(at, name, *operator, value)
            }
            ExprKind::Call { name, arguments } => self.call(at, name, arguments),
            ExprKind::Choice { subject, rules, otherwise } => {
                self.choice(at, subject.as_deref(), rules, otherwise.as_deref())
            }
        };
        // A type error marks the whole expression.
        lowered.expr.span = expr.span;
        lowered
    }

    fn expr_of(&mut self, expr: &ast::Expr, wanted: Type) -> Expr {
        let value = self.expr(expr);
        self.require(value, wanted).expr
    }

    /// Makes sure that `value` has a `wanted` type: now if that can be known, or else at run time.
    fn require(&mut self, value: Typed, wanted: Type) -> Typed {
        let at = At(value.expr.span);
        if value.of.is_within(wanted) {
            return value;
        }
        if !value.of.overlaps(wanted) {
            let error = Diagnostic::error(at.0, format!("expected {wanted}, found {}", value.of));
            return self.error(match wanted {
                Type::BOOL => error.hint("no other type counts as true or false; write a comparison"),
                Type::STRING => error.hint("a template makes a string of any value: '${...}'"),
                _ => error,
            });
        }
        let (declare, value_again) = self.hold(value);
        let get = || value_again.expr.clone();
        let reject = at.native(REJECT_TYPE, [text(at, &wanted.to_string()), get()]);
        let checked = at.block([declare, at.if_else(at.is_kind(get(), wanted.kinds()), get(), reject)]);
        Typed::new(checked, value_again.of & wanted)
    }

    /// Gives the code that keeps `value` in a temporary, and the code that reads it.
    fn hold(&mut self, value: Typed) -> (Expr, Typed) {
        let at = At(value.expr.span);
        let variable = self.program.variable("held");
        (at.declare(variable, value.expr), Typed::new(at.get(variable), value.of))
    }

    /// Reports an error, and gives a stand-in that fits every use, so that no further error follows from it.
    fn error(&mut self, diagnostic: Diagnostic) -> Typed {
        let stand_in = At(diagnostic.span.unwrap_or_default()).null();
        self.diagnostics.report(diagnostic);
        Typed::new(stand_in, Type::ANY)
    }

    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.variables.enter();
        self.functions.enter();
        let lowered = lower(self);
        self.functions.leave();
        self.variables.leave();
        lowered
    }
}
