#include "run/portfolio.h"

#include "engines/table.h"
#include "support/clock.h"
#include "support/parallel.h"

#define SHORTEST_SLICE 0.002
#define LONGEST_SLICE 0.1
#define WARNING_DELAY 2.0
#define FADING_SECONDS 0.5 /* after which the rivals of a specialist have half of their claim */
#define LEAST_CLAIM 0.25
#define PROMISING_PROGRESS 0.1

typedef struct {
    Entrant *entrant;
    const Query *query;
    Job job;
    Answer *answer;
    size_t memory;
    _Atomic double progress;
    Scope *scope; /* NULL until its thread starts */
    bool scheduled;
    bool ended;
    double seconds; /* for which it has been scheduled */
} Runner;

typedef struct {
    const Lineup *lineup;
    const Job *job;
    Runner *runners;
    pthread_mutex_t *lock; /* guards the runners' scope, scheduled and ended, and the entrants' failures */
    pthread_cond_t *change;
    const Entrant *specialist; /* or NULL */
} Race;

static bool is_sure(const Race *race, const Runner *runner) { return runner->entrant == race->lineup->sure; }

static bool has_won(const Runner *runner) { return runner->ended && runner->entrant->failure.status == STATUS_OK; }

/* Another engine may do better than one that ran out of memory or gave up; no engine can shrink a spectrum. */
static bool is_fatal(const Runner *runner) {
    const Status status = runner->entrant->failure.status;
    if (status == STATUS_REFUSED) return runner->answer->spectrum && spectrum_overflowed(runner->answer->spectrum);
    return status != STATUS_OK && status != STATUS_MEMORY && status != STATUS_STOPPED;
}

static bool is_over(const Race *race) {
    bool all_ended = true;
    for (uint32_t i = 0; i < race->lineup->count; i++) {
        const Runner *runner = &race->runners[i];
        if (runner->ended && (has_won(runner) || is_sure(race, runner) || is_fatal(runner))) return true;
        const bool is_hopeless =
            is_sure(race, runner) && runner->entrant->forecast >= HOPELESS_SECONDS && runner->entrant->promise <= 0;
        all_ended &= runner->ended || is_hopeless;
    }
    return all_ended;
}

/* An engine that is made for this very question: counting clauses that its rivals get as gates. They win early or
 * hardly ever. */
static const Entrant *specialist_of(const Lineup *lineup, const Query *query) {
    for (uint32_t i = 0; i < lineup->count && query->kind == QUERY_COUNT; i++) {
        const Entrant *entrant = lineup->entrants[i];
        if (entrant->engine->prefers_clauses && entrant->promise >= 1) return entrant;
    }
    return NULL;
}

/* One that has counted some of the probes for marginals is likely to count them all. */
static double promise_now(const Race *race, const Runner *runner, double elapsed) {
    const Recovered *recovered = runner->entrant->recovered;
    if (race->specialist && recovered && recovered->probes && runner->progress > PROMISING_PROGRESS)
        return runner->entrant->promise / LEAST_CLAIM;
    const bool fades = race->specialist && runner->entrant != race->specialist && recovered;
    return runner->entrant->promise * (fades ? fmax(LEAST_CLAIM, FADING_SECONDS / (FADING_SECONDS + elapsed)) : 1);
}

/* How much of the time the runner deserves now. A forecast that proves far too low reopens the race. */
static double claim(const Race *race, const Runner *runner, double elapsed) {
    if (runner->ended) return 0;
    const Entrant *sure = race->lineup->sure;
    const double overtime = elapsed - race->lineup->trial_seconds;
    if (!sure || overtime < 0)
        return is_sure(race, runner) ? fmax(runner->entrant->promise, 1e-3) : promise_now(race, runner, elapsed);
    if (is_sure(race, runner)) return 1;
    return overtime > 2 * sure->forecast ? runner->entrant->promise / 2 : 0;
}

/* The waiting runner that fits these cores and is furthest behind its claim. */
static Runner *most_deserving(const Race *race, uint32_t cores, double elapsed, double slice) {
    Runner *best = NULL;
    double least = INFINITY;
    for (uint32_t i = 0; i < race->lineup->count; i++) {
        Runner *runner = &race->runners[i];
        const double share = claim(race, runner, elapsed);
        if (runner->scheduled || share <= 0 || runner->job.threads > cores) continue;
        const double served = (runner->seconds + slice) * runner->job.threads / share;
        if (served < least) best = runner, least = served;
    }
    return best;
}

static void deal_slice(Race *race, double elapsed, double slice) {
    for (uint32_t i = 0; i < race->lineup->count; i++) race->runners[i].scheduled = false;
    uint32_t cores = race->job->threads;
    for (Runner *next = NULL; (next = most_deserving(race, cores, elapsed, slice)); cores -= next->job.threads) {
        next->scheduled = true;
    }
    for (uint32_t i = 0; i < race->lineup->count; i++) {
        if (race->runners[i].scope) scope_pause(race->runners[i].scope, !race->runners[i].scheduled);
    }
}

/* Returns false when the race is over. */
static bool run_slice(Race *race, double elapsed) {
    const double slice = fmin(fmax(elapsed / 8, SHORTEST_SLICE), LONGEST_SLICE), start = clock_seconds();
    pthread_mutex_lock(race->lock);
    if (!is_over(race)) {
        deal_slice(race, elapsed, slice);
        clock_wait(race->change, race->lock, slice);
    }
    double progress = 0;
    for (uint32_t i = 0; i < race->lineup->count; i++) {
        Runner *runner = &race->runners[i];
        if (runner->scheduled) runner->seconds += clock_seconds() - start;
        if (runner->scheduled && !runner->ended) progress = fmax(progress, runner->progress);
    }
    if (progress > 0) job_progress(race->job, progress);
    const bool goes_on = !is_over(race);
    pthread_mutex_unlock(race->lock);
    return goes_on;
}

static void schedule(Scope *scope, Race *race) {
    const char *warning = race->lineup->warning;
    for (double elapsed = 0; !scope_stopped(scope);) {
        const double start = clock_seconds();
        if (!run_slice(race, elapsed)) break;
        elapsed += clock_seconds() - start;
        if (warning && elapsed > WARNING_DELAY) job_say(race->job, CHANNEL_NOTE, "%s", warning);
        if (elapsed > WARNING_DELAY) warning = NULL;
    }
    /* Stopping each by name wakes the paused ones at once. Those yet to start see that they have ended. */
    pthread_mutex_lock(race->lock);
    for (uint32_t i = 0; i < race->lineup->count; i++) {
        if (race->runners[i].scope) scope_request_stop(race->runners[i].scope);
        if (!race->runners[i].scope) race->runners[i].entrant->failure.status = STATUS_STOPPED;
    }
    pthread_mutex_unlock(race->lock);
}

static void run_engine(Scope *scope, void *argument) {
    Runner *runner = argument;
    scope_poll(scope);
    engine_run(scope, runner->entrant->engine, runner->query, &runner->job, runner->answer);
}

static void compete(Scope *scope, Race *race, Runner *runner) {
    Scope *own = scope_fork(scope, (Limits){.memory = runner->memory});
    pthread_mutex_lock(race->lock);
    runner->scope = scope;
    scope_pause(scope, !runner->scheduled);
    if (runner->entrant->failure.status != STATUS_OK) scope_request_stop(scope);
    pthread_mutex_unlock(race->lock);
    scope_attempt(own, run_engine, runner);
    pthread_mutex_lock(race->lock);
    runner->entrant->failure = *scope_failure(own);
    runner->ended = true;
    pthread_cond_signal(race->change);
    pthread_mutex_unlock(race->lock);
    scope_close(own);
}

static void take_part(Scope *scope, uint32_t worker, void *shared) {
    Race *race = shared;
    if (worker < race->lineup->count) {
        compete(scope, race, &race->runners[worker]);
    } else {
        schedule(scope, race);
    }
}

/* An engine on trial shares the cores with its strong rivals, so that they run side by side: a second engine usually
 * gains more from a core than a second thread does. A specialist and its equals take turns on all cores, as their
 * shares change. */
static uint32_t threads_for(const Lineup *lineup, const Query *query, const Entrant *entrant, uint32_t cores) {
    if (!entrant->engine->parallel) return 1;
    if (entrant == lineup->sure || (entrant->promise >= 1 && specialist_of(lineup, query))) return cores;
    uint32_t sharers = 1;
    for (uint32_t i = 0; i < lineup->count; i++) {
        const Entrant *rival = lineup->entrants[i];
        if (rival == entrant || rival == lineup->sure || rival->promise <= entrant->promise / 2) continue;
        if (rival->engine->parallel) {
            sharers++;
        } else if (cores > 1) {
            cores--;
        }
    }
    return MAXIMUM(cores / sharers, 1);
}

static Runner *line_up(Scope *scope, const Lineup *lineup, const Query *query, const Job *job) {
    Runner *runners = NEW(scope, Runner, lineup->count);
    double promises = 0;
    for (uint32_t i = 0; i < lineup->count; i++) promises += lineup->entrants[i]->promise;
    const double memory = fmin((double)scope_memory_left(scope), 1e15);
    for (uint32_t i = 0; i < lineup->count; i++) {
        Runner *runner = &runners[i];
        runner->entrant = lineup->entrants[i];
        runner->query = runner->entrant->recovered ? &runner->entrant->recovered->query : query;
        runner->answer = answer_new(scope, runner->query);
        runner->job = *job;
        runner->job.threads = threads_for(lineup, query, runner->entrant, job->threads);
        runner->job.statistics = statistics_new(scope);
        if (lineup->count == 1) continue;
        runner->job.progress = &runner->progress;
        if (runner->entrant != lineup->sure)
            runner->memory = 1 + (size_t)(0.9 * memory * runner->entrant->promise / promises);
    }
    return runners;
}

static void run_alone(Scope *scope, const Race *race) {
    Runner *runner = race->runners;
    if (race->lineup->warning) job_say(race->job, CHANNEL_NOTE, "%s", race->lineup->warning);
    Scope *own = scope_open(scope);
    scope_attempt(own, run_engine, runner);
    runner->entrant->failure = *scope_failure(own);
    runner->ended = true;
    scope_close(own);
}

/* Makes it an answer to the race's query. */
static void carry_back(Scope *scope, Runner *runner, const Query *query) {
    const Recovered *recovered = runner->entrant->recovered;
    if (!recovered) return;
    if (runner->answer->found)
        runner->answer->assignment = recovered_lift(scope, recovered, runner->answer->assignment);
    if (query->kind == QUERY_COUNT) runner->answer = recovered_count(scope, recovered, query, runner->answer);
}

static const Runner *collect(Scope *scope, const Race *race, const Query *query, Answer *answer) {
    const Runner *winner = NULL;
    for (uint32_t i = 0; i < race->lineup->count; i++) {
        Runner *runner = &race->runners[i];
        if (is_fatal(runner)) scope_raise(scope, &runner->entrant->failure);
        if (has_won(runner)) winner = runner;
        carry_back(scope, runner, query);
    }
    const bool stopped = !winner && scope_stopped(scope);
    if (winner) answer_absorb(scope, answer, query, NULL, winner->answer, query);
    if (winner || race->lineup->count == 1)
        job_statistics_add_all(race->job, (winner ? winner : race->runners)->job.statistics);
    for (uint32_t i = 0; i < race->lineup->count; i++) {
        Runner *runner = &race->runners[i];
        /* The winner may have only proved that another's assignment is the best. */
        if (stopped || query->kind == QUERY_OPTIMIZE) answer_keep_proved(answer, query, runner->answer);
        if (runner->entrant->failure.status == STATUS_STOPPED) runner->entrant->failure.status = STATUS_OK;
    }
    if (stopped) scope_poll(scope);
    return winner;
}

const Entrant *portfolio_run(Scope *scope, const Lineup *lineup, const Query *query, const Job *job, Answer *answer) {
    Scope *inner = scope_open(scope);
    Race race = {lineup,
                 job,
                 line_up(inner, lineup, query, job),
                 parallel_mutex(inner),
                 parallel_condition(inner),
                 specialist_of(lineup, query)};
    if (lineup->count == 1) {
        run_alone(inner, &race);
    } else {
        parallel_run(inner, lineup->count + 1, take_part, &race);
    }
    const Runner *winner = collect(inner, &race, query, answer);
    const Entrant *entrant = winner ? winner->entrant : NULL;
    scope_close(inner);
    return entrant;
}
