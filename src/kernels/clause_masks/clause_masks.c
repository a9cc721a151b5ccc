/* Setting the kernel up. */
#include "kernels/clause_masks/clause_masks_vector.h"

#include <string.h>

enum { MOST_ENTRY_BITS = 12, FEWEST_ENTRY_BITS = 6, LIMBS_PER_ENTRY = 16, MEMORY_SHARES = 64 };

MaskWork *mask_work_new(Scope *scope, uint32_t table_variables) {
    const size_t entry_bytes = sizeof(MaskEntry) + LIMBS_PER_ENTRY * sizeof(mp_limb_t);
    uint32_t bits = MOST_ENTRY_BITS;
    while (bits > FEWEST_ENTRY_BITS && entry_bytes << bits > scope_memory_left(scope) / MEMORY_SHARES) bits--;
    MaskWork *work = scope_allocate_aligned(scope, 1, sizeof *work);
    work->entries = scope_allocate_aligned(scope, (size_t)1 << bits, sizeof(MaskEntry));
    work->entry_bits = bits;
    work->limb_capacity = (size_t)LIMBS_PER_ENTRY << bits;
    work->limbs = NEW(scope, mp_limb_t, work->limb_capacity);
    work->numbers = integers_new(scope, MASK_NUMBERS);
    work->table_variables = table_variables;
    work->room = scope_allocate_aligned(scope, 64 + ((size_t)1 << table_variables) / 8, 1);
    return work;
}

void mask_formula_begin(MaskFormula *formula, uint32_t variables, uint32_t shown) {
    memset(formula->holders, 0, variables * sizeof *formula->holders);
    formula->variable_count = variables;
    formula->clause_count = 0;
    formula->shown = shown ? UINT64_MAX >> (64 - shown) : 0;
    formula->weighted = 0;
}

bool mask_formula_add_clause(MaskFormula *formula, const uint64_t *literals) {
    if (formula->clause_count == MOST_MASK_CLAUSES) return false;
    const uint32_t index = formula->clause_count++;
    for (uint32_t sign = 0; sign < 2; sign++) {
        formula->literals[index][sign] = literals[sign];
        for (uint64_t rest = literals[sign]; rest; rest &= rest - 1)
            formula->holders[__builtin_ctzll(rest)][sign].words[index / 64] |= (uint64_t)1 << index % 64;
    }
    return true;
}
