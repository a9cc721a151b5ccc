#include "engines/tuned/lanes/block.h"

#include "kernels/simulate/simulate.h"
#include "kernels/simulate/simulate_vector.h"

#include <string.h>

enum { LONGEST_PAUSE = 63 };

/* Close bounds cost time, so each time that they settle nothing they rest for twice as many blocks. */
typedef struct {
    SumState *state;
    bool tries_close_bounds;
    uint32_t pause;
    uint32_t rest;
} Evaluator;

struct Block {
    const LanePlan *plan;
    LaneKernels *kernels;
    CountOnes *count_ones;
    uint32_t words;
    Evaluator *evaluators; /* per sum of the plan */
    Batch *batch;
    uint64_t first_point;
    uint64_t saturated_words;
    uint64_t batch_point; /* the outer values that the batch's inputs have */
    uint32_t input_at[MOST_POSITIONS];
    uint64_t *solutions, *next, *scratch;
    const uint64_t **outputs;
};

static void write_input(Block *block, uint32_t position) {
    uint64_t *words = batch_input(block->batch, block->input_at[position]);
    const uint64_t first_word = block->first_point >> LANE_VARIABLES;
    for (uint32_t w = 0; w < block->words; w++) words[w] = truth_input_word(position, first_word + w);
}

static void start_batch(Scope *scope, Block *block, const BatchCode *gates) {
    const LanePlan *plan = block->plan;
    block->batch = batch_new(scope, gates, block->words);
    for (uint32_t i = 0; i < circuit_input_count(plan->arrangement.circuit); i++) {
        const uint32_t position = plan->arrangement.positions[i];
        if (position == NO_INDEX) continue;
        block->input_at[position] = i;
        write_input(block, position);
    }
}

Block *block_new(Scope *scope, const LanePlan *plan, const BatchCode *gates, Simd simd) {
    Block *block = NEW(scope, Block, 1);
    *block = (Block){.plan = plan,
                     .kernels = SIMD_PICK(simd, lane_kernels),
                     .count_ones = SIMD_PICK(simd, count_ones),
                     .words = arrangement_words(&plan->arrangement),
                     .evaluators = NEW(scope, Evaluator, plan->sums.count),
                     .outputs = NEW(scope, const uint64_t *, plan->arrangement.circuit->outputs.count)};
    block->solutions = scope_allocate_aligned(scope, 3 * (size_t)block->words, sizeof(uint64_t));
    block->next = block->solutions + block->words;
    block->scratch = block->next + block->words;
    for (size_t i = 0; i < plan->sums.count; i++) {
        const LaneSum *sum = &plan->sums.items[i];
        block->evaluators[i].state = sum_state_new(scope, sum->tables, block->kernels);
        block->evaluators[i].tries_close_bounds = sum->polynomial->degree > 1;
    }
    if (plan->gates) start_batch(scope, block, gates);
    return block;
}

void block_assign(Block *block, uint32_t position, bool value) {
    block->first_point = (block->first_point >> position >> 1 << 1 | value) << position;
    for (size_t i = 0; i < block->plan->sums.count; i++) sum_state_assign(block->evaluators[i].state, position, value);
}

uint64_t block_saturated_words(const Block *block) { return block->saturated_words; }

uint64_t block_first_point(const Block *block) { return block->first_point; }

const SumState *block_objective(const Block *block) { return block->evaluators[block->plan->sums.count - 1].state; }

/* The cuts from `first` to before `end` lie inside the bounds, and those before them lie below. */
typedef struct {
    uint32_t first;
    uint32_t end;
} OpenCuts;

static OpenCuts cuts_inside(const LaneSum *sum, Interval bounds) {
    OpenCuts open = {0, 0};
    for (uint32_t i = 0; i < sum->cut_count; i++) {
        open.first += sum->cuts[i] <= bounds.lowest;
        open.end += sum->cuts[i] <= bounds.highest;
    }
    return open;
}

static Verdict verdict_of(OpenCuts open) {
    if (open.first < open.end) return VERDICT_OPEN;
    return open.first % 2 ? VERDICT_ALWAYS : VERDICT_NEVER;
}

Verdict block_guard_verdict(const Block *block, uint32_t position) {
    Verdict all = VERDICT_ALWAYS;
    for (uint32_t i = 0; i < block->plan->guard_count; i++) {
        const Interval bounds = sum_state_bounds(block->evaluators[i].state, position);
        const Verdict verdict = verdict_of(cuts_inside(&block->plan->sums.items[i], bounds));
        if (verdict == VERDICT_NEVER) return verdict;
        if (verdict == VERDICT_OPEN) all = verdict;
    }
    return all;
}

static OpenCuts find_open_cuts(const Block *block, Evaluator *evaluator, const LaneSum *sum) {
    const OpenCuts open =
        cuts_inside(sum, sum_state_bounds(evaluator->state, block->plan->arrangement.block_variables));
    if (open.first == open.end || !evaluator->tries_close_bounds) return open;
    if (evaluator->rest) {
        evaluator->rest--;
        return open;
    }
    const OpenCuts fewer = cuts_inside(sum, sum_state_close_bounds(evaluator->state));
    const bool helped = fewer.end - fewer.first < open.end - open.first;
    evaluator->rest = evaluator->pause = helped ? 0 : MINIMUM(2 * evaluator->pause + 1, LONGEST_PAUSE);
    return fewer;
}

static uint64_t compare(Block *block, const Evaluator *evaluator, int64_t cut, uint64_t *mask) {
    const Comparison comparison = sum_state_compare(evaluator->state, cut, mask);
    block->saturated_words += comparison.saturated_words;
    return comparison.count;
}

/* A sum that is all there is to the output needs no mask. */
static uint64_t count_sum(Block *block, Evaluator *evaluator, const LaneSum *sum) {
    const OpenCuts open = find_open_cuts(block, evaluator, sum);
    uint64_t count = open.first % 2 * (uint64_t)block->words * WORD_LANES;
    for (uint32_t i = open.first; i < open.end; i++) {
        const uint64_t from_cut = compare(block, evaluator, sum->cuts[i], NULL);
        count = i % 2 ? count - from_cut : count + from_cut;
    }
    return count;
}

/* Marks where the predicate holds, but leaves the mask alone if bounds settle it. */
static Verdict mark_sum(Block *block, Evaluator *evaluator, const LaneSum *sum, uint64_t *mask) {
    const OpenCuts open = find_open_cuts(block, evaluator, sum);
    if (open.first == open.end) return verdict_of(open);
    uint32_t next = open.first;
    if (open.first % 2) {
        memset(mask, 0xFF, block->words * sizeof *mask);
    } else {
        compare(block, evaluator, sum->cuts[next++], mask);
    }
    for (; next < open.end; next++) {
        compare(block, evaluator, sum->cuts[next], block->scratch);
        block->kernels->toggle(mask, block->scratch, block->words);
    }
    return VERDICT_OPEN;
}

static void run_gates(Block *block) {
    const LanePlan *plan = block->plan;
    const uint32_t first_feed = circuit_input_count(plan->arrangement.circuit);
    for (uint32_t i = 0; i < plan->feed_count; i++) {
        const uint32_t index = plan->guard_count + i;
        uint64_t *mask = batch_input(block->batch, first_feed + i);
        const Verdict verdict = mark_sum(block, &block->evaluators[index], &plan->sums.items[index], mask);
        if (verdict != VERDICT_OPEN) memset(mask, verdict == VERDICT_ALWAYS ? 0xFF : 0, block->words * sizeof *mask);
    }
    uint64_t changed = (block->first_point ^ block->batch_point) & plan->read_positions;
    for (; changed; changed &= changed - 1) write_input(block, (uint32_t)__builtin_ctzll(changed));
    block->batch_point = block->first_point;
    batch_run(block->batch);
}

/* Narrows the solutions, which so far are in their mask if `known` is open, to those that one more sum allows. */
static Verdict require(Block *block, Verdict known, Evaluator *evaluator, const LaneSum *sum) {
    const Verdict verdict = mark_sum(block, evaluator, sum, known == VERDICT_OPEN ? block->next : block->solutions);
    if (verdict == VERDICT_ALWAYS) return known;
    if (verdict == VERDICT_NEVER || known == VERDICT_ALWAYS) return verdict;
    return block->kernels->intersect(block->solutions, block->next, block->words) ? VERDICT_OPEN : VERDICT_NEVER;
}

static Verdict require_all(Block *block, int64_t least_objective) {
    const LanePlan *plan = block->plan;
    Verdict known = VERDICT_ALWAYS;
    if (least_objective) {
        const LaneSum demand = {.cuts = &least_objective, .cut_count = 1};
        known = require(block, known, &block->evaluators[plan->sums.count - 1], &demand);
    }
    for (uint32_t i = 0; i < plan->guard_count && known != VERDICT_NEVER; i++) {
        known = require(block, known, &block->evaluators[i], &plan->sums.items[i]);
    }
    return known;
}

const uint64_t *block_solutions(Block *block, int64_t least_objective) {
    const Verdict known = require_all(block, least_objective);
    if (known == VERDICT_NEVER) return NULL;
    if (!block->batch) {
        if (known == VERDICT_ALWAYS) memset(block->solutions, 0xFF, block->words * sizeof(uint64_t));
        return block->solutions;
    }
    if (known == VERDICT_OPEN && !block_count_marked(block, block->solutions)) return NULL;
    run_gates(block);
    const uint64_t *output = batch_output(block->batch, 0);
    if (known == VERDICT_ALWAYS) return output;
    return block->kernels->intersect(block->solutions, output, block->words) ? block->solutions : NULL;
}

const uint64_t *const *block_outputs(Block *block) {
    const uint32_t outputs = circuit_output_count(block->plan->arrangement.circuit);
    if (outputs == 1) {
        block->outputs[0] = block_solutions(block, 0);
    } else {
        run_gates(block);
        for (uint32_t o = 0; o < outputs; o++) block->outputs[o] = batch_output(block->batch, o);
    }
    return block->outputs;
}

void block_count(Block *block, uint64_t *counts) {
    if (!block->batch && block->plan->guard_count == 1) {
        counts[0] += count_sum(block, &block->evaluators[0], &block->plan->sums.items[0]);
        return;
    }
    const uint64_t *const *masks = block_outputs(block);
    for (uint32_t o = 0; o < circuit_output_count(block->plan->arrangement.circuit); o++)
        counts[o] += block_count_marked(block, masks[o]);
}

uint64_t block_count_marked(const Block *block, const uint64_t *mask) {
    return mask ? block->count_ones(mask, block->words) : 0;
}
