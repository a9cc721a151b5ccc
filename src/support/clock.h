#ifndef GATESAT_SUPPORT_CLOCK_H
#define GATESAT_SUPPORT_CLOCK_H

#include <pthread.h>

/* Seconds on a clock that never steps back. */
double clock_seconds(void);
/* Waits on the condition for at most this long, and at most an hour. */
void clock_wait(pthread_cond_t *condition, pthread_mutex_t *lock, double seconds);

#endif
