//! Finds and parses every module that a program can import.

use std::path::{Path, PathBuf};

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::Block;
use super::library;
use super::parser::{ImportSite, parse};
use crate::front::Compilation;
use crate::source::{Diagnostic, FileId, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(u32);
entity_impl!(ModuleId, "module");

pub struct Module {
    pub name: String,
    /// Relative to the folder that it was found in, so that executables do not depend on where they were built.
    pub path: String,
    pub is_library: bool,
    pub start: Span,
    pub body: Block,
}

#[derive(Default)]
pub struct Modules {
    pub all: PrimaryMap<ModuleId, Module>,
    by_name: FxHashMap<String, ModuleId>,
    /// Whether a script can see a module whose top level has not run to its end: through a cycle of imports, or after
    /// catching an exception that an import raised.
    pub may_be_partial: bool,
}

impl Modules {
    pub const CORE: ModuleId = ModuleId(0);

    pub fn find(&self, name: &str) -> Option<ModuleId> {
        self.by_name.get(name).copied()
    }

    pub fn main(&self) -> ModuleId {
        self.by_name[MAIN]
    }

    /// The package of a module with a dotted name, and the last part of that name.
    pub fn package_of(&self, module: ModuleId) -> Option<(ModuleId, &str)> {
        let (package, last) = self.all[module].name.rsplit_once('.')?;
        Some((self.find(package)?, last))
    }
}

const MAIN: &str = "__main__";

pub fn load(compilation: &mut Compilation, main: FileId) -> Modules {
    let path = compilation.sources[main].path.clone();
    let own_folder = path.parent().unwrap_or(Path::new("")).to_owned();
    let folders = std::iter::once(own_folder).chain(compilation.options.import_paths.iter().cloned()).collect();
    let mut loader = Loader { compilation, folders, modules: Modules::default(), loading: FxHashSet::default() };
    loader.load_library(library::CORE);
    loader.add(MAIN, &path.file_name().unwrap_or_default().to_string_lossy(), &[main]);
    loader.modules
}

struct Loader<'a> {
    compilation: &'a mut Compilation,
    folders: Vec<PathBuf>,
    modules: Modules,
    loading: FxHashSet<ModuleId>,
}

impl Loader<'_> {
    fn add(&mut self, name: &str, path: &str, files: &[FileId]) {
        let Compilation { sources, diagnostics, .. } = self.compilation;
        let (mut body, mut imports) = (Block::new(), Vec::new());
        for &file in files {
            let parsed = parse(file, &sources[file].text, diagnostics);
            body.extend(parsed.body);
            imports.extend(parsed.imports);
        }
        let (is_library, start) = (sources[files[0]].is_library, Span::new(files[0], 0, 0));
        let module = self.modules.all.push(Module { name: name.into(), path: path.into(), is_library, start, body });
        self.modules.by_name.insert(name.into(), module);
        self.loading.insert(module);
        imports.iter().for_each(|site| self.import(site));
        self.loading.remove(&module);
    }

    fn import(&mut self, site: &ImportSite) {
        if self.modules.find(&site.module).is_none() && !self.load_library(&site.module) {
            self.load_script(site);
        }
        if let Some(module) = self.modules.find(&site.module).filter(|&module| !self.modules.all[module].is_library) {
            self.modules.may_be_partial |= site.in_try || site.in_function || self.loading.contains(&module);
        }
    }

    fn load_library(&mut self, name: &str) -> bool {
        let Some(files) = library::files(name) else { return false };
        let sources = &mut self.compilation.sources;
        let files: Vec<FileId> = files.iter().map(|(path, text)| sources.add_library(path, text)).collect();
        self.add(name, "builtin", &files);
        true
    }

    fn load_script(&mut self, site: &ImportSite) {
        let stem = site.module.replace('.', "/");
        let spellings = [format!("{stem}/__package__.jsr"), format!("{stem}.jsr")];
        let candidates: Vec<(PathBuf, &String)> =
            self.folders.iter().flat_map(|folder| spellings.iter().map(|path| (folder.join(path), path))).collect();
        let Some((found, relative)) = candidates.iter().find(|candidate| candidate.0.is_file()) else {
            return self.report_missing(site, candidates.iter().map(|candidate| candidate.0.as_path()));
        };
        match self.compilation.sources.load(found, Some(site.span)) {
            Ok(file) => self.add(&site.module, relative, &[file]),
            Err(error) => self.compilation.diagnostics.report(error),
        }
    }

    /// A script that tries an import expects that it may fail, so there the failure is left to run time.
    fn report_missing<'p>(&mut self, site: &ImportSite, tried: impl Iterator<Item = &'p Path>) {
        if site.module.rsplit_once('.').is_some_and(|(package, _)| self.modules.find(package).is_none()) {
            return;
        }
        let report = if site.in_try { Diagnostic::warning } else { Diagnostic::error };
        let diagnostic = if site.module == "debug" {
            report(site.span, "the module `debug` is not supported".to_owned())
                .hint("it shows an interpreter's stack and bytecode, which a compiled program does not have")
        } else {
            let tried: Vec<String> = tried.map(|path| path.display().to_string()).collect();
            report(site.span, format!("cannot find module `{}`", site.module))
                .hint(format!("looked for {}", tried.join(", ")))
                .hint("`-I DIR` adds a folder to search")
        };
        self.compilation.diagnostics.report(diagnostic);
    }
}
