//! The checked tree: names are resolved, every expression has a type, and statements are expressions.

use cranelift_entity::entity_impl;

use super::ast::Text;
pub use super::ast::{Binary, Cast, Literal};
use super::types::Type;
use crate::hir::Arithmetic;
use crate::source::Span;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, stringify!($name));
    )*};
}

ids! {
    ModuleId;
    /// A function at the top level, a method, a test or a default value.
    FunctionId;
    /// A variable at the top level, or a static field.
    GlobalId;
    ObjectId;
    ProtocolId;
    EnumId;
    GenericId;
    LocalId;
    LabelId;
}

pub struct Body {
    pub name: Text,
    /// The type of the function.
    pub ty: Type,
    pub this: Option<LocalId>,
    pub parameters: Vec<LocalId>,
    /// Every way out of it is a `Return`, unless the result is void.
    pub code: Expr,
    pub span: Span,
}

pub struct Expr {
    pub kind: Kind,
    pub ty: Type,
    pub span: Span,
}

pub enum Kind {
    Literal(Literal),
    Pattern(Text),
    /// The case at this position in the expression's enum.
    Case(usize),
    Type(Type),
    Interpolation(Vec<Expr>),
    List(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    Range(Box<Expr>, Box<Expr>),
    /// A value for each field of an object or record, in the order of evaluation.
    Instance(Vec<(Text, Expr)>),
    Lambda(Box<Body>),

    Local(LocalId),
    Global(GlobalId),
    /// A declared function. Its generics beyond `types` stay unknown.
    Function {
        id: FunctionId,
        types: Vec<Type>,
        receiver: Option<Box<Expr>>,
    },
    /// A method of a protocol.
    Method(Box<Expr>, Text),
    Field(Box<Expr>, Text),
    /// Of a list or a map.
    Index(Box<Expr>, Box<Expr>),
    /// The target is a `Local`, `Global`, `Field` or `Index`.
    Assign {
        target: Box<Expr>,
        operation: Option<Arithmetic>,
        value: Box<Expr>,
    },
    Call(Box<Call>),
    Spawn(Box<Call>),
    /// `__name(...)`, in the library.
    Intrinsic(Text, Vec<Expr>),

    Not(Box<Expr>),
    Unary(Arithmetic, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Cast(Cast, Box<Expr>, Type),
    Typeof(Box<Expr>),
    /// `(value, type)`: `is` with a type that only the running program knows.
    Conforms(Box<Expr>, Box<Expr>),
    Unwrap(Box<Expr>),
    /// Gives the value, or if that is null, ends the `Labelled` with null.
    Link(LabelId, Box<Expr>),
    CaseValue(EnumId, Box<Expr>),
    CaseWithValue(EnumId, Box<Expr>),
    Yield(Box<Expr>),
    Resume(Box<Expr>),
    Resolve(Box<Expr>),

    Let(LocalId, Box<Expr>),
    Block(Vec<Expr>),
    If(Box<Condition>, Box<Expr>, Box<Expr>),
    Match(Box<Match>),
    Loop(Box<Loop>),
    Labelled(LabelId, Box<Expr>),
    Break(LabelId, Box<Expr>),
    Return(Box<Expr>),
    Throw(Box<Expr>),
    Try(Box<Expr>, Vec<Clause>),
}

pub struct Call {
    pub callee: Expr,
    /// A value for each parameter's position, in the order of evaluation.
    pub arguments: Vec<(usize, Expr)>,
    pub fallback: Option<Expr>,
    /// The callee's result, whatever the fallback.
    pub result: Type,
}

pub enum Condition {
    Plain(Expr),
    /// Holds if the value is not null, and declares the local as it.
    Present(Expr, LocalId),
    /// Holds if the value has the local's type, and declares the local as it.
    Downcast(Expr, LocalId),
}

pub struct Match {
    pub subject: Expr,
    pub local: LocalId,
    /// Each condition is a bool about `local`.
    pub branches: Vec<(Vec<Expr>, Expr)>,
    /// `None` if the branches cover every value.
    pub otherwise: Option<Expr>,
}

pub struct Loop {
    pub header: LoopHeader,
    pub body: Expr,
    /// Where `break` and `continue` go.
    pub exit: LabelId,
    pub next: LabelId,
}

pub enum LoopHeader {
    While { condition: Expr, steps: Vec<Expr> },
    Until(Expr),
    Each { key: Option<LocalId>, value: LocalId, iterable: Expr },
    EachCase(EnumId, LocalId),
}

pub struct Clause {
    /// Catches values of the local's type. Without one it catches everything.
    pub local: Option<LocalId>,
    pub body: Expr,
}

impl Expr {
    pub fn new(kind: Kind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    pub fn literal(literal: Literal, span: Span) -> Expr {
        let ty = match literal {
            Literal::Null => Type::VOID,
            Literal::Bool(_) => Type::BOOL,
            Literal::Int(_) => Type::INT,
            Literal::Double(_) => Type::DOUBLE,
            Literal::Text(_) => Type::STR,
        };
        Expr::new(Kind::Literal(literal), ty, span)
    }

    pub fn null(span: Span) -> Expr {
        Expr::literal(Literal::Null, span)
    }

    /// Stands for an expression whose error has been reported.
    pub fn error(span: Span) -> Expr {
        Expr::new(Kind::Literal(Literal::Null), Type::ERROR, span)
    }
}
