/* Counting from the top down, for formulas and circuits near them, which shrink fast as inputs are fixed. */
#include "circuit/lower.h"
#include "engines/engine.h"
#include "engines/tuned/shrink/leaf.h"
#include "engines/tuned/shrink/search.h"
#include "query/picks.h"
#include "support/parallel.h"

/* The top of the search tree is cut into tasks, which balance the threads and measure progress. */
enum { INPUTS_PER_TASK_DOUBLING = 10, MOST_TASKS = 1024 };

static const Parameter parameters[] = {
    {"leaf", "the most inputs of a remainder that is counted by simulation", 0, MOST_LEAF_INPUTS}, {NULL, NULL, 0, 0}};

/* A node of the top of the search tree. Those of its probes come right after it. */
typedef struct {
    Residual residual;
    Split split;
    size_t children[2]; /* 0 until it is split */
    Mean mean;          /* of its cells, like the next */
    Mean *tilts;
} Task;

typedef struct {
    const Job *job;
    uint32_t cells;
    uint32_t output;
    uint32_t output_count;
    ARRAY(Task) tasks; /* children after their parents */
    size_t open_count;
    atomic_size_t next;
    atomic_size_t finished;
} Tree;

static Circuit *prepare(Scope *scope, const Circuit *circuit) {
    return circuit_lower_to_binary(scope, circuit_recover_xors(scope, circuit));
}

/* Only where few gates are shared does fixing an input cut off much. */
static Assessment assess(Scope *scope, const Query *query, const Job *job) {
    (void)job;
    const char *too_large = "it takes at most 125 inputs and 4000 nodes of two operands";
    const Circuit *circuit = query->circuit;
    if (circuit->inputs.count > MOST_RESIDUAL_INPUTS || circuit->operands.count > 4 * MOST_RESIDUAL_NODES) {
        return assessment_refuse(too_large);
    }
    if (circuit->sums.count) return assessment_refuse("it does not take sum gates");
    circuit = prepare(scope, circuit);
    if (circuit->nodes.count > MOST_RESIDUAL_NODES) return assessment_refuse(too_large);
    const uint32_t *fan_outs = circuit_fan_outs(scope, circuit);
    uint32_t shared = 0;
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++)
        shared += node_is_gate(circuit_node(circuit, n)) && fan_outs[n] > 1;
    const bool is_formula = 16 * shared <= circuit_gate_count(circuit) && circuit->outputs.count == 1;
    return (Assessment){NULL, INFINITY, is_formula ? 1 : 0};
}

static size_t add_task(Scope *scope, Tree *tree, const Residual *residual) {
    const size_t index = tree->tasks.count;
    Mean *tilts = residual->wanted ? NEW(scope, Mean, input_set_size(residual->wanted)) : NULL;
    ARRAY_PUSH(scope, tree->tasks, (Task){.residual = *residual, .tilts = tilts});
    tree->open_count++;
    for (uint32_t i = 0; residual->lineage && i < residual->lineage->probe_count; i++)
        add_task(scope, tree, &residual->lineage->probes[i]);
    return index;
}

static size_t largest_open_task(const Tree *tree) {
    size_t largest = tree->tasks.count - 1;
    for (size_t i = 0; i < tree->tasks.count; i++) {
        const Task *task = &tree->tasks.items[i];
        if (!task->children[0] && task->residual.count > tree->tasks.items[largest].residual.count) largest = i;
    }
    return largest;
}

static void grow_tree(Scope *scope, Tree *tree, const Circuit *circuit, bool wants_tilts) {
    Residual whole = {.cells = NEW(scope, Cell, tree->cells)};
    residual_of_circuit(scope, workbench_new(scope, tree->cells), circuit, circuit->outputs.items[tree->output],
                        wants_tilts, &whole);
    add_task(scope, tree, &whole);
    Splitter *splitter = splitter_new(scope, tree->job, tree->cells);
    uint32_t inputs = 0;
    for (size_t i = 0; i < tree->tasks.count; i++) inputs = MAXIMUM(inputs, tree->tasks.items[i].residual.inputs);
    for (size_t left = MINIMUM((size_t)1 << inputs / INPUTS_PER_TASK_DOUBLING, MOST_TASKS); --left;) {
        const size_t index = largest_open_task(tree);
        const Residual source = tree->tasks.items[index].residual;
        if (source.inputs < INPUTS_PER_TASK_DOUBLING) break;
        const Split split = split_residual(scope, splitter, &source, NEW(scope, Cell, 2 * source.count));
        const size_t first = add_task(scope, tree, &split.sides[0]), second = add_task(scope, tree, &split.sides[1]);
        tree->tasks.items[index] = (Task){source, split, {first, second}, .tilts = tree->tasks.items[index].tilts};
        tree->open_count--;
    }
}

static void solve_open_tasks(Scope *scope, uint32_t worker, void *shared) {
    (void)worker;
    Tree *tree = shared;
    MeanSearch *search = mean_search_new(scope, tree->job, tree->cells);
    for (size_t i = 0; (i = atomic_fetch_add(&tree->next, 1)) < tree->tasks.count;) {
        Task *task = &tree->tasks.items[i];
        if (task->children[0]) continue;
        task->mean = mean_search_find(search, &task->residual, task->tilts);
        const double share = (double)(atomic_fetch_add(&tree->finished, 1) + 1) / (double)tree->open_count;
        job_progress(tree->job, (tree->output + share) / tree->output_count);
    }
}

/* The mean that a solved task stands for. It writes the tilts of its source's wanted inputs. */
static Mean lift_task(const Task *task, Mean *tilts) {
    const Mean mean = residual_scale(&task->residual, task->mean);
    if (!task->residual.lineage) return mean;
    Mean probed[MOST_RESIDUAL_INPUTS];
    for (uint32_t i = 0; i < task->residual.lineage->probe_count; i++) probed[i] = lift_task(task + 1 + i, NULL);
    residual_lift_tilts(&task->residual, mean, task->tilts, probed, tilts);
    return mean;
}

static void combine_tasks(const Tree *tree) {
    Mean first[MOST_RESIDUAL_INPUTS], second[MOST_RESIDUAL_INPUTS];
    for (size_t i = tree->tasks.count; i-- > 0;) {
        Task *task = &tree->tasks.items[i];
        if (!task->children[0]) continue;
        const Mean means[2] = {lift_task(&tree->tasks.items[task->children[0]], first),
                               lift_task(&tree->tasks.items[task->children[1]], second)};
        task->mean = split_combine(&task->split, means[0], means[1]);
        if (task->tilts) split_combine_tilts(&task->split, means, (Mean *const[]){first, second}, task->tilts);
    }
}

static void write_answer(const Tree *tree, const Query *query, Answer *answer) {
    const uint32_t inputs = circuit_input_count(query->circuit), shift = MOST_RESIDUAL_INPUTS - inputs;
    Mean tilts[MOST_RESIDUAL_INPUTS] = {0};
    const Mean mean = lift_task(tree->tasks.items, tilts);
    rank_to_integer(answer->counts + tree->output, (Rank)mean >> shift);
    query_total_weight(query, answer->decided + tree->output);
    mpz_ptr marginals = answer_marginals(answer, query, tree->output);
    for (uint32_t i = 0; marginals && i < inputs; i++)
        rank_to_integer(marginals + i, (Rank)(mean - tilts[i]) >> (shift + 1));
}

static void run(Scope *scope, const Query *query, const Job *job, Answer *answer) {
    const Circuit *circuit = prepare(scope, query->circuit);
    for (uint32_t output = 0; output < answer->count_length; output++) {
        scope_poll(scope);
        Scope *inner = scope_open(scope);
        /* One more cell for the output's condition, and one for a probe. */
        Tree tree = {job, circuit_node_count(circuit) + 2, output, .output_count = answer->count_length};
        grow_tree(inner, &tree, circuit, output < query->marginals);
        parallel_run(inner, (uint32_t)MINIMUM(job->threads, tree.open_count), solve_open_tasks, &tree);
        combine_tasks(&tree);
        write_answer(&tree, query, answer);
        scope_close(inner);
    }
}

const Engine shrink_engine = {
    .name = "shrink",
    .summary = "branching with look-ahead and inclusion-exclusion, for formulas",
    .source = "shrinkage of formulas under restrictions (Subbotovskaya; Santhanam, 2010)",
    .bound = "none proven",
    .answers = ANSWERS(QUERY_COUNT),
    .gives_marginals = true,
    .parallel = true,
    .automatic = true,
    .parameters = parameters,
    .assess = assess,
    .run = run,
};
