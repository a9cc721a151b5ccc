/* The values of a sum over a block of points, in vector lanes.
 *
 * A block is a grid of words, and a word is 64 points: one bit each in a mask, one lane each in a table. The value at
 * a point is
 *
 *     bias + by_row[row][lane] + by_column[column][lane] + by_point[row][column][lane] - by_word[row][column]
 *
 * and the caller chooses a lane so wide that each table's entries, and the value with and without its last part, fit
 * as signed numbers. Tables and masks lie on cache lines. */
#ifndef GATESAT_KERNELS_LANES_H
#define GATESAT_KERNELS_LANES_H

#include "kernels/simd.h"

enum { LANE_VARIABLES = 6, WORD_LANES = 64, FEWEST_COLUMN_VARIABLES = 3, FEWEST_BLOCK_VARIABLES = 10 };

typedef enum { PART_BY_ROW, PART_BY_COLUMN, PART_BY_POINT, PART_BY_WORD, PART_COUNT } LanePart;

typedef struct {
    uint32_t lane_bytes; /* 1, 2, 4 or 8 */
    uint32_t rows;
    uint32_t columns;
    const void *parts[PART_COUNT]; /* by_point may be NULL */
} LaneBlock;

/* An entry of by_word is repeated to fill 4 bytes: a processor spreads those over a vector as it loads them. */
static inline uint32_t lanes_repeats(LanePart part, uint32_t lane_bytes) {
    return part == PART_BY_WORD && lane_bytes < 4 ? 4 / lane_bytes : 1;
}

static inline size_t lanes_entry_count(const LaneBlock *block, LanePart part) {
    const size_t rows = part == PART_BY_COLUMN ? 1 : block->rows, columns = part == PART_BY_ROW ? 1 : block->columns;
    return rows * columns * (part == PART_BY_WORD ? lanes_repeats(part, block->lane_bytes) : WORD_LANES);
}

static inline int64_t lanes_read(const void *table, uint32_t lane_bytes, size_t index) {
    switch (lane_bytes) {
    case 1: return ((const int8_t *)table)[index];
    case 2: return ((const int16_t *)table)[index];
    case 4: return ((const int32_t *)table)[index];
    default: return ((const int64_t *)table)[index];
    }
}

typedef struct {
    int64_t lowest;
    int64_t highest;
} Interval;

typedef struct {
    void (*add)(void *sum, const void *a, const void *b, size_t bytes, uint32_t lane_bytes);
    Interval (*extremes)(const void *table, size_t count, uint32_t lane_bytes);
    /* Marks the points whose value is above 0. */
    void (*mark_positive)(const LaneBlock *block, int64_t bias, uint64_t *mask);
    /* Writes a lane for each point. */
    void (*evaluate)(const LaneBlock *block, int64_t bias, void *values);
    /* These change the first mask, and tell whether it still marks any point. */
    bool (*intersect)(uint64_t *mask, const uint64_t *other, size_t words);
    bool (*toggle)(uint64_t *mask, const uint64_t *other, size_t words);
} const LaneKernels;

SIMD_DECLARE(LaneKernels, lane_kernels);

#endif
