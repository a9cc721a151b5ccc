/* Unsigned numbers of a fixed number of 64-bit limbs, lowest limb first, for tables too large to hold GMP integers.
 * Arithmetic is modulo 2^(64 * limbs), so a negative number is its two's complement. With no limbs, all are equal. */
#ifndef GATESAT_SUPPORT_WIDE_H
#define GATESAT_SUPPORT_WIDE_H

#include "support/integer.h"

/* For a function that is called with constant sizes, so that the compiler makes a copy of it for each. */
#define SPECIALIZED static inline __attribute__((always_inline))

static inline uint32_t wide_limbs(size_t bits) { return (uint32_t)((bits + 63) / 64); }

SPECIALIZED void wide_copy(uint64_t *target, const uint64_t *source, size_t limbs) {
    for (size_t i = 0; i < limbs; i++) target[i] = source[i];
}

SPECIALIZED void wide_add(uint64_t *sum, const uint64_t *a, const uint64_t *b, size_t limbs) {
    bool carry = false;
    for (size_t i = 0; i < limbs; i++) {
        const uint64_t partial = a[i] + b[i], total = partial + carry;
        carry = (partial < b[i]) | (total < partial);
        sum[i] = total;
    }
}

SPECIALIZED void wide_subtract(uint64_t *difference, const uint64_t *a, const uint64_t *b, size_t limbs) {
    bool borrow = false;
    for (size_t i = 0; i < limbs; i++) {
        const uint64_t partial = a[i] - b[i], total = partial - borrow;
        borrow = (a[i] < b[i]) | (partial < total);
        difference[i] = total;
    }
}

/* Has no branches, since sorting and searching make them unpredictable. */
SPECIALIZED bool wide_less(const uint64_t *a, const uint64_t *b, size_t limbs) {
    bool less = false;
    for (size_t i = 0; i < limbs; i++) less = (a[i] < b[i]) | ((a[i] == b[i]) & less);
    return less;
}

SPECIALIZED bool wide_equal(const uint64_t *a, const uint64_t *b, size_t limbs) {
    uint64_t difference = 0;
    for (size_t i = 0; i < limbs; i++) difference |= a[i] ^ b[i];
    return !difference;
}

SPECIALIZED bool wide_is_zero(const uint64_t *number, size_t limbs) {
    uint64_t bits = 0;
    for (size_t i = 0; i < limbs; i++) bits |= number[i];
    return !bits;
}

/* The 64 bits from bit `first` on, which must lie inside the number. */
SPECIALIZED uint64_t wide_bits(const uint64_t *number, size_t first, size_t limbs) {
    const size_t limb = limbs == 1 ? 0 : first / 64, shift = first % 64;
    return number[limb] >> shift | (limb + 1 < limbs ? number[limb + 1] << 1 << (63 - shift) : 0);
}

/* Of `count` ascending numbers, `stride` limbs apart, how many are below the key, or at most the key if `inclusive`. */
SPECIALIZED size_t wide_rank(const uint64_t *numbers, size_t count, size_t stride, const uint64_t *key, size_t limbs,
                             bool inclusive) {
    size_t rank = 0;
    while (count) {
        const uint64_t *middle = numbers + (rank + count / 2) * stride;
        const bool passed = inclusive ? !wide_less(key, middle, limbs) : wide_less(middle, key, limbs);
        rank += passed ? count - count / 2 : 0;
        count /= 2;
    }
    return rank;
}

void wide_from_integer(uint64_t *number, size_t limbs, mpz_srcptr value);
void wide_to_integer(mpz_ptr value, const uint64_t *number, size_t limbs);
/* Reads the highest bit as the sign. */
void wide_to_signed_integer(mpz_ptr value, const uint64_t *number, size_t limbs);

/* Sorts ascending, with as much scratch room as the numbers take. It polls. */
void wide_sort(Scope *scope, uint64_t *numbers, uint64_t *scratch, size_t count, size_t limbs);

#endif
