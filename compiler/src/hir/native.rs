//! The table of the runtime's functions, which the build script reads from their definitions.
//!
//! Each has a constant: `shared::MAP_GET`, or for a language's own, `jstar::NAME`.

use braid_abi::Kinds;
pub use braid_abi::native::{Effect, Native};

/// An index into the table of natives.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NativeId(u16);

// Sorted by language and name.
include!(concat!(env!("OUT_DIR"), "/natives.rs"));

impl NativeId {
    /// Finds a native of `language`, or one that all languages share.
    pub fn find(language: &str, name: &str) -> Option<NativeId> {
        let of = |language| TABLE.binary_search_by_key(&(language, name), |native| (native.language, native.name)).ok();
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
