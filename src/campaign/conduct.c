#include "campaign/conduct.h"

#include "campaign/coordinator.h"
#include "campaign/worker.h"
#include "run/solutions.h"
#include "structure/sweep.h"
#include "support/clock.h"

#include <string.h>

#define WORTH_SWEEPING 0.02 /* seconds of forecast */
#define WORTH_A_GLANCE 5.0
#define GLANCE_SECONDS 0.02

bool request_lists_solutions(const Request *request) { return request->options->list_all || request->options->limit; }

static void list_solutions(Scope *scope, const Conductor *conductor, Outcome *outcome) {
    const Request *request = outcome->request;
    const Problem *problem = request->narrowed.problem;
    if (request->queries->kind != QUERY_SOLVE || request->query_count != 1) {
        scope_fail(scope, STATUS_USAGE, "--all and --limit list the solutions of `solve` for one output");
    }
    bool *shown = NEW(scope, bool, problem->inputs.count);
    for (size_t i = 0; i < problem->inputs.count; i++) shown[i] = !problem->projected || problem->inputs.items[i].shown;
    const Listing listing = {options_engine(request->options), shown, request->options->limit, conductor->list_solution,
                             conductor->context};
    outcome->listed_all = solutions_list(scope, request->queries, conductor->job, &listing, &outcome->plan);
}

typedef struct {
    const Query *query;
    const Job *job;
    Answer *answer;
    Plan *plan;
} Glance;

static void run_glance(Scope *scope, void *argument) {
    Glance *glance = argument;
    glance->answer = answer_new(scope, glance->query);
    planner_run(scope, "auto", glance->query, glance->job, glance->answer, glance->plan);
}

/* The miter of two wide adders has a diagram that is built sooner than the miter could be swept. */
static bool answer_at_a_glance(Scope *scope, const Query *query, const Job *job, Answer *answer, Plan *plan) {
    Scope *brief = scope_fork(scope, (Limits){.deadline = clock_seconds() + GLANCE_SECONDS});
    Glance glance = {query, job, NULL, plan};
    const Status status = scope_attempt(brief, run_glance, &glance);
    if (status == STATUS_INTERNAL) scope_raise(scope, scope_failure(brief));
    if (status == STATUS_OK) answer_absorb(scope, answer, query, NULL, glance.answer, query);
    scope_close(brief);
    return status == STATUS_OK;
}

static void settle_satisfiability(Scope *scope, const Conductor *conductor, Outcome *outcome) {
    const Circuit *circuit = outcome->request->queries->circuit;
    const bool may_cancel = request_least_weight_sign(outcome->request) <= 0;
    const Job job = job_silent(conductor->job);
    outcome->satisfiable = NEW(scope, bool, circuit->outputs.count);
    for (size_t i = 0; i < circuit->outputs.count; i++) {
        outcome->satisfiable[i] = mpz_sgn(outcome->answers[0]->counts + i) != 0;
        if (outcome->satisfiable[i] || !may_cancel) continue;
        Scope *inner = scope_open(scope);
        const Query query = {.kind = QUERY_SOLVE,
                             .circuit = circuit_select(inner, circuit, circuit->outputs.items + i, 1, NULL)};
        Answer *answer = answer_new(inner, &query);
        planner_ask(inner, "auto", &query, &job, answer);
        outcome->satisfiable[i] = answer->found;
        scope_close(inner);
    }
}

static void answer_query(Scope *scope, const Conductor *conductor, Outcome *outcome, bool in_blocks) {
    const Request *request = outcome->request;
    const Query *asked = &request->queries[outcome->finished];
    Answer *answer = outcome->answers[outcome->finished] = answer_new(scope, asked);
    Job job = *conductor->job;
    if (asked->kind == QUERY_OPTIMIZE)
        job.incumbent = incumbent_new(scope, request->query_count == 1 ? job.listener : NULL);
    const char *engine = options_engine(request->options);
    Query query = *asked;
    const double forecast = query.kind == QUERY_MAGNITUDE ? planner_forecast(scope, engine, &query, &job).seconds : 0;
    const bool may_glance = forecast > WORTH_A_GLANCE && !in_blocks && strcmp(engine, "auto") == 0;
    if (may_glance && answer_at_a_glance(scope, &query, &job, answer, &outcome->plan)) return;
    /* The two sides of a miter are often mostly equal, and no engine should have to find that out the hard way. */
    if (forecast > WORTH_SWEEPING) query.circuit = circuit_sweep(scope, query.circuit, 0, SWEEP_USUAL_EFFORT);
    if (conductor->cluster->rank) {
        worker_serve(scope, request, &query, &job, conductor->cluster);
    } else if (in_blocks) {
        coordinator_run(scope, request, &query, &job, conductor->cluster, answer, &outcome->plan,
                        &outcome->fingerprint);
    } else {
        planner_run(scope, engine, &query, &job, answer, &outcome->plan);
        if (!job_incumbent_is_met(&job, answer))
            scope_fail(scope, STATUS_INTERNAL, "the best assignment was lost; please report this file");
    }
}

static void check_options(Scope *scope, const Request *request, const Job *job, bool in_blocks) {
    const bool lists = request_lists_solutions(request);
    if (in_blocks &&
        (request->query_count > 1 || lists || job_wants(job, CHANNEL_TRACE) || job_wants(job, CHANNEL_TREE))) {
        scope_fail(scope, STATUS_USAGE,
                   "checkpoints, shards and ranks do not go with --all, --limit, --trace, --tree, or with --outputs "
                   "each except for a count");
    }
    if (job_setting_text(job, "decomposition") && (in_blocks || lists)) {
        scope_fail(scope, STATUS_USAGE,
                   "--decomposition fits the whole circuit, not the parts that this run would ask about");
    }
    const Problem *problem = request->narrowed.problem;
    const Query *query = request->queries;
    const bool counts_points = query->kind == QUERY_SPECTRUM || query->count_optima;
    if (counts_points && (problem->projected || problem->weighted)) {
        job_say(job, CHANNEL_NOTE,
                "only `count` uses the file's projection and weights; here every assignment counts once");
    }
    if (!request->original->circuit->outputs.count) job_say(job, CHANNEL_NOTE, "the circuit has no output");
}

void conduct(Scope *scope, const Conductor *conductor, Outcome *outcome) {
    const Request *request = outcome->request;
    const bool in_blocks = request->options->checkpoint || request->options->shard[1] || conductor->cluster->size > 1;
    check_options(scope, request, conductor->job, in_blocks);
    if (request_lists_solutions(request)) {
        list_solutions(scope, conductor, outcome);
        outcome->finished = 1;
        return;
    }
    outcome->answers = NEW(scope, Answer *, request->query_count);
    for (; outcome->finished < request->query_count; outcome->finished++) {
        answer_query(scope, conductor, outcome, in_blocks);
        if (conductor->cluster->rank) return;
        if (request->queries->weights) settle_satisfiability(scope, conductor, outcome);
    }
}
