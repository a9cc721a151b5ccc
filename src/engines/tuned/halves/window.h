/* Goes through the pairs in order of key without ever holding a whole side (Schroeppel and Shamir). In place of their
 * heaps, a window of keys is taken at a time: its left rows go into buckets in the cache, where its right rows look
 * up their partners. */
#ifndef GATESAT_ENGINES_TUNED_HALVES_WINDOW_H
#define GATESAT_ENGINES_TUNED_HALVES_WINDOW_H

#include "engines/tuned/halves/lists.h"
#include "query/picks.h"

/* The pairs with the best profit among those seen. */
typedef struct {
    uint64_t pairs[2]; /* the assignments that they stand for, as a wide number; if 0, the rest mean nothing */
    uint64_t *profit;
    uint64_t *right_row; /* of one pair, unless they are only counted */
    uint64_t *partner_profit;
} Finding;

/* For each row of the right lists, the solutions that extend any one of its assignments. */
typedef struct {
    Rank *by_short;
    Rank *by_long;
    /* NULL, or per row of the short list what is added to the places in by_long, to keep its pairs apart. */
    const size_t *offsets;
} Credits;

static inline Rank finding_pairs(const Finding *finding) { return (Rank)finding->pairs[1] << 64 | finding->pairs[0]; }

/* One thread's working memory. */
typedef struct Window Window;

Window *window_new(Scope *scope, const Pairing *pairing, Goal goal);
/* Takes in the pairs whose right row has a key from `start` to below `end`. Under GOAL_ANY it stops at the first. */
void window_sweep(Window *window, mpz_srcptr start, mpz_srcptr end);
/* Takes in, for plain rows that are only counted, all pairs of a left row and a right one with at least this key. */
void window_count_rest(Window *window, mpz_srcptr start);
/* Under GOAL_COUNT: from now on, pairs are also added to these credits. */
void window_credit(Window *window, const Credits *credits);
/* Returns how many right rows have a lower key, and writes how many each row of the short list has. */
uint64_t window_right_rows_below(Window *window, mpz_srcptr key, uint32_t *lengths);
const Finding *window_finding(const Window *window);

#endif
