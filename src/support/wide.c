#include "support/wide.h"

#include "support/array.h"

#include <string.h>

enum { POLL_COUNT = 1 << 14 };

void wide_from_integer(uint64_t *number, size_t limbs, mpz_srcptr value) {
    for (size_t i = 0; i < limbs; i++) number[i] = mpz_getlimbn(value, (mp_size_t)i);
    if (limbs && mpz_sgn(value) < 0) mpn_neg(number, number, (mp_size_t)limbs);
}

void wide_to_integer(mpz_ptr value, const uint64_t *number, size_t limbs) {
    mpz_t view;
    mpz_set(value, mpz_roinit_n(view, number, (mp_size_t)limbs));
}

void wide_to_signed_integer(mpz_ptr value, const uint64_t *number, size_t limbs) {
    wide_to_integer(value, number, limbs);
    if (limbs && number[limbs - 1] >> 63) mpz_cdiv_r_2exp(value, value, 64 * limbs);
}

/* Merges the ascending runs from `left` to `middle` and from there to `end`. */
SPECIALIZED void merge(uint64_t *target, const uint64_t *left, const uint64_t *middle, const uint64_t *end,
                       size_t limbs) {
    const uint64_t *right = middle;
    for (; left < middle && right < end; target += limbs) {
        const bool from_right = wide_less(right, left, limbs);
        wide_copy(target, from_right ? right : left, limbs);
        right += from_right * limbs;
        left += !from_right * limbs;
    }
    while (left < middle) *target++ = *left++;
    while (right < end) *target++ = *right++;
}

SPECIALIZED void merge_runs(uint64_t *target, const uint64_t *source, size_t count, size_t run, size_t limbs) {
    for (size_t first = 0; first < count; first += 2 * run) {
        const size_t middle = MINIMUM(first + run, count), end = MINIMUM(middle + run, count);
        merge(target + first * limbs, source + first * limbs, source + middle * limbs, source + end * limbs, limbs);
    }
}

void wide_sort(Scope *scope, uint64_t *numbers, uint64_t *scratch, size_t count, size_t limbs) {
    uint64_t *source = numbers, *target = scratch;
    for (size_t run = 1; run < count; run *= 2) {
        if (count >= POLL_COUNT) scope_poll(scope);
        if (limbs == 1) {
            merge_runs(target, source, count, run, 1);
        } else {
            merge_runs(target, source, count, run, limbs);
        }
        uint64_t *merged = target;
        target = source;
        source = merged;
    }
    if (source != numbers) memcpy(numbers, source, count * limbs * sizeof *numbers);
}
