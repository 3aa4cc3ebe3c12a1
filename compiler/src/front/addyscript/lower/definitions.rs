//! The functions and classes of the script and of the library, and the library's constants and variables.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::ast::{self, Identifier, Name, Path, StmtKind};
use super::super::library::{CORE, File, OPTIONAL};
use super::super::modules::Definition;
use super::super::{parser, system};
use super::functions::Role;
use super::variables::constant_message;
use super::{Lowering, text};
use crate::hir::{At, ClassId, Expr, FunctionId, GlobalId};
use crate::source::{Diagnostic, FileId, Span};

#[derive(Clone)]
enum LibraryItem {
    Definition(Definition),
    /// Evaluated at each use.
    Constant(Rc<ast::Expr>),
    /// Its initial value, until it is first used and gets a global.
    Variable(Option<Rc<ast::Expr>>),
    Global(GlobalId),
}

#[derive(Default)]
pub struct Definitions {
    /// Each file may define a name once. It sees its own definition, or else that of the file found last.
    script: FxHashMap<Name, Vec<Definition>>,
    library: FxHashMap<Name, LibraryItem>,
    /// The files that are not parsed yet, by the names that they define.
    optional: FxHashMap<&'static str, &'static File>,
    system_classes: FxHashSet<&'static str>,
    /// The library classes that have subclasses.
    pub parents: FxHashSet<Name>,
}

impl Definitions {
    fn is_public(&self, name: &str) -> bool {
        !name.starts_with('_') && !self.system_classes.contains(name)
    }

    pub fn public_names(&self) -> impl Iterator<Item = &str> {
        let library = self.library.keys().map(|name| &**name).chain(self.optional.keys().copied());
        library.filter(|name| self.is_public(name)).chain(self.script.keys().map(|name| &**name))
    }
}

impl Lowering<'_> {
    pub(super) fn collect_definitions(&mut self) {
        let provided =
            OPTIONAL.iter().flat_map(|file| file.provides.iter().map(move |name| (system::last_part(name), file)));
        self.definitions.optional = provided.collect();
        self.definitions.system_classes = system::classes().map(system::last_part).collect();
        let core: Vec<Definition> = CORE.iter().flat_map(|file| self.load_library_file(file)).collect();
        for definition in core {
            match definition {
                Definition::Class(class) if !class.attributes.is_empty() => _ = self.class_id(&class),
                _ => {}
            }
        }
        for definition in self.survey.definitions.clone() {
            let name = definition.name().clone();
            let namesakes = self.definitions.script.entry(name.name.clone()).or_default();
            match namesakes.last().map(|other| other.name().span).filter(|other| other.file == name.span.file) {
                Some(first) => {
                    let error = Diagnostic::error(name.span, format!("`{}` is defined twice", name.name));
                    self.report(error.related(first, "the first definition is here"));
                }
                None => namesakes.push(definition),
            }
        }
    }

    fn load_library_file(&mut self, file: &File) -> Vec<Definition> {
        let file = self.compilation.sources.add_library(file.name, file.source);
        let mut definitions = Vec::new();
        for statement in parser::parse(self.compilation, file) {
            match statement.kind {
                StmtKind::Function(function) => definitions.push(Definition::Function(function)),
                StmtKind::Class(class) => {
                    self.definitions.parents.extend(class.parent.iter().map(|parent| parent.name.clone()));
                    definitions.push(Definition::Class(class));
                }
                StmtKind::Declare { constant, variables } => {
                    for (name, value) in variables {
                        let item = match value.map(Rc::new) {
                            Some(value) if constant => LibraryItem::Constant(value),
                            value => LibraryItem::Variable(value),
                        };
                        self.add_library_item(&name, item);
                    }
                }
                _ => _ = self.error(statement.span, "the library's top level holds only definitions"),
            }
        }
        for definition in &definitions {
            self.add_library_item(definition.name(), LibraryItem::Definition(definition.clone()));
        }
        definitions
    }

    fn add_library_item(&mut self, name: &Identifier, item: LibraryItem) {
        if self.definitions.library.insert(name.name.clone(), item).is_some() {
            self.error(name.span, format!("`{}` is defined twice", name.name));
        }
    }

    pub(super) fn use_every_definition(&mut self) {
        for definition in self.survey.definitions.clone() {
            match definition {
                Definition::Function(function) => _ = self.function_id(&function, Role::Function),
                Definition::Class(class) => _ = self.class_id(&class),
            }
        }
    }

    fn library_item(&mut self, name: &str) -> Option<LibraryItem> {
        if !self.definitions.library.contains_key(name) {
            let file = *self.definitions.optional.get(name)?;
            self.definitions.optional.retain(|_, other| other.name != file.name);
            self.load_library_file(file);
        }
        self.definitions.library.get(name).cloned()
    }

    /// What `name` means in `file` where no variable hides it.
    fn lookup(&mut self, name: &str, file: FileId) -> Option<LibraryItem> {
        if self.compilation.sources[file].is_library {
            return self.library_item(name);
        }
        if let Some(namesakes) = self.definitions.script.get(name) {
            let own = namesakes.iter().find(|definition| definition.name().span.file == file);
            return own.or(namesakes.last()).cloned().map(LibraryItem::Definition);
        }
        if self.definitions.is_public(name) { self.library_item(name) } else { None }
    }

    pub(super) fn definition(&mut self, name: &str, file: FileId) -> Option<Definition> {
        match self.lookup(name, file)? {
            LibraryItem::Definition(definition) => Some(definition),
            _ => None,
        }
    }

    /// Whether assigning to `name` fails to create a variable, because it means something else.
    pub(super) fn is_defined(&self, name: &str) -> bool {
        let definitions = &self.definitions;
        if self.frame.is_library {
            return matches!(definitions.library.get(name), Some(LibraryItem::Variable(_) | LibraryItem::Global(_)));
        }
        let is_built_in = definitions.library.contains_key(name) || definitions.optional.contains_key(name);
        (is_built_in && definitions.is_public(name)) || definitions.script.contains_key(name) || name == "__name"
    }

    pub(super) fn read_definition(&mut self, at: At, name: &Name) -> Option<Expr> {
        if &**name == "__name" {
            let is_main = at.0.file == self.survey.modules[0].0;
            return Some(text(
                at,
                &if is_main { "main".into() } else { self.compilation.sources.portable_name(at.0.file) },
            ));
        }
        Some(match self.lookup(name, at.0.file)? {
            LibraryItem::Definition(Definition::Function(function)) => {
                at.closure(self.function_id(&function, Role::Function))
            }
            LibraryItem::Definition(Definition::Class(_)) => {
                let warning = Diagnostic::warning(at.0, format!("`{name}` is a class, not a value"));
                self.doomed(warning.hint(format!("write `new {name}(...)` or `typeof({name})`")))
            }
            LibraryItem::Constant(value) => Expr { span: at.0, ..self.detached_expression(&value, None) },
            LibraryItem::Variable(value) => at.get_global(self.library_global(name, value.as_deref())),
            LibraryItem::Global(global) => at.get_global(global),
        })
    }

    fn library_global(&mut self, name: &Name, value: Option<&ast::Expr>) -> GlobalId {
        let global = self.program.global(name);
        self.definitions.library.insert(name.clone(), LibraryItem::Global(global));
        if let Some(value) = value {
            let initialise = At(value.span).set_global(global, self.detached_expression(value, None));
            self.prologue.push(initialise);
        }
        global
    }

    /// An assignment that finds no variable and may not create one.
    pub(super) fn assign_definition(&mut self, at: At, name: &Name, value: Expr) -> Expr {
        let what = match self.lookup(name, at.0.file) {
            Some(LibraryItem::Variable(initial)) => {
                return at.set_global(self.library_global(name, initial.as_deref()), value);
            }
            Some(LibraryItem::Global(global)) => return at.set_global(global, value),
            None if &**name != "__name" => return self.fail(at, &format!("`{name}` is not defined")),
            None | Some(LibraryItem::Constant(_)) => {
                return self.doomed(Diagnostic::warning(at.0, constant_message(name)));
            }
            Some(LibraryItem::Definition(Definition::Function(_))) => "function",
            Some(LibraryItem::Definition(Definition::Class(_))) => "class",
        };
        let warning = Diagnostic::warning(at.0, format!("cannot assign to the {what} `{name}`"));
        self.doomed(warning.hint(format!("choose another name, or hide the {what} with `var {name}`")))
    }

    pub(super) fn optional_library_function(&mut self, name: &str) -> Option<FunctionId> {
        match self.library_item(name)? {
            LibraryItem::Definition(Definition::Function(function)) => {
                Some(self.function_id(&function, Role::Function))
            }
            _ => None,
        }
    }

    pub(super) fn library_function(&mut self, name: &str) -> FunctionId {
        self.optional_library_function(name).unwrap_or_else(|| {
            self.report(Diagnostic::general(format!("the library has no function `{name}`")));
            self.program.main
        })
    }

    pub(super) fn call_library(&mut self, at: At, name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        let arguments = self.with_access_checked(at, name, arguments.into());
        at.call(self.library_function(name), arguments)
    }

    pub(super) fn library_class(&mut self, name: &str) -> Option<ClassId> {
        match self.library_item(name)? {
            LibraryItem::Definition(Definition::Class(class)) => self.class_id(&class),
            _ => None,
        }
    }

    /// The class of the script, the library or the system that `parts` name.
    pub(super) fn find_class(&mut self, parts: &[Identifier]) -> Option<ClassId> {
        if let [name] = parts
            && let Some(Definition::Class(class)) = self.definition(&name.name, name.span.file)
        {
            return self.class_id(&class);
        }
        self.library_class(system::last_part(self.survey.system.resolve(parts)?))
    }

    /// Reports that `parts` name no class, and gives code that throws.
    pub(super) fn unknown_class(&mut self, parts: &[Identifier]) -> Expr {
        let span: Span = parts[0].span.to(parts[parts.len() - 1].span);
        let (path, name) = (Path { parts: parts.to_vec(), span }, &parts[0].name);
        let importable = system::classes().find(|class| system::last_part(class) == &**name);
        if parts.len() > 1 || system::is_dotnet(&path) || self.survey.system.is_alias(name) {
            self.unsupported(system::unsupported(&path))
        } else if let Some(class) = importable {
            self.unsupported(
                Diagnostic::error(span, format!("`{name}` is not imported")).hint(format!("add `import {class};`")),
            )
        } else if self.survey.system.has_namespaces() {
            self.unsupported(self.suggest_name(system::unsupported(&path), name))
        } else {
            self.doomed(self.suggest_name(Diagnostic::warning(span, format!("there is no class `{name}`")), name))
        }
    }
}
