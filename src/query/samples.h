/* Random assignments, 64 to a word, and the exact coins that make them. */
#ifndef GATESAT_QUERY_SAMPLES_H
#define GATESAT_QUERY_SAMPLES_H

#include "support/integer.h"
#include "support/random.h"

enum { GROUP_SAMPLES = 64 };

/* A group has a word for each input, and sample s is bit s % 64 of the words of group s / 64. */
typedef struct {
    uint32_t inputs;
    uint32_t count;
    uint64_t *words;
} Samples;

/* All zeros. */
Samples samples_new(Scope *scope, uint32_t inputs, uint32_t count);
void samples_clear(const Samples *samples);
static inline uint32_t samples_group_count(const Samples *samples) {
    return (samples->count + GROUP_SAMPLES - 1) / GROUP_SAMPLES;
}
static inline uint64_t *samples_group(const Samples *samples, uint32_t group) {
    return samples->words + (size_t)group * samples->inputs;
}
/* The bits of the group that are samples. */
static inline uint64_t samples_lanes(const Samples *samples, uint32_t group) {
    const uint32_t left = samples->count - group * GROUP_SAMPLES;
    return left < GROUP_SAMPLES ? ((uint64_t)1 << left) - 1 : UINT64_MAX;
}
/* An assignment is a 0 or 1 per input. */
void samples_get(const Samples *samples, uint32_t sample, uint8_t *assignment);
void samples_put(const Samples *samples, uint32_t sample, const uint8_t *assignment);

/* It shows 1 with a chance of exactly ones / total. The numbers must outlive it. */
typedef struct {
    mpz_srcptr ones;
    mpz_srcptr total;
    uint64_t digits; /* the first 64 of the chance in binary, with 1 as 0.111... */
} Coin;

/* From 0 to the total, which is positive. */
Coin coin_new(mpz_srcptr ones, mpz_srcptr total);
/* Tosses it once for each of the lanes, and returns those that show 1. */
uint64_t coin_toss(const Coin *coin, Random *random, uint64_t lanes);

/* A coin for each input of a query, whose weights are not negative; NULL, for fair ones, if it has no weights. */
const Coin *coins_of_inputs(Scope *scope, const mpz_srcptr *weights, uint32_t inputs);
static inline uint64_t coins_toss(const Coin *coins, uint32_t input, Random *random, uint64_t lanes) {
    return coins ? coin_toss(coins + input, random, lanes) : random_next(random) & lanes;
}
/* Overwrites the samples with random assignments. */
void samples_toss(const Samples *samples, const Coin *coins, Random *random);

#endif
