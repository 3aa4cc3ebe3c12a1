//! Tutara's syntax tree.

use std::rc::Rc;

use super::types::Type;
use crate::hir::{Arithmetic, Comparison};
use crate::source::Span;

#[derive(Debug, Default)]
pub struct File {
    /// The name after `mod`, in a module.
    pub module: Option<Name>,
    pub imports: Vec<Import>,
    pub statements: Vec<Statement>,
}

#[derive(Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

/// `use folder.module.{f, g}`
#[derive(Debug)]
pub struct Import {
    pub path: Vec<Name>,
    pub path_span: Span,
    pub functions: Vec<Name>,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Expr(Expr),
    Declare(Declaration),
    Function(Function),
    /// `name++` with `Add`, `name--` with `Subtract`.
    Step(Name, Arithmetic),
    Block(Vec<Statement>),
    /// A `while` loop, or without a condition a `loop`.
    While {
        condition: Option<Expr>,
        body: Box<Statement>,
    },
    For {
        name: Name,
        first: Box<Expr>,
        last: Box<Expr>,
        body: Box<Statement>,
    },
    Break,
    Continue,
    Return(Option<Expr>),
}

#[derive(Debug)]
pub struct Declaration {
    pub is_mutable: bool,
    pub declared_type: Option<Type>,
    pub name: Name,
    pub value: Option<Expr>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub result: Option<Type>,
    pub parameters: Vec<(Name, Type)>,
    pub body: Box<Statement>,
    /// Whether any of its `return`s has a value.
    pub returns_value: bool,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(f64),
    Bool(bool),
    String(Rc<str>),
    /// A string with insertions: the parts are joined as `print` shows them.
    Template(Vec<Expr>),
    Variable(Name),
    Unary(Unary, Box<Expr>),
    Binary {
        operator: Binary,
        operator_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `name = value`, or with an operator `name += value` and its kin.
    Assign {
        name: Name,
        operator: Option<Binary>,
        value: Box<Expr>,
    },
    Call {
        name: Name,
        arguments: Vec<Expr>,
    },
    /// A `match`, or an `if` with all its `else if`s, which means the same as a `match` without a subject.
    Choice {
        subject: Option<Box<Expr>>,
        rules: Vec<Rule>,
        otherwise: Option<Box<Statement>>,
    },
}

#[derive(Debug)]
pub struct Rule {
    pub test: Expr,
    pub body: Statement,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unary {
    Plus,
    Minus,
    Not,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Binary {
    Arithmetic(Arithmetic),
    Power,
    Order(Comparison),
    Equal,
    NotEqual,
    And,
    Or,
}
