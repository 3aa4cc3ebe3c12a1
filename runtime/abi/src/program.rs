//! The tables in which a compiled program describes itself to the runtime.
//!
//! The entry point of a program is `braid_run(&ProgramInfo, argc, argv) -> status`, under the name `RUN_SYMBOL`.

use crate::kind::Kinds;
use crate::number::NumberModel;

/// `RUN_SYMBOL` as a literal, which is what an attribute needs.
#[macro_export]
macro_rules! run_symbol {
    () => {
        concat!(
            "braid_run_v",
            env!("CARGO_PKG_VERSION_MAJOR"),
            "_",
            env!("CARGO_PKG_VERSION_MINOR"),
            "_",
            env!("CARGO_PKG_VERSION_PATCH")
        )
    };
}

/// The version is part of the name so that a runtime of another version fails to link.
pub const RUN_SYMBOL: &str = run_symbol!();

/// Stands for "none" in a field that holds an index.
pub const NONE: u32 = u32::MAX;

/// A static array. `start` is null when it is empty.
#[repr(C)]
pub struct Table<T> {
    pub start: *const T,
    pub length: u64,
}

/// How any function is called when the caller does not know it: `(closure, this, count, arguments)`. It checks the
/// count, and may unwind, so Rust calls it only through the runtime's protected call.
pub type Entry = unsafe extern "C" fn(u64, u64, u64, *const u64) -> u64;

#[repr(C)]
pub struct ProgramInfo {
    /// The top level, which takes no arguments.
    pub main: *const FunctionInfo,
    /// Indexed by `Hook`; null where the language has none or the program cannot need it.
    pub hooks: [*const FunctionInfo; Hook::COUNT],
    pub number_model: NumberModel,
    pub keys: KeyRules,
    pub encoding: Encoding,
    /// The global variables. They are roots, and the runtime sets each to undefined before the program starts.
    pub globals: Table<u64>,
    /// The runtime builds `constant_sources[i]` into `constants[i]`, in order, before the program starts. Roots too.
    pub constants: Table<u64>,
    pub constant_sources: Table<ConstantSource>,
    /// The class numbered `FIRST_CLASS + i`. A parent comes before its children.
    pub classes: Table<ClassInfo>,
    /// UTF-8 names. Members, functions, parameters, classes and files are named by an index into it: a symbol.
    pub names: Table<Table<u8>>,
    /// Every generated function, in address order.
    pub code: Table<CodeInfo>,
    pub locations: Table<Location>,
}

/// The script functions that the runtime calls for what only the language can decide.
#[repr(u32)]
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Hook {
    /// `(kind, message)` gives the value to throw for a built-in failure. `kind` is an `ErrorKind`, or from
    /// `ErrorKind::FIRST_OWN` up a number of the language's own. It may end the program instead.
    Error,
    /// `(thrown)` gives the text that reports an uncaught error; the runtime adds the trace and exits with 1.
    Uncaught,
    /// `(receiver, name, denied)` stands in for a member that is missing, unset or (`denied`) not visible.
    GetMissing,
    /// `(receiver, name, value, denied)`, for a member that is missing from a closed class, read-only or not visible.
    SetMissing,
    /// `(receiver, name, arguments, denied)`, when neither a method nor a field has the name. `arguments` is a list.
    InvokeMissing,
    /// `(callee, arguments)`, when the callee is neither a closure nor a class that can be called.
    CallOther,
    /// `(key)` gives the hash, an int, of an instance that is a map key. Without it instances are keys by identity.
    KeyHash,
    /// `(a, b)` compares map keys of which `a` is an instance, and gives a bool.
    KeyEquals,
}

impl Hook {
    pub const COUNT: usize = 8;
    pub const ALL: [Hook; Hook::COUNT] = [
        Hook::Error,
        Hook::Uncaught,
        Hook::GetMissing,
        Hook::SetMissing,
        Hook::InvokeMissing,
        Hook::CallOther,
        Hook::KeyHash,
        Hook::KeyEquals,
    ];
}

/// Why the runtime raises an error.
#[repr(i32)]
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ErrorKind {
    Other = 0,
    /// An argument of the wrong kind.
    Type = 1,
    /// The wrong number of arguments.
    Arity = 2,
    DivisionByZero = 3,
    StackOverflow = 4,
    /// An index or range outside its collection.
    Range = 5,
    /// An argument of the right kind and a wrong value.
    Argument = 6,
    /// Text that does not parse.
    Format = 7,
    /// A number, string or collection that would be too large.
    Overflow = 8,
    Io = 9,
    /// An operation that the object's state does not allow, such as resuming a finished fiber.
    State = 10,
    /// A missing member, where the language has no hook for it.
    Member = 11,
}

impl ErrorKind {
    pub const FIRST_OWN: i32 = 32;
}

/// What the code units of strings mean when the runtime reads or writes text.
#[repr(u8)]
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Encoding {
    Utf16,
    /// Strings are bytes, which hold text as UTF-8.
    Bytes,
}

/// Which map keys are equal. Strings are always compared by content, ints and longs by value, and foreign objects as
/// they say themselves. Under `NumberModel::Real` an int and an equal float are one key, and under
/// `NumberModel::Wrapping` an int is never the same key as a long.
#[repr(C)]
#[derive(Clone, Copy, Default, Debug)]
pub struct KeyRules {
    pub tuples_by_content: bool,
    pub lists_by_content: bool,
}

#[repr(u32)]
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ConstantKind {
    /// `data` points to `length` bytes.
    NarrowString,
    /// `data` points to `length` 16-bit units.
    WideString,
    /// `data` points to a `FunctionInfo` without captures.
    Closure,
    /// `length` is a class number.
    Class,
    /// `data` points to `length` words: values, where `POINTER_START + i` stands for the earlier constant `i`.
    Tuple,
}

#[repr(C)]
pub struct ConstantSource {
    pub kind: ConstantKind,
    pub length: u32,
    pub data: *const u8,
}

#[repr(C)]
pub struct FunctionInfo {
    /// `None` when the compiler has proved that nothing calls the function through a value.
    pub entry: Option<Entry>,
    pub name: u32,
    pub capture_count: u32,
    /// The number of parameters, a rest parameter included.
    pub parameter_count: u32,
    pub required_count: u32,
    /// 1 if the last parameter takes the remaining arguments.
    pub has_rest: u32,
    /// The language's own number for the function.
    pub tag: u32,
    /// The symbols of the parameters' names.
    pub parameter_names: *const u32,
}

#[repr(C)]
pub struct ClassInfo {
    pub name: u32,
    /// A class number, or `NONE`.
    pub parent: u32,
    /// Inherited slots included.
    pub slot_count: u32,
    /// 1 if assigning to a member that an instance lacks adds a field.
    pub open: u32,
    /// The built-in kinds whose members this class holds.
    pub represents: Kinds,
    /// The language's own number for the class.
    pub tag: u32,
    /// What calling the class as a value runs, with the class as `this`; or null.
    pub call: *const FunctionInfo,
    /// The class's own members; each hides an inherited one of its name, but see `MemberInfo`.
    pub members: Table<MemberInfo>,
}

#[repr(u32)]
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub enum Access {
    #[default]
    Public,
    /// Visible to code of the declaring class and of its descendants.
    Protected,
    /// Visible to code of the declaring class.
    Private,
}

/// What one name means on a class. A member without a slot inherits its parent's slot, and one with only a slot its
/// parent's method, so that a field and a method can share a name.
///
/// - Reading takes the slot if it is set, else the getter, else (if there is no slot) an extra field, else the method,
///   bound.
/// - Writing takes the setter, else a writable slot, else (if there is no slot or getter) an open class's extra field.
/// - Calling takes the method, else calls what reading gives.
#[repr(C)]
pub struct MemberInfo {
    pub name: u32,
    /// A slot index, or `NONE`.
    pub slot: u32,
    pub access: Access,
    pub write_access: Access,
    /// 0 if the slot cannot be assigned by name.
    pub writable: u32,
    pub padding: u32,
    pub getter: *const FunctionInfo,
    pub setter: *const FunctionInfo,
    pub method: *const FunctionInfo,
}

/// One generated function. All keep a frame pointer, which is how the runtime unwinds them.
#[repr(C)]
pub struct CodeInfo {
    pub start: *const u8,
    pub size: u64,
    /// In address order.
    pub calls: Table<CallSite>,
}

#[repr(C)]
pub struct CallSite {
    /// The return address, from the function's start.
    pub return_offset: u32,
    /// An index into `ProgramInfo::locations`, or `NONE`.
    pub location: u32,
    /// Where a throw from this call continues, from the function's start; or `NONE`. The handler expects only the
    /// frame and stack pointers to be restored, and finds the value in `State::thrown`.
    pub handler_offset: u32,
    /// The frame pointer minus the stack pointer, for the handler.
    pub frame_size: u32,
}

/// One line of a trace.
#[repr(C)]
pub struct Location {
    /// The symbols of the file's and the function's names.
    pub file: u32,
    pub function: u32,
    /// 0 inside a language's library, whose frames a trace leaves out.
    pub line: u32,
    /// The location of the call that this code was inlined into, or `NONE`.
    pub inlined_at: u32,
}
