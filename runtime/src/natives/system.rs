//! Input and output, the process, and the collector.

use crate::heap;
use crate::prelude::*;

#[native(plain)]
fn write_out(text: Str) {
    io::print(text);
}

#[native(plain)]
fn write_error(text: Str) {
    io::write_error(&text.encode());
}

#[native(plain)]
fn flush() {
    io::flush();
}

/// The next line without its LF or CRLF, or null at the end of the input.
#[native(plain)]
fn read_line() -> Option<Str> {
    let line = io::read_line()?;
    Some(Str::decode(line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(&line)))
}

#[native(plain)]
fn exit(status: i32) -> ! {
    system::exit(status)
}

/// The command line after the program's name.
#[native(plain, items = STRING)]
fn arguments() -> List {
    system::arguments().iter().skip(1).map(|argument| Str::decode(argument)).collect()
}

#[native(plain)]
fn program_path() -> Str {
    Str::decode(system::arguments().first().map_or(&[], Vec::as_slice))
}

/// Throws what `Hook::Error` makes of an `ErrorKind` and a message.
#[native(plain)]
fn raise(kind: i32, message: Str) -> Thrown {
    Thrown::raised(kind, message)
}

#[native(plain)]
fn random_float() -> f64 {
    system::random_float()
}

#[native(plain)]
fn random_seed(seed: f64) {
    system::seed_random(seed.to_bits());
}

#[native(plain)]
fn clock_monotonic() -> f64 {
    system::monotonic_seconds()
}

#[native(plain)]
fn clock_unix() -> f64 {
    system::unix_seconds()
}

#[native(plain)]
fn clock_cpu() -> f64 {
    system::cpu_seconds()
}

#[native(plain)]
fn collect_garbage() {
    heap::collect_garbage();
}

#[native(plain)]
fn heap_size() -> Long {
    Long(heap::heap_size() as i64)
}
