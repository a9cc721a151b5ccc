/* Exhaustive evaluation, bit-sliced: outputs are grouped by the inputs that they read, and each group takes a pass. */
#include "circuit/lower.h"
#include "engines/engine.h"
#include "engines/enumerate/lift.h"
#include "engines/enumerate/walk.h"

#define GROUP_SECONDS 8e-6

static void answer_by_groups(Scope *scope, const Query *query, const Job *job, Answer *answer);

static void report_kernel(const Job *job, const Layout *layout, const Kernel *kernel) {
    static const char names[][24] = {"passes/simulated", "passes/interpreted", "passes/machine_code"};
    job_statistic_add(job, names[layout->backend], 1);
    job_statistic_maximum(job, "unrolled", layout->unrolled);
    job_statistic_maximum(job, "operations_per_vector", kernel_block_operations(kernel) / (1U << layout->unrolled));
    job_statistic_add(job, "estimated_seconds", fmin(layout->setup_seconds + layout_run_seconds(layout), 1e300));
}

static void answer_in_one_pass(Scope *scope, const Query *query, const Job *job, Answer *answer) {
    Pass pass = pass_plan(scope, query, job);
    const Kernel *kernel = pass_compile(scope, &pass);
    report_kernel(job, &pass.layout, kernel);
    walk_run(scope, &pass, kernel, answer);
}

typedef struct {
    Part part;
    Job job;
    Answer *answer;
} Task;

static void run_task(Scope *scope, void *argument) {
    const Task *task = argument;
    answer_in_one_pass(scope, &task->part.query, &task->job, task->answer);
}

static void answer_group(Scope *parent, Cutter *cutter, const Lifter *lifter, const Group *group, const Job *job) {
    Scope *scope = scope_open(parent);
    Task task = {cutter_cut(scope, cutter, group), *job, NULL};
    const Query *query = &task.part.query;
    task.answer = answer_new(scope, query);
    Scope *working = scope_open(scope);
    const bool finished = scope_attempt(working, run_task, &task) == STATUS_OK;
    const Failure failure = *scope_failure(working);
    scope_close(working);
    if (finished || query->kind == QUERY_COUNT || query->kind == QUERY_OPTIMIZE) {
        lifter_lift(scope, lifter, group, &task.part, task.answer);
    }
    if (!finished) scope_raise(scope, &failure);
    scope_close(scope);
}

static bool is_whole(const Groups *groups, const Query *query) {
    return groups->count == 1 && groups->items[0].input_count == circuit_input_count(query->circuit);
}

/* A group's assignments, with those of the widest group as the unit. */
static double relative_size(const Groups *groups, size_t index) {
    return ldexp(1, (int)groups->items[index].input_count - (int)ARRAY_LAST(*groups).input_count);
}

static double total_size(const Groups *groups) {
    double total = 0;
    for (size_t g = 0; g < groups->count; g++) total += relative_size(groups, g);
    return total;
}

static void answer_by_groups(Scope *scope, const Query *query, const Job *job, Answer *answer) {
    const Groups groups = groups_find(scope, query);
    if (is_whole(&groups, query)) {
        answer_in_one_pass(scope, query, job, answer);
        return;
    }
    Cutter *cutter = cutter_new(scope, query);
    const Lifter *lifter = lifter_new(scope, query, answer);
    const double total = total_size(&groups);
    double done = 0;
    for (size_t g = 0; g < groups.count; g++) {
        /* A group that is most of the work reports its own progress as that of the whole. */
        Job inner = *job;
        if (total >= 2 || g + 1 < groups.count) inner.progress = NULL;
        if (total >= 2) job_progress(job, done / total);
        scope_poll(scope);
        answer_group(scope, cutter, lifter, &groups.items[g], &inner);
        done += relative_size(&groups, g);
    }
}

static Assessment assess(Scope *scope, const Query *query, const Job *job) {
    const Groups groups = groups_find(scope, query);
    if (!groups.count) return (Assessment){NULL, 0, 0};
    if (is_whole(&groups, query)) return (Assessment){NULL, pass_estimate(scope, query, job), 0};
    const Part widest = cutter_cut(scope, cutter_new(scope, query), &ARRAY_LAST(groups));
    const double seconds = pass_estimate(scope, &widest.query, job) * total_size(&groups);
    return (Assessment){NULL, seconds + GROUP_SECONDS * (double)groups.count, 0};
}

static const Parameter parameters[] = {
    {"interpret", "generate no machine code", 1, 1},
    {"unroll", "compile, with the gates copied for each assignment to this many inputs", 0, MOST_UNROLLED},
    {NULL, NULL, 0, 0},
};

const Engine enumerate_engine = {
    .name = "enumerate",
    .summary = "evaluates every assignment, bit-sliced, in code compiled for the circuit",
    .source = "exhaustive search with bit slicing (Biham, 1997)",
    .bound = "O(2^n m / w) for m gates and vectors of w bits",
    .answers = ANSWERS(QUERY_COUNT) | ANSWERS(QUERY_SOLVE) | ANSWERS(QUERY_QBF) | ANSWERS(QUERY_OPTIMIZE) |
               ANSWERS(QUERY_SPECTRUM) | ANSWERS(QUERY_MAGNITUDE),
    .takes_weights = true,
    .takes_projection = true,
    .parallel = true,
    .automatic = true,
    .parameters = parameters,
    .assess = assess,
    .run = answer_by_groups,
};
