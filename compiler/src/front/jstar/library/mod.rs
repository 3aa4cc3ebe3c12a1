//! The built-in modules, which are J* source.
//!
//! In them a call of `__name` is an intrinsic, a `static` name is visible to the whole library and to no script, and
//! the constructor of a class that stands for a built-in kind of value returns that value.

use crate::hir::Kinds;

pub const CORE: &str = "__core__";
pub const STD: &str = "__core__.std";
pub const ITER: &str = "__core__.iter";

macro_rules! files {
    ($($name:literal),*) => {
        &[$((concat!("<jstar>/", $name), include_str!($name))),*]
    };
}

/// The names and texts of the files that make up a built-in module.
pub fn files(module: &str) -> Option<&'static [(&'static str, &'static str)]> {
    Some(match module {
        CORE => files!(
            "core.jsr",
            "exceptions.jsr",
            "operators.jsr",
            "generator.jsr",
            "string.jsr",
            "sequences.jsr",
            "table.jsr"
        ),
        STD => files!("std.jsr"),
        ITER => files!("iterable.jsr", "iter.jsr"),
        "io" => files!("io.jsr"),
        "math" => files!("math.jsr"),
        "re" => files!("re.jsr"),
        "sys" => files!("sys.jsr"),
        _ => return None,
    })
}

/// The kinds of value whose methods a class of the core module holds.
pub fn represented_by(class: &str) -> Kinds {
    match class {
        "Null" => Kinds::NULL,
        "Boolean" => Kinds::BOOL,
        "Number" => Kinds::INT | Kinds::FLOAT,
        "String" => Kinds::STRING,
        "List" => Kinds::LIST,
        "Tuple" => Kinds::TUPLE,
        "Table" => Kinds::MAP,
        "Function" => Kinds::CLOSURE,
        "Class" => Kinds::CLASS,
        "Generator" => Kinds::GENERATOR,
        "Userdata" => Kinds::foreign(0),
        _ => Kinds::NONE,
    }
}
