#include "kernels/gates/tables_vector.h"

#include "kernels/simulate/simulate.h"
#include "kernels/vector.h"

#include <assert.h>

enum { LINE_VECTORS = LINE_WORDS / VECTOR_WORDS, BUNDLE_LINES = 1 << BUNDLE_INPUTS };

/* The number of ones in each word. */
static inline Vector ones_by_word(Vector bits) {
#if defined(TARGET_AVX512)
    return (Vector)_mm512_popcnt_epi64((__m512i)bits);
#elif defined(TARGET_AVX2)
    const __m256i in_nibble =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const Vector low = (Vector)_mm256_shuffle_epi8(in_nibble, (__m256i)(bits & 0x0F0F0F0F0F0F0F0F));
    const Vector high = (Vector)_mm256_shuffle_epi8(in_nibble, (__m256i)(bits >> 4 & 0x0F0F0F0F0F0F0F0F));
    return (Vector)_mm256_sad_epu8((__m256i)(low + high), _mm256_setzero_si256());
#else
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    bits = (bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F;
    bits += bits >> 8;
    bits += bits >> 16;
    return (bits + (bits >> 32)) & 0x7F;
#endif
}

/* Adds a and b to *low and returns the carries. */
static inline Vector carry_save(Vector *low, Vector a, Vector b) {
    const Vector differ = a ^ b, carries = (a & b) | (differ & *low);
    *low ^= differ;
    return carries;
}

/* Without an instruction that counts, it pays to count only every eighth carry (Harley and Seal). */
static inline Vector common_ones_by_carries(const Vector *a, const Vector *b, size_t length) {
    Vector ones = {0}, twos = {0}, fours = {0}, eights = {0};
    for (size_t i = 0; i < length; i += 8) {
        Vector carries[4];
        for (size_t k = 0; k < 4; k++) {
            const size_t at = i + 2 * k;
            carries[k] = carry_save(&ones, a[at] & b[at], a[at + 1] & b[at + 1]);
        }
        const Vector first = carry_save(&twos, carries[0], carries[1]);
        eights += ones_by_word(carry_save(&fours, first, carry_save(&twos, carries[2], carries[3])));
    }
    return (eights << 3) + (ones_by_word(fours) << 2) + (ones_by_word(twos) << 1) + ones_by_word(ones);
}

static inline __attribute__((always_inline)) Vector common_ones(const uint64_t *left, const uint64_t *right,
                                                                size_t words) {
    const Vector *a = (const Vector *)left, *b = (const Vector *)right;
    assert(words % LINE_WORDS == 0);
    const size_t length = words / VECTOR_WORDS;
    if (VECTOR_BYTES < 64 && length % 16 == 0) return common_ones_by_carries(a, b, length);
    Vector total = {0};
    size_t i = 0;
    for (; i + 4 <= length; i += 4) {
        total += (ones_by_word(a[i] & b[i]) + ones_by_word(a[i + 1] & b[i + 1])) +
                 (ones_by_word(a[i + 2] & b[i + 2]) + ones_by_word(a[i + 3] & b[i + 3]));
    }
    for (; i < length; i++) total += ones_by_word(a[i] & b[i]);
    return total;
}

static void tally(Tally *tallies, const uint64_t *tables, size_t count, size_t words) {
    for (size_t t = 0; t < count; t++, tables += words) *(Vector *)&tallies[t] += common_ones(tables, tables, words);
}

static void tally_common(Tally *tallies, const uint64_t *table, const uint64_t *others, const uint32_t *chosen,
                         size_t count, size_t words) {
    for (size_t c = 0; c < count; c++) {
        *(Vector *)&tallies[chosen[c]] += common_ones(table, others + chosen[c] * words, words);
    }
}

static inline Vector *slice_of(Tally *tally, size_t slice) { return (Vector *)tally->words + slice; }

/* Counts these bits 2^doublings times each. */
static inline void add_by_word_input(Vector *sums, Vector bits, uint32_t doublings) {
#pragma GCC unroll 6
    for (uint32_t input = 0; input < WORD_INPUTS; input++)
        sums[input] += ones_by_word(bits & truth_input_word(input, 0)) << doublings;
}

static inline void add_by_line_input(InputTallies *tallies, size_t slice, size_t line, Vector ones) {
    *slice_of(&tallies->total, slice) += ones;
    for (; line; line &= line - 1) *slice_of(&tallies->inputs[LINE_INPUTS + __builtin_ctzll(line)], slice) += ones;
}

/* Takes one vector of each line of a bundle. Adds to the sums of its three inputs, and returns all its ones. */
static inline Vector add_by_bundle_input(Vector *sums, const Vector *lines) {
    Vector pairs[BUNDLE_LINES / 2];
#pragma GCC unroll 4
    for (size_t k = 0; k < BUNDLE_LINES / 2; k++) {
        const Vector odd = ones_by_word(lines[(2 * k + 1) * LINE_VECTORS]);
        pairs[k] = ones_by_word(lines[2 * k * LINE_VECTORS]) + odd;
        sums[0] += odd;
    }
    sums[1] += pairs[1] + pairs[3];
    sums[2] += pairs[2] + pairs[3];
    return (pairs[0] + pairs[1]) + (pairs[2] + pairs[3]);
}

static inline Vector carries_of_bundle(Vector *remainders, const Vector *lines) {
    Vector twos[BUNDLE_LINES / 2];
#pragma GCC unroll 4
    for (size_t k = 0; k < BUNDLE_LINES / 2; k++)
        twos[k] = carry_save(remainders, lines[2 * k * LINE_VECTORS], lines[(2 * k + 1) * LINE_VECTORS]);
    const Vector fours = carry_save(remainders + 1, twos[0], twos[1]);
    return carry_save(remainders + 2, fours, carry_save(remainders + 1, twos[2], twos[3]));
}

/* Takes the same vector of every line. */
static void tally_slice(InputTallies *tallies, size_t slice, const Vector *vectors, size_t lines) {
    Vector by_word[WORD_INPUTS] = {{0}}, by_bundle[BUNDLE_INPUTS] = {{0}}, remainders[BUNDLE_INPUTS];
    for (size_t k = 0; k < BUNDLE_INPUTS; k++) remainders[k] = *slice_of(&tallies->remainders[k], slice);
    size_t line = 0;
    for (; line + BUNDLE_LINES <= lines; line += BUNDLE_LINES, vectors += (size_t)BUNDLE_LINES * LINE_VECTORS) {
        const Vector ones = add_by_bundle_input(by_bundle, vectors);
        add_by_word_input(by_word, carries_of_bundle(remainders, vectors), BUNDLE_INPUTS);
        add_by_line_input(tallies, slice, line, ones);
    }
    for (; line < lines; line++, vectors += LINE_VECTORS) {
        add_by_word_input(by_word, *vectors, 0);
        add_by_line_input(tallies, slice, line, ones_by_word(*vectors));
    }
#pragma GCC unroll 6
    for (size_t k = 0; k < WORD_INPUTS; k++) *slice_of(&tallies->inputs[k], slice) += by_word[k];
#pragma GCC unroll 3
    for (size_t k = 0; k < BUNDLE_INPUTS; k++) {
        *slice_of(&tallies->inputs[LINE_INPUTS + k], slice) += by_bundle[k];
        *slice_of(&tallies->remainders[k], slice) = remainders[k];
    }
}

static void tally_by_input(InputTallies *tallies, const uint64_t *table, size_t words) {
    assert(words % LINE_WORDS == 0 && words <= table_words(MOST_TALLIED_INPUTS));
    for (size_t slice = 0; slice < LINE_VECTORS; slice++)
        tally_slice(tallies, slice, (const Vector *)table + slice, words / LINE_WORDS);
}

/* The inputs that tell apart the words of a line need no tally of their own. */
static Tally tally_of_input(const InputTallies *tallies, uint32_t input) {
    Tally ones = tallies->inputs[input];
    for (size_t w = 0; w < LINE_WORDS && input < LINE_INPUTS; w++) {
        const uint64_t mask = truth_input_word(input, w);
        if (input >= WORD_INPUTS) ones.words[w] = tallies->total.words[w] & mask;
        for (uint32_t k = 0; k < BUNDLE_INPUTS && input < WORD_INPUTS; k++)
            ones.words[w] += (uint64_t)__builtin_popcountll(tallies->remainders[k].words[w] & mask) << k;
    }
    return ones;
}

static bool differs(const uint64_t *table, uint64_t background, size_t words) {
    assert(words % LINE_WORDS == 0);
    Vector any = {0};
    for (size_t w = 0; w < words; w += VECTOR_WORDS) any |= *(const Vector *)(table + w) ^ background;
    return vector_has_one(any);
}

static bool intersect(uint64_t *target, const uint64_t *left, const uint64_t *right, size_t words) {
    Vector any = {0};
    for (size_t w = 0; w < words; w += VECTOR_WORDS) {
        any |= *(Vector *)(target + w) = *(const Vector *)(left + w) & *(const Vector *)(right + w);
    }
    return vector_has_one(any);
}

static void unite(uint64_t *target, const uint64_t *left, const uint64_t *right, size_t words) {
    for (size_t w = 0; w < words; w += VECTOR_WORDS) {
        *(Vector *)(target + w) = *(const Vector *)(left + w) | *(const Vector *)(right + w);
    }
}

const TableOperations TARGETED(table_operations) = {tally,   tally_common, tally_by_input, tally_of_input,
                                                    differs, intersect,    unite};
