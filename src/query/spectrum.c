#include "query/spectrum.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* A row is the value less the lowest one, then the count, each in a fixed number of limbs. */
struct Spectrum {
    Scope *storage; /* a fork, so that whichever thread holds the spectrum can grow it */
    mpz_srcptr lowest;
    mpz_ptr offset;
    size_t value_limbs;
    size_t count_limbs;
    mp_limb_t *key;
    ARRAY(mp_limb_t) limbs;
    Table table;
};

Spectrum *spectrum_new(Scope *scope, const Circuit *circuit) {
    Spectrum *spectrum = NEW(scope, Spectrum, 1);
    spectrum->storage = scope_fork(scope, (Limits){0});
    spectrum->lowest = integer_keep(scope, circuit->objective->lowest);
    spectrum->offset = integers_new(scope, 1);
    mpz_sub(spectrum->offset, circuit->objective->highest, spectrum->lowest);
    spectrum->value_limbs = MAXIMUM(mpz_size(spectrum->offset), 1);
    spectrum->count_limbs = circuit->inputs.count / GMP_LIMB_BITS + 1;
    spectrum->key = NEW(scope, mp_limb_t, spectrum->value_limbs);
    return spectrum;
}

static size_t row_limbs(const Spectrum *spectrum) { return spectrum->value_limbs + spectrum->count_limbs; }

static mp_limb_t *row_at(const Spectrum *spectrum, size_t index) {
    return spectrum->limbs.items + index * row_limbs(spectrum);
}

size_t spectrum_size(const Spectrum *spectrum) { return spectrum->limbs.count / row_limbs(spectrum); }

static uint64_t hash_key(const Spectrum *spectrum) {
    return hash_bytes(spectrum->key, spectrum->value_limbs * sizeof(mp_limb_t), 0);
}

static bool has_key(const void *argument, uint32_t index) {
    const Spectrum *spectrum = argument;
    return mpn_cmp(row_at(spectrum, index), spectrum->key, (mp_size_t)spectrum->value_limbs) == 0;
}

static void append_row(Scope *storage, void *argument) {
    Spectrum *spectrum = argument;
    const size_t index = spectrum_size(spectrum);
    ARRAY_RESERVE(storage, spectrum->limbs, spectrum->limbs.count + row_limbs(spectrum));
    table_insert(storage, &spectrum->table, hash_key(spectrum), (uint32_t)index);
    spectrum->limbs.count += row_limbs(spectrum);
    memset(row_at(spectrum, index), 0, row_limbs(spectrum) * sizeof(mp_limb_t));
    memcpy(row_at(spectrum, index), spectrum->key, spectrum->value_limbs * sizeof(mp_limb_t));
}

void spectrum_add(Scope *scope, Spectrum *spectrum, mpz_srcptr value, mpz_srcptr count) {
    if (!mpz_sgn(count)) return;
    mpz_sub(spectrum->offset, value, spectrum->lowest);
    assert(mpz_sgn(spectrum->offset) >= 0 && mpz_size(spectrum->offset) <= spectrum->value_limbs);
    assert(mpz_sgn(count) > 0 && mpz_size(count) <= spectrum->count_limbs);
    for (size_t i = 0; i < spectrum->value_limbs; i++) spectrum->key[i] = mpz_getlimbn(spectrum->offset, (mp_size_t)i);
    size_t index = table_find(&spectrum->table, hash_key(spectrum), has_key, spectrum);
    if (index == NO_INDEX) {
        index = spectrum_size(spectrum);
        if (scope_attempt(spectrum->storage, append_row, spectrum) != STATUS_OK) {
            scope_fail(scope, STATUS_REFUSED, "the spectrum has more than %zu values, and no more fit in --memory",
                       index);
        }
    }
    mp_limb_t *total = row_at(spectrum, index) + spectrum->value_limbs;
    mpn_add(total, total, (mp_size_t)spectrum->count_limbs, mpz_limbs_read(count), (mp_size_t)mpz_size(count));
}

bool spectrum_overflowed(const Spectrum *spectrum) { return scope_failure(spectrum->storage)->status != STATUS_OK; }

void spectrum_entry(const Spectrum *spectrum, size_t index, mpz_ptr value, mpz_ptr count) {
    const mp_limb_t *row = row_at(spectrum, index);
    mpz_t view;
    mpz_add(value, spectrum->lowest, mpz_roinit_n(view, row, (mp_size_t)spectrum->value_limbs));
    mpz_set(count, mpz_roinit_n(view, row + spectrum->value_limbs, (mp_size_t)spectrum->count_limbs));
}

static int compare_rows(const void *left, const void *right, void *argument) {
    const Spectrum *spectrum = argument;
    return mpn_cmp(left, right, (mp_size_t)spectrum->value_limbs);
}

void spectrum_sort(Spectrum *spectrum) {
    table_clear(&spectrum->table);
    if (!spectrum->limbs.count) return;
    const size_t row_size = row_limbs(spectrum) * sizeof(mp_limb_t);
    qsort_r(spectrum->limbs.items, spectrum_size(spectrum), row_size, compare_rows, spectrum);
}
