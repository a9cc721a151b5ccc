/* Two layers of counts, of which each new one is made from the old. No count outgrows its cell, so a run of cells can
 * be added as if it were one long number. */
#ifndef GATESAT_ENGINES_TUNED_TALLY_COUNTER_H
#define GATESAT_ENGINES_TUNED_TALLY_COUNTER_H

#include "engines/tuned/tally/steps.h"
#include "query/job.h"

/* A row is `pitch` cells, of which `length` from cell `skip` on may be other than 0. The first of those belongs to the
 * value `base`. A cell is a wide number. */
typedef struct {
    uint64_t *cells;
    size_t capacity; /* in limbs */
    uint64_t states, pitch, skip, length, base;
    uint32_t limbs;
    bool is_signed;
} Layer;

static inline uint64_t *layer_cell(const Layer *layer, uint64_t state, uint64_t index) {
    return layer->cells + (state * layer->pitch + layer->skip + index) * layer->limbs;
}

/* False, and the count untouched, if it is 0. */
bool layer_read(const Layer *layer, uint64_t state, uint64_t index, mpz_ptr count);
/* The target is zeroed or an earlier copy, and its cells belong to the scope. */
void layer_copy(Scope *scope, Layer *target, const Layer *source);

/* What all counters of one run share. */
typedef struct {
    const Odometer *odometer;
    const mpz_srcptr *weights; /* a query's, or NULL */
    const Job *job;
    bool is_signed;
    bool trims; /* whether values that no state has a count for may be cut off */
    mpz_srcptr one;
} Counting;

static inline mpz_srcptr counting_weight(const Counting *counting, const Step *step, bool value) {
    return counting->weights ? counting->weights[2 * step->input + value] : counting->one;
}

typedef struct {
    Scope *scope;
    const Counting *counting;
    mpz_ptr bound; /* on the size of any count; going forward, even on their sum over a row */
    mpz_ptr measured;
    mpz_ptr scratch;
    Layer old, fresh;
} Counter;

/* Its old layer is one row of zeros, with room for counts up to the bound. That is positive, so that the
 * cells also grow as long as any factor. */
Counter *counter_new(Scope *scope, const Counting *counting, uint64_t base, uint64_t length, mpz_srcptr bound);
/* Makes room in the cells for counts so many times larger. */
void counter_widen(Counter *counter, mpz_srcptr factor);
/* Shapes the new layer. Its cells are not cleared. */
void counter_start_layer(Counter *counter, uint64_t states, uint64_t base, uint64_t length);
/* The new layer becomes the old one. */
void counter_finish_layer(Counter *counter);

/* Some cells of one row of the new layer. */
typedef struct {
    uint64_t state;
    uint64_t first, end;
} Stretch;

typedef void FillStretch(const void *context, uint32_t worker, Stretch stretch);

/* Clears each stretch of the new layer and has it filled, on the job's threads if that pays. A limb takes
 * about `effort` times as long as in a step of a count. */
void counter_fill(const Counter *counter, uint32_t effort, FillStretch *fill, const void *context);
/* Adds a multiple of an old row, shifted, to a stretch. */
void counter_add_shifted(const Counter *counter, Stretch stretch, uint64_t source, int64_t shift, mpz_srcptr factor);

#endif
