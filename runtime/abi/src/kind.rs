//! The kinds of value that the runtime tells apart, and sets of them.

use core::fmt;
use core::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A kind of value. For a heap object other than an instance it is also the `class` word of its header.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Kind(pub u8);

/// A set of kinds, one bit each.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Kinds(pub u32);

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident = $number:literal, $text:literal;)*) => {
        impl Kind {
            $($(#[$doc])* pub const $name: Kind = Kind($number);)*
            const NAMES: &[&str] = &[$($text),*];
        }
        impl Kinds {
            $(pub const $name: Kinds = Kinds(1 << $number);)*
        }
    };
}

kinds! {
    NULL = 0, "null";
    UNDEFINED = 1, "undefined";
    FALSE = 2, "false";
    TRUE = 3, "true";
    /// A 32-bit integer.
    INT = 4, "int";
    /// A long that fits in 48 bits.
    LONG = 5, "long";
    FLOAT = 6, "float";
    /// A long that does not fit in 48 bits, on the heap. It has no upper limit.
    BIG = 7, "big";
    STRING = 8, "string";
    LIST = 9, "list";
    TUPLE = 10, "tuple";
    MAP = 11, "map";
    CLOSURE = 12, "closure";
    /// A class as a value.
    CLASS = 13, "class";
    GENERATOR = 14, "generator";
    FIBER = 15, "fiber";
    /// The box of a captured variable. Scripts never hold one.
    CELL = 16, "cell";
    /// An instance of a class; its header holds a class number from `FIRST_CLASS` up.
    INSTANCE = 17, "instance";
}

/// The class number of a program's first class. Lower numbers are kinds.
pub const FIRST_CLASS: u32 = 64;

impl Kind {
    pub const COUNT: usize = 32;
    const FIRST_FOREIGN: u8 = 18;

    /// One of 14 kinds whose meaning a language chooses, such as dates. Their objects are opaque to generated code.
    pub const fn foreign(index: u8) -> Kind {
        assert!(index < Self::COUNT as u8 - Self::FIRST_FOREIGN);
        Kind(Self::FIRST_FOREIGN + index)
    }

    pub const fn set(self) -> Kinds {
        Kinds(1 << self.0)
    }
}

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const ALL: Kinds = Kinds(u32::MAX);
    pub const BOOL: Kinds = Kinds::FALSE.union(Kinds::TRUE);
    pub const INTEGER: Kinds = Kinds::INT.union(Kinds::LONG).union(Kinds::BIG);
    pub const NUMBER: Kinds = Kinds::INTEGER.union(Kinds::FLOAT);
    pub const SEQUENCE: Kinds = Kinds::LIST.union(Kinds::TUPLE);
    pub const FOREIGN: Kinds = Kinds(u32::MAX << Kind::FIRST_FOREIGN);
    /// The kinds that are pointers to heap objects.
    pub const HEAP: Kinds = Kinds(u32::MAX << Kind::BIG.0);
    /// Every value that a script can hold.
    pub const ANY: Kinds = Kinds::ALL.without(Kinds::UNDEFINED).without(Kinds::CELL);

    pub const fn foreign(index: u8) -> Kinds {
        Kind::foreign(index).set()
    }

    pub const fn union(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub const fn without(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn has(self, kind: Kind) -> bool {
        self.0 >> kind.0 & 1 != 0
    }

    pub const fn overlaps(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn is_within(self, other: Kinds) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Kind> {
        (0..Kind::COUNT as u8).map(Kind).filter(move |&kind| self.has(kind))
    }

    /// The set that `name` stands for in a library's source: a kind's name, `foreignN`, or a group such as `number`.
    pub fn named(name: &str) -> Option<Kinds> {
        let groups =
            [("bool", Self::BOOL), ("integer", Self::INTEGER), ("number", Self::NUMBER), ("sequence", Self::SEQUENCE)];
        let group = groups.iter().find(|group| group.0 == name).map(|group| group.1);
        let single = Kind::NAMES.iter().position(|&text| text == name).map(|number| Kinds(1 << number));
        let foreign = name.strip_prefix("foreign").and_then(|index| index.parse::<u8>().ok());
        group.or(single).or(foreign.filter(|&index| index < 14).map(Kinds::foreign))
    }
}

impl BitOr for Kinds {
    type Output = Kinds;
    fn bitor(self, other: Kinds) -> Kinds {
        self.union(other)
    }
}

impl BitOrAssign for Kinds {
    fn bitor_assign(&mut self, other: Kinds) {
        self.0 |= other.0;
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;
    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Kinds;
    fn sub(self, other: Kinds) -> Kinds {
        self.without(other)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match Kind::NAMES.get(self.0 as usize) {
            Some(name) => f.write_str(name),
            None => write!(f, "foreign{}", self.0 - Kind::FIRST_FOREIGN),
        }
    }
}

impl fmt::Debug for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("never");
        }
        let (mut rest, mut separator) = (*self, "");
        for (name, group) in [("any", Kinds::ANY), ("bool", Kinds::BOOL)] {
            if group.is_within(rest) {
                write!(f, "{separator}{name}")?;
                (rest, separator) = (rest - group, "|");
            }
        }
        rest.iter().try_for_each(|kind| write!(f, "{}{kind}", core::mem::replace(&mut separator, "|")))
    }
}
