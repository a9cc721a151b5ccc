/* Enumeration with sums in vector lanes: a walk over the outer variables that bounds cut short, and a block of points
 * at each of its leaves. */
#include "engines/engine.h"
#include "engines/tuned/lanes/draw.h"
#include "engines/tuned/lanes/histogram.h"
#include "engines/tuned/lanes/shares.h"
#include "support/parallel.h"

enum { POLL_VISITS = 16, MOST_TASK_VARIABLES = 14, FEWEST_TASK_BLOCKS_LOG = 4 };

#define SAMPLE_SECONDS 5e-7

/* A task is a value for each of the highest variables. */
typedef struct {
    const Query *query;
    const Job *job;
    const LanePlan *plan;
    const BatchCode *gates;
    uint32_t task_variables;
    atomic_uint_fast64_t next_task;
    Rank *task_solutions;  /* in the first walk for samples */
    const Picks *picks;    /* per task, in the second */
    uint64_t *points;      /* per sample */
    pthread_mutex_t *lock; /* guards the rest */
    Answer *answer;
    uint64_t finished_tasks;
} Run;

typedef struct {
    Scope *scope;
    Run *run;
    Block *block;
    uint64_t task; /* the last one; at first unlike any */
    uint64_t visits, blocks;
    uint64_t *counts; /* in this task: per output; or the points that reach `best` */
    int64_t best;     /* the reduced objective to beat, or -1 */
    bool has_best;    /* whether this thread found it */
    uint64_t incumbent_version;
    Shares *shares; /* or NULL */
    Picks picks;    /* those of this task that lie ahead */
    Histogram *histogram;
    void *values;
    uint8_t *assignment;
    mpz_ptr value, count;
} Worker;

/* Sets the worker's count to the assignments that so many points stand for. */
static void scale_count(Worker *worker, uint64_t points) {
    const Arrangement *arrangement = &worker->run->plan->arrangement;
    mpz_set_ui(worker->count, points);
    mpz_mul_2exp(worker->count, worker->count, circuit_input_count(arrangement->circuit));
    mpz_fdiv_q_2exp(worker->count, worker->count, plan_walked_positions(worker->run->plan));
}

static void restore_value(Worker *worker, uint64_t reduced) {
    mpz_set_ui(worker->value, reduced);
    reduced_restore(&worker->run->plan->objective, worker->value);
}

static void read_assignment(Worker *worker, uint64_t point_in_block) {
    const Arrangement *arrangement = &worker->run->plan->arrangement;
    const uint64_t point = block_first_point(worker->block) | point_in_block;
    for (uint32_t i = 0; i < circuit_input_count(arrangement->circuit); i++) {
        worker->assignment[i] = arrangement->positions[i] != NO_INDEX && point >> arrangement->positions[i] & 1;
    }
}

/* Offers the worker's assignment, with the ties counted since the last time. */
static void offer_best(Worker *worker) {
    Run *run = worker->run;
    if (run->plan->objective.polynomial) restore_value(worker, (uint64_t)worker->best);
    scale_count(worker, worker->counts[0]);
    worker->counts[0] = 0;
    pthread_mutex_lock(run->lock);
    const bool rose = answer_offer(run->answer, run->query, worker->value, worker->assignment, worker->count);
    pthread_mutex_unlock(run->lock);
    if (rose && run->query->kind == QUERY_OPTIMIZE) job_improve(run->job, worker->value);
}

static void solve_block(Worker *worker) {
    const uint64_t *mask = block_solutions(worker->block, 0);
    if (!block_count_marked(worker->block, mask)) return;
    uint64_t word = 0;
    while (!mask[word]) word++;
    read_assignment(worker, word * WORD_LANES + (uint64_t)__builtin_ctzll(mask[word]));
    offer_best(worker);
    parallel_finish(worker->scope);
}

static int64_t least_useful_objective(const Worker *worker) {
    return worker->run->query->count_optima ? MAXIMUM(worker->best, 0) : worker->best + 1;
}

/* Takes the best of the marked points, none of which is worse than the best so far. */
static void take_best_point(Worker *worker, const uint64_t *mask) {
    const LanePlan *plan = worker->run->plan;
    const uint32_t lane_bytes = sum_tables_lane_bytes(ARRAY_LAST(plan->sums).tables);
    sum_state_evaluate(block_objective(worker->block), worker->values);
    for (size_t w = 0; w < arrangement_words(&plan->arrangement); w++) {
        for (uint64_t bits = mask[w]; bits; bits &= bits - 1) {
            const size_t point = w * WORD_LANES + (size_t)__builtin_ctzll(bits);
            const int64_t value = lanes_read(worker->values, lane_bytes, point);
            if (value > worker->best || (value == worker->best && !worker->has_best)) {
                worker->best = value;
                worker->has_best = true;
                worker->counts[0] = 0;
                read_assignment(worker, point);
            }
            worker->counts[0] += value == worker->best;
        }
    }
    offer_best(worker);
}

static void optimize_block(Worker *worker) {
    const uint64_t *mask = block_solutions(worker->block, least_useful_objective(worker));
    const uint64_t marked = block_count_marked(worker->block, mask);
    if (!marked) return;
    if (worker->run->query->count_optima && worker->has_best) {
        if (!block_count_marked(worker->block, block_solutions(worker->block, worker->best + 1))) {
            worker->counts[0] += marked;
            return;
        }
        mask = block_solutions(worker->block, worker->best + 1);
    }
    take_best_point(worker, mask);
}

/* Raises the value to beat to one that another thread or engine has reached. */
static void follow_incumbent(Worker *worker) {
    const Reduced *objective = &worker->run->plan->objective;
    if (!job_incumbent(worker->run->job, &worker->incumbent_version, worker->value)) return;
    mpz_sub(worker->value, worker->value, objective->offset);
    mpz_fdiv_q(worker->value, worker->value, objective->unit);
    if (mpz_cmp_si(worker->value, worker->best) <= 0) return;
    const bool beyond = mpz_cmp(worker->value, objective->polynomial->highest) > 0;
    worker->best = beyond ? mpz_get_si(objective->polynomial->highest) + 1 : mpz_get_si(worker->value);
    worker->has_best = false;
    worker->counts[0] = 0;
}

static void add_to_spectrum(Scope *scope, void *argument) {
    const Worker *worker = argument;
    spectrum_add(scope, worker->run->answer->spectrum, worker->value, worker->count);
}

static void take_value(void *context, uint64_t value, uint64_t points) {
    Worker *worker = context;
    restore_value(worker, value);
    scale_count(worker, points << worker->run->plan->arrangement.padding);
    parallel_locked(worker->scope, worker->run->lock, add_to_spectrum, worker);
}

/* The points that padding repeats are left out, since the histogram might pass them on apart. */
static void spectrum_block(Worker *worker) {
    const Arrangement *arrangement = &worker->run->plan->arrangement;
    const uint64_t *mask = block_solutions(worker->block, 0);
    if (!mask) return;
    sum_state_evaluate(block_objective(worker->block), worker->values);
    histogram_add(worker->histogram, worker->values, mask,
                  (size_t)1 << (arrangement->block_variables - arrangement->padding));
}

static void count_block(Worker *worker) {
    if (worker->shares) {
        shares_count_block(worker->shares, worker->block, worker->counts);
    } else if (worker->run->picks) {
        draw_in_block(worker->block, &worker->picks, worker->run->points);
    } else {
        block_count(worker->block, worker->counts);
    }
}

static void count_subcube(Worker *worker, uint32_t position) {
    const uint64_t first_point = block_first_point(worker->block);
    worker->counts[0] += (uint64_t)1 << position;
    if (worker->shares) shares_take_subcube(worker->shares, first_point, position);
    if (worker->run->picks) draw_in_subcube(first_point, position, &worker->picks, worker->run->points);
}

static void visit_block(Worker *worker) {
    worker->blocks++;
    switch (worker->run->query->kind) {
    case QUERY_COUNT: count_block(worker); break;
    case QUERY_SOLVE: solve_block(worker); break;
    case QUERY_OPTIMIZE: optimize_block(worker); break;
    default: spectrum_block(worker);
    }
}

/* Whether bounds have dealt with the points that agree with the variables assigned from this position up. */
static bool settle(Worker *worker, uint32_t position) {
    const QueryKind kind = worker->run->query->kind;
    const Verdict verdict = block_guard_verdict(worker->block, position);
    if (verdict == VERDICT_NEVER) return true;
    if (kind == QUERY_OPTIMIZE) {
        return sum_state_bounds(block_objective(worker->block), position).highest < least_useful_objective(worker);
    }
    if (kind != QUERY_COUNT || verdict == VERDICT_OPEN || worker->run->plan->gates) return false;
    count_subcube(worker, position);
    return true;
}

static void visit(Worker *worker, uint32_t position) {
    if (worker->visits++ % POLL_VISITS == 0) {
        scope_poll(worker->scope);
        if (worker->run->query->kind == QUERY_OPTIMIZE) follow_incumbent(worker);
    }
    if ((worker->run->picks && !worker->picks.count) || settle(worker, position)) return;
    if (position == worker->run->plan->arrangement.block_variables) {
        visit_block(worker);
        return;
    }
    for (int value = 0; value < 2; value++) {
        block_assign(worker->block, position - 1, value);
        visit(worker, position - 1);
    }
}

static void report_task(Worker *worker, uint32_t task_position) {
    Run *run = worker->run;
    if (worker->has_best && worker->counts[0]) offer_best(worker);
    pthread_mutex_lock(run->lock);
    for (uint32_t o = 0; run->query->kind == QUERY_COUNT && o < run->answer->count_length; o++) {
        scale_count(worker, worker->counts[o]);
        worker->counts[o] = 0;
        mpz_add(run->answer->counts + o, run->answer->counts + o, worker->count);
        scale_count(worker, (uint64_t)1 << task_position);
        mpz_add(run->answer->decided + o, run->answer->decided + o, worker->count);
    }
    job_progress(run->job, ldexp((double)++run->finished_tasks, -(int)run->task_variables));
    pthread_mutex_unlock(run->lock);
}

static void run_task(Worker *worker, uint64_t task) {
    const uint32_t position = plan_walked_positions(worker->run->plan) - worker->run->task_variables;
    const uint32_t variables = worker->run->plan->arrangement.position_count - position;
    const uint64_t changed = task ^ worker->task;
    for (uint32_t k = variables; k-- > 0;) {
        if (changed >> k) block_assign(worker->block, position + k, task >> k & 1);
    }
    worker->task = task;
    if (worker->run->picks) worker->picks = worker->run->picks[task];
    visit(worker, position);
    if (worker->run->task_solutions) worker->run->task_solutions[task] = worker->counts[0];
    if (!worker->run->picks) report_task(worker, position);
}

static void report_shares(Worker *worker) {
    const Run *run = worker->run;
    const uint32_t *positions = run->plan->arrangement.positions;
    pthread_mutex_lock(run->lock);
    for (uint32_t o = 0; o < run->query->marginals; o++) {
        mpz_ptr marginals = answer_marginals(run->answer, run->query, o);
        for (uint32_t i = 0; i < circuit_input_count(run->query->circuit); i++) {
            if (positions[i] == NO_INDEX) continue;
            scale_count(worker, shares_read(worker->shares, o, positions[i]));
            mpz_add(marginals + i, marginals + i, worker->count);
        }
    }
    pthread_mutex_unlock(run->lock);
}

static void report_statistics(void *argument) {
    const Worker *worker = argument;
    job_statistic_add(worker->run->job, "blocks", (double)worker->blocks);
    job_statistic_add(worker->run->job, "saturated_words", (double)block_saturated_words(worker->block));
}

static bool needs_shares(const Query *query, const LanePlan *plan) { return query->marginals && !plan->symmetric; }

static Worker *worker_new(Scope *scope, Run *run) {
    const LanePlan *plan = run->plan;
    const Circuit *circuit = run->query->circuit;
    Worker *worker = NEW(scope, Worker, 1);
    *worker = (Worker){.scope = scope,
                       .run = run,
                       .block = block_new(scope, plan, run->gates, simd_resolve(run->job->simd)),
                       .counts = NEW(scope, uint64_t, circuit->outputs.count),
                       .task = UINT64_MAX,
                       .best = -1,
                       .assignment = NEW(scope, uint8_t, circuit->inputs.count),
                       .value = integers_new(scope, 1),
                       .count = integers_new(scope, 1)};
    scope_defer(scope, report_statistics, worker);
    if (needs_shares(run->query, plan))
        worker->shares = shares_new(scope, plan, run->query->marginals, simd_resolve(run->job->simd));
    if (!circuit->objective) return worker;
    const uint32_t lane_bytes = sum_tables_lane_bytes(ARRAY_LAST(plan->sums).tables);
    worker->values = scope_allocate_aligned(scope, (size_t)1 << plan->arrangement.block_variables, lane_bytes);
    if (run->query->kind == QUERY_SPECTRUM) {
        const uint64_t highest = mpz_get_ui(plan->objective.polynomial->highest);
        worker->histogram = histogram_new(scope, highest, lane_bytes, take_value, worker);
    }
    return worker;
}

static void work(Scope *scope, uint32_t number, void *shared) {
    (void)number;
    Run *run = shared;
    Worker *worker = worker_new(scope, run);
    for (uint64_t task; !((task = atomic_fetch_add(&run->next_task, 1)) >> run->task_variables);)
        run_task(worker, task);
    if (worker->histogram) histogram_finish(worker->histogram);
    if (worker->shares) report_shares(worker);
}

static void walk(Scope *scope, Run *run) {
    run->next_task = 0;
    parallel_run(scope, MINIMUM(run->job->threads, 1U << run->task_variables), work, run);
}

/* An unused input is 1 in half of the solutions, and under symmetry every input is. */
static void halve_for_other_inputs(const Run *run) {
    for (uint32_t o = 0; o < run->query->marginals; o++) {
        mpz_ptr marginals = answer_marginals(run->answer, run->query, o);
        for (uint32_t i = 0; i < circuit_input_count(run->query->circuit); i++) {
            if (run->plan->symmetric || run->plan->arrangement.positions[i] == NO_INDEX)
                mpz_tdiv_q_2exp(marginals + i, run->answer->counts + o, 1);
        }
    }
}

/* After a walk that has counted each task. */
static void walk_to_picks(Scope *scope, Run *run) {
    const size_t tasks = (size_t)1 << run->task_variables;
    const Rank total = ranks_total(run->task_solutions, tasks);
    if (!total) return;
    Random random = {run->job->seed};
    run->picks = picks_share(scope, picks_draw(scope, total, run->query->samples, &random), run->task_solutions, tasks);
    run->points = NEW(scope, uint64_t, run->query->samples);
    run->task_solutions = NULL;
    walk(scope, run);
    draw_assignments(scope, run->plan, run->points, &random, &run->answer->samples);
    run->answer->found = true;
}

static Assessment assess(Scope *scope, const Query *query, const Job *job) {
    LanePlan plan;
    const char *refusal = plan_lanes(scope, query, job, &plan);
    if (refusal) return assessment_refuse(refusal);
    if (!plan.sums.count && plan.gates) return (Assessment){NULL, INFINITY, 0};
    const Simd simd = simd_resolve(job->simd);
    double seconds = plan_lanes_seconds(&plan, simd);
    if (needs_shares(query, &plan)) seconds += query->marginals * shares_word_seconds(simd) * plan_lanes_words(&plan);
    if (query->samples) seconds = 2 * seconds + SAMPLE_SECONDS * query->samples;
    if (query->kind == QUERY_SPECTRUM) seconds += 0.5e-9 * WORD_LANES * plan_lanes_words(&plan);
    const bool bounds_may_help = plan.guard_count || query->kind == QUERY_OPTIMIZE;
    return (Assessment){NULL, seconds, bounds_may_help && plan.arrangement.position_count <= 52 ? 0.1 : 0};
}

static void run(Scope *scope, const Query *query, const Job *job, Answer *answer) {
    LanePlan plan;
    const char *refusal = plan_lanes(scope, query, job, &plan);
    if (refusal) scope_fail(scope, STATUS_REFUSED, "%s", refusal);
    for (size_t i = 0; i < plan.sums.count; i++) {
        sum_tables_fill(scope, plan.sums.items[i].tables, job->simd);
        job_statistic_maximum(job, "lane_bits", 8 * sum_tables_lane_bytes(plan.sums.items[i].tables));
    }
    job_statistic_set(job, "block_inputs", plan.arrangement.block_variables);
    job_statistic_set(job, "symmetric", plan.symmetric);
    const uint32_t positions = plan_walked_positions(&plan);
    const uint32_t task_position = MINIMUM(plan.arrangement.block_variables + FEWEST_TASK_BLOCKS_LOG, positions);
    Run shared = {.query = query,
                  .job = job,
                  .plan = &plan,
                  .gates = plan.gates ? batch_compile(scope, plan.gates, job, plan_lanes_words(&plan)) : NULL,
                  .task_variables = MINIMUM(positions - task_position, MOST_TASK_VARIABLES),
                  .lock = parallel_mutex(scope),
                  .answer = answer};
    if (query->samples) shared.task_solutions = NEW(scope, Rank, (size_t)1 << shared.task_variables);
    walk(scope, &shared);
    halve_for_other_inputs(&shared);
    if (query->samples) walk_to_picks(scope, &shared);
}

static const Parameter parameters[] = {
    {"block", "how many inputs vary within the tables of a sum (default: by the query)", FEWEST_BLOCK_VARIABLES,
     MOST_BLOCK_VARIABLES},
    {NULL, NULL, 0, 0},
};

const Engine lanes_engine = {
    .name = "lanes",
    .summary = "enumeration with sums in vector lanes, feeding bit-sliced gates",
    .source = "exhaustive search by differences (after Bouillaguet et al.)",
    .bound = "2^n",
    .answers = ANSWERS(QUERY_COUNT) | ANSWERS(QUERY_SOLVE) | ANSWERS(QUERY_OPTIMIZE) | ANSWERS(QUERY_SPECTRUM),
    .gives_marginals = true,
    .draws = true,
    .parallel = true,
    .automatic = true,
    .parameters = parameters,
    .assess = assess,
    .run = run,
};
