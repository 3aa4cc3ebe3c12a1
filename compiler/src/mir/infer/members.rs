//! Reading, writing and calling members: resolving a name for each class that the receiver can have.

use super::calls::Arguments;
use super::sets::Objects;
use super::{Abstract, Action, Arm, Inference, Mode, Plan, Test};
use crate::hir::{ClassId, Hook, Kinds};
use crate::mir::{ClassRange, Lookup, Resolution, Usage};

/// A member that resolves in more ways than this is left to the runtime.
const MAX_ARMS: usize = 12;

/// The receivers that resolve a member in one way, and that one test recognises.
struct Group {
    test: Test,
    /// The class of the first of them. The others differ from it only where `resolution` does not look.
    class: Option<ClassId>,
    resolution: Resolution,
    instances: Objects,
}

/// One use of a member.
#[derive(Clone, Copy)]
struct Use<'a> {
    lookup: Lookup,
    usage: Usage,
    arguments: Arguments<'a>,
}

impl Inference<'_> {
    pub(super) fn use_member(
        &mut self,
        lookup: Lookup,
        usage: Usage,
        receiver: Abstract,
        arguments: Arguments,
    ) -> (Abstract, Option<Plan>) {
        let site = Use { lookup, usage, arguments };
        let groups = self.group_receivers(site, receiver);
        let is_callable = |group: &Group| match group.resolution {
            Resolution::Function(function) => self.can_call_directly(function, arguments),
            _ => true,
        };
        let resolved = groups.iter().filter(|group| group.resolution != Resolution::Runtime);
        let direct = self.mode != Mode::Last
            && !lookup.residual
            && resolved.count() <= MAX_ARMS
            && groups.iter().all(is_callable);

        let (mut result, mut arms, mut missing) = (Abstract::NEVER, Vec::new(), Abstract::NEVER);
        let mut residual = self.may_be_dynamic(receiver);
        if residual {
            result = self.use_on_dynamic_class(site);
            missing = Abstract::of(Kinds::INSTANCE);
        }
        for group in groups {
            let this = match group.test {
                Test::Kinds(kinds) => self.only(receiver, kinds),
                _ => self.pointing_to(group.instances.iter().copied()),
            };
            let (action, outcome) = self.use_resolved(site, &group, this, direct);
            result = self.join(result, outcome);
            arms.extend(action.map(|action| Arm { test: group.test, action }));
            if group.resolution == Resolution::Runtime
                || matches!(action, Some(Action::Slot { may_be_unset: true, .. }))
            {
                let (found, may_miss) = self.use_unresolved(site, group.class, this);
                result = self.join(result, found);
                missing = if may_miss { self.join(missing, this) } else { missing };
                residual = true;
            }
        }
        if !missing.ty.is_never() {
            let outcome = self.call_missing(site, missing);
            result = self.join(result, outcome);
        }
        if usage == Usage::Set && !result.ty.is_never() {
            result = Abstract::of(Kinds::NULL);
        }
        (result, (direct && !arms.is_empty()).then_some(Plan::Dispatch { arms, residual }))
    }

    fn group_receivers(&mut self, site: Use, receiver: Abstract) -> Vec<Group> {
        let classes = &self.program.classes;
        let resolve = |class: Option<ClassId>| {
            class.map_or(Resolution::Runtime, |class| classes.resolve(class, site.lookup.member, site.usage))
        };
        let mut groups: Vec<Group> = Vec::new();

        let mut instances = self.instances_in(receiver);
        instances.sort_unstable_by_key(|&instance| classes.number(self.heap.class_of(instance)));
        for instance in instances {
            let class = self.heap.class_of(instance);
            let (number, resolution) = (classes.number(class), resolve(Some(class)));
            match groups.last_mut() {
                Some(Group { test: Test::Classes(range), class: first, resolution: shared, instances })
                    if *first == Some(class)
                        || (*shared == resolution && self.groups_freely(site, class, *first, resolution)) =>
                {
                    range.last = number;
                    instances.push(instance);
                }
                _ => {
                    let test = Test::Classes(ClassRange { first: number, last: number });
                    groups.push(Group {
                        test,
                        class: Some(class),
                        resolution,
                        instances: [instance].into_iter().collect(),
                    });
                }
            }
        }

        for kind in (receiver.ty.kinds - Kinds::INSTANCE).iter() {
            let class = classes.of_kind(kind);
            let resolution = resolve(class);
            let is_alike = |group: &&mut Group| {
                matches!(group.test, Test::Kinds(_))
                    && (group.class == class || (group.resolution == resolution && resolution != Resolution::Runtime))
            };
            match groups.iter_mut().find(is_alike) {
                Some(Group { test: Test::Kinds(kinds), .. }) => *kinds |= kind.set(),
                _ => groups.push(Group { test: Test::Kinds(kind.set()), class, resolution, instances: Objects::new() }),
            }
        }
        groups
    }

    /// Whether two classes that resolve the member alike also fall back alike.
    fn groups_freely(&self, site: Use, class: ClassId, other: Option<ClassId>, resolution: Resolution) -> bool {
        let fallback = |class| self.program.classes.fallback(class, site.lookup.member, site.usage);
        matches!(resolution, Resolution::Function(_)) || other.is_some_and(|other| fallback(other) == fallback(class))
    }

    /// Uses the slot or function that the group resolves to.
    fn use_resolved(&mut self, site: Use, group: &Group, this: Abstract, direct: bool) -> (Option<Action>, Abstract) {
        match group.resolution {
            Resolution::Function(function) if !site.lookup.residual => {
                let (instance, result) = self.reach_function((function, None), this, site.arguments, direct);
                (Some(Action::Call(instance)), result)
            }
            Resolution::Slot(class, slot) if !(site.lookup.residual && site.usage == Usage::Set) => {
                let stored = site.arguments.values().first().copied().filter(|_| site.usage == Usage::Set);
                let content = self.access_slot(&group.instances, slot, stored);
                let action = Action::Slot { class, slot, may_be_unset: content.ty.may_be(Kinds::UNDEFINED) };
                let value =
                    self.only(content, if site.lookup.residual { Kinds::NONE } else { Kinds::ALL - Kinds::UNDEFINED });
                (Some(action), self.use_field(site, value))
            }
            _ => (None, Abstract::NEVER),
        }
    }

    /// The outcome once a field's value is known: an `Invoke` goes on to call it.
    fn use_field(&mut self, site: Use, value: Abstract) -> Abstract {
        if site.usage == Usage::Invoke { self.call_value(value, value, site.arguments, false).0 } else { value }
    }

    /// What the runtime finds for receivers of one class, and whether it may find nothing.
    fn use_unresolved(&mut self, site: Use, class: Option<ClassId>, this: Abstract) -> (Abstract, bool) {
        let Some(class) = class else { return (Abstract::NEVER, true) };
        let fallback = self.program.classes.fallback(class, site.lookup.member, site.usage);
        if let Some(getter) = fallback.getter {
            let (_, value) = self.reach_function((getter, None), this, Arguments::Each(&[]), false);
            return (self.use_field(site, value), false);
        }
        let has_extras = fallback.extra_field && this.ty.may_be(Kinds::INSTANCE);
        if has_extras && site.usage == Usage::Set {
            self.expose(site.arguments.values()[0]);
            return (Abstract::of(Kinds::NULL), false);
        }
        let mut value = if has_extras { self.anything() } else { Abstract::NEVER };
        if let Some(method) = fallback.method {
            // The bound method is a closure of unknown origin.
            self.expose(this);
            self.hand_over(method, None);
            value = self.join(value, Abstract::of(Kinds::CLOSURE));
        }
        (self.use_field(site, value), fallback.method.is_none())
    }

    /// A class made at run time has closures of unknown origin, and whatever it inherits from an exposed class.
    fn use_on_dynamic_class(&mut self, site: Use) -> Abstract {
        let classes = &self.program.classes;
        site.arguments.values().iter().for_each(|&argument| self.expose(argument));
        for parent in self.unknown_classes(false) {
            let inherited = classes.lineage(parent).flat_map(|class| classes.member_functions(class));
            inherited
                .filter(|&(name, _)| name == site.lookup.member.name)
                .for_each(|(_, function)| self.hand_over(function, None));
        }
        let anything = self.anything();
        let called = self.use_field(site, anything);
        self.join(anything, called)
    }

    fn call_missing(&mut self, site: Use, receiver: Abstract) -> Abstract {
        let (name, denied) = (Abstract::of(Kinds::STRING), Abstract::of(Kinds::BOOL));
        match site.usage {
            Usage::Get => self.call_hook(Hook::GetMissing, &[receiver, name, denied]),
            Usage::Set => self.call_hook(Hook::SetMissing, &[receiver, name, site.arguments.values()[0], denied]),
            Usage::Invoke => {
                let list = self.filled(crate::hir::Kind::LIST, site.arguments.values());
                self.call_hook(Hook::InvokeMissing, &[receiver, name, list, denied])
            }
        }
    }
}
