// usage: measure REPORT PROGRAM [ARGUMENT...]
//
// Runs the program and writes its elapsed seconds and peak resident KiB to the file REPORT.
// A process's recorded peak starts at the size of the one that forked it, so a program started
// straight from Python would seem to use at least as much memory as Python does.

#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { USAGE = 2, CANNOT_RUN = 127, SIGNAL_BASE = 128 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int count, char **arguments) {
    if (count < 3) {
        fputs("usage: measure REPORT PROGRAM [ARGUMENT...]\n", stderr);
        return USAGE;
    }

    double start = now();
    pid_t child = fork();
    if (child == 0) {
        execvp(arguments[2], arguments + 2);
        perror(arguments[2]);
        _exit(CANNOT_RUN);
    }
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0) {
        perror("measure");
        return CANNOT_RUN;
    }
    double seconds = now() - start;

    FILE *report = fopen(arguments[1], "w");
    if (!report || fprintf(report, "%.6f %ld\n", seconds, usage.ru_maxrss) < 0 || fclose(report)) {
        perror(arguments[1]);
        return CANNOT_RUN;
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : SIGNAL_BASE + WTERMSIG(status);
}
