//! The streams behind `io.File`: the standard three, files, and pipes to commands.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Error, Read, Seek, SeekFrom, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use braid_abi::layout::MAX_LENGTH;

use super::Failure;
use crate::prelude::*;

const BUFFER_SIZE: usize = 8 << 10;

type IoResult<T> = std::io::Result<T>;

pub struct Stream(RefCell<Device>);

impl Foreign for Stream {
    const KIND: Kind = Kind::foreign(0);
    const EXPECTED: &str = "a file's handle";

    fn extra_size(&self) -> usize {
        BUFFER_SIZE
    }
}

enum Device {
    Input,
    Output,
    Error,
    File(Box<Buffered>),
    Closed,
}

/// A file or pipe that is read and written through buffers, of which at most one holds anything.
struct Buffered {
    reader: BufReader<File>,
    unwritten: Vec<u8>,
    is_writable: bool,
    name: String,
    child: Option<Child>,
}

impl Buffered {
    fn write(&mut self, bytes: &[u8]) -> IoResult<()> {
        if !self.is_writable {
            return Err(Error::other("it is not open for writing"));
        }
        if !self.reader.buffer().is_empty() {
            let position = self.reader.stream_position()?;
            self.reader.seek(SeekFrom::Start(position))?;
        }
        self.unwritten.extend_from_slice(bytes);
        if self.unwritten.len() < BUFFER_SIZE { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> IoResult<()> {
        let result = self.reader.get_mut().write_all(&self.unwritten);
        self.unwritten.clear();
        result
    }
}

impl Drop for Buffered {
    fn drop(&mut self) {
        if let Err(error) = self.flush() {
            io::report_lost_output(&self.name, &error);
        }
    }
}

impl Device {
    fn name(&self) -> &str {
        match self {
            Device::Input => "standard input",
            Device::Output => "standard output",
            Device::Error => "standard error",
            Device::File(file) => &file.name,
            Device::Closed => "the file",
        }
    }

    fn refusal(&self, problem: &'static str) -> Error {
        Error::other(if matches!(self, Device::Closed) { "it is closed" } else { problem })
    }

    fn read(&mut self, read: impl FnOnce(&mut dyn BufRead, &mut Vec<u8>) -> IoResult<usize>) -> IoResult<Vec<u8>> {
        let mut bytes = Vec::new();
        match self {
            Device::Input => io::with_input(|input| read(input, &mut bytes))?,
            Device::File(file) => file.flush().and_then(|()| read(&mut file.reader, &mut bytes))?,
            _ => return Err(self.refusal("it is not open for reading")),
        };
        if bytes.len() as u64 > MAX_LENGTH { Err(Error::other("it is too long for a string")) } else { Ok(bytes) }
    }

    fn flush(&mut self) -> IoResult<()> {
        match self {
            Device::File(file) => return file.flush(),
            Device::Closed => return Err(self.refusal("")),
            _ => io::flush(),
        }
        Ok(())
    }
}

impl Stream {
    pub(super) fn over(file: File, name: Str, is_writable: bool, child: Option<Child>) -> Handle<Stream> {
        let (reader, name) = (BufReader::with_capacity(BUFFER_SIZE, file), name.to_string());
        let buffered = Buffered { reader, unwritten: Vec::new(), is_writable, name, child };
        Handle::new(Stream(RefCell::new(Device::File(buffered.into()))))
    }

    /// Turns a failure to `verb` the stream into an exception.
    fn attempt<T>(&self, verb: &str, action: impl FnOnce(&mut Device) -> IoResult<T>) -> Result<T> {
        let device = &mut self.0.borrow_mut();
        action(device).map_err(|error| failure(verb, device.name(), &error))
    }
}

pub(super) fn failure(verb: &str, name: impl std::fmt::Display, error: &Error) -> Thrown {
    raise(ErrorKind::Io, format_args!("cannot {verb} {name}: {}", io::describe(error)))
}

pub(super) fn os_text(text: Str) -> &'static OsStr {
    OsStr::from_bytes(text.bytes())
}

#[native(plain)]
fn standard_stream(descriptor: i32) -> Handle<Stream> {
    Handle::new(Stream(RefCell::new(match descriptor {
        0 => Device::Input,
        1 => Device::Output,
        _ => Device::Error,
    })))
}

/// `mode` is as for C's `fopen`.
#[native(plain)]
fn open_file(path: Str, mode: Str) -> Result<Handle<Stream>> {
    let [access @ (b'r' | b'w' | b'a'), ref flags @ ..] = *mode.bytes() else {
        return Err(raise(ErrorKind::Argument, format_args!("`{mode}` is not a file mode")));
    };
    let updates = flags.contains(&b'+');
    let is_writable = access != b'r' || updates;
    let mut options = File::options();
    options.read(access == b'r' || updates).write(is_writable).append(access == b'a').truncate(access == b'w');
    options.create(access != b'r').create_new(access == b'w' && flags.contains(&b'x'));
    match options.open(os_text(path)) {
        Ok(file) => Ok(Stream::over(file, path, is_writable, None)),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            Err(raise(Failure::FileNotFound, format_args!("cannot open {path}: {}", io::describe(&error))))
        }
        Err(error) => Err(failure("open", path, &error)),
    }
}

/// Reads up to `count` bytes; fewer only at the end.
#[native(plain)]
fn stream_read(stream: Handle<Stream>, count: f64) -> Result<Vec<u8>> {
    let limit = (count as u64).min(MAX_LENGTH + 1);
    stream.attempt("read", |device| device.read(|input, bytes| input.take(limit).read_to_end(bytes)))
}

#[native(plain)]
fn stream_read_line(stream: Handle<Stream>) -> Result<Option<Vec<u8>>> {
    let line = stream
        .attempt("read", |device| device.read(|input, bytes| input.take(MAX_LENGTH + 1).read_until(b'\n', bytes)))?;
    Ok((!line.is_empty()).then_some(line))
}

#[native(plain)]
fn stream_write(stream: Handle<Stream>, data: Str) -> Result<()> {
    stream.attempt("write to", |device| {
        match device {
            Device::Output => io::write_out(data.bytes()),
            Device::Error => io::write_error(data.bytes()),
            Device::File(file) => file.write(data.bytes())?,
            _ => return Err(device.refusal("it is not open for writing")),
        }
        Ok(())
    })
}

#[native(plain)]
fn stream_flush(stream: Handle<Stream>) -> Result<()> {
    stream.attempt("write to", Device::flush)
}

/// Gives the new position. `whence` is a member of `io.Seek`.
#[native(plain)]
fn stream_seek(stream: Handle<Stream>, offset: f64, whence: f64) -> Result<f64> {
    let target = match whence as i64 {
        0 if offset < 0.0 => return Err(raise(ErrorKind::Io, "cannot seek before the start of a file")),
        0 => SeekFrom::Start(offset as u64),
        1 => SeekFrom::Current(offset as i64),
        2 => SeekFrom::End(offset as i64),
        _ => return Err(raise(ErrorKind::Argument, "whence must be a member of io.Seek")),
    };
    stream.attempt("seek in", |device| match device {
        Device::File(file) => file.flush().and_then(|()| file.reader.seek(target)).map(|position| position as f64),
        _ => Err(device.refusal("it is a standard stream")),
    })
}

#[native(plain)]
fn stream_descriptor(stream: Handle<Stream>) -> Result<i32> {
    stream.attempt("use", |device| match device {
        Device::Input => Ok(0),
        Device::Output => Ok(1),
        Device::Error => Ok(2),
        Device::File(file) => Ok(file.reader.get_ref().as_raw_fd()),
        Device::Closed => Err(device.refusal("")),
    })
}

#[native(plain)]
fn stream_is_open(stream: Handle<Stream>) -> bool {
    !matches!(*stream.0.borrow(), Device::Closed)
}

/// Gives the wait status of a pipe's command, and 0 for any other stream.
#[native(plain)]
fn stream_close(stream: Handle<Stream>) -> Result<i32> {
    let flushed = stream.attempt("close", Device::flush);
    let child = match stream.0.replace(Device::Closed) {
        Device::File(mut file) => file.child.take(),
        _ => None,
    };
    let status =
        child.map(|mut child| child.wait()).transpose().map_err(|error| failure("close", "the pipe", &error))?;
    flushed.map(|()| status.map_or(0, ExitStatusExt::into_raw))
}

/// Removes a file or an empty folder.
#[native(plain)]
fn remove_file(path: Str) -> Result<()> {
    let is_folder = fs::symlink_metadata(os_text(path)).is_ok_and(|metadata| metadata.is_dir());
    let removed = if is_folder { fs::remove_dir(os_text(path)) } else { fs::remove_file(os_text(path)) };
    removed.map_err(|error| failure("remove", path, &error))
}

#[native(plain)]
fn rename_file(from: Str, to: Str) -> Result<()> {
    fs::rename(os_text(from), os_text(to)).map_err(|error| failure("rename", from, &error))
}
