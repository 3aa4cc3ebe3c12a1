//! Finds the modules that a program uses, and lowers the top level of each file.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::functions::Callee;
use crate::front::Compilation;
use crate::front::syntax::Scopes;
use crate::front::tutara::ast::{File, Import, Name, StatementKind};
use crate::front::tutara::parser::parse;
use crate::hir::Expr;
use crate::source::{Diagnostic, FileId, Span};

pub struct Module {
    file: FileId,
    tree: File,
    /// For each of the tree's imports, the index of its module.
    imported: Vec<usize>,
}

type Exports = FxHashMap<Rc<str>, Callee>;

/// Parses the main file, which comes first in the result, and every module that it reaches.
pub fn load(compilation: &mut Compilation, main: FileId) -> Vec<Module> {
    let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut indices = FxHashMap::from_iter([(identity(&compilation.sources[main].path), 0)]);
    let mut files = vec![main];
    let mut modules: Vec<Module> = Vec::new();
    while let Some(&file) = files.get(modules.len()) {
        let tree = parse(compilation, file);
        let mut imported = Vec::new();
        for import in &tree.imports {
            let index = locate(compilation, file, import).and_then(|path| match indices.get(&identity(&path)) {
                Some(&index) => Ok(index),
                None => {
                    files.push(compilation.sources.load(&path, Some(import.path_span))?);
                    Ok(*indices.entry(identity(&path)).or_insert(files.len() - 1))
                }
            });
            imported.extend(index.map_err(|error| compilation.diagnostics.report(error)));
        }
        modules.push(Module { file, tree, imported });
    }
    modules
}

fn locate(compilation: &Compilation, importer: FileId, import: &Import) -> Result<PathBuf, Diagnostic> {
    let parts: Vec<&str> = import.path.iter().map(|part| &*part.text).collect();
    let relative = PathBuf::from_iter(&parts).with_extension("ttr");
    let beside = compilation.sources[importer].path.parent();
    let folders = beside.into_iter().chain(compilation.options.import_paths.iter().map(PathBuf::as_path));
    let candidates: Vec<PathBuf> = folders.map(|folder| folder.join(&relative)).collect();
    candidates.iter().find(|path| path.is_file()).cloned().ok_or_else(|| {
        if parts.starts_with(&["tutara", "http"]) {
            return Diagnostic::error(import.path_span, "the HTTP platform is not supported");
        }
        let error = Diagnostic::error(import.path_span, format!("cannot find the module `{}`", parts.join(".")));
        candidates.iter().fold(error, |error, path| error.hint(format!("looked for {}", path.display())))
    })
}

impl Lowering<'_> {
    /// Gives the statements of the main file. All functions are declared first, so modules can use one another.
    pub fn modules(&mut self, modules: &[Module]) -> Vec<Expr> {
        let exports: Vec<Exports> = modules.iter().map(|module| self.exports(&module.tree)).collect();
        let mut main = Vec::new();
        for (module, own) in modules.iter().zip(&exports) {
            (self.variables, self.functions) = (Scopes::default(), Scopes::default());
            own.iter().for_each(|(name, callee)| self.functions.declare(name, callee.clone()));
            for (import, &index) in module.tree.imports.iter().zip(&module.imported) {
                self.import(import, &modules[index], &exports[index]);
            }
            for statement in &module.tree.statements {
                match &statement.kind {
                    StatementKind::Function(function) => {
                        let callee = own.get(&function.name.text);
                        // A second function of the name has been reported, and has no place to go.
                        if let Some(callee) = callee.filter(|callee| self.is_declared_at(callee, &function.name)) {
                            self.define_function(function, callee);
                        }
                    }
                    _ if module.tree.module.is_none() => main.push(self.statement(statement).expr),
                    _ => self.diagnostics.error(statement.span, "a module holds only functions"),
                }
            }
        }
        main
    }

    fn is_declared_at(&self, callee: &Callee, name: &Name) -> bool {
        self.program.functions[callee.id].span == name.span
    }

    fn exports(&mut self, tree: &File) -> Exports {
        let mut exports = Exports::default();
        for statement in &tree.statements {
            let StatementKind::Function(function) = &statement.kind else { continue };
            match exports.get(&function.name.text) {
                Some(earlier) => self.report_clash(&function.name, earlier),
                None => drop(exports.insert(function.name.text.clone(), self.declare_function(function))),
            }
        }
        exports
    }

    fn report_clash(&mut self, name: &Name, other: &Callee) {
        let error = Diagnostic::error(name.span, format!("there is another function named `{}`", name.text));
        self.diagnostics.report(error.related(self.program.functions[other.id].span, "declared here"));
    }

    fn import(&mut self, import: &Import, module: &Module, exports: &Exports) {
        let wanted = &import.path[import.path.len() - 1].text;
        if module.tree.module.as_ref().is_none_or(|name| name.text != *wanted) {
            let error = Diagnostic::error(import.path_span, format!("the file is not the module `{wanted}`"));
            let start = Span::new(module.file, 0, 0);
            self.diagnostics.report(error.related(start, format!("it must start with `mod {wanted}`")));
        }
        for name in &import.functions {
            match (exports.get(&name.text), self.functions.find(&name.text).cloned()) {
                (Some(callee), Some(other)) if other.id != callee.id => self.report_clash(name, &other),
                (Some(callee), _) => self.functions.declare(&name.text, callee.clone()),
                (None, _) => {
                    let error =
                        Diagnostic::error(name.span, format!("`{wanted}` has no function named `{}`", name.text));
                    let error = self.diagnostics.with_suggestion(error, &name.text, exports.keys().map(|name| &**name));
                    self.diagnostics.report(error);
                }
            }
        }
    }
}
