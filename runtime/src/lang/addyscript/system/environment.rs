//! The process: its variables, its directory, its input and its clock.

use std::env;
use std::io::{IsTerminal, Read};
use std::time::Duration;

use braid_abi::layout::MAX_LENGTH;

use super::on_path;
use crate::prelude::*;

#[native(plain)]
fn environment_variable(name: Str) -> Option<Str> {
    env::var_os(&*name.text()).map(|value| Str::new(&value.to_string_lossy()))
}

/// Each name, followed by its value.
#[native(plain, items = STRING)]
fn environment_variables() -> List {
    let texts = env::vars_os().flat_map(|(name, value)| [name, value]);
    texts.map(|text| Value::from(Str::new(&text.to_string_lossy()))).collect()
}

#[native(plain)]
fn current_directory() -> Result<Str> {
    let path = on_path("find the directory", Str::new("."), |_| env::current_dir())?;
    Ok(Str::new(&path.to_string_lossy()))
}

#[native(plain)]
fn set_current_directory(path: Str) -> Result<()> {
    on_path("enter the directory", path, |path| env::set_current_dir(path))
}

#[native(plain)]
fn processor_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// What was printed before a pause should be seen during it.
#[native(plain)]
fn sleep_milliseconds(milliseconds: usize) {
    io::flush();
    std::thread::sleep(Duration::from_millis(milliseconds as u64));
}

#[native(plain)]
fn read_to_end() -> Result<Str> {
    let mut bytes = Vec::new();
    let outcome = io::with_input(|input| input.take(MAX_LENGTH + 1).read_to_end(&mut bytes));
    outcome.map_err(|cause| raise(ErrorKind::Io, format!("cannot read the input: {}", io::describe(&cause))))?;
    check_length(bytes.len())?;
    Ok(Str::decode(&bytes))
}

/// The code of the next character of the input, or -1 at its end.
#[native(plain)]
fn read_character() -> i32 {
    io::with_input(|input| {
        let mut bytes = [0; 4];
        input.read_exact(&mut bytes[..1]).ok()?;
        let length = (bytes[0].leading_ones() as usize).clamp(1, 4);
        input.read_exact(&mut bytes[1..length]).ok()?;
        String::from_utf8_lossy(&bytes[..length]).chars().next()
    })
    .map_or(-1, |symbol| symbol as i32)
}

#[native(plain)]
fn output_is_terminal() -> bool {
    std::io::stdout().is_terminal()
}
