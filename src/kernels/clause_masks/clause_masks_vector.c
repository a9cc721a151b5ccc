#include "kernels/bits.h"
#include "kernels/clause_masks/rest.h"
#include "kernels/clause_table/clause_table_vector.h"

#include <assert.h>
#include <string.h>

enum { STEPS_PER_PRODUCT = 15, MOST_UNCACHED_VARIABLES = 9 };

/* When the limbs are used up, everything is forgotten. */
static inline void store_number(MaskWork *work, MaskEntry *entry, const Rest *part, mpz_srcptr number) {
    const size_t size = mpz_size(number);
    if (size > work->limb_capacity) return;
    if (work->limb_count + size > work->limb_capacity) work->epoch++, work->limb_count = 0;
    memcpy(work->limbs + work->limb_count, mpz_limbs_read(number), size * sizeof(mp_limb_t));
    store(work, entry, part, work->limb_count);
    entry->signed_limbs = mpz_sgn(number) * (int64_t)size;
    work->limb_count += size;
}

/* ---- Without weights. A component has a clause, so its count is below 2^64. ---- */

uint64_t TARGETED(tabulate_mask_part)(MaskWork *work, const Rest *part) {
    MaskClause clauses[MOST_MASK_CLAUSES];
    size_t count = 0;
    for (uint32_t word = 0; word < MASK_WORDS; word++) {
        for (uint64_t rest = part->clauses[word]; rest; rest &= rest - 1) {
            const uint64_t *literals = work->formula.literals[64 * word + lowest(rest)];
            clauses[count++] = (MaskClause){{(uint32_t)extract_bits(literals[0], part->variables),
                                             (uint32_t)extract_bits(literals[1], part->variables)}};
        }
    }
    const uint32_t variables = (uint32_t)__builtin_popcountll(part->variables);
    work->steps += STEPS_PER_BRANCH + count * (8 + ((uint64_t)1 << variables >> 13));
    return TARGETED(count_clause_table)(
        clauses, count, variables, (uint32_t)__builtin_popcountll(part->variables & work->formula.shown), work->room);
}

static inline uint64_t count_plain_branch(MaskWork *work, const Rest *whole, uint32_t variable, uint32_t sign) {
    Rest rest = *whole, part;
    uint64_t made_true[2] = {0, 0}, loose = 0;
    if (!enter(work, &rest, variable, sign, made_true, &loose)) return 0;
    uint64_t product = (uint64_t)1 << __builtin_popcountll(loose);
    while (rest.variables && product) {
        take_part(&work->formula, &rest, &part);
        product *= TARGETED(count_mask_part)(work, &part);
    }
    return product;
}

uint64_t TARGETED(count_mask_part)(MaskWork *work, const Rest *part) {
    const uint32_t variables = (uint32_t)__builtin_popcountll(part->variables);
    const bool by_table = variables <= work->table_variables;
    if (by_table && variables <= MOST_UNCACHED_VARIABLES) return TARGETED(tabulate_mask_part)(work, part);
    MaskEntry *entry = entry_for(work, part);
    if (holds(work, entry, part)) return entry->value;
    if (work->steps > work->last_step) return 0;
    uint64_t count = 0;
    if (by_table) {
        count = TARGETED(tabulate_mask_part)(work, part);
    } else {
        const uint32_t variable = choose(work, part);
        count = count_plain_branch(work, part, variable, 0);
        if (!count || part->variables & work->formula.shown) count += count_plain_branch(work, part, variable, 1);
    }
    store(work, entry, part, count);
    return count;
}

/* ---- With weights. Each depth has two numbers, from `sum` on. ---- */

static inline void multiply(MaskWork *work, mpz_ptr product, mpz_srcptr factor) {
    work->steps += STEPS_PER_PRODUCT + mpz_size(product) * mpz_size(factor);
    mpz_mul(product, product, factor);
}

static inline void multiply_weights(MaskWork *work, mpz_ptr product, uint64_t variables, uint32_t which) {
    for (variables &= work->formula.weighted; variables; variables &= variables - 1) {
        multiply(work, product, work->formula.weights[lowest(variables)][which]);
    }
}

static void count_weighted(MaskWork *work, const Rest *part, mpz_ptr sum);

static inline void multiply_part(MaskWork *work, const Rest *part, mpz_ptr product) {
    if (!(part->variables & work->formula.weighted)) {
        mpz_mul_ui(product, product, TARGETED(count_mask_part)(work, part));
        return;
    }
    MaskEntry *entry = entry_for(work, part);
    if (holds(work, entry, part)) {
        mpz_t stored;
        multiply(work, product, mpz_roinit_n(stored, work->limbs + entry->value, entry->signed_limbs));
        return;
    }
    count_weighted(work, part, product + 1);
    store_number(work, entry, part, product + 1);
    multiply(work, product, product + 1);
}

static void count_weighted(MaskWork *work, const Rest *part, mpz_ptr sum) {
    assert(sum + 2 <= work->numbers + MASK_NUMBERS);
    mpz_ptr product = sum + 1;
    mpz_set_ui(sum, 0);
    if (work->steps > work->last_step) return;
    const uint32_t variable = choose(work, part);
    for (uint32_t sign = 0; sign < 2; sign++) {
        Rest rest = *part, next;
        uint64_t made_true[2] = {0, 0}, loose = 0;
        if (!enter(work, &rest, variable, sign, made_true, &loose)) continue;
        mpz_set_ui(product, (uint64_t)1 << __builtin_popcountll(loose & ~work->formula.weighted));
        multiply_weights(work, product, made_true[0], 0);
        multiply_weights(work, product, made_true[1], 1);
        multiply_weights(work, product, loose, 2);
        while (rest.variables && mpz_sgn(product)) {
            take_part(&work->formula, &rest, &next);
            multiply_part(work, &next, product);
        }
        mpz_add(sum, sum, product);
    }
}

bool TARGETED(count_clause_masks)(MaskWork *work, mpz_ptr count) {
    Rest whole;
    begin(work, &whole);
    mpz_set_ui(work->numbers, 1);
    multiply_part(work, &whole, work->numbers);
    mpz_set(count, work->numbers);
    return work->steps <= work->last_step;
}
