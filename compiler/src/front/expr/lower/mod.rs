//! Resolves Expr's names and lowers its tree to HIR.

mod calls;
mod control;
mod operators;
mod variables;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::control::LoopLabels;
use self::variables::Roots;
use super::ast::{self, ExprKind};
use super::parser::parse;
use crate::front::Compilation;
use crate::front::syntax::Scopes;
use crate::hir::{At, Constant, Expr, FunctionId, Hook, NumberModel, Program, Variable};
use crate::source::{Diagnostic, Diagnostics, FileId, Span};

const DEFAULT_LOOP_LIMIT: u64 = 10_000_000;

type Functions = FxHashMap<Rc<str>, FunctionId>;

pub fn lower(compilation: &mut Compilation, file: FileId) -> Option<Program> {
    let script = parse(compilation, file);
    if compilation.diagnostics.has_errors() {
        return None;
    }
    let [operators, functions, methods] = [
        ("operators.expr", include_str!("../library/operators.expr")),
        ("functions.expr", include_str!("../library/functions.expr")),
        ("methods.expr", include_str!("../library/methods.expr")),
    ]
    .map(|(name, text)| {
        let file = compilation.sources.add_library(name, text);
        parse(compilation, file).functions
    });

    let start = Span::new(file, 0, 0);
    let mut lowering = Lowering {
        program: Program::new(NumberModel::Real, start),
        diagnostics: &mut compilation.diagnostics,
        loop_limit: compilation.options.loop_limit.unwrap_or(DEFAULT_LOOP_LIMIT),
        in_library: true,
        helpers: Functions::default(),
        functions: Functions::default(),
        methods: Functions::default(),
        roots: Roots::default(),
        locals: Scopes::default(),
        innermost_loop: None,
    };
    lowering.library(&operators, &functions, &methods);
    lowering.script(&script, At(start));
    Some(lowering.program)
}

struct Lowering<'a> {
    program: Program,
    diagnostics: &'a mut Diagnostics,
    /// 0 if there is none.
    loop_limit: u64,
    /// The library calls `helpers` and intrinsics, and its tests give bools.
    in_library: bool,
    helpers: Functions,
    /// What a script can call: the built-in functions, and its own.
    functions: Functions,
    methods: Functions,
    roots: Roots,
    locals: Scopes<Variable>,
    innermost_loop: Option<LoopLabels>,
}

/// Whether anything looks at an expression's value. A loop keeps its result only then.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Value,
    Effect,
}

impl Lowering<'_> {
    fn library(&mut self, operators: &[ast::Function], functions: &[ast::Function], methods: &[ast::Function]) {
        self.helpers = self.declare_functions(operators);
        self.define_functions(operators, &self.helpers.clone());
        self.functions = self.declare_functions(functions);
        self.define_functions(functions, &self.functions.clone());
        self.methods = self.declare_functions(methods);
        self.define_functions(methods, &self.methods.clone());
        self.program.hooks.extend([(Hook::Error, self.helpers["error"]), (Hook::Uncaught, self.helpers["uncaught"])]);
        self.in_library = false;
    }

    fn script(&mut self, script: &ast::Script, at: At) {
        let own = self.declare_functions(&script.functions);
        self.functions.extend(own.clone());
        self.roots.note_plainly_set(script);
        let statements: Vec<Expr> =
            script.statements.iter().map(|statement| self.expr(statement, Use::Effect)).collect();
        self.define_functions(&script.functions, &own);
        let mut body = self.roots.initialisers(at);
        body.extend(statements);
        let main = self.program.main;
        self.program.functions[main].body = at.block(body);
    }

    fn declare_functions(&mut self, functions: &[ast::Function]) -> Functions {
        let mut declared = Functions::default();
        for ast::Function { name, parameters, .. } in functions {
            let id = self.program.declare_function(&name.text, name.span);
            self.program.functions[id].required = parameters.len();
            if let Some(earlier) = declared.insert(name.text.clone(), id) {
                let error = Diagnostic::error(name.span, format!("the function `{}` is defined twice", name.text));
                self.diagnostics.report(error.related(self.program.functions[earlier].span, "first defined here"));
            }
        }
        declared
    }

    fn define_functions(&mut self, functions: &[ast::Function], ids: &Functions) {
        for function in functions {
            self.locals.enter();
            let parameters = function.parameters.iter().map(|name| self.parameter(name)).collect();
            let body = self.value(&function.body);
            self.locals.leave();
            let lowered = &mut self.program.functions[ids[&function.name.text]];
            (lowered.parameters, lowered.body) = (parameters, body);
        }
    }

    fn value(&mut self, expr: &ast::Expr) -> Expr {
        self.expr(expr, Use::Value)
    }

    fn values(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn expr(&mut self, expr: &ast::Expr, usage: Use) -> Expr {
        let at = At(expr.span);
        match &expr.kind {
            ExprKind::Number(number) => at.constant(Constant::real(*number)),
            ExprKind::String(text) => at.constant(Constant::utf16(text)),
            ExprKind::Variable(name) => self.read(name),
            ExprKind::Assign { name, operation, value } => self.assign(at, name, *operation, value),
            ExprKind::Set { name, value } => self.set(at, name, value),
            ExprKind::Unary(operator, operand) => {
                let result = self.unary(at, *operator, operand);
                self.to_value(result)
            }
            ExprKind::Binary { operator, operator_span, left, right } => {
                let result = self.binary(At(*operator_span), *operator, left, right);
                self.to_value(result)
            }
            ExprKind::Call { name, arguments } => self.call(at, name, arguments),
            ExprKind::MethodCall { receiver, name, arguments } => self.call_method(receiver, name, arguments),
            ExprKind::Block(statements) => self.scoped(|this| this.block(at, statements, usage)),
            ExprKind::If { branches, otherwise } => {
                self.scoped(|this| this.if_chain(at, branches, otherwise.as_deref(), usage))
            }
            ExprKind::Repeat { count, body } => self.scoped(|this| this.repeat(at, count, body, usage)),
            ExprKind::For(header) => self.scoped(|this| this.for_loop(at, header, usage)),
            ExprKind::Break => self.jump(at, "break", |labels| labels.exit),
            ExprKind::Continue => self.jump(at, "continue", |labels| labels.next),
            ExprKind::Return(value) => at.return_with(value.as_ref().map_or(at.null(), |value| self.value(value))),
        }
    }

    /// Lowers code whose `set` variables end with it.
    fn scoped(&mut self, lower: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.locals.enter();
        let lowered = lower(self);
        self.locals.leave();
        lowered
    }

    /// Reports an error, and gives an expression to stand in for the wrong one.
    fn error(&mut self, diagnostic: Diagnostic) -> Expr {
        let at = At(diagnostic.span.unwrap_or_default());
        self.diagnostics.report(diagnostic);
        at.null()
    }
}
