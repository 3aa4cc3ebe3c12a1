//! Reading, writing and calling members by name, for the places where the compiler could not tell the class.
//!
//! `from` is the class whose code names the member, which decides what is visible.

use braid_abi::program::{Access, ErrorKind, Hook};

use super::{Class, Member, Symbol, cache};
use crate::boundary::hook;
use crate::error::{Result, raise};
use crate::value::{Closure, Instance, List, Value};

impl Member {
    #[inline]
    fn admits(&self, access: Access, from: Option<Class>) -> bool {
        match (access, from) {
            (Access::Public, _) => true,
            (_, None) => false,
            (Access::Private, Some(from)) => from == self.owner,
            (Access::Protected, Some(from)) => from.descends_from(self.owner) || self.owner.descends_from(from),
        }
    }
}

#[inline]
fn look_up(receiver: Value, name: Symbol) -> Option<Member> {
    Class::of(receiver)?.member(name)
}

#[inline]
fn is_denied(member: &Option<Member>, from: Option<Class>) -> bool {
    member.as_ref().is_some_and(|member| !member.admits(member.access, from))
}

#[inline]
fn slot_value(receiver: Value, member: &Option<Member>) -> Option<Value> {
    receiver.cast::<Instance>()?.slot(member.as_ref()?.slot? as usize).defined()
}

#[inline]
fn extra_value(receiver: Value, name: Symbol) -> Result<Option<Value>> {
    receiver.cast().and_then(Instance::extras).map_or(Ok(None), |extras| extras.get(name.text()))
}

/// What the slot, the getter or an extra field gives.
#[inline]
fn read_field(receiver: Value, name: Symbol, member: &Option<Member>) -> Result<Option<Value>> {
    if let Some(value) = slot_value(receiver, member) {
        return Ok(Some(value));
    }
    match member.and_then(|member| member.getter) {
        Some(getter) => getter.call_with(receiver, &[]).map(Some),
        None if member.is_some_and(|member| member.slot.is_some()) => Ok(None),
        None => extra_value(receiver, name),
    }
}

/// As `get`, but `None` where that would call `Hook::GetMissing`.
pub fn try_get(receiver: Value, name: Symbol, from: Option<Class>) -> Result<Option<Value>> {
    let member = look_up(receiver, name);
    if is_denied(&member, from) {
        return Ok(None);
    }
    if let (None, Some(instance)) = (member, receiver.cast()) {
        cache::remember_field(instance, name);
    }
    let bind = |method: Value| method.cast::<Closure>().map_or(method, |method| method.bind(receiver).into());
    Ok(read_field(receiver, name, &member)?.or_else(|| member?.method.map(bind)))
}

/// The value of an extra field that is where it was last time. That is how most fields of run-time classes are found.
#[inline(always)]
pub fn get_cached(receiver: Value, name: Symbol) -> Option<Value> {
    let (extras, position) = cache::find_field(receiver, name)?;
    Some(extras.entry_at(position)?.1)
}

/// Gives whether there was such a field.
#[inline(always)]
pub fn set_cached(receiver: Value, name: Symbol, value: Value) -> bool {
    cache::find_field(receiver, name).map(|(extras, position)| extras.replace_at(position, value)).is_some()
}

#[inline(never)]
pub fn get(receiver: Value, name: Symbol, from: Option<Class>) -> Result<Value> {
    match try_get(receiver, name, from)? {
        Some(value) => Ok(value),
        None => missing(Hook::GetMissing, receiver, name, None, is_denied(&look_up(receiver, name), from)),
    }
}

#[inline(never)]
pub fn set(receiver: Value, name: Symbol, value: Value, from: Option<Class>) -> Result<()> {
    let (member, instance) = (look_up(receiver, name), receiver.cast::<Instance>());
    let denied = member.is_some_and(|member| !member.admits(member.write_access, from));
    match (member, instance) {
        _ if denied => {}
        (Some(Member { setter: Some(setter), .. }), _) => return setter.call_with(receiver, &[value]).map(drop),
        (Some(Member { slot: Some(slot), writable: true, .. }), Some(instance)) => {
            instance.set_slot(slot as usize, value);
            return Ok(());
        }
        (None | Some(Member { slot: None, getter: None, .. }), Some(instance)) if instance.class().is_open() => {
            return instance.extras_or_new().set(name.text(), value);
        }
        _ => {}
    }
    missing(Hook::SetMissing, receiver, name, Some(value), denied).map(drop)
}

/// The visible method of this name, to be called with the receiver as `this`.
#[inline]
pub fn find_method(receiver: Value, name: Symbol, from: Option<Class>) -> Option<Closure> {
    let member = look_up(receiver, name).filter(|member| member.admits(member.access, from))?;
    let method = member.method?.cast()?;
    if let (Some(instance), Access::Public) = (receiver.cast(), member.access) {
        cache::remember_method(instance, name, method);
    }
    Some(method)
}

pub fn invoke(receiver: Value, name: Symbol, from: Option<Class>, arguments: &[Value]) -> Result<Value> {
    let member = look_up(receiver, name);
    let denied = is_denied(&member, from);
    match member {
        _ if denied => {}
        Some(Member { method: Some(method), .. }) => return method.call_with(receiver, arguments),
        // The arguments may be the items of a list that the getter changes.
        Some(Member { getter: Some(_), .. }) => {
            let arguments = crate::value::Tuple::new(arguments);
            return get(receiver, name, from)?.call(arguments.items());
        }
        _ => {
            if let Some(callee) = read_field(receiver, name, &member)? {
                return callee.call(arguments);
            }
        }
    }
    missing(Hook::InvokeMissing, receiver, name, Some(List::from_slice(arguments).into()), denied)
}

#[cold]
fn missing(which: Hook, receiver: Value, name: Symbol, operand: Option<Value>, denied: bool) -> Result<Value> {
    let name = name.text();
    match (hook(which), operand) {
        (Some(hook), Some(operand)) => hook.call(&[receiver, name.into(), operand, denied.into()]),
        (Some(hook), None) => hook.call(&[receiver, name.into(), denied.into()]),
        (None, _) => {
            let wanted = match which {
                _ if denied => "visible ",
                Hook::SetMissing => "writable ",
                _ => "",
            };
            Err(raise(ErrorKind::Member, format_args!("{} has no {wanted}member '{name}'", receiver.type_name())))
        }
    }
}
