//! Scripts linked into other programs by an ordinary C compiler. `docs/linking.md` is tested too.

use crate::folder::{Folder, Machine, assert_has, machines};

#[test]
fn an_object_links_with_the_runtime_archive() {
    let folder = Folder::with("a.add", "try { throw 'up'; } catch (e) { println(e.message); }\nprintln(sin(0.0));");
    for Machine { target, cc, runner } in machines() {
        folder
            .output(&format!("braid runtime --target {target} -o rt; braid build a.add --emit obj --target {target}"));
        for flags in ["", "-no-pie", "-static"] {
            let ran = folder.sh(&format!("{cc} {flags} a.o rt/libbraid_runtime.a -lm -o a; {runner} ./a"));
            assert_eq!(ran.stdout(), "up\n0\n", "{cc} {flags}: {}", ran.stderr);
            // Only link-time optimisation removes the parts of Rust's library that static glibc warns of.
            assert!(ran.stderr.is_empty() || cfg!(debug_assertions), "{cc} {flags}: {}", ran.stderr);
        }
    }
}

#[test]
fn a_runtime_of_another_version_does_not_link() {
    let script = "braid runtime -o rt; braid build a.add --emit obj
                  symbol=$(nm -u a.o | grep -o 'braid_run_v.*')
                  objcopy --redefine-sym $symbol=braid_run_v0_0_0 rt/libbraid_runtime.a
                  gcc a.o rt/libbraid_runtime.a -lm";
    assert_has(Folder::with("a.add", "println(1);").errors(script, 1), "braid_run_v");
}

#[test]
fn the_sample_host_runs_two_libraries() {
    let folder = Folder::new();
    for Machine { target, cc, runner } in machines() {
        let output = folder.output(&format!(
            "braid build \"$SAMPLES/embedding/greet.add\" --emit lib --entry greet --target {target}
             braid build \"$SAMPLES/embedding/squares.jsr\" --emit lib --entry squares --target {target}
             {cc} -Wall -Werror -I. \"$SAMPLES/embedding/host.c\" libgreet.a libsquares.a -lm -o host
             {runner} ./host"
        ));
        assert_eq!(output, include_str!("../../samples/embedding/host.out"));
    }
}

#[test]
fn a_host_outlives_errors_and_calls_from_any_thread() {
    let host = r#"
        #include <pthread.h>
        #include <stdio.h>
        #include "rt/braid_runtime.h"
        BRAID_SCRIPT(fail);
        static void *call(void *argv) {
            printf("%d", fail(1, argv));
            return NULL;
        }
        int main(int argc, char **argv) {
            for (int round = 0; round < 3; round++) {
                pthread_t thread;
                call(argv);
                pthread_create(&thread, NULL, call, argv);
                pthread_join(thread, NULL);
            }
        }"#;
    let folder = Folder::with("host.c", host);
    folder.write("fail.add", "function deeper(n) { return 1 + deeper([n]); }\ndeeper(0);");
    let script = "braid runtime -o rt; braid build fail.add --emit obj --entry fail
                  gcc host.c fail.o rt/libbraid_runtime.a -lm -pthread; ./a.out";
    assert_eq!(folder.output(script), "111111");
}
