//! Running from a `#!` line, where all that follows the script's name is the script's own.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;

/// The kernel reads no more of a `#!` line.
const MAX_LINE: u64 = 256;

/// Rewrites the arguments that a `#!` line leads to as `braid run OPTIONS SCRIPT -- ARGS`. Others stay as they are.
pub fn normalise(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut found = arguments.iter().enumerate().skip(1).take_while(|(_, argument)| *argument != "--");
    let from_its_line = |(position, argument): (usize, &OsString)| {
        let words = words_after_braid(argument)?;
        // The kernel passes them as one argument, and `env -S` as several.
        let given = arguments[1..position].iter().map(|argument| argument.to_string_lossy()).collect::<Vec<_>>();
        given.join(" ").split_whitespace().eq(&words).then_some((position, words))
    };
    let Some((position, mut words)) = found.find_map(from_its_line) else { return arguments };
    if words.is_empty() {
        words.push("run".to_owned());
    }
    if words[0] != "run" {
        return arguments;
    }
    let (script, rest) = (&arguments[position], &arguments[position + 1..]);
    let separator = rest.first().is_none_or(|first| first != "--").then(|| OsString::from("--"));
    let command = [arguments[0].clone()].into_iter().chain(words.into_iter().map(OsString::from));
    command.chain([script.clone()]).chain(separator).chain(rest.iter().cloned()).collect()
}

/// The arguments on the `#!` line of an executable script that names braid there.
fn words_after_braid(path: &OsStr) -> Option<Vec<String>> {
    fs::metadata(path).ok().filter(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)?;
    let mut start = Vec::new();
    fs::File::open(path).ok()?.take(MAX_LINE).read_to_end(&mut start).ok()?;
    let start = String::from_utf8_lossy(&start);
    let mut words = start.strip_prefix("#!")?.lines().next()?.split_whitespace();
    words.find(|word| word.rsplit('/').next() == Some("braid"))?;
    Some(words.map(str::to_owned).collect())
}
