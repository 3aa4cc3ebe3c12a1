//! Links a static executable in this process, with the `wild` linker.

use std::io;
use std::thread::JoinHandle;

use object::{Object, ObjectSymbol};

use super::{Libraries, ScratchFile, Target};
use crate::source::{Diagnostic, describe};

/// A link this small gains nothing from more.
const MAX_THREADS: usize = 4;

/// What an executable keeps for debuggers and profilers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbols {
    None,
    /// The names of the script's functions and of the natives that they call. The rest would add a tenth to the size.
    Script,
    /// Every name, and the script's debug information.
    All,
}

/// A link that waits for its program. Meanwhile another thread lays out the libraries as files.
pub struct Linker {
    target: &'static Target,
    inputs: JoinHandle<io::Result<Inputs>>,
}

struct Inputs {
    start: Vec<ScratchFile>,
    archives: Vec<ScratchFile>,
    end: Vec<ScratchFile>,
}

impl Inputs {
    fn new(libraries: &Libraries) -> io::Result<Inputs> {
        let files =
            |all: &[&[u8]]| all.iter().map(|bytes| ScratchFile::new("library", bytes)).collect::<io::Result<_>>();
        let archives = [libraries.runtime, libraries.c_library];
        Ok(Inputs { start: files(libraries.start)?, archives: files(&archives)?, end: files(libraries.end)? })
    }
}

impl Linker {
    pub fn start(target: &'static Target) -> Result<Linker, Diagnostic> {
        let libraries = target.libraries()?;
        let inputs = std::thread::Builder::new().spawn(|| Inputs::new(libraries)).map_err(failure)?;
        Ok(Linker { target, inputs })
    }

    /// Gives the executable of an object that defines `main`.
    pub fn link(self, object: &[u8], symbols: Symbols) -> Result<Vec<u8>, Diagnostic> {
        let inputs = self.inputs.join().expect("writing files does not panic").map_err(failure)?;
        let program = ScratchFile::new("program", object).map_err(failure)?;
        let output = ScratchFile::new("executable", &[]).map_err(failure)?;

        let mut arguments = vec!["wild", "-m", self.target.emulation, "-static", "--gc-sections", "--update-in-place"];
        // Without a count, wild asks make's job server through descriptors that make may have closed, and that may
        // now be the scratch files.
        let threads = format!("--threads={}", rayon::current_num_threads().min(MAX_THREADS));
        arguments.extend([&threads, "-z", "max-page-size=65536", "-z", "noexecstack"]);
        let names = ScratchFile::new("names", &symbol_names(object)).map_err(failure)?;
        let retain_names = format!("--retain-symbols-file={}", names.path().display());
        arguments.extend(match symbols {
            Symbols::None => Some("--strip-all"),
            Symbols::Script => Some(retain_names.as_str()),
            Symbols::All => None,
        });
        let files = inputs.start.iter().chain([&program]).chain(&inputs.archives).chain(&inputs.end);
        let paths: Vec<_> = [&output].into_iter().chain(files).map(|file| file.path().to_string_lossy()).collect();
        arguments.push("-o");
        arguments.extend(paths.iter().map(|path| &**path));

        run_wild(&arguments).map_err(|error| failure(io::Error::other(error.to_string())))?;
        // Freeing the libraries' copies takes milliseconds.
        rayon::join(|| std::fs::read(output.path()).map_err(failure), || drop(inputs)).0
    }
}

/// One a line.
fn symbol_names(object: &[u8]) -> Vec<u8> {
    let file = object::File::parse(object).expect("the code generator writes ELF");
    file.symbols().flat_map(|symbol| symbol.name_bytes()).collect::<Vec<_>>().join(&b'\n')
}

fn run_wild(arguments: &[&str]) -> libwild::error::Result {
    let mut parsed = libwild::Args::new(|| arguments.iter())?;
    parsed.parse(|| arguments.iter())?;
    // Only this entry point is compiled inside the crate. The generic `libwild::Linker` could read the embedded files
    // where they are, but would compile the whole linker a second time, as part of this crate.
    libwild::run(parsed)
}

fn failure(cause: io::Error) -> Diagnostic {
    Diagnostic::general(format!("cannot link: {}", describe(&cause)))
}
