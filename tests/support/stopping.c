#include "tests/support/stopping.h"

#include "engines/table.h"
#include "support/parallel.h"
#include "tests/support/harness.h"

typedef struct {
    const Engine *engine;
    const Query *query;
    const Job *job;
    Answer *answer;
} Attempt;

static void run_attempt(Scope *scope, void *argument) {
    const Attempt *attempt = argument;
    engine_run(scope, attempt->engine, attempt->query, attempt->job, attempt->answer);
}

static void stop_scope(void *scope, Channel channel, const char *line) {
    (void)channel, (void)line;
    scope_request_stop(scope);
}

Answer *answer_stopped_at(Scope *scope, Channel channel, const char *engine, const Query *query, Job *job) {
    Scope *fork = scope_fork(scope, (Limits){0});
    Listener *listener = NEW(scope, Listener, 1);
    *listener = (Listener){.lock = parallel_mutex(scope), .receive = stop_scope, .context = fork};
    listener->wanted[channel] = true;
    job->listener = listener;
    job->incumbent = incumbent_new(scope, listener);
    Attempt attempt = {engine_find(engine), query, job, answer_new(scope, query)};
    assert_int_equal(scope_attempt(fork, run_attempt, &attempt), STATUS_STOPPED);
    return attempt.answer;
}
