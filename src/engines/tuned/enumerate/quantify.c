#include "engines/tuned/enumerate/quantify.h"

static uint64_t quantify_word(bool existential, uint64_t low, uint64_t high) {
    return existential ? low | high : low & high;
}

/* The last position of a table tells its halves apart. */
static void fold_halves(const Pass *pass, uint32_t position, const uint64_t *table, uint64_t *folded) {
    const bool existential = pass_is_existential(pass, position);
    if (position < WORD_INPUTS) {
        const uint32_t half = 1U << position;
        folded[0] = quantify_word(existential, table[0], table[0] >> half) & (((uint64_t)1 << half) - 1);
        return;
    }
    const size_t half = (size_t)1 << (position - WORD_INPUTS);
    if (position < LINE_INPUTS) {
        for (size_t w = 0; w < half; w++) folded[w] = quantify_word(existential, table[w], table[half + w]);
    } else if (existential) {
        pass->operations->unite(folded, table, table + half, half);
    } else {
        pass->operations->intersect(folded, table, table + half, half);
    }
}

static void repeat_to_fill_line(uint64_t *table, uint32_t inputs) {
    for (; inputs < WORD_INPUTS; inputs++) table[0] |= table[0] << (1U << inputs);
    for (size_t period = (size_t)1 << (inputs - WORD_INPUTS), w = period; w < LINE_WORDS; w++)
        table[w] = table[w - period];
}

void quantify_block(const Pass *pass, const uint64_t *table, uint64_t *folded) {
    for (uint32_t position = layout_block_inputs(&pass->layout); position-- > pass->free_block_inputs; table = folded) {
        fold_halves(pass, position, table, folded);
    }
    repeat_to_fill_line(folded, pass->free_block_inputs);
}
