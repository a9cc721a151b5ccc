#include "query/cubes.h"

#include "support/parallel.h"

#include <math.h>
#include <string.h>

/* A product counts as a wire for each of its factors, so that dense sums tell their inputs apart. */
static void add_term_wires(const Polynomial *polynomial, uint32_t *wires) {
    for (uint32_t t = 0; polynomial && t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        for (uint32_t i = 0; i < term->width; i++) wires[literal_node(term->factors[i])]++;
    }
}

Division division_by_fan_out(Scope *scope, const Query *query, uint32_t depth) {
    const Circuit *circuit = query->circuit;
    bool *open = query_splittable_inputs(scope, query);
    uint32_t *wires = circuit_fan_outs(scope, circuit);
    add_term_wires(circuit->objective, wires);
    for (size_t i = 0; i < circuit->sums.count; i++) add_term_wires(circuit->sums.items[i].polynomial, wires);
    Division division = {.depth = 0};
    while (division.depth < MINIMUM(depth, DEEPEST_DIVISION)) {
        uint32_t best = NO_INDEX, most = 0;
        for (uint32_t i = 0; i < circuit_input_count(circuit); i++) {
            const uint32_t count = wires[literal_node(circuit->inputs.items[i])];
            if (open[i] && count > most) best = i, most = count;
        }
        if (best == NO_INDEX) break;
        open[best] = false;
        division.inputs[division.depth++] = best;
    }
    scope_release(wires);
    scope_release(open);
    return division;
}

uint8_t *division_values(Scope *scope, const Division *division, const Query *query, uint64_t cube) {
    uint8_t *values = NEW(scope, uint8_t, query->circuit->inputs.count);
    memset(values, VALUE_FREE, query->circuit->inputs.count);
    for (uint32_t k = 0; k < division->depth; k++) values[division->inputs[k]] = cube >> k & 1;
    return values;
}

typedef struct {
    const Query *query;
    const Division *division;
    const Job *job;
    CubeSolver solver;
    void *shared;
    atomic_uint_fast64_t next;
    pthread_mutex_t *lock; /* guards the rest */
    Answer *total;
    uint64_t finished;
} Run;

typedef struct {
    Run *run;
    uint32_t worker;
    const uint8_t *values;
    Query query;
    Answer *answer;
    bool finished;
    bool settled;
} Cube;

static void solve_cube(Scope *scope, void *argument) {
    Cube *cube = argument;
    Job job = *cube->run->job;
    job.threads = 1;
    job.progress = NULL;
    cube->run->solver(scope, &cube->query, &job, cube->answer, cube->worker, cube->run->shared);
    answer_complete(cube->answer, &cube->query);
}

static void absorb_cube(Scope *scope, void *argument) {
    Cube *cube = argument;
    Run *run = cube->run;
    answer_absorb(scope, run->total, run->query, cube->values, cube->answer, &cube->query);
    run->finished += cube->finished;
    cube->settled = answer_is_settled(run->total, run->query);
    job_progress(run->job, ldexp((double)run->finished, -(int)run->division->depth));
}

static void run_cube(Scope *scope, Run *run, uint32_t worker, uint64_t index) {
    Cube cube = {.run = run, .worker = worker, .values = division_values(scope, run->division, run->query, index)};
    cube.query = query_restrict(scope, run->query, cube.values);
    cube.answer = answer_new(scope, &cube.query);
    Scope *working = scope_open(scope);
    cube.finished = scope_attempt(working, solve_cube, &cube) == STATUS_OK;
    const Failure failure = *scope_failure(working);
    scope_close(working);
    if (cube.finished || query_has_partial_answers(run->query)) parallel_locked(scope, run->lock, absorb_cube, &cube);
    if (!cube.finished) scope_raise(scope, &failure);
    if (cube.settled) parallel_finish(scope);
}

static void work(Scope *scope, uint32_t worker, void *shared) {
    Run *run = shared;
    const uint64_t count = (uint64_t)1 << run->division->depth;
    for (uint64_t index = atomic_fetch_add(&run->next, 1); index < count; index = atomic_fetch_add(&run->next, 1)) {
        scope_poll(scope);
        Scope *inner = scope_open(scope);
        run_cube(inner, run, worker, index);
        scope_close(inner);
    }
}

void cubes_run(Scope *scope, const Query *query, const Division *division, const Job *job, Answer *answer,
               CubeSolver solver, void *shared) {
    Run run = {query, division, job, solver, shared, 0, parallel_mutex(scope), answer, 0};
    parallel_run(scope, (uint32_t)MINIMUM(job->threads, (uint64_t)1 << division->depth), work, &run);
}
