#include "engines/tuned/shrink/leaf.h"

#include "kernels/gates/tables_vector.h"
#include "kernels/simulate/simulate.h"

#include <string.h>

/* A block has all assignments to so many inputs: a small one fills a cache line, and a large one eight. */
enum { SMALL_BLOCK_INPUTS = 9, LARGE_BLOCK_INPUTS = 12 };
enum { BLOCKS_PER_POLL = 8 };
/* Slot 0 is the constant false. */
enum { FIRST_INPUT_SLOT = 1, FIRST_GATE_SLOT = FIRST_INPUT_SLOT + MOST_LEAF_INPUTS };

typedef struct {
    uint32_t inputs;
    size_t words; /* per slot */
    uint64_t *slots;
} Block;

struct Leaves {
    Scope *scope;
    SimulateSteps *simulate;
    CountOnes *count_ones;
    const TableOperations *operations;
    Block small;
    Block large;
    SimulationStep *steps;
    Literal *slot_of; /* per cell */
};

static Block block_new(Scope *scope, uint32_t inputs, uint32_t cells) {
    const size_t words = truth_word_count(inputs);
    const Block block = {inputs, words,
                         scope_allocate_aligned(scope, FIRST_GATE_SLOT + cells, words * sizeof(uint64_t))};
    for (uint32_t input = 0; input < inputs; input++) {
        for (size_t w = 0; w < words; w++)
            block.slots[(FIRST_INPUT_SLOT + input) * words + w] = truth_input_word(input, w);
    }
    return block;
}

Leaves *leaves_new(Scope *scope, Simd simd, uint32_t cells) {
    Leaves *leaves = NEW(scope, Leaves, 1);
    simd = simd_resolve(simd);
    *leaves = (Leaves){scope,
                       SIMD_PICK(simd, simulate_steps),
                       SIMD_PICK(simd, count_ones),
                       SIMD_PICK(simd, table_operations),
                       block_new(scope, SMALL_BLOCK_INPUTS, cells),
                       block_new(scope, LARGE_BLOCK_INPUTS, cells),
                       NEW(scope, SimulationStep, cells),
                       NEW(scope, Literal, cells)};
    return leaves;
}

/* Step s writes slot FIRST_GATE_SLOT + s. The last gives where the product is negative, and the one before where it is
 * not 0. Returns their number. */
static uint32_t list_steps(Leaves *leaves, const Residual *leaf) {
    Literal *slot_of = leaves->slot_of, conditions = LITERAL_TRUE, signs = LITERAL_FALSE;
    uint32_t count = 0;
    for (uint32_t n = 1; n <= leaf->inputs; n++) slot_of[n] = literal_of(n, false);
    for (uint32_t n = leaf->inputs + 1; n < leaf->first_factor; n++) {
        const Cell cell = leaf->cells[n];
        leaves->steps[count] = (SimulationStep){FIRST_GATE_SLOT + count, literal_map(slot_of, cell.left),
                                                literal_map(slot_of, cell.right), cell.kind == CELL_XOR};
        slot_of[n] = literal_of(FIRST_GATE_SLOT + count++, false);
    }
    for (uint32_t n = leaf->first_factor; n < leaf->count; n++) {
        const bool is_sign = leaf->cells[n].kind == CELL_SIGN;
        const Literal factor = literal_map(slot_of, leaf->cells[n].left);
        Literal *joined = is_sign ? &signs : &conditions;
        leaves->steps[count] = (SimulationStep){FIRST_GATE_SLOT + count, *joined, factor, is_sign};
        *joined = literal_is_constant(*joined) ? factor : literal_of(FIRST_GATE_SLOT + count++, false);
    }
    leaves->steps[count] = (SimulationStep){FIRST_GATE_SLOT + count, conditions, conditions, false};
    leaves->steps[count + 1] = (SimulationStep){FIRST_GATE_SLOT + count + 1, conditions, signs, false};
    return count + 2;
}

/* Adds, for each wanted input, the sum over the block's points where it is 1. */
static void add_by_input(const Leaves *leaves, const Block *block, const uint64_t *negative, InputSet wanted,
                         int64_t *sums) {
    Tally nonzero[MOST_LEAF_INPUTS] = {{{0}}}, negatives[MOST_LEAF_INPUTS] = {{{0}}};
    uint32_t inputs[MOST_LEAF_INPUTS] = {0}, count = 0;
    for (uint32_t rest = (uint32_t)wanted; rest; rest &= rest - 1) inputs[count++] = (uint32_t)__builtin_ctz(rest);
    const uint64_t *tables = block->slots + FIRST_INPUT_SLOT * block->words;
    leaves->operations->tally_common(nonzero, negative - block->words, tables, inputs, count, block->words);
    leaves->operations->tally_common(negatives, negative, tables, inputs, count, block->words);
    for (uint32_t i = 0; i < count; i++)
        sums[i] += (int64_t)tally_sum(nonzero + inputs[i]) - 2 * (int64_t)tally_sum(negatives + inputs[i]);
}

/* Inputs beyond the block's are constant in it, and change one at a time, in Gray code. */
int64_t leaf_sum(Leaves *leaves, const Residual *leaf, int64_t *signed_sums) {
    const Block *block = leaf->inputs <= SMALL_BLOCK_INPUTS ? &leaves->small : &leaves->large;
    const uint32_t steps = list_steps(leaves, leaf), inputs = MAXIMUM(leaf->inputs, block->inputs);
    const uint64_t *negative = block->slots + (FIRST_GATE_SLOT + steps - 1) * block->words;
    const uint32_t wanted = input_set_size(leaf->wanted);
    const int64_t repeats = (int64_t)1 << (inputs - leaf->inputs);
    int64_t sum = 0;
    for (uint32_t i = 0; i < wanted; i++) signed_sums[i] = 0;
    for (uint32_t round = 0; round < 1U << (inputs - block->inputs); round++) {
        if (round) {
            if (round % BLOCKS_PER_POLL == 0) scope_poll(leaves->scope);
            uint64_t *changed =
                block->slots + (FIRST_INPUT_SLOT + block->inputs + (uint32_t)__builtin_ctz(round)) * block->words;
            memset(changed, changed[0] ? 0 : UINT8_MAX, block->words * sizeof *changed);
        }
        leaves->simulate(leaves->steps, steps, block->slots, block->words);
        sum += (int64_t)leaves->count_ones(negative - block->words, block->words);
        sum -= 2 * (int64_t)leaves->count_ones(negative, block->words);
        if (wanted) add_by_input(leaves, block, negative, leaf->wanted, signed_sums);
    }
    for (uint32_t i = 0; i < wanted; i++) signed_sums[i] = (sum - 2 * signed_sums[i]) / repeats;
    return sum / repeats;
}
