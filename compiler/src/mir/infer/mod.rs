//! Whole-program type inference, by abstract interpretation over SSA.
//!
//! Each value gets a set of kinds, a range, and the allocation sites that it can point to. Fields, items, captures and
//! globals are places that values flow through, so types cross the heap as they cross calls. A function is analysed
//! once for each combination of argument types that matters (after Agesen, "The Cartesian Product Algorithm", 1995),
//! and each such instance becomes a function of its own. Code counts as unreachable until shown otherwise, which is
//! also how unused library code is dropped.
//!
//! An object that reaches the runtime, or a set of sites that grows too large, is *exposed*: from then on, a value of
//! unknown origin may be that object.

mod calls;
mod evaluate;
mod heap;
mod instance;
mod members;
mod natives;
mod sets;
mod shape;

use std::collections::VecDeque;
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use self::calls::Arguments;
use self::heap::Heap;
pub use self::heap::{Identity, Object};
pub use self::instance::{Action, Arm, Instance, InstanceId, Plan, Test};
use self::instance::{Caller, Choice, Key, Site};
pub use self::sets::Abstract;
use self::sets::Sets;
use self::shape::Shape;
use super::{Location, Program};
use crate::hir::{FunctionId, Hook, Kinds};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Specialises functions, and gives each instance of a function its own closures.
    First,
    /// Specialises functions.
    Again,
    /// Finds the types of the program as it stands.
    Last,
}

pub struct Inference<'a> {
    pub program: &'a Program,
    pub mode: Mode,
    pub instances: PrimaryMap<InstanceId, Instance>,
    by_key: FxHashMap<Key, InstanceId>,
    /// For each call, and each function and closure that it reaches.
    choices: FxHashMap<(Site, FunctionId, Option<Object>), Choice>,
    /// For each function of the source, how many instances each sort of call has made.
    instance_counts: FxHashMap<(Location, Caller), usize>,
    /// How many more instructions specialised instances may hold.
    budget: usize,
    shapes: SecondaryMap<FunctionId, Option<Rc<Shape>>>,
    sets: Sets,
    pub heap: Heap,
    /// The instances that the runtime may call with anything, and their closures.
    handed_over: Vec<(InstanceId, Option<Object>)>,
    /// The instances that have instructions waiting to be evaluated.
    queue: VecDeque<InstanceId>,
    /// The instruction being evaluated.
    site: Site,
}

pub fn infer(program: &Program, mode: Mode) -> Inference<'_> {
    let size: usize = program.bodies().map(|(_, body)| body.values.len()).sum();
    let mut inference = Inference {
        program,
        mode,
        instances: PrimaryMap::new(),
        by_key: FxHashMap::default(),
        choices: FxHashMap::default(),
        instance_counts: FxHashMap::default(),
        budget: 20_000 + 3 * size,
        shapes: SecondaryMap::new(),
        sets: Sets::default(),
        heap: Heap::new(program),
        handed_over: Vec::new(),
        queue: VecDeque::new(),
        site: Site::OUTSIDE,
    };
    inference.enter_roots();
    loop {
        inference.propagate();
        let Some(instance) = inference.queue.pop_front() else { return inference };
        while let Some(node) = inference.instances[instance].next_pending() {
            inference.site = Site { instance, node };
            inference.evaluate();
            inference.propagate();
        }
        inference.site = Site::OUTSIDE;
    }
}

impl Inference<'_> {
    /// Enters what the runtime calls whatever the program does.
    fn enter_roots(&mut self) {
        let null = Abstract::of(Kinds::NULL);
        self.enter(self.program.main, None, null, Arguments::Each(&[]));
        if let Some(hook) = self.program.hook(Hook::Error) {
            let error =
                self.enter(hook, None, null, Arguments::Each(&[Abstract::of(Kinds::INT), Abstract::of(Kinds::STRING)]));
            self.expose_place(self.instances[error].result);
        }
        self.program.hook(Hook::Uncaught).into_iter().for_each(|hook| self.hand_over(hook, None));
    }
}
