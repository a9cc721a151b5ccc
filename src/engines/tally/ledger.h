/* The one number that the dynamic program tracks: the sums, and for a spectrum the objective, as its digits. */
#ifndef GATESAT_ENGINES_TALLY_LEDGER_H
#define GATESAT_ENGINES_TALLY_LEDGER_H

#include "query/query.h"
#include "structure/constraints.h"

typedef struct {
    Sum sum;
    uint64_t radix;
} Digit;

typedef struct {
    const Polynomial *polynomial; /* never negative, and below 2^62 */
    ARRAY(Digit) digits;          /* lowest first */
    uint64_t objective_radix;     /* of one more digit below those; 1 if the objective is not tracked */
    uint64_t limit;               /* no value from here on is allowed */
    uint64_t period;              /* if not 0, only the value modulo this matters, and the limit does not apply */
    bool complemented;            /* the allowed values are those that make the output false */
} Ledger;

/* Returns NULL, or the reason why there is none. */
const char *ledger_make(Scope *scope, const Constraints *constraints, QueryKind kind, Ledger *ledger);
bool ledger_allows(const Ledger *ledger, uint64_t value, mpz_ptr scratch);

/* How many of `wanted` consecutive values from `base` on need a cell. */
static inline uint64_t ledger_cells(const Ledger *ledger, uint64_t base, uint64_t wanted) {
    const uint64_t most = ledger->period ? ledger->period : ledger->limit - MINIMUM(base, ledger->limit);
    return MINIMUM(wanted, most);
}

#endif
