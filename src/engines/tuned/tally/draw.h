/* Samples by walks from the last layer to the first. At each step a walk goes to one of the two cells that its own was
 * made from, with a chance in proportion to what that one added. */
#ifndef GATESAT_ENGINES_TUNED_TALLY_DRAW_H
#define GATESAT_ENGINES_TUNED_TALLY_DRAW_H

#include "engines/tuned/tally/tape.h"

/* No weight is negative, and no steps are done apart. Returns false if no solution has a weight. */
bool draw_backward(Scope *scope, const Schedule *schedule, const Counting *counting, uint32_t radix,
                   const Samples *samples);
/* What that takes, beside the tape. */
double draw_backward_seconds(const Schedule *schedule, uint32_t samples);

#endif
