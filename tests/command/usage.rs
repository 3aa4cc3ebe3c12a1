//! The command line itself.

use crate::folder::{Folder, assert_has};
use crate::support::{FOREIGN, repository};

#[test]
fn usage_errors_exit_with_2_and_say_what_is_wrong() {
    let folder = Folder::with("a.add", "println(1);");
    for (arguments, message) in [
        ("", "Usage"),
        ("build", "<FILE>"),
        ("compile a.add", "unrecognized subcommand"),
        ("build a.add -O9", "possible values: 0, 2"),
        ("build a.add --target mips", "aarch64-unknown-linux-gnu"),
        ("build a.add --lang cobol", "addyscript, jstar"),
        ("build a.txt", "--lang"),
        ("build a.add --entry start", "--emit lib"),
        ("build a.add --emit lib --entry 1st", "C name"),
        ("build a.add --emit lib --entry write", "the C library has that name"),
        ("build a.add -g --strip", "cannot be used with"),
        (&format!("build a.add --cpu native --target {FOREIGN}"), "--cpu native"),
        ("test a.add", "no `test` blocks"),
    ] {
        assert_has(folder.errors(&format!("braid {arguments}"), 2), message);
    }
}

#[test]
fn version_and_targets_are_listed() {
    let folder = Folder::new();
    assert_eq!(folder.output("braid --version"), concat!("braid ", env!("CARGO_PKG_VERSION"), "\n"));
    let triples = folder.output("braid targets | cut -d' ' -f1");
    assert_eq!(triples, "x86_64-unknown-linux-gnu\naarch64-unknown-linux-gnu\n");
}

#[test]
fn the_language_option_overrides_the_extension() {
    let folder = Folder::with("script.add", "print(7 ^ 2)");
    assert_eq!(folder.output("braid run --lang jstar script.add"), "49\n");
}

#[test]
fn the_reference_and_the_man_page_have_every_option() {
    let folder = Folder::new();
    let reference = std::fs::read_to_string(repository().join("docs/command.md")).unwrap();
    let man_page = folder.output("braid manual").replace("\\-", "-");
    let help = folder.output("for command in build run check test runtime; do braid $command -h; done");
    let options = help.split_whitespace().filter(|word| word.starts_with('-')).map(|word| word.trim_end_matches(','));
    for option in options {
        assert_has(&reference, option);
        assert_has(&man_page, option);
    }
}

#[test]
fn bash_completes_commands_and_values() {
    let complete = "COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                    _braid braid ${COMP_WORDS[-1]} ${COMP_WORDS[-2]}; echo ${COMPREPLY[@]}";
    let folder = Folder::with("complete", format!("source <(braid completions bash)\n{complete}"));
    assert_eq!(folder.output("bash complete 'braid bu'; bash complete 'braid build --emit ob'"), "build\nobj\n");
}
