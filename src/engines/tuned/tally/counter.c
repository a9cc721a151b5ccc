#include "engines/tuned/tally/counter.h"

#include "support/parallel.h"
#include "support/wide.h"

#include <assert.h>
#include <string.h>

/* Threads start afresh for each step, which pays only if it takes milliseconds. */
enum { CHUNK_LIMBS = 1 << 12, FEWEST_SHARED_LIMBS = 1 << 22 };

/* Cells that are nearly full are widened, or they would be measured again at every step. */
enum { SPARE_BITS = 16 };

bool layer_read(const Layer *layer, uint64_t state, uint64_t index, mpz_ptr count) {
    const uint64_t *cell = layer_cell(layer, state, index);
    if (wide_is_zero(cell, layer->limbs)) return false;
    (layer->is_signed ? wide_to_signed_integer : wide_to_integer)(count, cell, layer->limbs);
    return true;
}

static void shape_layer(Scope *scope, Layer *layer, uint64_t states, uint64_t base, uint64_t length, uint32_t limbs) {
    size_t needed = 0;
    if (__builtin_mul_overflow(states * limbs, length, &needed)) scope_fail_for_memory(scope);
    if (!layer->cells || needed > layer->capacity) {
        const size_t spare = layer->cells ? needed : 0;
        scope_release(layer->cells);
        layer->capacity = needed + MINIMUM(spare, scope_memory_left(scope) / sizeof(uint64_t) / 8) / 2;
        layer->cells = NEW(scope, uint64_t, layer->capacity);
    }
    *layer = (Layer){layer->cells, layer->capacity, states, length, 0, length, base, limbs, layer->is_signed};
}

void layer_copy(Scope *scope, Layer *target, const Layer *source) {
    shape_layer(scope, target, source->states, source->base, source->length, source->limbs);
    target->is_signed = source->is_signed;
    const uint64_t rows = source->pitch == source->length ? 1 : source->states;
    const size_t bytes = source->states / rows * source->length * source->limbs * sizeof(uint64_t);
    for (uint64_t row = 0; row < rows; row++) memcpy(layer_cell(target, row, 0), layer_cell(source, row, 0), bytes);
    scope_poll(scope);
}

void counter_start_layer(Counter *counter, uint64_t states, uint64_t base, uint64_t length) {
    shape_layer(counter->scope, &counter->fresh, states, base, length, counter->old.limbs);
}

void counter_finish_layer(Counter *counter) {
    const Layer finished = counter->fresh;
    counter->fresh = counter->old;
    counter->old = finished;
}

/* A bound on the rows as they are. Under tight constraints it stays far below the weight of all assignments. */
static void measure_rows(const Counter *counter, mpz_ptr bound) {
    const Layer *layer = &counter->old;
    uint64_t highest = 0;
    for (uint64_t state = 0; state < layer->states; state++) {
        scope_poll(counter->scope);
        for (uint64_t i = 0; i < layer->length; i++) {
            const uint64_t limb = layer_cell(layer, state, i)[layer->limbs - 1];
            highest |= layer->is_signed && limb >> 63 ? ~limb : limb;
        }
    }
    mpz_set_ui(bound, highest);
    mpz_add_ui(bound, bound, 1);
    mpz_mul_ui(bound, bound, MAXIMUM(layer->length, 1));
    mpz_mul_2exp(bound, bound, (mp_bitcnt_t)GMP_LIMB_BITS * (layer->limbs - 1));
}

static uint32_t limbs_for(const Counter *counter, mpz_srcptr bound, uint32_t spare_bits) {
    return wide_limbs(mpz_sizeinbase(bound, 2) + counter->counting->is_signed + spare_bits);
}

void counter_widen(Counter *counter, mpz_srcptr factor) {
    if (!mpz_sgn(factor)) return;
    mpz_mul(counter->bound, counter->bound, factor);
    const Layer *old = &counter->old;
    if (limbs_for(counter, counter->bound, 0) <= old->limbs) return;
    measure_rows(counter, counter->measured);
    mpz_mul(counter->measured, counter->measured, factor);
    if (mpz_cmp(counter->measured, counter->bound) < 0) mpz_swap(counter->measured, counter->bound);
    const uint32_t limbs = limbs_for(counter, counter->bound, SPARE_BITS);
    if (limbs <= old->limbs) return;
    shape_layer(counter->scope, &counter->fresh, old->states, old->base, old->length, limbs);
    for (uint64_t state = 0; state < old->states; state++) {
        scope_poll(counter->scope);
        for (uint64_t i = 0; i < old->length; i++) {
            const uint64_t *source = layer_cell(old, state, i);
            uint64_t *target = layer_cell(&counter->fresh, state, i);
            const uint64_t sign = old->is_signed ? 0 - (source[old->limbs - 1] >> 63) : 0;
            for (uint32_t k = 0; k < limbs; k++) target[k] = k < old->limbs ? source[k] : sign;
        }
    }
    counter_finish_layer(counter);
}

Counter *counter_new(Scope *scope, const Counting *counting, uint64_t base, uint64_t length, mpz_srcptr bound) {
    Counter *counter = NEW(scope, Counter, 1);
    mpz_ptr numbers = integers_new(scope, 3);
    const Layer empty = {.is_signed = counting->is_signed};
    *counter = (Counter){scope, counting, numbers, numbers + 1, numbers + 2, empty, empty};
    assert(mpz_sgn(bound) > 0);
    mpz_set(counter->bound, bound);
    shape_layer(scope, &counter->old, 1, base, length, limbs_for(counter, bound, 0));
    return counter;
}

static void multiply_add(uint64_t *target, const uint64_t *source, size_t limbs, mpz_srcptr factor) {
    assert(mpz_size(factor) <= limbs);
    if (!mpz_cmp_ui(factor, 1)) {
        mpn_add_n(target, target, source, (mp_size_t)limbs);
        return;
    }
    for (size_t k = 0; k < mpz_size(factor); k++) {
        (mpz_sgn(factor) > 0 ? mpn_addmul_1 : mpn_submul_1)(target + k, source, (mp_size_t)(limbs - k),
                                                            mpz_getlimbn(factor, (mp_size_t)k));
    }
}

/* Negative counts would borrow from the next cell, so with signs the cells go one by one. */
void counter_add_shifted(const Counter *counter, Stretch stretch, uint64_t source, int64_t shift, mpz_srcptr factor) {
    Overlap overlaps[2];
    shift_overlaps(counter->counting->odometer, counter->old.length, shift, stretch.first, stretch.end, overlaps);
    for (const Overlap *overlap = overlaps; overlap < overlaps + 2; overlap++) {
        const uint64_t run = counter->old.is_signed ? 1 : overlap->count;
        for (uint64_t i = 0; i < overlap->count; i += run) {
            multiply_add(layer_cell(&counter->fresh, stretch.state, overlap->target + i),
                         layer_cell(&counter->old, source, overlap->source + i), run * counter->fresh.limbs, factor);
        }
    }
}

typedef struct {
    const Layer *layer;
    FillStretch *fill;
    const void *context;
    atomic_uint_fast64_t next_cell;
} Filling;

static void fill_chunks(Scope *scope, uint32_t worker, void *shared) {
    Filling *filling = shared;
    const Layer *layer = filling->layer;
    const uint64_t length = layer->length, cells = layer->states * length, chunk = 1 + CHUNK_LIMBS / layer->limbs;
    for (uint64_t next; (next = atomic_fetch_add(&filling->next_cell, chunk)) < cells;) {
        scope_poll(scope);
        const uint64_t taken = MINIMUM(chunk, cells - next);
        memset(layer->cells + next * layer->limbs, 0, taken * layer->limbs * sizeof(uint64_t));
        for (uint64_t state = next / length, first = next % length, left = taken; left; state++, first = 0) {
            const uint64_t count = MINIMUM(left, length - first);
            filling->fill(filling->context, worker, (Stretch){state, first, first + count});
            left -= count;
        }
    }
}

void counter_fill(const Counter *counter, uint32_t effort, FillStretch *fill, const void *context) {
    const Layer *layer = &counter->fresh;
    Filling filling = {layer, fill, context, 0};
    if (layer->states * layer->length * layer->limbs < FEWEST_SHARED_LIMBS / effort) {
        fill_chunks(counter->scope, 0, &filling);
    } else {
        parallel_run(counter->scope, counter->counting->job->threads, fill_chunks, &filling);
    }
}
