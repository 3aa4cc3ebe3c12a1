//! Declares classes: their parents, slots and members, and the rules of inheritance.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::ast::{self, CONSTRUCTOR, ExprKind, INDEXER, Literal, MemberKind, Name};
use super::super::library::spell_kinds;
use super::super::modules::Definition;
use super::super::parser::backing_field;

use super::Lowering;
use super::functions::Role;
use super::members::StaticPlace;

use crate::hir::{self, Access, At, ClassId, FunctionId, Hook, Kinds, Symbol};
use crate::source::{Diagnostic, Span};

/// The root of all classes, built-in types included.
const ROOT: &str = "_Any";

/// Some of the work for a class grows with its ancestors.
const MAX_ANCESTORS: usize = 200;

/// What lowering knows about a class beyond its HIR.
#[derive(Default)]
pub struct Layout {
    /// The class of an object literal has none.
    pub declaration: Option<Rc<ast::Class>>,
    pub span: Span,
    pub members: FxHashMap<Name, Rc<ast::Member>>,
    /// The slots that it adds to its parent's, in order.
    pub slots: Vec<Slot>,
    slot_positions: FxHashMap<Name, usize>,
    /// Where each name is in the HIR class's members.
    positions: FxHashMap<Symbol, usize>,
    /// It is `object` or descends from it.
    pub is_object: bool,
    /// How much of `Demand` it has answered.
    pub seen_names: usize,
    pub seen_derived: usize,
    pub allocator: Option<FunctionId>,
    pub type_info: Option<FunctionId>,
}

#[derive(Clone)]
pub struct Slot {
    pub name: Name,
    pub index: u32,
    pub origin: Origin,
}

#[derive(Clone)]
pub enum Origin {
    Declared(Rc<ast::Member>),
    /// An object literal or a constructor adds the field.
    Constructed,
    /// Other code may add it.
    Late,
}

impl Slot {
    pub fn field(&self) -> Option<&ast::Member> {
        if let Origin::Declared(field) = &self.origin { Some(field) } else { None }
    }
}

impl Lowering<'_> {
    pub(super) fn class_name(&self, class: ClassId) -> &str {
        &self.program.symbols[self.program.classes[class].name]
    }

    /// The class and then its ancestors.
    pub(super) fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.program.classes[class].parent)
    }

    /// The nearest declaration of `name` in the class or its ancestors, and the class that holds it.
    pub(super) fn find_member(&self, class: ClassId, name: &str) -> Option<(ClassId, Rc<ast::Member>)> {
        self.lineage(class).find_map(|holder| Some((holder, self.layouts[holder].members.get(name)?.clone())))
    }

    pub(super) fn own_slot(&self, class: ClassId, name: &str) -> Option<&Slot> {
        let layout = &self.layouts[class];
        layout.slot_positions.get(name).map(|&position| &layout.slots[position])
    }

    pub(super) fn find_slot(&self, class: ClassId, name: &str) -> Option<&Slot> {
        self.lineage(class).find_map(|holder| self.own_slot(holder, name))
    }

    /// The kinds of a built-in type's values, if no other value has that type.
    pub(super) fn exact_kinds(&self, class: ClassId) -> Option<Kinds> {
        let kinds = self.program.classes[class].represents;
        (!kinds.is_empty() && !self.definitions.parents.contains(self.class_name(class))).then_some(kinds)
    }

    pub(super) fn new_class(&mut self, name: &str, span: Span, parent: Option<ClassId>) -> ClassId {
        let class = self.program.declare_class(name);
        let is_object = name == "object" || parent.is_some_and(|parent| self.layouts[parent].is_object);
        let slot_count = parent.map_or(0, |parent| self.program.classes[parent].slot_count);
        let declared = &mut self.program.classes[class];
        (declared.parent, declared.open, declared.slot_count) = (parent, is_object, slot_count);
        self.layouts.push(Layout { span, is_object, ..Layout::default() })
    }

    /// Declares a class on its first use. Gives `None` while it is finding its own parent.
    pub(super) fn class_id(&mut self, declaration: &Rc<ast::Class>) -> Option<ClassId> {
        if let Some(&class) = self.classes.get(&Rc::as_ptr(declaration)) {
            return class;
        }
        self.classes.insert(Rc::as_ptr(declaration), None);
        let (name, is_library) = (&declaration.name, self.is_library(declaration.name.span));
        let parent = self.parent_of(declaration);
        let class = self.new_class(&name.name, name.span, parent);
        self.classes.insert(Rc::as_ptr(declaration), Some(class));
        self.layouts[class].declaration = Some(declaration.clone());
        self.layouts[class].members =
            declaration.members.iter().map(|member| (member.name.name.clone(), member.clone())).collect();
        for member in &declaration.members {
            if matches!(member.kind, MemberKind::Field(_)) && !member.modifiers.is_static {
                self.add_slot(class, &member.name.name, Origin::Declared(member.clone()));
            }
        }
        if is_library {
            self.program.classes[class].represents = represented_kinds(declaration);
        } else {
            self.check_inheritance(class, declaration);
            self.foresee_fields(class, declaration);
            declaration.members.iter().for_each(|member| self.install(class, member));
        }
        let has_own_keys = ["equals", "hashCode"].iter().any(|&name| self.layouts[class].members.contains_key(name));
        if has_own_keys
            && self.program.classes[class].represents.is_empty()
            && !(is_library && matches!(&*name.name, ROOT | "object"))
        {
            self.install_hook(Hook::KeyHash, "_hook_key_hash");
            self.install_hook(Hook::KeyEquals, "_hook_key_equals");
        }
        Some(class)
    }

    fn parent_of(&mut self, declaration: &ast::Class) -> Option<ClassId> {
        let Some(name) = &declaration.parent else {
            let implied = if declaration.is_record { "Record" } else { "object" };
            let is_root = &*declaration.name.name == ROOT && self.is_library(declaration.name.span);
            return if is_root { None } else { self.library_class(implied) };
        };
        let parent = self.find_class(std::slice::from_ref(name));
        let fault = match parent {
            Some(_) if self.is_library(name.span) => return parent,
            Some(parent) if self.lineage(parent).count() > MAX_ANCESTORS => {
                format!("a class has more than {MAX_ANCESTORS} ancestors")
            }
            Some(parent) => {
                let Layout { declaration, is_object, .. } = &self.layouts[parent];
                let modifiers = declaration.as_ref().map(|declaration| declaration.modifiers).unwrap_or_default();
                if *is_object && !modifiers.is_final && !modifiers.is_static {
                    return Some(parent);
                }
                format!("`{}` cannot have subclasses", name.name)
            }
            None if matches!(self.definition(&name.name, name.span.file), Some(Definition::Class(_))) => {
                format!("class `{}` descends from itself", name.name)
            }
            None => {
                let error = Diagnostic::error(name.span, format!("there is no class `{}`", name.name));
                self.report(self.suggest_name(error, &name.name));
                return self.library_class("object");
            }
        };
        self.error(name.span, fault);
        self.library_class("object")
    }

    fn check_inheritance(&mut self, class: ClassId, declaration: &ast::Class) {
        let Some(parent) = self.program.classes[class].parent else { return };
        for member in declaration.members.iter().filter(|member| &*member.name.name != CONSTRUCTOR) {
            let Some((holder, inherited)) = self.find_member(parent, &member.name.name) else { continue };
            let is_backing = member.name.name.starts_with("__") && inherited.access == Access::Private;
            let fault = match (&member.kind, &inherited.kind) {
                (MemberKind::Field(_), MemberKind::Field(_)) if is_backing => continue,
                _ if inherited.modifiers.is_final => "is final",
                _ if inherited.modifiers.is_static => "is static",
                _ if member.modifiers.is_static => "is not static",
                (MemberKind::Method(_), MemberKind::Method(_))
                | (MemberKind::Property { .. }, MemberKind::Property { .. }) => continue,
                (_, MemberKind::Method(_)) => "is a method",
                (_, MemberKind::Property { .. }) => "is a property",
                (_, MemberKind::Field(_)) => "is a field",
                (_, MemberKind::Event(_)) => "is an event",
            };
            let message =
                format!("cannot override `{}` of `{}`, which {fault}", member.name.name, self.class_name(holder));
            self.error(member.name.span, message);
        }
        if declaration.modifiers.is_abstract {
            return;
        }
        let ancestors = self.lineage(parent).filter_map(|ancestor| self.layouts[ancestor].declaration.clone());
        for ancestor in ancestors.take_while(|ancestor| ancestor.modifiers.is_abstract).collect::<Vec<_>>() {
            for member in ancestor.members.iter().filter(|member| member.modifiers.is_abstract) {
                if self.find_member(class, &member.name.name).is_some_and(|(_, found)| Rc::ptr_eq(&found, member)) {
                    let message = format!(
                        "class `{}` must override an abstract member of `{}`",
                        declaration.name.name, ancestor.name.name
                    );
                    self.report(
                        Diagnostic::error(declaration.name.span, message).related(member.name.span, "this one"),
                    );
                }
            }
        }
    }

    /// Adds a field. If an ancestor has a slot of that name, the two are one.
    pub(super) fn add_slot(&mut self, class: ClassId, name: &Name, origin: Origin) -> Slot {
        let inherited = self.find_slot(class, name).map(|slot| slot.index);
        let index = inherited.unwrap_or(self.program.classes[class].slot_count);
        self.program.classes[class].slot_count += u32::from(inherited.is_none());
        let member = self.member_entry(class, name);
        member.slot = Some(index);
        if let Origin::Declared(field) = &origin {
            (member.access, member.write_access, member.writable) =
                (field.access, field.access, !field.modifiers.is_final);
        }
        let layout = &mut self.layouts[class];
        layout.slot_positions.insert(name.clone(), layout.slots.len());
        let slot = Slot { name: name.clone(), index, origin };
        layout.slots.push(slot.clone());
        slot
    }

    pub(super) fn member_entry(&mut self, class: ClassId, name: &str) -> &mut hir::Member {
        let (symbol, members) = (self.program.symbol(name), &mut self.program.classes[class].members);
        let position = *self.layouts[class].positions.entry(symbol).or_insert(members.len());
        if position == members.len() {
            members.push(hir::Member::new(symbol));
        }
        &mut members[position]
    }

    fn install_method(&mut self, class: ClassId, name: &str, function: FunctionId, access: Access) {
        let entry = self.member_entry(class, name);
        (entry.method, entry.access) = (Some(function), access);
    }

    /// Makes a declared member reachable by name, and has its functions lowered.
    pub(super) fn install(&mut self, class: ClassId, member: &Rc<ast::Member>) {
        let (name, at) = (&*member.name.name, At(member.name.span));
        let place = StaticPlace { holder: class, member: member.clone(), this: None };
        let role = if member.modifiers.is_static { Role::Static(class) } else { Role::Method(class) };
        match &member.kind {
            _ if member.modifiers.is_abstract => {}
            MemberKind::Method(function) if name == CONSTRUCTOR => {
                _ = self.function_id(function, Role::Constructor(class))
            }
            MemberKind::Method(function) => {
                let function = self.function_id(function, role);
                // The library calls operators and iterators on the script's behalf; see `visibility`.
                self.install_method(
                    class,
                    name,
                    function,
                    if name.starts_with(ast::HIDDEN) { Access::Public } else { member.access },
                );
                if name == "iterator" && !member.modifiers.is_static {
                    self.install_method(class, "#iterate", function, Access::Public);
                } else if name == "moveFirst" && self.find_member(class, "iterator").is_none() {
                    let at = self.nowhere();
                    let start = self
                        .generate(at, name, |_, this, []| at.block([at.call_method(function, this.clone(), []), this]));
                    self.install_method(class, "#iterate", start, Access::Public);
                }
            }
            MemberKind::Property { reader, writer } if name == INDEXER => {
                for (accessor, name) in [(reader, "#get_item"), (writer, "#set_item")] {
                    if let Some(accessor) = accessor {
                        let function = self.function_id(&accessor.function, role);
                        self.install_method(class, name, function, Access::Public);
                    }
                }
            }
            MemberKind::Property { reader, writer } => {
                // An automatic property that nothing overrides is only another name for its field.
                let is_plain = reader.is_some() && reader.iter().chain(writer).all(|accessor| accessor.automatic);
                let is_final = self.layouts[class].declaration.as_ref().is_some_and(|class| class.is_record);
                let is_alone = is_final || self.survey.property_counts.get(name) == Some(&1);
                let is_new = self.find_slot(class, name).is_none() && !self.is_library(at.0);
                let slot = self
                    .own_slot(class, &backing_field(name))
                    .map(|slot| slot.index)
                    .filter(|_| is_plain && is_alone && is_new);
                let [getter, setter] = [reader, writer].map(|accessor| {
                    accessor
                        .as_ref()
                        .filter(|_| slot.is_none())
                        .map(|accessor| self.function_id(&accessor.function, role))
                });
                let [access, write_access] = [reader, writer]
                    .map(|accessor| accessor.as_ref().map_or(member.access, |accessor| accessor.access));
                let entry = self.member_entry(class, name);
                *entry = hir::Member {
                    slot,
                    writable: writer.is_some(),
                    getter,
                    setter,
                    access,
                    write_access,
                    ..hir::Member::new(entry.name)
                };
            }
            // A static field can be reached through an instance too.
            MemberKind::Field(_) if member.modifiers.is_static => {
                let getter = self.generate(at, name, |this, _, []| this.read_static(at, place.clone(), None));
                let setter = (!member.modifiers.is_final)
                    .then(|| self.generate(at, name, |this, _, [value]| this.write_static(at, place, None, value)));
                let entry = self.member_entry(class, name);
                (entry.getter, entry.setter, entry.access, entry.write_access) =
                    (Some(getter), setter, member.access, member.access);
            }
            MemberKind::Field(_) | MemberKind::Event(_) => {}
        }
    }
}

/// The kinds that a library class names in its `[Kinds('...')]`.
fn represented_kinds(class: &ast::Class) -> Kinds {
    let values = class
        .attributes
        .iter()
        .filter(|attribute| &*attribute.name.name == "Kinds")
        .flat_map(|attribute| &attribute.fields);
    let names = values.filter_map(|field| match &field.value.kind {
        ExprKind::Literal(Literal::String(units)) => Some(spell_kinds(&String::from_utf16_lossy(units))),
        _ => None,
    });
    names.fold(Kinds::NONE, |kinds, names| names.split("_or_").filter_map(Kinds::named).fold(kinds, Kinds::union))
}
