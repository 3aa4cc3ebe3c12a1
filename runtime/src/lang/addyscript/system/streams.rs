//! Open files, for `FileStream`. One that a script forgets to close is closed when it is collected.

use std::cell::RefCell;
use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::{on_path, path_error};
use crate::lang::addyscript::blob::Blob;
use crate::prelude::*;

pub struct Stream {
    path: String,
    /// `None` once it is closed.
    file: RefCell<Option<File>>,
}

impl Foreign for Stream {
    const KIND: Kind = Kind::foreign(6);
}

impl Stream {
    fn with_file<T>(&self, action: &str, operation: impl FnOnce(&mut File) -> io::Result<T>) -> Result<T> {
        let outcome = match &mut *self.file.borrow_mut() {
            Some(file) => operation(file),
            None => Err(io::Error::other("the stream is closed")),
        };
        outcome.map_err(|cause| path_error(action, &self.path, cause))
    }
}

/// A file that is opened for writing is created if need be.
#[native(plain)]
fn stream_open(path: Str, read: bool, write: bool, truncate: bool) -> Result<Handle<Stream>> {
    let mut options = OpenOptions::new();
    let file =
        on_path("open", path, |path| options.read(read).write(write).create(write).truncate(truncate).open(path))?;
    Ok(Handle::new(Stream { path: path.to_string(), file: RefCell::new(Some(file)) }))
}

/// Gives the number of bytes read, which is 0 at the end.
#[native(plain)]
fn stream_read(stream: Handle<Stream>, blob: Handle<Blob>, start: usize, end: usize) -> Result<usize> {
    let range = blob.range(start, end)?;
    stream.with_file("read", |file| file.read(&mut blob.bytes_mut()[range]))
}

#[native(plain)]
fn stream_write(stream: Handle<Stream>, blob: Handle<Blob>, start: usize, end: usize) -> Result<()> {
    let range = blob.range(start, end)?;
    stream.with_file("write", |file| file.write_all(&blob.bytes()[range]))
}

#[native(plain)]
fn stream_length(stream: Handle<Stream>) -> Result<i64> {
    stream.with_file("measure", |file| Ok(file.metadata()?.len() as i64))
}

/// Moves to `position` unless that is null, and gives the position.
#[native(plain)]
fn stream_seek(stream: Handle<Stream>, position: Option<usize>) -> Result<i64> {
    let target = position.map_or(SeekFrom::Current(0), |position| SeekFrom::Start(position as u64));
    stream.with_file("seek in", |file| Ok(file.seek(target)? as i64))
}

#[native(plain)]
fn stream_close(stream: Handle<Stream>) {
    stream.file.take();
}
