/* Counts up to 256 clauses over up to 64 variables by branching, components and a cache. What is left of the formula is
 * a word of variables and a vector of clauses, so nothing has to be undone, and nothing is learned. */
#ifndef GATESAT_KERNELS_CLAUSE_MASKS_CLAUSE_MASKS_VECTOR_H
#define GATESAT_KERNELS_CLAUSE_MASKS_CLAUSE_MASKS_VECTOR_H

#include "kernels/simd.h"
#include "support/random.h"

enum { MOST_MASK_VARIABLES = 64, MASK_WORDS = 4, MOST_MASK_CLAUSES = 64 * MASK_WORDS };
enum { MASK_NUMBERS = 2 * (MOST_MASK_VARIABLES + 2), MOST_MASK_TABLE_VARIABLES = 16 };

typedef struct {
    _Alignas(32) uint64_t words[MASK_WORDS];
} ClauseSet;

/* Each variable is in a clause. The shown ones come first. */
typedef struct {
    ClauseSet holders[MOST_MASK_VARIABLES][2]; /* per variable and sign */
    uint64_t literals[MOST_MASK_CLAUSES][2];   /* per clause, its plain and its negated variables */
    uint32_t variable_count, clause_count;
    uint64_t shown, weighted;
    mpz_srcptr weights[MOST_MASK_VARIABLES][3]; /* of a weighted variable: plain, negated, and their sum */
    /* The kernel fills these: per variable, its holders of both signs, and the same word by word. */
    ClauseSet occurrences[MOST_MASK_VARIABLES];
    _Alignas(64) uint64_t columns[MASK_WORDS][MOST_MASK_VARIABLES];
} MaskFormula;

typedef struct {
    ClauseSet clauses;
    uint64_t variables;
    uint64_t value; /* the count, or with weights the place of its limbs */
    uint64_t epoch; /* in which it is valid */
    int64_t signed_limbs;
} MaskEntry;

/* One for each thread. */
typedef struct {
    MaskFormula formula;
    MaskEntry *entries;
    uint32_t entry_bits;
    mp_limb_t *limbs;
    size_t limb_count, limb_capacity;
    uint64_t epoch;
    mpz_ptr numbers;           /* MASK_NUMBERS of them */
    uint32_t table_variables;  /* up to so many are counted from their truth table */
    uint64_t *room;            /* for that table */
    uint64_t steps, last_step; /* of about a nanosecond */
} MaskWork;

/* The cache is smaller if memory is short. */
MaskWork *mask_work_new(Scope *scope, uint32_t table_variables);
/* It has no clause and no weight yet. */
void mask_formula_begin(MaskFormula *formula, uint32_t variables, uint32_t shown);
/* Takes the plain and the negated variables. False if there is no room. */
bool mask_formula_add_clause(MaskFormula *formula, const uint64_t *literals);

/* Returns false, with no count, if the steps run out. */
typedef bool CountClauseMasks(MaskWork *work, mpz_ptr count);
SIMD_DECLARE(CountClauseMasks, count_clause_masks);

/* The same for a formula without weights, and also for each shown variable the count with it true. */
typedef bool CreditClauseMasks(MaskWork *work, uint64_t *count, uint64_t *marginals);
SIMD_DECLARE(CreditClauseMasks, credit_clause_masks);

typedef struct {
    uint64_t values; /* the shown variables that are true */
    uint64_t rank;   /* for the kernel */
    uint32_t sample; /* for the caller */
} MaskTicket;

/* Takes a formula without weights and its count, which is not 0. Gives each ticket, whose values are 0, an independent
 * and uniform solution, and reorders them. All of them together take about as long as a count. */
typedef void DrawClauseMasks(MaskWork *work, uint64_t count, Random *random, MaskTicket *tickets, size_t ticket_count);
SIMD_DECLARE(DrawClauseMasks, draw_clause_masks);

#endif
