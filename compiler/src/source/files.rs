//! The files of one compilation.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cranelift_entity::PrimaryMap;

use super::{Diagnostic, FileId, Span};

pub struct SourceFile {
    pub path: PathBuf,
    /// Decoded, without a byte-order mark, and with every line ending turned into `\n`.
    pub text: Arc<str>,
    /// Part of a language's own library, which traces and warnings leave out.
    pub is_library: bool,
    line_starts: Vec<u32>,
}

#[derive(Default)]
pub struct Sources {
    files: PrimaryMap<FileId, SourceFile>,
}

impl Sources {
    /// Reads and decodes a script. `imported_at` is blamed if it cannot be read.
    pub fn load(&mut self, path: &Path, imported_at: Option<Span>) -> Result<FileId, Diagnostic> {
        match std::fs::read_to_string(path) {
            Ok(text) => Ok(self.add(path, &text)),
            Err(error) => Err(Diagnostic {
                span: imported_at,
                ..Diagnostic::general(format!("cannot read {}: {error}", path.display()))
            }),
        }
    }

    /// Adds a script that is already decoded.
    pub fn add(&mut self, path: &Path, text: &str) -> FileId {
        self.push(path, text, false)
    }

    /// Adds a file of a language's library, which is embedded in the compiler.
    pub fn add_library(&mut self, name: &str, text: &str) -> FileId {
        self.push(Path::new(name), text, true)
    }

    fn push(&mut self, path: &Path, text: &str, is_library: bool) -> FileId {
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        self.files.push(SourceFile { path: path.to_owned(), text: text.into(), is_library, line_starts })
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter()
    }

    /// The line, from 1, on which `span` starts.
    pub fn line(&self, span: Span) -> u32 {
        self.files[span.file].line_starts.partition_point(|&start| start <= span.start) as u32
    }

    /// The column, from 1 and in characters, at which `span` starts.
    pub fn column(&self, span: Span) -> u32 {
        let file = &self.files[span.file];
        let line_start = file.line_starts[self.line(span) as usize - 1];
        file.text.get(line_start as usize..span.start as usize).map_or(0, |text| text.chars().count() as u32) + 1
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }
}
