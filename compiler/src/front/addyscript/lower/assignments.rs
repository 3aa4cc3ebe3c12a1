//! Places that can be read and assigned, and the assignments to them.

use super::super::ast::{self, Binary, ExprKind, Identifier, Name};
use super::members::StaticPlace;
use super::{Lowering, after, is_null, text};
use crate::hir::{At, ClassId, Comparison, Expr, MemberRef, Operator, Primitive};

/// A place whose operands are lowered, and run when it is read or written.
#[derive(Clone)]
pub enum Place {
    Name(Name),
    Member(Expr, MemberRef),
    /// A field of `this`.
    Slot(Expr, ClassId, u32),
    Item(Expr, Expr),
    Slice(Expr, Expr, Expr),
    /// A member whose class is known, and the index if it is an indexer.
    Static(StaticPlace, Option<Expr>),
    /// Using it runs this, which throws.
    Invalid(Expr),
}

impl Lowering<'_> {
    pub(super) fn place(&mut self, expr: &ast::Expr) -> Place {
        let at = At(expr.span);
        match &expr.kind {
            ExprKind::Name(name) => Place::Name(name.clone()),
            ExprKind::Static(path) => self.static_place(path),
            ExprKind::SuperMember(name) => self.super_place(at, name, None),
            ExprKind::SuperItem(index) => {
                let index = self.expression(index);
                self.super_place(at, &Identifier { name: ast::INDEXER.into(), span: at.0 }, Some(index))
            }
            ExprKind::Member { owner, name, .. } if matches!(owner.kind, ExprKind::This) => {
                self.member_of_this(At(owner.span), name)
            }
            ExprKind::Member { owner, .. } | ExprKind::Item { owner, .. } | ExprKind::Slice { owner, .. } => {
                let owner = self.expression(owner);
                self.place_in(owner, expr)
            }
            _ => Place::Invalid(self.error(expr.span, "this cannot be assigned to")),
        }
    }

    /// The member, item or slice `expr`, of an owner that is lowered already.
    pub(super) fn place_in(&mut self, owner: Expr, expr: &ast::Expr) -> Place {
        match &expr.kind {
            ExprKind::Member { name, .. } => Place::Member(owner, self.member_ref(&name.name)),
            ExprKind::Item { index, .. } => match &index.kind {
                // A list truncates its index, so `items[n / 2]` needs no rational.
                ExprKind::Binary(Binary::Divide, dividend, divisor) => {
                    let (at, variable) = (At(index.span), self.program.variable("owner"));
                    let operands = [at.get(variable), self.expression(dividend), self.expression(divisor)];
                    let index = self.call_library(at, "_index_quotient", operands);
                    Place::Item(at.block([at.declare(variable, owner), at.get(variable)]), index)
                }
                _ => Place::Item(owner, self.expression(index)),
            },
            ExprKind::Slice { low, high, .. } => {
                let [low, high] = [low, high]
                    .map(|bound| bound.as_ref().map_or(At(expr.span).null(), |bound| self.expression(bound)));
                Place::Slice(owner, low, high)
            }
            _ => unreachable!("only members, items and slices have owners"),
        }
    }

    /// A place whose operands run once, as `steps`.
    pub(super) fn reusable_place(&mut self, expr: &ast::Expr, steps: &mut Vec<Expr>) -> Place {
        let place = self.place(expr);
        let mut hold = |operand| self.hold(operand, steps);
        match place {
            Place::Member(owner, member) => Place::Member(hold(owner), member),
            Place::Item(owner, index) => Place::Item(hold(owner), hold(index)),
            Place::Slice(owner, low, high) => Place::Slice(hold(owner), hold(low), hold(high)),
            Place::Static(member, index) => Place::Static(member, index.map(hold)),
            Place::Name(_) | Place::Slot(..) | Place::Invalid(_) => place,
        }
    }

    pub(super) fn get_item(&mut self, at: At, owner: Expr, index: Expr) -> Expr {
        self.operate(at, Operator::GetIndex, "_get_item", [owner, index])
    }

    pub(super) fn read(&mut self, at: At, place: Place) -> Expr {
        match place {
            Place::Name(name) => self.read_name(at, &name),
            Place::Member(owner, member) => at.get_member(owner, member),
            Place::Slot(owner, class, slot) => at.primitive(Primitive::Slot(class, slot), [owner]),
            Place::Item(owner, index) => self.get_item(at, owner, index),
            Place::Slice(owner, low, high) => self.call_library(at, "_get_slice", [owner, low, high]),
            Place::Static(member, index) => self.read_static(at, member, index),
            Place::Invalid(failure) => failure,
        }
    }

    /// Gives the value, which runs before the place's operands.
    pub(super) fn write(&mut self, at: At, place: Place, value: Expr) -> Expr {
        if let Place::Name(name) = &place {
            return self.assign_name(at, name, value);
        }
        self.with_held(at, value, |this, value| {
            let stored = value.clone();
            let store = match place {
                Place::Name(name) => this.assign_name(at, &name, stored),
                Place::Member(owner, member) => at.set_member(owner, member, stored),
                Place::Slot(owner, class, slot) => at.primitive(Primitive::SetSlot(class, slot), [owner, stored]),
                Place::Item(owner, index) => this.operate(at, Operator::SetIndex, "_set_item", [owner, index, stored]),
                Place::Slice(owner, low, high) => this.call_library(at, "_set_slice", [owner, low, high, stored]),
                Place::Static(member, index) => this.write_static(at, member, index, stored),
                Place::Invalid(failure) => failure,
            };
            at.block([store, value])
        })
    }

    pub(super) fn compound_assignment(
        &mut self,
        at: At,
        operator: Binary,
        target: &ast::Expr,
        value: &ast::Expr,
    ) -> Expr {
        let mut steps = Vec::new();
        let place = self.reusable_place(target, &mut steps);
        let old = self.read(At(target.span), place.clone());
        let new = self.binary(at, operator, old, value);
        let assign = self.write(At(target.span), place, new);
        after(at, steps, assign)
    }

    pub(super) fn assignment(&mut self, at: At, target: &ast::Expr, value: &ast::Expr) -> Expr {
        // `(a, b) = (b, a)` needs no tuple, unless its value is used.
        if let (ExprKind::Tuple(targets), ExprKind::Tuple(values)) = (&target.kind, &value.kind)
            && targets.len() == values.len()
            && values.iter().all(|item| !item.spread)
        {
            let mut steps = Vec::new();
            let values = self.expressions(values.iter().map(|item| &item.value));
            let values: Vec<Expr> = values.into_iter().map(|value| self.hold(value, &mut steps)).collect();
            self.assign_each(targets, values.clone(), &mut steps);
            return after(at, steps, at.primitive(Primitive::NewTuple, values));
        }
        let value = match &target.kind {
            ExprKind::Name(name) => self.value_for(name, value),
            _ => self.expression(value),
        };
        Expr { span: at.0, ..self.assign(target, value) }
    }

    fn assign(&mut self, target: &ast::Expr, value: Expr) -> Expr {
        let at = At(target.span);
        let (ExprKind::Tuple(targets) | ExprKind::Set(targets)) = &target.kind else {
            let place = self.place(target);
            return self.write(at, place, value);
        };
        let mut steps = Vec::new();
        let value = self.hold(value, &mut steps);
        if matches!(target.kind, ExprKind::Tuple(_)) {
            self.destructure_items(at, targets, &value, &mut steps);
        } else {
            self.destructure_object(at, targets, &value, &mut steps);
        }
        after(at, steps, value)
    }

    fn destructure_items(&mut self, at: At, targets: &[ast::Item], value: &Expr, steps: &mut Vec<Expr>) {
        let sequence = self.call_library(at, "_items", [value.clone()]);
        let sequence = self.hold(sequence, steps);
        let length = at.primitive(Primitive::Length, [sequence.clone()]);
        let mismatch = self.fail(at, &format!("the assignment needs exactly {} values", targets.len()));
        steps.push(at.if_else(
            at.compare(Comparison::Equal, length, at.int(targets.len() as i32)),
            at.null(),
            mismatch,
        ));
        let item = |index: usize| at.primitive(Primitive::Item, [sequence.clone(), at.int(index as i32)]);
        let values = (0..targets.len()).map(|index| self.hold(item(index), steps)).collect();
        self.assign_each(targets, values, steps);
    }

    fn assign_each(&mut self, targets: &[ast::Item], values: Vec<Expr>, steps: &mut Vec<Expr>) {
        for (target, value) in targets.iter().zip(values) {
            match &target.value.kind {
                _ if target.spread => {
                    _ = self.error(target.value.span, "`..` cannot be used on the left of a group assignment")
                }
                ExprKind::Name(name) if &**name == "_" => {}
                _ => steps.push(self.assign(&target.value, value)),
            }
        }
    }

    /// `let { name, name = default, { ... } = name, ..rest } = object;`
    fn destructure_object(&mut self, at: At, targets: &[ast::Item], object: &Expr, steps: &mut Vec<Expr>) {
        let identifier = |expr: &ast::Expr| match &expr.kind {
            ExprKind::Name(name) => Some(Identifier { name: name.clone(), span: expr.span }),
            _ => None,
        };
        let (mut taken, mut rest) = (Vec::new(), None);
        for ast::Item { value: target, spread } in targets {
            let (left, right) = match &target.kind {
                ExprKind::Assign { operator: None, target, value } if !spread => (&**target, Some(&**value)),
                _ => (target, None),
            };
            let (name, source) = (identifier(left), right.and_then(identifier));
            if *spread && name.is_some() && rest.replace(left).is_none() {
                continue;
            }
            let value = match (&name, &source, right) {
                (Some(name), _, None) if !spread => self.get_member(object.clone(), name),
                (Some(name), _, Some(default)) => self.member_or_default(object, name, source.as_ref(), default),
                (None, Some(source), _) => {
                    let value = self.get_member(object.clone(), source);
                    self.assign_name(At(source.span), &source.name, value)
                }
                _ => {
                    self.error(target.span, "expected `name`, `name = default`, `{ ... } = name` or one `..name`");
                    continue;
                }
            };
            taken.extend(name.into_iter().chain(source).map(|name| text(at, &name.name)));
            steps.push(self.assign(left, value));
        }
        if let Some(rest) = rest {
            let others =
                self.call_library(at, "_other_fields", [object.clone(), at.primitive(Primitive::NewTuple, taken)]);
            steps.push(self.assign(rest, others));
        }
    }

    /// In `name = other`, `other` is the object's member of that name if it has one, and otherwise a default.
    fn member_or_default(
        &mut self,
        object: &Expr,
        name: &Identifier,
        other: Option<&Identifier>,
        default: &ast::Expr,
    ) -> Expr {
        let at = At(name.span);
        let default = match other {
            Some(other) => self.read_name_or(at, &other.name, |this, _| this.get_member(object.clone(), other)),
            None => self.lazy_expression(default),
        };
        [Some(name), other].into_iter().flatten().fold(default, |otherwise, member| {
            let found = self.probe_member(object.clone(), member);
            self.with_held(at, found, |_, found| at.if_else(is_null(at, found.clone()), otherwise, found))
        })
    }
}
