//! Short ways to write expressions.

use super::{
    Arguments, Arithmetic, Comparison, Constant, Expr, ExprKind, FunctionId, GlobalId, Kinds, Label, MemberRef,
    NativeId, Operator, Primitive, Variable,
};
use crate::source::Span;

/// Makes expressions that are all at one place in the source.
#[derive(Clone, Copy)]
pub struct At(pub Span);

impl At {
    pub fn expr(self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.0 }
    }

    pub fn constant(self, constant: Constant) -> Expr {
        self.expr(ExprKind::Constant(constant))
    }

    pub fn null(self) -> Expr {
        self.constant(Constant::Null)
    }

    pub fn undefined(self) -> Expr {
        self.constant(Constant::Undefined)
    }

    pub fn bool(self, value: bool) -> Expr {
        self.constant(Constant::Bool(value))
    }

    pub fn int(self, value: i32) -> Expr {
        self.constant(Constant::Int(value))
    }

    pub fn declare(self, variable: Variable, value: Expr) -> Expr {
        self.expr(ExprKind::Let(variable, value.into()))
    }

    pub fn get(self, variable: Variable) -> Expr {
        self.expr(ExprKind::Get(variable))
    }

    pub fn set(self, variable: Variable, value: Expr) -> Expr {
        self.expr(ExprKind::Set(variable, value.into()))
    }

    pub fn get_global(self, global: GlobalId) -> Expr {
        self.expr(ExprKind::GetGlobal(global))
    }

    pub fn set_global(self, global: GlobalId, value: Expr) -> Expr {
        self.expr(ExprKind::SetGlobal(global, value.into()))
    }

    pub fn block(self, items: impl Into<Vec<Expr>>) -> Expr {
        self.expr(ExprKind::Block(items.into()))
    }

    pub fn if_else(self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        self.expr(ExprKind::If(condition.into(), then.into(), otherwise.into()))
    }

    pub fn when(self, condition: Expr, then: Expr) -> Expr {
        self.if_else(condition, then, self.null())
    }

    /// Of two bools, lazily.
    pub fn and(self, left: Expr, right: Expr) -> Expr {
        self.if_else(left, right, self.bool(false))
    }

    /// Of two bools, lazily.
    pub fn or(self, left: Expr, right: Expr) -> Expr {
        self.if_else(left, self.bool(true), right)
    }

    pub fn not(self, condition: Expr) -> Expr {
        self.primitive(Primitive::Not, [condition])
    }

    pub fn labelled(self, label: Label, body: Expr) -> Expr {
        self.expr(ExprKind::Labelled(label, body.into()))
    }

    pub fn repeat(self, label: Label, body: Expr) -> Expr {
        self.expr(ExprKind::Loop(label, body.into()))
    }

    pub fn break_with(self, label: Label, value: Expr) -> Expr {
        self.expr(ExprKind::Break(label, value.into()))
    }

    pub fn leave(self, label: Label) -> Expr {
        self.break_with(label, self.null())
    }

    pub fn return_with(self, value: Expr) -> Expr {
        self.expr(ExprKind::Return(value.into()))
    }

    pub fn throw(self, value: Expr) -> Expr {
        self.expr(ExprKind::Throw(value.into()))
    }

    pub fn closure(self, function: FunctionId) -> Expr {
        self.expr(ExprKind::Closure(function))
    }

    pub fn call(self, function: FunctionId, arguments: impl Into<Vec<Expr>>) -> Expr {
        self.expr(ExprKind::Call { function, this: None, arguments: arguments.into() })
    }

    pub fn call_method(self, function: FunctionId, this: Expr, arguments: impl Into<Vec<Expr>>) -> Expr {
        self.expr(ExprKind::Call { function, this: Some(this.into()), arguments: arguments.into() })
    }

    pub fn call_value(self, callee: Expr, arguments: impl Into<Arguments>) -> Expr {
        self.expr(ExprKind::CallValue { callee: callee.into(), this: None, arguments: arguments.into() })
    }

    pub fn invoke(self, receiver: Expr, member: impl Into<MemberRef>, arguments: impl Into<Arguments>) -> Expr {
        self.expr(ExprKind::Invoke { receiver: receiver.into(), member: member.into(), arguments: arguments.into() })
    }

    pub fn get_member(self, receiver: Expr, member: impl Into<MemberRef>) -> Expr {
        self.expr(ExprKind::GetMember { receiver: receiver.into(), member: member.into() })
    }

    pub fn set_member(self, receiver: Expr, member: impl Into<MemberRef>, value: Expr) -> Expr {
        self.expr(ExprKind::SetMember { receiver: receiver.into(), member: member.into(), value: value.into() })
    }

    pub fn operate(self, operator: Operator, other: Option<FunctionId>, operands: impl Into<Vec<Expr>>) -> Expr {
        self.expr(ExprKind::Operate { operator, other, operands: operands.into() })
    }

    /// On operands for which it is known to be built in.
    pub fn arithmetic(self, operation: Arithmetic, left: Expr, right: Expr) -> Expr {
        self.operate(Operator::Arithmetic(operation), None, [left, right])
    }

    /// Of operands that are known to be numbers.
    pub fn compare(self, comparison: Comparison, left: Expr, right: Expr) -> Expr {
        self.operate(Operator::Compare(comparison), None, [left, right])
    }

    pub fn primitive(self, primitive: Primitive, operands: impl Into<Vec<Expr>>) -> Expr {
        self.expr(ExprKind::Primitive(primitive, operands.into()))
    }

    pub fn is_kind(self, value: Expr, kinds: Kinds) -> Expr {
        self.primitive(Primitive::IsKind(kinds), [value])
    }

    pub fn assume(self, value: Expr, kinds: Kinds) -> Expr {
        self.primitive(Primitive::Assume(kinds), [value])
    }

    pub fn native(self, native: NativeId, operands: impl Into<Vec<Expr>>) -> Expr {
        self.expr(ExprKind::Native(native, operands.into()))
    }
}
