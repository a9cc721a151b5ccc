/* The widest vector of bits, for *_vector.c files. */
#ifndef GATESAT_KERNELS_VECTOR_H
#define GATESAT_KERNELS_VECTOR_H

#include "kernels/target.h"

#include <stdbool.h>
#include <stdint.h>

/* It must be aligned to its size, and may be laid over words. */
typedef uint64_t Vector __attribute__((vector_size(VECTOR_BYTES), may_alias));

enum { VECTOR_WORDS = VECTOR_BYTES / sizeof(uint64_t) };

static inline bool vector_has_one(Vector bits) {
#if defined(TARGET_AVX512)
    return _mm512_test_epi64_mask((__m512i)bits, (__m512i)bits);
#elif defined(TARGET_AVX2)
    return !_mm256_testz_si256((__m256i)bits, (__m256i)bits);
#else
    return bits[0] | bits[1];
#endif
}

#endif
