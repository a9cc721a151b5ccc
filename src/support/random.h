/* Seeded random numbers (SplitMix64), the same on every machine. */
#ifndef GATESAT_SUPPORT_RANDOM_H
#define GATESAT_SUPPORT_RANDOM_H

#include <stdint.h>

/* Any seed will do: Random random = {seed}. */
typedef struct {
    uint64_t state;
} Random;

static inline uint64_t random_next(Random *random) {
    uint64_t value = random->state += 0x9E3779B97F4A7C15U;
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9U;
    value = (value ^ value >> 27) * 0x94D049BB133111EBU;
    return value ^ value >> 31;
}

/* A number from 0 to bound - 1. */
static inline uint32_t random_below(Random *random, uint32_t bound) {
    return (uint32_t)((random_next(random) >> 32) * bound >> 32);
}

/* The same with exactly equal chances, for a bound that is not 0. */
static inline uint64_t random_evenly_below(Random *random, uint64_t bound) {
    const uint64_t mask = UINT64_MAX >> __builtin_clzll((bound - 1) | 1);
    for (;;) {
        const uint64_t value = random_next(random) & mask;
        if (value < bound) return value;
    }
}

#endif
