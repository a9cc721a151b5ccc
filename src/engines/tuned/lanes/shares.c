#include "engines/tuned/lanes/shares.h"

#include "kernels/gates/tables_vector.h"

_Static_assert((int)MOST_BLOCK_VARIABLES <= MOST_TALLIED_INPUTS, "a block has too many inputs to tally");

typedef struct {
    InputTallies within_blocks;
    uint64_t by_position[MOST_POSITIONS]; /* all else */
} Output;

struct Shares {
    const Arrangement *arrangement;
    const TableOperations *operations;
    uint32_t count;
    Output *outputs;
};

Shares *shares_new(Scope *scope, const LanePlan *plan, uint32_t outputs, Simd simd) {
    Shares *shares = NEW(scope, Shares, 1);
    *shares = (Shares){&plan->arrangement, SIMD_PICK(simd, table_operations), outputs,
                       scope_allocate_aligned(scope, outputs, sizeof(Output))};
    return shares;
}

static void credit_positions(Output *output, uint64_t positions, uint64_t points) {
    for (; positions; positions &= positions - 1) output->by_position[__builtin_ctzll(positions)] += points;
}

static uint64_t take_mask(const Shares *shares, Output *output, uint64_t first_point, const uint64_t *mask) {
    const uint64_t before = tally_sum(&output->within_blocks.total);
    shares->operations->tally_by_input(&output->within_blocks, mask, arrangement_words(shares->arrangement));
    const uint64_t points = tally_sum(&output->within_blocks.total) - before;
    credit_positions(output, first_point, points);
    return points;
}

void shares_count_block(Shares *shares, Block *block, uint64_t *counts) {
    const uint64_t *const *masks = block_outputs(block);
    for (uint32_t o = 0; o < circuit_output_count(shares->arrangement->circuit); o++) {
        counts[o] += o < shares->count && masks[o]
                         ? take_mask(shares, shares->outputs + o, block_first_point(block), masks[o])
                         : block_count_marked(block, masks[o]);
    }
}

void shares_take_subcube(Shares *shares, uint64_t first_point, uint32_t position) {
    const uint64_t points = (uint64_t)1 << position;
    credit_positions(shares->outputs, first_point, points);
    credit_positions(shares->outputs, points - 1, points / 2);
}

uint64_t shares_read(const Shares *shares, uint32_t output, uint32_t position) {
    const Output *taken = shares->outputs + output;
    if (position >= shares->arrangement->block_variables) return taken->by_position[position];
    const Tally ones = shares->operations->tally_of_input(&taken->within_blocks, position);
    return taken->by_position[position] + tally_sum(&ones);
}
