//! Compiled programs in unfriendly surroundings.

use crate::folder::{Folder, Machine, assert_has, machines};
use crate::languages::LANGUAGES;

fn built(script: &str) -> Folder {
    let folder = Folder::with("a.add", script);
    folder.output("braid build a.add");
    folder
}

#[test]
fn a_closed_pipe_ends_a_program_quietly() {
    let ran = built("while (true) println('again');").sh("./a | head -n 1");
    assert_eq!((ran.stdout().as_str(), ran.stderr.as_str()), ("again\n", ""));
}

#[test]
fn a_full_disk_is_an_error() {
    assert_has(built("println('lost');").errors("./a >/dev/full", 1).to_lowercase(), "no space left");
}

#[test]
fn braid_and_its_programs_run_in_512_mib_of_address_space() {
    for language in LANGUAGES {
        let folder = Folder::with(&language.file(), language.program(&language.print("6 * 7")));
        assert_eq!(folder.output(&format!("ulimit -v 524288; braid run {}", language.file())), "42\n");
    }
}

#[test]
fn running_out_of_memory_is_a_message() {
    let folder = built("all = [];\nwhile (true) all.add('x' * 100000 + all.size);");
    assert_has(folder.errors("ulimit -v 524288; ./a", 1).to_lowercase(), "out of memory");
}

#[test]
fn programs_run_with_any_page_size() {
    let script = "function down(n) { return 1 + down([n]); }\ntry { down(0); } catch (e) { println('caught'); }";
    let folder = Folder::with("a.add", script);
    for Machine { target, runner, .. } in machines().into_iter().skip(1) {
        folder.output(&format!("braid build a.add --target {target}"));
        for size in [4096, 16384, 65536] {
            assert_eq!(folder.output(&format!("{runner} -p {size} ./a")), "caught\n");
        }
    }
}

#[test]
fn a_prompt_is_flushed_before_input_is_read() {
    let folder = built("print('name? ');\nprintln('hello, ' + readln());");
    let script = "mkfifo out; { head -c 6 >prompt; echo Ada; cat >rest; } <out | ./a >out; cat prompt rest";
    assert_eq!(folder.output(script), "name? hello, Ada\n");
}
