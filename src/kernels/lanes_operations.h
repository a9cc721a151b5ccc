/* Operations on one vector of lanes, for lanes_vector.c. The lane width is always a constant where they are used. */
#ifndef GATESAT_KERNELS_LANES_OPERATIONS_H
#define GATESAT_KERNELS_LANES_OPERATIONS_H

#include "kernels/vector.h"
#include "support/wide.h"

#include <string.h>

#define VECTOR_OF(Lane) Lane __attribute__((vector_size(VECTOR_BYTES), may_alias))

typedef VECTOR_OF(uint8_t) Unsigned8;
typedef VECTOR_OF(uint16_t) Unsigned16;
typedef VECTOR_OF(uint32_t) Unsigned32;
typedef VECTOR_OF(int8_t) Signed8;
typedef VECTOR_OF(int16_t) Signed16;
typedef VECTOR_OF(int32_t) Signed32;
typedef VECTOR_OF(int64_t) Signed64;

SPECIALIZED Vector vector_add(Vector a, Vector b, uint32_t lane_bytes) {
    switch (lane_bytes) {
    case 1: return (Vector)((Unsigned8)a + (Unsigned8)b);
    case 2: return (Vector)((Unsigned16)a + (Unsigned16)b);
    case 4: return (Vector)((Unsigned32)a + (Unsigned32)b);
    default: return a + b;
    }
}

SPECIALIZED Vector vector_filled(int64_t value, uint32_t lane_bytes) {
    switch (lane_bytes) {
    case 1: return (Vector)((Unsigned8){0} + (uint8_t)value);
    case 2: return (Vector)((Unsigned16){0} + (uint16_t)value);
    case 4: return (Vector)((Unsigned32){0} + (uint32_t)value);
    default: return (Vector){0} + (uint64_t)value;
    }
}

/* Entry `word` of a by_word table, in every lane. */
SPECIALIZED Vector vector_spread(const void *table, size_t word, uint32_t lane_bytes) {
    if (lane_bytes == 8) return (Vector){0} + ((const uint64_t *)table)[word];
    uint32_t repeated = 0;
    memcpy(&repeated, (const char *)table + word * sizeof repeated, sizeof repeated);
    return (Vector)((Unsigned32){0} + repeated);
}

#ifndef TARGET_AVX512
SPECIALIZED Vector vector_greater(Vector a, Vector b, uint32_t lane_bytes) {
    switch (lane_bytes) {
    case 1: return (Vector)((Signed8)a > (Signed8)b);
    case 2: return (Vector)((Signed16)a > (Signed16)b);
    case 4: return (Vector)((Signed32)a > (Signed32)b);
    default: return (Vector)((Signed64)a > (Signed64)b);
    }
}
#endif

/* A bit for each lane in which a is greater than b, both signed. */
#if defined(TARGET_AVX512)
SPECIALIZED uint64_t vector_greater_bits(Vector a, Vector b, uint32_t lane_bytes) {
    switch (lane_bytes) {
    case 1: return _mm512_cmpgt_epi8_mask((__m512i)a, (__m512i)b);
    case 2: return _mm512_cmpgt_epi16_mask((__m512i)a, (__m512i)b);
    case 4: return _mm512_cmpgt_epi32_mask((__m512i)a, (__m512i)b);
    default: return _mm512_cmpgt_epi64_mask((__m512i)a, (__m512i)b);
    }
}
#elif defined(TARGET_AVX2)
SPECIALIZED uint64_t vector_greater_bits(Vector a, Vector b, uint32_t lane_bytes) {
    const Vector greater = vector_greater(a, b, lane_bytes);
    switch (lane_bytes) {
    case 1: return (uint32_t)_mm256_movemask_epi8((__m256i)greater);
    case 2: return _pext_u32((uint32_t)_mm256_movemask_epi8((__m256i)greater), 0x55555555);
    case 4: return (uint32_t)_mm256_movemask_ps((__m256)greater);
    default: return (uint32_t)_mm256_movemask_pd((__m256d)greater);
    }
}
#else
/* Each lane keeps its own bit, and a multiplication adds up the lanes of either half. */
SPECIALIZED uint64_t vector_greater_bits(Vector a, Vector b, uint32_t lane_bytes) {
    const Vector own_bits = lane_bytes == 1
                                ? (Vector)(Unsigned8){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128}
                            : lane_bytes == 2 ? (Vector)(Unsigned16){1, 2, 4, 8, 16, 32, 64, 128}
                            : lane_bytes == 4 ? (Vector)(Unsigned32){1, 2, 4, 8}
                                              : (Vector){1, 2};
    const Vector bits = vector_greater(a, b, lane_bytes) & own_bits;
    const uint64_t ones = vector_filled(1, lane_bytes)[0];
    if (lane_bytes == 1) return bits[0] * ones >> 56 | bits[1] * ones >> 56 << 8;
    return (bits[0] | bits[1]) * ones >> (64 - 8 * lane_bytes);
}
#endif

/* Puts the bits of vector number `index` of a word into its mask. They come in ascending order, and `pending` carries
 * those before. With mask registers, a store of each piece is cheaper than joining them. */
SPECIALIZED void store_bits(uint64_t *word, uint64_t *pending, uint64_t bits, uint32_t index, uint32_t lane_bytes) {
    const uint32_t lanes = VECTOR_BYTES / lane_bytes;
    if (VECTOR_BYTES == 64) {
        memcpy((char *)word + index * lanes / 8, &bits, lanes / 8);
        __asm__("" : "+m"(*word)); /* keeps the compiler from joining them after all */
        return;
    }
    *pending |= bits << (index * lanes);
    if ((index + 1) * lanes == 64) *word = *pending;
}

#endif
