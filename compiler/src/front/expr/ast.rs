//! Expr's syntax tree. Everything but a function's definition is an expression.

use std::rc::Rc;

use crate::hir::{Arithmetic, Comparison};
use crate::source::Span;

#[derive(Debug, Default)]
pub struct Script {
    pub functions: Vec<Function>,
    pub statements: Vec<Expr>,
}

#[derive(Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(f64),
    String(Rc<str>),
    Variable(Name),
    Unary(Unary, Box<Expr>),
    Binary {
        operator: Binary,
        operator_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `name = value`, or with an operation `name += value` and its kin.
    Assign {
        name: Name,
        operation: Option<Arithmetic>,
        value: Box<Expr>,
    },
    /// `set name = value`
    Set {
        name: Name,
        value: Box<Expr>,
    },
    Call {
        name: Name,
        arguments: Vec<Expr>,
    },
    MethodCall {
        receiver: Box<Expr>,
        name: Name,
        arguments: Vec<Expr>,
    },
    Block(Vec<Expr>),
    /// An `if` with all its `else if`s.
    If {
        branches: Vec<Branch>,
        otherwise: Option<Box<Expr>>,
    },
    /// `loop(count) body`
    Repeat {
        count: Box<Expr>,
        body: Box<Expr>,
    },
    For(Box<For>),
    Break,
    Continue,
    Return(Option<Box<Expr>>),
}

#[derive(Debug)]
pub struct Branch {
    pub condition: Expr,
    pub body: Expr,
}

/// A `for` loop, or a `while` loop, which has only a condition.
#[derive(Debug)]
pub struct For {
    pub start: Option<Expr>,
    pub condition: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unary {
    Plus,
    Not,
    Arithmetic(Arithmetic),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Binary {
    Arithmetic(Arithmetic),
    Power,
    Compare(Comparison),
    NotEqual,
    And,
    Or,
}
