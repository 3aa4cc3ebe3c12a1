//! Nested scopes of names.

use std::rc::Rc;

use rustc_hash::FxHashMap;

/// What each name means at one point of a program. Every operation takes constant time, however deep the nesting.
pub struct Scopes<T> {
    /// For each name, its meanings from the outermost to the innermost.
    meanings: FxHashMap<Rc<str>, Vec<T>>,
    declared: Vec<Rc<str>>,
    /// Where each open scope starts in `declared`.
    starts: Vec<usize>,
}

impl<T> Default for Scopes<T> {
    fn default() -> Scopes<T> {
        Scopes { meanings: FxHashMap::default(), declared: Vec::new(), starts: Vec::new() }
    }
}

impl<T> Scopes<T> {
    pub fn enter(&mut self) {
        self.starts.push(self.declared.len());
    }

    /// Forgets the names declared since the matching `enter`.
    pub fn leave(&mut self) {
        for name in self.declared.drain(self.starts.pop().unwrap_or(0)..) {
            self.meanings.get_mut(&name).and_then(Vec::pop);
        }
    }

    pub fn is_outermost(&self) -> bool {
        self.starts.is_empty()
    }

    /// Hides any earlier meaning of `name` until the current scope ends.
    pub fn declare(&mut self, name: &Rc<str>, meaning: T) {
        self.meanings.entry(name.clone()).or_default().push(meaning);
        self.declared.push(name.clone());
    }

    pub fn find(&self, name: &str) -> Option<&T> {
        self.meanings.get(name)?.last()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.declared.iter().map(|name| &**name)
    }
}
