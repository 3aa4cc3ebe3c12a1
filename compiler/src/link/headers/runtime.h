/* The runtime of Braid @VERSION@. Link objects from `braid build --emit obj` with libbraid_runtime.a and -lm. */
#ifndef BRAID_RUNTIME_H
#define BRAID_RUNTIME_H

#define BRAID_VERSION "@VERSION@"

/* BRAID_SCRIPT(NAME); declares the entry point of an object built with `--entry NAME`. It runs the script from the
 * top, with arguments as for main, and returns its exit status. It can be called again, and from any thread; one
 * script runs in a process at a time. */
#ifdef __cplusplus
#define BRAID_SCRIPT(name) extern "C" int name(int argc, char **argv)
extern "C" {
#else
#define BRAID_SCRIPT(name) int name(int argc, char **argv)
#endif

/* What each entry point calls. The version is in its name, so a runtime of another version fails to link. */
struct braid_program;
int @RUN_SYMBOL@(const struct braid_program *program, int argc, char **argv);

#ifdef __cplusplus
}
#endif

#endif
