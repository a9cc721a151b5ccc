/* Counts with marginals, without weights. The ones of a table are tallied by the inputs of the block, and a loop's
 * input gets the whole count of each block in which it is 1. */
#include "engines/tuned/enumerate/collector.h"

_Static_assert(INTERPRETER_LANES + MOST_UNROLLED <= MOST_TALLIED_INPUTS, "a block has too many inputs to tally");

typedef struct {
    InputTallies *by_input; /* per output that has marginals */
    Tally *others;          /* per output that has none */
    Tally *loop_shares;     /* by output and then by loop */
    uint8_t *loop_values;   /* of the last block */
} Shares;

static void *open_shares(const Block *block) {
    const Pass *pass = block->pass;
    const size_t outputs = pass->query->marginals;
    Shares *shares = NEW(block->scope, Shares, 1);
    *shares = (Shares){scope_allocate_aligned(block->scope, outputs, sizeof(InputTallies)),
                       block_new_tallies(block, block->answer->count_length - outputs),
                       block_new_tallies(block, outputs * pass->layout.loops),
                       NEW(block->scope, uint8_t, pass->layout.loops)};
    return shares;
}

/* A loop's share is the total when it falls to 0, less the total when it rose. Words may wrap meanwhile. */
static void turn_loop(Shares *shares, const Pass *pass, uint32_t loop) {
    const uint64_t sign = shares->loop_values[loop] ? 1 : UINT64_MAX;
    shares->loop_values[loop] ^= 1;
    for (size_t o = 0; o < pass->query->marginals; o++) {
        Tally *share = shares->loop_shares + o * pass->layout.loops + loop;
        for (size_t w = 0; w < LINE_WORDS; w++) share->words[w] += sign * shares->by_input[o].total.words[w];
    }
}

static void take_shares(void *state, const Block *block) {
    Shares *shares = state;
    const Pass *pass = block->pass;
    const size_t outputs = pass->query->marginals;
    for (uint32_t k = pass->bound_loops; k < pass->layout.loops; k++) {
        if (shares->loop_values[k] != block->loop_values[k]) turn_loop(shares, pass, k);
    }
    for (size_t o = 0; o < outputs; o++)
        pass->operations->tally_by_input(shares->by_input + o, block->tables + o * block->words, block->words);
    pass->operations->tally(shares->others, block->tables + outputs * block->words,
                            block->answer->count_length - outputs, block->words);
}

static void read_output(const Shares *shares, const Block *block, uint32_t output) {
    const Pass *pass = block->pass;
    const uint32_t *order = pass->layout.order, *loops = order + layout_block_inputs(&pass->layout);
    mpz_ptr marginals = answer_marginals(block->answer, pass->query, output);
    block_read_tally(block, &shares->by_input[output].total, block->answer->counts + output);
    for (uint32_t p = 0; p < pass->free_block_inputs; p++) {
        const Tally ones = pass->operations->tally_of_input(shares->by_input + output, p);
        block_read_tally(block, &ones, marginals + order[p]);
    }
    for (uint32_t k = pass->bound_loops; k < pass->layout.loops; k++)
        block_read_tally(block, shares->loop_shares + (size_t)output * pass->layout.loops + k, marginals + loops[k]);
}

static void close_shares(void *state, const Block *block) {
    Shares *shares = state;
    const Pass *pass = block->pass;
    const uint32_t outputs = pass->query->marginals;
    for (uint32_t k = 0; k < pass->layout.loops; k++) {
        if (shares->loop_values[k]) turn_loop(shares, pass, k);
    }
    for (uint32_t o = 0; o < outputs; o++) read_output(shares, block, o);
    for (uint32_t o = outputs; o < block->answer->count_length; o++)
        block_read_tally(block, shares->others + (o - outputs), block->answer->counts + o);
}

const Collector marginal_collector = {open_shares, take_shares, close_shares};
