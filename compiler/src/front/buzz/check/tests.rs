//! A program checks only as much of the library as it uses, so these check the whole.

use std::path::Path;

use super::check;
use crate::front::Compilation;
use crate::front::buzz::{library, modules};

/// Gives whether the source has an unsafe conversion and whether it reads tags, with the whole library if asked.
fn flags(source: &str, with_library: bool) -> (bool, bool) {
    let mut compilation = Compilation::default();
    let file = compilation.sources.add(Path::new("test.buzz"), source);
    let modules = modules::load(&mut compilation, file);
    let flags = check(modules, &mut compilation.diagnostics).map(|mut checker| {
        if with_library {
            checker.validate_declarations(true);
        }
        (checker.has_unsafe_conversion, checker.reads_tags)
    });
    assert!(!compilation.diagnostics.has_errors(), "{:#?}", compilation.diagnostics.iter().collect::<Vec<_>>());
    flags.expect("a program without errors")
}

#[test]
fn the_library_is_well_typed_and_has_no_unsafe_conversion() {
    let imports: String = library::MODULES.iter().map(|(name, _)| format!("import \"{name}\";\n")).collect();
    assert!(!flags(&imports, true).0);
}

#[test]
fn only_a_conversion_that_allows_a_wrong_store_is_unsafe() {
    let is_unsafe = |source| flags(source, false).0;
    assert!(!is_unsafe("final a = mut [1]; final b: [any] = a;"));
    assert!(!is_unsafe("final a = fun (_: any) {}; final b: fun (n: int) = a;"));
    assert!(is_unsafe("final a = mut [1]; final b: mut [any] = a;"));
    assert!(is_unsafe("final a = [mut .{ n = 1 }]; final b: [mut obj{ n: int? }] = a;"));
    assert!(is_unsafe("final a = fun (_: int) {}; final b: fun (n: any) = a;"));
}

#[test]
fn tags_are_kept_only_for_tests_that_need_them() {
    let reads_tags = |test| flags(&format!("object A {{}} final a: any = 1; final b = {test};"), false).1;
    assert!(!reads_tags("a is int") && !reads_tags("a as? A"));
    assert!(reads_tags("a is [int]") && reads_tags("typeof a"));
}
