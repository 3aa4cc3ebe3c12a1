//! What the builder and the passes make of small programs, read from the MIR's text form.

use std::path::Path;

use braid::front::{Compilation, Language};
use braid::mir::{self, Options};

/// The text of the script's own functions.
fn mir_of(extension: &str, source: &str, optimise: bool) -> String {
    let path = Path::new("test").with_extension(extension);
    let mut compilation = Compilation::default();
    let file = compilation.sources.add(&path, source);
    let program = (Language::of(&path).unwrap().lower)(&mut compilation, file);
    assert!(!compilation.diagnostics.has_errors(), "{:?}", compilation.diagnostics.iter().collect::<Vec<_>>());
    mir::compile(program.unwrap(), &compilation.sources, Options { optimise, verify: true }).to_string()
}

fn built(source: &str) -> String {
    mir_of("add", source, false)
}

fn optimised(source: &str) -> String {
    mir_of("add", source, true)
}

#[track_caller]
fn assert_count(mir: &str, text: &str, count: usize) {
    assert_eq!(mir.matches(text).count(), count, "counting {text:?} in\n{mir}");
}

#[track_caller]
fn assert_line(mir: &str, start: &str, end: &str) {
    assert!(mir.lines().any(|line| line.contains(start) && line.ends_with(end)), "no {start:?} ... {end:?} in\n{mir}");
}

fn switch_on(subject: &str, labels: &[&str]) -> String {
    let cases: String =
        labels.iter().enumerate().map(|(index, label)| format!("case {label}: print({index}); break;")).collect();
    format!("switch ({subject}) {{ {cases} default: print('other'); }}")
}

#[test]
fn a_dense_switch_is_one_jump_table() {
    let source = switch_on("(int) readln()", &["-1", "0", "1", "2", "4", "5"]);
    for mir in [built(&source), optimised(&source)] {
        assert_count(&mir, "jump_table", 1);
        assert_count(&mir, "= equal", 0);
    }
}

#[test]
fn a_sparse_switch_is_a_search() {
    let mir = built(&switch_on("(int) readln()", &["1", "100", "2000", "30000", "400000", "5000000"]));
    assert_count(&mir, "jump_table", 0);
    assert_count(&mir, "= less(", 2);
    assert_count(&mir, "= equal(", 6);
}

#[test]
fn a_string_switch_compares_with_one_label_on_any_path() {
    let mir = built(&switch_on("readln()", &["'if'", "'in'", "'else'", "'while'"]));
    assert_count(&mir, "string_length", 1);
    assert_count(&mir, "string_unit", 1);
    assert_count(&mir, "string_equals", 4);
}

#[test]
fn a_chain_of_comparisons_becomes_a_jump_table() {
    let arms: String = (1..6).map(|case| format!("elif op == {case} print('{case}')\n")).collect();
    let source = format!("import io\nvar op = #io.stdin.readAll()\nif op == 0 print('0')\n{arms}end");
    assert_count(&mir_of("jsr", &source, true), "jump_table", 1);
}

#[test]
fn a_guard_is_a_block_of_its_own() {
    let mir = built("function f(v) => v switch { string when v === readln() => 1, _ => 2 }; f(0);");
    let blocks: Vec<_> = mir.split("\nb").collect();
    let guard = blocks.iter().find(|block| block.contains("call readln")).unwrap();
    assert!(!guard.contains("is string") && !guard.contains("return"), "{mir}");
    let label = format!("b{}", guard.split(':').next().unwrap());
    let pattern = blocks.iter().find(|block| block.contains("is string")).unwrap();
    assert!(pattern.contains(&format!(", {label}, ")), "{mir}");
}

#[test]
fn a_match_tests_a_kind_once() {
    let mir = optimised(
        "foreach (v in [readln(), (int) readln(), 1.5])
            print(v switch { int and < 0 => 'a', int and > 9 => 'b', string => 'c', int => 'd', _ => 'e' });",
    );
    assert_count(&mir, "is int(", 1);
}

#[test]
fn a_cleanup_is_built_once_however_many_jumps_cross_it() {
    let mir = built(
        "function f(n) { while (true) try { if (n == 0) break; if (n == 1) continue; return n; } finally { readln(); } }
         f(0);",
    );
    assert_count(&mir, "call readln", 1);
}

#[test]
fn a_bounded_counter_stays_an_int() {
    let mir = optimised("n = (int) readln(); for (i = 0; i < n; ++i) print(i);");
    assert_line(&mir, "= add(", "; int in 1..2147483647");
    assert_count(&mir, "= global", 0);
}

#[test]
fn types_pass_through_fields_and_items() {
    let mir = optimised(
        "class P { public x; public constructor(x) { this.x = x; } }
         points = [new P(0.5), new P((float) readln())];
         foreach (p in points) print(p.x * p.x);",
    );
    assert_line(&mir, "= slot P.0", "; float");
    assert_count(&mir, "= slot P.0", 1);
    assert_count(&mir, " else ", 0);
}

#[test]
fn a_function_is_specialised_for_its_arguments() {
    let mir = optimised(
        "function power(x, n) => n == 0 ? x : power(x * x, n - 1);
         n = (int) readln(); print(power(1.5, n)); print(power(3, n));",
    );
    assert_count(&mir, "function power#", 2);
    assert_line(&mir, "function power#", ": float {");
}

#[test]
fn a_closure_passed_to_the_library_is_inlined() {
    let mir = optimised(
        "k = (int) readln(); for (i = 0; i < k; ++i) print([1, 2, k].aggregate(0, |a, x| => (a + x * i) % 7));",
    );
    assert_count(&mir, "call_value", 0);
    assert_count(&mir, "= closure", 0);
    assert_count(&mir, "= remainder(", 1);
}

#[test]
fn a_tuple_or_instance_that_does_not_escape_is_not_allocated() {
    let mir = optimised(
        "class Box { public v; public constructor(v) { this.v = v; } }
         function pair(i) => (i, new Box(i + 1));
         for (i = 0; i < (int) readln(); ++i) { p = pair(i); p[1].v += p[0]; print(p[1].v); }",
    );
    assert_count(&mir, "new_tuple", 0);
    assert_count(&mir, "new Box", 0);
}

#[test]
fn a_sum_that_starts_as_an_int_is_a_float_in_its_loop() {
    let mir = optimised("s = 0; x = (float) readln(); for (i = 0; i < 99; ++i) s += x; print(s);");
    assert!(
        mir.lines().any(|line| line.starts_with('b') && line.contains(": float") && line.contains(": int in 1..")),
        "{mir}"
    );
}

#[test]
fn a_loop_has_a_version_without_checks_for_rare_kinds() {
    let mir = optimised("n = int(readln()) + 1; t = 0; for (i = 0; i < n; ++i) t ^= i; print(t);");
    assert_count(&mir, "= xor(", 2);
    assert_line(&mir, "= xor(", "; int in 0..2147483647");
}

#[test]
fn an_index_below_the_length_is_not_checked() {
    let mir = optimised("a = [1] * int(readln()); for (i = 0; i < a.size; ++i) a[i] = a[i] ^ i; print(a[7]);");
    assert_count(&mir, "set_index", 0);
    assert_count(&mir, "get_index", 1);
}

#[test]
fn a_row_is_read_once_although_the_loop_writes_to_rows() {
    let mir = optimised(
        "n = int(readln()); rows = [[0] * n, [1] * n]; i = n & 1;
         for (j = 1; j < n; ++j) rows[i][j] = rows[i][j - 1] ^ j;
         print(rows[0][7]);",
    );
    let in_loop = mir.split("\nb").filter(|block| block.contains("= set_index(")).last().unwrap();
    assert_count(in_loop, "= get_index(", 1);
    assert_count(&mir, "= contents(", 1);
}

#[test]
fn a_list_that_may_grow_under_another_name_is_read_each_round() {
    let mir = optimised(
        "n = int(readln()); a = [1] * n; b = n > 5 ? a : [2];
         for (j = 0; j < n; ++j) b.add(a[-1] ^ j);
         print(b[7]);",
    );
    assert_count(&mir, "= contents(", 0);
}

#[test]
fn a_recursive_call_is_not_made_for_a_base_case() {
    let mir = optimised("function f(n) => n < 2 ? 1 : f(n - 1) ^ f(n - 2) ^ n; print(f(int(readln())));");
    let (_, recursive) = mir.split_once("function f#").unwrap();
    assert_count(recursive, "= less(", 1 + 2 + 4);
    assert_count(recursive, "= call f#", 4);
}

#[test]
fn a_constant_global_is_folded() {
    let mir = optimised("scale = 2.5; function f(x) => x < 1.0 ? x : f(x / scale); print(f((float) readln()));");
    assert_count(&mir, "global scale", 0);
}

#[test]
fn declared_types_leave_no_tests_of_kind() {
    let source = "import \"buzz:std\";
        fun total(items: [double]) > double { var sum = 0.0; foreach (item in items) { sum = sum + item; } return sum; }
        fun main(args: [str]) > void { std\\print(\"{total([std\\toDouble(args.len()), 1.0])}\"); }";
    let mir = mir_of("buzz", source, true);
    assert_line(&mir, "= add(", "; float");
    assert_count(&mir, "= is ", 0);
}
