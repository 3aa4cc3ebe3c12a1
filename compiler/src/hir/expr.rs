//! Expressions and patterns. Every construct has a value, null where none is stated, and operands run left to right.

use std::sync::Arc;

use super::{ClassId, FunctionId, GlobalId, Label, NativeId, Operator, Primitive, Symbol, Variable};
use crate::source::Span;

/// The code units of a string: UTF-16 units, or bytes in a language of byte strings.
pub type Text = Arc<[u16]>;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Constant {
    Null,
    Undefined,
    Bool(bool),
    Int(i32),
    /// Must fit in 48 bits.
    Long(i64),
    /// The bits of a double, so that constants can be compared and hashed.
    Float(u64),
    String(Text),
    /// A class as a value.
    Class(ClassId),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),

    /// Declares a variable; each time it runs it makes a new one, which is what closures capture. It must have run
    /// before any use, so in a block with `Mark`s declare variables at the top, as undefined. A closure captures a
    /// variable that is never `Set` by value, which is cheaper.
    Let(Variable, Box<Expr>),
    /// Does not test for undefined: a front end that needs that says so.
    Get(Variable),
    /// Gives the value assigned, as do all other assignments.
    Set(Variable, Box<Expr>),
    GetGlobal(GlobalId),
    SetGlobal(GlobalId, Box<Expr>),

    /// Gives the value of its last expression.
    Block(Vec<Expr>),
    /// The condition must give a bool. `&&` and `||` are written with `If`, and become plain branches.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Gives its body's value, or that of a `Break` to its label.
    Labelled(Label, Box<Expr>),
    /// Repeats its body until a `Break` to its label gives it a value. To continue, break from a `Labelled` body.
    Loop(Label, Box<Expr>),
    Break(Label, Box<Expr>),
    /// The target of `Goto` and `Switch`. It must be an item of a `Block` that encloses every jump to it.
    Mark(Label),
    Goto(Label),
    /// Goes to the `Mark` of the first case whose constant is the subject, or else to `default`. Cases are bools, null,
    /// strings and integers. Ints and longs match by value, and under `NumberModel::Real` floats do too.
    Switch {
        subject: Box<Expr>,
        cases: Vec<(Constant, Label)>,
        default: Label,
    },
    /// Puts `subject` in `variable`, and gives the body of the first arm that matches it, or else `otherwise`.
    Match {
        variable: Variable,
        subject: Box<Expr>,
        arms: Vec<Arm>,
        otherwise: Box<Expr>,
    },
    Return(Box<Expr>),
    /// Throws any value, and starts a new trace.
    Throw(Box<Expr>),
    /// Throws again what the enclosing `Catch` caught, and continues its trace.
    Rethrow(Box<Expr>),
    /// Gives the value of `body`, or if that throws, declares `variable` as the thrown value and gives `handler`.
    Catch {
        body: Box<Expr>,
        variable: Variable,
        handler: Box<Expr>,
    },
    /// Gives the value of `body`, and runs `cleanup` on every way out of it. A jump out of `cleanup` replaces the one
    /// under way.
    Finally {
        body: Box<Expr>,
        cleanup: Box<Expr>,
    },
    /// Suspends the generator, and gives the value that it is resumed with.
    Yield(Box<Expr>),
    /// Control never gets here.
    Unreachable,

    /// A function as a value, with the variables of enclosing functions that it uses. Without captures it is the same
    /// object every time.
    Closure(FunctionId),
    /// Calls a function that captures nothing. The count of arguments is treated as in any other call.
    Call {
        function: FunctionId,
        this: Option<Box<Expr>>,
        arguments: Vec<Expr>,
    },
    /// Calls a closure or a class, or else `Hook::CallOther`. Without `this`, the callee is passed in its place.
    CallValue {
        callee: Box<Expr>,
        this: Option<Box<Expr>>,
        arguments: Arguments,
    },
    /// Calls a member of any value; the member is looked up after the arguments have run.
    Invoke {
        receiver: Box<Expr>,
        member: MemberRef,
        arguments: Arguments,
    },
    GetMember {
        receiver: Box<Expr>,
        member: MemberRef,
    },
    SetMember {
        receiver: Box<Expr>,
        member: MemberRef,
        value: Box<Expr>,
    },

    /// An operator that is built in for its usual operands. For any others it calls `other` with the same operands,
    /// and gives its result. Without `other`, the front end promises that there are no others.
    Operate {
        operator: Operator,
        other: Option<FunctionId>,
        operands: Vec<Expr>,
    },
    Primitive(Primitive, Vec<Expr>),
    Native(NativeId, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub enum Arguments {
    Each(Vec<Expr>),
    /// The items of a list or tuple.
    Spread(Box<Expr>),
}

/// A member's name, and the class whose code names it, which decides what is visible.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct MemberRef {
    pub name: Symbol,
    pub from: Option<ClassId>,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    /// Gives a bool. It runs only once the pattern has matched.
    pub guard: Option<Expr>,
    pub body: Expr,
    pub span: Span,
}

/// A test on values that are in variables: the subject's, and those that `Let` adds. The optimiser removes a test
/// whose answer an earlier arm has already found.
#[derive(Clone, Debug)]
pub enum Pattern {
    Always,
    /// Matches if the expression, a bool, is true.
    Test(Expr),
    /// Declares a variable, usually as a part of the subject, and then tries the pattern. The variable can be used in
    /// the guard and body too, unless this is under `Any` or `Not`.
    Let(Variable, Expr, Box<Pattern>),
    All(Vec<Pattern>),
    Any(Vec<Pattern>),
    Not(Box<Pattern>),
}

impl Constant {
    pub fn float(value: f64) -> Constant {
        Constant::Float(value.to_bits())
    }

    /// A number under `NumberModel::Real`: an int where it can be one.
    pub fn real(value: f64) -> Constant {
        let is_int = f64::from(value as i32).to_bits() == value.to_bits();
        if is_int { Constant::Int(value as i32) } else { Constant::float(value) }
    }

    pub fn utf16(text: &str) -> Constant {
        Constant::String(text.encode_utf16().collect())
    }

    pub fn bytes(text: impl AsRef<[u8]>) -> Constant {
        Constant::String(text.as_ref().iter().map(|&byte| u16::from(byte)).collect())
    }
}

impl From<Vec<Expr>> for Arguments {
    fn from(arguments: Vec<Expr>) -> Arguments {
        Arguments::Each(arguments)
    }
}

impl From<Symbol> for MemberRef {
    fn from(name: Symbol) -> MemberRef {
        MemberRef { name, from: None }
    }
}

/// The body of `for_each_child`, for shared references or with `mut` for mutable ones.
macro_rules! visit_children {
    ($expr:ident, $visit:ident, $exprs:ident, $pattern_exprs:ident $(, $mutable:tt)?) => {{
        use ExprKind::*;
        match &$($mutable)? $expr.kind {
            Constant(_) | Get(_) | GetGlobal(_) | Mark(_) | Goto(_) | Unreachable | Closure(_) => {}
            Let(_, child) | Set(_, child) | SetGlobal(_, child) | Labelled(_, child) | Loop(_, child) => $visit(child),
            Break(_, child) | Return(child) | Throw(child) | Rethrow(child) | Yield(child) => $visit(child),
            Switch { subject: child, .. } | GetMember { receiver: child, .. } => $visit(child),
            Block(children) | Operate { operands: children, .. } | Primitive(_, children) | Native(_, children) => {
                children.into_iter().for_each($visit);
            }
            If(condition, then, otherwise) => [condition, then, otherwise].into_iter().for_each(|child| $visit(child)),
            Catch { body: first, handler: second, .. }
            | Finally { body: first, cleanup: second }
            | SetMember { receiver: first, value: second, .. } => {
                $visit(first);
                $visit(second);
            }
            Match { subject, arms, otherwise, .. } => {
                $visit(subject);
                for Arm { pattern, guard, body, .. } in arms {
                    pattern.$pattern_exprs($visit);
                    guard.into_iter().chain([body]).for_each(&mut *$visit);
                }
                $visit(otherwise);
            }
            Call { this, arguments, .. } => {
                this.into_iter().for_each(|this| $visit(this));
                arguments.into_iter().for_each($visit);
            }
            CallValue { callee, this, arguments } => {
                [callee].into_iter().chain(this).for_each(|child| $visit(child));
                arguments.$exprs().into_iter().for_each($visit);
            }
            Invoke { receiver, arguments, .. } => {
                $visit(receiver);
                arguments.$exprs().into_iter().for_each($visit);
            }
        }
    }};
}

impl Expr {
    /// Calls `visit` on each expression directly inside this one, in the order written.
    pub fn for_each_child<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit_children!(self, visit, exprs, for_each_expr)
    }

    pub fn for_each_child_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        visit_children!(self, visit, exprs_mut, for_each_expr_mut, mut)
    }
}

impl Arguments {
    fn exprs_mut(&mut self) -> &mut [Expr] {
        match self {
            Arguments::Each(arguments) => arguments,
            Arguments::Spread(sequence) => std::slice::from_mut(sequence),
        }
    }

    pub fn exprs(&self) -> &[Expr] {
        match self {
            Arguments::Each(arguments) => arguments,
            Arguments::Spread(sequence) => std::slice::from_ref(sequence),
        }
    }
}

impl Pattern {
    /// Calls `visit` on this pattern and on all inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Pattern)) {
        visit(self);
        match self {
            Pattern::Always | Pattern::Test(_) => {}
            Pattern::Let(_, _, inner) | Pattern::Not(inner) => inner.walk(visit),
            Pattern::All(parts) | Pattern::Any(parts) => parts.iter().for_each(|part| part.walk(visit)),
        }
    }

    fn for_each_expr_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        match self {
            Pattern::Always => {}
            Pattern::Test(expr) => visit(expr),
            Pattern::Let(_, expr, inner) => {
                visit(expr);
                inner.for_each_expr_mut(visit);
            }
            Pattern::Not(inner) => inner.for_each_expr_mut(visit),
            Pattern::All(parts) | Pattern::Any(parts) => {
                parts.iter_mut().for_each(|part| part.for_each_expr_mut(visit))
            }
        }
    }

    fn for_each_expr<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.walk(&mut |pattern| {
            if let Pattern::Test(expr) | Pattern::Let(_, expr, _) = pattern {
                visit(expr);
            }
        });
    }
}
