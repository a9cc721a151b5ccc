/* Weighted counts. A table is cut into rows over its first inputs. The weights within a row are written as a sum of
 * masks with coefficients, so that a row is weighed by counting its ones under each mask. */
#include "engines/tuned/enumerate/collector.h"

#include <string.h>

typedef struct {
    size_t row_words;
    size_t row_count;
    mpz_ptr row_weights;
    uint32_t mask_count;
    uint64_t *masks;
    mpz_ptr coefficients;
    uint32_t *every_mask; /* 0, 1, 2, ... */
    Tally *tallies;
    mpz_ptr row_total;
    mpz_ptr table_total;
    mpz_ptr loop_weight;
    const uint64_t *input_tables; /* for marginals, like the next */
    uint64_t *common;
} Scale;

static mpz_srcptr weight_at(const Pass *pass, uint32_t position, bool value) {
    return pass->query->weights[2 * pass->layout.order[position] + value];
}

/* The weight of each assignment to these positions. */
static mpz_ptr list_weights(const Block *block, uint32_t first, uint32_t count) {
    mpz_ptr weights = integers_new(block->scope, (size_t)1 << count);
    mpz_set_ui(weights, 1);
    for (uint32_t p = 0; p < count; p++) {
        for (size_t low = 0, half = (size_t)1 << p; low < half; low++) {
            mpz_mul(weights + half + low, weights + low, weight_at(block->pass, first + p, true));
            mpz_mul(weights + low, weights + low, weight_at(block->pass, first + p, false));
        }
    }
    return weights;
}

static void add_to_mask(Scale *scale, uint32_t mask, size_t bit) {
    scale->masks[mask * scale->row_words + bit / 64] |= (uint64_t)1 << bit % 64;
}

/* One mask for each distinct weight, unless that takes more than `most`. */
static bool mask_by_value(Scope *scope, Scale *scale, mpz_srcptr weights, size_t count, uint32_t most) {
    for (size_t bit = 0; bit < count; bit++) {
        scope_poll(scope);
        uint32_t mask = 0;
        while (mask < scale->mask_count && mpz_cmp(scale->coefficients + mask, weights + bit)) mask++;
        if (mask == most) return false;
        if (mask == scale->mask_count) mpz_set(scale->coefficients + scale->mask_count++, weights + bit);
        add_to_mask(scale, mask, bit);
    }
    return true;
}

/* One mask for each binary digit, in two's complement. */
static void mask_by_digit(Scale *scale, mpz_srcptr weights, size_t count, uint32_t digits) {
    memset(scale->masks, 0, digits * scale->row_words * sizeof(uint64_t));
    scale->mask_count = digits;
    for (uint32_t digit = 0; digit < digits; digit++) {
        mpz_set_si(scale->coefficients + digit, digit + 1 < digits ? 1 : -1);
        mpz_mul_2exp(scale->coefficients + digit, scale->coefficients + digit, digit);
        for (size_t bit = 0; bit < count; bit++) {
            if (mpz_tstbit(weights + bit, digit)) add_to_mask(scale, digit, bit);
        }
    }
}

static void make_masks(const Block *block, Scale *scale, uint32_t row_inputs) {
    const size_t count = (size_t)1 << row_inputs;
    mpz_srcptr weights = list_weights(block, 0, row_inputs);
    size_t digits = 0;
    for (size_t bit = 0; bit < count; bit++) digits = MAXIMUM(digits, mpz_sizeinbase(weights + bit, 2) + 1);
    const uint32_t most = (uint32_t)MINIMUM(digits, count);
    scale->masks = scope_allocate_aligned(block->scope, most, scale->row_words * sizeof(uint64_t));
    scale->coefficients = integers_new(block->scope, most);
    if (!mask_by_value(block->scope, scale, weights, count, most)) mask_by_digit(scale, weights, count, most);
}

static void *open_scale(const Block *block) {
    const Pass *pass = block->pass;
    /* Longer rows take longer to set up, and less arithmetic per assignment. */
    const uint32_t affordable = MINIMUM(MAXIMUM(circuit_input_count(pass->circuit) / 2, LINE_INPUTS + 2) - 2, 13);
    const uint32_t row_inputs = MINIMUM(pass->free_block_inputs, affordable);
    Scale *scale = NEW(block->scope, Scale, 1);
    scale->row_words = table_words(row_inputs);
    scale->row_count = block->words / scale->row_words;
    scale->row_weights = list_weights(block, row_inputs, pass->free_block_inputs - row_inputs);
    make_masks(block, scale, row_inputs);
    scale->every_mask = NEW(block->scope, uint32_t, scale->mask_count);
    for (uint32_t mask = 0; mask < scale->mask_count; mask++) scale->every_mask[mask] = mask;
    scale->tallies = block_new_tallies(block, scale->mask_count);
    scale->row_total = integers_new(block->scope, 3);
    scale->table_total = scale->row_total + 1;
    scale->loop_weight = scale->row_total + 2;
    if (pass->query->marginals) scale->input_tables = block_input_tables(block);
    if (pass->query->marginals) scale->common = block_new_tables(block, 1);
    return scale;
}

static void weigh_row(Scale *scale, const TableOperations *operations, const uint64_t *row) {
    memset(scale->tallies, 0, scale->mask_count * sizeof(Tally));
    operations->tally_common(scale->tallies, row, scale->masks, scale->every_mask, scale->mask_count, scale->row_words);
    mpz_set_ui(scale->row_total, 0);
    for (uint32_t mask = 0; mask < scale->mask_count; mask++)
        mpz_addmul_ui(scale->row_total, scale->coefficients + mask, tally_sum(scale->tallies + mask));
}

static void weigh_table(Scale *scale, const TableOperations *operations, const uint64_t *table) {
    mpz_set_ui(scale->table_total, 0);
    for (size_t r = 0; r < scale->row_count; r++, table += scale->row_words) {
        if (!operations->differs(table, 0, scale->row_words)) continue;
        weigh_row(scale, operations, table);
        mpz_addmul(scale->table_total, scale->row_total, scale->row_weights + r);
    }
}

/* The table has just been weighed. */
static void weigh_inputs(Scale *scale, const Block *block, const uint64_t *table, mpz_ptr marginals) {
    const Pass *pass = block->pass;
    const uint32_t *order = pass->layout.order, *loops = order + layout_block_inputs(&pass->layout);
    for (uint32_t k = pass->bound_loops; k < pass->layout.loops; k++) {
        if (block->loop_values[k]) mpz_addmul(marginals + loops[k], scale->table_total, scale->loop_weight);
    }
    for (uint32_t p = 0; p < pass->free_block_inputs; p++) {
        if (!pass->operations->intersect(scale->common, table, scale->input_tables + p * block->words, block->words))
            continue;
        weigh_table(scale, pass->operations, scale->common);
        mpz_addmul(marginals + order[p], scale->table_total, scale->loop_weight);
    }
}

static void take_weights(void *state, const Block *block) {
    Scale *scale = state;
    const Pass *pass = block->pass;
    mpz_set_ui(scale->loop_weight, 1);
    for (uint32_t k = pass->bound_loops; k < pass->layout.loops; k++) {
        mpz_mul(scale->loop_weight, scale->loop_weight,
                weight_at(pass, layout_block_inputs(&pass->layout) + k, block->loop_values[k]));
    }
    for (uint32_t o = 0; o < block->answer->count_length; o++) {
        weigh_table(scale, pass->operations, block->tables + o * block->words);
        mpz_addmul(block->answer->counts + o, scale->table_total, scale->loop_weight);
        mpz_ptr marginals = answer_marginals(block->answer, pass->query, o);
        if (marginals) weigh_inputs(scale, block, block->tables + o * block->words, marginals);
    }
}

const Collector weight_collector = {open_scale, take_weights, NULL};
