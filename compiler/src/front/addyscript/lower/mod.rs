//! Resolves names and lowers the syntax tree to HIR, in one pass.
//!
//! The top level is lowered in order. Everything else is lowered on demand: a function when it is first mentioned, and
//! a member of a library class when its name is. That leaves out the library that a script cannot reach, and it tells
//! which globals are certain to exist by the time a function first runs.

mod assignments;
mod calls;
mod classes;
mod definitions;
mod derived;
mod expressions;
mod foresight;
mod functions;
mod introspection;
mod jumps;
mod loops;
mod members;
mod objects;
mod operators;
mod patterns;
mod scopes;
mod statements;
mod strings;
mod top_level;
mod variables;
mod visibility;

use std::collections::VecDeque;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use self::classes::Layout;
use self::definitions::Definitions;
use self::derived::Demand;
use self::functions::Frame;
use self::scopes::{Binding, BindingId, Nest};
use self::top_level::Module;
use self::visibility::Restrictions;
use super::ast::{self, Name};
use super::modules::Survey;
use crate::front::Compilation;
use crate::hir::{At, ClassId, Constant, Expr, ExprKind, FunctionId, GlobalId, Hook, KeyRules, Kinds};
use crate::hir::{NumberModel, Program};
use crate::source::{Diagnostic, FileId, Severity, Span};

type Job<'a> = Box<dyn FnOnce(&mut Lowering<'a>)>;

struct Lowering<'a> {
    compilation: &'a mut Compilation,
    survey: Survey,
    program: Program,
    definitions: Definitions,
    restrictions: Restrictions,
    modules: FxHashMap<FileId, Module>,
    /// Bodies that are declared but not yet lowered.
    jobs: VecDeque<Job<'a>>,
    /// What runs before the script: it sets the library's variables and the static fields that are literals.
    prologue: Vec<Expr>,

    frame: Frame,
    nest: Nest,
    bindings: PrimaryMap<BindingId, Binding>,
    globals: FxHashMap<Name, BindingId>,

    /// These three are keyed by the address of a declaration, which `survey` or `definitions` keeps alive.
    functions: FxHashMap<*const ast::Function, FunctionId>,
    classes: FxHashMap<*const ast::Class, Option<ClassId>>,
    static_fields: FxHashMap<*const ast::Member, GlobalId>,
    /// Parallel to `program.classes`.
    layouts: PrimaryMap<ClassId, Layout>,
    /// The class of the object literals with each list of fields and of late fields.
    shapes: FxHashMap<[Vec<Name>; 2], ClassId>,
    demand: Demand,
    /// Where a function leaves the final value of its by-reference parameter at each position.
    reference_results: FxHashMap<usize, GlobalId>,
    /// All of the script that can run has been lowered.
    is_past_live_code: bool,
}

const HOOKS: [(Hook, &str); 6] = [
    (Hook::Error, "_hook_error"),
    (Hook::Uncaught, "_hook_uncaught"),
    (Hook::GetMissing, "_hook_get_missing"),
    (Hook::SetMissing, "_hook_set_missing"),
    (Hook::InvokeMissing, "_hook_invoke_missing"),
    (Hook::CallOther, "_hook_call_other"),
];

pub fn lower(compilation: &mut Compilation, survey: Survey) -> Program {
    let mut program = Program::new(NumberModel::Promoting, Span::new(survey.modules[0].0, 0, 0));
    program.keys = KeyRules { tuples_by_content: true, lists_by_content: true };
    let mut lowering = Lowering {
        compilation,
        restrictions: visibility::restrictions(&survey.definitions),
        survey,
        program,
        definitions: Definitions::default(),
        modules: FxHashMap::default(),
        jobs: VecDeque::new(),
        prologue: Vec::new(),
        frame: Frame::default(),
        nest: Nest::default(),
        bindings: PrimaryMap::new(),
        globals: FxHashMap::default(),
        functions: FxHashMap::default(),
        classes: FxHashMap::default(),
        static_fields: FxHashMap::default(),
        layouts: PrimaryMap::new(),
        shapes: FxHashMap::default(),
        demand: Demand::default(),
        reference_results: FxHashMap::default(),
        is_past_live_code: false,
    };
    lowering.lower_program();
    lowering.program
}

impl<'a> Lowering<'a> {
    fn lower_program(&mut self) {
        self.collect_definitions();
        self.lower_main_script();
        // What the script never mentions is lowered too, for its diagnostics.
        self.is_past_live_code = true;
        self.use_every_definition();
        HOOKS.into_iter().for_each(|(hook, name)| self.install_hook(hook, name));
        self.program.resolve_index = Some(self.library_function("_resolve_index"));
        self.run_jobs();
        while self.meet_demand() {
            self.run_jobs();
        }

        let main = &mut self.program.functions[self.program.main];
        let at = At(main.span);
        self.prologue.push(std::mem::replace(&mut main.body, at.null()));
        main.body = at.block(std::mem::take(&mut self.prologue));
    }

    fn install_hook(&mut self, hook: Hook, name: &str) {
        if let Some(function) = self.optional_library_function(name) {
            self.program.hooks.insert(hook, function);
        }
    }

    fn later(&mut self, job: impl FnOnce(&mut Lowering<'a>) + 'static) {
        self.jobs.push_back(Box::new(job));
    }

    fn run_jobs(&mut self) {
        while let Some(job) = self.jobs.pop_front() {
            job(self);
        }
    }

    fn is_library(&self, span: Span) -> bool {
        self.compilation.sources[span.file].is_library
    }

    /// Where to put code that has no source. It is a place in the library, which traces leave out.
    fn nowhere(&self) -> At {
        At(self.layouts.values().next().map(|root| root.span).unwrap_or_default())
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.compilation.diagnostics.report(diagnostic);
    }

    /// Reports an error, and gives an expression to go on with.
    fn error(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.report(Diagnostic::error(span, message));
        At(span).null()
    }

    /// Reports a feature that an executable cannot have. In a part of a module that the program never uses, that is
    /// only a warning, so that the rest of the module can still be imported.
    fn unsupported(&mut self, error: Diagnostic) -> Expr {
        let span = error.span.unwrap_or_default();
        if self.is_past_live_code && span.file != self.survey.modules[0].0 {
            return self.doomed(Diagnostic { severity: Severity::Warning, hints: Vec::new(), ..error });
        }
        self.report(error);
        At(span).null()
    }

    /// Throws a plain `Exception`.
    fn fail(&mut self, at: At, message: &str) -> Expr {
        self.call_library(at, "_fail", [text(at, message)])
    }

    /// Warns of code that is certain to throw, which the language lets a script catch, and gives that code.
    fn doomed(&mut self, warning: Diagnostic) -> Expr {
        let at = At(warning.span.unwrap_or_default());
        let failure = self.fail(at, &warning.message);
        let is_error = self.is_library(at.0);
        self.report(if is_error { Diagnostic::error(at.0, warning.message) } else { warning });
        failure
    }

    /// Evaluates `value` as one of `steps`, and gives an expression for it that can be repeated.
    fn hold(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        if matches!(value.kind, ExprKind::Constant(_)) {
            return value;
        }
        let (at, variable) = (At(value.span), self.program.variable("held"));
        steps.push(at.declare(variable, value));
        at.get(variable)
    }

    /// Evaluates `value` once, for `body` to use as often as it likes.
    fn with_held(&mut self, at: At, value: Expr, body: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let mut steps = Vec::new();
        let held = self.hold(value, &mut steps);
        let result = body(self, held);
        after(at, steps, result)
    }

    fn unless_unset(&mut self, at: At, value: Expr, otherwise: Expr) -> Expr {
        self.with_held(at, value, |_, value| at.if_else(is_unset(at, value.clone()), otherwise, value))
    }

    /// Evaluates `value` the first time that it is needed, and never again.
    fn cached(&mut self, at: At, name: &str, value: Expr) -> Expr {
        let global = self.program.global(name);
        at.if_else(is_unset(at, at.get_global(global)), at.set_global(global, value), at.get_global(global))
    }
}

fn after(at: At, mut steps: Vec<Expr>, result: Expr) -> Expr {
    if steps.is_empty() {
        return result;
    }
    steps.push(result);
    at.block(steps)
}

fn text(at: At, text: &str) -> Expr {
    at.constant(Constant::utf16(text))
}

fn is_unset(at: At, value: Expr) -> Expr {
    at.is_kind(value, Kinds::UNDEFINED)
}

fn is_null(at: At, value: Expr) -> Expr {
    at.is_kind(value, Kinds::NULL)
}
