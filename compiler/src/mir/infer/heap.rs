//! The abstract heap: one object for each allocation site, and places that hold what was stored in it.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::instance::Site;
use super::sets::{Growing, Objects, TRACKED};
use super::{Abstract, Inference, InstanceId};
use crate::hir::{ClassId, FunctionId, GlobalId, Kind, Kinds};
use crate::mir::{Program, Range, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Object(u32);
entity_impl!(Object);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place(u32);
entity_impl!(Place);

/// What tells an abstract object from others of its kind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Identity {
    /// A list, map, cell or generator, or a tuple of any length: one place, and for a map's keys a second.
    Made(Site),
    /// A tuple with one place for each of this many items.
    Fixed(Site, usize),
    /// One place for each capture.
    Closure(FunctionId, Option<InstanceId>),
    /// One place for each slot.
    Instance(ClassId, Option<Site>),
    /// A class as a value; without an id, whichever class the runtime found.
    Class(Option<ClassId>),
}

pub struct ObjectData {
    pub kind: Kind,
    pub identity: Identity,
    pub places: SmallVec<[Place; 2]>,
    is_exposed: bool,
}

struct PlaceData {
    content: Growing,
    readers: Vec<Site>,
    flows_to: Vec<Place>,
    is_exposed: bool,
}

/// Facts about the whole program that only ever grow. Reading `Heap::world_place` subscribes to them.
#[derive(Default)]
pub struct World {
    pub exposed_instances: Vec<Object>,
    pub exposed_classes: Vec<ClassId>,
    /// The classes that have instances or are used as values, and their ancestors.
    pub live_classes: SecondaryMap<ClassId, bool>,
    pub exposes_every_class: bool,
    pub has_dynamic_classes: bool,
    pub reflects: bool,
}

pub struct Heap {
    pub objects: PrimaryMap<Object, ObjectData>,
    by_identity: FxHashMap<(Kind, Identity), Object>,
    places: PrimaryMap<Place, PlaceData>,
    subscriptions: FxHashSet<(Place, Site)>,
    changed: Vec<Place>,
    pub to_expose: Vec<Object>,
    pub world: World,
    world_place: Place,
    /// A value of unknown origin. It gains a foreign kind only once something makes one.
    pub anything: Place,
    /// What has been stored in unknown lists, maps (items, then keys) and cells.
    unknown_stores: [Place; 4],
    pub globals: PrimaryMap<GlobalId, Place>,
    pub sites_of_class: SecondaryMap<ClassId, usize>,
}

/// Which of a container's places is meant.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Items,
    Keys,
}

impl Heap {
    pub fn new(program: &Program) -> Heap {
        let mut places = PrimaryMap::new();
        let mut place = |kinds: Kinds| places.push(PlaceData::new(Abstract::of(kinds)));
        let rare = Kinds::FOREIGN
            | Kinds::GENERATOR
            | Kinds::FIBER
            | Kinds::CELL
            | (Kinds::NUMBER - program.number_model.kinds());
        let unset = |global| if program.set_before_use[global] { Kinds::NONE } else { Kinds::UNDEFINED };
        Heap {
            objects: PrimaryMap::new(),
            by_identity: FxHashMap::default(),
            subscriptions: FxHashSet::default(),
            changed: Vec::new(),
            to_expose: Vec::new(),
            world: World::default(),
            world_place: place(Kinds::NONE),
            anything: place((Kinds::ALL - rare) | Kinds::INT),
            unknown_stores: [(); 4].map(|()| place(Kinds::NONE)),
            globals: program.globals.keys().map(|global| place(unset(global))).collect(),
            sites_of_class: SecondaryMap::new(),
            places,
        }
    }

    pub fn new_place(&mut self) -> Place {
        self.places.push(PlaceData::new(Abstract::NEVER))
    }

    pub fn content(&self, place: Place) -> Abstract {
        self.places[place].content.value
    }

    pub fn find(&self, kind: Kind, identity: Identity) -> Option<Object> {
        self.by_identity.get(&(kind, identity)).copied()
    }

    pub fn object(&mut self, kind: Kind, identity: Identity, place_count: usize) -> Object {
        self.find(kind, identity).unwrap_or_else(|| {
            let places = (0..place_count).map(|_| self.new_place()).collect();
            let object = self.objects.push(ObjectData { kind, identity, places, is_exposed: false });
            self.by_identity.insert((kind, identity), object);
            object
        })
    }

    /// The class of an instance.
    pub fn class_of(&self, object: Object) -> ClassId {
        match self.objects[object].identity {
            Identity::Instance(class, _) => class,
            _ => unreachable!("only instances are asked for their class"),
        }
    }

    fn unknown_stores(&self, kind: Kind, part: Part) -> Option<Place> {
        let containers =
            [(Kind::LIST, Part::Items), (Kind::MAP, Part::Items), (Kind::MAP, Part::Keys), (Kind::CELL, Part::Items)];
        containers.iter().position(|&container| container == (kind, part)).map(|index| self.unknown_stores[index])
    }

    /// The places of a container that hold `part`; of a fixed tuple, those at `indexes`.
    fn places_of(&self, object: Object, part: Part, indexes: Range) -> &[Place] {
        let ObjectData { kind, identity, places, .. } = &self.objects[object];
        match (identity, part) {
            (_, Part::Keys) => &places[if *kind == Kind::MAP { 1..2 } else { 0..0 }],
            (Identity::Fixed(..), _)
                if indexes.is_within(Range::new(0, places.len() as i64 - 1)) && !indexes.is_empty() =>
            {
                &places[indexes.min as usize..=indexes.max as usize]
            }
            (Identity::Fixed(..), _) => places,
            _ => &places[..1],
        }
    }
}

impl PlaceData {
    fn new(value: Abstract) -> PlaceData {
        PlaceData { content: Growing::new(value), readers: Vec::new(), flows_to: Vec::new(), is_exposed: false }
    }
}

impl Inference<'_> {
    /// The place's content. The current instruction is evaluated again when that grows.
    pub(super) fn read(&mut self, place: Place) -> Abstract {
        if self.site != Site::OUTSIDE && self.heap.subscriptions.insert((place, self.site)) {
            self.heap.places[place].readers.push(self.site);
        }
        self.heap.content(place)
    }

    pub(super) fn write(&mut self, place: Place, value: Abstract) {
        if let Some(grown) = self.grow(self.heap.places[place].content, value, true) {
            self.heap.places[place].content = grown;
            self.heap.changed.push(place);
        }
    }

    /// Makes everything in `from`, now and later, flow into `to`.
    pub(super) fn connect(&mut self, from: Place, to: Place) {
        self.heap.places[from].flows_to.push(to);
        self.write(to, self.heap.content(from));
    }

    pub(super) fn anything(&mut self) -> Abstract {
        self.read(self.heap.anything)
    }

    pub(super) fn world(&mut self) -> &World {
        self.read(self.heap.world_place);
        &self.heap.world
    }

    pub(super) fn change_world(&mut self, change: impl FnOnce(&mut World)) {
        change(&mut self.heap.world);
        self.heap.changed.push(self.heap.world_place);
    }

    pub(super) fn mark_live(&mut self, class: ClassId) {
        if !self.heap.world.live_classes[class] {
            let lineage = self.program.classes.lineage(class);
            self.change_world(|world| lineage.for_each(|class| world.live_classes[class] = true));
        }
    }

    pub(super) fn expose(&mut self, value: Abstract) {
        self.heap.to_expose.extend(self.objects(value, TRACKED));
        self.admit_kinds(value.ty.kinds - Kinds::CELL);
    }

    /// Lets values of unknown origin have these kinds.
    pub(super) fn admit_kinds(&mut self, kinds: Kinds) {
        if !kinds.is_within(self.heap.content(self.heap.anything).ty.kinds) {
            self.write(self.heap.anything, Abstract::of(kinds));
        }
    }

    /// Exposes everything that is ever in the place.
    pub(super) fn expose_place(&mut self, place: Place) {
        if !std::mem::replace(&mut self.heap.places[place].is_exposed, true) {
            self.expose(self.heap.content(place));
        }
    }

    /// Follows up on the places that have changed and the objects that have been exposed.
    pub(super) fn propagate(&mut self) {
        let site = std::mem::replace(&mut self.site, Site::OUTSIDE);
        loop {
            if let Some(object) = self.heap.to_expose.pop() {
                self.expose_object(object);
            } else if let Some(place) = self.heap.changed.pop() {
                let content = self.heap.content(place);
                (0..self.heap.places[place].readers.len())
                    .for_each(|index| self.schedule(self.heap.places[place].readers[index]));
                (0..self.heap.places[place].flows_to.len())
                    .for_each(|index| self.write(self.heap.places[place].flows_to[index], content));
                if place == self.heap.anything {
                    self.handed_over
                        .clone()
                        .into_iter()
                        .for_each(|(instance, closure)| self.pass_anything(instance, closure));
                }
                if self.heap.places[place].is_exposed {
                    self.expose(content);
                }
            } else {
                break;
            }
        }
        self.site = site;
    }

    fn expose_object(&mut self, object: Object) {
        let data = &mut self.heap.objects[object];
        if std::mem::replace(&mut data.is_exposed, true) {
            return;
        }
        let (kind, places) = (data.kind, data.places.clone());
        match data.identity {
            Identity::Closure(function, _) => return self.hand_over(function, Some(object)),
            Identity::Class(Some(class)) => self.change_world(|world| world.exposed_classes.push(class)),
            Identity::Class(None) => self.change_world(|world| world.exposes_every_class = true),
            Identity::Instance(..) => self.change_world(|world| world.exposed_instances.push(object)),
            Identity::Made(_) | Identity::Fixed(..) => {
                for (&place, part) in places.iter().zip([Part::Items, Part::Keys]) {
                    self.heap.unknown_stores(kind, part).into_iter().for_each(|stores| self.connect(stores, place));
                }
            }
        }
        self.admit_kinds(kind.set() - Kinds::CELL);
        places.into_iter().for_each(|place| self.expose_place(place));
    }

    /// The container that the current instruction makes.
    pub(super) fn new_container(&mut self, kind: Kind) -> Abstract {
        let object = self.heap.object(kind, Identity::Made(self.site), if kind == Kind::MAP { 2 } else { 1 });
        self.pointing_to([object])
    }

    /// What the containers of `kinds` that the value can be hold.
    pub(super) fn load(&mut self, container: Abstract, kinds: Kinds, part: Part, indexes: Range) -> Abstract {
        let mut result = if container.unknown.overlaps(kinds) { self.anything() } else { Abstract::NEVER };
        for object in self.objects(container, kinds) {
            for place in SmallVec::<[Place; 4]>::from(self.heap.places_of(object, part, indexes)) {
                let content = self.read(place);
                result = self.join(result, content);
            }
        }
        result
    }

    pub(super) fn items(&mut self, container: Abstract) -> Abstract {
        self.load(container, Kinds::SEQUENCE | Kinds::MAP, Part::Items, Range::ALL)
    }

    pub(super) fn store(&mut self, container: Abstract, kinds: Kinds, part: Part, value: Abstract) {
        for object in self.objects(container, kinds) {
            self.heap
                .places_of(object, part, Range::ALL)
                .first()
                .copied()
                .into_iter()
                .for_each(|place| self.write(place, value));
        }
        for kind in (container.unknown & kinds).iter() {
            if let Some(stores) = self.heap.unknown_stores(kind, part) {
                self.expose(value);
                self.write(stores, value);
            }
        }
    }

    /// The instances that the value can be, as far as their classes are static.
    pub(super) fn instances_in(&mut self, value: Abstract) -> Objects {
        let mut instances = self.objects(value, Kinds::INSTANCE);
        if value.unknown.has(Kind::INSTANCE) {
            instances.extend(self.world().exposed_instances.iter().copied());
        }
        instances
    }

    /// Whether the value can be an instance of a class that was made at run time.
    pub(super) fn may_be_dynamic(&mut self, value: Abstract) -> bool {
        value.unknown.has(Kind::INSTANCE) && self.world().has_dynamic_classes
    }

    /// The lengths that a list or tuple can have.
    pub fn lengths(&self, sequence: Abstract) -> Type {
        let length = |&object: &Object| match self.heap.objects[object].identity {
            Identity::Fixed(_, length) => Range::exactly(length as i64),
            _ => Range::LENGTH,
        };
        let unknown = if sequence.unknown.overlaps(Kinds::SEQUENCE) { Range::LENGTH } else { Range::EMPTY };
        Type::integers(
            Kinds::INT,
            self.objects(sequence, Kinds::SEQUENCE).iter().map(length).fold(unknown, Range::union),
        )
    }
}
