//! Files that have a path, for the linker and for `exec`, but need no disk and leave nothing behind.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::{MemfdFlags, memfd_create};
use tempfile::TempPath;

pub struct ScratchFile {
    path: PathBuf,
    storage: Storage,
}

enum Storage {
    /// Reached through `/proc`. Child processes inherit it under the same path.
    Memory { _open: File },
    /// For a machine without `/proc`.
    Disk { _deleted_on_drop: TempPath },
}

impl ScratchFile {
    /// `name` is what `ps` and profilers show.
    pub fn new(name: &str, contents: &[u8]) -> io::Result<ScratchFile> {
        if let Ok(descriptor) = memfd_create(name, MemfdFlags::empty()) {
            let path = PathBuf::from(format!("/proc/self/fd/{}", descriptor.as_raw_fd()));
            if path.exists() {
                let mut file = File::from(descriptor);
                file.write_all(contents)?;
                return Ok(ScratchFile { path, storage: Storage::Memory { _open: file } });
            }
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix("braid-").permissions(PermissionsExt::from_mode(0o700));
        let mut file = builder.tempfile().or_else(|_| builder.tempfile_in("."))?;
        file.write_all(contents)?;
        let path = file.into_temp_path();
        Ok(ScratchFile { path: path.to_path_buf(), storage: Storage::Disk { _deleted_on_drop: path } })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it goes away with the process, even if it is never dropped.
    pub fn is_in_memory(&self) -> bool {
        matches!(self.storage, Storage::Memory { .. })
    }
}
