/* Unit propagation on all clauses at once.
 *
 * A state is a row of bits that are only ever cleared. Each clause that is not binary is a field within one word: a bit
 * for each literal that is not false, and above them a guard. A satisfied clause is all zero. After the fields comes a
 * bit for each literal that is not false. Making a literal true is one AND with its mask, in which all that follows by
 * binary clauses is included.
 */
#ifndef GATESAT_KERNELS_CLAUSE_FIELDS_CLAUSE_FIELDS_VECTOR_H
#define GATESAT_KERNELS_CLAUSE_FIELDS_CLAUSE_FIELDS_VECTOR_H

#include "kernels/simd.h"

enum { FIELD_LINE_WORDS = 8, LONGEST_FIELD = 63, MOST_FIELD_WORDS = 1024, MOST_UNITS = 32, MOST_TAIL_VARIABLES = 32 };

/* Immutable. All rows lie on cache lines. */
typedef struct {
    uint32_t field_words, words; /* of a state; multiples of FIELD_LINE_WORDS */
    uint64_t *lows, *guards;     /* the lowest and the highest bit of each field */
    uint16_t *literals;          /* per bit of the fields */
    uint64_t *masks;             /* a row for each literal */
    uint64_t *shown;             /* a row with the plain literals of the variables that are counted */
    uint64_t *weighted;          /* a row with both literals of the weighted variables */
} Fields;

/* One for each thread. */
typedef struct {
    const Fields *fields;
    uint32_t *blame; /* per guard: how often its clause was false lately, from 1 */
    uint64_t *room;  /* a row */
    uint64_t steps;  /* of about a nanosecond */
    uint32_t units[MOST_UNITS];
} FieldWork;

/* Per open variable of a state, the models in which it is true. */
typedef struct {
    uint32_t count;
    uint32_t variables[MOST_TAIL_VARIABLES];
    uint64_t marginals[MOST_TAIL_VARIABLES];
} TailMarginals;

typedef struct {
    /* Sets the target to the source with a literal true that is not false, and propagates. False on a conflict. */
    bool (*assign)(FieldWork *work, uint64_t *target, const uint64_t *source, Literal literal);
    /* A literal of a short and much blamed clause, if possible one that the guide allows; 0 if all are satisfied. */
    Literal (*pick_in_clause)(FieldWork *work, const uint64_t *state, const uint64_t *guide);
    /* The literal of a shown variable that changes most; 0 if no open one is in a clause that is left. The state is
     * zero before word `first`. */
    Literal (*pick_shown)(FieldWork *work, const uint64_t *state, uint32_t first);
    /* The models of a state whose fields are all satisfied, if nothing is hidden; 0 if its open variables are too many
     * or have weights. The marginals may be NULL. */
    uint64_t (*count_tail)(FieldWork *work, const uint64_t *state, TailMarginals *marginals);
} FieldKernel;
SIMD_DECLARE(const FieldKernel, field_kernel);

static inline const uint64_t *fields_mask(const Fields *fields, Literal literal) {
    return fields->masks + (size_t)literal * fields->words;
}

static inline bool fields_allow(const Fields *fields, const uint64_t *state, Literal literal) {
    return state[fields->field_words + literal / 64] >> literal % 64 & 1;
}

/* The plain literals of the shown variables without a value, in a word after the fields. */
static inline uint64_t fields_open(const Fields *fields, const uint64_t *state, uint32_t word) {
    return state[word] & state[word] >> 1 & fields->shown[word];
}

#endif
