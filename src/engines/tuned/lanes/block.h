/* One thread's place in the walk over the outer variables, and the masks of the block that it has reached. */
#ifndef GATESAT_ENGINES_TUNED_LANES_BLOCK_H
#define GATESAT_ENGINES_TUNED_LANES_BLOCK_H

#include "engines/tuned/lanes/plan.h"
#include "kernels/gates/batch.h"

typedef enum { VERDICT_NEVER, VERDICT_ALWAYS, VERDICT_OPEN } Verdict;

typedef struct Block Block;

/* The plan's tables are filled, and its gates, if any, compiled. */
Block *block_new(Scope *scope, const LanePlan *plan, const BatchCode *gates, Simd simd);
/* Outer variables are assigned from the highest down. */
void block_assign(Block *block, uint32_t position, bool value);
/* The assigned outer variables, each at its position. */
uint64_t block_first_point(const Block *block);
/* What bounds say of all the guards together, where the variables from this position up are assigned. */
Verdict block_guard_verdict(const Block *block, uint32_t position);
const SumState *block_objective(const Block *block);
/* How many words have been compared in saturated lanes so far. */
uint64_t block_saturated_words(const Block *block);

/* The rest need all outer variables assigned. A mask is valid until the next call. */

/* The points that make the first output true and give the objective at least this value, which is 0 for no demand.
 * NULL only if there is none. */
const uint64_t *block_solutions(Block *block, int64_t least_objective);
/* For each output, the points that make it true; NULL only if there is none. */
const uint64_t *const *block_outputs(Block *block);
/* Adds to counts[o] the points that make output o true. */
void block_count(Block *block, uint64_t *counts);
uint64_t block_count_marked(const Block *block, const uint64_t *mask);

#endif
