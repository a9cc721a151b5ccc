/* The one number that the dynamic program tracks: the sums, and for a spectrum the objective, as its digits. */
#ifndef GATESAT_ENGINES_TUNED_TALLY_ODOMETER_H
#define GATESAT_ENGINES_TUNED_TALLY_ODOMETER_H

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
} Odometer;

/* Returns NULL, or the reason why there is none. */
const char *odometer_make(Scope *scope, const Constraints *constraints, const Query *query, Odometer *odometer);
bool odometer_allows(const Odometer *odometer, uint64_t value, mpz_ptr scratch);

/* How many of `wanted` consecutive values from `base` on need a cell. */
static inline uint64_t odometer_cells(const Odometer *odometer, uint64_t base, uint64_t wanted) {
    const uint64_t most = odometer->period ? odometer->period : odometer->limit - MINIMUM(base, odometer->limit);
    return MINIMUM(wanted, most);
}

/* The shift that undoes this one, which is below any period. */
static inline int64_t odometer_reverse(const Odometer *odometer, uint64_t shift) {
    return (int64_t)odometer->period - (int64_t)shift;
}

#endif
