//! The files of one compilation.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cranelift_entity::PrimaryMap;

use super::decode::{Decoded, Fault, decode};
use super::{Diagnostic, FileId, Span, describe};

/// The most bytes in one source file.
pub const MAX_SOURCE_SIZE: u64 = 16 << 20;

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
        let refuse = |message| Diagnostic { span: imported_at, ..Diagnostic::general(message) };
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MAX_SOURCE_SIZE + 1).read_to_end(&mut bytes));
        let size = read.map_err(|error| refuse(format!("cannot read {}: {}", path.display(), describe(&error))))?;
        if size as u64 > MAX_SOURCE_SIZE {
            let limit = MAX_SOURCE_SIZE >> 20;
            return Err(refuse(format!("{} is larger than the limit of {limit} MiB", path.display()))
                .hint("split it into modules, or read its data from a file at run time"));
        }
        let Decoded { text, fault } = decode(&bytes);
        let file = self.add(path, &text);
        let Some(Fault { offset, message, hint }) = fault else { return Ok(file) };
        let span = Span::new(file, offset, offset + char::REPLACEMENT_CHARACTER.len_utf8());
        Err(Diagnostic::error(span, message).hint(hint))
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

    /// What an executable calls the file: its path from the main script's folder, or else its bare name. It does not
    /// depend on where the sources are, so that builds are reproducible.
    pub fn portable_name(&self, file: FileId) -> String {
        let path = &self.files[file].path;
        let folder = self.files.values().find(|main| !main.is_library).and_then(|main| main.path.parent());
        let relative = folder.and_then(|folder| path.strip_prefix(folder).ok());
        let relative = relative.filter(|path| path.is_relative() && !self.files[file].is_library);
        relative.map(Path::as_os_str).or(path.file_name()).unwrap_or_default().to_string_lossy().into_owned()
    }

    /// A relative path as it was given, by which a debugger finds the file from the folder of the build. An absolute
    /// one would make the build depend on that folder.
    pub fn name_for_debugger(&self, file: FileId) -> String {
        let path = &self.files[file].path;
        let given = path.is_relative().then(|| path.strip_prefix(".").unwrap_or(path).to_string_lossy().into_owned());
        given.unwrap_or_else(|| self.portable_name(file))
    }

    /// The whole line on which `span` starts, without its line break.
    pub fn line_span(&self, span: Span) -> Span {
        let (file, line) = (&self.files[span.file], self.line(span) as usize);
        let end = file.line_starts.get(line).map_or(file.text.len() as u32, |next| next - 1);
        Span { file: span.file, start: file.line_starts[line - 1], end }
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
