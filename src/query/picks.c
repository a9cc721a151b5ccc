#include "query/picks.h"

#include <assert.h>
#include <stdlib.h>

static Rank draw_below(Random *random, Rank bound) {
    const uint64_t high = (uint64_t)(bound >> 64);
    if (!high) return random_evenly_below(random, (uint64_t)bound);
    assert(high < UINT64_MAX);
    for (;;) {
        Rank rank = random_evenly_below(random, high + 1);
        rank = rank << 64 | random_next(random);
        if (rank < bound) return rank;
    }
}

static int by_rank(const void *left, const void *right) {
    const Pick *a = left, *b = right;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

Picks picks_draw(Scope *scope, Rank solutions, uint32_t samples, Random *random) {
    assert(solutions);
    Pick *items = NEW(scope, Pick, samples);
    for (uint32_t sample = 0; sample < samples; sample++) items[sample] = (Pick){draw_below(random, solutions), sample};
    qsort(items, samples, sizeof *items, by_rank);
    return (Picks){items, samples, 0};
}

Picks *picks_share(Scope *scope, Picks picks, const Rank *solutions, size_t parts) {
    Picks *shares = NEW(scope, Picks, parts);
    for (size_t part = 0; part < parts; part++) shares[part] = picks_take(&picks, solutions[part]);
    assert(!picks.count);
    return shares;
}

Rank ranks_total(const Rank *solutions, size_t parts) {
    Rank total = 0;
    for (size_t part = 0; part < parts; part++) total += solutions[part];
    return total;
}

void rank_to_integer(mpz_ptr value, Rank rank) { mpz_import(value, 1, 1, sizeof rank, 0, 0, &rank); }

size_t bit_of_rank(const uint64_t *words, uint64_t rank) {
    size_t word = 0;
    for (uint64_t ones; rank >= (ones = (uint64_t)__builtin_popcountll(words[word])); word++) rank -= ones;
    uint64_t rest = words[word];
    while (rank--) rest &= rest - 1;
    return 64 * word + (size_t)__builtin_ctzll(rest);
}
