//! Functions, methods and closures, with their parameters.

use std::rc::Rc;

use super::super::ast::{self, StmtKind};
use super::super::parser::backing_field;
use super::super::walk::Node;
use super::jumps::Target;
use super::scopes::Creations;
use super::{Lowering, is_unset};
use crate::hir::{At, ClassId, Expr, ExprKind, FunctionId, GlobalId, Kinds, Label, Primitive, Rest, Variable};

/// How a function is declared.
#[derive(Clone, Copy)]
pub enum Role {
    Function,
    Static(ClassId),
    Method(ClassId),
    Constructor(ClassId),
}

/// What decides the meaning of `return` and `yield`.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Purpose {
    #[default]
    Function,
    TopLevel,
    Constructor,
    /// An `iterator` method, which gives this list of all that it has yielded.
    Iterator(Variable),
}

/// The function being lowered.
#[derive(Default)]
pub struct Frame {
    pub purpose: Purpose,
    /// The class whose code this is, and its instance. A closure has those of the method that makes it.
    pub class: Option<ClassId>,
    pub this: Option<Variable>,
    pub is_library: bool,
    pub is_module: bool,
    /// It is a top level, and is lowered at the point of the program where it runs.
    pub runs_in_order: bool,
    /// The scopes before this one belong to enclosing functions.
    pub first_scope: usize,
    /// What `return` breaks from, if there is more to do after it.
    pub exit: Option<Label>,
    pub targets: Vec<Target>,
}

impl Lowering<'_> {
    /// Lowers code that sees none of the variables around the current point.
    pub(super) fn detached<T>(&mut self, frame: Frame, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.frame, frame), std::mem::take(&mut self.nest));
        let lowered = body(self);
        (self.frame, self.nest) = outer;
        lowered
    }

    /// Lowers an expression that belongs to a declaration, such as a field's initial value.
    pub(super) fn detached_expression(&mut self, expr: &ast::Expr, class: Option<ClassId>) -> Expr {
        let frame = Frame { class, is_library: self.is_library(expr.span), ..Frame::default() };
        let creations = Creations::of([Node::Expr(expr)]);
        let mut block = self.detached(frame, |this| {
            this.scoped(At(expr.span), creations, |this, items| items.push(this.expression(expr)))
        });
        match &mut block.kind {
            ExprKind::Block(items) if items.len() == 1 => items.remove(0),
            _ => block,
        }
    }

    /// Declares a named function on its first use. Its body is lowered later.
    pub(super) fn function_id(&mut self, function: &Rc<ast::Function>, role: Role) -> FunctionId {
        if let Some(&id) = self.functions.get(&Rc::as_ptr(function)) {
            return id;
        }
        let class = match role {
            Role::Function => None,
            Role::Static(class) | Role::Method(class) | Role::Constructor(class) => Some(class),
        };
        let owner = class.map_or(String::new(), |class| format!("{}.", self.class_name(class)));
        let id = self.program.declare_function(&format!("{owner}{}", function.name.name), function.span);
        self.functions.insert(Rc::as_ptr(function), id);
        let function = function.clone();
        self.later(move |this| {
            let frame = Frame { class, is_library: this.is_library(function.span), ..Frame::default() };
            this.detached(frame, |this| this.define(id, &function, role));
        });
        id
    }

    pub(super) fn closure(&mut self, function: &ast::Function) -> Expr {
        let id = self.program.declare_function(&function.name.name, function.span);
        let Frame { class, this, is_library, .. } = self.frame;
        let frame = Frame { class, this, is_library, first_scope: self.nest.scopes.len(), ..Frame::default() };
        let outer = std::mem::replace(&mut self.frame, frame);
        self.define(id, function, Role::Function);
        self.frame = outer;
        At(function.span).closure(id)
    }

    /// Makes a function that has no source. `body` is given `this` and the parameters.
    pub(super) fn generate<const N: usize>(
        &mut self,
        at: At,
        name: &str,
        body: impl FnOnce(&mut Self, Expr, [Expr; N]) -> Expr,
    ) -> FunctionId {
        let id = self.program.declare_function(name, at.0);
        let (this, parameters) = (self.program.variable("this"), [(); N].map(|()| self.program.variable("argument")));
        let body = body(self, at.get(this), parameters.map(|parameter| at.get(parameter)));
        let function = &mut self.program.functions[id];
        (function.this, function.parameters, function.required, function.body) =
            (Some(this), parameters.into(), N, body);
        id
    }

    fn define(&mut self, id: FunctionId, function: &ast::Function, role: Role) {
        let at = At(function.name.span);
        let mut items = Vec::new();
        if let Role::Method(class) | Role::Constructor(class) = role {
            self.program.functions[id].this = Some(self.receive_this(at, class, &mut items));
        }
        self.open_scope(false);
        let (incoming, variables): (_, Vec<_>) =
            function.parameters.iter().map(|parameter| self.parameter(parameter, &mut items)).unzip();
        let statements = function.body.as_deref().unwrap_or_default();
        let super_arguments = function.super_arguments.iter().flat_map(ast::Arguments::values).map(Node::Expr);
        self.expect_creations(at, Creations::of(super_arguments.chain(statements.iter().map(Node::Stmt))));

        match role {
            Role::Constructor(class) => {
                self.frame.purpose = Purpose::Constructor;
                items.push(self.construct_parent(at, class, function.super_arguments.as_ref()));
            }
            Role::Method(_) if &*function.name.name == "iterator" => {
                let yielded = self.program.variable("yielded");
                items.push(at.declare(yielded, at.primitive(Primitive::NewList, [])));
                self.frame.purpose = Purpose::Iterator(yielded);
            }
            _ => {}
        }
        let tag = function.reference_mask();
        self.frame.exit = (tag != 0).then(|| self.program.label());
        let mut body = if function.body.is_some() {
            self.function_body(at, statements)
        } else {
            self.automatic_accessor(function)
        };
        if let Some(exit) = self.frame.exit {
            let results =
                variables.iter().enumerate().filter(|&(position, _)| function.parameters[position].by_reference);
            let results =
                results.map(|(position, &variable)| at.set_global(self.reference_result(position), at.get(variable)));
            let hand_back = at.block(results.collect::<Vec<_>>());
            body = self.followed_by(at, at.labelled(exit, body), hand_back);
        }
        items.push(body);

        let body = self.close_scope(at, items);
        let lowered = &mut self.program.functions[id];
        lowered.rest = function.parameters.last().filter(|parameter| parameter.rest).map(|_| Rest::List);
        (lowered.parameters, lowered.required, lowered.tag, lowered.body) = (incoming, function.required(), tag, body);
    }

    /// Gives the variable that the receiver arrives in, and passes on what its class says about it.
    fn receive_this(&mut self, at: At, class: ClassId, items: &mut Vec<Expr>) -> Variable {
        let incoming = self.program.variable("this");
        let promise = match self.exact_kinds(class) {
            Some(kinds) => Some(Primitive::Assume(kinds)),
            None => (!self.frame.is_library).then_some(Primitive::AssumeInstance(class, Kinds::NONE)),
        };
        self.frame.this = Some(promise.map_or(incoming, |promise| {
            let this = self.program.variable("this");
            items.push(at.declare(this, at.primitive(promise, [at.get(incoming)])));
            this
        }));
        incoming
    }

    /// Gives the variable that the argument arrives in, and the one that the body uses.
    fn parameter(&mut self, parameter: &ast::Parameter, items: &mut Vec<Expr>) -> (Variable, Variable) {
        let (at, name) = (At(parameter.name.span), &parameter.name.name);
        let incoming = self.program.variable(name);
        let mut variable = incoming;
        if parameter.not_empty {
            let failure = self.fail(at, &format!("the argument `{name}` cannot be empty"));
            let is_empty = self.call_library(at, "_is_empty", [at.get(incoming)]);
            items.push(at.when(at.and(at.not(is_unset(at, at.get(incoming))), is_empty), failure));
        }
        if let Some(default) = &parameter.default {
            variable = self.program.variable(name);
            let value = at.if_else(is_unset(at, at.get(incoming)), self.expression(default), at.get(incoming));
            items.push(at.declare(variable, value));
        }
        self.bind_variable(name, variable);
        (incoming, variable)
    }

    fn function_body(&mut self, at: At, statements: &[ast::Stmt]) -> Expr {
        // `iterator() => source` yields the items of the source.
        if let (Purpose::Iterator(_), [ast::Stmt { kind: StmtKind::Return(Some(source)), .. }]) =
            (self.frame.purpose, statements)
        {
            let source = self.expression(source);
            return self.call_library(at, "_items", [source]);
        }
        let mut items = Vec::new();
        self.statements_into(statements, &mut items);
        if !matches!(statements.last(), Some(ast::Stmt { kind: StmtKind::Return(_), .. })) {
            items.push(self.plain_result(at));
        }
        at.block(items)
    }

    /// What the function gives when no `return` says.
    pub(super) fn plain_result(&self, at: At) -> Expr {
        if let Purpose::Iterator(yielded) = self.frame.purpose { at.get(yielded) } else { at.null() }
    }

    fn automatic_accessor(&mut self, function: &ast::Function) -> Expr {
        let span = function.name.span;
        let field = ast::Identifier { name: backing_field(&function.name.name).into(), span };
        let place = self.own_field(&field);
        match function.parameters.first() {
            None => self.read(At(span), place),
            Some(value) => {
                let value = self.read_name(At(span), &value.name.name);
                self.write(At(span), place, value)
            }
        }
    }

    pub(super) fn reference_result(&mut self, position: usize) -> GlobalId {
        *self.reference_results.entry(position).or_insert_with(|| self.program.global(&format!("&{position}")))
    }

    /// Gives the value of `body`, and then runs `next`; after a throw too, if the script could see the difference.
    pub(super) fn followed_by(&mut self, at: At, body: Expr, next: Expr) -> Expr {
        if self.survey.has_catch {
            return at.expr(ExprKind::Finally { body: body.into(), cleanup: next.into() });
        }
        self.with_held(at, body, |_, result| at.block([next, result]))
    }
}
