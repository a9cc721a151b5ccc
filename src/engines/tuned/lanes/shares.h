/* One thread's solutions, by the positions that are 1 in them. */
#ifndef GATESAT_ENGINES_TUNED_LANES_SHARES_H
#define GATESAT_ENGINES_TUNED_LANES_SHARES_H

#include "engines/tuned/lanes/block.h"

typedef struct Shares Shares;

/* For so many outputs, from the first. */
Shares *shares_new(Scope *scope, const LanePlan *plan, uint32_t outputs, Simd simd);
/* Does what block_count does, and takes in the solutions. */
void shares_count_block(Shares *shares, Block *block, uint64_t *counts);
/* Takes in, for the only output, all points that agree with this one from the position up. */
void shares_take_subcube(Shares *shares, uint64_t first_point, uint32_t position);
/* The points that were taken in with this position 1. */
uint64_t shares_read(const Shares *shares, uint32_t output, uint32_t position);

/* What it adds for each word of an output's masks. */
static inline double shares_word_seconds(Simd simd) {
    return simd == SIMD_AVX512 ? 0.3e-9 : simd == SIMD_AVX2 ? 2e-9 : 10e-9;
}

#endif
