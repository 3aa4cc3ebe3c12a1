//! Slots for the fields that a script adds to objects without declaring them. Any other such field is an extra: it is
//! found by name at run time, which is many times slower.
//!
//! An object's fields keep the order in which they were added. Those that a constructor assigns are taken to come in
//! the order written. For a *late* field, one that is added after construction, the order is checked: if something that
//! would be listed after it is there already, it also gets an extra of its name, which only marks its place.

use rustc_hash::FxHashSet;

use super::super::ast::{self, CONSTRUCTOR, ExprKind, MemberKind, Name, StmtKind};
use super::super::modules::MAX_LATE_FIELDS;
use super::super::walk::Node;
use super::classes::{Origin, Slot};
use super::{Lowering, is_unset, text};
use crate::hir::{ClassId, Primitive, native};

/// Adds the name in each `this.name = ...`.
fn assigned_fields<'n>(node: Node<'n>, names: &mut Vec<&'n Name>) {
    if let Node::Stmt(ast::Stmt { kind: StmtKind::Class(_) | StmtKind::Function(_), .. }) = node {
        return;
    }
    node.for_each_child(&mut |child| assigned_fields(child, names));
    if let Node::Expr(expr) = node
        && let Some((ast::Expr { kind: ExprKind::This, .. }, name)) = expr.assigned_member()
    {
        names.push(name);
    }
}

impl Lowering<'_> {
    pub(super) fn foresee_fields(&mut self, class: ClassId, declaration: &ast::Class) {
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for member in &declaration.members {
            let names = if &*member.name.name == CONSTRUCTOR { &mut early } else { &mut late };
            match &member.kind {
                MemberKind::Method(function) => assigned_fields(Node::Function(function), names),
                MemberKind::Property { reader, writer } => {
                    reader
                        .iter()
                        .chain(writer)
                        .for_each(|accessor| assigned_fields(Node::Function(&accessor.function), names));
                }
                MemberKind::Field(_) | MemberKind::Event(_) => {}
            }
        }
        for name in early {
            if self.is_new_field(class, name) {
                self.add_slot(class, name, Origin::Constructed);
            }
        }
        self.add_late_fields(class, late);
    }

    fn is_new_field(&self, class: ClassId, name: &str) -> bool {
        self.find_member(class, name).is_none() && self.find_slot(class, name).is_none()
    }

    /// Adds the last of a class's slots. It gets its own setters for inherited late fields too, which know of them.
    pub(super) fn add_late_fields<'n>(&mut self, class: ClassId, names: impl IntoIterator<Item = &'n Name>) {
        let mut late = self.slots_in_order(class);
        late.retain(|slot| matches!(slot.origin, Origin::Late));
        for name in names {
            if late.len() < MAX_LATE_FIELDS && self.is_new_field(class, name) {
                late.push(self.add_slot(class, name, Origin::Late));
            }
        }
        for (position, slot) in late.iter().enumerate() {
            if self.find_member(class, &slot.name).is_none() {
                self.add_late_setter(class, slot, &late[position + 1..]);
            }
        }
    }

    fn add_late_setter(&mut self, class: ClassId, slot: &Slot, following: &[Slot]) {
        let at = self.nowhere();
        let setter = self.generate(at, &slot.name, |_, this, [value]| {
            let is_free = |slot: &Slot| is_unset(at, at.primitive(Primitive::Slot(class, slot.index), [this.clone()]));
            let has_no_extras = at.not(at.native(native::shared::HAS_EXTRAS, [this.clone()]));
            let is_in_order = following.iter().fold(has_no_extras, |rest, later| at.and(is_free(later), rest));
            let mark_place = at.native(native::shared::EXTRA_SET, [this.clone(), text(at, &slot.name), at.null()]);
            at.block([
                at.when(at.and(is_free(slot), at.not(is_in_order)), mark_place),
                at.primitive(Primitive::SetSlot(class, slot.index), [this, value]),
            ])
        });
        let member = self.member_entry(class, &slot.name);
        (member.slot, member.setter) = (Some(slot.index), Some(setter));
    }

    /// An object's slots in the order of its fields: declared ones, the class's before its parent's; then those that
    /// the constructors add, the parent's first; then the late ones.
    pub(super) fn slots_in_order(&self, class: ClassId) -> Vec<Slot> {
        let lineage: Vec<ClassId> = self.lineage(class).collect();
        let slots = |&holder: &ClassId| &self.layouts[holder].slots;
        let declared = lineage.iter().flat_map(slots).filter(|slot| slot.field().is_some());
        let mut added: Vec<&Slot> =
            lineage.iter().rev().flat_map(slots).filter(|slot| slot.field().is_none()).collect();
        added.sort_by_key(|slot| matches!(slot.origin, Origin::Late));
        let mut seen = FxHashSet::default();
        declared.chain(added).filter(|slot| seen.insert(slot.index)).cloned().collect()
    }
}
