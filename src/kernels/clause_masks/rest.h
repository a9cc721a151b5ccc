/* What the vector files of this kernel share: the rest of a formula, its branches and its components. */
#ifndef GATESAT_KERNELS_CLAUSE_MASKS_REST_H
#define GATESAT_KERNELS_CLAUSE_MASKS_REST_H

#include "kernels/clause_masks/clause_masks_vector.h"
#include "kernels/target.h"

#include <assert.h>

enum { STEPS_PER_BRANCH = 80, STEPS_PER_VARIABLE = 5 };

typedef uint64_t Clauses __attribute__((vector_size(8 * MASK_WORDS), may_alias));

/* What is left of the formula, or one component of that. */
typedef struct {
    Clauses clauses;
    Clauses long_ones; /* among them, and perhaps others: those with three or more variables left */
    uint64_t variables;
} Rest;

#define CLAUSES(set) (*(const Clauses *)&(set))

static inline uint32_t lowest(uint64_t bits) { return (uint32_t)__builtin_ctzll(bits); }

static inline bool meet(const Clauses *a, const Clauses *b) {
#if defined(TARGET_AVX512) || defined(TARGET_AVX2)
    return !_mm256_testz_si256((__m256i)*a, (__m256i)*b);
#else
    const Clauses both = *a & *b;
    return (both[0] | both[1] | both[2] | both[3]) != 0;
#endif
}

static inline bool any(const Clauses *set) { return meet(set, set); }

/* ---- Propagation ---- */

/* `made_true` has the variables that were set, by sign. */
static inline void assign(const MaskFormula *formula, Rest *rest, uint32_t variable, uint32_t sign,
                          uint64_t *made_true) {
    assert(rest->variables >> variable & 1);
    rest->variables ^= (uint64_t)1 << variable;
    rest->clauses &= ~CLAUSES(formula->holders[variable][sign]);
    made_true[sign] |= (uint64_t)1 << variable;
}

/* False on a conflict. */
static inline bool propagate(const MaskFormula *formula, Rest *rest, uint64_t *made_true) {
    for (;;) {
        Clauses once = {0}, twice = {0}, thrice = {0};
        for (uint64_t open = rest->variables; open; open &= open - 1) {
            const Clauses occurrences = CLAUSES(formula->occurrences[lowest(open)]);
            thrice |= twice & occurrences;
            twice |= once & occurrences;
            once |= occurrences;
        }
        Clauses units = rest->clauses & ~twice;
        rest->long_ones = thrice;
        if (!any(&units)) return true;
        do {
            const uint32_t word = lowest((uint32_t)((units[0] != 0) | (units[1] != 0) << 1 | (units[2] != 0) << 2 | 8));
            const uint64_t *literals = formula->literals[64 * word + lowest(units[word])];
            const uint64_t last = (literals[0] | literals[1]) & rest->variables;
            if (!last) return false;
            assign(formula, rest, lowest(last), (last & literals[1]) != 0, made_true);
        } while (units &= rest->clauses, any(&units));
    }
}

/* A hidden variable with one sign left can take that. */
static inline void drop_pure(const MaskFormula *formula, Rest *rest) {
    for (uint64_t before = 0; before != rest->variables;) {
        before = rest->variables;
        uint64_t pure = 0;
        for (uint64_t open = before & ~formula->shown; open; open &= open - 1) {
            const ClauseSet *holders = formula->holders[lowest(open)];
            const uint64_t mixed =
                (uint64_t)meet(&CLAUSES(holders[0]), &rest->clauses) & meet(&CLAUSES(holders[1]), &rest->clauses);
            pure |= open & -open & (mixed - 1);
        }
        rest->variables ^= pure;
        for (; pure; pure &= pure - 1) rest->clauses &= ~CLAUSES(formula->occurrences[lowest(pure)]);
    }
}

/* The variables among these that are in one of the clauses. */
static inline uint64_t touching(const MaskFormula *formula, uint64_t variables, const Clauses *clauses) {
    uint64_t touched = 0;
#if defined(TARGET_AVX512)
    typedef uint64_t Eight __attribute__((vector_size(64), may_alias));
#pragma GCC unroll 8
    for (uint32_t first = 0; first < MOST_MASK_VARIABLES; first += 8) {
        Eight common = {0};
#pragma GCC unroll 4
        for (uint32_t word = 0; word < MASK_WORDS; word++)
            common |= *(const Eight *)&formula->columns[word][first] & (*clauses)[word];
        touched |= (uint64_t)_mm512_test_epi64_mask((__m512i)common, (__m512i)common) << first;
    }
    touched &= variables;
#else
    for (; variables; variables &= variables - 1) {
        touched |= variables & -variables & -(uint64_t)meet(&CLAUSES(formula->occurrences[lowest(variables)]), clauses);
    }
#endif
    return touched;
}

/* Takes a branch, and leaves only variables that are in a clause. The other shown ones become `loose`. */
static inline bool enter(MaskWork *work, Rest *rest, uint32_t variable, uint32_t sign, uint64_t *made_true,
                         uint64_t *loose) {
    const MaskFormula *formula = &work->formula;
    work->steps += STEPS_PER_BRANCH + STEPS_PER_VARIABLE * (uint64_t)__builtin_popcountll(rest->variables);
    assign(formula, rest, variable, sign, made_true);
    if (!propagate(formula, rest, made_true)) return false;
    if (rest->variables & ~formula->shown) drop_pure(formula, rest);
    const uint64_t bound = touching(formula, rest->variables, &rest->clauses);
    *loose = (rest->variables ^ bound) & formula->shown;
    rest->variables = bound;
    return true;
}

/* ---- Components ---- */

static inline void take_part(const MaskFormula *formula, Rest *rest, Rest *part) {
    *part = (Rest){.long_ones = rest->long_ones};
    for (uint64_t fresh = rest->variables & -rest->variables; fresh;) {
        part->variables |= fresh;
        rest->variables ^= fresh;
        if (!rest->variables) {
            part->clauses = rest->clauses;
            return;
        }
        for (; fresh; fresh &= fresh - 1) part->clauses |= CLAUSES(formula->occurrences[lowest(fresh)]);
        part->clauses &= rest->clauses;
        fresh = touching(formula, rest->variables, &part->clauses);
    }
    rest->clauses ^= part->clauses;
}

static inline uint64_t score_of(const Clauses *occurrences, const Clauses *all, const Clauses *binary) {
#if defined(TARGET_AVX512)
    const Clauses once = (Clauses)_mm256_popcnt_epi64((__m256i)(*occurrences & *all));
    const Clauses scores = once + once + (Clauses)_mm256_popcnt_epi64((__m256i)(*occurrences & *binary));
    return (uint64_t)_mm_cvtsi128_si64(_mm_sad_epu8(_mm256_cvtepi64_epi8((__m256i)scores), _mm_setzero_si128()));
#else
    uint64_t score = 0;
    for (uint32_t word = 0; word < MASK_WORDS; word++) {
        score += 2 * (uint64_t)__builtin_popcountll((*occurrences)[word] & (*all)[word]) +
                 (uint64_t)__builtin_popcountll((*occurrences)[word] & (*binary)[word]);
    }
    return score;
#endif
}

/* The variable in most clauses, of which binary ones count for half as much again. It is shown if any is. */
static inline uint32_t choose(const MaskWork *work, const Rest *part) {
    const MaskFormula *formula = &work->formula;
    const Clauses binary = part->clauses & ~part->long_ones;
    const uint64_t shown = part->variables & formula->shown;
    uint64_t best = 0;
    for (uint64_t open = shown ? shown : part->variables; open; open &= open - 1) {
        const uint64_t score = score_of(&CLAUSES(formula->occurrences[lowest(open)]), &part->clauses, &binary);
        best = MAXIMUM(best, 64 * score + lowest(open));
    }
    return best % 64;
}

/* ---- The cache ---- */

static inline MaskEntry *entry_for(const MaskWork *work, const Rest *part) {
    const uint64_t hash = part->variables * 0x9E3779B97F4A7C15U + part->clauses[0] * 0xC2B2AE3D27D4EB4FU +
                          part->clauses[1] * 0xD6E8FEB86659FD93U + part->clauses[2] * 0xBF58476D1CE4E5B9U +
                          part->clauses[3] * 0x94D049BB133111EBU;
    return work->entries + ((hash ^ hash >> 32) * 0x9E3779B97F4A7C15U >> (64 - work->entry_bits));
}

static inline bool holds(const MaskWork *work, const MaskEntry *entry, const Rest *part) {
    const Clauses difference = CLAUSES(entry->clauses) ^ part->clauses;
    return entry->variables == part->variables && entry->epoch == work->epoch && !any(&difference);
}

static inline void store(const MaskWork *work, MaskEntry *entry, const Rest *part, uint64_t value) {
    *(Clauses *)&entry->clauses = part->clauses;
    entry->variables = part->variables;
    entry->epoch = work->epoch;
    entry->value = value;
}

/* ---- The whole ---- */

/* Indexes the formula and empties the cache. */
static inline void begin(MaskWork *work, Rest *whole) {
    MaskFormula *formula = &work->formula;
    assert(formula->variable_count && formula->variable_count <= MOST_MASK_VARIABLES);
    assert(work->table_variables <= MOST_MASK_TABLE_VARIABLES && !(formula->weighted & ~formula->shown));
    *whole = (Rest){.variables = UINT64_MAX >> (64 - formula->variable_count)};
    for (uint32_t variable = 0; variable < formula->variable_count; variable++) {
        const Clauses occurrences = CLAUSES(formula->holders[variable][0]) | CLAUSES(formula->holders[variable][1]);
        *(Clauses *)&formula->occurrences[variable] = occurrences;
        for (uint32_t word = 0; word < MASK_WORDS; word++) formula->columns[word][variable] = occurrences[word];
        whole->clauses |= occurrences;
    }
    uint64_t made_true[2] = {0, 0};
    propagate(formula, whole, made_true);
    assert(!made_true[0] && !made_true[1]);
    work->epoch++, work->limb_count = 0;
}

/* Both count a component without weights. The first returns 0 once the steps have run out. The second leaves the truth
 * table of the component's shown variables in the room. */
uint64_t TARGETED(count_mask_part)(MaskWork *work, const Rest *part);
uint64_t TARGETED(tabulate_mask_part)(MaskWork *work, const Rest *part);

#endif
