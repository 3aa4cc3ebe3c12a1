//! The class hierarchy, and member lookup at compile time by the rules of `braid_abi::program::MemberInfo`.
//!
//! Classes are numbered in preorder, so that a class and its descendants are one range of numbers.

use braid_abi::kind::FIRST_CLASS;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::hir::{Access, Class, ClassId, FunctionId, Kind, Kinds, Member, MemberRef, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct ClassRange {
    pub first: u32,
    pub last: u32,
}

impl ClassRange {
    pub fn contains(self, number: u32) -> bool {
        (self.first..=self.last).contains(&number)
    }
}

#[derive(Clone)]
pub struct Classes {
    table: PrimaryMap<ClassId, Class>,
    ranges: SecondaryMap<ClassId, ClassRange>,
    in_order: Vec<ClassId>,
    member_indices: FxHashMap<(ClassId, Symbol), usize>,
    of_kind: [Option<ClassId>; Kind::COUNT],
}

/// What is done with a member.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Usage {
    Get,
    Set,
    Invoke,
}

/// What a member's name leads to on one class.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Resolution {
    /// A slot, and the class that first has it. If it is read while unset, the runtime goes on looking.
    Slot(ClassId, u32),
    /// The getter, setter or method that the usage calls.
    Function(FunctionId),
    /// Only the runtime can finish the lookup.
    Runtime,
}

/// What the runtime may find where it finishes a lookup. If it finds nothing, it calls the language's hook.
#[derive(Default, PartialEq)]
pub struct Fallback {
    pub getter: Option<FunctionId>,
    /// A method that reading binds to the receiver.
    pub method: Option<FunctionId>,
    pub extra_field: bool,
}

impl Classes {
    pub fn new(table: PrimaryMap<ClassId, Class>) -> Classes {
        let mut children: SecondaryMap<ClassId, Vec<ClassId>> = SecondaryMap::new();
        let mut pending = Vec::new();
        let mut member_indices = FxHashMap::default();
        let mut of_kind = [None; Kind::COUNT];
        for (id, class) in table.iter().rev() {
            class.parent.map_or(&mut pending, |parent| &mut children[parent]).push(id);
            member_indices.extend(class.members.iter().enumerate().map(|(index, member)| ((id, member.name), index)));
            class.represents.iter().for_each(|kind| of_kind[kind.0 as usize] = Some(id));
        }
        let (mut ranges, mut in_order) = (SecondaryMap::<ClassId, ClassRange>::new(), Vec::new());
        while let Some(id) = pending.pop() {
            let number = FIRST_CLASS + in_order.len() as u32;
            ranges[id] = ClassRange { first: number, last: number };
            in_order.push(id);
            pending.extend(&children[id]);
        }
        for &id in in_order.iter().rev() {
            if let Some(parent) = table[id].parent {
                ranges[parent].last = ranges[parent].last.max(ranges[id].last);
            }
        }
        Classes { table, ranges, in_order, member_indices, of_kind }
    }

    /// In the order of their numbers.
    pub fn in_order(&self) -> &[ClassId] {
        &self.in_order
    }

    pub fn number(&self, class: ClassId) -> u32 {
        self.ranges[class].first
    }

    /// The numbers of the class and its descendants.
    pub fn family(&self, class: ClassId) -> ClassRange {
        self.ranges[class]
    }

    pub fn descends_from(&self, class: ClassId, ancestor: ClassId) -> bool {
        self.family(ancestor).contains(self.number(class))
    }

    /// The class, its parent and so on.
    pub fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.table[class].parent)
    }

    pub fn of_kind(&self, kind: Kind) -> Option<ClassId> {
        self.of_kind[kind.0 as usize]
    }

    /// The built-in kinds that count as instances of the class.
    pub fn represented_kinds(&self, class: ClassId) -> Kinds {
        let represented = |&kind: &Kind| self.of_kind(kind).is_some_and(|own| self.descends_from(own, class));
        Kinds::ALL.iter().filter(represented).fold(Kinds::NONE, |kinds, kind| kinds | kind.set())
    }

    /// Every reference to a function that the classes hold.
    pub fn functions_mut(&mut self) -> impl Iterator<Item = &mut FunctionId> {
        self.table.values_mut().flat_map(|class| {
            let members = class.members.iter_mut();
            let functions = members.flat_map(|member| [&mut member.getter, &mut member.setter, &mut member.method]);
            functions.chain([&mut class.call]).flatten()
        })
    }

    /// The functions of the class's own members.
    pub fn member_functions(&self, class: ClassId) -> impl Iterator<Item = (Symbol, FunctionId)> {
        self.table[class].members.iter().flat_map(|member| {
            [member.getter, member.setter, member.method].into_iter().flatten().map(|function| (member.name, function))
        })
    }

    /// The member as the class has it, and the class that declares it.
    fn find(&self, class: ClassId, name: Symbol) -> Option<(ClassId, Member)> {
        let own = |class| Some((class, &self.table[class].members[*self.member_indices.get(&(class, name))?]));
        let mut declarations = self.lineage(class).filter_map(own);
        let (owner, nearest) = declarations.next()?;
        let mut member = nearest.clone();
        let mut inherits_method = only_a_slot(nearest);
        for (_, inherited) in declarations {
            member.slot = member.slot.or(inherited.slot);
            if inherits_method {
                (member.method, inherits_method) = (inherited.method, only_a_slot(inherited));
            }
        }
        Some((owner, member))
    }

    fn find_visible(&self, class: ClassId, reference: MemberRef, usage: Usage) -> Result<Option<Member>, Denied> {
        let Some((owner, member)) = self.find(class, reference.name) else { return Ok(None) };
        let visible = match if usage == Usage::Set { member.write_access } else { member.access } {
            Access::Public => true,
            Access::Protected => {
                reference.from.is_some_and(|from| self.descends_from(from, owner) || self.descends_from(owner, from))
            }
            Access::Private => reference.from == Some(owner),
        };
        if visible { Ok(Some(member)) } else { Err(Denied) }
    }

    pub fn resolve(&self, class: ClassId, reference: MemberRef, usage: Usage) -> Resolution {
        let Ok(Some(member)) = self.find_visible(class, reference, usage) else { return Resolution::Runtime };
        let slot = member.slot.map(|slot| Resolution::Slot(self.slot_owner(class, slot), slot));
        let found = match usage {
            Usage::Get => slot.or(member.getter.map(Resolution::Function)),
            Usage::Set => member.setter.map(Resolution::Function).or(slot.filter(|_| member.writable)),
            Usage::Invoke => member.method.map(Resolution::Function).or(slot),
        };
        found.unwrap_or(Resolution::Runtime)
    }

    /// What the runtime may find when `resolve` leaves the lookup to it, or finds an unset slot.
    pub fn fallback(&self, class: ClassId, reference: MemberRef, usage: Usage) -> Fallback {
        let open = self.table[class].open;
        match self.find_visible(class, reference, usage) {
            Err(Denied) => Fallback::default(),
            Ok(None) => Fallback { extra_field: open, ..Fallback::default() },
            Ok(Some(member)) => Fallback {
                getter: member.getter.filter(|_| usage != Usage::Set),
                method: member.method.filter(|_| usage == Usage::Get),
                extra_field: open && member.slot.is_none() && member.getter.is_none(),
            },
        }
    }

    /// Forgets the members of the classes that `is_live` rejects.
    pub fn retain_members(&mut self, is_live: impl Fn(ClassId) -> bool) {
        self.member_indices.retain(|&(class, _), _| is_live(class));
        for (_, class) in self.table.iter_mut().filter(|&(id, _)| !is_live(id)) {
            (class.members, class.call) = (Vec::new(), None);
        }
    }

    fn slot_owner(&self, class: ClassId, slot: u32) -> ClassId {
        self.lineage(class).take_while(|&class| slot < self.table[class].slot_count).last().unwrap_or(class)
    }
}

struct Denied;

fn only_a_slot(member: &Member) -> bool {
    member.slot.is_some() && member.getter.is_none() && member.setter.is_none() && member.method.is_none()
}

impl std::ops::Index<ClassId> for Classes {
    type Output = Class;

    fn index(&self, class: ClassId) -> &Class {
        &self.table[class]
    }
}
