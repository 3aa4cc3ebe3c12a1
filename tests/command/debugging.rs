//! Debuggers, profilers and pictures.

use crate::folder::{Folder, assert_has};

const SCRIPT: &str = "\
function inner(n)
{
    total = n * 2;
    println(total);
    return total + 1;
}
function outer(n)
{
    result = inner(n + 1);
    return result * 3;
}
println(outer((int) readln()));
";

fn debug(flags: &str, commands: &[&str]) -> String {
    let folder = Folder::with("src/script.add", SCRIPT);
    folder.write("commands", commands.join("\n"));
    folder
        .output(&format!("echo 20 >input; braid build src/script.add -g {flags}; gdb -nx -batch -x commands ./script"))
}

/// The function and the line of each script frame in a backtrace.
fn frames(session: &str) -> Vec<String> {
    let frame = |line: &str| {
        let (call, line) = line.strip_prefix('#')?.split_once(" () at src/script.add:")?;
        Some(format!("{}:{line}", call.split_whitespace().last()?))
    };
    session.lines().filter_map(frame).collect()
}

#[test]
fn gdb_breaks_on_a_line_and_shows_script_frames() {
    let session = debug("-O0", &["break script.add:4", "run <input", "backtrace", "next", "continue"]);
    assert_eq!(frames(&session), ["inner:4", "outer:9", "<main>:12"], "{session}");
    for part in ["4\t    println(total);", "5\t    return total + 1;", "129\n", "exited normally"] {
        assert_has(&session, part);
    }
}

#[test]
fn gdb_shows_inlined_frames_too() {
    let session = debug("-O2", &["break script.add:4", "run <input", "backtrace"]);
    assert_eq!(frames(&session), ["inner:4", "outer:9", "<main>:12"], "{session}");
}

#[test]
fn gdb_breaks_on_a_function() {
    let session = debug("-O0", &["break outer", "run <input", "backtrace"]);
    assert_eq!(frames(&session), ["outer:9", "<main>:12"], "{session}");
}

#[test]
fn the_symbol_table_names_script_functions() {
    let folder =
        Folder::with("a.add", "function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }\nprintln(fib(9));");
    assert_has(folder.output("braid build a.add; nm --size-sort a | grep -i ' t '"), " script.fib");
}

#[test]
fn graphviz_draws_the_control_flow_graph() {
    let folder = Folder::with(
        "a.add",
        "println(readln() switch { '<a \"b\" \\\\ {c}|>' => 1, _ when __value.length > 2 => 2 });",
    );
    let ran = folder.sh("braid build a.add --emit cfg -O0 | dot -Tplain");
    assert_eq!((ran.status, ran.stderr.as_str()), (Some(0), ""));
    assert!(ran.stdout().lines().filter(|line| line.starts_with("edge")).count() >= 4);
}
