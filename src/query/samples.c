#include "query/samples.h"

#include <assert.h>
#include <string.h>

Samples samples_new(Scope *scope, uint32_t inputs, uint32_t count) {
    Samples samples = {inputs, count, NULL};
    samples.words = NEW(scope, uint64_t, (size_t)samples_group_count(&samples) * inputs);
    return samples;
}

void samples_clear(const Samples *samples) {
    memset(samples->words, 0, (size_t)samples_group_count(samples) * samples->inputs * sizeof(uint64_t));
}

void samples_get(const Samples *samples, uint32_t sample, uint8_t *assignment) {
    const uint64_t *words = samples_group(samples, sample / GROUP_SAMPLES);
    for (size_t i = 0, count = samples->inputs; i < count; i++) assignment[i] = words[i] >> sample % GROUP_SAMPLES & 1;
}

void samples_put(const Samples *samples, uint32_t sample, const uint8_t *assignment) {
    uint64_t *words = samples_group(samples, sample / GROUP_SAMPLES);
    const uint32_t lane = sample % GROUP_SAMPLES;
    for (size_t i = 0, count = samples->inputs; i < count; i++)
        words[i] = (words[i] & ~((uint64_t)1 << lane)) | (uint64_t)assignment[i] << lane;
}

/* The binary digits of the chance from number 64 * word on. */
static uint64_t digits_of(const Coin *coin, uint64_t word) {
    if (!mpz_cmp(coin->ones, coin->total)) return UINT64_MAX;
    mpz_t scaled;
    mpz_init(scaled);
    mpz_mul_2exp(scaled, coin->ones, 64 * (word + 1));
    mpz_tdiv_q(scaled, scaled, coin->total);
    const uint64_t digits = mpz_getlimbn(scaled, 0);
    mpz_clear(scaled);
    return digits;
}

Coin coin_new(mpz_srcptr ones, mpz_srcptr total) {
    assert(mpz_sgn(ones) >= 0 && mpz_sgn(total) > 0 && mpz_cmp(ones, total) <= 0);
    Coin coin = {ones, total, 0};
    coin.digits = digits_of(&coin, 0);
    return coin;
}

/* Each lane takes the digit of the chance at the first place where its own random bit is 1. That is place k with
 * probability 2^-k, so nothing is ever rounded (Knuth and Yao, 1976). */
uint64_t coin_toss(const Coin *coin, Random *random, uint64_t lanes) {
    uint64_t ones = 0, digits = coin->digits;
    for (uint64_t place = 0; lanes; place++, digits <<= 1) {
        if (place && place % 64 == 0) digits = digits_of(coin, place / 64);
        const uint64_t settled = lanes & random_next(random);
        ones |= settled & (0 - (digits >> 63));
        lanes ^= settled;
    }
    return ones;
}

const Coin *coins_of_inputs(Scope *scope, const mpz_srcptr *weights, uint32_t inputs) {
    if (!weights) return NULL;
    Coin *coins = NEW(scope, Coin, inputs);
    mpz_ptr totals = integers_new(scope, inputs);
    for (size_t i = 0; i < inputs; i++) {
        mpz_add(totals + i, weights[2 * i], weights[2 * i + 1]);
        if (!mpz_sgn(totals + i)) mpz_set_ui(totals + i, 1);
        coins[i] = coin_new(weights[2 * i + 1], totals + i);
    }
    return coins;
}

void samples_toss(const Samples *samples, const Coin *coins, Random *random) {
    Random own = *random; /* which the compiler can keep in a register */
    for (uint32_t group = 0; group < samples_group_count(samples); group++) {
        uint64_t *words = samples_group(samples, group);
        for (uint32_t i = 0; i < samples->inputs; i++) words[i] = coins_toss(coins, i, &own, UINT64_MAX);
    }
    *random = own;
}
