//! Source as people save it, and source at the limits.

use crate::folder::{Folder, assert_has};
use crate::languages::{LANGUAGES, Language};

fn greeting(language: &Language) -> String {
    language.program(&format!("// café\n\t{}\n{}", language.print_text("héllo 世界"), language.print("6 * 7")))
}

#[test]
fn every_way_of_saving_gives_the_same_program() {
    for language in LANGUAGES {
        let text = greeting(&language);
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let files: [Vec<u8>; 5] = [
            text.trim_end().into(),
            text.replace('\n', "\r").into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.into(),
        ];
        let name = format!("mes données/Été 1.{}", language.extension.to_uppercase());
        for file in files {
            assert_eq!(
                Folder::with(&name, file).output(&format!("braid build '{name}'; './Été 1'")),
                "héllo 世界\n42\n"
            );
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_at_its_line() {
    let errors = Folder::with("a.add", b"x = 1;\r\nprintln('caf\xe9');\r\n").errors("braid build a.add", 1);
    for part in ["a.add:2:13", "not UTF-8", "0xE9", "save it as UTF-8"] {
        assert_has(&errors, part);
    }
}

#[test]
fn what_is_not_a_script_is_refused() {
    let folder = Folder::new();
    assert_has(folder.errors("mkdir a.add; braid check a.add", 1), "is a directory");
    assert_has(folder.errors("truncate -s 1G big.add; braid check big.add", 1), "limit of 16 MiB");
    assert_has(folder.errors("braid check --lang jstar /dev/zero", 1), "limit of 16 MiB");
    assert_has(folder.errors("head -c 4096 \"$BRAID\" >binary.add; braid check binary.add", 1), "binary.add:");
}

fn run_each(body: impl Fn(&Language) -> String, wanted: &str) {
    for language in LANGUAGES {
        let folder = Folder::with(&language.file(), language.program(&body(&language)));
        assert_eq!(folder.output(&format!("braid run {}", language.file())), wanted);
    }
}

#[test]
fn a_sum_of_10_000_terms_compiles() {
    run_each(
        |language| format!("{}\n{}", language.declare_x("3"), language.print(&["x"; 10_000].join(" + "))),
        "30000\n",
    );
}

#[test]
fn a_chain_of_10_000_branches_compiles() {
    let chain = |language: &Language| {
        let link = |n: usize| {
            language.branches[n.min(1)]
                .replace("TEST", &format!("x == {n}"))
                .replace("BODY", &language.print(&n.to_string()))
        };
        format!("{}\n{}{}", language.declare_x("9876"), String::from_iter((0..10_000).map(link)), language.branches[2])
    };
    run_each(chain, "9876\n");
}

#[test]
fn a_switch_of_10_000_cases_and_a_list_of_100_000_items_compile() {
    let items: Vec<_> = (0..100_000).map(|n| n.to_string()).collect();
    let cases: String = (0..10_000).map(|n| format!("case {n}: println(items[{}]); break;\n", n * 10)).collect();
    let folder =
        Folder::with("a.add", format!("items = [{}];\nswitch ((int) readln()) {{\n{cases}}}", items.join(", ")));
    assert_eq!(folder.output("echo 9876 | braid run a.add"), "98760\n");
}

#[test]
fn past_the_limits_comes_a_refusal() {
    for language in LANGUAGES {
        let nested = format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000));
        for (value, message) in [(nested, "levels deep"), (["1"; 200_000].join(" + "), "links")] {
            let folder = Folder::with(&language.file(), language.program(&language.print(&value)));
            assert_has(folder.errors(&format!("braid build {}", language.file()), 1), message);
        }
    }
}
