//! Tutara's types.
//!
//! An `if` or `match` can give values of several types, or none, so what is known about an expression is a set of
//! types. A use that no member fits is a compile error; one that only some fit is checked at run time.

use std::fmt;
use std::ops::{BitAnd, BitOr};

use crate::hir::{Kinds, NumberModel};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type(Kinds);

impl Type {
    /// Of an expression that does not finish, such as `return`.
    pub const NEVER: Type = Type(Kinds::NONE);
    pub const NONE: Type = Type(Kinds::NULL);
    pub const INT: Type = Type(NumberModel::Real.kinds());
    pub const BOOL: Type = Type(Kinds::BOOL);
    pub const STRING: Type = Type(Kinds::STRING);
    pub const ANY: Type = Type(Type::NONE.0.union(Type::INT.0).union(Type::BOOL.0).union(Type::STRING.0));

    pub const NAMES: [(&str, Type); 5] = [
        ("Int", Type::INT),
        ("Integer", Type::INT),
        ("String", Type::STRING),
        ("Bool", Type::BOOL),
        ("Boolean", Type::BOOL),
    ];

    pub fn named(name: &str) -> Option<Type> {
        Type::NAMES.iter().find(|(text, _)| text.eq_ignore_ascii_case(name)).map(|&(_, found)| found)
    }

    pub fn kinds(self) -> Kinds {
        self.0
    }

    pub fn is_within(self, other: Type) -> bool {
        self.0.is_within(other.0)
    }

    pub fn overlaps(self, other: Type) -> bool {
        self.0.overlaps(other.0)
    }
}

impl BitOr for Type {
    type Output = Type;
    fn bitor(self, other: Type) -> Type {
        Type(self.0 | other.0)
    }
}

impl BitAnd for Type {
    type Output = Type;
    fn bitand(self, other: Type) -> Type {
        Type(self.0 & other.0)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let members = [(Type::INT, "Int"), (Type::STRING, "String"), (Type::BOOL, "Bool"), (Type::NONE, "none")];
        let names: Vec<&str> = members.iter().filter(|(member, _)| self.overlaps(*member)).map(|pair| pair.1).collect();
        f.write_str(&names.join(" or "))
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
