/* Marginals by a pass from the last step to the first, in which a cell holds the weight of the ways to finish from it.
 * The product of that with the forward count is the weight of the solutions that pass through the cell. */
#ifndef GATESAT_ENGINES_TUNED_TALLY_BACKWARD_H
#define GATESAT_ENGINES_TUNED_TALLY_BACKWARD_H

#include "engines/tuned/tally/tape.h"

/* Sets the weight of the assignments that the odometer allows, and for each input that of those in which it is 1. */
void backward_marginals(Scope *scope, const Schedule *schedule, const Counting *counting, uint32_t radix, mpz_ptr count,
                        mpz_ptr marginals);
/* What that takes on one thread, beside the tape. */
double backward_seconds(const Schedule *schedule);

#endif
