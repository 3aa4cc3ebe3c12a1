/* A C program that runs two scripts. docs/linking.md shows how to build it. */
#include <stdio.h>

#include "libgreet.h"
#include "libsquares.h"

static void report(const char *name, int status)
{
    printf("host: %s returned %d\n", name, status);
    /* Scripts do not write through stdio, so this keeps the lines in order. */
    fflush(stdout);
}

int main(void)
{
    char *two[] = {"greet", "Ada", "Grace", NULL};
    char *one[] = {"greet", "Edsger", NULL};
    char *none[] = {"script", NULL};

    report("greet", greet(3, two));
    report("squares", squares(1, none));
    report("greet", greet(2, one));
    report("greet", greet(1, none));
    return 0;
}
