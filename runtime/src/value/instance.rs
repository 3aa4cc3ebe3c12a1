//! Instances of classes.

use std::cell::Cell;
use std::slice;

use braid_abi::Kinds;
use braid_abi::layout::InstanceObject;

use super::{Map, Str, Value};
use crate::class::Class;
use crate::heap;

handle! {
    /// Fixed slots, and a map by name of any other fields.
    Instance(InstanceObject), Kinds::INSTANCE, "an object"
}

impl Instance {
    /// An instance whose slots are all unset.
    pub fn new(class: Class) -> Instance {
        let size = size_of::<InstanceObject>() + class.slot_count() * 8;
        let object = heap::allocate::<InstanceObject>(class.number(), size);
        // SAFETY: the object is new. The collector reads its whole cell.
        unsafe {
            (*object).extras = 0;
            let word_count = (heap::rounded_size(size) - size_of::<InstanceObject>()) / 8;
            (0..word_count).for_each(|index| object.add(1).cast::<Value>().add(index).write(Value::UNDEFINED));
            Instance::at_address(object as usize)
        }
    }

    pub fn class(self) -> Class {
        Class::numbered(self.class_number())
    }

    #[inline(always)]
    pub fn class_number(self) -> u32 {
        // SAFETY: a handle points to an object.
        unsafe { self.0.as_ref() }.header.class
    }

    pub fn slot_count(self) -> usize {
        self.class().slot_count()
    }

    fn slots<'a>(self) -> &'a [Cell<Value>] {
        // SAFETY: an instance has as many slots as its class says.
        unsafe { slice::from_raw_parts(self.0.as_ptr().add(1).cast(), self.slot_count()) }
    }

    /// Undefined if it is unset.
    pub fn slot(self, index: usize) -> Value {
        self.slots()[index].get()
    }

    /// Only for natives whose effect is `reflects`, or `defines_classes` on an instance of such a class.
    pub fn set_slot(self, index: usize, value: impl Into<Value>) {
        self.slots()[index].set(value.into());
    }

    /// The fields that have no slot, by name.
    pub fn extras(self) -> Option<Map> {
        // SAFETY: a handle points to an object.
        Value(unsafe { self.0.as_ref() }.extras).cast()
    }

    pub fn extras_or_new(self) -> Map {
        let extras = self.extras().unwrap_or_else(Map::new);
        // SAFETY: no reference to the object is held.
        unsafe { (*self.0.as_ptr()).extras = Value::from(extras).0 };
        extras
    }

    /// The fields that are set: those with named slots in the order of the slots, then the extras.
    pub fn fields(self) -> Vec<(Str, Value)> {
        let mut slots = vec![None; self.slot_count()];
        for (name, member) in self.class().ancestors().flat_map(Class::own_members) {
            if let Some(slot) = member.slot.map(|slot| slot as usize) {
                slots[slot] = slots[slot].or(self.slot(slot).defined().map(|value| (name.text(), value)));
            }
        }
        let extras = self.extras().into_iter().flat_map(Map::iter);
        slots.into_iter().flatten().chain(extras.filter_map(|(name, value)| Some((name.cast()?, value)))).collect()
    }
}
