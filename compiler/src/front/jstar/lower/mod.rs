//! Lowers a resolved J* program to HIR.
//!
//! Scripts are lowered whole. Of the library, a function is lowered when something names it, and a method when some
//! code mentions a member of its name.

mod assignment;
mod call;
mod class;
mod declaration;
mod enumeration;
mod expression;
mod function;
mod fusion;
mod iteration;
mod module;
mod names;
mod operator;
mod reflection;
mod statement;
mod switch;
mod text;

use std::rc::Rc;

use braid_abi::program::Encoding;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::ast::BindingId;
use super::modules::{ModuleId, Modules};
use super::resolve::{Names, Site};
use crate::hir::{At, Constant, Expr, FunctionId, GlobalId, Hook, Kinds, Label, NumberModel, Program, Variable};
use crate::source::{Diagnostics, Span};

const FALSY: Kinds = Kinds::NULL.union(Kinds::FALSE);

struct Lowerer<'a> {
    program: Program,
    modules: &'a Modules,
    names: &'a Names<'a>,
    diagnostics: &'a mut Diagnostics,
    frame: Frame<'a>,
    locals: FxHashMap<BindingId, Variable>,
    globals: FxHashMap<BindingId, GlobalId>,
    functions: function::Functions<'a>,
    classes: class::Classes<'a>,
    enumerations: FxHashMap<Span, Option<Rc<enumeration::Members>>>,
    module_parts: SecondaryMap<ModuleId, module::Parts>,
    tables: reflection::Tables,
    /// How many more calls may be fused into the statement being lowered.
    fuel: u32,
}

/// The function, top level or fused call whose body is being lowered.
struct Frame<'a> {
    site: Site,
    this: Option<Variable>,
    method: Option<call::MethodContext>,
    /// The labels for `break` and `continue` of the enclosing loops.
    loops: Vec<(Label, Label)>,
    /// The locals in scope that closures share and someone assigns.
    shared: Vec<Variable>,
    fused: Option<fusion::Fused<'a>>,
}

impl Frame<'_> {
    fn new(site: Site) -> Self {
        Frame { site, this: None, method: None, loops: Vec::new(), shared: Vec::new(), fused: None }
    }
}

pub fn lower<'a>(modules: &'a Modules, names: &'a Names<'a>, diagnostics: &'a mut Diagnostics) -> Program {
    let mut program = Program::new(NumberModel::Real, modules.all[modules.main()].start);
    program.encoding = Encoding::Bytes;
    program.keys.tuples_by_content = true;
    let mut lowerer = Lowerer {
        program,
        modules,
        names,
        diagnostics,
        frame: Frame::new(Site { module: Modules::CORE, statement: 0, in_function: false }),
        locals: FxHashMap::default(),
        globals: FxHashMap::default(),
        functions: Default::default(),
        classes: Default::default(),
        enumerations: FxHashMap::default(),
        module_parts: SecondaryMap::new(),
        tables: Default::default(),
        fuel: 0,
    };
    lowerer.declare_library_classes();
    lowerer.install_hooks();
    modules.all.keys().for_each(|module| lowerer.top_level(module));
    while lowerer.lower_pending_function() || lowerer.build_pending_module_object() {}
    lowerer.fill_tables();
    lowerer.start_program();
    lowerer.program
}

impl Lowerer<'_> {
    fn install_hooks(&mut self) {
        let mut hooks = vec![
            (Hook::Error, "runtimeError"),
            (Hook::Uncaught, "describeException"),
            (Hook::GetMissing, "getMissing"),
            (Hook::SetMissing, "setMissing"),
            (Hook::InvokeMissing, "invokeMissing"),
            (Hook::CallOther, "callOther"),
        ];
        if self.names.members.methods.contains("__hash__") {
            hooks.extend([(Hook::KeyHash, "keyHash"), (Hook::KeyEquals, "isEqual")]);
        }
        for (hook, name) in hooks {
            let function = self.helper(name);
            self.program.hooks.insert(hook, function);
        }
        self.program.resolve_index = Some(self.helper("checkIndex"));
    }

    /// Makes code for `span`. The library's code is blamed on the call that it was fused into.
    fn at(&self, span: Span) -> At {
        At(self.frame.fused.as_ref().and_then(|fused| fused.blamed).unwrap_or(span))
    }

    /// Makes code that stands for nothing in a script, and so is never the subject of a warning.
    fn nowhere(&self) -> At {
        At(self.modules.all[Modules::CORE].start)
    }

    fn in_library(&self) -> bool {
        self.modules.all[self.frame.site.module].is_library
    }

    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.frame.shared.len();
        let lowered = lower(self);
        self.frame.shared.truncate(count);
        lowered
    }

    /// Adds to `code` a declaration of a new variable with `value`.
    fn hold(&mut self, code: &mut Vec<Expr>, value: Expr) -> Variable {
        let variable = self.program.variable("temporary");
        code.push(At(value.span).declare(variable, value));
        variable
    }

    /// A private function of the core module.
    fn helper(&mut self, name: &str) -> FunctionId {
        let function = self.library_function(Modules::CORE, name);
        self.static_function(function)
    }

    fn call_helper(&mut self, at: At, name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        at.call(self.helper(name), arguments)
    }

    /// Throws the exception that a helper makes.
    fn fail(&mut self, at: At, name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        at.throw(self.call_helper(at, name, arguments))
    }
}

fn string(at: At, text: &str) -> Expr {
    at.constant(Constant::bytes(text))
}

fn is_truthy(at: At, value: Expr) -> Expr {
    at.not(at.is_kind(value, FALSY))
}

/// Runs `code`, and then gives `value`.
fn after(mut code: Vec<Expr>, value: Expr) -> Expr {
    if code.is_empty() {
        return value;
    }
    let at = At(value.span);
    code.push(value);
    at.block(code)
}
