//! What `braid build` writes, and what it leaves alone.

use crate::folder::{Folder, Machine, assert_has, machines};
use crate::languages::LANGUAGES;

const HELLO: &str = "println('hello');\n";

#[test]
fn outputs_are_named_after_the_script_and_nothing_else_is_left() {
    let folder = Folder::with("src/hello.add", HELLO);
    let listing = folder.output("for kind in exe obj lib; do braid build src/hello.add --emit $kind; done; ls -A");
    assert_eq!(listing, "hello\nhello.o\nlibhello.a\nlibhello.h\nsrc\n");
    assert_eq!(folder.output("./hello"), "hello\n");
}

#[test]
fn text_forms_go_to_standard_output_or_to_a_file() {
    for language in LANGUAGES {
        let folder = Folder::with(&language.file(), language.program(&language.print("12345")));
        for form in ["ast", "hir", "mir", "cfg", "clif", "asm"] {
            let command = format!("braid build -O0 {} --emit {form}", language.file());
            let text = folder.output(&command);
            assert!(
                !text.trim().is_empty() && (text.contains("12345") || ["clif", "asm"].contains(&form)),
                "{command}"
            );
            assert_eq!(folder.output(&format!("{command} -o form.txt")), "");
            assert_eq!(folder.read("form.txt"), text.as_bytes());
        }
    }
}

#[test]
fn a_failed_build_keeps_the_old_output() {
    let folder = Folder::with("bad.add", "println(;");
    folder.write("good.add", HELLO);
    folder.write("out", "old");
    folder.errors("braid build bad.add -o out", 1);
    assert_has(folder.errors("trap '' XFSZ; ulimit -f 1; braid build good.add --emit obj -o out", 1), "file too large");
    assert_eq!(folder.output("cat out; echo; ls -A"), "old\nbad.add\ngood.add\nout\n");
}

#[test]
fn the_output_never_replaces_a_source() {
    let folder = Folder::with("main.add", "import helper;");
    for name in ["helper.add", "unrelated.jsr", "plain"] {
        folder.write(name, HELLO);
    }
    folder.output("ln -s main.add soft; ln main.add hard");
    for arguments in ["-o main.add", "-o ./helper.add --emit mir", "-o soft", "-o hard", "-o unrelated.jsr"] {
        assert_has(folder.errors(&format!("braid build main.add {arguments}"), 1), "would overwrite the source");
    }
    assert_has(folder.errors("braid build plain --lang addyscript", 1), "would overwrite the source");
    assert_eq!(
        folder.output("cat main.add helper.add unrelated.jsr plain"),
        "import helper;".to_owned() + &HELLO.repeat(3)
    );
}

#[test]
fn an_output_that_cannot_be_written_is_explained() {
    let folder = Folder::with("hello.add", HELLO);
    assert_has(folder.errors("braid build hello.add -o absent/out", 1), "its folder does not exist");
    assert_has(folder.errors("mkdir hello; braid build hello.add", 1), "is a directory");
    assert_has(folder.errors("braid build hello.add --emit hir >/dev/full", 1), "no space left");
    assert_has(folder.errors("ulimit -f 100; braid build hello.add -o small", 1), "too large");
}

#[test]
fn a_pipe_is_written_to_and_not_replaced() {
    let folder = Folder::with("hello.add", HELLO);
    assert_has(
        folder.output("mkfifo pipe; cat pipe & braid build hello.add --emit hir -o pipe; wait; test -p pipe"),
        "hello",
    );
}

#[test]
fn builds_are_byte_identical_whatever_the_folder() {
    let folder = Folder::new();
    for place in ["one", "other/deeper"] {
        folder.write(&format!("{place}/main.add"), "import lib::shapes;\nprintln(area(3));\n");
        folder.write(&format!("{place}/lib/shapes.add"), "function area(side) { return side * side; }\n");
    }
    for Machine { target, .. } in machines() {
        for flags in ["", "-g", "--emit lib"] {
            folder.output(&format!(
                "(cd one; braid build main.add --target {target} {flags} -o ../first)
                 RAYON_NUM_THREADS=1 braid build \"$PWD/other/deeper/main.add\" --target {target} {flags} -o second
                 cmp first second"
            ));
        }
    }
}

#[test]
fn no_language_records_where_its_script_was() {
    for language in LANGUAGES {
        let folder = Folder::with(&format!("somewhere/{}", language.file()), language.program(&language.print("1")));
        folder.output(&format!(
            "braid build \"$PWD/somewhere/{0}\" -o far; cd somewhere; braid build {0} -o near; cmp near ../far",
            language.file()
        ));
    }
}

#[test]
fn a_copy_of_braid_needs_nothing_else() {
    let folder = Folder::with("hello.add", HELLO);
    folder.output("cp \"$BRAID\" copy");
    for Machine { target, runner, .. } in machines() {
        let script = format!("env -i PATH= TMPDIR=/absent ./copy build hello.add --target {target}; {runner} ./hello");
        assert_eq!(folder.output(&script), "hello\n");
        assert_has(folder.output("readelf -d hello"), "no dynamic section");
    }
}

#[test]
fn a_build_ignores_the_closed_job_server_of_a_parallel_make() {
    let folder = Folder::with("hello.add", HELLO);
    folder.write("Makefile", "hello:\n\t@braid build hello.add\n");
    assert_eq!(folder.output("unset MAKEFLAGS; make -s -j4; ./hello"), "hello\n");
}

#[test]
fn stripping_and_native_code_keep_the_behaviour() {
    let folder = Folder::with("hello.add", HELLO);
    assert_eq!(folder.output("braid build hello.add --strip --cpu native; ./hello"), "hello\n");
    assert!(!folder.output("readelf -S hello").contains(".symtab"));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "a debug build embeds an unoptimised runtime")]
fn hello_world_is_at_most_1_3_megabytes() {
    for language in LANGUAGES {
        let folder = Folder::with(&language.file(), language.program(&language.print_text("hello")));
        for Machine { target, .. } in machines() {
            folder.output(&format!("braid build {} --target {target}", language.file()));
            let size = folder.read("script").len();
            assert!(size <= 1_300_000, "{} for {target} has {size} bytes", language.file());
        }
    }
}
