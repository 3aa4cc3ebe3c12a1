//! The commands that compile: `build`, `check` and `runtime`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use braid::driver::{self, Emit, Failed, OutputFile};
use braid::front::{self, Compilation, LANGUAGES, Language};
use braid::link::{self, Symbols, Target};
use braid::source::{Diagnostic, Sources, describe};

use crate::arguments::{Build, Check, Code, Cpu, Runtime, Source};
use crate::report::{Exit, Outcome, Reporter};

pub fn build(arguments: &Build, reporter: &Reporter) -> Outcome {
    let Build { file, emit, .. } = arguments;
    let mut options = driver::Options { emit: *emit, ..code_options(&arguments.code, reporter)? };
    if arguments.strip {
        options.symbols = Symbols::None;
    }
    match (&arguments.entry, emit) {
        (Some(_), Emit::Exe) => {
            let message = "--entry needs `--emit lib` or `--emit obj`: an executable starts at `main`";
            return Err(reporter.usage_error(Diagnostic::general(message)));
        }
        (Some(entry), _) if options.target.libraries().is_ok_and(|libraries| libraries.defines(entry)) => {
            let message = format!("--entry cannot be `{entry}`: the runtime or the C library has that name");
            return Err(reporter.usage_error(Diagnostic::general(message)));
        }
        (Some(entry), _) => options.entry.clone_from(entry),
        (None, Emit::Lib) => options.entry = default_entry(file),
        (None, _) => {}
    }
    let (contents, sources) = Script::new(file, &arguments.source, reporter)?.build(&options)?;

    let path = match &arguments.output {
        Some(path) if path != Path::new("-") => path.clone(),
        None if !emit.is_text() => default_output(file, *emit),
        _ => return reporter.print(contents),
    };
    let header = (*emit == Emit::Lib).then(|| link::library_header(&options.entry));
    let mut files = vec![(path.clone(), &contents[..])];
    files.extend(header.as_ref().map(|header| (header_path(&path), header.as_bytes())));
    write_files(&files, *emit == Emit::Exe, &sources).map_err(|error| reporter.failure(error))
}

pub fn check(arguments: &Check, reporter: &Reporter) -> Outcome {
    let check_one = |file: &PathBuf| {
        let script = Script::new(file, &arguments.source, reporter)?;
        script.compile(|compilation| driver::check(compilation, script.language, file).map(drop))
    };
    arguments.files.iter().filter_map(|file| check_one(file).err()).max().map_or(Ok(()), Err)
}

pub fn runtime(Runtime { output, target }: &Runtime, reporter: &Reporter) -> Outcome {
    let write = || {
        let archive = target.unwrap_or_else(Target::host).libraries()?.runtime;
        std::fs::create_dir_all(output).map_err(|error| {
            Diagnostic::general(format!("cannot create {}: {}", output.display(), describe(&error)))
        })?;
        let header = link::runtime_header();
        let files = [(link::RUNTIME_ARCHIVE, archive), (link::RUNTIME_HEADER, header.as_bytes())];
        write_files(&files.map(|(name, contents)| (output.join(name), contents)), false, &Sources::default())
    };
    write().map_err(|error| reporter.failure(error))
}

/// A file named on the command line, and how to read it.
pub struct Script<'a> {
    path: &'a Path,
    pub language: &'static Language,
    pub options: front::Options,
    reporter: &'a Reporter,
}

impl<'a> Script<'a> {
    pub fn new(path: &'a Path, source: &Source, reporter: &'a Reporter) -> Outcome<Script<'a>> {
        let language = source.language.or(Language::of(path)).ok_or_else(|| {
            let extensions: Vec<_> = LANGUAGES.iter().map(|language| format!(".{}", language.extension)).collect();
            let error = Diagnostic::general(format!("cannot tell the language of {}", path.display()));
            reporter.usage_error(error.hint(format!("name it with --lang, or use one of {}", extensions.join(", "))))
        })?;
        let Source { import_paths, loop_limit, .. } = source;
        let options = front::Options { import_paths: import_paths.clone(), loop_limit: *loop_limit, run_tests: false };
        Ok(Script { path, language, options, reporter })
    }

    pub fn build(&self, options: &driver::Options) -> Outcome<(Vec<u8>, Sources)> {
        self.compile(|compilation| driver::build(compilation, self.language, self.path, options))
    }

    /// Runs stages of the compiler, and shows what they report.
    fn compile<T: Send>(&self, stages: impl Fn(&mut Compilation) -> Result<T, Failed> + Sync) -> Outcome<(T, Sources)> {
        driver::with_large_stack(|| {
            let mut compilation = Compilation { options: self.options.clone(), ..Compilation::default() };
            let result = stages(&mut compilation);
            self.reporter.diagnostics(&compilation);
            Ok((result.map_err(|Failed| Exit::FAILURE)?, compilation.sources))
        })
    }
}

/// The options that build an executable.
pub fn code_options(code: &Code, reporter: &Reporter) -> Outcome<driver::Options> {
    let target = code.target.unwrap_or_else(Target::host);
    if code.cpu == Cpu::Native && !target.is_host() {
        let message = format!("`--cpu native` means this machine's processor, which is not {}", target.architecture());
        return Err(reporter.usage_error(Diagnostic::general(message)));
    }
    Ok(driver::Options {
        emit: Emit::Exe,
        target,
        optimise: code.level != "0",
        verify: std::env::var_os("BRAID_VERIFY").is_some_and(|value| !value.is_empty() && value != "0"),
        cpu_features: if code.cpu == Cpu::Native { driver::native_cpu_features() } else { Vec::new() },
        entry: "main".to_owned(),
        symbols: if code.debug { Symbols::All } else { Symbols::Script },
    })
}

fn write_files(files: &[(PathBuf, &[u8])], executable: bool, sources: &Sources) -> Result<(), Diagnostic> {
    files.iter().try_for_each(|(path, _)| driver::refuse_to_overwrite_source(path, sources))?;
    let prepared = files.iter().map(|(path, contents)| OutputFile::prepare(path, contents, executable));
    prepared.collect::<Result<Vec<_>, _>>()?.into_iter().try_for_each(OutputFile::commit)
}

fn default_output(script: &Path, emit: Emit) -> PathBuf {
    let (prefix, suffix) = match emit {
        Emit::Obj => ("", ".o"),
        Emit::Lib => ("lib", ".a"),
        _ => ("", ""),
    };
    OsString::from_iter([prefix.as_ref(), script.file_stem().unwrap_or_default(), suffix.as_ref()]).into()
}

fn header_path(library: &Path) -> PathBuf {
    let has_usual_name = library.extension().is_some_and(|extension| extension == "a");
    if has_usual_name { library.with_extension("h") } else { library.with_added_extension("h") }
}

fn default_entry(script: &Path) -> String {
    let stem = script.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.replace(|next: char| !next.is_ascii_alphanumeric(), "_");
    let prefix = if name.starts_with(|first: char| first.is_ascii_alphabetic()) { "" } else { "script_" };
    format!("{prefix}{name}_main")
}
