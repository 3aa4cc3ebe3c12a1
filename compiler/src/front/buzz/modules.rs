//! Finds and parses the scripts of a program.

use std::path::{Path, PathBuf};

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::parser::parse;
use super::typed::ModuleId;
use super::{ast, library};
use crate::front::Compilation;
use crate::front::syntax::MAX_NESTING;
use crate::source::{Diagnostic, FileId};

pub struct Module {
    pub syntax: ast::Module,
    /// What each of `syntax.imports` found.
    pub imports: Vec<Option<ModuleId>>,
    pub is_library: bool,
}

pub struct Modules {
    pub all: PrimaryMap<ModuleId, Module>,
    /// Each module comes after those it imports, cycles aside.
    pub order: Vec<ModuleId>,
    /// The methods of the built-in types, and what generated code calls.
    pub prelude: ModuleId,
    pub main: ModuleId,
}

pub fn load(compilation: &mut Compilation, main: FileId) -> Modules {
    let mut loader =
        Loader { compilation, modules: PrimaryMap::new(), order: Vec::new(), known: FxHashMap::default(), depth: 0 };
    let mut syntax = ast::Module::default();
    for (name, text) in library::PRELUDE {
        let file = loader.compilation.sources.add_library(name, text);
        syntax.declarations.append(&mut parse(loader.compilation, file).declarations);
    }
    let prelude = loader.modules.push(Module { syntax, imports: Vec::new(), is_library: true });
    loader.order.push(prelude);
    let path = &loader.compilation.sources[main].path;
    let main = loader.add(path.canonicalize().unwrap_or_else(|_| path.clone()), main);
    Modules { all: loader.modules, order: loader.order, prelude, main }
}

struct Loader<'a> {
    compilation: &'a mut Compilation,
    modules: PrimaryMap<ModuleId, Module>,
    order: Vec<ModuleId>,
    /// By canonical path, or by `buzz:NAME`.
    known: FxHashMap<PathBuf, ModuleId>,
    depth: usize,
}

impl Loader<'_> {
    fn add(&mut self, identity: PathBuf, file: FileId) -> ModuleId {
        let syntax = parse(self.compilation, file);
        let paths: Vec<_> = syntax.imports.iter().map(|import| import.path.clone()).collect();
        let is_library = self.compilation.sources[file].is_library;
        let id = self.modules.push(Module { syntax, imports: Vec::new(), is_library });
        self.known.insert(identity, id);
        self.depth += 1;
        for path in paths {
            let found = self.import(&path).map_err(|error| self.compilation.diagnostics.report(error));
            self.modules[id].imports.push(found.ok());
        }
        self.depth -= 1;
        self.order.push(id);
        id
    }

    fn import(&mut self, path: &ast::Name) -> Result<ModuleId, Diagnostic> {
        if path.text.is_empty() {
            return Err(Diagnostic::error(path.span, "the path of an import cannot be empty"));
        }
        if self.depth > MAX_NESTING {
            return Err(Diagnostic::error(
                path.span,
                format!("imports are nested more than {MAX_NESTING} levels deep"),
            ));
        }
        if let Some(name) = path.text.strip_prefix("buzz:") {
            let (file_name, text) = library::module(name, path.span)?;
            return self.once(file_name.into(), |compilation| Ok(compilation.sources.add_library(file_name, text)));
        }
        let candidates = self.candidates(path);
        let Some(found) = candidates.iter().find(|candidate| candidate.is_file()) else {
            let error = Diagnostic::error(path.span, format!("cannot find the script `{path}`"));
            let error =
                candidates.iter().fold(error, |error, place| error.hint(format!("looked for {}", place.display())));
            let is_standard = library::module(&path.text, path.span).is_ok();
            return Err(if is_standard {
                error.hint(format!("the standard library's is `buzz:{path}`"))
            } else {
                error
            });
        };
        let identity = found.canonicalize().unwrap_or_else(|_| found.clone());
        self.once(identity, |compilation| compilation.sources.load(found, Some(path.span)))
    }

    fn once(
        &mut self,
        identity: PathBuf,
        read: impl FnOnce(&mut Compilation) -> Result<FileId, Diagnostic>,
    ) -> Result<ModuleId, Diagnostic> {
        match self.known.get(&identity) {
            Some(&known) => Ok(known),
            None => read(self.compilation).map(|file| self.add(identity, file)),
        }
    }

    /// The places where an import may be, in the order tried.
    fn candidates(&self, path: &ast::Name) -> Vec<PathBuf> {
        let file_name = if path.text.ends_with(".buzz") { path.to_string() } else { format!("{path}.buzz") };
        let folder = self.compilation.sources[path.span.file].path.parent().unwrap_or(Path::new(""));
        let extra = self.compilation.options.import_paths.iter().map(PathBuf::as_path);
        let mut places: Vec<_> = match file_name.strip_prefix("pkg:").and_then(|rest| rest.split_once('/')) {
            Some((package, script)) => {
                let folder = std::path::absolute(folder.join(".")).unwrap_or_else(|_| folder.to_owned());
                let roots = folder.ancestors().chain(extra);
                roots.map(|root| root.join("vendors").join(package).join("src").join(script)).collect()
            }
            None => [folder].into_iter().chain(extra).map(|root| root.join(&file_name)).collect(),
        };
        places.dedup();
        places
    }
}
