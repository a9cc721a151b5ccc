/* Samples by rank. Solutions are ordered by band, cube, strip of right keys, right row and left partner: one pass
 * counts the strips, and a second finds the partners of each right row in the strips that hold a rank. */
#ifndef GATESAT_ENGINES_TUNED_HALVES_DRAW_H
#define GATESAT_ENGINES_TUNED_HALVES_DRAW_H

#include "engines/tuned/halves/lists.h"

/* An interval of the sum's values: the solutions of one question, less those of any other, which differs from it only
 * by a higher target. */
typedef struct {
    const Question *within;
    const Question *beyond; /* or NULL */
} Band;

/* The bands are disjoint, and have the same split. Returns false if they have no solution. */
bool draw_from_bands(Scope *scope, const Band *bands, size_t count, const Job *job, const Samples *samples);

#endif
