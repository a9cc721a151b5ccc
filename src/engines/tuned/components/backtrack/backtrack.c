/* The threads of the backtracker. One without work is left the lowest branch that another has not begun. A state says
 * all about its branch, so nobody waits for a result: the totals are added at the end. */
#include "engines/tuned/components/backtrack/climber.h"
#include "support/clock.h"
#include "support/parallel.h"

#define WAIT_SECONDS 1e-3

enum { STEPS_PER_POLL = 50000, NODES_PER_PARDON = 8192 };

/* ---- Setting up ---- */

static void equip(const Backtracker *backtracker, Climber *climber) {
    Scope *scope = backtracker->scope;
    const Fields *fields = &backtracker->fields;
    const size_t height = backtracker->formula->variables.count + 3, guards = 64 * (size_t)fields->field_words;
    *climber = (Climber){
        .work = {.fields = fields, .blame = NEW(scope, uint32_t, guards), .room = fields_new_rows(scope, fields, 1)},
        .kernel = SIMD_PICK(simd_resolve(backtracker->job->simd), field_kernel),
        .states = fields_new_rows(scope, fields, height),
        .rungs = NEW(scope, Rung, height),
        .model = fields_new_rows(scope, fields, 1),
        .sums = integers_new(scope, height),
        .prefixes = integers_new(scope, height),
        .total = integers_new(scope, 1),
        .scratch = integers_new(scope, 1)};
    for (size_t guard = 0; guard < guards; guard++) climber->work.blame[guard] = 1;
    if (backtracker->trace) ARRAY_RESERVE(scope, climber->noticed, height);
    if (backtracker->explanation->marginals && !backtracker->trace) climber->credits = integers_new(scope, 2 * height);
}

/* Propagates the units, and the negations of the literals that binary clauses refute. After that a literal which is not
 * false can be made true without breaking a binary clause, so the kernel never looks at those. */
static bool settle_root(Backtracker *backtracker, Climber *climber) {
    const Fields *fields = &backtracker->fields;
    uint64_t *root = backtracker->root;
    for (Literal literal = 2; literal < 2 * formula_variable_count(backtracker->formula); literal++) {
        if (fields_allow(fields, fields_mask(fields, literal), literal)) continue;
        const uint64_t *mask = fields_mask(fields, literal_not(literal));
        if (!fields_allow(fields, mask, literal_not(literal))) return false;
        for (uint32_t word = 0; word < fields->words; word++) root[word] &= mask[word];
    }
    return !backtracker->formula->contradictory && climber->kernel->assign(&climber->work, root, root, LITERAL_TRUE);
}

static void report(void *argument) {
    const Backtracker *backtracker = argument;
    for (uint32_t worker = 0; worker < backtracker->threads; worker++) {
        job_statistic_add(backtracker->job, "backtracking_nodes", (double)backtracker->climbers[worker].nodes);
    }
}

Backtracker *backtracker_new(Scope *scope, const Formula *formula, const Job *job, Explanation *explanation) {
    Backtracker *backtracker = NEW(scope, Backtracker, 1);
    *backtracker = (Backtracker){.scope = scope,
                                 .job = job,
                                 .explanation = explanation,
                                 .threads = explanation->draws ? 1 : job->threads,
                                 .random = {job->seed}};
    if (explanation->form && !explanation->draws && !(explanation->marginals && credits_serve(formula))) {
        Formula *marked = array_copy(scope, formula, 1, sizeof *formula);
        marked->variables.items =
            array_copy(scope, formula->variables.items, formula->variables.count, sizeof(Variable));
        backtracker->trace = trace_new(scope, marked, explanation->form);
        formula = marked;
    }
    backtracker->formula = formula;
    backtracker->root = fields_lay_out(scope, formula, &backtracker->fields);
    const size_t path_bytes = formula->variables.count * backtracker->fields.words * sizeof(uint64_t);
    if (!backtracker->root || path_bytes * (backtracker->threads + 1) > scope_memory_left(scope) / 4) return NULL;
    backtracker->projected = formula_is_projected(formula);
    for (uint32_t word = 0; word < backtracker->fields.words; word++)
        backtracker->has_weights |= backtracker->fields.weighted[word] != 0;
    backtracker->climbers = scope_allocate_aligned(scope, (size_t)backtracker->threads + 1, sizeof(Climber));
    for (uint32_t i = 0; i <= backtracker->threads; i++) equip(backtracker, &backtracker->climbers[i]);
    if (explanation->draws) backtracker->climbers[0].tiling = tiling_new(explanation->form->storage, formula);
    backtracker->has_spare = settle_root(backtracker, &backtracker->climbers[backtracker->threads]);
    backtracker->spare = fields_new_rows(scope, &backtracker->fields, 1);
    fields_copy(&backtracker->fields, backtracker->spare, backtracker->root);
    if (!backtracker->has_spare) backtracker->root = NULL;
    backtracker->lock = parallel_mutex(scope);
    backtracker->change = parallel_condition(scope);
    scope_defer(scope, report, backtracker);
    return backtracker;
}

/* ---- Threads ---- */

static void leave_branch(Backtracker *backtracker, Climber *climber) {
    pthread_mutex_lock(backtracker->lock);
    for (uint32_t depth = 0; depth < climber->depth && !backtracker->has_spare; depth++) {
        Rung *rung = &climber->rungs[depth];
        if (rung->last) continue;
        rung->last = true;
        backtracker->has_spare = climber->kernel->assign(&climber->work, backtracker->spare,
                                                         climber_state(climber, depth), literal_not(rung->literal));
    }
    if (backtracker->has_spare) {
        backtracker->wanted = false;
        pthread_cond_signal(backtracker->change);
    }
    pthread_mutex_unlock(backtracker->lock);
}

static bool is_done(const Backtracker *backtracker) { return !backtracker->has_spare && !backtracker->busy_count; }

/* May return without one. */
static void take_branch(Backtracker *backtracker, Climber *climber, bool was_busy) {
    pthread_mutex_lock(backtracker->lock);
    backtracker->busy_count -= was_busy;
    if (is_done(backtracker)) {
        backtracker->resting = true;
        pthread_cond_broadcast(backtracker->change);
    } else if (!backtracker->has_spare) {
        backtracker->wanted = true;
        clock_wait(backtracker->change, backtracker->lock, WAIT_SECONDS);
    }
    if (backtracker->has_spare) {
        fields_copy(&backtracker->fields, climber_state(climber, 0), backtracker->spare);
        backtracker->has_spare = false;
        backtracker->busy_count++;
        climber->busy = true;
        if (backtracker->projected) climber_begin_check(climber);
    }
    pthread_mutex_unlock(backtracker->lock);
}

/* Old failures say little about the part of the tree at hand. */
static void forgive(Climber *climber) {
    const Fields *fields = climber->work.fields;
    if (climber->nodes < climber->next_pardon) return;
    climber->next_pardon = climber->nodes + NODES_PER_PARDON;
    for (uint32_t guard = 0; guard < 64 * fields->field_words; guard++) {
        climber->work.blame[guard] = climber->work.blame[guard] / 2 + 1;
    }
}

static void work(Scope *scope, uint32_t worker, void *shared) {
    Backtracker *backtracker = shared;
    Climber *climber = &backtracker->climbers[worker];
    const uint64_t last_step = climber->work.steps + backtracker->stage_steps;
    climber->scope = scope;
    if (backtracker->trace) climber->tracer = tracer_new(scope, backtracker->trace);
    while (!backtracker->resting) {
        const bool was_busy = climber->busy;
        climber_count(backtracker, climber, climber->work.steps + STEPS_PER_POLL);
        if (!climber->busy) {
            take_branch(backtracker, climber, was_busy);
        } else if (backtracker->wanted) {
            leave_branch(backtracker, climber);
        }
        if (climber->tiling) tiling_split(backtracker, climber);
        forgive(climber);
        if (climber->work.steps > last_step) backtracker->resting = true;
        scope_poll(scope);
    }
}

bool backtracker_count(Backtracker *backtracker, double seconds, mpz_ptr count) {
    const uint32_t threads = backtracker->threads;
    backtracker->stage_steps = (uint64_t)(seconds / SECONDS_PER_FIELD_STEP);
    backtracker->resting = false;
    parallel_run(backtracker->scope, threads, work, backtracker);
    mpz_set_ui(count, 0);
    if (!is_done(backtracker)) return false;
    Tracer *tracer = backtracker->trace ? tracer_new(backtracker->scope, backtracker->trace) : NULL;
    for (uint32_t worker = 0; worker < threads; worker++)
        tracer_add_branch(tracer, count, backtracker->climbers[worker].total);
    Explanation *explanation = backtracker->explanation;
    explanation->is_direct = !tracer;
    if (tracer) trace_finish(backtracker->scope, backtracker->trace, count);
    if (backtracker->climbers[0].credits) credits_collect(backtracker, count, explanation->marginals);
    if (explanation->draws) explanation->drawer = tiling_finish(backtracker->climbers[0].tiling, backtracker->job);
    return true;
}
