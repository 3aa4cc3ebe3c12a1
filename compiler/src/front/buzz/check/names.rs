//! Finds what a name means: a local, an item of the module, or one that it imports.

use super::{Checker, Item, Keyword, Local};
use crate::front::buzz::ast::{ImportForm, Name, Path};
use crate::front::buzz::typed::*;
use crate::front::buzz::types::Type;
use crate::front::buzz::{library, unsupported};
use crate::source::Diagnostic;

impl Checker<'_> {
    pub(super) fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.context.scopes.enter();
        let result = inner(self);
        self.context.scopes.leave();
        result
    }

    /// Adds a local that cannot be assigned.
    pub(super) fn declare_local(&mut self, name: &Name, ty: Type) -> LocalId {
        let frame = self.context.frame_depth;
        if let Some(&hidden) = self.context.scopes.find(&name.text).filter(|&&other| self.locals[other].frame == frame)
        {
            self.duplicate(name, "a local", self.locals[hidden].name.span);
        }
        let id = self.locals.push(Local {
            name: name.clone(),
            ty,
            keyword: None,
            is_assignable: false,
            frame,
            is_used: false,
            is_assigned: false,
            is_captured: false,
        });
        if !name.is_discard() {
            self.context.scopes.declare(&name.text, id);
        }
        id
    }

    pub(super) fn declare_variable(&mut self, name: &Name, ty: Type, is_final: bool) -> LocalId {
        let id = self.declare_local(name, ty);
        let is_checked_for_use = !name.is_discard() && !self.is_library(self.context.module);
        self.locals[id].keyword = is_checked_for_use.then_some(if is_final { Keyword::Final } else { Keyword::Var });
        self.locals[id].is_assignable = !is_final;
        id
    }

    pub(super) fn local(&mut self, path: &Path) -> Option<LocalId> {
        let id = *self.context.scopes.find(&path.name.text).filter(|_| path.namespace.is_none())?;
        let local = &mut self.locals[id];
        local.is_used = true;
        local.is_captured |= local.frame != self.context.frame_depth;
        Some(id)
    }

    /// Finds an item, or reports that there is none.
    pub(super) fn item(&mut self, path: &Path) -> Option<Item> {
        let found = self.find_item(self.context.module, path, &mut Vec::new());
        if found.is_none() {
            self.report(self.unknown_name(path));
        }
        found
    }

    /// The item that `path` names, unless a local hides it.
    pub(super) fn visible_item(&mut self, path: &Path) -> Option<Item> {
        let is_local = path.namespace.is_none() && self.context.scopes.find(&path.name.text).is_some();
        if is_local { None } else { self.find_item(self.context.module, path, &mut Vec::new()) }
    }

    /// `followed` holds the exports that led here, since they may form a cycle.
    fn find_item(&mut self, module: ModuleId, path: &Path, followed: &mut Vec<(ModuleId, Name)>) -> Option<Item> {
        let (here, name) = (&self.modules[module], &path.name);
        let is_own =
            path.namespace.is_none() || path.namespace.as_ref() == here.namespace.as_ref().map(|own| &own.text);
        if let Some(&(item, _)) = here.items.get(&name.text).filter(|_| is_own) {
            return Some(item);
        }
        for position in 0..here.imports.len() {
            let import = &self.modules[module].imports[position];
            let is_searched = match (&import.syntax.form, &path.namespace) {
                (ImportForm::Unqualified, None) => true,
                (ImportForm::Selected(names), None) => names.iter().any(|selected| selected.text == name.text),
                (_, written) => import.namespaces.iter().any(|known| **known == *written.as_deref().unwrap_or("")),
            };
            // The library's modules share their private items too.
            let private = self.modules[import.module].items.get(&name.text).filter(|_| self.is_library(module));
            let (private, imported) = (private.map(|found| found.0), import.module);
            if is_searched && let Some(item) = private.or_else(|| self.exported(imported, name, followed)) {
                self.modules[module].imports[position].is_used = true;
                return Some(item);
            }
        }
        let prelude = Some(&self.modules[self.prelude]).filter(|_| self.is_library(module));
        prelude?.items.get(&name.text).map(|found| found.0)
    }

    fn exported(&mut self, module: ModuleId, name: &Name, followed: &mut Vec<(ModuleId, Name)>) -> Option<Item> {
        let target = self.modules[module].exports.get(&name.text)?.clone();
        if followed.iter().any(|earlier| earlier.0 == module && earlier.1.text == name.text) {
            return None;
        }
        followed.push((module, name.clone()));
        self.find_item(module, &target, followed)
    }

    /// One of the prelude's items, which the compiler relies on.
    pub fn prelude_item(&self, name: &str) -> Item {
        self.modules[self.prelude].items.get(name).unwrap_or_else(|| panic!("the prelude lacks `{name}`")).0
    }

    pub fn prelude_function(&self, name: &str) -> FunctionId {
        let Item::Function(id) = self.prelude_item(name) else { panic!("the prelude's `{name}` is not a function") };
        id
    }

    pub fn prelude_object(&self, name: &str) -> ObjectId {
        let Item::Object(id) = self.prelude_item(name) else { panic!("the prelude's `{name}` is not an object") };
        id
    }

    fn unknown_name(&self, path: &Path) -> Diagnostic {
        let (here, name) = (&self.modules[self.context.module], &path.name);
        if let Some(namespace) = &path.namespace {
            return match here.imports.iter().find(|import| import.namespaces.contains(namespace)) {
                Some(import) => self.not_exported(import.module, path),
                None => {
                    let error = Diagnostic::error(path.span, format!("there is no namespace `{namespace}`"));
                    if library::module(namespace, path.span).is_ok() {
                        return error.hint(format!("add `import \"buzz:{namespace}\";`"));
                    }
                    self.diagnostics.with_suggestion(
                        error,
                        namespace,
                        here.imports.iter().flat_map(|import| &import.namespaces).map(|known| &**known),
                    )
                }
            };
        }
        let error = Diagnostic::error(path.span, format!("`{name}` is not defined"));
        for import in &here.imports {
            if self.missing_feature(import.module, name).is_some() {
                return self.not_exported(import.module, path);
            }
            if let (true, Some(namespace)) =
                (self.modules[import.module].exports.contains_key(&name.text), import.namespaces.last())
            {
                return error.hint(format!("did you mean `{namespace}\\{name}`?"));
            }
        }
        self.diagnostics.with_suggestion(
            error,
            &name.text,
            self.context.scopes.names().chain(here.items.keys().map(|known| &**known)),
        )
    }

    fn missing_feature(&self, module: ModuleId, name: &Name) -> Option<&'static str> {
        let module = Some(&self.modules[module]).filter(|module| module.is_library)?;
        library::missing_feature(&module.namespace.as_ref()?.text, &name.text)
    }

    pub(super) fn not_exported(&self, id: ModuleId, path: &Path) -> Diagnostic {
        if let Some(feature) = self.missing_feature(id, &path.name) {
            return unsupported(path.span, &format!("`{path}`"), feature);
        }
        let module = &self.modules[id];
        let error = Diagnostic::error(path.span, format!("the imported script does not export `{}`", path.name));
        match module.items.get(&path.name.text).filter(|_| !module.is_library) {
            Some(&(_, declared)) => error.related(declared, "declared here without `export`"),
            None => {
                self.diagnostics.with_suggestion(error, &path.name.text, module.exports.keys().map(|known| &**known))
            }
        }
    }
}
