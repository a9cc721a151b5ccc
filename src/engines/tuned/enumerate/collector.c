#include "engines/tuned/enumerate/collector.h"

#include "kernels/simulate/simulate.h"

#include <string.h>

/* What an output's marginals add, in passes over its table. With weights, each input of the block takes one. */
enum { MARGINAL_PASSES = 3, USUAL_BLOCK_INPUTS = 12 };

const Collector *collector_for(const Query *query) {
    if (query->compiles) return &point_collector;
    if (query->marginals && !query->weights) return &marginal_collector;
    switch (query->kind) {
    case QUERY_COUNT: return query->weights ? &weight_collector : &count_collector;
    case QUERY_OPTIMIZE: return &optimum_collector;
    case QUERY_SPECTRUM: return &spectrum_collector;
    case QUERY_MAGNITUDE: return &magnitude_collector;
    default: return &witness_collector;
    }
}

/* A weighted count goes over each table once for each bit of a product of a dozen weights. */
static double weighted_passes(const Query *query) {
    double bits = 0;
    for (size_t i = 0; i < 2 * query->circuit->inputs.count; i++) bits += (double)mpz_sizeinbase(query->weights[i], 2);
    return 12 * bits / (double)(2 * query->circuit->inputs.count + 1) + (double)query->circuit->inputs.count / 8;
}

static double spectrum_point_cost(const Polynomial *objective) {
    const size_t bits = MAXIMUM(mpz_sizeinbase(objective->lowest, 2), mpz_sizeinbase(objective->highest, 2));
    return bits < 20 ? 5e-9 : 60e-9;
}

double collector_point_cost(const Query *query, Simd simd) {
    const double one_pass = (simd == SIMD_AVX512 ? 0.4e-9 : simd == SIMD_AVX2 ? 1.5e-9 : 3e-9) / 512;
    const double outputs = circuit_output_count(query->circuit);
    const double tables = outputs + (query->weights ? USUAL_BLOCK_INPUTS : MARGINAL_PASSES) * (double)query->marginals;
    if (query->compiles) return one_pass;
    switch (query->kind) {
    case QUERY_COUNT: return one_pass * tables * (query->weights ? 4 * weighted_passes(query) : 1);
    case QUERY_OPTIMIZE: return one_pass * 8;
    case QUERY_SPECTRUM: return spectrum_point_cost(query->circuit->objective);
    case QUERY_MAGNITUDE: return one_pass * outputs * (3 + outputs / 4);
    default: return one_pass;
    }
}

uint64_t *block_new_tables(const Block *block, size_t count) {
    return scope_allocate_aligned(block->scope, count, block->words * sizeof(uint64_t));
}

const uint64_t *block_input_tables(const Block *block) {
    uint64_t *tables = block_new_tables(block, block->pass->free_block_inputs);
    for (uint32_t p = 0; p < block->pass->free_block_inputs; p++) {
        for (size_t word = 0; word < block->words; word++) tables[p * block->words + word] = truth_input_word(p, word);
    }
    return tables;
}

Tally *block_new_tallies(const Block *block, size_t count) {
    return scope_allocate_aligned(block->scope, count, sizeof(Tally));
}

void block_read_tally(const Block *block, const Tally *tally, mpz_ptr count) {
    mpz_set_ui(count, 0);
    for (size_t w = 0; w < LINE_WORDS; w++) mpz_add_ui(count, count, tally->words[w]);
    mpz_tdiv_q_2exp(count, count, LINE_INPUTS - MINIMUM(block->pass->free_block_inputs, LINE_INPUTS));
}

void block_find_assignment(const Block *block, const uint64_t *table, bool value, uint8_t *assignment) {
    const Pass *pass = block->pass;
    const uint64_t background = value ? 0 : UINT64_MAX;
    size_t word = 0;
    while (table[word] == background) word++;
    const size_t bit = 64 * word + (size_t)__builtin_ctzll(table[word] ^ background);
    const uint32_t *order = pass->layout.order, *loops = order + layout_block_inputs(&pass->layout);
    memset(assignment, 0, pass->circuit->inputs.count);
    for (uint32_t p = 0; p < pass->free_block_inputs; p++) assignment[order[p]] = bit >> p & 1;
    for (uint32_t k = pass->bound_loops; k < pass->layout.loops; k++) assignment[loops[k]] = block->loop_values[k];
}

/* ---- Plain counts ---- */

static void *open_counts(const Block *block) { return block_new_tallies(block, block->answer->count_length); }

static void take_counts(void *tallies, const Block *block) {
    block->pass->operations->tally(tallies, block->tables, block->answer->count_length, block->words);
}

static void close_counts(void *state, const Block *block) {
    const Tally *tallies = state;
    for (uint32_t o = 0; o < block->answer->count_length; o++)
        block_read_tally(block, tallies + o, block->answer->counts + o);
}

const Collector count_collector = {open_counts, take_counts, close_counts};

/* ---- A solution, or a winning move ---- */

static void *open_witness(const Block *block) {
    bool *sought = NEW(block->scope, bool, 1);
    *sought = pass_sought_value(block->pass);
    return sought;
}

static void take_witness(void *state, const Block *block) {
    const bool sought = *(const bool *)state;
    if (!block->pass->operations->differs(block->tables, sought ? 0 : UINT64_MAX, block->words)) return;
    block_find_assignment(block, block->tables, sought, block->answer->assignment);
    block->answer->found = true;
}

const Collector witness_collector = {open_witness, take_witness, NULL};
