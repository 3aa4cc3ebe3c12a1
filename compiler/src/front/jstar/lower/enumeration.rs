//! `Enum` called with literals: its members get slots, and through a variable that never changes they are constants.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::ast::{self, Entry, ExprKind, Literal};
use super::super::resolve::Definition;
use super::names::constant;
use super::{Lowerer, after};
use crate::hir::{At, Constant, Expr, Primitive};

pub(super) struct Members {
    in_order: Vec<Rc<str>>,
    values: FxHashMap<Rc<str>, Constant>,
}

fn is_member_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// `None` also where `Enum` would raise an exception.
fn literal_members(arguments: &[ast::Expr]) -> Option<Members> {
    let name = |expr: &ast::Expr| match &expr.kind {
        ExprKind::Literal(Literal::String(name)) if is_member_name(name) => Some(name.clone()),
        _ => None,
    };
    let entry = |entry: &Entry| match entry {
        Entry::Pair(key, ast::Expr { kind: ExprKind::Literal(value), .. }) => Some((name(key)?, constant(value))),
        _ => None,
    };
    let pairs: Vec<(Rc<str>, Constant)> = match arguments {
        [ast::Expr { kind: ExprKind::Table(entries), .. }] => entries.iter().map(entry).collect::<Option<_>>()?,
        names => names
            .iter()
            .zip(0..)
            .map(|(expr, value)| Some((name(expr)?, Constant::Int(value))))
            .collect::<Option<_>>()?,
    };
    let members =
        Members { in_order: pairs.iter().map(|pair| pair.0.clone()).collect(), values: pairs.into_iter().collect() };
    (members.values.len() == members.in_order.len() && !members.values.is_empty()).then_some(members)
}

impl<'a> Lowerer<'a> {
    fn enumeration_members(&mut self, call: &ast::Expr) -> Option<Rc<Members>> {
        let ExprKind::Call(callee, arguments) = &call.kind else { return None };
        let Definition::Function(function) = self.names.meaning_of(callee)? else { return None };
        if !self.is_core_function(function, "Enum") {
            return None;
        }
        self.enumerations.entry(call.span).or_insert_with(|| literal_members(arguments).map(Rc::new)).clone()
    }

    /// The value of `Colour.RED`.
    pub(super) fn enumeration_member(&mut self, expr: &ast::Expr) -> Option<Constant> {
        let ExprKind::Member(receiver, name) = &expr.kind else { return None };
        let Definition::Value(call) = self.names.meaning_of(receiver)? else { return None };
        let value = self.enumeration_members(call)?.values.get(&name.text).cloned();
        value.filter(|_| !self.names.members.assigned.contains(&name.text))
    }

    pub(super) fn literal_enumeration(&mut self, at: At, call: &'a ast::Expr) -> Option<Expr> {
        let (members, ExprKind::Call(_, arguments)) = (self.enumeration_members(call)?, &call.kind) else {
            return None;
        };
        let parent = self.core_class("Enumeration");
        let class = self.derive_class("Enum", Some(parent));
        let mut slots = vec![at.undefined(); self.program.classes[class].slot_count as usize];
        for name in &members.in_order {
            self.add_slot(class, name);
            slots.push(at.constant(members.values[name].clone()));
        }
        let instance = at.primitive(Primitive::New(class), slots);
        // The constructor only fills the tables that these two methods read.
        if !["name", "value"].iter().any(|method| self.names.members.mentioned.contains(*method)) {
            return Some(instance);
        }
        let mut code = Vec::new();
        let instance = self.hold(&mut code, instance);
        let (constructor, _) = self.constructor(parent)?;
        let members = at.primitive(Primitive::NewTuple, self.expressions(arguments));
        code.push(at.call_method(constructor, at.get(instance), [members]));
        Some(after(code, at.get(instance)))
    }
}
