/* Passes over truth tables. Every table lies on a cache line and is a whole number of lines long. */
#ifndef GATESAT_KERNELS_GATES_TABLES_VECTOR_H
#define GATESAT_KERNELS_GATES_TABLES_VECTOR_H

#include "kernels/simulate/simulate_vector.h"

#include <stdalign.h>

/* A count that is spread over several words, so that adding to it needs no sum across a vector. A word gains at most
 * 64 for each operation, and so cannot overflow in centuries. */
typedef struct {
    alignas(64) uint64_t words[LINE_WORDS];
} Tally;

static inline uint64_t tally_sum(const Tally *tally) {
    uint64_t sum = 0;
    for (size_t w = 0; w < LINE_WORDS; w++) sum += tally->words[w];
    return sum;
}

enum { WORD_INPUTS = 6, BUNDLE_INPUTS = 3, MOST_TALLIED_INPUTS = 20 };

/* The ones of tables of one size, by the inputs that are 1 there. A zeroed one is ready for use. Lines are added up
 * bit by bit in bundles of eight, so that only their carries have to be counted under each input of a word. */
typedef struct {
    Tally total;
    Tally remainders[BUNDLE_INPUTS]; /* the binary digits of what has not carried yet */
    Tally inputs[MOST_TALLIED_INPUTS];
} InputTallies;

typedef struct {
    /* Adds the ones of each of `count` consecutive tables to its own tally. */
    void (*tally)(Tally *tallies, const uint64_t *tables, size_t count, size_t words);
    /* For each t in `chosen`, adds to tallies[t] the ones that `table` shares with table number t of `others`. */
    void (*tally_common)(Tally *tallies, const uint64_t *table, const uint64_t *others, const uint32_t *chosen,
                         size_t count, size_t words);
    void (*tally_by_input)(InputTallies *tallies, const uint64_t *table, size_t words);
    /* The ones that were taken in where this input is 1. */
    Tally (*tally_of_input)(const InputTallies *tallies, uint32_t input);
    /* Whether any word differs from `background`. */
    bool (*differs)(const uint64_t *table, uint64_t background, size_t words);
    /* target = left AND right, and whether that has a 1. The target may be an operand, here and below. */
    bool (*intersect)(uint64_t *target, const uint64_t *left, const uint64_t *right, size_t words);
    /* target = left OR right. */
    void (*unite)(uint64_t *target, const uint64_t *left, const uint64_t *right, size_t words);
} TableOperations;

SIMD_DECLARE(const TableOperations, table_operations);

/* The words of a table over this many inputs. */
static inline size_t table_words(uint32_t inputs) {
    return (size_t)LINE_WORDS << (MAXIMUM(inputs, LINE_INPUTS) - LINE_INPUTS);
}

#endif
