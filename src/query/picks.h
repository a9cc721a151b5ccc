/* Samples by rank: the solutions are counted part by part, ranks are drawn, and only the parts that hold one are
 * looked at again. */
#ifndef GATESAT_QUERY_PICKS_H
#define GATESAT_QUERY_PICKS_H

#include "query/samples.h"

/* A number of solutions, or the place of one among them. */
__extension__ typedef unsigned __int128 Rank;

typedef struct {
    Rank rank;
    uint32_t sample;
} Pick;

/* Those that fall into one part, ascending. */
typedef struct {
    const Pick *items;
    uint32_t count;
    Rank passed; /* the solutions before the part */
} Picks;

/* One for each sample, independent and uniform among the solutions, of which there is one. */
Picks picks_draw(Scope *scope, Rank solutions, uint32_t samples, Random *random);

/* Within the part. */
static inline Rank picks_rank(const Picks *picks, uint32_t index) { return picks->items[index].rank - picks->passed; }

/* Splits off the part's first so many solutions. */
static inline Picks picks_take(Picks *picks, Rank solutions) {
    Picks taken = {picks->items, 0, picks->passed};
    while (taken.count < picks->count && picks_rank(picks, taken.count) < solutions) taken.count++;
    *picks = (Picks){picks->items + taken.count, picks->count - taken.count, picks->passed + solutions};
    return taken;
}

/* The picks of each part, from the numbers of their solutions. */
Picks *picks_share(Scope *scope, Picks picks, const Rank *solutions, size_t parts);
Rank ranks_total(const Rank *solutions, size_t parts);
void rank_to_integer(mpz_ptr value, Rank rank);

/* The place of the bit that has so many 1 bits below it, and is 1 itself. */
size_t bit_of_rank(const uint64_t *words, uint64_t rank);

#endif
