/* Samples by rank. Solutions are in the order of their points, which is that of the walk. */
#ifndef GATESAT_ENGINES_TUNED_LANES_DRAW_H
#define GATESAT_ENGINES_TUNED_LANES_DRAW_H

#include "engines/tuned/lanes/block.h"
#include "query/picks.h"

/* These two take the picks that fall among the next solutions, and write the point of each one's sample. */
void draw_in_block(Block *block, Picks *picks, uint64_t *points);
/* All points that agree with this one from the position up are solutions. */
void draw_in_subcube(uint64_t first_point, uint32_t position, Picks *picks, uint64_t *points);

/* Makes the samples from their points, and tosses for what the walk has left out. */
void draw_assignments(Scope *scope, const LanePlan *plan, const uint64_t *points, Random *random,
                      const Samples *samples);

#endif
