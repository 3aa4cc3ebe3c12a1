//! Lowers the checked tree to HIR.
//!
//! A function is lowered once for each list of generic types that it is used with, and only if it is used or is the
//! script's own. `representation` says how the values of each type look to the runtime.

mod call;
mod control;
mod expression;
mod generated;
mod iteration;
mod operator;
mod representation;

use braid_abi::program::Encoding;
use rustc_hash::FxHashMap;

use self::generated::Generated;
use self::representation::{Classes, Codes};
use super::ast::Text;
use super::check::Checker;
use super::typed::*;
use super::types::{Type, bind};
use crate::hir::{self, At, Constant, Hook, NumberModel};
use crate::source::Span;

/// A function that calls itself with ever larger types would have no last instance. Past these limits its generic
/// types stay unknown, which only `is T` and `typeof` can notice.
const MAX_INSTANCES: usize = 512;
const MAX_INSTANCE_TYPE_SIZE: u32 = 256;

pub fn lower(checker: Checker, start: Span, run_tests: bool) -> hir::Program {
    let mut lowering = Lowering::new(checker, start);
    lowering.lower_program(run_tests);
    lowering.program
}

struct Lowering<'a> {
    checker: Checker<'a>,
    program: hir::Program,
    /// A place in the library, for code that stands for nothing in a script.
    library: At,
    instances: FxHashMap<FunctionId, FxHashMap<Vec<Type>, hir::FunctionId>>,
    /// The instances whose bodies are still to be lowered.
    queue: Vec<(FunctionId, Vec<Type>, hir::FunctionId)>,
    generated: Vec<(Generated, hir::FunctionId)>,
    generated_ids: FxHashMap<Generated, hir::FunctionId>,
    classes: Classes,
    codes: Codes,
    globals: FxHashMap<GlobalId, hir::GlobalId>,
    /// Where each pattern is kept once it has been compiled.
    patterns: FxHashMap<Text, hir::GlobalId>,
    /// What the generic types of the current instance stand for.
    bindings: Vec<(GenericId, Type)>,
    variables: FxHashMap<LocalId, hir::Variable>,
    labels: FxHashMap<LabelId, hir::Label>,
}

impl<'a> Lowering<'a> {
    fn new(checker: Checker<'a>, start: Span) -> Lowering<'a> {
        let mut program = hir::Program::new(NumberModel::Wrapping, start);
        program.encoding = Encoding::Bytes;
        program.keys.tuples_by_content = true;
        Lowering {
            library: At(checker.functions[checker.prelude_function("builtInError")].name.span),
            checker,
            program,
            instances: FxHashMap::default(),
            queue: Vec::new(),
            generated: Vec::new(),
            generated_ids: FxHashMap::default(),
            classes: Classes::default(),
            codes: Codes::default(),
            globals: FxHashMap::default(),
            patterns: FxHashMap::default(),
            bindings: Vec::new(),
            variables: FxHashMap::default(),
            labels: FxHashMap::default(),
        }
    }

    fn lower_program(&mut self, run_tests: bool) {
        for (hook, name) in [(Hook::Error, "builtInError"), (Hook::Uncaught, "describeError")] {
            let function = self.prelude(name);
            self.program.hooks.insert(hook, function);
        }
        self.program.resolve_index = Some(self.prelude("indexOutOfBounds"));
        let start = if run_tests { self.run_tests() } else { self.run_main() };
        for function in self.checker.plain_script_functions() {
            self.instance(function, Vec::new());
        }
        // Generated functions depend on what the rest of the program makes, and may themselves use more of it.
        let mut initializers = Vec::new();
        loop {
            while let Some((id, types, function)) = self.queue.pop() {
                self.bindings = bind(&self.checker.functions[id].generics, &types);
                let body = self.checker.try_body(id).expect("no body is being checked while lowering");
                self.fill_function(function, &body);
            }
            self.bindings.clear();
            if let Some(&global) = self.checker.global_order.get(initializers.len()) {
                initializers.push(self.initializer(global));
            } else if !self.add_protocol_methods() && !self.generate_functions() {
                break;
            }
        }
        initializers.sort_by_key(|initializer| initializer.0);
        let steps: Vec<_> = initializers.into_iter().map(|initializer| initializer.1).chain([start]).collect();
        self.program.functions[self.program.main].body = self.library.block(steps);
    }

    /// Sets a global, with its rank: constants come first, then the library's other globals, then the script's.
    fn initializer(&mut self, id: GlobalId) -> ((bool, bool), hir::Expr) {
        let declared = &self.checker.globals[id];
        let rank = (declared.is_late, declared.is_late && !self.checker.is_library(declared.module));
        let (_, value) = declared.checked().expect("only checked globals are in order");
        (rank, At(value.span).set_global(self.global(id), self.expression(&value)))
    }

    fn run_main(&mut self) -> hir::Expr {
        let at = self.library;
        let Some(main) = self.checker.main else { return at.null() };
        let ty = self.checker.function_type(main, at.0);
        let Some(signature) = self.checker.types.signature(ty) else { return at.null() };
        let arguments: Vec<_> =
            signature.parameters.iter().map(|_| self.call_prelude(at, "programArguments", [])).collect();
        let status = at.call(self.instance(main, Vec::new()), arguments);
        if signature.result == Type::INT { self.call_prelude(at, "exitWith", [status]) } else { status }
    }

    fn run_tests(&mut self) -> hir::Expr {
        let at = self.library;
        let mut steps = Vec::new();
        for test in self.checker.tests.clone() {
            let name = text(at, self.checker.functions[test].name.text.as_bytes());
            let body = at.closure(self.instance(test, Vec::new()));
            steps.push(self.call_prelude(at, "runTest", [name, body]));
        }
        sequence(steps, self.call_prelude(at, "finishTests", []))
    }

    /// The HIR function for a declared one whose first generics stand for `types`.
    fn instance(&mut self, id: FunctionId, mut types: Vec<Type>) -> hir::FunctionId {
        let declared = &self.checker.functions[id];
        let instances = self.instances.entry(id).or_default();
        let is_excessive = instances.len() >= MAX_INSTANCES
            || types.iter().any(|&ty| self.checker.types.size(ty) > MAX_INSTANCE_TYPE_SIZE);
        if is_excessive && !instances.contains_key(&types) && !self.checker.is_library(declared.module) {
            types.clear();
        }
        *instances.entry(types).or_insert_with_key(|types| {
            let function = self.program.declare_function(&declared.name.text, declared.name.span);
            self.queue.push((id, types.clone(), function));
            function
        })
    }

    fn prelude(&mut self, name: &str) -> hir::FunctionId {
        self.instance(self.checker.prelude_function(name), Vec::new())
    }

    fn call_prelude(&mut self, at: At, name: &str, arguments: impl Into<Vec<hir::Expr>>) -> hir::Expr {
        at.call(self.prelude(name), arguments)
    }

    /// Throws the error that one of the prelude's functions makes.
    fn fail(&mut self, at: At, name: &str, arguments: impl Into<Vec<hir::Expr>>) -> hir::Expr {
        at.throw(self.call_prelude(at, name, arguments))
    }

    fn fill_function(&mut self, function: hir::FunctionId, body: &Body) {
        let at = At(Span { end: body.span.start, ..body.span });
        let mut steps = Vec::new();
        let mut receive = |local: LocalId| {
            let (passed, ty) = (self.program.variable("passed"), self.local_type(local));
            let value = self.trust(at.get(passed), ty);
            steps.push(self.declare(local, value));
            passed
        };
        let this = body.this.map(&mut receive);
        let parameters: Vec<_> = body.parameters.iter().copied().map(receive).collect();
        steps.push(self.statement(&body.code));
        let function = &mut self.program.functions[function];
        (function.this, function.required, function.parameters) = (this, parameters.len(), parameters);
        (function.span, function.body) = (body.span, At(body.span).block(steps));
    }

    /// A type of the checked tree as the current instance has it.
    fn concrete(&mut self, ty: Type) -> Type {
        self.checker.types.substitute(ty, &self.bindings)
    }

    fn local_type(&mut self, local: LocalId) -> Type {
        self.concrete(self.checker.locals[local].ty)
    }

    fn declare(&mut self, local: LocalId, value: hir::Expr) -> hir::Expr {
        At(value.span).declare(self.variable(local), value)
    }

    /// Makes the variable that a local is from here on.
    fn variable(&mut self, local: LocalId) -> hir::Variable {
        let variable = self.program.variable(&self.checker.locals[local].name.text);
        self.variables.insert(local, variable);
        variable
    }

    fn global(&mut self, id: GlobalId) -> hir::GlobalId {
        *self.globals.entry(id).or_insert_with(|| self.program.global(&self.checker.globals[id].syntax.name.text))
    }

    /// Makes the label that `id` is from here on.
    fn label(&mut self, id: LabelId) -> hir::Label {
        let label = self.program.label();
        self.labels.insert(id, label);
        label
    }

    /// Adds a step that evaluates `value`, and gives an expression that reads it and may be repeated.
    fn hold(&mut self, steps: &mut Vec<hir::Expr>, value: hir::Expr) -> hir::Expr {
        if matches!(value.kind, hir::ExprKind::Constant(_)) {
            return value;
        }
        let (at, variable) = (At(value.span), self.program.variable("held"));
        steps.push(at.declare(variable, value));
        at.get(variable)
    }

    /// Evaluates `value` once, and then what `rest` makes of it.
    fn with(&mut self, value: hir::Expr, rest: impl FnOnce(&mut Self, hir::Expr) -> hir::Expr) -> hir::Expr {
        let mut steps = Vec::new();
        let held = self.hold(&mut steps, value);
        let result = rest(self, held);
        sequence(steps, result)
    }
}

/// Runs `steps`, then gives `result`.
fn sequence(mut steps: Vec<hir::Expr>, result: hir::Expr) -> hir::Expr {
    if steps.is_empty() {
        return result;
    }
    let at = At(result.span);
    steps.push(result);
    at.block(steps)
}

fn long(at: At, value: i64) -> hir::Expr {
    at.constant(Constant::Long(value))
}

fn text(at: At, bytes: impl AsRef<[u8]>) -> hir::Expr {
    at.constant(Constant::bytes(bytes))
}
