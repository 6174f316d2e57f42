#include "worker.h"

#include <libauth.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int serve(const side *sides) {
    char name[32];
    while (scanf("%31s", name) == 1) {
        const side *asked = sides;
        while (asked->name && strcmp(asked->name, name) != 0) {
            asked++;
        }
        require(asked->name, "find the side");
        sample taken = asked->run();
        printf("%g %s\n", taken.cost, taken.result);
        fflush(stdout);
    }
    return 0;
}

sample counted(double cost, long count) {
    sample taken = {.cost = cost};
    snprintf(taken.result, sizeof taken.result, "%ld", count);
    return taken;
}

static double seconds(clockid_t clock) {
    struct timespec now;
    require(clock_gettime(clock, &now) == 0, "read the clock");
    return now.tv_sec + now.tv_nsec / 1e9;
}

double processor_seconds(void) {
    return seconds(CLOCK_THREAD_CPUTIME_ID);
}

double elapsed_seconds(void) {
    return seconds(CLOCK_MONOTONIC);
}

void require(bool condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "cannot %s; libauth's last error: %s\n", what, libauth_error_message());
        exit(1);
    }
}
