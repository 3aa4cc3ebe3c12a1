//! What the compiler knows about a function of the runtime.
//!
//! A native is declared once, by `#[native(EFFECT)]` on its Rust definition. The attribute makes the C wrapper, and
//! the compiler's build reads the same definition into a table of `Native`.

use crate::kind::Kinds;

#[derive(Debug)]
pub struct Native {
    /// The Rust function's name, by which a library's source calls it.
    pub name: &'static str,
    /// The folder under `lang/` that defines it, or "" for one that all languages share.
    pub language: &'static str,
    /// An `extern "C"` function from one word for each parameter to one word. It may unwind, and may collect.
    pub symbol: &'static str,
    pub parameter_count: usize,
    /// What it can return; `NONE` if it never returns. For a `Takes` native, what it returns besides an item.
    pub result: Kinds,
    /// If not `NONE`, a list or tuple that it returns is new and holds only these kinds, which have no items.
    pub items: Kinds,
    /// The foreign kinds that it can create, as results or inside them. A result narrower than `ANY` counts too. The
    /// methods of a foreign kind are left out of a program in which nothing makes one.
    pub makes: Kinds,
    pub effect: Effect,
}

/// What a native does with the objects it is given. Type inference trusts this, so a wrong one is a miscompilation.
///
/// No effect but `Reflects` and `DefinesClasses` allows writing to a slot of an instance.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Effect {
    /// Calls no script code but the `Error` hook, and neither keeps nor returns a list, tuple, map, closure, generator
    /// or instance that it was given or found. It may look inside them, remove items and reorder them, and do I/O.
    Plain,
    /// May keep, return or call whatever it can reach from its arguments, but puts nothing new into a list or map
    /// that existed before the call.
    Shares,
    /// As `Shares`, and may put anything into any list or map that it can reach. Costs the types of all their items.
    Writes,
    /// As `Writes`, and may instantiate classes and read, write or call members by computed name. Keeps every member
    /// of every class in the executable, and costs the types of all fields.
    Reflects,
    /// As `Shares`, and may create classes, with any class as parent, and instances of the classes so created.
    DefinesClasses,
    /// Returns an item of its first argument, a list, tuple or map. Other arguments are treated as by `Shares`.
    Takes,
    /// As `Takes`, but returns a key of the map.
    TakesKey,
    /// Stores its last argument as an item of its first; for a map, the second is the key.
    Stores,
    /// Adds the items (and keys) of its last argument to its first.
    Extends,
    /// Returns a new list, tuple or map with some of the items (and keys) of its first argument.
    Copies,
    /// Returns a new list or tuple of which every item is its last argument.
    Fills,
}

impl Effect {
    /// Whether the native can return something from its first argument, whatever its declared result.
    pub const fn gives_item(self) -> bool {
        matches!(self, Effect::Takes | Effect::TakesKey)
    }
}
