//! A whole program in MIR.

use braid_abi::program::{Encoding, Hook};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::cfg::Frequency;
use super::{Body, Classes, Type};
use crate::hir::{FunctionId, GlobalId, KeyRules, NumberModel, Rest, Symbol};
use crate::source::FileId;

pub struct Program {
    pub number_model: NumberModel,
    pub keys: KeyRules,
    pub encoding: Encoding,
    pub main: FunctionId,
    pub hooks: [Option<FunctionId>; Hook::COUNT],
    pub resolve_index: Option<FunctionId>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub classes: Classes,
    pub globals: PrimaryMap<GlobalId, Symbol>,
    /// The globals that are certainly assigned before anything reads them.
    pub set_before_use: SecondaryMap<GlobalId, bool>,
    pub symbols: PrimaryMap<Symbol, Box<str>>,
    pub locations: Locations,
    /// Whether the program can create classes while it runs.
    pub has_dynamic_classes: bool,
}

pub struct Function {
    pub declaration: Declaration,
    /// `None` if it never runs. A closure or a class may still name it.
    pub body: Option<Body>,
    /// Whether it can be called through a value, a class's table or a hook, and so needs a generic entry.
    pub is_entered: bool,
    /// What a call gives. Filled in with `Body::types`.
    pub result: Type,
    /// How often it is expected to run.
    pub frequency: Frequency,
}

/// What all specialisations of a function have in common. `hir::Function` describes the fields.
#[derive(Clone)]
pub struct Declaration {
    pub name: Symbol,
    pub location: Location,
    pub parameter_names: Vec<Symbol>,
    pub required: usize,
    pub rest: Option<Rest>,
    pub ignores_extra_arguments: bool,
    pub capture_count: usize,
    pub is_generator: bool,
    pub runs_once: bool,
    pub is_library: bool,
    pub tag: u32,
}

impl Declaration {
    /// The number of parameters before the rest parameter.
    pub fn fixed_count(&self) -> usize {
        self.parameter_names.len() - usize::from(self.rest.is_some())
    }

    /// The most arguments that a call may pass, if there is a limit.
    pub fn most_arguments(&self) -> Option<usize> {
        (self.rest.is_none() && !self.ignores_extra_arguments).then(|| self.fixed_count())
    }

    pub fn accepts(&self, count: usize) -> bool {
        count >= self.required && self.most_arguments().is_none_or(|most| count <= most)
    }
}

impl Program {
    pub fn hook(&self, hook: Hook) -> Option<FunctionId> {
        self.hooks[hook as usize]
    }

    pub fn name_of(&self, function: FunctionId) -> &str {
        &self.symbols[self.functions[function].declaration.name]
    }

    pub fn bodies(&self) -> impl Iterator<Item = (FunctionId, &Body)> {
        self.functions.iter().filter_map(|(id, function)| Some((id, function.body.as_ref()?)))
    }

    pub fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Body> {
        self.functions.values_mut().filter_map(|function| function.body.as_mut())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location(u32);
entity_impl!(Location, "at");

/// A line of source, and the calls through which it was inlined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LocationData {
    pub file: FileId,
    /// 0 inside a language's library.
    pub line: u32,
    pub function: Symbol,
    pub inlined_at: Option<Location>,
}

#[derive(Default)]
pub struct Locations {
    table: PrimaryMap<Location, LocationData>,
    interned: FxHashMap<LocationData, Location>,
}

impl Locations {
    pub fn intern(&mut self, data: LocationData) -> Location {
        *self.interned.entry(data).or_insert_with(|| self.table.push(data))
    }

    /// Where code from `location` is once its function has been inlined at `call`.
    pub fn inlined(&mut self, location: Location, call: Location) -> Location {
        let data = self.table[location];
        let outer = data.inlined_at.map_or(call, |outer| self.inlined(outer, call));
        // A library's frames are never shown, so its code simply belongs to the call.
        if data.line == 0 { outer } else { self.intern(LocationData { inlined_at: Some(outer), ..data }) }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Location, &LocationData)> {
        self.table.iter()
    }
}

impl std::ops::Index<Location> for Locations {
    type Output = LocationData;

    fn index(&self, location: Location) -> &LocationData {
        &self.table[location]
    }
}
