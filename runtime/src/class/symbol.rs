//! The names of members, functions, classes and files.

use std::collections::BTreeMap;

use crate::boundary::{PerRun, program, slice};
use crate::value::{Str, Units};

/// An index into the program's names, or past them a name that was interned while it ran.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Symbol(pub u32);

#[derive(Default)]
struct Symbols {
    /// The string of each symbol that has been asked for. They are never freed.
    texts: Vec<Option<Str>>,
    /// Filled at the first lookup by text.
    by_text: BTreeMap<Str, Symbol>,
}

static SYMBOLS: PerRun<Symbols> = PerRun::new();

impl Symbol {
    /// The symbol of `text`, if it has one. No class has a member by a name that has none.
    pub fn find(text: Str) -> Option<Symbol> {
        if SYMBOLS.with(|symbols| symbols.by_text.is_empty()) {
            let by_text = (0..program().names.length as u32).rev().map(|index| (Symbol(index).text(), Symbol(index)));
            by_text.for_each(|(text, symbol)| _ = SYMBOLS.with(|symbols| symbols.by_text.insert(text, symbol)));
        }
        SYMBOLS.with(|symbols| symbols.by_text.get(&text).copied())
    }

    pub fn intern(text: Str) -> Symbol {
        Symbol::find(text).unwrap_or_else(|| {
            let text = text.to_immortal();
            SYMBOLS.with(|symbols| {
                let symbol = Symbol(symbols.texts.len() as u32);
                symbols.texts.push(Some(text));
                symbols.by_text.insert(text, symbol);
                symbol
            })
        })
    }

    #[inline]
    pub fn text(self) -> Str {
        let known = SYMBOLS.with(|symbols| symbols.texts.get(self.0 as usize).copied().flatten());
        known.unwrap_or_else(|| self.make_text())
    }

    #[cold]
    fn make_text(self) -> Str {
        let name = self.name();
        let text = match name.len() != 1 && name.is_ascii() {
            true => Str::constant(Units::Narrow(name.as_bytes())),
            false => Str::new(name).to_immortal(),
        };
        SYMBOLS.with(|symbols| {
            symbols.texts.resize(symbols.texts.len().max(program().names.length as usize), None);
            symbols.texts.get_mut(self.0 as usize).map(|place| place.insert(text));
        });
        text
    }

    /// The name in the program's table, or "" for a symbol that is not from there.
    pub(crate) fn name(self) -> &'static str {
        let bytes = slice(&program().names).get(self.0 as usize).map_or(&[][..], slice);
        // SAFETY: the compiler writes names as UTF-8.
        unsafe { str::from_utf8_unchecked(bytes) }
    }
}
