//! Facts about classes and closures, classes made at run time, and fields by computed name.

use crate::prelude::*;

#[native(plain)]
fn class_of(value: Value) -> Option<Class> {
    Class::of(value)
}

#[native(plain)]
fn class_name(class: Class) -> Str {
    class.name()
}

#[native(plain)]
fn class_parent(class: Class) -> Option<Class> {
    class.parent()
}

#[native(plain)]
fn class_tag(class: Class) -> i32 {
    class.tag() as i32
}

#[native(plain)]
fn class_descends_from(class: Class, ancestor: Class) -> bool {
    class.descends_from(ancestor)
}

#[native(shares)]
fn class_statics(class: Class) -> Map {
    class.statics()
}

#[native(defines_classes)]
fn class_define(name: Str, parent: Option<Class>, constructor: Option<Closure>) -> Class {
    Class::define(Symbol::intern(name), parent, constructor)
}

/// Only for a class that `class_define` made.
#[native(defines_classes)]
fn class_set_method(class: Class, name: Str, method: Value) {
    class.set_method(Symbol::intern(name), method);
}

/// Only for a class that `class_define` made.
#[native(defines_classes)]
fn class_instantiate(class: Class) -> Instance {
    class.instantiate()
}

#[native(shares, returns = ANY | UNDEFINED)]
fn extra_get(instance: Instance, name: Str) -> Result<Value> {
    Ok(instance.extras().map_or(Ok(None), |extras| extras.get(name))?.unwrap_or(Value::UNDEFINED))
}

#[native(shares)]
fn extra_set(instance: Instance, name: Str, value: Value) -> Result<()> {
    instance.extras_or_new().set(name, value)
}

#[native(plain)]
fn has_extras(instance: Instance) -> bool {
    instance.extras().is_some()
}

#[native(plain, items = STRING)]
fn extra_names(instance: Instance) -> List {
    instance.extras().into_iter().flat_map(Map::iter).map(|(name, _)| name).collect()
}

#[native(shares)]
fn bind(closure: Closure, this: Value) -> Closure {
    closure.bind(this)
}

#[native(plain)]
fn closure_name(closure: Closure) -> Str {
    closure.name()
}

#[native(plain)]
fn closure_tag(closure: Closure) -> i32 {
    closure.tag() as i32
}

#[native(plain)]
fn closure_parameter_count(closure: Closure) -> usize {
    closure.parameter_count()
}

#[native(plain)]
fn closure_required_count(closure: Closure) -> usize {
    closure.required_count()
}

#[native(plain)]
fn closure_has_rest(closure: Closure) -> bool {
    closure.has_rest()
}
