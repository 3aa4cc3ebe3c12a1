//! The syntax tree. What is checked on demand, such as a function's body, is shared through an `Rc`.

use std::fmt;
use std::rc::Rc;

use super::token::Bytes;
use crate::source::Span;

pub type Text = Rc<str>;

#[derive(Clone)]
pub struct Name {
    pub text: Text,
    pub span: Span,
}

/// A name with the namespace written before it, if any: `a\b\name`.
#[derive(Clone, Debug)]
pub struct Path {
    pub namespace: Option<Text>,
    pub name: Name,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Module {
    pub namespace: Option<Name>,
    pub imports: Vec<Import>,
    pub exports: Vec<Export>,
    pub declarations: Vec<Declaration>,
}

#[derive(Debug)]
pub struct Import {
    pub path: Name,
    pub form: ImportForm,
}

#[derive(Debug)]
pub enum ImportForm {
    /// Under the namespace that the module declares.
    Plain,
    Renamed(Name),
    /// `as _`
    Unqualified,
    Selected(Vec<Name>),
}

#[derive(Debug)]
pub struct Export {
    pub name: Name,
    pub target: Path,
}

#[derive(Debug)]
pub enum Declaration {
    Function(Rc<Function>),
    /// An expression at the top level is a variable named `_`.
    Variable(Rc<Variable>),
    Object(Rc<Object>),
    Protocol(Protocol),
    Enum(Rc<Enum>),
    Test(Rc<Function>),
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub signature: Signature,
    pub body: Body,
    pub span: Span,
}

#[derive(Debug)]
pub enum Body {
    Block(Block),
    Arrow(Rc<Expr>),
}

#[derive(Debug, Default)]
pub struct Signature {
    pub generics: Vec<Name>,
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub yields: Option<Type>,
    pub errors: Vec<Type>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: Type,
    pub default: Option<Rc<Expr>>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub is_final: bool,
    pub ty: Option<Type>,
    pub value: Option<Rc<Expr>>,
}

#[derive(Debug)]
pub struct Object {
    pub name: Name,
    pub generics: Vec<Name>,
    pub protocols: Vec<Path>,
    /// Each has a type.
    pub fields: Vec<Variable>,
    pub statics: Vec<Rc<Variable>>,
    pub methods: Vec<(Receiver, Rc<Function>)>,
}

/// What a method needs of its receiver.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Receiver {
    Static,
    Shared,
    Mutable,
}

#[derive(Debug)]
pub struct Protocol {
    pub name: Name,
    /// Their bodies are empty.
    pub methods: Vec<(Receiver, Rc<Function>)>,
}

#[derive(Debug)]
pub struct Enum {
    pub name: Name,
    pub value_type: Option<Type>,
    pub cases: Vec<(Name, Option<Expr>)>,
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub is_mutable: bool,
    pub is_optional: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    Simple(super::types::Type),
    List(Box<Type>),
    Map(Box<Type>, Box<Type>),
    Fiber(Box<Type>, Box<Type>),
    Function(Box<Signature>),
    /// `obj{ ... }`. A tuple's fields are named by their positions.
    Record {
        fields: Vec<(Name, Type)>,
        is_tuple: bool,
    },
    Named(Path, Vec<Type>),
}

#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Expression(Expr),
    Variable(Variable),
    Function(Box<Function>),
    Block(Block),
    If { condition: Box<Condition>, then: Block, otherwise: Option<Box<Statement>> },
    Match(Box<Match<Statement>>),
    Loop { header: Box<LoopHeader>, label: Option<Name>, body: Block },
    Break(Option<Name>),
    Continue(Option<Name>),
    Return(Option<Expr>),
    Out(Expr),
    Throw(Expr),
    Try { body: Block, clauses: Vec<Clause> },
}

#[derive(Debug)]
pub enum Condition {
    Plain(Expr),
    /// `value -> name`
    Unwrap(Expr, Name),
    /// `value as name: Type`
    Downcast(Expr, Name, Type),
}

#[derive(Debug)]
pub enum LoopHeader {
    While(Expr),
    Until(Expr),
    For { variables: Vec<Variable>, condition: Expr, steps: Vec<Expr> },
    Foreach { key: Option<Name>, value: Name, iterable: Expr },
}

#[derive(Debug)]
pub struct Clause {
    /// `None` catches everything.
    pub binding: Option<(Name, Type)>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Match<Body> {
    pub subject: Expr,
    pub branches: Vec<(Vec<Expr>, Body)>,
    pub otherwise: Option<Body>,
    /// From `match` to the end of the subject.
    pub head: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Literal {
    /// `null` or `void`
    Null,
    Bool(bool),
    Int(i64),
    Double(f64),
    Text(Bytes),
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    Pattern(Text),
    Interpolation(Vec<Expr>),
    Type(Box<Type>),
    List {
        is_mutable: bool,
        item_type: Option<Box<Type>>,
        items: Vec<Expr>,
    },
    Map {
        is_mutable: bool,
        types: Option<Box<(Type, Type)>>,
        entries: Vec<(Expr, Expr)>,
    },
    Instance(Box<Instance>),
    Range(Box<Expr>, Box<Expr>),
    Function(Box<Function>),
    Path(Path),
    /// `.case`, of the enum that the context expects.
    Case(Name),
    /// `target::<T>`
    Specialized(Box<Expr>, Vec<Type>),
    Member(Box<Expr>, Name),
    /// `tuple.0`
    Position(Box<Expr>, Name),
    Index {
        target: Box<Expr>,
        index: Box<Expr>,
        is_checked: bool,
    },
    Call(Box<Call>),
    /// `&call()`
    Spawn(Box<Call>),
    /// `value!`
    Unwrap(Box<Expr>),
    /// `value?`, which ends the enclosing `Chain` with null if the value is null.
    Link(Box<Expr>),
    Chain(Box<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Cast(Cast, Box<Expr>, Box<Type>),
    Assign {
        target: Box<Expr>,
        operator: Option<Binary>,
        value: Box<Expr>,
    },
    If(Box<Condition>, Box<Expr>, Box<Expr>),
    Match(Box<Match<Expr>>),
    From(Block),
}

#[derive(Debug)]
pub struct Instance {
    /// `None` for `.{ ... }`.
    pub object: Option<(Path, Vec<Type>)>,
    pub is_mutable: bool,
    pub is_tuple: bool,
    pub fields: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Expr,
    /// Each with its label, if one is written.
    pub arguments: Vec<(Option<Name>, Expr)>,
    /// The value after an inline `catch`.
    pub fallback: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Unary {
    Negate,
    Not,
    Complement,
    Typeof,
    Yield,
    Resume,
    Resolve,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Cast {
    Is,
    Maybe,
    Forced,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Binary {
    Or,
    And,
    Coalesce,
    Equal,
    NotEqual,
    Order(crate::hir::Comparison),
    Arithmetic(crate::hir::Arithmetic),
}

impl Name {
    /// Whether it is `_`, which declares nothing.
    pub fn is_discard(&self) -> bool {
        &*self.text == "_"
    }
}

impl From<Name> for Path {
    fn from(name: Name) -> Path {
        Path { namespace: None, span: name.span, name }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}", self.text)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.namespace {
            Some(namespace) => write!(f, "{namespace}\\{}", self.name),
            None => write!(f, "{}", self.name),
        }
    }
}
