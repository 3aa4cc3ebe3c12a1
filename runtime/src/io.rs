//! The standard streams.
//!
//! Output is buffered. It is flushed before the program waits for input or writes an error, at each line on a terminal,
//! and when the program ends. A closed pipe ends the program quietly; any other failure to write ends it with an error.

use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::sync::Mutex;

use crate::boundary::{PerRun, terminate};
use crate::value::Str;

const BUFFER_SIZE: usize = 32 << 10;

/// A standard stream without Rust's own buffer and lock.
struct Descriptor(libc::c_int);

impl Descriptor {
    /// Repeats `transfer` while it would block, which it does if another process has made the stream non-blocking.
    fn patiently(&self, event: libc::c_short, mut transfer: impl FnMut() -> isize) -> io::Result<usize> {
        loop {
            match usize::try_from(transfer()).map_err(|_| io::Error::last_os_error()) {
                Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) => {
                    // SAFETY: the call is given one valid record.
                    unsafe { libc::poll(&mut libc::pollfd { fd: self.0, events: event, revents: 0 }, 1, -1) };
                }
                result => return result,
            }
        }
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the pointer and length are a slice's.
        self.patiently(libc::POLLOUT, || unsafe { libc::write(self.0, bytes.as_ptr().cast(), bytes.len()) })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Descriptor {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        flush();
        // SAFETY: the pointer and length are a slice's.
        self.patiently(libc::POLLIN, || unsafe { libc::read(self.0, bytes.as_mut_ptr().cast(), bytes.len()) })
    }
}

struct Output {
    buffer: Vec<u8>,
    is_terminal: bool,
}

impl Default for Output {
    fn default() -> Output {
        Output { buffer: Vec::with_capacity(BUFFER_SIZE), is_terminal: io::stdout().is_terminal() }
    }
}

impl Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() > BUFFER_SIZE - self.buffer.len() {
            self.flush()?;
            if bytes.len() > BUFFER_SIZE {
                return Descriptor(libc::STDOUT_FILENO).write_all(bytes);
            }
        }
        self.buffer.extend_from_slice(bytes);
        if self.is_terminal && bytes.contains(&b'\n') { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = Descriptor(libc::STDOUT_FILENO).write_all(&self.buffer);
        self.buffer.clear();
        result
    }
}

static OUTPUT: PerRun<Output> = PerRun::new();
static LOST_OUTPUT: PerRun<bool> = PerRun::new();
static INPUT: PerRun<Input> = PerRun::new();
/// What the last run read ahead from a pipe or terminal, for the next one in the same process.
static READ_AHEAD: Mutex<Option<BufReader<Descriptor>>> = Mutex::new(None);

#[derive(Default)]
struct Input(Option<BufReader<Descriptor>>);

/// Gives back the input that the program did not use.
impl Drop for Input {
    fn drop(&mut self) {
        let unused = self.0.as_ref().map_or(0, |reader| reader.buffer().len() as libc::off_t);
        // SAFETY: the call touches no memory.
        if unused > 0 && unsafe { libc::lseek(libc::STDIN_FILENO, -unused, libc::SEEK_CUR) } < 0 {
            _ = READ_AHEAD.lock().map(|mut kept| *kept = self.0.take());
        }
    }
}

#[inline]
pub fn write_out(bytes: &[u8]) {
    if let Err(error) = OUTPUT.with(|output| output.write(bytes)) {
        terminate(report(&error).unwrap_or(0));
    }
}

/// Writes to standard output, as UTF-8 unless the program's strings are bytes.
#[inline]
pub fn print(text: Str) {
    write_out(&text.encode());
}

pub fn flush() {
    if let Some(Err(error)) = OUTPUT.if_idle(Output::flush) {
        terminate(report(&error).unwrap_or(0));
    }
}

/// A failure is ignored, since there is nowhere to report it.
pub fn write_error(bytes: &[u8]) {
    flush();
    _ = Descriptor(libc::STDERR_FILENO).write_all(bytes);
}

/// Reports a failure to write that no script is left to catch, as when a file is collected. The program then fails.
pub fn report_lost_output(name: &str, error: &io::Error) {
    if error.kind() != io::ErrorKind::BrokenPipe {
        write_error(format!("error: cannot write to {name}: {}\n", describe(error)).as_bytes());
        LOST_OUTPUT.with(|is_lost| *is_lost = true);
    }
}

/// Flushes what a program that ended with `status` has left, and gives its final status.
pub(crate) fn finish(status: i32) -> i32 {
    let status = if status == 0 { LOST_OUTPUT.with(|is_lost| i32::from(*is_lost)) } else { status };
    match OUTPUT.if_idle(Output::flush) {
        Some(Err(error)) => report(&error).filter(|_| status == 0).unwrap_or(status),
        _ => status,
    }
}

/// Reports a failure to write, and gives the status that it calls for, if any.
#[cold]
fn report(error: &io::Error) -> Option<i32> {
    (error.kind() != io::ErrorKind::BrokenPipe).then(|| {
        write_error(format!("error: cannot write to standard output: {}\n", describe(error)).as_bytes());
        1
    })
}

/// The cause of a failure in the system's words, without its number.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error ").unwrap_or(text.len()));
    text
}

pub fn with_input<R>(action: impl FnOnce(&mut dyn BufRead) -> R) -> R {
    let open = || {
        let kept = READ_AHEAD.lock().ok().and_then(|mut kept| kept.take());
        kept.unwrap_or_else(|| BufReader::with_capacity(BUFFER_SIZE, Descriptor(libc::STDIN_FILENO)))
    };
    INPUT.with(|input| action(input.0.get_or_insert_with(open)))
}

/// Waits until `descriptor` can be read without blocking, or else for `milliseconds`. Gives whether it can.
pub fn await_input(descriptor: libc::c_int, milliseconds: Option<i32>) -> bool {
    flush();
    let mut request = libc::pollfd { fd: descriptor, events: libc::POLLIN, revents: 0 };
    // SAFETY: the call is given one valid record.
    unsafe { libc::poll(&mut request, 1, milliseconds.unwrap_or(-1)) > 0 }
}

/// The next line with its newline, or `None` where the input ends or cannot be read.
pub fn read_line() -> Option<Vec<u8>> {
    let mut line = Vec::new();
    _ = with_input(|input| input.read_until(b'\n', &mut line));
    (!line.is_empty()).then_some(line)
}
