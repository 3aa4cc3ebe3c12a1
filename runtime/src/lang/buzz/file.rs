//! Open files and the standard streams. Writes to a file are not buffered, so other readers see them at once.

use std::cell::{Cell, RefCell};
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Error, IsTerminal, Seek, SeekFrom, Write, stderr, stdin, stdout};
use std::os::fd::AsRawFd;

use braid_abi::layout::MAX_LENGTH;

use super::{os_text, outcome};
use crate::prelude::*;

type IoResult<T> = std::io::Result<T>;

enum Stream {
    Input,
    Output,
    Errors,
    File(BufReader<File>),
    Closed,
}

pub struct OpenFile {
    stream: RefCell<Stream>,
    /// Whether the last read left bytes in the buffer, which the system knows nothing of.
    has_unread: Cell<bool>,
}

impl Foreign for OpenFile {
    const KIND: Kind = Kind::foreign(1);
    const EXPECTED: &str = "an open file";

    /// Far more than it uses, so that files which a script forgets are closed before the descriptors run out.
    fn extra_size(&self) -> usize {
        64 << 10
    }
}

fn bad_handle() -> Error {
    Error::from_raw_os_error(libc::EBADF)
}

impl OpenFile {
    fn handle(stream: Stream) -> Handle<OpenFile> {
        Handle::new(OpenFile { stream: stream.into(), has_unread: false.into() })
    }

    /// Adds to `bytes` as much of what is ready as `wanted` counts, and gives that count. It is 0 at the end.
    fn read_some(&self, bytes: &mut Vec<u8>, wanted: impl FnOnce(&[u8]) -> usize) -> IoResult<usize> {
        let read = |reader: &mut dyn BufRead| {
            let ready = reader.fill_buf()?;
            let count = wanted(ready);
            bytes.extend_from_slice(&ready[..count]);
            self.has_unread.set(count < ready.len());
            reader.consume(count);
            Ok(count)
        };
        match &mut *self.stream.borrow_mut() {
            Stream::Input => io::with_input(read),
            Stream::File(file) => read(file),
            _ => Err(bad_handle()),
        }
    }

    fn read(&self, limit: usize, is_line: bool) -> IoResult<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        while bytes.len() < limit {
            let room = limit - bytes.len();
            let line_end = |ready: &[u8]| if is_line { memchr::memchr(b'\n', ready).map(|end| end + 1) } else { None };
            if self.read_some(&mut bytes, |ready| line_end(ready).unwrap_or(ready.len()).min(room))? == 0 {
                break;
            } else if bytes.len() as u64 > MAX_LENGTH {
                return Err(Error::from_raw_os_error(libc::EFBIG));
            } else if is_line && bytes.pop_if(|last| *last == b'\n').is_some() {
                return Ok(Some(bytes));
            }
        }
        Ok((!bytes.is_empty()).then_some(bytes))
    }

    fn write(&self, bytes: &[u8]) -> IoResult<()> {
        match &mut *self.stream.borrow_mut() {
            Stream::Output => io::write_out(bytes),
            Stream::Errors => io::write_error(bytes),
            Stream::File(file) => {
                // The write belongs where the script has read to, not where the buffer has.
                if self.has_unread.take() {
                    let position = file.stream_position()?;
                    file.seek(SeekFrom::Start(position))?;
                }
                file.get_mut().write_all(bytes)?;
            }
            Stream::Input | Stream::Closed => return Err(bad_handle()),
        }
        Ok(())
    }

    fn poll(&self, milliseconds: Option<i64>) -> IoResult<Option<Vec<u8>>> {
        let descriptor = match &*self.stream.borrow() {
            Stream::Input => libc::STDIN_FILENO,
            Stream::File(file) => file.get_ref().as_raw_fd(),
            _ => return Err(bad_handle()),
        };
        let mut bytes = Vec::new();
        let timeout = milliseconds.map(|timeout| timeout.clamp(0, i32::MAX.into()) as i32);
        if self.has_unread.get() || io::await_input(descriptor, timeout) {
            self.read_some(&mut bytes, <[u8]>::len)?;
        }
        Ok((!bytes.is_empty()).then_some(bytes))
    }
}

#[native(plain)]
fn standard_stream(descriptor: i32) -> Handle<OpenFile> {
    OpenFile::handle(match descriptor {
        libc::STDIN_FILENO => Stream::Input,
        libc::STDOUT_FILENO => Stream::Output,
        _ => Stream::Errors,
    })
}

#[native(plain, returns = OpenFile | INT)]
fn file_open(path: Str, reads: bool, writes: bool) -> Value {
    let file = OpenOptions::new().read(reads).write(writes).create(writes).truncate(!reads).open(os_text(path));
    outcome(file.map(|file| OpenFile::handle(Stream::File(BufReader::new(file)))))
}

#[native(plain)]
fn file_close(file: Handle<OpenFile>) {
    file.stream.replace(Stream::Closed);
}

/// At most `limit` bytes, up to the end of the file or of a line, whose LF is dropped. Null if there are none.
#[native(plain, returns = STRING | NULL | INT)]
fn file_read(file: Handle<OpenFile>, limit: Option<i64>, is_line: bool) -> Value {
    outcome(file.read(limit.map_or(usize::MAX, |limit| limit.max(0) as usize), is_line))
}

#[native(plain, returns = NULL | INT)]
fn file_write(file: Handle<OpenFile>, bytes: Str) -> Value {
    outcome(file.write(bytes.bytes()))
}

/// The bytes that are ready or arrive in time, or null.
#[native(plain, returns = STRING | NULL | INT)]
fn file_poll(file: Handle<OpenFile>, milliseconds: Option<i64>) -> Value {
    outcome(file.poll(milliseconds))
}

#[native(plain)]
fn file_is_terminal(file: Handle<OpenFile>) -> bool {
    match &*file.stream.borrow() {
        Stream::Input => stdin().is_terminal(),
        Stream::Output => stdout().is_terminal(),
        Stream::Errors => stderr().is_terminal(),
        Stream::File(file) => file.get_ref().is_terminal(),
        Stream::Closed => false,
    }
}
