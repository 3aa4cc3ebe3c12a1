//! The type checker.
//!
//! Declarations may come in any order, so each part of one (a signature, a body, a global's value) is checked when it
//! is first needed. All of a script is checked in the end, but only as much of the library as the script uses.

mod branches;
mod call;
mod constant;
mod declarations;
mod declare;
mod display;
mod expression;
mod fit;
mod function;
mod literal;
mod member;
mod names;
mod operator;
mod statement;
#[cfg(test)]
mod tests;
mod validate;
mod written;

use cranelift_entity::PrimaryMap;

use self::declarations::{Enum, Function, Global, Lazy, Module, Object, Protocol};
pub use self::declarations::{Item, Member};
use super::ast::{self, Text};
use super::modules::Modules;
use super::typed::*;
use super::types::{Type, Types};
use crate::front::syntax::{MAX_CHAIN, Scopes};
use crate::source::{Diagnostic, Diagnostics, Span};

/// The depth past which no further declaration is started, and what one counts for in nested expressions.
const MAX_DEPTH: usize = MAX_CHAIN * 3 / 2;
const DEPTH_OF_DECLARATION: usize = 8;

/// Checks a program, and gives what lowering needs unless it has errors.
pub fn check(modules: Modules, diagnostics: &mut Diagnostics) -> Option<Checker<'_>> {
    let mut checker = Checker::new(modules.prelude, modules.main, diagnostics);
    checker.declare_modules(modules);
    checker.validate_program();
    (!checker.diagnostics.has_errors()).then_some(checker)
}

pub struct Checker<'a> {
    pub diagnostics: &'a mut Diagnostics,
    pub types: Types,
    modules: PrimaryMap<ModuleId, Module>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub objects: PrimaryMap<ObjectId, Object>,
    pub protocols: PrimaryMap<ProtocolId, Protocol>,
    pub enums: PrimaryMap<EnumId, Enum>,
    generics: PrimaryMap<GenericId, Text>,
    pub locals: PrimaryMap<LocalId, Local>,
    labels: PrimaryMap<LabelId, ()>,
    prelude: ModuleId,
    main_module: ModuleId,
    pub main: Option<FunctionId>,
    pub tests: Vec<FunctionId>,
    /// The globals that have been checked, each after those that its value names.
    pub global_order: Vec<GlobalId>,
    /// Whether a conversion such as `mut [int]` to `mut [any]` occurs, which Buzz allows. Declared types then are not
    /// proof of what the heap holds.
    pub has_unsafe_conversion: bool,
    /// Whether the program can ask for a type that only a value's tag can tell.
    pub reads_tags: bool,
    /// Functions that are named somewhere and may not have been checked yet.
    pending: Vec<FunctionId>,
    /// How deep the checker's recursion is, through all the declarations that are waiting for one another.
    depth: usize,
    context: Context,
}

pub struct Local {
    pub name: ast::Name,
    pub ty: Type,
    /// `None` unless `final` or `var` declares it.
    keyword: Option<Keyword>,
    is_assignable: bool,
    /// The `Context::frame_depth` of its function.
    frame: usize,
    is_used: bool,
    is_assigned: bool,
    pub is_captured: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Keyword {
    Final,
    Var,
}

/// Where in the program the checker is.
struct Context {
    module: ModuleId,
    generics: Vec<GenericId>,
    scopes: Scopes<LocalId>,
    frame: Frame,
    /// The number of functions around `frame`.
    frame_depth: usize,
    /// The innermost `?.` chain.
    chain: Option<LabelId>,
}

/// The function being checked, or the top level.
struct Frame {
    role: Role,
    result: Type,
    yields: Type,
    /// The errors that the function declares, then those that enclosing `try`s catch.
    handled: Vec<Type>,
    loops: Vec<Jumps>,
    block_expressions: Vec<Outs>,
    is_reachable: bool,
    has_written_result: bool,
    /// Whether it does anything that makes a value not constant, such as a call.
    runs_code: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    TopLevel,
    Main,
    Test,
    Function,
}

struct Jumps {
    name: Option<Text>,
    exit: LabelId,
    next: LabelId,
    reaches_exit: bool,
    reaches_next: bool,
}

struct Outs {
    label: LabelId,
    hint: Option<Type>,
    types: Vec<(Type, Span)>,
}

impl Frame {
    fn new(role: Role) -> Frame {
        Frame {
            role,
            result: Type::VOID,
            yields: Type::VOID,
            handled: Vec::new(),
            loops: Vec::new(),
            block_expressions: Vec::new(),
            is_reachable: true,
            has_written_result: true,
            runs_code: false,
        }
    }
}

impl Context {
    fn new(module: ModuleId, generics: Vec<GenericId>) -> Context {
        let frame = Frame::new(Role::TopLevel);
        Context { module, generics, scopes: Scopes::default(), frame, frame_depth: 0, chain: None }
    }
}

impl<'a> Checker<'a> {
    fn new(prelude: ModuleId, main_module: ModuleId, diagnostics: &'a mut Diagnostics) -> Checker<'a> {
        Checker {
            diagnostics,
            types: Types::default(),
            modules: PrimaryMap::new(),
            functions: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            objects: PrimaryMap::new(),
            protocols: PrimaryMap::new(),
            enums: PrimaryMap::new(),
            generics: PrimaryMap::new(),
            locals: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            prelude,
            main_module,
            main: None,
            tests: Vec::new(),
            global_order: Vec::new(),
            has_unsafe_conversion: false,
            reads_tags: false,
            pending: Vec::new(),
            depth: 0,
            context: Context::new(main_module, Vec::new()),
        }
    }

    /// Gives a part of a declaration, which `compute` works out once, at the top level of `module`. Gives `None` if the
    /// part is needed for itself.
    fn demand<T: Clone>(
        &mut self,
        (module, generics): (ModuleId, Vec<GenericId>),
        part: impl Fn(&mut Self) -> &mut Lazy<T>,
        compute: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let is_too_deep = self.depth >= MAX_DEPTH;
        match part(self) {
            Lazy::Done(known) => return Some(known.clone()),
            waiting @ Lazy::Waiting if !is_too_deep => *waiting = Lazy::Started,
            _ => return None,
        }
        let outer = std::mem::replace(&mut self.context, Context::new(module, generics));
        let computed = self.deeper(DEPTH_OF_DECLARATION, compute);
        self.context = outer;
        *part(self) = Lazy::Done(computed.clone());
        Some(computed)
    }

    fn deeper<T>(&mut self, levels: usize, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += levels;
        let result = inner(self);
        self.depth -= levels;
        result
    }

    pub fn is_library(&self, module: ModuleId) -> bool {
        self.modules[module].is_library
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.report(diagnostic);
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.fail(Diagnostic::error(span, message))
    }

    /// Reports an error, and gives an expression to stand for what had it.
    fn fail(&mut self, diagnostic: Diagnostic) -> Expr {
        let span = diagnostic.span.unwrap_or_default();
        self.report(diagnostic);
        Expr::error(span)
    }

    /// Reports that a value of type `ty` cannot be used, unless its own error has been reported.
    fn misuse(&mut self, span: Span, ty: Type, message: impl FnOnce(String) -> String) -> Expr {
        if ty == Type::ERROR {
            return Expr::error(span);
        }
        let error = Diagnostic::error(span, message(self.show(ty)));
        self.fail(match self.types.required(ty) {
            Type::ANY => error.hint("find its type with `is`, `as?`, `as!` or `if (value as name: Type)`"),
            required if required != ty => error.hint(UNWRAP_HINT),
            _ => error,
        })
    }
}

const UNWRAP_HINT: &str = "it may be null: unwrap it with `!`, `?.`, `??` or `if (value -> name)`";
