/* timed COMMAND [ARGUMENTS]: runs it, then prints its wall time and its peak of resident memory. */
#include <spawn.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "seconds.h"

int main(int argc, char **argv)
{
    double start = seconds();
    pid_t child = 0;
    int status = 0;
    struct rusage usage;
    if (argc < 2 || posix_spawnp(&child, argv[1], NULL, NULL, argv + 1, environ) != 0 ||
        wait4(child, &status, 0, &usage) != child)
        return 127;
    printf("wall=%.6f peak=%ld\n", seconds() - start, 1024 * usage.ru_maxrss);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
