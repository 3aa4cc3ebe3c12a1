/* Runs a command several times, and writes its mean wall time in seconds and its peak memory in KiB to a file.
   A child inherits its parent's peak memory, so the parent has to be much smaller than Python.
   usage: launch REPORT COUNT COMMAND... */
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>

extern char **environ;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
    if (argc < 4) return 2;
    int count = atoi(argv[2]);
    double start = now();
    for (int i = 0; i < count; i++) {
        pid_t child;
        int status;
        if (posix_spawnp(&child, argv[3], NULL, NULL, argv + 3, environ) != 0) return 127;
        if (waitpid(child, &status, 0) < 0 || status != 0) return 1;
    }
    double seconds = (now() - start) / count;

    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    FILE *report = fopen(argv[1], "w");
    return !report || fprintf(report, "%.9f %ld\n", seconds, usage.ru_maxrss) < 0 || fclose(report) != 0;
}
