//! Classes: fixed slots and named members. An object literal is a class too, one for each list of field names.

use super::{Access, ClassId, FunctionId, Kinds, Symbol};

#[derive(Debug, Clone)]
pub struct Class {
    pub name: Symbol,
    /// The chain of parents must end.
    pub parent: Option<ClassId>,
    /// The slots of an instance, of which the first are its parent's.
    pub slot_count: u32,
    /// Its own members, one for each name. `braid_abi::program::MemberInfo` gives the rules of lookup.
    pub members: Vec<Member>,
    /// Whether assigning to a member that an instance lacks adds a field. Such fields are slower than slots.
    pub open: bool,
    /// The built-in kinds whose members this class holds, such as the methods of lists. It has no slots then.
    pub represents: Kinds,
    /// What a call of the class as a value runs, with the class as `this`. It is not inherited.
    pub call: Option<FunctionId>,
    /// A number of the language's own, which its natives can read.
    pub tag: u32,
}

/// The functions of a member take the receiver as `this`, and capture nothing.
#[derive(Debug, Clone)]
pub struct Member {
    pub name: Symbol,
    pub slot: Option<u32>,
    /// Whether `SetMember` may assign to the slot. `Primitive::SetSlot` always may.
    pub writable: bool,
    pub getter: Option<FunctionId>,
    pub setter: Option<FunctionId>,
    pub method: Option<FunctionId>,
    /// Who may read or call it.
    pub access: Access,
    pub write_access: Access,
}

impl Class {
    pub fn new(name: Symbol) -> Class {
        Class {
            name,
            parent: None,
            slot_count: 0,
            members: Vec::new(),
            open: false,
            represents: Kinds::NONE,
            call: None,
            tag: 0,
        }
    }
}

impl Member {
    /// A public member that is nothing yet.
    pub fn new(name: Symbol) -> Member {
        Member {
            name,
            slot: None,
            writable: true,
            getter: None,
            setter: None,
            method: None,
            access: Access::Public,
            write_access: Access::Public,
        }
    }

    pub fn field(name: Symbol, slot: u32) -> Member {
        Member { slot: Some(slot), ..Member::new(name) }
    }

    pub fn method(name: Symbol, function: FunctionId) -> Member {
        Member { method: Some(function), ..Member::new(name) }
    }

    pub fn getter(name: Symbol, function: FunctionId) -> Member {
        Member { getter: Some(function), ..Member::new(name) }
    }
}
