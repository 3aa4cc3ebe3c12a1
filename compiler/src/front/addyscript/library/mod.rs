//! AddyScript's library, written in AddyScript.
//!
//! A name that starts with one `_` is hidden from scripts, and a call of `__NAME` is an intrinsic. The lowering calls
//! the hidden functions for whatever it does not spell out, such as the unusual operands of an operator. Each function
//! tests kinds first and leaves rare cases to a method or another function, so that for known types the optimiser
//! reduces it to a few primitives.
//!
//! The rules for this source:
//!
//! - The top level holds only definitions. A `const` is evaluated at each use; a `var` is set before the script starts.
//! - A function is lowered when it is first called, and a member when some lowered code mentions its name.
//! - Members are public by default. `_name` is a hidden member, distinct from a script's `_name`. An overloaded operator
//!   is the hidden method named like the operator's function, and an indexer is `_get_item` and `_set_item`.
//! - `[Kinds('list')] class list` holds the members of a built-in kind. `_Any` is the root of all classes.
//! - `(T) x` calls `_to_T`. A script's call of `f` with N plain arguments calls `_f_N`, if there is one.
//! - Nothing is tested for undefined, and an intrinsic that is used as a condition must give a bool.
//! - `lower/derived.rs` generates `type`, `_class_name`, `_fields`, `_slot_values` and `_copy`, and
//!   `lower/introspection.rs` the tuples that `__describe_type` gives.

pub struct File {
    pub name: &'static str,
    pub source: &'static str,
    /// The top-level names, and full names of system classes, whose first use loads the file.
    pub provides: &'static [&'static str],
}

macro_rules! file {
    ($name:literal $(: $($provided:literal),+)?) => {
        File { name: $name, source: include_str!($name), provides: &[$($($provided),+)?] }
    };
}

/// The files that every build parses.
pub const CORE: &[File] = &[
    file!("arithmetic.add"),
    file!("blobs.add"),
    file!("closures.add"),
    file!("comparison.add"),
    file!("containers.add"),
    file!("conversions.add"),
    file!("errors.add"),
    file!("indexing.add"),
    file!("iteration.add"),
    file!("maps.add"),
    file!("math.add"),
    file!("numbers.add"),
    file!("objects.add"),
    file!("sequences.add"),
    file!("strings.add"),
    file!("text.add"),
    file!("time.add"),
];

/// The files that are parsed only for a program that uses them.
pub const OPTIONAL: &[File] = &[
    file!(
        "introspection.add": "TypeInfo",
        "MemberInfo",
        "FieldInfo",
        "PropertyInfo",
        "MethodInfo",
        "EventInfo",
        "ParameterInfo"
    ),
    file!("sorting.add": "_sorted"),
    file!("utilities.add": "pack", "unpack", "hash", "sleep", "exit", "rand", "randint"),
    file!("system/console.add": "System::Console", "_dotnet_text", "_dotnet_format"),
    file!("system/environment.add": "System::Environment"),
    file!("system/files.add": "System::IO::File", "System::IO::Directory"),
    file!("system/math.add": "System::Math"),
    file!("system/path.add": "System::IO::Path", "_path"),
    file!("system/stopwatch.add": "System::Diagnostics::Stopwatch"),
    file!("system/string_builder.add": "System::Text::StringBuilder"),
];

/// The types that are foreign kinds, in the order of their numbers in `runtime/src/lang/addyscript`.
const FOREIGN_TYPES: [&str; 6] = ["rational", "decimal", "complex", "date", "duration", "blob"];

/// Spells the types in a list of kinds, such as `int_or_rational`, as `Kinds::named` knows them.
pub fn spell_kinds(kinds: &str) -> String {
    let spell = |name: &str| match FOREIGN_TYPES.iter().position(|&foreign| foreign == name) {
        Some(number) => format!("foreign{number}"),
        None => name.to_owned(),
    };
    kinds.split('_').map(spell).collect::<Vec<_>>().join("_")
}
