#include "campaign/coordinator.h"

#include "campaign/checkpoint.h"
#include "campaign/crew.h"
#include "campaign/fingerprint.h"
#include "campaign/labour.h"
#include "engines/table.h"
#include "support/clock.h"

#include <string.h>

#define USUAL_INTERVAL 60.0
#define LONGEST_BLOCK 2.0 /* seconds: the work that a stop throws away, and the lag of the progress bar */
#define SERVING_PERIOD 0.002
#define SHORTEST_TRY 0.03

typedef struct {
    const Options *options;
    const Job *job;
    Progress progress;
    Crew crew;
    Labourer labourer;
    double forecast;
    double interval;
    double saved_at;
    uint64_t saved_cubes;
    bool warned;
} Coordinator;

static void write_checkpoint(Scope *scope, void *argument) {
    const Coordinator *coordinator = argument;
    checkpoint_save(scope, &coordinator->progress, coordinator->options->checkpoint);
}

/* A run that cannot save is still worth finishing. */
static void save(Scope *scope, Coordinator *coordinator) {
    if (!coordinator->options->checkpoint) return;
    Scope *inner = scope_open(scope);
    const bool saved = scope_attempt(inner, write_checkpoint, coordinator) == STATUS_OK;
    if (!saved && !coordinator->warned) {
        job_say(coordinator->job, CHANNEL_NOTE, "warning: cannot save the checkpoint, so the last good one is kept: %s",
                scope_failure(inner)->message);
    }
    scope_close(inner);
    job_statistic_add(coordinator->job, "checkpoints", saved);
    coordinator->warned = !saved;
    coordinator->saved_at = clock_seconds();
    if (saved) coordinator->saved_cubes = ranges_size(&coordinator->progress.ledger.done);
}

static void attend(Scope *scope, void *context) {
    Coordinator *coordinator = context;
    const Ledger *ledger = &coordinator->progress.ledger;
    crew_serve(scope, &coordinator->crew);
    if (coordinator->labourer.running && ledger_is_complete(ledger)) scope_request_stop(coordinator->labourer.running);
    const bool is_due = clock_seconds() - coordinator->saved_at >= coordinator->interval;
    if (is_due && ranges_size(&ledger->done) != coordinator->saved_cubes) save(scope, coordinator);
}

/* Keeps what a failed block found, and says whether it finished. */
static bool take_result(Coordinator *coordinator, const Labour *result) {
    Ledger *ledger = &coordinator->progress.ledger;
    const bool finished = result->failure.status == STATUS_OK;
    if (finished) coordinator->progress.engine = coordinator->labourer.plan.engine->name;
    if (!finished && result->answer) answer_keep_proved(ledger->total, ledger->query, result->answer);
    return finished;
}

/* Structure may answer the whole at once, and every block would repeat that work. So a fresh run tries first. */
static void try_undivided(Scope *scope, Coordinator *coordinator) {
    Ledger *ledger = &coordinator->progress.ledger;
    const bool may_be_lucky = strcmp(coordinator->labourer.engine, "auto") == 0 || isinf(coordinator->forecast);
    if (!may_be_lucky || ledger->done.count || coordinator->progress.shard[1] > 1) return;
    const double now = clock_seconds(), deadline = coordinator->job->deadline;
    double seconds = fmin(coordinator->forecast / 10, coordinator->interval / 2);
    if (deadline > 0) seconds = fmin(seconds, (deadline - now) / 4);
    Scope *inner = scope_open(scope);
    const uint8_t *values = ledger_values(inner, ledger, (Block){0, ledger->division.depth});
    const Labour result = labour(inner, &coordinator->labourer, values, now + fmax(seconds, SHORTEST_TRY));
    if (take_result(coordinator, &result)) ledger_finish_all(ledger, result.answer);
    const Status status = result.failure.status;
    if (status == STATUS_INTERNAL || status == STATUS_INPUT) scope_raise(scope, &result.failure);
    scope_close(inner);
}

static void do_own_block(Scope *scope, Coordinator *coordinator) {
    const Ledger *ledger = &coordinator->progress.ledger;
    Scope *inner = scope_open(scope);
    const Labour result =
        labour(inner, &coordinator->labourer, ledger_values(inner, ledger, coordinator->crew.members->block), 0);
    if (take_result(coordinator, &result)) {
        crew_credit(&coordinator->crew, 0, result.answer, result.seconds);
    } else if (!ledger_is_complete(ledger)) {
        scope_raise(scope, &result.failure);
    }
    scope_close(inner);
}

static void work(Scope *scope, void *argument) {
    Coordinator *coordinator = argument;
    try_undivided(scope, coordinator);
    while (!ledger_is_complete(&coordinator->progress.ledger)) {
        scope_poll(scope);
        if (crew_assign(&coordinator->crew, 0)) {
            do_own_block(scope, coordinator);
        } else {
            cluster_rest();
        }
        attend(scope, coordinator);
    }
}

static void gather_crew(Scope *scope, Coordinator *coordinator, const Request *request, const Cluster *cluster) {
    Ledger *ledger = &coordinator->progress.ledger;
    Crew *crew = &coordinator->crew;
    *crew = (Crew){
        .cluster = cluster, .ledger = ledger, .job = coordinator->job, .members = NEW(scope, Member, cluster->size)};
    if (cluster->size > 1) crew->fingerprint = fingerprint_request(scope, request, &(Division){.depth = 0});
    crew->block_seconds = fmin(LONGEST_BLOCK, coordinator->interval / 2);
    /* With nothing to save and nobody to wait for, a shard's pieces are best left whole. */
    const bool whole_pieces = !request->options->checkpoint && cluster->size == 1 &&
                              coordinator->forecast < 60.0 * (double)coordinator->progress.shard[1];
    if (whole_pieces) crew->block_seconds = INFINITY;
    for (uint32_t rank = 0; rank < cluster->size; rank++) {
        crew->members[rank].pace = pace_start(ledger->division.depth, whole_pieces ? 0 : coordinator->forecast);
    }
}

static void describe(const Coordinator *coordinator, uint64_t resumed, Plan *plan) {
    const Ledger *ledger = &coordinator->progress.ledger;
    *plan = coordinator->labourer.plan;
    if (coordinator->progress.engine) plan->engine = engine_find(coordinator->progress.engine);
    (void)snprintf(plan->reason, sizeof plan->reason, "run in blocks of cubes on %u inputs, %.1f%% of them done before",
                   ledger->division.depth, ledger->share ? 100.0 * (double)resumed / (double)ledger->share : 0.0);
}

void coordinator_run(Scope *scope, const Request *request, const Query *query, const Job *job, const Cluster *cluster,
                     Answer *answer, Plan *plan, const char **fingerprint) {
    const Options *options = request->options;
    Coordinator coordinator = {.options = options, .job = job, .progress = checkpoint_open(scope, request, query)};
    const Ledger *ledger = &coordinator.progress.ledger;
    *fingerprint = coordinator.progress.fingerprint;
    coordinator.interval = options->checkpoint_interval > 0 ? options->checkpoint_interval : USUAL_INTERVAL;
    coordinator.saved_at = clock_seconds();
    const uint64_t resumed = coordinator.saved_cubes = ranges_size(&ledger->done);
    coordinator.forecast = planner_forecast(scope, options_engine(options), query, job);
    coordinator.labourer = labourer_new(query, job, options_engine(options));
    coordinator.labourer.tick = attend;
    coordinator.labourer.period = cluster->size > 1 ? SERVING_PERIOD : fmax(coordinator.interval / 4, SERVING_PERIOD);
    coordinator.labourer.context = &coordinator;
    gather_crew(scope, &coordinator, request, cluster);
    if (query->kind == QUERY_OPTIMIZE && ledger->total->found) job_improve(job, ledger->total->best);

    scope_attempt(scope, work, &coordinator);
    const Failure failure = *scope_failure(scope);
    describe(&coordinator, resumed, plan);
    /* Any other failure may have come halfway through an entry in the ledger. */
    if (failure.status != STATUS_OK && failure.status != STATUS_STOPPED) scope_raise(scope, &failure);
    /* Saved before waiting for the ranks, which may have been killed, and again for their last answers. */
    if (cluster->size > 1) save(scope, &coordinator);
    crew_dismiss(scope, &coordinator.crew);
    save(scope, &coordinator);
    const bool complete = ledger_is_complete(ledger);
    if (complete || query_has_partial_answers(query)) answer_absorb(scope, answer, query, NULL, ledger->total, query);
    if (!complete) scope_raise(scope, &failure);
}
