#include "run/samples/source.h"

#include "engines/table.h"
#include "kernels/batch/batch.h"
#include "query/drawer.h"
#include "query/marginals.h"
#include "run/entrants.h"
#include "run/samples/by_counts.h"
#include "run/samples/fair_race.h"
#include "run/samples/rejection.h"
#include "support/text.h"

#include <string.h>

/* Rejection knows its time after a few solutions, and is good enough for any number of samples if one batch has many.
 */
enum { ENOUGH_SOLUTIONS = 16, RICH_SOLUTIONS = BATCH_SAMPLES / 16, GLANCE_BATCHES = 4, SETUP_BATCHES = 10 };
enum { SMALL_BATCH_BITS = 1 << 24, LARGE_BATCH_BITS = 1 << 28, LARGEST_BATCH = 1 << 20 };

#define LONGEST_GLANCE 2e-3
#define SOON_SECONDS 0.03
#define BLIND_PACE 40.0   /* of rejection, while it has no idea of its time */
#define TRIAL_PACE 6.0    /* of an engine with no forecast and full promise */
#define HOME_PATIENCE 4.0 /* how much longer a race may last on a formula of clauses */
#define LEAST_PROMISE 0.05
#define PORTABLE_SLOWNESS 3.0
#define WIRE_SECONDS 1e-7 /* to set up an engine */
/* When a count that nobody can forecast is begun, and when samples by such counts are. */
#define LATE_SECONDS 6.0
#define LATER_SECONDS 60.0
#define NEEDLESS_PACE 30.0 /* of those counts, if they would only repeat the search of a contestant */

typedef struct Choice Choice;

typedef struct {
    const Choice *choice;
    Source source;
    double forecast; /* INFINITY for those that must race */
    double pace;
    bool is_out;
} Candidate;

struct Choice {
    const char *engine;
    const Job *job;
    uint64_t wanted;
    ARRAY(Candidate) candidates;
    Failure failure; /* of the last that dropped out */
};

static uint32_t batch_of(const Query *query, bool is_cheap, uint64_t wanted) {
    const size_t fitting = (is_cheap ? SMALL_BATCH_BITS : LARGE_BATCH_BITS) / (query->circuit->inputs.count + 1);
    const size_t most = MINIMUM(fitting, is_cheap ? BATCH_SAMPLES : LARGEST_BATCH);
    return (uint32_t)MINIMUM(wanted, MAXIMUM(most / GROUP_SAMPLES, 1) * GROUP_SAMPLES);
}

uint32_t source_batch(const Source *source, uint64_t wanted) {
    const bool is_cheap =
        source->drawer ? source->drawer->is_cheap : source->kind == SOURCE_REJECTION || source->kind == SOURCE_FORM;
    return batch_of(&source->query, is_cheap, wanted);
}

/* ---- Getting a source ready ---- */

/* These have random numbers of their own, so that the choice says nothing about the samples. */
static Random random_apart(const Job *job, uint64_t purpose) {
    Random random = {job->seed ^ purpose << 56};
    return (Random){random_next(&random)};
}

static void try_rejection(Scope *scope, const Job *job, const Candidate *candidate) {
    const double batch = rejection_seconds(&candidate->source.query), wanted = (double)candidate->choice->wanted;
    job_spend(scope, job, SETUP_BATCHES * batch);
    Rejection *rejection = rejection_new(scope, &candidate->source.query, job->simd);
    Random random = random_apart(job, 1);
    uint64_t batches = 0, solutions = 0;
    for (uint64_t paid = 0; solutions < MINIMUM(candidate->choice->wanted, ENOUGH_SOLUTIONS); batches++) {
        if (batches == paid) {
            paid += 1 + paid / 4;
            job_spend(scope, job, batch * (double)(paid - batches));
        }
        solutions += rejection_try(rejection, &random);
    }
    job_spend(scope, job, batch * (double)batches * wanted / (double)solutions / BLIND_PACE);
}

/* Whether a glance shows that no other source is worth setting up. */
static bool is_rich(Scope *scope, const Query *query, const Job *job, double wanted) {
    const double batch = rejection_seconds(query);
    if (batch > LONGEST_GLANCE) return false;
    Scope *inner = scope_open(scope);
    Rejection *rejection = rejection_new(inner, query, job->simd);
    Random random = random_apart(job, 2);
    uint32_t batches = 0, solutions = 0;
    for (; batches < GLANCE_BATCHES && solutions < ENOUGH_SOLUTIONS; batches++)
        solutions += rejection_try(rejection, &random);
    scope_close(inner);
    return solutions >= RICH_SOLUTIONS ||
           (solutions >= ENOUGH_SOLUTIONS && batch * batches * wanted < SOON_SECONDS * solutions);
}

static Query query_for(const Choice *choice, const Source *source) {
    Query query = source->query;
    query.compiles = source->kind == SOURCE_FORM;
    if (source->kind == SOURCE_ENGINE) query.samples = source_batch(source, choice->wanted);
    if (query.compiles) query.draws = batch_of(&query, false, choice->wanted);
    return query;
}

static void run_engine(Scope *scope, const Job *job, const Choice *choice, Source *source) {
    const Query query = query_for(choice, source);
    /* An engine that unwinds still reports to its job when the scope closes. */
    Job *seeded = array_copy(scope, job, 1, sizeof *job);
    if (query.samples) seeded->seed = random_apart(job, 3).state;
    job_spend(scope, job, WIRE_SECONDS * (double)query.circuit->operands.count);
    Answer *answer = answer_new(scope, &query);
    engine_run(scope, source->engine, &query, seeded, answer);
    source->form = answer->form;
    source->first = answer->samples;
    source->drawer = answer->drawer;
    if (source->drawer) {
        source->kind = SOURCE_DRAWER;
    } else if (choice->wanted && (query.compiles ? answer->form->root == FORM_FALSE : !answer->found)) {
        source->kind = SOURCE_NONE;
    }
}

static void draw_first_by_counts(Scope *scope, const Job *job, const Choice *choice, Source *source) {
    Job counting = *job;
    counting.threads = choice->job->threads;
    job_spend(scope, job, LATE_SECONDS);
    Answer *answer = answer_new(scope, &source->query);
    count_part(scope, choice->engine, &source->query, &counting, answer);
    source->count = answer->counts;
    if (!mpz_sgn(source->count)) {
        source->kind = SOURCE_NONE;
        return;
    }
    job_spend(scope, job, LATER_SECONDS - LATE_SECONDS);
    Random random = random_apart(job, 3);
    source->first =
        samples_new(scope, circuit_input_count(source->query.circuit), source_batch(source, choice->wanted));
    draw_by_counts(scope, choice->engine, &source->query, &counting, source->count, &random, &source->first);
}

static bool get_ready(Scope *scope, const Job *job, void *context) {
    Candidate *candidate = context;
    Source *source = &candidate->source;
    if (source->kind == SOURCE_REJECTION) {
        try_rejection(scope, job, candidate);
    } else {
        (source->kind == SOURCE_COUNTS ? draw_first_by_counts : run_engine)(scope, job, candidate->choice, source);
    }
    return source->kind == SOURCE_NONE;
}

/* ---- The candidates ---- */

static Source source_of(SourceKind kind, const Engine *engine, const Query *query, const Recovered *recovered) {
    Source source = {kind, engine, recovered, .query = recovered ? recovered->query : *query};
    source.query.samples = 0;
    return source;
}

/* As on any machine, so that all choose alike. */
static Assessment assess_alike(Scope *scope, const Engine *engine, const Query *query, const Job *job) {
    Job plain = job_silent(job);
    plain.threads = 1;
    plain.simd = SIMD_PORTABLE;
    Assessment assessment = engine_assess(scope, engine, query, &plain);
    assessment.seconds /= PORTABLE_SLOWNESS;
    return assessment;
}

static bool is_eligible(const Choice *choice, const Engine *engine) {
    return engine_is_auto(choice->engine) ? engine->automatic : !strcmp(choice->engine, engine->name);
}

static void add_engines(Scope *scope, Choice *choice, const Query *query, const Recovered *recovered) {
    const double hope = entrants_hope((recovered ? &recovered->query : query)->circuit);
    for (size_t i = 0; engine_at(i); i++) {
        const Engine *engine = engine_at(i);
        if (!is_eligible(choice, engine)) continue;
        const Source source = source_of(engine->draws && choice->wanted ? SOURCE_ENGINE : SOURCE_FORM, engine, query,
                                        engine->prefers_clauses ? NULL : recovered);
        const Query asked = query_for(choice, &source);
        const Assessment assessment = assess_alike(scope, engine, &asked, choice->job);
        const double pace = TRIAL_PACE / fmax(assessment.promise, LEAST_PROMISE) / hope;
        if (!assessment.refusal) {
            ARRAY_PUSH(scope, choice->candidates, (Candidate){choice, source, assessment.seconds, pace, false});
        } else if (!engine_is_auto(choice->engine)) {
            (void)snprintf(choice->failure.message, FAILURE_LENGTH, "engine %s refuses: %s", engine->name,
                           assessment.refusal);
        }
    }
}

static double best_forecast(const Choice *choice) {
    double least = INFINITY;
    for (size_t i = 0; i < choice->candidates.count; i++) least = fmin(least, choice->candidates.items[i].forecast);
    return least;
}

static bool clauses_are_at_home(const Choice *choice) {
    for (size_t i = 0; i < choice->candidates.count; i++) {
        const Candidate *candidate = &choice->candidates.items[i];
        if (candidate->source.engine && candidate->source.engine->prefers_clauses && candidate->pace <= TRIAL_PACE)
            return true;
    }
    return false;
}

static void add_counts(Scope *scope, Choice *choice, const Query *query, const Recovered *recovered) {
    Source source = source_of(SOURCE_COUNTS, NULL, query, recovered);
    const double wanted = (double)choice->wanted;
    const bool is_auto = engine_is_auto(choice->engine);
    double seconds = is_auto ? INFINITY : 0;
    const bool may_be_best = draw_by_counts_seconds(&source.query, 0, wanted) < best_forecast(choice);
    for (size_t i = 0; engine_at(i) && (may_be_best || !is_auto); i++) {
        if (!is_eligible(choice, engine_at(i))) continue;
        const Assessment assessment = assess_alike(scope, engine_at(i), &source.query, choice->job);
        if (!is_auto && assessment.refusal) {
            (void)snprintf(choice->failure.message, FAILURE_LENGTH, "engine %s refuses: %s", choice->engine,
                           assessment.refusal);
            return;
        }
        seconds = fmin(seconds, assessment.seconds);
    }
    double forecast = draw_by_counts_seconds(&source.query, seconds, wanted);
    if (is_auto && forecast > LONG_RUN_SECONDS)
        forecast = INFINITY, source = source_of(SOURCE_COUNTS, NULL, query, NULL);
    /* A named engine that has a way of its own comes to this only once that has failed. */
    if (!is_auto) forecast = HOPELESS_SECONDS * HOPELESS_SECONDS;
    const double pace = clauses_are_at_home(choice) ? NEEDLESS_PACE : 1;
    ARRAY_PUSH(scope, choice->candidates, (Candidate){choice, source, forecast, pace, false});
}

/* ---- The choice ---- */

static Candidate *surest(const Choice *choice) {
    Candidate *best = NULL;
    for (Candidate *next = choice->candidates.items; next < choice->candidates.items + choice->candidates.count;
         next++) {
        if (!next->is_out && isfinite(next->forecast) && (!best || next->forecast < best->forecast)) best = next;
    }
    return best;
}

static void drop_out(Scope *scope, Choice *choice, Candidate *candidate, const Failure *failure) {
    if (failure->status != STATUS_MEMORY && failure->status != STATUS_REFUSED) scope_raise(scope, failure);
    candidate->is_out = true;
    if (choice->failure.status != STATUS_MEMORY) choice->failure = *failure;
}

/* One that has outgrown only its ration stays in, for a race without the favourite. Sets *again if there is one. */
static Candidate *race_once(Scope *scope, Choice *choice, double horizon, bool *again) {
    Contestant *contestants = NEW(scope, Contestant, choice->candidates.count);
    uint32_t count = 0;
    for (Candidate *next = choice->candidates.items; next < choice->candidates.items + choice->candidates.count;
         next++) {
        const bool is_outsider = next->source.kind == SOURCE_COUNTS;
        if (next->is_out || isfinite(next->forecast) || (is_outsider && horizon < LONG_RUN_SECONDS)) continue;
        contestants[count++] = (Contestant){get_ready, next, next->pace, .is_hungry = next->source.engine != NULL,
                                            .is_outsider = is_outsider};
    }
    const Contestant *winner = fair_race(scope, contestants, count, horizon, choice->job);
    bool is_rationed = false, has_dropped = false;
    for (uint32_t i = 0; i < count && !winner; i++) {
        const Failure *failure = &contestants[i].failure;
        if (failure->status == STATUS_MEMORY && contestants[i].ration) {
            is_rationed = true;
        } else if (failure->status != STATUS_STOPPED && failure->status != STATUS_OK) {
            drop_out(scope, choice, contestants[i].context, failure);
            has_dropped = true;
        }
    }
    *again = is_rationed && has_dropped;
    return winner ? winner->context : NULL;
}

static Candidate *race_within(Scope *scope, Choice *choice, double horizon) {
    Candidate *winner = NULL;
    for (bool again = true; again;) winner = race_once(scope, choice, horizon, &again);
    return winner;
}

static void run_sure(Scope *scope, void *argument) {
    Candidate *candidate = argument;
    get_ready(scope, candidate->choice->job, candidate);
}

static const Candidate *settle(Scope *scope, Choice *choice) {
    for (;;) {
        Candidate *sure = surest(choice);
        const double patience = clauses_are_at_home(choice) ? HOME_PATIENCE : 1;
        const Candidate *winner = race_within(scope, choice, sure ? patience * sure->forecast : INFINITY);
        if (winner) return winner;
        /* A list of solutions will not fit where a form with shared nodes did not. */
        if (!sure || (!choice->wanted && choice->failure.status == STATUS_MEMORY && sure->forecast > LONG_RUN_SECONDS))
            scope_raise(scope, &choice->failure);
        Scope *inner = scope_open(scope);
        if (scope_attempt(inner, run_sure, sure) == STATUS_OK) return sure;
        drop_out(scope, choice, sure, scope_failure(inner));
        scope_close(inner);
    }
}

static void explain(const Source *source, const char *engine, Plan *plan) {
    static const Engine rejection = {.name = "rejection"}, counts = {.name = "counts"};
    const char *reason = source->kind == SOURCE_REJECTION ? "solutions are common enough to be met by chance"
                         : source->drawer                 ? source->drawer->reason
                         : source->form                   ? "a compiled form was the least work"
                         : source->engine                 ? "counting the points was the least work"
                                                          : "the samples were shared out by counts";
    const Engine *counter = engine_is_auto(engine) ? &counts : engine_find(engine);
    *plan = (Plan){.engine = source->kind == SOURCE_REJECTION ? &rejection : source->engine ? source->engine : counter};
    (void)snprintf(plan->reason, sizeof plan->reason, "%s", reason);
}

Source source_choose(Scope *scope, const char *engine, const Query *query, const Job *job, uint64_t wanted,
                     Plan *plan) {
    Choice choice = {engine, job, wanted, .failure = {STATUS_REFUSED, "no engine takes this query"}};
    Query asking = *query;
    asking.samples = 1;
    const Recovered *recovered = wanted ? entrants_recover(scope, engine, &asking) : NULL;
    Source source = source_of(SOURCE_REJECTION, NULL, query, recovered);
    const bool may_reject = wanted && engine_is_auto(engine) && !source.query.hidden;
    if (!may_reject || !is_rich(scope, &source.query, job, (double)wanted)) {
        if (may_reject) ARRAY_PUSH(scope, choice.candidates, (Candidate){&choice, source, INFINITY, BLIND_PACE, false});
        add_engines(scope, &choice, query, recovered);
        if (wanted) add_counts(scope, &choice, query, recovered);
        source = settle(scope, &choice)->source;
    }
    explain(&source, engine, plan);
    return source;
}
