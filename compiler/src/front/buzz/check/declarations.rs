//! What the checker knows about each declaration, and how it works that out on demand.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Checker, Role};
use crate::front::buzz::ast::{self, Name, Receiver, Text};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::{Shape, Type};
use crate::source::{Diagnostic, Span};

pub enum Lazy<T> {
    Waiting,
    Started,
    Done(T),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Function(FunctionId),
    Global(GlobalId),
    Object(ObjectId),
    Protocol(ProtocolId),
    Enum(EnumId),
}

pub struct Module {
    pub namespace: Option<Name>,
    pub is_library: bool,
    pub items: FxHashMap<Text, (Item, Span)>,
    pub exports: FxHashMap<Text, ast::Path>,
    pub imports: Vec<Import>,
}

pub struct Import {
    pub syntax: ast::Import,
    pub module: ModuleId,
    /// The namespaces by which the importer can name it.
    pub namespaces: Vec<Text>,
    pub is_used: bool,
}

pub struct Function {
    /// As traces show it.
    pub name: Name,
    pub module: ModuleId,
    /// Its owner's, then its own.
    pub generics: Vec<GenericId>,
    pub source: Source,
    /// The type of `this`.
    pub receiver: Option<Type>,
    pub is_mutating: bool,
    pub ty: Lazy<Type>,
    pub body: Lazy<Rc<Body>>,
}

#[derive(Clone)]
pub enum Source {
    Function(Rc<ast::Function>),
    Test(Rc<ast::Function>),
    /// The default value of a parameter or field of this type.
    Default(Rc<ast::Expr>, Type),
}

pub struct Global {
    pub module: ModuleId,
    pub syntax: Rc<ast::Variable>,
    pub value: Lazy<(Type, Rc<Expr>)>,
    /// Whether its value runs code. Such globals are set after all others, so code can find one unset.
    pub is_late: bool,
}

pub struct Object {
    pub module: ModuleId,
    pub syntax: Rc<ast::Object>,
    pub generics: Vec<GenericId>,
    pub members: FxHashMap<Text, Member>,
    pub protocols: Vec<ProtocolId>,
    pub fields: Lazy<Rc<[Field]>>,
}

#[derive(Clone, Copy)]
pub enum Member {
    /// Its position among the fields.
    Field(usize),
    Method(FunctionId),
    Static(Item),
}

pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub is_final: bool,
    pub default: Option<FunctionId>,
}

pub struct Protocol {
    pub name: Name,
    pub module: ModuleId,
    pub methods: Vec<(Text, FunctionId)>,
}

pub struct Enum {
    pub module: ModuleId,
    pub syntax: Rc<ast::Enum>,
    pub positions: FxHashMap<Text, usize>,
    pub values: Lazy<(Type, Rc<[Expr]>)>,
}

impl Global {
    pub fn checked(&self) -> Option<(Type, Rc<Expr>)> {
        if let Lazy::Done(checked) = &self.value { Some(checked.clone()) } else { None }
    }
}

impl Object {
    pub fn method(&self, name: &str) -> Option<FunctionId> {
        if let Member::Method(method) = self.members.get(name)? { Some(*method) } else { None }
    }
}

impl Checker<'_> {
    pub(super) fn add_function(&mut self, name: Name, generics: Vec<GenericId>, source: Source) -> FunctionId {
        let (module, ty, body) = (self.context.module, Lazy::Waiting, Lazy::Waiting);
        self.functions.push(Function { name, module, generics, source, receiver: None, is_mutating: false, ty, body })
    }

    pub(super) fn add_method(
        &mut self,
        owner: &Name,
        this: Type,
        receiver: Receiver,
        syntax: &Rc<ast::Function>,
    ) -> FunctionId {
        let name = Name { text: format!("{owner}.{}", syntax.name).into(), span: syntax.name.span };
        let mut generics = self.context.generics.clone();
        generics.extend(self.declare_generics(&syntax.signature.generics));
        let id = self.add_function(name, generics, Source::Function(syntax.clone()));
        let is_mutating = receiver == Receiver::Mutable;
        let this = self.types.mutable_if(is_mutating, this);
        let function = &mut self.functions[id];
        (function.receiver, function.is_mutating) = ((receiver != Receiver::Static).then_some(this), is_mutating);
        id
    }

    /// Makes a default value a function, which those who leave the value out call.
    pub(super) fn add_default(&mut self, name: &Name, value: &Rc<ast::Expr>, ty: Type) -> FunctionId {
        let name = Name { text: format!("<default {name}>").into(), span: value.span };
        let id = self.add_function(name, self.context.generics.clone(), Source::Default(value.clone(), ty));
        if !self.is_library(self.context.module) {
            self.pending.push(id);
        }
        id
    }

    fn home(&self, id: FunctionId) -> (ModuleId, Vec<GenericId>) {
        (self.functions[id].module, self.functions[id].generics.clone())
    }

    /// The type of a function as written, in which the result of an arrow function may be missing.
    fn written_type(&mut self, id: FunctionId, syntax: &ast::Function) -> Type {
        let written = self.demand(
            self.home(id),
            |checker| &mut checker.functions[id].ty,
            |checker| {
                let all = &checker.context.generics;
                let own = all[all.len() - syntax.signature.generics.len()..].to_vec();
                checker.signature_with(&syntax.signature, own)
            },
        );
        written.unwrap_or_else(|| self.uninferable(&syntax.name, syntax.name.span))
    }

    pub fn function_type(&mut self, id: FunctionId, used_at: Span) -> Type {
        match self.functions[id].source.clone() {
            Source::Function(syntax) if !infers_result(&syntax) => self.written_type(id, &syntax),
            _ => match self.try_body(id) {
                Some(body) => body.ty,
                None => self.uninferable(&self.functions[id].name.clone(), used_at),
            },
        }
    }

    fn uninferable(&mut self, name: &Name, used_at: Span) -> Type {
        let reason = if self.depth >= super::MAX_DEPTH { "too long a chain of others" } else { "itself" };
        let error =
            Diagnostic::error(used_at, format!("the type of `{name}` cannot be inferred: it depends on {reason}"));
        self.fail(error.related(name.span, "write its type here")).ty
    }

    /// `None` while the body is being checked.
    pub fn try_body(&mut self, id: FunctionId) -> Option<Rc<Body>> {
        if let Lazy::Done(body) = &self.functions[id].body {
            return Some(body.clone());
        }
        self.demand(self.home(id), |checker| &mut checker.functions[id].body, |checker| checker.check_body(id).into())
    }

    fn check_body(&mut self, id: FunctionId) -> Body {
        let Function { name, receiver, source, .. } = &self.functions[id];
        let (name, receiver) = (name.text.clone(), *receiver);
        let (syntax, role) = match source.clone() {
            Source::Default(value, ty) => return self.default_body(name, &value, ty),
            Source::Test(syntax) => (syntax, Role::Test),
            Source::Function(syntax) => (syntax, if self.main == Some(id) { Role::Main } else { Role::Function }),
        };
        let ty = self.written_type(id, &syntax);
        Body { name, ..self.function_body(&syntax, ty, receiver, role, None) }
    }

    /// The type of a global, whose value is checked first so that it is set before the values that name it.
    pub(super) fn global_type(&mut self, id: GlobalId, used_at: Span) -> Type {
        let (home, syntax) = ((self.globals[id].module, Vec::new()), self.globals[id].syntax.clone());
        let checked = self.demand(
            home.clone(),
            |checker| &mut checker.globals[id].value,
            |checker| {
                let (ty, value) = checker.initial_value(&syntax);
                checker.globals[id].is_late = checker.context.frame.runs_code;
                checker.global_order.push(id);
                (ty, value.into())
            },
        );
        self.context.frame.runs_code |= checked.is_none() || self.globals[id].is_late;
        match (checked, &syntax.ty) {
            (Some((ty, _)), _) => ty,
            (None, Some(written)) => {
                let outer = std::mem::replace(&mut self.context, super::Context::new(home.0, home.1));
                let ty = self.written(written);
                self.context = outer;
                ty
            }
            (None, None) => self.uninferable(&syntax.name, used_at),
        }
    }

    pub fn fields(&mut self, id: ObjectId) -> Rc<[Field]> {
        let object = &self.objects[id];
        let (home, syntax) = ((object.module, object.generics.clone()), object.syntax.clone());
        let field = |checker: &mut Self, field: &ast::Variable| {
            let ty = field.ty.as_ref().map_or(Type::ERROR, |ty| checker.written(ty));
            let default = field.value.as_ref().map(|value| checker.add_default(&field.name, value, ty));
            Field { name: field.name.clone(), ty, is_final: field.is_final, default }
        };
        // Types never wait for anything, so this is safe at any depth.
        let depth = std::mem::take(&mut self.depth);
        let fields = self.demand(
            home,
            |checker| &mut checker.objects[id].fields,
            |checker| syntax.fields.iter().map(|syntax| field(checker, syntax)).collect(),
        );
        self.depth = depth;
        fields.unwrap_or_default()
    }

    /// The type of an enum's values, and the value of each case.
    pub fn case_values(&mut self, id: EnumId) -> (Type, Rc<[Expr]>) {
        let syntax = self.enums[id].syntax.clone();
        let home = (self.enums[id].module, Vec::new());
        let values = self.demand(home, |checker| &mut checker.enums[id].values, |checker| checker.check_cases(&syntax));
        values.unwrap_or_else(|| {
            let message = format!("the values of `{}` depend on themselves", syntax.name);
            (self.error(syntax.name.span, message).ty, Rc::default())
        })
    }

    fn check_cases(&mut self, syntax: &ast::Enum) -> (Type, Rc<[Expr]>) {
        use Type as T;
        let mut ty = syntax.value_type.as_ref().map_or(T::INT, |written| self.written(written));
        if !matches!(ty, T::INT | T::DOUBLE | T::STR | T::PATTERN | T::RANGE | T::USER_DATA | T::VOID | T::ERROR) {
            let span = syntax.value_type.as_ref().map_or(syntax.name.span, |written| written.span);
            ty = self
                .error(span, "the values of an enum must be `str`, `int`, `double`, `pat`, `rg`, `ud` or `void`")
                .ty;
        }
        let has_values = syntax.cases.iter().any(|case| case.1.is_some());
        let values = syntax.cases.iter().enumerate().map(|(position, (name, value))| match (value, ty) {
            (Some(value), _) => self.constant_value(value, ty, "the value of a case"),
            (None, _) if has_values => self.error(name.span, "if one case has a value, every case needs one"),
            (None, T::INT) => Expr::literal(Literal::Int(position as i64), name.span),
            (None, T::STR) => Expr::literal(Literal::Text(name.text.as_bytes().into()), name.span),
            (None, T::VOID | T::ERROR) => Expr::null(name.span),
            (None, _) => self.error(name.span, format!("this case needs a value of type `{}`", self.show(ty))),
        });
        (ty, values.collect())
    }

    /// The type of the instances of an object, inside its own declaration.
    pub(super) fn own_type(&mut self, id: ObjectId) -> Type {
        let arguments = self.types.generics(&self.objects[id].generics);
        self.types.intern(Shape::Object(id, arguments.into()))
    }

    /// Whether an object's instances have a protocol's type. The prelude's protocols need not be declared.
    pub fn conforms(&self, object: ObjectId, protocol: ProtocolId) -> bool {
        let (object, Protocol { module, methods, .. }) = (&self.objects[object], &self.protocols[protocol]);
        object.protocols.contains(&protocol)
            || (*module == self.prelude && methods.iter().all(|(name, _)| object.method(name).is_some()))
    }
}

pub fn infers_result(function: &ast::Function) -> bool {
    function.signature.result.is_none() && matches!(function.body, ast::Body::Arrow(_))
}
