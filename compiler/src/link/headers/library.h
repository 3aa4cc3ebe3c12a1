/* A script compiled by Braid @VERSION@. Link with its static library and -lm. */
#ifndef BRAID_SCRIPT_@ENTRY@_H
#define BRAID_SCRIPT_@ENTRY@_H

#ifdef __cplusplus
extern "C" {
#endif

/* Runs the script from the top, with arguments as for main, and returns its exit status.
 * It can be called again, and from any thread; one script runs in a process at a time. */
int @ENTRY@(int argc, char **argv);

#ifdef __cplusplus
}
#endif

#endif
