#include "support/clock.h"

#include <time.h>

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void clock_wait(pthread_cond_t *condition, pthread_mutex_t *lock, double seconds) {
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &end);
    const long long nanoseconds = end.tv_nsec + (long long)(1e9 * (seconds < 3600 ? seconds : 3600));
    end.tv_sec += (time_t)(nanoseconds / 1000000000);
    end.tv_nsec = (long)(nanoseconds % 1000000000);
    (void)pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &end);
}
