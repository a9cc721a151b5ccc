#include "support/parallel.h"

#include "support/clock.h"

#include <string.h>

#define FINISHED "finished early"

typedef struct Worker Worker;

typedef struct {
    Scope *scope;
    WorkerBody body;
    void *shared;
} Team;

struct Worker {
    const Team *team;
    Scope *scope;
    uint32_t number;
    pthread_t thread;
};

static void run_body(Scope *scope, void *argument) {
    const Worker *worker = argument;
    worker->team->body(scope, worker->number, worker->team->shared);
}

static void *run_worker(void *argument) {
    Worker *worker = argument;
    if (scope_attempt(worker->scope, run_body, worker) != STATUS_OK) scope_request_stop(worker->team->scope);
    return NULL;
}

static bool start_thread(pthread_t *thread, void *(*body)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
    const bool started = pthread_create(thread, &attributes, body, argument) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

static bool run_threads(Worker *workers, uint32_t count) {
    uint32_t started = 0;
    while (started < count && start_thread(&workers[started].thread, run_worker, &workers[started])) started++;
    if (started < count) scope_request_stop(workers->team->scope);
    for (uint32_t i = 0; i < started; i++) pthread_join(workers[i].thread, NULL);
    return started == count;
}

/* A real error outranks an early finish, which outranks the stops that either of them caused. */
static Failure team_outcome(const Worker *workers, uint32_t count) {
    Failure outcome = {STATUS_OK, ""};
    bool finished = false;
    for (uint32_t i = 0; i < count; i++) {
        const Failure *failure = scope_failure(workers[i].scope);
        if (failure->status == STATUS_OK) continue;
        if (failure->status != STATUS_STOPPED) return *failure;
        finished |= strcmp(failure->message, FINISHED) == 0;
        outcome = *failure;
    }
    if (finished) outcome.status = STATUS_OK;
    return outcome;
}

typedef struct {
    Team team;
    uint32_t count;
} Muster;

static void run_team(Scope *scope, void *argument) {
    const Muster *muster = argument;
    Worker *workers = NEW(scope, Worker, muster->count);
    for (uint32_t i = 0; i < muster->count; i++) {
        workers[i] = (Worker){.team = &muster->team, .scope = scope_fork(scope, (Limits){0}), .number = i};
    }
    if (muster->count == 1) {
        run_worker(workers);
    } else if (!run_threads(workers, muster->count)) {
        scope_fail(scope, STATUS_SYSTEM, "cannot start %u threads (see --threads)", muster->count);
    }
    const Failure outcome = team_outcome(workers, muster->count);
    if (outcome.status != STATUS_OK) scope_raise(scope, &outcome);
}

void parallel_run(Scope *scope, uint32_t workers, WorkerBody body, void *shared) {
    Muster muster = {{scope_fork(scope, (Limits){0}), body, shared}, workers};
    scope_attempt(muster.team.scope, run_team, &muster);
    const Failure outcome = *scope_failure(muster.team.scope);
    scope_close(muster.team.scope);
    if (outcome.status != STATUS_OK) scope_raise(scope, &outcome);
}

void parallel_finish(Scope *scope) { scope_fail(scope, STATUS_STOPPED, FINISHED); }

typedef struct {
    Scope *scope;
    ScopedCall body;
    void *argument;
    pthread_mutex_t lock;
    pthread_cond_t change;
    bool ended;
} Watched;

static void *run_watched(void *argument) {
    Watched *watched = argument;
    scope_attempt(watched->scope, watched->body, watched->argument);
    pthread_mutex_lock(&watched->lock);
    watched->ended = true;
    pthread_cond_signal(&watched->change);
    pthread_mutex_unlock(&watched->lock);
    return NULL;
}

static bool ends_within(Watched *watched, double seconds) {
    pthread_mutex_lock(&watched->lock);
    if (!watched->ended) clock_wait(&watched->change, &watched->lock, seconds);
    const bool ended = watched->ended;
    pthread_mutex_unlock(&watched->lock);
    return ended;
}

Status parallel_watch(Scope *scope, Scope *watched, ScopedCall body, ScopedCall tick, double period, void *argument) {
    Watched state = {watched, body, argument, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, false};
    pthread_t thread;
    if (!start_thread(&thread, run_watched, &state)) scope_fail(scope, STATUS_SYSTEM, "cannot start a thread");
    Status status = STATUS_OK;
    while (status == STATUS_OK && !ends_within(&state, period)) status = scope_attempt(scope, tick, argument);
    if (status != STATUS_OK) scope_request_stop(watched);
    pthread_join(thread, NULL);
    pthread_cond_destroy(&state.change);
    pthread_mutex_destroy(&state.lock);
    if (status != STATUS_OK) scope_raise(scope, scope_failure(scope));
    return scope_failure(watched)->status;
}

static void destroy_mutex(void *mutex) { pthread_mutex_destroy(mutex); }

pthread_mutex_t *parallel_mutex(Scope *scope) {
    pthread_mutex_t *mutex = NEW(scope, pthread_mutex_t, 1);
    pthread_mutex_init(mutex, NULL);
    scope_defer(scope, destroy_mutex, mutex);
    return mutex;
}

static void destroy_condition(void *condition) { pthread_cond_destroy(condition); }

pthread_cond_t *parallel_condition(Scope *scope) {
    pthread_cond_t *condition = NEW(scope, pthread_cond_t, 1);
    pthread_cond_init(condition, NULL);
    scope_defer(scope, destroy_condition, condition);
    return condition;
}

void parallel_locked(Scope *scope, pthread_mutex_t *lock, void (*body)(Scope *, void *), void *argument) {
    pthread_mutex_lock(lock);
    const Status status = scope_attempt(scope, body, argument);
    pthread_mutex_unlock(lock);
    if (status != STATUS_OK) scope_raise(scope, scope_failure(scope));
}
