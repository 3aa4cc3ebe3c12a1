//! Writes the Rust source that embeds each target's files, which `link::target` includes.
//!
//! The assembler reads them with `.incbin`: `include_bytes!` would take seconds over files this large.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use crate::prune::prune;
use crate::runtime::Files;

pub struct Embedded<'a> {
    out_dir: &'a Path,
    source: String,
    file_count: usize,
}

impl Embedded<'_> {
    pub fn new(out_dir: &Path) -> Embedded<'_> {
        Embedded { out_dir, source: String::new(), file_count: 0 }
    }

    pub fn add(&mut self, architecture: &str, Files { runtime, c_library }: Files) {
        let [runtime, start, end, c_archives] =
            [vec![runtime], c_library.start, c_library.end, c_library.archives].map(read_all);
        let pruned = prune(&[&start[..], &end].concat(), [&runtime, &c_archives]).expect("the libraries are ELF");
        let [runtime, c_library] = pruned.map(|archive| self.embed(&archive));
        let [start, end] = [start, end].map(|all| Vec::from_iter(all.iter().map(|it| self.embed(it))).join(", "));
        let fields = format!("runtime: {runtime}, c_library: {c_library}, start: &[{start}], end: &[{end}]");
        self.define(architecture, &format!("Ok(Libraries {{ {fields} }})"));
    }

    pub fn add_missing(&mut self, architecture: &str, reason: &str) {
        self.define(architecture, &format!("Err({reason:?})"));
    }

    pub fn finish(self) {
        std::fs::write(self.out_dir.join("embedded.rs"), self.source).expect("cannot write to OUT_DIR");
    }

    fn define(&mut self, architecture: &str, value: &str) {
        let name = architecture.to_uppercase();
        writeln!(self.source, "pub static {name}: Result<Libraries, &str> = {value};").unwrap();
    }

    /// Gives an expression for the bytes.
    fn embed(&mut self, bytes: &[u8]) -> String {
        self.file_count += 1;
        let path = self.out_dir.join(format!("embedded-{}", self.file_count));
        std::fs::write(&path, bytes).expect("cannot write to OUT_DIR");
        let quoted = path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
        // With the hash in the name, incremental compilation cannot keep an older file.
        let mut hasher = DefaultHasher::new();
        bytes.hash(&mut hasher);
        let symbol = format!("BRAID_EMBEDDED_{}_{:X}", self.file_count, hasher.finish());
        let assembly = format!(
            ".pushsection .rodata.{symbol},\"a\"\n.globl {symbol}\n.balign 16\n\
             {symbol}:\n.incbin \"{quoted}\"\n.popsection"
        );
        writeln!(self.source, "std::arch::global_asm!({assembly:?}, options(raw));").unwrap();
        writeln!(self.source, "unsafe extern \"C\" {{ safe static {symbol}: [u8; {}]; }}", bytes.len()).unwrap();
        format!("&{symbol}")
    }
}

fn read_all(paths: Vec<PathBuf>) -> Vec<Vec<u8>> {
    let read = |path| std::fs::read(&path).unwrap_or_else(|error| panic!("cannot read {path:?}: {error}"));
    paths.into_iter().map(read).collect()
}
