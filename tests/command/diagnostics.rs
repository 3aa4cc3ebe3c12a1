//! How errors and warnings are shown.

use serde_json::{Value, json};

use crate::folder::{Folder, assert_has};
use crate::languages::LANGUAGES;

const ESCAPE: char = '\x1b';

#[test]
fn check_goes_through_every_file() {
    let folder = Folder::with("a.add", "x = ;\ny = ;\n");
    folder.write("b.jsr", "print(1)");
    folder.write("c.ttr", "print(nothing)");
    assert_eq!(folder.errors("braid check b.jsr", 0), "");
    let errors = folder.errors("braid check a.add b.jsr absent.expr c.ttr", 1);
    for part in ["a.add:1:5", "a.add:2:5", "cannot read absent.expr: no such file", "c.ttr:1:7"] {
        assert_has(&errors, part);
    }
}

#[test]
fn json_has_one_object_for_each_diagnostic() {
    let folder = Folder::with("a.ttr", "val total = 1\nprint(totl)\n");
    let errors = folder.errors("braid check a.ttr absent.ttr --message-format json", 1);
    let objects: Vec<Value> = errors.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let fields =
        |object: &Value| json!(["severity", "file", "line", "column", "end_column", "hints"].map(|it| &object[it]));
    assert_eq!(objects.len(), 2);
    assert_eq!(fields(&objects[0]), json!(["error", "a.ttr", 2, 7, 11, ["did you mean `total`?"]]));
    assert_eq!(fields(&objects[1]), json!(["error", null, null, null, null, []]));
}

#[test]
fn colour_is_for_terminals_only() {
    let folder = Folder::with("a.add", "x = ;");
    let on_terminal =
        |settings: &str| folder.sh(&format!("TERM=xterm {settings} script -qc 'braid check a.add' log")).stdout();
    assert!(on_terminal("").contains(ESCAPE));
    assert_has(on_terminal("NO_COLOR=1"), "error: ");
    assert!(!on_terminal("NO_COLOR=1").contains(ESCAPE));
    assert!(!folder.errors("braid check a.add", 1).contains(ESCAPE));
    assert!(folder.errors("braid check a.add --color always", 1).contains(ESCAPE));
}

#[test]
fn the_mark_lines_up_after_wide_characters() {
    let errors = Folder::with("a.add", "x = '日本語' + ;").errors("braid check a.add", 1);
    assert_has(&errors, "a.add:1:13");
    assert_has(&errors, "1 | x = '日本語' + ;\n  |                ^");
}

#[test]
fn pasted_characters_get_a_hint() {
    for language in LANGUAGES {
        for (value, hint) in [("“hello”", "straight quote"), ("1 +\u{a0}2", "ordinary space")] {
            let folder = Folder::with(&language.file(), language.program(&language.print(value)));
            assert_has(folder.errors(&format!("braid check {}", language.file()), 1), hint);
        }
    }
}

#[test]
fn unreachable_code_is_a_warning_in_every_language() {
    for language in LANGUAGES {
        let folder =
            Folder::with(&language.file(), language.program(&language.dead_code.replace("BODY", &language.print("1"))));
        let warnings = folder.errors(&format!("braid run {}", language.file()), 0);
        assert_has(&warnings, "warning: unreachable code");
        assert_has(&warnings, &format!("{}:3:1", language.file()));
    }
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let errors = Folder::with("a.ttr", "print(nothing)\n".repeat(5000)).errors("braid check a.ttr", 1);
    assert!(errors.lines().count() < 1000);
}
