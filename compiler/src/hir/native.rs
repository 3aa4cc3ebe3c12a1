//! The table of the runtime's functions.

pub use braid_abi::native::{Effect, Native};

/// An index into the table of natives.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NativeId(u16);

const TABLE: &[Native] = &[];

impl NativeId {
    /// Finds a native of `language`, or one that all languages share.
    pub fn find(language: &str, name: &str) -> Option<NativeId> {
        let of = |language| TABLE.iter().position(|native| native.name == name && native.language == language);
        of(language).or_else(|| of("")).map(|index| NativeId(index as u16))
    }

    pub fn get(self) -> &'static Native {
        &TABLE[self.0 as usize]
    }
}

impl std::fmt::Debug for NativeId {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.get().name)
    }
}
