//! Writes results so that a failure leaves the old file as it was.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::front::Language;
use crate::source::{Diagnostic, Sources, describe};

/// A file that is written in full but not yet in its place, so that several can be replaced together.
#[must_use]
pub struct OutputFile {
    path: PathBuf,
    /// The new file and the one it replaces. A device or a pipe has neither.
    rename: Option<(TempPath, PathBuf)>,
}

impl OutputFile {
    pub fn prepare(path: &Path, contents: &[u8], executable: bool) -> Result<OutputFile, Diagnostic> {
        let rename = if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            fs::write(path, contents).map(|()| None)
        } else {
            let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            write_beside(&destination, contents, executable).map(|written| Some((written, destination)))
        };
        Ok(OutputFile { path: path.to_owned(), rename: rename.map_err(|error| cannot_write(path, &error))? })
    }

    pub fn commit(self) -> Result<(), Diagnostic> {
        let Some((written, destination)) = self.rename else { return Ok(()) };
        written.persist(destination).map_err(|failure| cannot_write(&self.path, &failure.error))
    }
}

fn write_beside(destination: &Path, contents: &[u8], executable: bool) -> io::Result<TempPath> {
    let folder = destination.parent().unwrap_or(Path::new(""));
    let permissions = Permissions::from_mode(if executable { 0o777 } else { 0o666 });
    // The crate's own errors name the temporary file, which would only confuse.
    let created = tempfile::Builder::new().prefix(".braid-").permissions(permissions).tempfile_in(folder);
    let mut file = created.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("its folder does not exist"),
        kind => kind.into(),
    })?;
    file.as_file_mut().write_all(contents)?;
    Ok(file.into_temp_path())
}

fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    let diagnostic = Diagnostic::general(format!("cannot write {}: {}", path.display(), describe(error)));
    if path.is_dir() { diagnostic.hint("name the output file with -o") } else { diagnostic }
}

/// Fails if `output` is one of the program's files, under any name, or some other script.
pub fn refuse_to_overwrite_source(output: &Path, sources: &Sources) -> Result<(), Diagnostic> {
    let identity = |path: &Path| fs::metadata(path).ok().filter(|it| it.is_file()).map(|it| (it.dev(), it.ino()));
    let Some(existing) = identity(output) else { return Ok(()) };
    let is_input = sources.files().any(|(_, file)| !file.is_library && identity(&file.path) == Some(existing));
    let is_script = |path: &Path| Language::of(path).is_some();
    if is_input || is_script(output) || fs::canonicalize(output).is_ok_and(|path| is_script(&path)) {
        let message = format!("the output would overwrite the source file {}", output.display());
        return Err(Diagnostic::general(message).hint("choose another name with -o"));
    }
    Ok(())
}
