//! Instances: the analyses of one function for different callers, and the choice of which one a call uses.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::heap::Place;
use super::sets::{Growing, ObjectSet};
use super::shape::Shape;
use super::{Abstract, Identity, Inference, Mode, Object};
use crate::hir::{ClassId, Constant, FunctionId, Kind, Kinds};
use crate::mir::cfg::Frequency;
use crate::mir::{Block, Body, ClassRange, Definition, Type, Value};

/// A function up to this size is specialised for every combination of objects, since it is likely to be inlined.
const SMALL: usize = 40;
const SMALL_IN_LIBRARY: usize = 150;
/// A function up to this size may have any number of instances.
const TINY: usize = 20;
/// The instructions that the instances of a small and of a larger function may hold in all, and how many instances any
/// may have regardless.
const SMALL_ALLOWANCE: usize = 3000;
const SIZE_ALLOWANCE: usize = 1000;
const MIN_INSTANCES: usize = 3;
/// How many instances of a tiny function the calls that run only once may make. A long literal has one for each entry.
const MAX_RUN_ONCE: usize = 400;

/// The calls that share an allowance of instances.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Caller {
    Recursive,
    RunsOnce,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct InstanceId(u32);
entity_impl!(InstanceId);

/// A node of an instance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub instance: InstanceId,
    pub node: u32,
}

impl Site {
    /// Stands for the runtime.
    pub const OUTSIDE: Site = Site { instance: InstanceId(u32::MAX - 1), node: 0 };
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    function: FunctionId,
    closure: Option<Object>,
    /// Empty for the generic instance, which is the one that can be entered.
    arguments: SmallVec<[(Kinds, ObjectSet); 6]>,
    caller: Option<Site>,
}

/// The latest instance that a call has made.
pub struct Choice {
    instance: InstanceId,
    key: Key,
    /// How many it has made in all.
    made: usize,
}

pub struct Instance {
    pub function: FunctionId,
    /// `None` if the function has no body.
    pub(super) shape: Option<Rc<Shape>>,
    values: Vec<Growing>,
    pub(super) result: Place,
    pub is_entered: bool,
    /// Whether the runtime may call it with anything.
    pub(super) is_handed_over: bool,
    /// Whether more than one call has chosen it.
    is_shared: bool,
    /// The instance whose call made this one.
    parent: Option<InstanceId>,
    reached: Vec<bool>,
    /// The blocks that are reached other than through a value of an unlikely kind.
    pub(super) is_likely: SecondaryMap<Block, bool>,
    is_pending: Vec<bool>,
    pending: BinaryHeap<Reverse<u32>>,
    /// How the instruction with each result was resolved.
    pub plans: FxHashMap<Value, Plan>,
}

pub enum Plan {
    /// What a direct call, or an operator's other operands, call.
    Call(InstanceId),
    /// What a call of a value or a use of a member comes to. With `residual`, there are also cases for the runtime.
    Dispatch { arms: Vec<Arm>, residual: bool },
}

pub struct Arm {
    pub test: Test,
    pub action: Action,
}

#[derive(Clone, Copy)]
pub enum Test {
    Kinds(Kinds),
    Classes(ClassRange),
    Closure(Object),
    ClassValue(ClassId),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Call(InstanceId),
    Slot { class: ClassId, slot: u32, may_be_unset: bool },
}

impl Instance {
    pub fn value(&self, value: Value) -> Abstract {
        self.values[value.index()].value
    }

    /// How many of the block's instructions are reached, counting the terminator as one.
    pub fn reached_count(&self, block: Block) -> usize {
        let Some(shape) = &self.shape else { return 0 };
        let nodes = shape.first_nodes[block] as usize..self.reached.len();
        nodes.take_while(|&node| shape.blocks[node] == block && self.reached[node]).count()
    }

    pub(super) fn next_pending(&mut self) -> Option<u32> {
        self.pending.pop().map(|Reverse(node)| node).inspect(|&node| self.is_pending[node as usize] = false)
    }
}

impl Inference<'_> {
    /// Has the node evaluated again, if it is reached.
    pub(super) fn schedule(&mut self, Site { instance: id, node }: Site) {
        let instance = &mut self.instances[id];
        if instance.reached[node as usize] && !std::mem::replace(&mut instance.is_pending[node as usize], true) {
            if instance.pending.is_empty() {
                self.queue.push_back(id);
            }
            instance.pending.push(Reverse(node));
        }
    }

    pub(super) fn reach(&mut self, site: Site) {
        if !std::mem::replace(&mut self.instances[site.instance].reached[site.node as usize], true) {
            self.schedule(site);
        }
    }

    /// Adds to what a value of the instance can be.
    pub(super) fn assign(&mut self, instance: InstanceId, target: Value, value: Abstract, is_parameter: bool) {
        let Some(grown) = self.grow(self.instances[instance].values[target.index()], value, is_parameter) else {
            return;
        };
        self.instances[instance].values[target.index()] = grown;
        if let Some(shape) = self.instances[instance].shape.clone() {
            shape.users(target).iter().for_each(|&node| self.schedule(Site { instance, node }));
        }
    }

    pub fn result_of(&self, instance: InstanceId) -> Abstract {
        self.heap.content(self.instances[instance].result)
    }

    fn generic_key(&self, function: FunctionId, closure: Option<Object>) -> Key {
        let closure = closure
            .filter(|_| self.mode == Mode::First && self.program.functions[function].declaration.capture_count > 0);
        Key { function, closure, arguments: SmallVec::new(), caller: None }
    }

    pub fn find_generic(&self, function: FunctionId, closure: Option<Object>) -> Option<InstanceId> {
        self.by_key.get(&self.generic_key(function, closure)).copied()
    }

    pub(super) fn generic(&mut self, function: FunctionId, closure: Option<Object>) -> InstanceId {
        self.instance_for(self.generic_key(function, closure))
    }

    /// The instance for a direct call from the current instruction. `arguments` are those of an `Op::Call`.
    pub(super) fn specialised(
        &mut self,
        function: FunctionId,
        closure: Option<Object>,
        arguments: &[Abstract],
    ) -> InstanceId {
        let generic = self.generic_key(function, closure);
        let declaration = &self.program.functions[function].declaration;
        let (Some(shape), Some(body)) = (self.shape(function), &self.program.functions[function].body) else {
            return self.instance_for(generic);
        };
        let only_throws = shape.frequencies[Body::ENTRY] == Frequency::Cold;
        if self.mode == Mode::Last
            || declaration.runs_once
            || only_throws
            || self.site_frequency() == Some(Frequency::Cold)
        {
            return self.instance_for(generic);
        }

        let is_small = shape.size <= if declaration.is_library { SMALL_IN_LIBRARY } else { SMALL };
        let mut key = generic.clone();
        for (&parameter, &argument) in body.parameters().iter().zip(arguments).skip(1) {
            let matters = !shape.users(parameter).is_empty();
            key.arguments.push(self.signature(if matters { argument } else { Abstract::NEVER }, is_small));
        }
        if shape.is_factory
            && self.mode == Mode::First
            && is_small
            && declaration.is_library
            && !arguments.iter().any(|argument| argument.is_anything())
        {
            key.caller = Some(self.site);
        }
        self.choose(key, shape.size, is_small).unwrap_or_else(|| self.instance_for(generic))
    }

    /// The instance with this key or, if making one is not worth it, another that the call has made.
    fn choose(&mut self, key: Key, size: usize, is_small: bool) -> Option<InstanceId> {
        let call = (self.site, key.function, key.closure);
        let earlier = self.choices.get_mut(&call);
        if let Some(&known) = self.by_key.get(&key) {
            self.instances[known].is_shared |= earlier.is_none_or(|earlier| earlier.instance != known);
            return Some(known);
        }
        let made = match earlier {
            // As a call's arguments grow, an instance that only it uses grows with them, rather than being left behind.
            Some(own) if !self.instances[own.instance].is_shared => {
                self.by_key.remove(&std::mem::replace(&mut own.key, key.clone()));
                self.by_key.insert(key, own.instance);
                return Some(own.instance);
            }
            Some(earlier) if earlier.made >= MIN_INSTANCES => return Some(earlier.instance),
            _ => earlier.map_or(0, |earlier| earlier.made),
        };
        self.spend_on(key.function, size, is_small).then(|| {
            let instance = self.instance_for(key.clone());
            self.choices.insert(call, Choice { instance, key, made: made + 1 });
            instance
        })
    }

    /// How often the current instruction runs in one call of its function.
    fn site_frequency(&self) -> Option<Frequency> {
        let shape = self.instances[self.site.instance].shape.as_ref();
        shape.map(|shape| shape.frequencies[shape.blocks[self.site.node as usize]])
    }

    /// Accounts for one more instance of the function, if it may have one. The copies that earlier rounds made of a
    /// function share its allowance, and recursion has a small one, since it could go on for ever.
    fn spend_on(&mut self, function: FunctionId, size: usize, is_small: bool) -> bool {
        let origin = |function: FunctionId| self.program.functions[function].declaration.location;
        let callers = std::iter::successors(Some(self.site.instance), |&instance| self.instances[instance].parent);
        let is_recursive = callers.take(24).any(|caller| origin(self.instances[caller].function) == origin(function));
        let runs_once = self.program.functions[self.instances[self.site.instance].function].declaration.runs_once
            && self.site_frequency() == Some(Frequency::Once);
        let (caller, allowance) = match size {
            _ if is_recursive => (Caller::Recursive, MIN_INSTANCES),
            ..=TINY if runs_once => (Caller::RunsOnce, MAX_RUN_ONCE),
            ..=TINY => (Caller::Other, usize::MAX),
            _ => (Caller::Other, (if is_small { SMALL_ALLOWANCE } else { SIZE_ALLOWANCE } / size).max(MIN_INSTANCES)),
        };
        let count = self.instance_counts.entry((origin(function), caller)).or_default();
        let is_allowed = *count < allowance && self.budget >= size;
        if is_allowed {
            (*count, self.budget) = (*count + 1, self.budget - size);
        }
        is_allowed
    }

    /// What is worth specialising for in an argument.
    fn signature(&mut self, argument: Abstract, by_object: bool) -> (Kinds, ObjectSet) {
        if argument.is_anything() {
            return (Kinds::ALL, Abstract::NEVER.objects);
        }
        let ty = argument.ty;
        let mut kinds = ty.kinds - if ty.may_be(Kinds::HEAP - Kinds::BIG) { Kinds::NULL } else { Kinds::NONE };
        for group in [Kinds::BOOL, Kinds::INTEGER].into_iter().filter(|&group| ty.may_be(group)) {
            kinds |= group;
        }
        if ty.is_likely(Kinds::INTEGER) && !ty.is_likely(Kinds::FLOAT) {
            kinds = kinds - Kinds::FLOAT;
        }
        (kinds, self.only(argument, if by_object { Kinds::ALL } else { Kinds::CLOSURE }).objects)
    }

    fn instance_for(&mut self, key: Key) -> InstanceId {
        if let Some(&known) = self.by_key.get(&key) {
            return known;
        }
        let (function, shape) = (key.function, self.shape(key.function));
        let definitions = self.program.functions[function].body.iter().flat_map(|body| body.values.values());
        let values = definitions.map(|definition| match definition {
            Definition::Constant(constant) => Growing::new(self.constant(constant)),
            _ => Growing::NEVER,
        });
        let (values, node_count) = (values.collect(), shape.as_ref().map_or(0, |shape| shape.blocks.len()));
        let instance = self.instances.push(Instance {
            function,
            shape,
            values,
            result: self.heap.new_place(),
            is_entered: false,
            is_handed_over: false,
            is_shared: false,
            parent: (self.site != Site::OUTSIDE).then_some(self.site.instance),
            reached: vec![false; node_count],
            is_likely: [(Body::ENTRY, true)].into_iter().collect(),
            is_pending: vec![false; node_count],
            pending: BinaryHeap::new(),
            plans: FxHashMap::default(),
        });
        self.by_key.insert(key, instance);
        if node_count > 0 {
            self.reach(Site { instance, node: 0 });
        }
        if self.program.functions[function].declaration.is_generator {
            let generator = self.generator_of(instance);
            let generator = self.pointing_to([generator]);
            self.write(self.instances[instance].result, generator);
        }
        instance
    }

    /// The generators that the instance makes. Their one place holds what they yield and return.
    pub(super) fn generator_of(&mut self, instance: InstanceId) -> Object {
        self.heap.object(Kind::GENERATOR, Identity::Made(Site { instance, node: u32::MAX }), 1)
    }

    fn constant(&mut self, constant: &Constant) -> Abstract {
        let Constant::Class(class) = *constant else { return Type::of_constant(constant).into() };
        self.mark_live(class);
        let object = self.heap.object(Kind::CLASS, Identity::Class(Some(class)), 0);
        self.pointing_to([object])
    }
}
