//! Takes a script through the stages, as far as is asked for.

mod cpu;
mod output;
mod stack;

use std::path::Path;

pub use cpu::native_cpu_features;
pub use output::{OutputFile, refuse_to_overwrite_source};
pub use stack::with_large_stack;

use crate::front::{Compilation, Language};
use crate::link::{self, Linker, Symbols, Target};
use crate::source::{Diagnostic, FileId};
use crate::{codegen, hir, mir};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Emit {
    /// A static executable
    Exe,
    /// An object file, to link with the archive from `braid runtime`
    Obj,
    /// A static library with the runtime inside, and its C header
    Lib,
    /// The syntax tree
    Ast,
    /// The high-level IR
    Hir,
    /// The mid-level IR, after the passes of the optimisation level
    Mir,
    /// The control-flow graph of the mid-level IR, for Graphviz
    Cfg,
    /// Cranelift's IR
    Clif,
    /// Assembly
    Asm,
}

pub struct Options {
    pub emit: Emit,
    pub target: &'static Target,
    pub optimise: bool,
    /// Run the MIR's verifier after every pass, and Cranelift's.
    pub verify: bool,
    pub cpu_features: Vec<&'static str>,
    /// The symbol that runs the program; `main` in an executable.
    pub entry: String,
    pub symbols: Symbols,
}

/// The compilation's diagnostics say what went wrong.
pub struct Failed;

/// Gives the HIR of a script, and reports its errors and warnings. Call it inside `with_large_stack`.
pub fn check(compilation: &mut Compilation, language: &Language, path: &Path) -> Result<hir::Program, Failed> {
    let file = load(compilation, path)?;
    let program = (language.lower)(compilation, file);
    let program = program.filter(|_| !compilation.diagnostics.has_errors()).ok_or(Failed)?;
    hir::lint(&program, &compilation.sources).into_iter().for_each(|warning| compilation.diagnostics.report(warning));
    Ok(program)
}

/// Gives the contents of the file that `options.emit` asks for. Call it inside `with_large_stack`.
pub fn build(
    compilation: &mut Compilation,
    language: &Language,
    path: &Path,
    options: &Options,
) -> Result<Vec<u8>, Failed> {
    if options.emit == Emit::Ast {
        let file = load(compilation, path)?;
        let tree = (language.show_ast)(compilation, file);
        return if compilation.diagnostics.has_errors() { Err(Failed) } else { Ok(tree.into_bytes()) };
    }
    let linker = (options.emit == Emit::Exe).then(|| Linker::start(options.target)).transpose();
    let program = check(compilation, language, path)?;
    let built = linker.and_then(|linker| translate(program, compilation, options, linker));
    reported(compilation, built)
}

fn translate(
    program: hir::Program,
    Compilation { sources, .. }: &Compilation,
    options: &Options,
    linker: Option<Linker>,
) -> Result<Vec<u8>, Diagnostic> {
    let &Options { emit, target, optimise, verify, symbols, .. } = options;
    if emit == Emit::Hir {
        return Ok(hir::print(&program, sources).into_bytes());
    }
    let program = mir::compile(program, sources, mir::Options { optimise, verify });
    let output = match emit {
        Emit::Mir if std::env::var_os("BRAID_SHOW_LIBRARY").is_some() => return Ok(format!("{program:#}").into_bytes()),
        Emit::Mir => return Ok(program.to_string().into_bytes()),
        Emit::Cfg => return Ok(program.display_graph().to_string().into_bytes()),
        Emit::Clif => codegen::Output::Clif,
        Emit::Asm => codegen::Output::Assembly,
        _ => codegen::Output::Object,
    };
    let options = codegen::Options {
        triple: target.parsed_triple(),
        optimise,
        verify,
        cpu_features: options.cpu_features.clone(),
        entry: options.entry.clone(),
        debug_info: symbols == Symbols::All,
    };
    let code = codegen::compile(&program, sources, &options, output)?;
    match linker {
        Some(linker) => linker.link(&code, symbols),
        None if emit == Emit::Lib => link::static_library(&code, target),
        None => Ok(code),
    }
}

fn load(compilation: &mut Compilation, path: &Path) -> Result<FileId, Failed> {
    let loaded = compilation.sources.load(path, None);
    reported(compilation, loaded)
}

fn reported<T>(compilation: &mut Compilation, result: Result<T, Diagnostic>) -> Result<T, Failed> {
    result.map_err(|diagnostic| {
        compilation.diagnostics.report(diagnostic);
        Failed
    })
}

impl Emit {
    pub fn is_text(self) -> bool {
        !matches!(self, Emit::Exe | Emit::Obj | Emit::Lib)
    }
}
