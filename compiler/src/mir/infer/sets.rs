//! Abstract values: a type, and the objects that a value of it can be.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Inference, Object};
use crate::hir::Kinds;
use crate::mir::Type;
use crate::mir::memory::Sites;

/// The kinds whose objects are tracked by where they were made.
pub const TRACKED: Kinds = Kinds::SEQUENCE
    .union(Kinds::MAP)
    .union(Kinds::CLOSURE)
    .union(Kinds::CLASS)
    .union(Kinds::GENERATOR)
    .union(Kinds::CELL)
    .union(Kinds::INSTANCE);

/// A set with more objects than this exposes them, and forgets them.
const MAX_OBJECTS: usize = 32;
/// How often a range may grow before it is widened.
const PRECISE_GROWTHS: u8 = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ObjectSet(u32);
entity_impl!(ObjectSet);

pub type Objects = SmallVec<[Object; 8]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Abstract {
    pub ty: Type,
    pub objects: ObjectSet,
    /// The tracked kinds for which it can also be any exposed object, or one that the runtime made.
    pub unknown: Kinds,
}

impl Abstract {
    pub const NEVER: Abstract = Abstract { ty: Type::NEVER, objects: ObjectSet(0), unknown: Kinds::NONE };

    pub fn of(kinds: Kinds) -> Abstract {
        Type::of(kinds).into()
    }

    pub fn likely_if(self, is_likely: bool) -> Abstract {
        Abstract { ty: self.ty.likely_if(is_likely), ..self }
    }

    /// Whether next to nothing is known about it.
    pub fn is_anything(self) -> bool {
        (Kinds::SEQUENCE | Kinds::MAP).is_within(self.unknown)
    }
}

impl From<Type> for Abstract {
    fn from(ty: Type) -> Abstract {
        Abstract { ty, unknown: ty.kinds & TRACKED, ..Abstract::NEVER }
    }
}

/// An abstract value that only grows.
#[derive(Clone, Copy)]
pub struct Growing {
    pub value: Abstract,
    growths: u8,
}

impl Growing {
    pub const NEVER: Growing = Growing::new(Abstract::NEVER);

    pub const fn new(value: Abstract) -> Growing {
        Growing { value, growths: 0 }
    }
}

/// Interned sets of objects, each in ascending order.
pub struct Sets {
    members: PrimaryMap<ObjectSet, Objects>,
    interned: FxHashMap<Objects, ObjectSet>,
}

impl Default for Sets {
    fn default() -> Sets {
        let mut sets = Sets { members: PrimaryMap::new(), interned: FxHashMap::default() };
        sets.intern(Objects::new());
        sets
    }
}

impl Sets {
    fn intern(&mut self, objects: Objects) -> ObjectSet {
        *self.interned.entry(objects).or_insert_with_key(|objects| self.members.push(objects.clone()))
    }
}

impl Inference<'_> {
    /// The known objects of these kinds that the value can be.
    pub fn objects(&self, value: Abstract, kinds: Kinds) -> Objects {
        self.sets.members[value.objects]
            .iter()
            .copied()
            .filter(|&object| kinds.has(self.heap.objects[object].kind))
            .collect()
    }

    /// Where the value can have been allocated, if it is a list or tuple.
    pub fn sites(&self, value: Abstract) -> Sites {
        if value.unknown.overlaps(Kinds::SEQUENCE) {
            return Sites::ANY;
        }
        Sites::of(self.objects(value, Kinds::SEQUENCE).into_iter().map(Object::index))
    }

    /// A value that is one of `objects`.
    pub(super) fn pointing_to(&mut self, objects: impl IntoIterator<Item = Object>) -> Abstract {
        let mut objects: Objects = objects.into_iter().collect();
        objects.sort_unstable();
        objects.dedup();
        let kinds = objects.iter().fold(Kinds::NONE, |kinds, &object| kinds | self.heap.objects[object].kind.set());
        if objects.len() > MAX_OBJECTS {
            self.heap.to_expose.extend(objects);
            return Abstract::of(kinds);
        }
        Abstract { ty: Type::of(kinds), objects: self.sets.intern(objects), unknown: Kinds::NONE }
    }

    pub(super) fn join(&mut self, a: Abstract, b: Abstract) -> Abstract {
        let (ty, unknown) = (a.ty.union(b.ty), a.unknown | b.unknown);
        let empty = Abstract::NEVER.objects;
        if a.objects == b.objects || b.objects == empty || (a.objects == empty && unknown.is_empty()) {
            return Abstract { ty, objects: if b.objects == empty { a.objects } else { b.objects }, unknown };
        }
        // Beside an unknown object of its kind, nothing is gained by knowing one; and a set that has overflowed must
        // not fill up again.
        let both = self.sets.members[a.objects].iter().chain(&self.sets.members[b.objects]).copied();
        let (lost, kept): (Objects, Objects) = both.partition(|&object| unknown.has(self.heap.objects[object].kind));
        self.heap.to_expose.extend(lost);
        let merged = self.pointing_to(kept);
        Abstract { ty, objects: merged.objects, unknown: unknown | merged.unknown }
    }

    /// Adds `value` to `growing`, and gives the result if that is new. Where a cycle may pass, `widens` must be set.
    pub(super) fn grow(&mut self, growing: Growing, value: Abstract, widens: bool) -> Option<Growing> {
        let old = growing.value;
        let mut value = if value == old { return None } else { self.join(old, value) };
        let has_grown = widens && value.ty.range != old.ty.range && !old.ty.range.is_empty();
        if has_grown && growing.growths >= PRECISE_GROWTHS {
            value.ty = old.ty.widen(value.ty);
        }
        (value != old).then_some(Growing { value, growths: growing.growths.saturating_add(has_grown.into()) })
    }

    /// The part of the value that has one of the kinds.
    pub(super) fn only(&mut self, value: Abstract, kinds: Kinds) -> Abstract {
        let loses_objects = (value.ty.kinds - kinds).overlaps(TRACKED);
        let objects = if loses_objects { self.sets.intern(self.objects(value, kinds)) } else { value.objects };
        Abstract { ty: value.ty.only(kinds), objects, unknown: value.unknown & kinds }
    }

    /// The value without those of its objects of `kinds` that `keep` rejects. Unknown ones stay.
    pub(super) fn retain(&mut self, value: Abstract, kinds: Kinds, keep: impl Fn(&Self, Object) -> bool) -> Abstract {
        let kept: Objects = self.objects(value, kinds).into_iter().filter(|&object| keep(self, object)).collect();
        let (kept, others) = (self.pointing_to(kept), self.only(value, Kinds::ALL - kinds));
        let known = self.join(others, kept);
        self.join(known, Abstract::of(value.unknown & kinds))
    }
}
