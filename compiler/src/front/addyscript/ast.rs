//! The syntax tree.

use std::rc::Rc;

use crate::hir::{Access, Text};
use crate::source::Span;

pub type Name = Rc<str>;

#[derive(Clone)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// Names joined by `::`. There is at least one.
#[derive(Clone, Debug)]
pub struct Path {
    pub parts: Vec<Identifier>,
    pub span: Span,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Literal {
    Null,
    Bool(bool),
    Int(i32),
    /// A long that fits in 48 bits.
    Long(i64),
    Big {
        digits: Name,
        radix: u32,
    },
    Float(f64),
    Decimal(Name),
    Imaginary(f64),
    Date(Name),
    String(Text),
    Blob(Text),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    Interpolation(Vec<Piece<Expr>>),
    Name(Name),
    /// `Class::member`
    Static(Path),
    This,
    /// `super::member`
    SuperMember(Identifier),
    /// `super[index]`
    SuperItem(Box<Expr>),
    Member {
        owner: Box<Expr>,
        name: Identifier,
        optional: bool,
    },
    Item {
        owner: Box<Expr>,
        index: Box<Expr>,
        optional: bool,
    },
    Slice {
        owner: Box<Expr>,
        low: Option<Box<Expr>>,
        high: Option<Box<Expr>>,
        optional: bool,
    },
    Call(Box<Expr>, Arguments),
    New {
        class: Path,
        arguments: Arguments,
        fields: Vec<Setter>,
    },
    Object(Vec<Setter>),
    With(Box<Expr>, Vec<Setter>),
    Tuple(Vec<Item>),
    List(Vec<Item>),
    Set(Vec<Item>),
    Map(Vec<(Expr, Expr)>),
    Function(Rc<Function>),
    TypeOf(Identifier),
    Convert(Identifier, Box<Expr>),
    Unary(Unary, Box<Expr>),
    /// `++` or `--`.
    Step {
        target: Box<Expr>,
        upward: bool,
        postfix: bool,
    },
    Binary(Binary, Box<Expr>, Box<Expr>),
    Assign {
        operator: Option<Binary>,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Is(Box<Expr>, Box<Pattern>),
    Match(Box<Expr>, Vec<Arm>),
    /// The body of an arm, which gives what it yields.
    Block(Vec<Stmt>),
    Throw(Box<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Unary {
    Plus,
    Negate,
    Complement,
    Not,
    /// The postfix `!`.
    NotEmpty,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Equal,
    NotEqual,
    Identical,
    NotIdentical,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    StartsWith,
    EndsWith,
    Contains,
    Matches,
    In,
    AndAlso,
    OrElse,
    IfEmpty,
}

/// A part of an interpolated string, or of a format whose holes are numbered.
#[derive(Debug)]
pub enum Piece<T> {
    Text(String),
    Hole { value: T, width: Option<i32>, format: Option<String> },
}

/// An element of a collection literal, or a positional argument.
#[derive(Debug)]
pub struct Item {
    pub value: Expr,
    pub spread: bool,
}

/// `name = value`, or a named argument.
#[derive(Debug)]
pub struct Setter {
    pub name: Identifier,
    pub value: Expr,
}

#[derive(Debug, Default)]
pub struct Arguments {
    pub positional: Vec<Item>,
    pub named: Vec<Setter>,
}

#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Any,
    /// The subject, on the left of the operator, against a literal. `null` is a comparison by `===`.
    Compare(Binary, Expr),
    Type(Identifier),
    Object(Option<Identifier>, Vec<(Vec<Identifier>, Pattern)>),
    Destructure(Identifier, Vec<Identifier>),
    Positional(Vec<Pattern>),
    Text(Vec<Piece<Identifier>>),
    Group(Box<Pattern>),
    Not(Box<Pattern>),
    And(Box<Pattern>, Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Expr(Expr),
    Import {
        path: Path,
        alias: Option<Identifier>,
    },
    Function(Rc<Function>),
    Class(Rc<Class>),
    Declare {
        constant: bool,
        variables: Vec<(Identifier, Option<Expr>)>,
    },
    Block(Vec<Stmt>),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    /// Its sections are one list, in which `Mark`s stand for the labels.
    Switch(Expr, Vec<Stmt>),
    While(Expr, Box<Stmt>),
    DoWhile(Box<Stmt>, Expr),
    For {
        start: Vec<Stmt>,
        condition: Option<Expr>,
        steps: Vec<Expr>,
        body: Box<Stmt>,
    },
    Foreach {
        key: Option<Identifier>,
        value: Identifier,
        source: Expr,
        body: Box<Stmt>,
    },
    Mark(Label),
    Goto(Label),
    Break,
    Continue,
    Return(Option<Expr>),
    Yield(Expr),
    Try(Box<Try>),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Label {
    Named(Name),
    Case(crate::hir::Constant),
    Default,
}

#[derive(Debug)]
pub struct Try {
    pub resource: Option<Expr>,
    pub body: Stmt,
    pub catch: Option<(Identifier, Stmt)>,
    pub finally: Option<Stmt>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Identifier,
    pub parameters: Rc<[Parameter]>,
    /// A constructor's `: super(...)`.
    pub super_arguments: Option<Arguments>,
    /// `=> value` is a single `return`. Abstract methods and automatic accessors have no body.
    pub body: Option<Vec<Stmt>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Identifier,
    pub by_reference: bool,
    pub rest: bool,
    pub not_empty: bool,
    pub default: Option<Expr>,
    pub attributes: Vec<Attribute>,
}

/// Its unnamed argument is the field `value`.
#[derive(Debug)]
pub struct Attribute {
    pub name: Identifier,
    pub fields: Vec<Setter>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Modifiers {
    pub is_static: bool,
    pub is_final: bool,
    pub is_abstract: bool,
}

#[derive(Debug)]
pub struct Class {
    pub name: Identifier,
    pub parent: Option<Identifier>,
    pub modifiers: Modifiers,
    pub is_record: bool,
    pub attributes: Vec<Attribute>,
    /// With those that records, events and automatic properties imply.
    pub members: Vec<Rc<Member>>,
}

/// A name that starts with `HIDDEN` cannot be written in a script: an operator's, an indexer's, or the library's own.
#[derive(Debug)]
pub struct Member {
    pub name: Identifier,
    pub access: Access,
    pub modifiers: Modifiers,
    pub attributes: Vec<Attribute>,
    pub kind: MemberKind,
}

pub const HIDDEN: char = '#';
pub const CONSTRUCTOR: &str = "#constructor";
pub const INDEXER: &str = "#item";

#[derive(Debug)]
pub enum MemberKind {
    Field(Option<Expr>),
    /// Constructors and operators too.
    Method(Rc<Function>),
    Property {
        reader: Option<Accessor>,
        writer: Option<Accessor>,
    },
    Event(Rc<[Parameter]>),
}

#[derive(Debug)]
pub struct Accessor {
    pub access: Access,
    pub function: Rc<Function>,
    /// Whether it only reads or writes the property's backing field.
    pub automatic: bool,
}

impl Binary {
    /// The library function that implements the operator, which is also the hidden method that overloads it.
    pub fn function(self) -> &'static str {
        match self {
            Binary::Add => "_add",
            Binary::Subtract => "_subtract",
            Binary::Multiply => "_multiply",
            Binary::Divide => "_divide",
            Binary::Remainder => "_remainder",
            Binary::Power => "_power",
            Binary::ShiftLeft => "_shift_left",
            Binary::ShiftRight => "_shift_right",
            Binary::And | Binary::AndAlso => "_and",
            Binary::Or | Binary::OrElse => "_or",
            Binary::Xor => "_xor",
            Binary::Equal => "_equal",
            Binary::NotEqual => "_not_equal",
            Binary::Identical | Binary::NotIdentical => "_identical",
            Binary::Less => "_less",
            Binary::LessOrEqual => "_less_or_equal",
            Binary::Greater => "_greater",
            Binary::GreaterOrEqual => "_greater_or_equal",
            Binary::StartsWith => "_starts_with",
            Binary::EndsWith => "_ends_with",
            Binary::Contains | Binary::In => "_contains",
            Binary::Matches => "_matches",
            Binary::IfEmpty => "_is_empty",
        }
    }

    /// Whether the right operand runs only for some values of the left.
    pub fn is_lazy(self) -> bool {
        matches!(self, Binary::AndAlso | Binary::OrElse | Binary::IfEmpty)
    }
}

/// The library function for `++` or `--` on anything but an integer, and the hidden method that overloads it.
pub fn step_function(upward: bool, postfix: bool) -> &'static str {
    match (upward, postfix) {
        (true, false) => "_increment",
        (true, true) => "_post_increment",
        (false, false) => "_decrement",
        (false, true) => "_post_decrement",
    }
}

/// The member that the library's source writes as `_name`.
pub fn hidden(library_name: &str) -> Name {
    format!("{HIDDEN}{}", &library_name[1..]).into()
}

impl Path {
    pub fn join(&self, separator: &str) -> String {
        self.parts.iter().map(|part| &*part.name).collect::<Vec<_>>().join(separator)
    }
}

impl Parameter {
    pub fn plain(name: Identifier) -> Parameter {
        Parameter { name, by_reference: false, rest: false, not_empty: false, default: None, attributes: Vec::new() }
    }
}

impl Function {
    /// How many arguments a call must give.
    pub fn required(&self) -> usize {
        self.parameters.iter().take_while(|parameter| parameter.default.is_none() && !parameter.rest).count()
    }

    /// Has bit `i` set if parameter `i` is by reference.
    pub fn reference_mask(&self) -> u32 {
        let positions = self.parameters.iter().take(MAX_REFERENCE_POSITION).enumerate();
        positions.filter(|(_, parameter)| parameter.by_reference).map(|(position, _)| 1 << position).sum()
    }
}

/// Only so many leading parameters can be by reference, so that their mask is an int.
pub const MAX_REFERENCE_POSITION: usize = 31;

impl Arguments {
    pub fn has_spread(&self) -> bool {
        self.positional.iter().any(|item| item.spread)
    }

    /// Whether there are neither spread nor named arguments.
    pub fn are_plain(&self) -> bool {
        self.named.is_empty() && !self.has_spread()
    }

    pub fn values(&self) -> impl Iterator<Item = &Expr> {
        self.positional.iter().map(|item| &item.value).chain(self.named.iter().map(|setter| &setter.value))
    }
}

impl Expr {
    /// The owner and the name, if this is `owner.name = ...`.
    pub fn assigned_member(&self) -> Option<(&Expr, &Name)> {
        let ExprKind::Assign { operator: None, target, .. } = &self.kind else { return None };
        if let ExprKind::Member { owner, name, .. } = &target.kind { Some((owner, &name.name)) } else { None }
    }

    /// Whether it names one place that can be both read and assigned.
    pub fn is_place(&self) -> bool {
        use ExprKind::*;
        matches!(
            self.kind,
            Name(_) | Static(_) | SuperMember(_) | SuperItem(_) | Member { .. } | Item { .. } | Slice { .. }
        )
    }
}

impl std::fmt::Debug for Identifier {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.name.fmt(f)
    }
}
