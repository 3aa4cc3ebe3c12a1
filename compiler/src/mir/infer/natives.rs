//! Calls of the runtime, by the effects that its functions declare.

use super::heap::Part;
use super::{Abstract, Identity, Inference};
use crate::hir::native::{Effect, Native, shared};
use crate::hir::{Constant, Hook, Kind, Kinds, NativeId, NumberModel};
use crate::mir::{Declaration, Range, Type};

const CONTAINERS: Kinds = Kinds::SEQUENCE.union(Kinds::MAP);

impl Inference<'_> {
    pub(super) fn native(&mut self, id: NativeId, operands: &[Abstract]) -> Abstract {
        let native = id.get();
        let first = operands.first().copied().unwrap_or(Abstract::NEVER);
        let last = operands.last().copied().unwrap_or(Abstract::NEVER);
        let exposed = match native.effect {
            Effect::Plain | Effect::Copies | Effect::Fills | Effect::Extends => &[],
            Effect::Takes | Effect::TakesKey => &operands[1..],
            Effect::Stores => &operands[1..operands.len() - 1],
            Effect::Shares | Effect::Writes | Effect::Reflects | Effect::DefinesClasses => operands,
        };
        exposed.iter().for_each(|&operand| self.expose(operand));
        if id != shared::THROW
            && id != shared::RETHROW
            && exposed.iter().any(|&operand| self.may_hold_instance(operand))
        {
            self.call_key_hooks();
        }

        let mut item = Abstract::NEVER;
        match native.effect {
            Effect::Plain | Effect::Shares => {}
            Effect::Writes => self.write_anywhere(),
            Effect::Reflects => self.reflect(),
            Effect::DefinesClasses => self.allow_dynamic_classes(),
            Effect::Takes => item = self.items(first),
            Effect::TakesKey => {
                item = self.load(first, Kinds::MAP, Part::Keys, Range::ALL);
                // A map may keep either form of a whole real number.
                if self.program.number_model == NumberModel::Real && item.ty.may_be(Kinds::FLOAT) {
                    item = self.join(item, Abstract::of(Kinds::INT));
                }
            }
            Effect::Stores => {
                self.store(first, Kinds::LIST | Kinds::MAP, Part::Items, last);
                self.store(first, Kinds::MAP, Part::Keys, operands[1]);
            }
            Effect::Extends => self.copy_contents(last, first),
            Effect::Copies | Effect::Fills => {
                for kind in (native.result & CONTAINERS).iter() {
                    let container = self.new_container(kind);
                    match native.effect {
                        Effect::Fills => self.store(container, CONTAINERS, Part::Items, last),
                        _ => self.copy_contents(first, container),
                    }
                    item = self.join(item, container);
                }
                return self.join(item, Abstract::of(native.result - CONTAINERS));
            }
        }
        let declared = self.declared_result(native);
        self.join(item, declared)
    }

    /// What a native that only describes a closure gives, where the closures are known.
    pub fn closure_fact(&self, native: NativeId, operands: &[Abstract]) -> Option<Abstract> {
        let fact: fn(&Declaration) -> Constant = match native {
            shared::CLOSURE_PARAMETER_COUNT => |function| Constant::Int(function.parameter_names.len() as i32),
            shared::CLOSURE_REQUIRED_COUNT => |function| Constant::Int(function.required as i32),
            shared::CLOSURE_HAS_REST => |function| Constant::Bool(function.rest.is_some()),
            shared::CLOSURE_TAG => |function| Constant::Int(function.tag as i32),
            _ => return None,
        };
        let closure =
            Some(operands[0]).filter(|closure| closure.ty.is(Kinds::CLOSURE) && closure.unknown.is_empty())?;
        let declarations = self
            .objects(closure, Kinds::CLOSURE)
            .into_iter()
            .map(|closure| &self.program.functions[self.function_of(closure)].declaration);
        Some(
            declarations.map(|declaration| Type::of_constant(&fact(declaration))).fold(Type::NEVER, Type::union).into(),
        )
    }

    fn may_hold_instance(&mut self, value: Abstract) -> bool {
        value.ty.may_be(Kinds::INSTANCE | Kinds::MAP) || self.items(value).ty.may_be(Kinds::INSTANCE | CONTAINERS)
    }

    /// The runtime may now use an instance as a map's key.
    fn call_key_hooks(&mut self) {
        let (instance, anything) = (Abstract::of(Kinds::INSTANCE), self.anything());
        self.call_hook(Hook::KeyHash, &[instance]);
        self.call_hook(Hook::KeyEquals, &[instance, anything]);
    }

    fn copy_contents(&mut self, from: Abstract, to: Abstract) {
        for (kinds, part) in [(CONTAINERS, Part::Items), (Kinds::MAP, Part::Keys)] {
            let contents = self.load(from, kinds, part, Range::ALL);
            self.store(to, kinds, part, contents);
        }
    }

    fn declared_result(&mut self, native: &Native) -> Abstract {
        let is_open = Kinds::ANY.is_within(native.result);
        self.admit_kinds(
            native.makes
                | if is_open { Kinds::NONE } else { (native.result | native.items) & (Kinds::FOREIGN | Kinds::FIBER) },
        );
        if is_open {
            let anything = self.anything();
            return self.only(anything, native.result);
        }
        let fresh = if native.items.is_empty() { Kinds::NONE } else { native.result & Kinds::SEQUENCE };
        let mut result = Abstract::of(native.result - fresh - Kinds::CLASS);
        for kind in fresh.iter() {
            let sequence = self.filled(kind, &[Abstract::of(native.items)]);
            result = self.join(result, sequence);
        }
        if native.result.has(Kind::CLASS) {
            let class = self.heap.object(Kind::CLASS, Identity::Class(None), 0);
            let class = self.pointing_to([class]);
            result = self.join(result, class);
        }
        result
    }

    /// Puts anything into every exposed list and map.
    fn write_anywhere(&mut self) {
        let anything = self.anything();
        [Part::Items, Part::Keys]
            .into_iter()
            .for_each(|part| self.store(anything, Kinds::LIST | Kinds::MAP, part, anything));
    }

    fn allow_dynamic_classes(&mut self) {
        if !self.heap.world.has_dynamic_classes {
            self.change_world(|world| world.has_dynamic_classes = true);
        }
    }

    /// Gives up on every class: each has an exposed instance, its slots hold anything, and its members are called.
    fn reflect(&mut self) {
        self.write_anywhere();
        self.call_key_hooks();
        let (program, anything) = (self.program, self.anything());
        if !self.heap.world.reflects {
            self.change_world(|world| (world.reflects, world.exposes_every_class) = (true, true));
            let hooks = [Hook::GetMissing, Hook::SetMissing, Hook::InvokeMissing, Hook::CallOther];
            hooks.into_iter().filter_map(|hook| program.hook(hook)).for_each(|hook| self.hand_over(hook, None));
            for &class in program.classes.in_order() {
                self.mark_live(class);
                let functions = program.classes.member_functions(class).map(|(_, function)| function);
                functions.chain(program.classes[class].call).for_each(|function| self.hand_over(function, None));
                if program.classes[class].represents.is_empty() {
                    self.heap.object(
                        Kind::INSTANCE,
                        Identity::Instance(class, None),
                        program.classes[class].slot_count as usize,
                    );
                }
            }
        }
        for object in self.heap.objects.keys() {
            if self.heap.objects[object].kind == Kind::INSTANCE {
                self.heap.to_expose.push(object);
                self.heap.objects[object].places.clone().into_iter().for_each(|place| self.write(place, anything));
            }
        }
    }
}
