#include "kernels/lanes.h"
#include "kernels/lanes_operations.h"

#define UNROLLED _Pragma("GCC unroll 32")

/* Calls a SPECIALIZED function with its last argument, the lane width, made a constant. */
#define FOR_WIDTH(lane_bytes, function, ...)                                                                           \
    ((lane_bytes) == 1   ? function(__VA_ARGS__, 1)                                                                    \
     : (lane_bytes) == 2 ? function(__VA_ARGS__, 2)                                                                    \
     : (lane_bytes) == 4 ? function(__VA_ARGS__, 4)                                                                    \
                         : function(__VA_ARGS__, 8))

enum { HELD_VECTORS = 8, MOST_WORD_VECTORS = WORD_LANES * 8 / VECTOR_BYTES };

SPECIALIZED uint32_t word_vectors(uint32_t lane_bytes) { return WORD_LANES * lane_bytes / VECTOR_BYTES; }

SPECIALIZED void add_vectors(Vector *sum, const Vector *a, const Vector *b, size_t count, uint32_t lane_bytes) {
    for (size_t i = 0; i < count; i++) sum[i] = vector_add(a[i], b[i], lane_bytes);
}

static void add(void *sum, const void *a, const void *b, size_t bytes, uint32_t lane_bytes) {
    FOR_WIDTH(lane_bytes, add_vectors, sum, a, b, bytes / VECTOR_BYTES);
}

#define RETURN_EXTREMES(Lane, table, count)                                                                            \
    do {                                                                                                               \
        const Lane *lanes = table;                                                                                     \
        Lane lowest = lanes[0], highest = lanes[0];                                                                    \
        for (size_t i = 0; i < (count); i++) {                                                                         \
            if (lanes[i] < lowest) lowest = lanes[i];                                                                  \
            if (lanes[i] > highest) highest = lanes[i];                                                                \
        }                                                                                                              \
        return (Interval){lowest, highest};                                                                            \
    } while (0)

static Interval extremes(const void *table, size_t count, uint32_t lane_bytes) {
    switch (lane_bytes) {
    case 1: RETURN_EXTREMES(int8_t, table, count);
    case 2: RETURN_EXTREMES(int16_t, table, count);
    case 4: RETURN_EXTREMES(int32_t, table, count);
    default: RETURN_EXTREMES(int64_t, table, count);
    }
}

/* Marks a few columns in every row. Loads limit the speed, so those columns stay in registers. */
SPECIALIZED void mark_columns(LaneBlock block, Vector bias, uint64_t *mask, size_t first, uint32_t held_columns,
                              bool by_point, uint32_t lane_bytes) {
    const uint32_t vectors = word_vectors(lane_bytes);
    const Vector *row = block.parts[PART_BY_ROW], *columns = block.parts[PART_BY_COLUMN];
    const Vector *points = block.parts[PART_BY_POINT];
    Vector held[MAXIMUM(HELD_VECTORS, MOST_WORD_VECTORS)], current[MOST_WORD_VECTORS];
    UNROLLED for (uint32_t i = 0; i < held_columns * vectors; i++) {
        held[i] = vector_add(columns[first * vectors + i], bias, lane_bytes);
    }
    for (size_t word = first; word < (size_t)block.rows * block.columns; word += block.columns, row += vectors) {
        UNROLLED for (uint32_t v = 0; v < vectors; v++) current[v] = row[v];
        UNROLLED for (uint32_t c = 0; c < held_columns; c++) {
            const Vector limit = vector_spread(block.parts[PART_BY_WORD], word + c, lane_bytes);
            uint64_t pending = 0;
            UNROLLED for (uint32_t v = 0; v < vectors; v++) {
                Vector sum = vector_add(current[v], held[c * vectors + v], lane_bytes);
                if (by_point) sum = vector_add(sum, points[(word + c) * vectors + v], lane_bytes);
                store_bits(mask + word + c, &pending, vector_greater_bits(sum, limit, lane_bytes), v, lane_bytes);
            }
        }
    }
}

SPECIALIZED void mark_block(const LaneBlock *block, int64_t bias, uint64_t *mask, uint32_t lane_bytes) {
    const uint32_t held_columns = MAXIMUM(HELD_VECTORS / word_vectors(lane_bytes), 1);
    const Vector filled = vector_filled(bias, lane_bytes);
    for (size_t first = 0; first < block->columns; first += held_columns) {
        if (block->parts[PART_BY_POINT]) {
            mark_columns(*block, filled, mask, first, held_columns, true, lane_bytes);
        } else {
            mark_columns(*block, filled, mask, first, held_columns, false, lane_bytes);
        }
    }
}

static void mark_positive(const LaneBlock *block, int64_t bias, uint64_t *mask) {
    FOR_WIDTH(block->lane_bytes, mark_block, block, bias, mask);
}

SPECIALIZED void evaluate_block(LaneBlock block, int64_t bias, Vector *values, uint32_t lane_bytes) {
    const uint32_t vectors = word_vectors(lane_bytes);
    const Vector *rows = block.parts[PART_BY_ROW], *columns = block.parts[PART_BY_COLUMN];
    const Vector *points = block.parts[PART_BY_POINT], successor = vector_filled(bias + 1, lane_bytes);
    for (size_t r = 0, word = 0; r < block.rows; r++) {
        for (size_t c = 0; c < block.columns; c++, word++) {
            /* Subtracting is adding the complement and 1. */
            const Vector shared =
                vector_add(successor, ~vector_spread(block.parts[PART_BY_WORD], word, lane_bytes), lane_bytes);
            for (uint32_t v = 0; v < vectors; v++) {
                Vector sum = vector_add(rows[r * vectors + v], columns[c * vectors + v], lane_bytes);
                if (points) sum = vector_add(sum, points[word * vectors + v], lane_bytes);
                values[word * vectors + v] = vector_add(sum, shared, lane_bytes);
            }
        }
    }
}

static void evaluate(const LaneBlock *block, int64_t bias, void *values) {
    FOR_WIDTH(block->lane_bytes, evaluate_block, *block, bias, values);
}

static bool intersect(uint64_t *restrict mask, const uint64_t *restrict other, size_t words) {
    uint64_t marked = 0;
    for (size_t i = 0; i < words; i++) marked |= mask[i] &= other[i];
    return marked;
}

static bool toggle(uint64_t *restrict mask, const uint64_t *restrict other, size_t words) {
    uint64_t marked = 0;
    for (size_t i = 0; i < words; i++) marked |= mask[i] ^= other[i];
    return marked;
}

LaneKernels TARGETED(lane_kernels) = {add, extremes, mark_positive, evaluate, intersect, toggle};
