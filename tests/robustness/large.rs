//! Each language's constructs, made very long or very deep. `tests/command/sources.rs` has those that all five share.

use braid::front::LANGUAGES;
use braid::front::syntax::{MAX_CHAIN, MAX_NESTING};

use crate::support::{Ran, braid, run};

/// A program for the language of an extension, in which `«a»` is repeated, with `N` counting from 0.
type Shape = (&'static str, &'static str);

fn attempt(command: &str, (extension, shape): Shape, count: usize) -> Option<Ran> {
    LANGUAGES.iter().find(|language| language.extension == extension)?;
    let repeat = |part: &str| String::from_iter((0..count).map(|n| part.replace('N', &n.to_string())));
    let parts = shape.split(['«', '»']).enumerate();
    let text = String::from_iter(parts.map(|(index, part)| if index % 2 == 1 { repeat(part) } else { part.into() }));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("large.{extension}"));
    std::fs::write(&path, text).unwrap();
    Some(run(braid().arg(command).arg(path), b""))
}

fn assert_each_prints(shapes: &[Shape], count: usize, wanted: &str) {
    for &shape in shapes {
        let Some(ran) = attempt("run", shape, count) else { continue };
        assert_eq!((ran.status, &*ran.stdout()), (Some(0), wanted), "{}\n{:.500}", shape.1, ran.stderr);
    }
}

/// A construct may be parsed by a loop that makes a flat tree, and so have no limit.
fn assert_each_ends_well(shapes: &[Shape], count: usize, refusal: &str) {
    for &shape in shapes {
        let Some(ran) = attempt("check", shape, count) else { continue };
        let is_refused = ran.status == Some(1) && ran.stderr.contains(refusal);
        assert!(is_refused || ran.status == Some(0), "{}\n{:.500}", shape.1, ran.stderr);
    }
}

#[test]
fn a_match_of_10_000_cases_runs() {
    let shapes = [
        ("add", "function f(x) => x switch { «N => N + 1, »_ => 0 }; println(f(readln().length + 9876));"),
        ("add", "switch (readln() + 'k9876') { «case 'kN': println(N + 1); break; »}"),
        (
            "buzz",
            "import \"buzz:std\"; fun main(a: [str]) > void { final x = match (a.len() + 9876) { «N -> N + 1, »else -> 0 }; std\\print(\"{x}\"); }",
        ),
        ("ttr", "fun: Int f(x: Int) { return match (x) {\n«N -> N + 1\n»} }\nprint(f(9876))"),
        ("ttr", "val x = 9876\nprint(match {\n«x == N -> N + 1\n»})"),
    ];
    assert_each_prints(&shapes, 10_000, "9877\n");
}

#[test]
fn a_list_of_100_000_items_runs() {
    let shapes = [
        ("add", "x = readln(); println([«x, »98765][100000]);"),
        ("jsr", "var items = [«N, »0]\nprint(items[98765])"),
        ("jsr", "var items = [«\"N\", »0]\nprint(items[98765])"),
        ("buzz", "import \"buzz:std\"; fun main() > void { final items = [«N, »0]; std\\print(\"{items[98765]}\"); }"),
    ];
    assert_each_prints(&shapes, 100_000, "98765\n");
}

#[test]
fn a_long_literal_of_literals_runs() {
    let shapes = [
        ("add", "x = readln().length; rows = [«(x, N), »null]; println(rows[9876][1]);"),
        ("add", "rows = {«'kN' => [N, 0], »}; println(rows['k9876'][0]);"),
        ("jsr", "var rows = [«{\"n\": N}, »null]\nprint(rows[9876][\"n\"])"),
        (
            "buzz",
            "import \"buzz:std\"; final rows = [«[N], »[0]]; fun main() > void { std\\print(\"{rows[9876][0]}\"); }",
        ),
    ];
    assert_each_prints(&shapes, 10_000, "9876\n");
}

const NESTED: &[Shape] = &[
    ("add", "«{»«}»"),
    ("add", "«if (true) »x = 1;"),
    ("add", "«while (false) »x = 1;"),
    ("add", "«try {»«} finally { println(1); }»"),
    ("add", "«lN: »x = 1;"),
    ("add", "x = «- »1;"),
    ("add", "x = «(int) »1;"),
    ("add", "x = «[»«]»;"),
    ("add", "x = «|aN| => »1;"),
    ("add", "x = «1 ** »1;"),
    ("add", "x = «null ?? »1;"),
    ("add", "x = «true ? 1 : »1;"),
    ("add", "«x = »1;"),
    ("add", "x = 1 is «(»1«)»;"),
    ("add", "x = 1 is «{ a: »1«}»;"),
    ("add", "let «{ »a« } = b» = new { a = 1 };"),
    ("jsr", "«begin\n»«end\n»"),
    ("jsr", "«fun fN()\n»«end\n»"),
    ("jsr", "«try\n»«ensure print(1) end\n»"),
    ("jsr", "var x = «- »1"),
    ("jsr", "var x = «[»«]»"),
    ("jsr", "var x = «{1: »1«}»"),
    ("jsr", "var x = «|| => »1"),
    ("jsr", "var x = «1 ^ »1"),
    ("jsr", "var x = «1 if true else »1"),
    ("jsr", "var x\n«x = »1"),
    ("jsr", "fun f() «yield »1 end"),
    ("buzz", "fun main() > void { «if (true) {»«}» }"),
    ("buzz", "final x = «- »1;"),
    ("buzz", "final x = «[»1«]»;"),
    ("buzz", "final x = «.{ a = »1«}»;"),
    ("buzz", "final x = «fun () => »1;"),
    ("buzz", "final x = «if (true) 1 else »1;"),
    ("buzz", "final x = «from { out »1«; }»;"),
    ("buzz", "final x = «\"{»1«}\"»;"),
    ("buzz", "final x: «[»int«]»? = null;"),
    ("buzz", "fun f(g: «fun () > »int) > void {}"),
    ("ttr", "«{»«}»"),
    ("ttr", "«fun f {»«}»"),
    ("ttr", "«if (true) »1"),
    ("ttr", "«match { true -> »1« }»"),
    ("ttr", "val x = «- »1"),
    ("ttr", "val x = «'${»1«}'»"),
    ("ttr", "var x = 0\n«x = »1"),
    ("ttr", "«if (true) return »1"),
    ("expr", "«{»«};»"),
    ("expr", "«loop(1) »1;"),
    ("expr", "«- »1;"),
    ("expr", "«1 ** »1;"),
    ("expr", "«x = »1;"),
    ("expr", "«return »1;"),
    ("expr", "«abs(»1«)»;"),
];

#[test]
fn deep_nesting_within_the_limit_compiles() {
    for &shape in NESTED {
        let Some(ran) = attempt("check", shape, MAX_NESTING / 5) else { continue };
        assert_eq!(ran.status, Some(0), "{}\n{:.500}", shape.1, ran.stderr);
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    assert_each_ends_well(NESTED, 2 * MAX_CHAIN, " more than ");
}

#[test]
fn chains_past_the_limit_are_refused() {
    let shapes = [
        ("add", "x = 'a'«.toUpper()»;"),
        ("add", "x = 'a'«[0]»;"),
        ("add", "x = 1 is 0« or N»;"),
        ("add", "x = 1; y = $'«{x}»';"),
        ("add", "x = 1« switch { _ => 1 }»;"),
        ("jsr", "var x = \"a\"«.strip()»"),
        ("jsr", "var x = print«()»"),
        ("jsr", "var x = null« or null»"),
        ("jsr", "«@print\n»fun f() end"),
        ("buzz", "final x = \"a\"«.upper()»;"),
        ("buzz", "final x = \"«{1}»\";"),
        ("buzz", "final x = true« and true»;"),
        ("ttr", "val x = 1\nval y = '«$x»'"),
        ("ttr", "«if (false) 1 else »1"),
        ("expr", "'a'«.upper()»;"),
        ("expr", "«if(0) 1; else »1;"),
    ];
    assert_each_ends_well(&shapes, 2 * MAX_CHAIN, " more than ");
}

#[test]
fn chains_inside_one_another_count_together() {
    for shape in [("add", "x = "), ("jsr", "var x = "), ("buzz", "final x = "), ("ttr", "val x = "), ("expr", "x = ")] {
        let (chain, end) = ("«+1»)", if matches!(shape.0, "jsr" | "ttr") { "" } else { ";" });
        let text = format!("{}((((1{}{end}", shape.1, chain.repeat(4)).leak();
        let Some(ran) = attempt("check", (shape.0, text), MAX_CHAIN / 2) else { continue };
        assert!(ran.status == Some(1) && ran.stderr.contains("links"), "{text}\n{:.500}", ran.stderr);
    }
}
