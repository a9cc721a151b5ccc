/* The stages of a search, and its threads. */
#include "engines/tuned/components/search/searcher.h"
#include "support/parallel.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#define SHORTEST_PARALLEL_SECONDS 2e-3
#define DEPTH_WEIGHT 100.0
#define LARGEST_CACHE ((size_t)16 << 30)

enum { USUAL_DENSE_VARIABLES = 16, DECISIONS_PER_CONFLICT = 8 };

/* ---- Threads ---- */

/* The solver is gone by the time of the report. */
static void note_conflicts(void *argument) {
    Searcher *searcher = argument;
    searcher->conflicts = searcher->solver->conflicts;
}

static void equip(Searcher *searcher) {
    Scope *scope = searcher->scope;
    const Search *search = searcher->search;
    const int64_t dense_variables = job_setting(search->job, "dense-variables", USUAL_DENSE_VARIABLES);
    searcher->solver = solver_new(scope, search->formula);
    searcher->splitter = splitter_begin(scope, search->incidence);
    searcher->dense = dense_new(scope, search->formula, search->job->simd, (uint32_t)dense_variables);
    searcher->small = small_new(scope, search->formula, search->job->simd, (uint32_t)dense_variables);
    searcher->pulls = NEW(scope, uint32_t, search->incidence->first_clause);
    searcher->scratch = integers_new(scope, 1);
    if (search->trace) searcher->tracer = tracer_new(scope, search->trace);
    if (search->stubs) small_leave_stubs(&searcher->small, searcher->tracer, search->stubs, search->origins);
    scope_defer(scope, note_conflicts, searcher);
    if (!search->phases) return;
    memcpy(searcher->solver->phases, search->phases, search->formula->variables.count);
    solver_extend(searcher->solver, SAT_NO_LIMIT);
    assert(searcher->solver->has_model);
}

/* The first thread looks for a model, from which the others start. */
static void find_model(Searcher *searcher) {
    Search *search = searcher->search;
    const SatOutcome outcome = solver_satisfy(searcher->solver, SECONDS_PER_TICK * (double)search->stage_ticks);
    search->done = outcome == SAT_UNSATISFIABLE;
    if (outcome != SAT_SATISFIABLE) return;
    search->phases = NEW(searcher->scope, bool, search->formula->variables.count);
    for (size_t variable = 0; variable < search->formula->variables.count; variable++) {
        search->phases[variable] = !searcher->solver->model[2 * variable];
    }
}

static void resume(Scope *scope, void *argument) {
    Searcher *searcher = argument;
    Search *search = searcher->search;
    (void)scope;
    if (!searcher->solver) equip(searcher);
    if (!search->phases) {
        find_model(searcher);
        return;
    }
    if (searcher == search->searchers[0] && !searcher->depth) searcher_begin(searcher);
    searcher->last_tick = searcher_ticks(searcher) + search->stage_ticks;
    if (!search->trace || search->stubs) small_begin_stage(&searcher->small, search->stage_ticks);
    searcher_walk(searcher);
}

static void work(Scope *scope, uint32_t worker, void *shared) {
    Search *search = shared;
    Searcher *searcher = search->searchers[worker];
    if (scope_attempt(searcher->scope, resume, searcher) == STATUS_OK) return;
    search->resting = true;
    scope_raise(scope, scope_failure(searcher->scope));
}

/* ---- Stages ---- */

/* As in SharpSAT-TD, depth counts for more the narrower the decomposition is beside the formula. One with half
 * of the variables in a bag says nothing. */
static void set_priorities(Search *search) {
    Scope *scope = scope_open(search->scope);
    const uint32_t count = formula_variable_count(search->formula) - 1;
    const uint32_t *depths = orderer_hierarchy(scope, search->orderer).depths;
    const double narrowness = (double)count / MAXIMUM(search->orderer->best.width, 1);
    const double weight = MINIMUM(DEPTH_WEIGHT * (exp(MAXIMUM(MINIMUM(narrowness, 30), 2)) - exp(2)) / count, 1e6);
    uint32_t deepest = 1;
    for (uint32_t i = 0; i < count; i++) deepest = MAXIMUM(deepest, depths[search->origins[i]]);
    for (uint32_t i = 0; i < count; i++) {
        search->priorities[i + 1] = (float)(weight * (deepest - depths[search->origins[i]]) / deepest);
    }
    scope_close(scope);
}

static void report(void *argument) {
    const Search *search = argument;
    for (uint32_t worker = 0; worker < search->job->threads; worker++) {
        const Searcher *searcher = search->searchers[worker];
        job_statistic_add(search->job, "decisions", (double)searcher->decisions);
        job_statistic_add(search->job, "conflicts", (double)searcher->conflicts);
        job_statistic_add(search->job, "cache_hits", (double)searcher->hits);
        job_statistic_add(search->job, "dense_components", (double)searcher->dense_components);
        job_statistic_add(search->job, "small_components", (double)searcher->small.components);
        job_statistic_add(search->job, "blocked", (double)searcher->splitter.dropped);
        job_statistic_add(search->job, "errands", (double)searcher->errands);
    }
    job_statistic_add(search->job, "evictions", (double)cache_evictions(search->cache));
}

Search *search_new(Scope *scope, const Orderer *orderer, const Job *job, const Explanation *explanation) {
    Form *form = explanation->form;
    Search *search = NEW(scope, Search, 1);
    *search = (Search){.scope = scope,
                       .job = job,
                       .orderer = orderer,
                       .stubs = explanation->stubs,
                       .origins = orderer_hierarchy(scope, orderer).preorder};
    Formula *formula = formula_reorder(scope, orderer->formula, search->origins);
    if (form) search->trace = trace_new(scope, formula, form);
    search->formula = formula;
    search->incidence = incidence_new(scope, search->formula);
    search->cache = cache_new(scope, MINIMUM(scope_memory_left(scope) / 2, LARGEST_CACHE), job->threads, form != NULL);
    search->priorities = NEW(scope, float, search->formula->variables.count);
    search->searchers = NEW(scope, Searcher *, job->threads);
    for (uint32_t worker = 0; worker < job->threads; worker++) {
        search->searchers[worker] = scope_allocate_aligned(scope, 1, sizeof(Searcher));
        *search->searchers[worker] = (Searcher){.scope = scope_fork(scope, (Limits){0}), .search = search};
    }
    search->lock = parallel_mutex(scope);
    search->change = parallel_condition(scope);
    scope_defer(scope, report, search);
    return search;
}

void search_restart(Search *search) {
    for (uint32_t worker = 0; worker < search->job->threads; worker++) {
        Searcher *searcher = search->searchers[worker];
        while (searcher->depth) searcher_release(searcher, &searcher->frames.items[--searcher->depth]);
        if (searcher->solver) solver_backtrack(searcher->solver, 0);
        searcher->splitter.stack.count = searcher->splitter.components.count = 0;
        if (searcher->tracer) tracer_reset(searcher->tracer);
        searcher->hungry = false;
        searcher->offered = NULL;
    }
    search->hungry_count = 0;
}

double search_progress(const Search *search) {
    const Searcher *leader = search->searchers[0];
    double progress = 0, share = 1;
    for (size_t depth = 0; depth < leader->depth; depth++) {
        const Frame *frame = &leader->frames.items[depth];
        if (!frame->whole || (frame->given && !frame->second)) continue; /* a helper is taken to be as far */
        share /= 2;
        if (frame->second) progress += share;
    }
    return progress;
}

bool search_struggles(const Search *search) {
    const Searcher *leader = search->searchers[0];
    return DECISIONS_PER_CONFLICT * leader->solver->conflicts >= leader->decisions;
}

bool search_count(Search *search, double seconds, mpz_ptr count) {
    mpz_set_ui(count, 0);
    search->stage_ticks = (uint64_t)(seconds / SECONDS_PER_TICK);
    if (!search->phases) parallel_run(search->scope, 1, work, search);
    if (!search->phases) return search->done;
    const uint32_t threads = seconds < SHORTEST_PARALLEL_SECONDS ? 1 : search->job->threads;
    if (threads > 1 && !search->claims) search->claims = NEW(search->scope, atomic_uint_fast64_t, CLAIM_SLOTS);
    if (!search->searchers[0]->depth) set_priorities(search);
    search->result = count;
    search->resting = false;
    parallel_run(search->scope, threads, work, search);
    if (search->done && search->trace) trace_finish(search->scope, search->trace, count);
    return search->done;
}
