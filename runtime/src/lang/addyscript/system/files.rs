//! Files and directories.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use braid_abi::layout::MAX_LENGTH;

use super::{on_path, text};
use crate::lang::addyscript::blob::Blob;
use crate::prelude::*;

/// Stops at the most that a string or blob can hold, since a device may never end.
fn read(path: Str) -> Result<Vec<u8>> {
    on_path("read", path, |path| {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        let size = file.metadata()?.len();
        if size <= MAX_LENGTH {
            bytes.try_reserve_exact(size as usize)?;
            file.take(MAX_LENGTH + 1).read_to_end(&mut bytes)?;
        }
        if size.max(bytes.len() as u64) > MAX_LENGTH { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
    })
}

fn write(path: &str, bytes: &[u8], append: bool) -> io::Result<()> {
    OpenOptions::new().write(true).create(true).append(append).truncate(!append).open(path)?.write_all(bytes)
}

#[native(plain)]
fn file_read_text(path: Str) -> Result<Str> {
    Ok(Str::new(&text::decode(&read(path)?)))
}

#[native(plain, items = STRING)]
fn file_read_lines(path: Str) -> Result<List> {
    Ok(text::lines(&text::decode(&read(path)?)))
}

#[native(plain)]
fn file_read_bytes(path: Str) -> Result<Handle<Blob>> {
    read(path).map(Blob::holding)
}

#[native(plain)]
fn file_write_text(path: Str, text: Str, append: bool) -> Result<()> {
    on_path("write", path, |path| write(path, text.text().as_bytes(), append))
}

#[native(plain)]
fn file_write_bytes(path: Str, blob: Handle<Blob>, append: bool) -> Result<()> {
    on_path("write", path, |path| write(path, &blob.bytes(), append))
}

#[native(plain)]
fn file_exists(path: Str) -> bool {
    fs::metadata(&*path.text()).is_ok_and(|metadata| !metadata.is_dir())
}

/// Deleting a file that is not there succeeds, if its directory is.
#[native(plain)]
fn file_delete(path: Str) -> Result<()> {
    on_path("delete", path, |path| match fs::remove_file(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound && has_folder(path) => Ok(()),
        outcome => outcome,
    })
}

fn has_folder(path: &str) -> bool {
    Path::new(path).parent().is_some_and(|folder| folder.as_os_str().is_empty() || folder.is_dir())
}

fn refuse_existing(path: &str, overwrite: bool) -> io::Result<()> {
    let is_refused = !overwrite && fs::symlink_metadata(path).is_ok();
    if is_refused { Err(io::Error::new(io::ErrorKind::AlreadyExists, "it already exists")) } else { Ok(()) }
}

fn file_metadata(path: &str) -> io::Result<fs::Metadata> {
    let metadata = File::open(path)?.metadata()?;
    if metadata.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(metadata) }
}

#[native(plain)]
fn file_copy(source: Str, target: Str, overwrite: bool) -> Result<()> {
    let original = on_path("copy", source, file_metadata)?;
    on_path("copy to", target, |target| {
        refuse_existing(target, overwrite)?;
        // Copying a file onto itself would empty it.
        if fs::metadata(target).is_ok_and(|other| (other.dev(), other.ino()) == (original.dev(), original.ino())) {
            return Err(io::Error::other("it is the file being copied"));
        }
        fs::copy(&*source.text(), target).map(drop)
    })
}

#[native(plain)]
fn file_move(source: Str, target: Str, overwrite: bool) -> Result<()> {
    on_path("move", source, file_metadata)?;
    let source = source.text();
    on_path("move to", target, |target| {
        refuse_existing(target, overwrite)?;
        match fs::rename(&*source, target) {
            Err(cause) if cause.kind() == io::ErrorKind::CrossesDevices => {
                fs::copy(&*source, target).and_then(|_| fs::remove_file(&*source))
            }
            outcome => outcome,
        }
    })
}

#[native(plain)]
fn directory_exists(path: Str) -> bool {
    Path::new(&*path.text()).is_dir()
}

#[native(plain)]
fn directory_create(path: Str) -> Result<()> {
    on_path("create the directory", path, |path| match path {
        "" => Err(io::ErrorKind::InvalidInput.into()),
        _ => fs::create_dir_all(path),
    })
}

#[native(plain)]
fn directory_delete(path: Str, recursive: bool) -> Result<()> {
    on_path(
        "delete the directory",
        path,
        |path| if recursive { fs::remove_dir_all(path) } else { fs::remove_dir(path) },
    )
}

#[native(plain)]
fn directory_move(source: Str, target: Str) -> Result<()> {
    on_path("move the directory", source, |source| fs::metadata(source))?;
    on_path("move to the directory", target, |target| {
        refuse_existing(target, false).and_then(|()| fs::rename(&*source.text(), target))
    })
}

/// The sorted paths of the files, the directories or both whose names match `pattern`. Links are not descended into.
#[native(plain, items = STRING)]
fn directory_list(path: Str, pattern: Str, files: bool, directories: bool, recursive: bool) -> Result<List> {
    let pattern: Vec<char> = match &*pattern.text() {
        "" | "*.*" => vec!['*'],
        other => other.chars().collect(),
    };
    let (mut found, mut pending) = (Vec::new(), vec![path]);
    while let Some(folder) = pending.pop() {
        on_path("list the directory", folder, |folder| {
            for entry in fs::read_dir(folder)? {
                let entry = entry?;
                let path = Str::new(&entry.path().to_string_lossy());
                let name: Vec<char> = entry.file_name().to_string_lossy().chars().collect();
                let is_wanted = if entry.path().is_dir() { directories } else { files };
                found.extend((is_wanted && matches_wildcards(&pattern, &name)).then_some(path));
                pending.extend((recursive && entry.file_type()?.is_dir()).then_some(path));
            }
            Ok(())
        })?;
    }
    found.sort();
    Ok(found.into_iter().map(Value::from).collect())
}

/// `*` matches any run of characters and `?` any one. Only the latest `*` ever needs to take more.
fn matches_wildcards(pattern: &[char], name: &[char]) -> bool {
    let (mut in_pattern, mut in_name, mut retry) = (0, 0, None);
    while in_name < name.len() {
        match (pattern.get(in_pattern), retry) {
            (Some('*'), _) => {
                in_pattern += 1;
                retry = Some((in_pattern, in_name));
            }
            (Some(&symbol), _) if symbol == '?' || symbol == name[in_name] => {
                (in_pattern, in_name) = (in_pattern + 1, in_name + 1);
            }
            (_, Some((after_star, taken))) => {
                (in_pattern, in_name) = (after_star, taken + 1);
                retry = Some((in_pattern, in_name));
            }
            (_, None) => return false,
        }
    }
    pattern[in_pattern..].iter().all(|&symbol| symbol == '*')
}

/// Creates an empty file with a new name in `folder`, which only its owner can read.
#[native(plain)]
fn file_create_temporary(folder: Str) -> Result<String> {
    use std::os::unix::fs::OpenOptionsExt;
    let path = format!("{folder}tmp{:016x}.tmp", system::random_bits() ^ u64::from(std::process::id()));
    on_path("create", Str::new(&path), |path| OpenOptions::new().write(true).create_new(true).mode(0o600).open(path))?;
    Ok(path)
}
