/* Pairs of a left and a right row in which no key of the left is larger than the same key of the right.
 *
 * Rows are split at a median of one key. The low left rows and the high right rows then agree on that key, and only the
 * others remain to be compared (Bentley, 1980). The first key costs nothing, as the rows stay sorted by it.
 */
#ifndef GATESAT_ENGINES_TUNED_HALVES_DOMINANCE_H
#define GATESAT_ENGINES_TUNED_HALVES_DOMINANCE_H

#include "support/scope.h"

enum { MOST_KEYS = 6 };

/* What a row has after its keys, and so how many more words. No pair has a negative profit. */
typedef enum { LOAD_NONE, LOAD_LABEL, LOAD_PROFIT_AND_LABEL } Load;

typedef struct {
    int64_t *words;
    size_t count;
} Rows;

/* The pairs with the highest total profit. Rows without one have 0. */
typedef struct {
    uint64_t count; /* if 0, the rest mean nothing */
    int64_t profit;
    int64_t labels[2]; /* of one such pair */
} Pairs;

void pairs_merge(Pairs *total, const Pairs *part);

/* What becomes of the pairs of rows that have only a label. The arrays go by label. */
typedef struct {
    /* Per side, or NULL: each row's partners are added to its entry. */
    uint32_t *partners[2];
    /* Or NULL: per right row, a rank among its partners, which is used up, and the label of the one that has it. Their
     * order does not depend on the threads. */
    uint32_t *ranks;
    uint32_t *chosen;
} Ledger;

/* Each side ascends by its first key, and has fewer than 2^31 rows, which this reorders. Keys are below 2^61 in size.
 */
Pairs dominating_pairs(Scope *scope, const Rows sides[2], uint32_t keys, Load load, const Ledger *ledger,
                       uint32_t threads);

#endif
