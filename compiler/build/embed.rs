//! Writes the Rust source that embeds each target's files, which `link::target` includes.
//!
//! The assembler reads them with `.incbin`: `include_bytes!` would take seconds over files this large.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use crate::runtime::Files;

#[derive(Default)]
pub struct Embedded {
    source: String,
    file_count: usize,
}

impl Embedded {
    pub fn add(&mut self, architecture: &str, files: &Files) {
        let runtime = self.embed(&files.runtime);
        let [start, end, c_archives] = [&files.c_library.start, &files.c_library.end, &files.c_library.archives]
            .map(|paths| self.embed_all(paths));
        let fields = format!("runtime: {runtime}, start: {start}, end: {end}, c_archives: {c_archives}");
        self.define(architecture, &format!("Ok(Libraries {{ {fields} }})"));
    }

    pub fn add_missing(&mut self, architecture: &str, reason: &str) {
        self.define(architecture, &format!("Err({reason:?})"));
    }

    pub fn finish(self) -> String {
        self.source
    }

    fn define(&mut self, architecture: &str, value: &str) {
        let name = architecture.to_uppercase();
        writeln!(self.source, "pub static {name}: Result<Libraries, &str> = {value};").unwrap();
    }

    fn embed_all(&mut self, paths: &[PathBuf]) -> String {
        format!("&[{}]", paths.iter().map(|path| self.embed(path)).collect::<Vec<_>>().join(", "))
    }

    /// Gives an expression for the file's bytes.
    fn embed(&mut self, path: &Path) -> String {
        let bytes = std::fs::read(path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()));
        // With the hash in the name, incremental compilation cannot keep an older file.
        let mut hasher = DefaultHasher::new();
        bytes.hash(&mut hasher);
        self.file_count += 1;
        let symbol = format!("BRAID_EMBEDDED_{}_{:X}", self.file_count, hasher.finish());
        let quoted = path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
        let assembly = format!(
            ".pushsection .rodata.{symbol},\"a\"\n.globl {symbol}\n.balign 16\n{symbol}:\n.incbin \"{quoted}\"\n.popsection"
        );
        writeln!(self.source, "std::arch::global_asm!({assembly:?}, options(raw));").unwrap();
        writeln!(self.source, "unsafe extern \"C\" {{ safe static {symbol}: [u8; {}]; }}", bytes.len()).unwrap();
        format!("&{symbol}")
    }
}
