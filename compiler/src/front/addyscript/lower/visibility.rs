//! The visibility of operators, indexers and iterators. The library calls these on the script's behalf, so they are
//! checked where the script uses them. Only a program that declares one that is not public pays for the check.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::ast::{self, CONSTRUCTOR, HIDDEN, INDEXER, MemberKind};
use super::super::modules::Definition;
use super::Lowering;
use crate::hir::{Access, At, Expr, Primitive};

/// For each function of the library, the classes with a member that it calls, if one of those is not public.
pub type Restrictions = FxHashMap<String, Vec<(Rc<ast::Class>, Access)>>;

pub fn restrictions(definitions: &[Definition]) -> Restrictions {
    let mut found = Restrictions::default();
    for definition in definitions {
        let Definition::Class(class) = definition else { continue };
        for (function, access) in class.members.iter().flat_map(|member| callers(member)) {
            found.entry(function).or_default().push((class.clone(), access));
        }
    }
    found.retain(|_, classes| classes.iter().any(|&(_, access)| access != Access::Public));
    found
}

/// The library's functions that call the member, and its visibility to each.
fn callers(member: &ast::Member) -> Vec<(String, Access)> {
    let functions: &[&str] = match (&member.kind, &*member.name.name) {
        (MemberKind::Property { reader, writer }, INDEXER) => {
            let accessors = [("_get_item", reader), ("_item_or_null", reader), ("_set_item", writer)].into_iter();
            return accessors.filter_map(|(name, accessor)| Some((name.into(), accessor.as_ref()?.access))).collect();
        }
        (MemberKind::Method(_), "iterator" | "moveFirst") => &["_iterate", "_items", "_append_all", "_pattern_items"],
        (MemberKind::Method(_), "#divide") => &["_divide", "_int_quotient", "_long_quotient"],
        (MemberKind::Method(_), name) if name.starts_with(HIDDEN) && name != CONSTRUCTOR => {
            &[&*name.replacen(HIDDEN, "_", 1)]
        }
        _ => &[],
    };
    functions.iter().map(|&function| (function.into(), member.access)).collect()
}

impl Lowering<'_> {
    /// Makes the operands of a library function throw if the first is an instance whose member cannot be used here.
    pub(super) fn with_access_checked(&mut self, at: At, function: &str, mut operands: Vec<Expr>) -> Vec<Expr> {
        let Some(declared) = self.restrictions.get(function).filter(|_| !self.frame.is_library).cloned() else {
            return operands;
        };
        let mut holders: Vec<_> =
            declared.iter().filter_map(|(class, access)| Some((self.class_id(class)?, *access))).collect();
        // The test for a class comes before those for its ancestors, whose member it overrides.
        holders.sort_by_key(|&(holder, _)| self.lineage(holder).count());
        let receiver = std::mem::replace(&mut operands[0], at.null());
        operands[0] = self.with_held(at, receiver, |this, receiver| {
            let check = holders.into_iter().fold(at.null(), |otherwise, (holder, access)| {
                let message =
                    format!("this member of the type {} cannot be accessed from here", this.class_name(holder));
                let outcome = if this.can_access(holder, access) { at.null() } else { this.fail(at, &message) };
                at.if_else(at.primitive(Primitive::IsInstance(holder), [receiver.clone()]), outcome, otherwise)
            });
            at.block([check, receiver])
        });
        operands
    }
}
