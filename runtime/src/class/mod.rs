//! Classes: those of the program's tables, and those that it defines while it runs. None is ever freed.

mod cache;
pub mod member;
mod symbol;

use std::cell::{Cell, OnceCell, RefCell};

use braid_abi::kind::FIRST_CLASS;
use braid_abi::layout::Header;
use braid_abi::program::{Access, MemberInfo, NONE};
use braid_abi::{Kind, Kinds};

use crate::boundary::{PerRun, program, slice};
use crate::heap::{self, Tracer};
use crate::value::{Closure, Instance, Map, Value, handle};
pub use symbol::Symbol;

handle! {
    /// There is one object for each class, so classes compare by identity.
    #[derive(PartialEq, Eq)]
    Class(ClassObject), Kinds::CLASS, "a class"
}

#[repr(C)]
pub struct ClassObject {
    /// Its tag is the class number.
    header: Header,
    name: Symbol,
    parent: Option<Class>,
    slot_count: u32,
    is_open: bool,
    tag: u32,
    constructor: Cell<Option<Closure>>,
    statics: Cell<Option<Map>>,
    declared: &'static [MemberInfo],
    /// Made from `declared` when it is first needed.
    members: OnceCell<RefCell<Vec<(Symbol, Member)>>>,
    /// Whether the class refers to objects that could be collected.
    is_traced: Cell<bool>,
}

/// What one name means on a class. `braid_abi::program::MemberInfo` gives the rules.
#[derive(Clone, Copy)]
pub struct Member {
    /// The class that declares it.
    pub owner: Class,
    pub slot: Option<u32>,
    pub writable: bool,
    pub access: Access,
    pub write_access: Access,
    pub getter: Option<Closure>,
    pub setter: Option<Closure>,
    /// A closure, unless `Class::set_method` made it something else.
    pub method: Option<Value>,
}

#[derive(Default)]
struct Classes {
    /// By number, from `FIRST_CLASS`.
    all: Vec<Class>,
    by_kind: [Option<Class>; Kind::COUNT],
    traced: Vec<Class>,
    /// The members of recent lookups, inherited ones included, by class number and symbol.
    cache: Vec<(u64, Option<Member>)>,
}

const CACHE_SIZE: usize = 512;
/// No lookup has this key, as no class has the number 0.
const VACANT: u64 = 0;

static CLASSES: PerRun<Classes> = PerRun::new();

impl Drop for Classes {
    fn drop(&mut self) {
        cache::forget_all();
        // SAFETY: the program has ended, and its heap is freed only after this.
        self.all.iter().for_each(|class| unsafe { class.0.drop_in_place() });
    }
}

pub(crate) fn load_classes() {
    for info in slice(&program().classes) {
        let parent = (info.parent != NONE).then(|| Class::numbered(info.parent));
        let class = Class::add(Symbol(info.name), parent, |class| {
            (class.slot_count, class.is_open, class.tag) = (info.slot_count, info.open != 0, info.tag);
            class.declared = slice(&info.members);
            // SAFETY: the function is the program's.
            class.constructor.set(unsafe { Closure::constant(info.call) });
        });
        CLASSES.with(|classes| info.represents.iter().for_each(|kind| classes.by_kind[kind.0 as usize] = Some(class)));
    }
}

pub(crate) fn trace_classes(tracer: &mut Tracer) {
    CLASSES.with(|classes| {
        for class in classes.traced.iter().map(|class| class.object()) {
            tracer.count(size_of::<ClassObject>());
            tracer.visit(class.constructor.get());
            tracer.visit(class.statics.get());
            if let Some(members) = class.members.get() {
                members.borrow().iter().for_each(|(_, member)| tracer.visit(member.method));
            }
        }
    });
}

impl Class {
    fn add(name: Symbol, parent: Option<Class>, complete: impl FnOnce(&mut ClassObject)) -> Class {
        let number = FIRST_CLASS + CLASSES.with(|classes| classes.all.len()) as u32;
        let mut object = ClassObject {
            header: Header { class: Kind::CLASS.0.into(), tag: number },
            name,
            parent,
            slot_count: parent.map_or(0, |parent| parent.object().slot_count),
            is_open: true,
            tag: 0,
            constructor: Cell::new(None),
            statics: Cell::new(None),
            declared: &[],
            members: OnceCell::new(),
            is_traced: Cell::new(false),
        };
        complete(&mut object);
        let place = heap::allocate_immortal::<ClassObject>(object.header.class, size_of::<ClassObject>());
        // SAFETY: the memory is new.
        let class = unsafe {
            place.write(object);
            Class::at_address(place as usize)
        };
        CLASSES.with(|classes| classes.all.push(class));
        class
    }

    /// Makes an open class with its parent's slots. `constructor` is what calling it runs, with the class as `this`.
    pub fn define(name: Symbol, parent: Option<Class>, constructor: Option<Closure>) -> Class {
        let class = Class::add(name, parent, |class| class.constructor.set(constructor));
        class.start_tracing();
        class
    }

    /// Panics if there is no such class.
    #[inline]
    pub fn numbered(number: u32) -> Class {
        CLASSES.with(|classes| classes.all[(number - FIRST_CLASS) as usize])
    }

    /// The class of an instance, or the one that represents a built-in kind.
    #[inline]
    pub fn of(value: Value) -> Option<Class> {
        match value.cast::<Instance>() {
            Some(instance) => Some(instance.class()),
            None => CLASSES.with(|classes| classes.by_kind[value.kind().0 as usize]),
        }
    }

    pub fn all() -> Vec<Class> {
        CLASSES.with(|classes| classes.all.clone())
    }

    #[inline(always)]
    fn object(self) -> &'static ClassObject {
        // SAFETY: a class lives as long as the program.
        unsafe { self.0.as_ref() }
    }

    pub fn number(self) -> u32 {
        self.object().header.tag
    }

    pub fn name(self) -> crate::value::Str {
        self.object().name.text()
    }

    pub fn parent(self) -> Option<Class> {
        self.object().parent
    }

    /// The language's own number for the class.
    pub fn tag(self) -> u32 {
        self.object().tag
    }

    pub fn slot_count(self) -> usize {
        self.object().slot_count as usize
    }

    /// Whether assigning to a member that an instance lacks adds a field.
    pub fn is_open(self) -> bool {
        self.object().is_open
    }

    /// What calling the class runs.
    pub fn constructor(self) -> Option<Closure> {
        self.object().constructor.get()
    }

    /// The class itself, and then each parent in turn.
    pub fn ancestors(self) -> impl Iterator<Item = Class> {
        std::iter::successors(Some(self), |class| class.parent())
    }

    /// A class descends from itself too.
    pub fn descends_from(self, ancestor: Class) -> bool {
        self.ancestors().any(|class| class == ancestor)
    }

    /// An instance whose slots are all unset.
    pub fn instantiate(self) -> Instance {
        Instance::new(self)
    }

    /// A map, at first empty, in which a language may keep what it likes for the class.
    pub fn statics(self) -> Map {
        let statics = self.object().statics.get().unwrap_or_else(Map::new);
        self.object().statics.set(Some(statics));
        self.start_tracing();
        statics
    }

    fn start_tracing(self) {
        if !self.object().is_traced.replace(true) {
            CLASSES.with(|classes| classes.traced.push(self));
        }
    }

    fn members(self) -> &'static RefCell<Vec<(Symbol, Member)>> {
        let declared = self.object().declared.iter();
        self.object()
            .members
            .get_or_init(|| RefCell::new(declared.map(|info| (Symbol(info.name), self.declare(info))).collect()))
    }

    fn declare(self, info: &MemberInfo) -> Member {
        // SAFETY: the functions are the program's.
        let [getter, setter, method] =
            [info.getter, info.setter, info.method].map(|code| unsafe { Closure::constant(code) });
        Member {
            owner: self,
            slot: (info.slot != NONE).then_some(info.slot),
            writable: info.writable != 0,
            access: info.access,
            write_access: info.write_access,
            getter,
            setter,
            method: method.map(Value::from),
        }
    }

    /// The members that the class itself declares, in order.
    pub fn own_members(self) -> Vec<(Symbol, Member)> {
        self.members().borrow().clone()
    }

    /// Adds or replaces a method. Code that the compiler bound to a declared method does not see the change.
    pub fn set_method(self, name: Symbol, method: Value) {
        let mut members = self.members().borrow_mut();
        match members.iter_mut().find(|member| member.0 == name) {
            Some((_, member)) => member.method = Some(method),
            None => {
                let (access, write_access, method) = (Access::Public, Access::Public, Some(method));
                let (slot, getter, setter) = (None, None, None);
                members.push((
                    name,
                    Member { owner: self, slot, writable: true, access, write_access, getter, setter, method },
                ));
            }
        }
        self.start_tracing();
        cache::forget_all();
        CLASSES.with(|classes| {
            classes.cache.iter_mut().filter(|entry| entry.0 as u32 == name.0).for_each(|entry| entry.0 = VACANT);
        });
    }

    /// The member of this name, the class's own or inherited.
    #[inline]
    pub fn member(self, name: Symbol) -> Option<Member> {
        let key = u64::from(self.number()) << 32 | u64::from(name.0);
        let place = (self.number() as usize * 37 + name.0 as usize) % CACHE_SIZE;
        let cached =
            CLASSES.with(|classes| classes.cache.get(place).filter(|entry| entry.0 == key).map(|entry| entry.1));
        cached.unwrap_or_else(|| {
            let member = self.flatten(name);
            CLASSES.with(|classes| {
                classes.cache.resize(CACHE_SIZE, (VACANT, None));
                classes.cache[place] = (key, member);
            });
            member
        })
    }

    #[cold]
    fn flatten(self, name: Symbol) -> Option<Member> {
        let own = |class: Class| class.members().borrow().iter().find(|member| member.0 == name).map(|member| member.1);
        let declarations: Vec<Member> = self.ancestors().filter_map(own).collect();
        declarations.into_iter().rev().reduce(|inherited, member| match member {
            Member { slot: None, .. } if inherited.slot.is_some() => {
                Member { slot: inherited.slot, writable: inherited.writable, ..member }
            }
            Member { slot: Some(_), getter: None, setter: None, method: None, .. } => {
                Member { method: inherited.method, ..member }
            }
            _ => member,
        })
    }
}

impl Value {
    /// The name of its class, or else of its kind, for messages.
    pub fn type_name(self) -> String {
        Class::of(self).map_or_else(|| self.kind().to_string(), |class| class.name().to_string())
    }
}
