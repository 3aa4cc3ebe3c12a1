//! Name resolution for a whole program.
//!
//! J* binds module variables late and lets any module assign to them. Seeing every module at once shows which ones are
//! in fact defined once and never assigned; those mean one function, class, module or constant wherever they are used.

mod expression;
mod fields;
mod order;
mod statement;
mod walker;

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{BindingId, Class, Expr, ExprKind, Function, Literal, Name};
use super::modules::{ModuleId, Modules};
use crate::source::{Diagnostics, Span};
pub use order::Site;
use walker::Walker;

/// How many aliases and members are followed to find what a name means. Past that it is looked up at run time.
const MAX_STEPS: usize = 16;

pub struct Binding<'a> {
    pub name: Name,
    /// The module whose variable it is, or `None` for a local.
    pub module: Option<ModuleId>,
    pub definitions: Vec<Definition<'a>>,
    /// What a module variable holds before the module's first statement, if anything.
    pub preset: Option<Definition<'a>>,
    /// The index of the first top-level statement that defines a module variable.
    pub position: Option<usize>,
    pub is_private: bool,
    pub is_assigned: bool,
    /// Whether a function other than its own uses a local.
    pub is_captured: bool,
    pub reads: u32,
    /// Whether a foreach or a spread that is in no loop goes through it.
    pub is_iterated: bool,
    /// Whether a local function uses its own name.
    pub is_recursive: bool,
}

#[derive(Clone)]
pub enum Definition<'a> {
    /// A parameter, a decorated declaration, an unpacked item.
    Unknown,
    Value(&'a Expr),
    Literal(Literal),
    Function(&'a Function),
    Class(&'a Class),
    /// The `this` of a method.
    Receiver(&'a Class),
    Module(ModuleId),
    /// A copy of another module's variable.
    Alias(BindingId),
}

/// What the scripts, as opposed to the library, do with members.
#[derive(Default)]
pub struct MemberUse {
    pub methods: FxHashSet<Rc<str>>,
    pub assigned: FxHashSet<Rc<str>>,
    pub mentioned: FxHashSet<Rc<str>>,
    /// Whether a module is used as a value, so that any receiver may be one.
    pub modules_escape: bool,
}

pub struct Names<'a> {
    modules: &'a Modules,
    pub bindings: PrimaryMap<BindingId, Binding<'a>>,
    /// The variables that a module has by name, `static` ones of scripts aside.
    tables: SecondaryMap<ModuleId, FxHashMap<Rc<str>, BindingId>>,
    /// For each top-level statement, the index of the first one from there on that can call a script's function.
    next_call: SecondaryMap<ModuleId, Vec<usize>>,
    /// Where the functions and classes that can capture nothing are, by the span of a function or of a class's name.
    pub top_level: FxHashMap<Span, Site>,
    /// The fields that a class's instances are likely to get, by the span of the class's name.
    pub fields: FxHashMap<Span, Vec<Rc<str>>>,
    /// The fields that scripts assign on objects of no evident class, and that no class is known to have.
    pub stray_fields: Vec<Rc<str>>,
    pub members: MemberUse,
    /// Whether any script has a `yield`.
    pub has_generators: bool,
}

pub fn resolve<'a>(modules: &'a Modules, diagnostics: &mut Diagnostics) -> Names<'a> {
    let names = Names {
        modules,
        bindings: PrimaryMap::new(),
        tables: SecondaryMap::new(),
        next_call: SecondaryMap::new(),
        top_level: FxHashMap::default(),
        fields: FxHashMap::default(),
        stray_fields: Vec::new(),
        members: MemberUse::default(),
        has_generators: false,
    };
    Walker::new(names, diagnostics).program()
}

impl<'a> Names<'a> {
    fn add(&mut self, name: &Name, module: Option<ModuleId>) -> BindingId {
        self.bindings.push(Binding {
            name: name.clone(),
            module,
            definitions: Vec::new(),
            preset: None,
            position: None,
            is_private: false,
            is_assigned: false,
            is_captured: false,
            reads: 0,
            is_iterated: false,
            is_recursive: false,
        })
    }

    fn find_or_add(&mut self, module: ModuleId, name: &Name) -> BindingId {
        self.find(module, &name.text).unwrap_or_else(|| {
            let binding = self.add(name, Some(module));
            self.tables[module].insert(name.text.clone(), binding);
            binding
        })
    }

    pub fn find(&self, module: ModuleId, name: &str) -> Option<BindingId> {
        self.tables[module].get(name).copied()
    }

    /// A variable of `module` that other modules may use.
    pub fn export(&self, module: ModuleId, name: &str) -> Option<BindingId> {
        self.find(module, name).filter(|&binding| !self.bindings[binding].is_private)
    }

    /// The variable that `import module for name` copies. The library may import its own private names.
    pub fn import(&self, module: ModuleId, name: &str, importer: ModuleId) -> Option<BindingId> {
        if self.modules.all[importer].is_library { self.find(module, name) } else { self.export(module, name) }
    }

    /// The variables that a module has by name, in the order of their declaration.
    pub fn variables(&self, module: ModuleId) -> Vec<BindingId> {
        let mut bindings: Vec<BindingId> = self.tables[module].values().copied().collect();
        bindings.sort_unstable();
        bindings
    }

    /// The binding that `name` or `module.name` stands for.
    pub fn denoted(&self, expr: &Expr) -> Option<BindingId> {
        self.denoted_within(expr, MAX_STEPS)
    }

    fn denoted_within(&self, expr: &Expr, steps: usize) -> Option<BindingId> {
        let ExprKind::Member(receiver, name) = &expr.kind else { return expr.binding() };
        let steps = steps.checked_sub(1)?;
        match self.meaning_within(self.denoted_within(receiver, steps)?, steps / 2)? {
            Definition::Module(module) => self.export(*module, &name.text),
            _ => None,
        }
    }

    /// The one definition that gives a binding its value whenever it has one.
    pub fn meaning(&self, binding: BindingId) -> Option<&Definition<'a>> {
        self.meaning_within(binding, MAX_STEPS)
    }

    fn meaning_within(&self, binding: BindingId, steps: usize) -> Option<&Definition<'a>> {
        let binding = &self.bindings[binding];
        let mut definitions = binding.preset.iter().chain(&binding.definitions);
        let first = definitions.next().filter(|_| !binding.is_assigned && binding.definitions.len() <= MAX_STEPS)?;
        if !definitions.all(|other| first.repeats(other)) {
            return None;
        }
        match first {
            Definition::Alias(original) => self.meaning_within(*original, steps.checked_sub(1)?),
            Definition::Value(value) if binding.module.is_some() => match self.denoted_within(value, steps / 2) {
                Some(original) => self.meaning_within(original, steps.checked_sub(1)?),
                None => Some(first),
            },
            Definition::Module(_) => Some(first),
            _ => binding.module.map(|_| first),
        }
    }

    pub fn meaning_of(&self, expr: &Expr) -> Option<&Definition<'a>> {
        self.meaning(self.denoted(expr)?)
    }

    pub fn module_of(&self, expr: &Expr) -> Option<ModuleId> {
        match self.meaning_of(expr)? {
            Definition::Module(module) => Some(*module),
            _ => None,
        }
    }
}

impl Definition<'_> {
    /// Whether two imports bind the same thing.
    fn repeats(&self, other: &Definition) -> bool {
        match (self, other) {
            (Definition::Module(first), Definition::Module(second)) => first == second,
            (Definition::Alias(first), Definition::Alias(second)) => first == second,
            _ => false,
        }
    }
}
