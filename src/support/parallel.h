/* The one place that starts threads. */
#ifndef GATESAT_SUPPORT_PARALLEL_H
#define GATESAT_SUPPORT_PARALLEL_H

#include "support/scope.h"

#include <pthread.h>

/* Every engine runs on a stack this large, so recursion as deep as the inputs are many is safe to about 100,000. */
#define THREAD_STACK_BYTES ((size_t)64 << 20)

typedef void (*WorkerBody)(Scope *scope, uint32_t worker, void *shared);

/* Runs body on `workers` threads (on this one if workers is 1) and waits for all. Each gets a fork of its own,
 * closed on return; it may read the caller's memory but not allocate from the caller's scope. The first failure
 * stops the others and is raised here. */
void parallel_run(Scope *scope, uint32_t workers, WorkerBody body, void *shared);

/* Called by a worker: stops the others, after which parallel_run returns normally. Does not return. */
_Noreturn void parallel_finish(Scope *scope);

typedef void (*ScopedCall)(Scope *scope, void *argument);

/* Attempts body on a new thread, in `watched`: an idle fork, in which its allocations stay. Meanwhile this thread calls
 * tick every `period` seconds. Returns how the body ended; a failure of tick stops it and is raised. */
Status parallel_watch(Scope *scope, Scope *watched, ScopedCall body, ScopedCall tick, double period, void *argument);

/* A mutex that is destroyed when the scope closes; likewise a condition. */
pthread_mutex_t *parallel_mutex(Scope *scope);
pthread_cond_t *parallel_condition(Scope *scope);
/* Runs body under the lock; a failure is passed on after unlocking. */
void parallel_locked(Scope *scope, pthread_mutex_t *lock, void (*body)(Scope *, void *), void *argument);

#endif
