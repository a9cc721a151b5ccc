#include "engines/tuned/tally/count.h"

#include "support/wide.h"

#include <string.h>

/* A count of 0 that comes from cancelling still has parts, which marginals tell apart. */
const Counting *counting_new(Scope *scope, const Schedule *schedule, const Query *query, const Job *job) {
    const bool is_signed = query_has_negative_weight(query);
    const bool trims = !schedule->odometer.period && !(is_signed && query->marginals);
    const Counting counting = {&schedule->odometer, query->weights, job, is_signed, trims, integer_constant(scope, 1)};
    return array_copy(scope, &counting, 1, sizeof counting);
}

Counter *count_begin(Scope *scope, const Counting *counting, bool is_part) {
    const uint64_t base = is_part ? 0 : mpz_get_ui(counting->odometer->polynomial->lowest);
    Counter *counter = counter_new(scope, counting, base, odometer_cells(counting->odometer, base, 1), counting->one);
    if (counter->old.length) counter->old.cells[0] = 1;
    return counter;
}

typedef struct {
    const Counter *counter;
    const Step *step;
} Stepping;

static void fill_stretch(const void *context, uint32_t worker, Stretch stretch) {
    (void)worker;
    const Stepping *stepping = context;
    const Counting *counting = stepping->counter->counting;
    for (int value = 0; value < 2; value++) {
        const Move move = step_move(stepping->step, counting->odometer, stretch.state, value);
        if (move.forbidden) continue;
        counter_add_shifted(stepping->counter, stretch, move.source, (int64_t)move.shift,
                            counting_weight(counting, stepping->step, value));
    }
}

/* Sums of weights overstate the range of most polynomials, so values at either end that no state reaches are cut off.
 */
static void trim(Layer *layer) {
    uint64_t first = layer->length, end = 0;
    for (uint64_t state = 0; state < layer->states; state++) {
        uint64_t low = 0, high = layer->length;
        while (low < first && wide_is_zero(layer_cell(layer, state, low), layer->limbs)) low++;
        while (high > end && wide_is_zero(layer_cell(layer, state, high - 1), layer->limbs)) high--;
        first = low, end = high;
    }
    layer->skip += first;
    layer->base += first;
    layer->length = end - MINIMUM(first, end);
}

void count_step(Counter *counter, const Step *step) {
    const Counting *counting = counter->counting;
    mpz_srcptr if_true = counting_weight(counting, step, true);
    mpz_abs(counter->scratch, counting_weight(counting, step, false));
    (mpz_sgn(if_true) < 0 ? mpz_sub : mpz_add)(counter->scratch, counter->scratch, if_true);
    counter_widen(counter, counter->scratch);
    const Layer *old = &counter->old;
    const uint64_t length = old->length ? odometer_cells(counting->odometer, old->base, old->length + step->span) : 0;
    counter_start_layer(counter, (uint64_t)1 << step->width, old->base, length);
    counter_fill(counter, 1, fill_stretch, &(Stepping){counter, step});
    counter_finish_layer(counter);
    if (counting->trims) trim(&counter->old);
}

void count_convolve(Counter *counter, const Counter *part, uint64_t base, uint64_t length, bool backward) {
    counter_widen(counter, part->bound);
    counter_start_layer(counter, 1, base, length);
    memset(counter->fresh.cells, 0, length * counter->fresh.limbs * sizeof(uint64_t));
    for (uint64_t i = 0; i < part->old.length; i++) {
        if (!layer_read(&part->old, 0, i, counter->scratch)) continue;
        scope_poll(counter->scope);
        const int64_t shift = backward ? odometer_reverse(counter->counting->odometer, i) : (int64_t)i;
        counter_add_shifted(counter, (Stretch){0, 0, length}, 0, shift, counter->scratch);
    }
    counter_finish_layer(counter);
}

void count_steps_apart(Counter *counter, const Step *steps) {
    Scope *inner = scope_open(counter->scope);
    Counter *part = count_begin(inner, counter->counting, true);
    for (uint32_t i = 0; i < steps->steps_apart; i++) count_step(part, &steps[i]);
    const uint64_t base = counter->old.base + part->old.base;
    const uint64_t spanned = counter->old.length && part->old.length ? counter->old.length + part->old.length - 1 : 0;
    count_convolve(counter, part, base, odometer_cells(counter->counting->odometer, base, spanned), false);
    job_statistic_add(counter->counting->job, "convolutions", 1);
    scope_close(inner);
}

const Layer *count_values(Scope *scope, const Schedule *schedule, const Counting *counting) {
    const uint32_t inputs = schedule->constraints.input_count;
    Counter *counter = count_begin(scope, counting, false);
    for (uint32_t i = 0; i < inputs; i += MAXIMUM(schedule->steps[i].steps_apart, 1)) {
        (schedule->steps[i].steps_apart ? count_steps_apart : count_step)(counter, &schedule->steps[i]);
        job_progress(counting->job, (double)i / inputs);
    }
    return &counter->old;
}
