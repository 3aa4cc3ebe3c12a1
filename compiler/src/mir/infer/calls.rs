//! Calls: passing arguments to an instance, and finding what a call of a value can reach.

use smallvec::SmallVec;

use super::instance::Site;
use super::{Abstract, Action, Arm, Identity, Inference, InstanceId, Mode, Object, Plan, Test};
use crate::hir::{ClassId, FunctionId, Hook, Kind, Kinds, Rest};
use crate::mir::{Body, Passing};

/// A call that can reach more functions than this stays indirect.
const MAX_DIRECT_TARGETS: usize = 4;

#[derive(Clone, Copy)]
pub enum Arguments<'a> {
    Each(&'a [Abstract]),
    /// Any number of these.
    Many(Abstract),
}

impl Arguments<'_> {
    pub fn values(&self) -> &[Abstract] {
        match self {
            Arguments::Each(values) => values,
            Arguments::Many(value) => std::slice::from_ref(value),
        }
    }
}

type Operands = SmallVec<[Abstract; 6]>;

impl Inference<'_> {
    pub(super) fn arguments<'v>(&mut self, passing: Passing, operands: &'v [Abstract]) -> Arguments<'v> {
        match passing {
            Passing::Each => Arguments::Each(operands),
            Passing::Spread => Arguments::Many(self.items(operands[0])),
        }
    }

    pub fn function_of(&self, closure: Object) -> FunctionId {
        match self.heap.objects[closure].identity {
            Identity::Closure(function, _) => function,
            _ => unreachable!("only closures are asked for their function"),
        }
    }

    pub fn closure_identity(&self, maker: InstanceId, function: FunctionId) -> Identity {
        let is_own = self.mode == Mode::First && self.program.functions[function].declaration.capture_count > 0;
        Identity::Closure(function, is_own.then_some(maker))
    }

    pub(super) fn closure_made_by(&mut self, maker: InstanceId, function: FunctionId) -> Object {
        let capture_count = self.program.functions[function].declaration.capture_count;
        self.heap.object(Kind::CLOSURE, self.closure_identity(maker, function), capture_count)
    }

    /// The object that an `Op::Capture` reads. In the first round it is always the instance's own closure.
    pub(super) fn closure_captured_by(&mut self, operand: Abstract, function: FunctionId) -> Object {
        match self.objects(operand, Kinds::CLOSURE)[..] {
            [own] if self.mode == Mode::First => own,
            _ => self.closure_made_by(self.site.instance, function),
        }
    }

    /// The operands of the `Op::Call` that a call with these arguments amounts to.
    pub(super) fn bind(
        &mut self,
        function: FunctionId,
        closure: Option<Object>,
        this: Abstract,
        arguments: Arguments,
    ) -> Operands {
        let declaration = &self.program.functions[function].declaration;
        let undefined = Abstract::of(Kinds::UNDEFINED);
        let mut operands: Operands =
            [closure.map_or(undefined, |closure| self.pointing_to([closure])), this].into_iter().collect();
        for index in 0..declaration.fixed_count() {
            operands.push(match arguments {
                Arguments::Each(values) => values.get(index).copied().unwrap_or(undefined),
                Arguments::Many(value) if index < declaration.required => value,
                Arguments::Many(value) => self.join(value, undefined),
            });
        }
        operands.extend(declaration.rest.map(|rest| match (arguments, rest) {
            (Arguments::Each(values), _) => {
                let items = values.get(declaration.fixed_count()..).unwrap_or_default();
                if rest == Rest::List { self.filled(Kind::LIST, items) } else { self.tuple(items) }
            }
            (Arguments::Many(value), _) => self.filled(rest_kind(rest), &[value]),
        }));
        operands
    }

    pub(super) fn pass(&mut self, instance: InstanceId, operands: &[Abstract]) {
        let program = self.program;
        let parameters = program.functions[self.instances[instance].function].body.iter().flat_map(Body::parameters);
        parameters.zip(operands).for_each(|(&parameter, &operand)| self.assign(instance, parameter, operand, true));
    }

    /// An `Op::Call`.
    pub(super) fn call_directly(&mut self, function: FunctionId, operands: &[Abstract]) -> InstanceId {
        let instance = self.specialised(function, None, operands);
        self.pass(instance, operands);
        instance
    }

    /// A call that will be made direct.
    pub(super) fn call(
        &mut self,
        function: FunctionId,
        closure: Option<Object>,
        this: Abstract,
        arguments: &[Abstract],
    ) -> InstanceId {
        let operands = self.bind(function, closure, this, Arguments::Each(arguments));
        let instance = self.specialised(function, closure, &operands);
        self.pass(instance, &operands);
        instance
    }

    /// A call through the function's generic entry.
    pub(super) fn enter(
        &mut self,
        function: FunctionId,
        closure: Option<Object>,
        this: Abstract,
        arguments: Arguments,
    ) -> InstanceId {
        let instance = self.generic(function, closure);
        self.instances[instance].is_entered = true;
        let operands = self.bind(function, closure, this, arguments);
        self.pass(instance, &operands);
        instance
    }

    /// Calls the function directly if `direct`, and gives the instance and its result.
    pub(super) fn reach_function(
        &mut self,
        (function, closure): (FunctionId, Option<Object>),
        this: Abstract,
        arguments: Arguments,
        direct: bool,
    ) -> (InstanceId, Abstract) {
        let instance = match arguments {
            Arguments::Each(values) if direct => self.call(function, closure, this, values),
            _ => self.enter(function, closure, this, arguments),
        };
        (instance, self.read(self.instances[instance].result))
    }

    /// Whether a call with these arguments can skip the function's entry.
    pub(super) fn can_call_directly(&self, function: FunctionId, arguments: Arguments) -> bool {
        matches!(arguments, Arguments::Each(values) if self.program.functions[function].declaration.accepts(values.len()))
    }

    /// Lets the runtime, or any call of an unknown closure, call the function with anything.
    pub(super) fn hand_over(&mut self, function: FunctionId, closure: Option<Object>) {
        let instance = self.generic(function, closure);
        if std::mem::replace(&mut self.instances[instance].is_handed_over, true) {
            return;
        }
        self.instances[instance].is_entered = true;
        self.expose_place(self.instances[instance].result);
        self.handed_over.push((instance, closure));
        self.pass_anything(instance, closure);
    }

    /// Must be repeated whenever `anything` grows.
    pub(super) fn pass_anything(&mut self, instance: InstanceId, closure: Option<Object>) {
        let site = std::mem::replace(&mut self.site, Site { instance, node: 0 });
        let anything = self.heap.content(self.heap.anything);
        let operands = self.bind(self.instances[instance].function, closure, anything, Arguments::Many(anything));
        self.pass(instance, &operands);
        self.site = site;
    }

    /// Calls a hook, if the language has it; without it the runtime throws.
    pub(super) fn call_hook(&mut self, hook: Hook, arguments: &[Abstract]) -> Abstract {
        let Some(function) = self.program.hook(hook) else { return Abstract::NEVER };
        self.reach_function((function, None), Abstract::of(Kinds::NULL), Arguments::Each(arguments), false).1
    }

    /// The classes that a class value of unknown origin can be.
    pub(super) fn unknown_classes(&mut self, every: bool) -> Vec<ClassId> {
        let classes = &self.program.classes;
        let world = self.world();
        if !every && !world.exposes_every_class {
            return world.exposed_classes.clone();
        }
        let exists = |&class: &ClassId| world.live_classes[class] || !classes.represented_kinds(class).is_empty();
        classes.in_order().iter().copied().filter(exists).collect()
    }

    pub(super) fn call_value(
        &mut self,
        callee: Abstract,
        this: Abstract,
        arguments: Arguments,
        may_resolve: bool,
    ) -> (Abstract, Option<Plan>) {
        let program = self.program;
        let mut targets: Vec<(Test, FunctionId, Option<Object>, Abstract)> = Vec::new();
        for closure in self.objects(callee, Kinds::CLOSURE) {
            targets.push((Test::Closure(closure), self.function_of(closure), Some(closure), this));
        }
        let known_classes =
            self.objects(callee, Kinds::CLASS).into_iter().map(|class| self.heap.objects[class].identity);
        let known_classes: Vec<_> =
            known_classes.map(|identity| if let Identity::Class(class) = identity { class } else { None }).collect();
        let is_any_class = known_classes.contains(&None);
        let is_unknown = is_any_class || callee.unknown.overlaps(Kinds::CLOSURE | Kinds::CLASS);
        let mut classes: Vec<ClassId> = known_classes.into_iter().flatten().collect();
        if is_any_class || callee.unknown.has(Kind::CLASS) {
            classes.extend(self.unknown_classes(is_any_class));
        }
        let mut uncallable = Kinds::ALL - Kinds::CLOSURE - if is_unknown { Kinds::NONE } else { Kinds::CLASS };
        for class in classes {
            let object = self.heap.object(Kind::CLASS, Identity::Class(Some(class)), 0);
            match program.classes[class].call {
                Some(function) => targets.push((Test::ClassValue(class), function, None, self.pointing_to([object]))),
                None => uncallable |= Kinds::CLASS,
            }
        }

        let direct = may_resolve
            && !is_unknown
            && targets.len() <= MAX_DIRECT_TARGETS
            && targets.iter().all(|target| self.can_call_directly(target.1, arguments));
        let (mut result, mut arms) = (Abstract::NEVER, Vec::new());
        for (test, function, closure, this) in targets {
            let (instance, returned) = self.reach_function((function, closure), this, arguments, direct);
            arms.push(Arm { test, action: Action::Call(instance) });
            result = self.join(result, returned);
        }
        if is_unknown {
            arguments.values().iter().chain([&this]).for_each(|&argument| self.expose(argument));
            let anything = self.anything();
            result = self.join(result, anything);
        }
        let others = self.only(callee, uncallable);
        if !others.ty.is_never() {
            let list = self.filled(Kind::LIST, arguments.values());
            let returned = self.call_hook(Hook::CallOther, &[others, list]);
            result = self.join(result, returned);
        }
        (result, (direct && !arms.is_empty()).then_some(Plan::Dispatch { arms, residual: !others.ty.is_never() }))
    }
}

fn rest_kind(rest: Rest) -> Kind {
    if rest == Rest::List { Kind::LIST } else { Kind::TUPLE }
}
