//! `braid run`, `braid test`, and `#!` lines.

use crate::folder::{Folder, Machine, assert_has, machines};

const ECHO: &str = "import io\nimport sys\nprint(argv.join('|'))\nio.stdout.write(io.stdin.readAll())\nsys.exit(7)\n";

#[test]
fn run_passes_on_arguments_input_and_status() {
    let folder = Folder::with("echo.jsr", ECHO);
    for Machine { target, .. } in machines() {
        let ran = folder.sh(&format!("echo typed | braid run echo.jsr --target {target} -O0 -- -x 'a b' --help"));
        assert_eq!((ran.stdout().as_str(), ran.status), ("-x|a b|--help\ntyped\n", Some(7)), "{}", ran.stderr);
    }
    assert_eq!(folder.output("ls -A"), "echo.jsr\n");
}

#[test]
fn run_names_the_emulator_that_is_missing() {
    let script = format!("PATH= \"$BRAID\" run echo.jsr --target {}", crate::support::FOREIGN);
    assert_has(Folder::with("echo.jsr", ECHO).errors(&script, 1), "install qemu-user");
}

#[test]
fn a_script_runs_from_its_first_line_and_gets_every_argument() {
    for (name, line) in [
        ("echo.jsr", "/usr/bin/env -S braid run"),
        ("echo.jsr", "/usr/bin/env braid"),
        ("echo", "/usr/bin/env -S braid run -O0 --lang jstar"),
        ("echo", "./braid run --lang jstar"),
    ] {
        let folder = Folder::with(name, format!("#!{line}\n{ECHO}"));
        let ran = folder.sh(&format!("ln -s \"$BRAID\" braid; chmod +x {name}; ./{name} --help -O9 x"));
        assert_eq!((ran.stdout().as_str(), ran.status), ("--help|-O9|x\n", Some(7)), "{line}: {}", ran.stderr);
    }
}

#[test]
fn imports_are_looked_for_along_the_import_path() {
    let folder = Folder::with("main.add", "import helper;\nprintln(twice(21));");
    folder.write("vendor/helper.add", "function twice(n) { return 2 * n; }");
    assert_has(folder.errors("braid check main.add -I elsewhere", 1), "elsewhere");
    assert_eq!(folder.output("braid run main.add -I elsewhere -I vendor"), "42\n");
}

#[test]
fn the_loop_limit_can_be_lowered_and_lifted() {
    let folder = Folder::with("count.expr", "i = 0; while (i < 10000001) { i += 1; }; print(i);");
    assert_has(folder.errors("braid run count.expr --loop-limit 5", 1), "count.expr:1");
    folder.errors("braid run count.expr", 1);
    assert_eq!(folder.output("braid run count.expr --loop-limit 0"), "10000001\n");
}

#[test]
fn test_reports_each_block_and_fails_if_one_does() {
    let block = |name, claim| format!("import \"buzz:std\";\ntest \"{name}\" {{ std\\assert({claim}); }}\n");
    let folder = Folder::with("good.buzz", block("sums add up", "1 + 1 == 2"));
    folder.write("bad.buzz", block("wishful", "1 + 1 == 3"));
    assert_has(folder.output("braid test good.buzz"), "sums add up");
    let ran = folder.sh("braid test bad.buzz good.buzz 2>&1");
    assert_eq!(ran.status, Some(1));
    for part in ["wishful", "sums add up", "failed: bad.buzz", "1 of 2 files passed"] {
        assert_has(ran.stdout(), part);
    }
}
