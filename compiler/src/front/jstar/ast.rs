//! The syntax tree of J*. Name resolution fills in its cells.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use cranelift_entity::entity_impl;

use crate::source::Span;

/// The name under which a class holds its constructor; no script can spell it as a member.
pub const CONSTRUCTOR: &str = "construct";

/// One declared variable, function, class or import.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BindingId(u32);
entity_impl!(BindingId, "binding");

#[derive(Clone)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

/// A name that declares or uses a binding.
pub struct Variable {
    pub name: Name,
    pub binding: Cell<Option<BindingId>>,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Literal {
    Null,
    Bool(bool),
    /// A number spelt with digits only.
    Whole(f64),
    /// A number spelt with a point or an exponent.
    Decimal(f64),
    String(Rc<str>),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    Variable(Variable),
    /// `super.method`, or a bare `super`, which stands for the method that it is in.
    Super(Option<Name>),
    Unary(UnaryOperator, Box<Expr>),
    Binary(BinaryOperator, Box<Expr>, Box<Expr>),
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Assign {
        target: Box<Expr>,
        operator: Option<BinaryOperator>,
        value: Box<Expr>,
    },
    Call(Box<Expr>, Vec<Expr>),
    Member(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Table(Vec<Entry>),
    /// Only as an argument, or an item of a list or tuple.
    Spread(Box<Expr>),
    Function(Box<Function>),
    Yield(Option<Box<Expr>>),
}

#[derive(Debug)]
pub enum Entry {
    Pair(Expr, Expr),
    Spread(Expr),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnaryOperator {
    Negate,
    Not,
    Complement,
    Length,
    Stringify,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BinaryOperator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Is,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

#[derive(Debug)]
pub struct Function {
    /// A function literal takes the name of the variable or field that it is assigned to.
    pub name: Option<Rc<str>>,
    pub span: Span,
    pub this: Variable,
    pub parameters: Vec<Parameter>,
    pub rest: Option<Variable>,
    pub body: Block,
    pub yield_count: u32,
    /// Whether the body can be lowered in place of a call: it has no functions, classes, imports or handlers in it.
    pub is_flat: Cell<bool>,
}

#[derive(Debug)]
pub struct Parameter {
    pub pattern: Pattern,
    pub default: Option<Literal>,
}

/// What a declaration binds: one name to a value, or several to the items of a list or tuple.
#[derive(Debug)]
pub enum Pattern {
    Single(Variable),
    Unpack(Vec<Variable>),
}

#[derive(Debug)]
pub struct Class {
    pub name: Variable,
    pub parent: Option<Expr>,
    pub methods: Vec<Method>,
}

#[derive(Debug)]
pub struct Method {
    pub name: Name,
    pub decorators: Vec<Expr>,
    pub function: Function,
}

pub type Block = Vec<Statement>;

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Expr(Expr),
    Declaration(Declaration),
    Import(Import),
    Block(Block),
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Block,
    },
    /// A `while` is a `for` with only a condition.
    For {
        start: Option<Box<Statement>>,
        condition: Option<Expr>,
        step: Option<Expr>,
        body: Block,
    },
    ForEach {
        pattern: Pattern,
        subject: Expr,
        body: Block,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Raise(Expr),
    Try {
        body: Block,
        handlers: Vec<Handler>,
        cleanup: Option<Block>,
    },
    With {
        resource: Expr,
        variable: Variable,
        body: Block,
    },
}

#[derive(Debug)]
pub struct Declaration {
    pub decorators: Vec<Expr>,
    pub is_static: bool,
    pub declared: Declared,
}

#[derive(Debug)]
pub enum Declared {
    Variables(Pattern, Option<Expr>),
    Function(Variable, Box<Function>),
    Class(Box<Class>),
}

#[derive(Debug)]
pub struct Import {
    pub path: Vec<Name>,
    pub binds: Imported,
}

#[derive(Debug)]
pub enum Imported {
    /// `import a.b` binds `a`.
    Root(Variable),
    /// `import a.b as name`
    Alias(Variable),
    /// `import a.b for x, y`
    Names(Vec<Variable>),
}

#[derive(Debug)]
pub struct Handler {
    pub class: Expr,
    pub variable: Variable,
    pub body: Block,
}

impl Variable {
    pub fn new(name: Name) -> Variable {
        Variable { name, binding: Cell::new(None) }
    }

    /// Its binding, in a program whose names have all been resolved.
    pub fn resolved(&self) -> BindingId {
        self.binding.get().unwrap_or_else(|| unreachable!("`{}` was not resolved", self.name.text))
    }
}

impl Pattern {
    pub fn variables(&self) -> &[Variable] {
        match self {
            Pattern::Single(variable) => std::slice::from_ref(variable),
            Pattern::Unpack(variables) => variables,
        }
    }
}

impl Function {
    pub fn required_count(&self) -> usize {
        self.parameters.iter().take_while(|parameter| parameter.default.is_none()).count()
    }
}

impl Import {
    /// The dotted names of the modules that it loads: `a`, then `a.b`.
    pub fn module_names(&self) -> Vec<String> {
        let parts: Vec<&str> = self.path.iter().map(|part| &*part.text).collect();
        (1..=parts.len()).map(|count| parts[..count].join(".")).collect()
    }
}

impl Expr {
    /// The items of a list or tuple literal that spreads nothing.
    pub fn plain_items(&self) -> Option<&[Expr]> {
        match &self.kind {
            ExprKind::List(items) | ExprKind::Tuple(items) if !has_spread(items) => Some(items),
            _ => None,
        }
    }

    pub fn binding(&self) -> Option<BindingId> {
        match &self.kind {
            ExprKind::Variable(variable) => variable.binding.get(),
            _ => None,
        }
    }
}

pub fn has_spread(items: &[Expr]) -> bool {
    items.iter().any(|item| matches!(item.kind, ExprKind::Spread(_)))
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Variable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(f)
    }
}
