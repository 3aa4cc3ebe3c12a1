//! Builds the expressions that do not branch.

use super::function::{FunctionBuilder, Storage};
use crate::hir::native::shared;
use crate::hir::{Arguments, Arithmetic, Constant, Expr, ExprKind, FunctionId, MemberRef, Operator, Primitive};
use crate::mir::call::{bind_arguments, wrong_arity_operands};
use crate::mir::{Lookup, Op, Passing, Value, Values};

/// A longer list is built item by item, so that its items are not all live at once.
const MAX_LIVE_ITEMS: usize = 32;

impl FunctionBuilder<'_> {
    pub fn value(&mut self, expr: &Expr) -> Value {
        let outer = std::mem::replace(&mut self.span, expr.span);
        let value = self.value_of_kind(expr);
        self.span = outer;
        value
    }

    fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Values {
        exprs.into_iter().map(|expr| self.value(expr)).collect()
    }

    fn apply<'e>(&mut self, op: impl Into<Op>, operands: impl IntoIterator<Item = &'e Expr>) -> Value {
        let operands = self.values(operands);
        self.push(op, &operands)
    }

    fn value_of_kind(&mut self, expr: &Expr) -> Value {
        let variables = self.context.variables;
        match &expr.kind {
            ExprKind::Constant(constant) => self.body.constant(constant.clone()),
            ExprKind::Let(variable, value) => {
                let value = self.value(value);
                self.declare(*variable, value);
                self.null()
            }
            ExprKind::Get(variable) => self.get(*variable),
            ExprKind::Set(variable, value) => {
                let value = self.value(value);
                self.set(*variable, value);
                value
            }
            ExprKind::GetGlobal(global) if variables.is_local(*global) => self.read(Storage::Global(*global)),
            ExprKind::GetGlobal(global) => self.push(Op::GetGlobal(*global), &[]),
            ExprKind::SetGlobal(global, value) => {
                let value = self.value(value);
                if variables.is_local(*global) {
                    self.write(Storage::Global(*global), value);
                } else {
                    self.push(Op::SetGlobal(*global), &[value]);
                }
                value
            }
            ExprKind::Yield(value) => self.apply(Op::Yield, [&**value]),
            ExprKind::Closure(function) => {
                let captures = variables.captures[*function].iter();
                let captures: Values = captures.map(|&variable| self.read(Storage::Variable(variable))).collect();
                self.push(Op::NewClosure(*function), &captures)
            }
            ExprKind::Call { function, this, arguments } => self.call(*function, this.as_deref(), arguments),
            ExprKind::CallValue { callee, this, arguments } => {
                let callee = self.value(callee);
                let this = this.as_ref().map_or(callee, |this| self.value(this));
                let mut operands = self.values(arguments.exprs());
                operands.insert_from_slice(0, &[callee, this]);
                self.push(Op::CallValue(passing(arguments)), &operands)
            }
            ExprKind::Invoke { receiver, member, arguments } => self.apply(
                Op::Invoke(lookup(*member), passing(arguments)),
                [&**receiver].into_iter().chain(arguments.exprs()),
            ),
            ExprKind::GetMember { receiver, member } => self.apply(Op::GetMember(lookup(*member)), [&**receiver]),
            ExprKind::SetMember { receiver, member, value } => {
                let operands = self.values([&**receiver, value]);
                self.push(Op::SetMember(lookup(*member)), &operands);
                operands[1]
            }
            ExprKind::Operate { operator, other, operands } => match literal(expr) {
                Some(constant) => self.body.constant(constant),
                None => self.apply(Op::Operate(*operator, *other), operands),
            },
            ExprKind::Primitive(primitive, operands) => self.primitive(*primitive, operands),
            ExprKind::Native(native, operands) => {
                let result = self.apply(*native, operands);
                if native.get().result.is_empty() && !native.get().effect.gives_item() {
                    self.unreachable()
                } else {
                    result
                }
            }
            _ => self.control(expr),
        }
    }

    fn call(&mut self, function: FunctionId, this: Option<&Expr>, arguments: &[Expr]) -> Value {
        let declaration = &self.context.functions[function].declaration;
        let this = match this {
            Some(this) => self.value(this),
            None => self.null(),
        };
        let arguments = self.values(arguments);
        if !declaration.accepts(arguments.len()) {
            let operands = wrong_arity_operands(&mut self.body, declaration, arguments.len());
            self.push(shared::WRONG_ARITY, &operands);
            return self.unreachable();
        }
        let (hidden, place) = ([self.undefined(), this], self.place());
        let operands = bind_arguments(&mut self.body, self.block, place, declaration, hidden, &arguments);
        self.push(Op::Call(function), &operands)
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Expr]) -> Value {
        match primitive {
            Primitive::NewList
                if operands.len() > MAX_LIVE_ITEMS && !operands.iter().all(|item| literal(item).is_some()) =>
            {
                let list = self.push(Primitive::NewList, &[]);
                for item in operands {
                    let item = self.value(item);
                    self.push(Primitive::Push, &[list, item]);
                }
                list
            }
            Primitive::Resume => {
                let operands = self.values(operands);
                self.resume(&operands)
            }
            _ => self.apply(primitive, operands),
        }
    }
}

/// The value of a constant, or of a negated one.
pub fn literal(expr: &Expr) -> Option<Constant> {
    match &expr.kind {
        ExprKind::Constant(constant) => Some(constant.clone()),
        ExprKind::Operate { operator: Operator::Arithmetic(Arithmetic::Negate), operands, .. } => {
            match operands[0].kind {
                ExprKind::Constant(Constant::Int(value @ 1..)) => Some(Constant::Int(-value)),
                ExprKind::Constant(Constant::Long(value @ 1..)) => Some(Constant::Long(-value)),
                ExprKind::Constant(Constant::Float(bits)) => Some(Constant::float(-f64::from_bits(bits))),
                _ => None,
            }
        }
        _ => None,
    }
}

fn lookup(member: MemberRef) -> Lookup {
    Lookup { member, residual: false }
}

fn passing(arguments: &Arguments) -> Passing {
    match arguments {
        Arguments::Each(_) => Passing::Each,
        Arguments::Spread(_) => Passing::Spread,
    }
}
