//! The members that exist only because some code asks for them by name: those of library classes, and those that the
//! compiler derives from a class's declaration.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::ast::{CONSTRUCTOR, HIDDEN, INDEXER, Identifier, Member, MemberKind, Name};
use super::super::parser::backing_field;
use super::calls::{Callee, Passed};
use super::classes::Slot;
use super::functions::Role;
use super::objects::Given;
use super::{Lowering, after, is_unset, text};
use crate::hir::{Access, At, ClassId, Expr, MemberRef, Primitive, Symbol};

#[derive(Clone)]
pub enum Derived {
    /// The getter `type`.
    Type,
    /// A getter for `type.name`.
    TypeName,
    /// A getter for the name of an object's class.
    ClassName,
    /// `()` gives the names and values of an object's public fields, alternately, in the order in which they print.
    Fields,
    /// `()` gives the values of all of an object's fields.
    SlotValues,
    /// `(f)` gives an object of the same class, with `f` applied to each field.
    Copy,
    /// A getter for a member that may be missing, in which case it gives null.
    Probe(Name),
    /// A getter for the by-reference positions of the method, or of the closure in the field.
    ReferenceMask(Name),
    /// `(values)` gives a copy of a record in which these fields have the values of a tuple.
    With(Vec<Name>),
    /// `(arguments)` calls the member with a tuple's items, of which the last are named.
    NamedCall { member: Name, positional: usize, names: Vec<Identifier> },
}

#[derive(Default)]
pub struct Demand {
    /// Every member name in the code lowered so far, in order.
    names: Vec<Symbol>,
    known: FxHashSet<Symbol>,
    derived: Vec<(Symbol, Derived)>,
    /// The indices in `derived`, by `Derived::subject`.
    by_subject: FxHashMap<Option<Name>, Vec<usize>>,
    pub introspection: super::introspection::Descriptions,
}

impl Derived {
    /// Those that source code names.
    const NAMED: [Derived; 5] =
        [Derived::Type, Derived::ClassName, Derived::Fields, Derived::SlotValues, Derived::Copy];

    /// A member that a class must have for this to concern it, the root class aside.
    fn subject(&self) -> Option<&Name> {
        match self {
            Derived::Probe(name) | Derived::ReferenceMask(name) | Derived::NamedCall { member: name, .. } => Some(name),
            Derived::With(names) => names.first(),
            _ => None,
        }
    }

    fn name(&self) -> Cow<'static, str> {
        match self {
            Derived::Type => "type".into(),
            Derived::TypeName => "#type_name".into(),
            Derived::ClassName => "#class_name".into(),
            Derived::Fields => "#fields".into(),
            Derived::SlotValues => "#slot_values".into(),
            Derived::Copy => "#copy".into(),
            Derived::Probe(name) => format!("#?{name}").into(),
            Derived::ReferenceMask(name) => format!("#&{name}").into(),
            Derived::With(names) => format!("#with {names:?}").into(),
            Derived::NamedCall { member, positional, names } => format!("#{member}({positional}, {names:?})").into(),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn member_ref(&mut self, name: &str) -> MemberRef {
        let derived = Derived::NAMED.into_iter().find(|derived| derived.name() == name);
        MemberRef { name: self.ask_for(name, derived), from: self.viewpoint(name) }
    }

    pub(super) fn derived(&mut self, derived: Derived) -> MemberRef {
        let from = derived.subject().map_or(self.frame.class, |subject| self.viewpoint(subject));
        MemberRef { name: self.ask_for(&derived.name(), Some(derived)), from }
    }

    /// The class on whose behalf the current code names a member. A protected one belongs to the class that first
    /// declares it, so that siblings may use each other's overrides.
    fn viewpoint(&self, name: &str) -> Option<ClassId> {
        let is_protected = |&class: &ClassId| {
            self.layouts[class].members.get(name).is_some_and(|member| member.access == Access::Protected)
        };
        self.frame.class.map(|class| self.lineage(class).filter(is_protected).last().unwrap_or(class))
    }

    fn ask_for(&mut self, name: &str, derived: Option<Derived>) -> Symbol {
        let name = self.program.symbol(name);
        if self.demand.known.insert(name) {
            self.demand.names.push(name);
            if let Some(derived) = derived {
                self.demand.by_subject.entry(derived.subject().cloned()).or_default().push(self.demand.derived.len());
                self.demand.derived.push((name, derived));
            }
        }
        name
    }

    /// Gives each class the members that have been asked for since it was last visited. Tells if there were any.
    pub(super) fn meet_demand(&mut self) -> bool {
        let mut has_worked = self.describe_new_types();
        for class in self.layouts.keys() {
            let is_library = self.is_library(self.layouts[class].span);
            while let Some(&symbol) = self.demand.names.get(self.layouts[class].seen_names).filter(|_| is_library) {
                self.layouts[class].seen_names += 1;
                let name = match &*self.program.symbols[symbol] {
                    "#get_item" | "#set_item" if self.layouts[class].members.contains_key(INDEXER) => INDEXER,
                    "#iterate" if self.layouts[class].members.contains_key("iterator") => "iterator",
                    name => name,
                };
                if let Some(member) =
                    self.layouts[class].members.get(name).filter(|member| !member.modifiers.is_static).cloned()
                {
                    self.install(class, &member);
                    has_worked = true;
                }
            }
            for index in self.take_unanswered(class) {
                let (symbol, derived) = self.demand.derived[index].clone();
                self.derive(class, symbol, &derived);
                has_worked = true;
            }
        }
        has_worked
    }

    /// The indices of the derived members that may concern the class, and that it has not seen.
    fn take_unanswered(&mut self, class: ClassId) -> Vec<usize> {
        let (layout, count) = (&mut self.layouts[class], self.demand.derived.len());
        let seen = std::mem::replace(&mut layout.seen_derived, count);
        if seen == count || self.program.classes[class].parent.is_none() {
            return (seen..count).collect();
        }
        let names = layout
            .members
            .keys()
            .chain(layout.slots.iter().filter(|slot| slot.field().is_none()).map(|slot| &slot.name));
        let subjects = names.cloned().map(Some).chain([None]);
        let mut indices: Vec<usize> = subjects
            .filter_map(|subject| self.demand.by_subject.get(&subject))
            .flatten()
            .copied()
            .filter(|&index| index >= seen)
            .collect();
        indices.sort_unstable();
        indices
    }

    fn derive(&mut self, class: ClassId, symbol: Symbol, derived: &Derived) {
        let layout = &self.layouts[class];
        let (at, is_object) = (self.nowhere(), layout.is_object);
        let is_named = self.is_visible_type(class);
        let has_own_type = || self.find_member(class, "type").is_some() || self.find_slot(class, "type").is_some();
        match derived {
            Derived::TypeName if has_own_type() => self.add_getter(class, symbol, |this, receiver| {
                let [kind, name] =
                    ["type", "name"].map(|name| MemberRef { from: Some(class), ..this.member_ref(name) });
                at.get_member(at.get_member(receiver, kind), name)
            }),
            Derived::Type if is_named && !has_own_type() => {
                self.add_getter(class, symbol, |this, _| this.type_info(at, class))
            }
            Derived::TypeName | Derived::ClassName if is_named => {
                self.add_getter(class, symbol, |this, _| text(at, this.class_name(class)))
            }
            Derived::Fields if is_object => {
                self.add_method(class, symbol, |this, receiver, []| this.list_slots(at, class, receiver, true))
            }
            Derived::SlotValues if is_object => {
                self.add_method(class, symbol, |this, receiver, []| this.list_slots(at, class, receiver, false))
            }
            Derived::Copy if is_object => {
                self.add_method(class, symbol, |this, receiver, [copy]| this.copy_slots(at, class, receiver, copy))
            }
            Derived::Probe(name) => self.derive_probe(class, symbol, name, |_, value| value),
            Derived::ReferenceMask(name) => match self.layouts[class].members.get(name).map(|member| &member.kind) {
                Some(MemberKind::Method(function)) => {
                    let mask = function.reference_mask() as i32;
                    self.add_getter(class, symbol, |_, _| at.int(mask));
                }
                _ => self
                    .derive_probe(class, symbol, name, |this, value| this.call_library(at, "_reference_mask", [value])),
            },
            Derived::With(names) => self.derive_with(class, symbol, names),
            Derived::NamedCall { member, positional, names } => {
                self.derive_named_call(class, symbol, member, *positional, names)
            }
            _ => {}
        }
    }

    fn add_getter(&mut self, class: ClassId, symbol: Symbol, body: impl FnOnce(&mut Self, Expr) -> Expr) {
        let name = self.program.symbols[symbol].clone();
        let getter = self.generate(self.nowhere(), &name, |this, receiver, []| body(this, receiver));
        self.member_entry(class, &name).getter = Some(getter);
    }

    fn add_method<const N: usize>(
        &mut self,
        class: ClassId,
        symbol: Symbol,
        body: impl FnOnce(&mut Self, Expr, [Expr; N]) -> Expr,
    ) {
        let name = self.program.symbols[symbol].clone();
        let method = self.generate(self.nowhere(), &name, body);
        self.member_entry(class, &name).method = Some(method);
    }

    /// Adds a getter that gives `finish` the value of the member `name`, or null if there is none.
    fn derive_probe(
        &mut self,
        class: ClassId,
        symbol: Symbol,
        name: &Name,
        finish: impl FnOnce(&mut Self, Expr) -> Expr,
    ) {
        let (member, slot) =
            (self.layouts[class].members.get(name).cloned(), self.own_slot(class, name).map(|slot| slot.index));
        let is_root = self.program.classes[class].parent.is_none();
        if member.is_none() && slot.is_none() && !is_root {
            return;
        }
        let at = self.nowhere();
        let is_readable = member.as_ref().map_or(&**name == "type", |member| {
            !matches!(member.kind, MemberKind::Property { reader: None, .. } | MemberKind::Event(_))
        });
        self.add_getter(class, symbol, |this, receiver| {
            let value = match slot {
                Some(slot) => at.primitive(Primitive::Slot(class, slot), [receiver]),
                None if is_readable => {
                    at.get_member(receiver, MemberRef { from: Some(class), ..this.member_ref(name) })
                }
                None => this.call_library(at, "_extra_field", [receiver, text(at, name)]),
            };
            let value = this.unless_unset(at, value, at.null());
            finish(this, value)
        });
        self.restrict(class, symbol, member);
    }

    /// A class that knows the method puts the named arguments in place at compile time. Any other asks the closure.
    fn derive_named_call(
        &mut self,
        class: ClassId,
        symbol: Symbol,
        name: &Name,
        positional: usize,
        names: &[Identifier],
    ) {
        let (at, member) = (self.nowhere(), self.layouts[class].members.get(name).cloned());
        if member.is_none() && self.own_slot(class, name).is_none() && self.program.classes[class].parent.is_some() {
            return;
        }
        self.add_method(class, symbol, |this, receiver, [arguments]| {
            let item = |index: usize| at.primitive(Primitive::Item, [arguments.clone(), at.int(index as i32)]);
            let named = names.iter().cloned().zip((positional..).map(item)).collect();
            let passed = Passed { named, ..Passed::each((0..positional).map(item)) };
            let callee = match member.as_deref() {
                Some(Member { kind: MemberKind::Method(function), modifiers, .. })
                    if !modifiers.is_abstract
                        && !modifiers.is_static
                        && this.check_arguments(at, function, &passed).is_ok() =>
                {
                    this.known(function, Role::Method(class), Some(receiver))
                }
                _ => Callee::Value(at.get_member(receiver, MemberRef { from: Some(class), ..this.member_ref(name) })),
            };
            this.call_with(at, callee, passed)
        });
        self.restrict(class, symbol, member);
    }

    /// Makes a derived member as visible as the one that it stands for.
    fn restrict(&mut self, class: ClassId, symbol: Symbol, original: Option<Rc<Member>>) {
        let name = self.program.symbols[symbol].clone();
        self.member_entry(class, &name).access = original.map_or(Access::Public, |original| original.access);
    }

    /// A list of the values of the slots that are set; or of the public ones, each after its name.
    fn list_slots(&mut self, at: At, class: ClassId, receiver: Expr, with_names: bool) -> Expr {
        let is_public = |slot: &Slot| {
            !slot.name.starts_with(HIDDEN) && slot.field().is_none_or(|field| field.access == Access::Public)
        };
        self.with_held(at, at.primitive(Primitive::NewList, []), |this, list| {
            let mut steps = Vec::new();
            for slot in this.slots_in_order(class).into_iter().filter(|slot| !with_names || is_public(slot)) {
                let value = this.hold(at.primitive(Primitive::Slot(class, slot.index), [receiver.clone()]), &mut steps);
                let items = with_names.then(|| text(at, &slot.name)).into_iter().chain([value.clone()]);
                let pushes: Vec<Expr> = items.map(|item| at.primitive(Primitive::Push, [list.clone(), item])).collect();
                steps.push(at.if_else(is_unset(at, value), at.null(), at.block(pushes)));
            }
            after(at, steps, list)
        })
    }

    fn copy_slots(&mut self, at: At, class: ClassId, receiver: Expr, copy: Expr) -> Expr {
        let values = (0..self.program.classes[class].slot_count).map(|slot| {
            self.with_held(at, at.primitive(Primitive::Slot(class, slot), [receiver.clone()]), |_, value| {
                at.if_else(is_unset(at, value.clone()), value.clone(), at.call_value(copy.clone(), vec![value]))
            })
        });
        at.primitive(Primitive::New(class), values.collect::<Vec<_>>())
    }

    fn derive_with(&mut self, class: ClassId, symbol: Symbol, names: &[Name]) {
        let layout = &self.layouts[class];
        let at = self.nowhere();
        if self.program.classes[class].parent.is_none() {
            let message = format!("`with` needs a record that has these fields: {}", names.join(", "));
            return self.add_method(class, symbol, |this, _, [_]| this.fail(at, &message));
        }
        let is_record = layout.declaration.as_ref().is_some_and(|declaration| declaration.is_record);
        let Some(MemberKind::Method(constructor)) =
            layout.members.get(CONSTRUCTOR).filter(|_| is_record).map(|member| &member.kind)
        else {
            return;
        };
        let fields = constructor.parameters.clone();
        if !names.iter().all(|name| fields.iter().any(|field| field.name.name == *name)) {
            return;
        }
        self.add_method(class, symbol, |this, receiver, [values]| {
            let mut passed = Passed::each(fields.iter().map(|field| {
                let name = &field.name.name;
                match (names.iter().position(|changed| changed == name), this.own_slot(class, &backing_field(name))) {
                    (Some(position), _) => at.primitive(Primitive::Item, [values.clone(), at.int(position as i32)]),
                    (None, slot) => slot
                        .map_or(at.null(), |slot| at.primitive(Primitive::Slot(class, slot.index), [receiver.clone()])),
                }
            }));
            passed.positional.iter_mut().zip(&*fields).for_each(|(element, field)| element.spread = field.rest);
            this.construct(at, class, Given::Lowered(passed))
        });
    }
}
