/* Counts for many linear sums with nearly the same weights, as the players of a voting game have. It keeps the
 * product of 1 + z^w over the weights w, and divides out the factors that the next sum lacks. */
#ifndef GATESAT_ENGINES_TUNED_TALLY_SUBSETS_H
#define GATESAT_ENGINES_TUNED_TALLY_SUBSETS_H

#include "structure/constraints.h"

/* A zeroed one is ready for use. */
typedef struct {
    Indices weights;       /* ascending */
    ARRAY(uint64_t) cells; /* for each total, a wide number: the subsets that have it */
    uint64_t length;
} Subsets;

/* Whether the constraints are one linear sum of small weights, with no modulus, and perhaps some fixed inputs. */
bool subsets_apply(const Constraints *constraints);
/* Moves on to these constraints without counting, and returns the seconds that counting would take. */
double subsets_estimate(Scope *scope, Subsets *subsets, const Constraints *constraints);
/* After subsets_estimate with the same constraints, what their marginals would add. */
double subsets_marginals_seconds(const Subsets *subsets, const Constraints *constraints);
void subsets_count(Scope *scope, Subsets *subsets, const Constraints *constraints, mpz_ptr count);
/* After subsets_count with the same constraints, which takes one division for each distinct weight. */
void subsets_marginals(Scope *scope, const Subsets *subsets, const Constraints *constraints, mpz_srcptr count,
                       mpz_ptr marginals);

#endif
