#include "engines/tuned/tally/backward.h"

#include "support/wide.h"

/* With more products of limbs in a pair of cells, a call of GMP for each pair pays. */
enum { MOST_LIMB_PRODUCTS = 64, POLL_CELLS = 1 << 12 };

/* A worker's numbers: its sum and two factors, and a gap that keeps the next worker's off their cache line. */
enum { WORKER_INTEGERS = 8 };

__extension__ typedef unsigned __int128 TwoLimbs;

typedef struct {
    const Counting *counting;
    uint32_t radix;
    mpz_ptr numbers; /* per worker */
    mpz_ptr marginals;
} Pass;

/* Goes column by column through all the products at once, so that there is one carry for each column. */
static void add_short_products(mpz_ptr sum, const uint64_t *a, size_t a_limbs, const uint64_t *b, size_t b_limbs,
                               size_t count) {
    uint64_t total[MOST_LIMB_PRODUCTS + 2];
    TwoLimbs column = 0;
    for (size_t k = 0; k <= a_limbs + b_limbs; k++) {
        uint64_t overflows = 0;
        for (size_t i = k < b_limbs ? 0 : k - b_limbs + 1; i <= k && i < a_limbs; i++) {
            for (size_t cell = 0; cell < count; cell++) {
                const TwoLimbs product = (TwoLimbs)a[cell * a_limbs + i] * b[cell * b_limbs + k - i];
                column += product;
                overflows += column < product;
            }
        }
        total[k] = (uint64_t)column;
        column = column >> 64 | (TwoLimbs)overflows << 64;
    }
    mpz_t view;
    mpz_add(sum, sum, mpz_roinit_n(view, total, (mp_size_t)(a_limbs + b_limbs + 1)));
}

/* Adds to the first of a worker's numbers the products of forward cells, the sources, with backward ones. */
static void add_products(mpz_ptr numbers, const Layer *forward, const Layer *back, uint64_t state, Overlap overlap) {
    if (!forward->is_signed && (size_t)forward->limbs * back->limbs <= MOST_LIMB_PRODUCTS) {
        add_short_products(numbers, layer_cell(forward, state, overlap.source), forward->limbs,
                           layer_cell(back, state, overlap.target), back->limbs, overlap.count);
        return;
    }
    for (uint64_t i = 0; i < overlap.count; i++) {
        if (layer_read(forward, state, overlap.source + i, numbers + 1) &&
            layer_read(back, state, overlap.target + i, numbers + 2))
            mpz_addmul(numbers, numbers + 1, numbers + 2);
    }
}

/* Moves the workers' sums to the total. */
static void collect_sums(const Pass *pass, mpz_ptr total) {
    for (size_t worker = 0; worker < pass->counting->job->threads; worker++) {
        mpz_add(total, total, pass->numbers + worker * WORKER_INTEGERS);
        mpz_set_ui(pass->numbers + worker * WORKER_INTEGERS, 0);
    }
}

/* ---- Steps ---- */

typedef struct {
    const Pass *pass;
    const Counter *back;
    const Step *step;
    const Layer *before;
} Stepping;

static uint32_t inputs_brought_in(const Step *step) { return step->width + 1 - step->old_width; }

/* Adds the ways on from a stretch that give the step's input this value. False if there is no move. */
static bool add_ways(const Stepping *stepping, Stretch stretch, bool value) {
    const Counting *counting = stepping->pass->counting;
    const Step *step = stepping->step;
    const uint64_t lower = ((uint64_t)1 << step->variable) - 1;
    const int64_t trimmed = (int64_t)(stepping->back->old.base - stepping->before->base);
    bool moved = false;
    for (uint64_t brought = 0; brought >> inputs_brought_in(step) == 0; brought++) {
        const uint64_t point = stretch.state | brought << step->old_width;
        if ((point >> step->variable & 1) != value) continue;
        const uint64_t state = (point & lower) | (point >> 1 & ~lower);
        const Move move = step_move(step, counting->odometer, state, value);
        if (move.forbidden) continue;
        counter_add_shifted(stepping->back, stretch, state, trimmed + odometer_reverse(counting->odometer, move.shift),
                            counting_weight(counting, step, value));
        moved = true;
    }
    return moved;
}

/* Halfway, the cells hold just what the input's marginal needs. */
static void fill_stretch(const void *context, uint32_t worker, Stretch stretch) {
    const Stepping *stepping = context;
    if (add_ways(stepping, stretch, true)) {
        add_products(stepping->pass->numbers + (size_t)worker * WORKER_INTEGERS, stepping->before,
                     &stepping->back->fresh, stretch.state,
                     (Overlap){stretch.first, stretch.first, stretch.end - stretch.first});
    }
    add_ways(stepping, stretch, false);
}

static void undo_step(const Pass *pass, Counter *back, const Step *step, const Layer *before) {
    mpz_srcptr if_false = counting_weight(pass->counting, step, false);
    mpz_srcptr if_true = counting_weight(pass->counting, step, true);
    mpz_abs(back->scratch, mpz_cmpabs(if_false, if_true) > 0 ? if_false : if_true);
    mpz_mul_2exp(back->scratch, back->scratch, inputs_brought_in(step));
    counter_widen(back, back->scratch);
    counter_start_layer(back, before->states, before->base, before->length);
    counter_fill(back, 4 * before->limbs, fill_stretch, &(Stepping){pass, back, step, before});
    counter_finish_layer(back);
    collect_sums(pass, pass->marginals + step->input);
}

/* ---- Parts ---- */

/* Only a count that has cancelled can be 0 and yet have solutions behind it. */
static bool may_matter(const Layer *forward, uint64_t index) {
    return forward->is_signed || !wide_is_zero(layer_cell(forward, 0, index), forward->limbs);
}

/* For each value of a part, the weight of all that lies before and after it. */
static Counter *surround_part(Scope *scope, const Pass *pass, const Layer *part, const Layer *before,
                              const Layer *after) {
    mpz_ptr ways = integers_new(scope, part->length + 1), bound = ways + part->length;
    mpz_set_ui(bound, 1);
    for (uint64_t i = 0; i < part->length; i++) {
        if (!may_matter(part, i)) continue;
        scope_poll(scope);
        Overlap overlaps[2];
        shift_overlaps(pass->counting->odometer, before->length, (int64_t)i, 0, after->length, overlaps);
        for (size_t k = 0; k < 2; k++) add_products(pass->numbers, before, after, 0, overlaps[k]);
        collect_sums(pass, ways + i);
        if (mpz_cmpabs(ways + i, bound) > 0) mpz_abs(bound, ways + i);
    }
    Counter *back = counter_new(scope, pass->counting, part->base, part->length, bound);
    for (uint64_t i = 0; i < part->length; i++)
        wide_from_integer(layer_cell(&back->old, 0, i), back->old.limbs, ways + i);
    return back;
}

static void undo_steps_apart(const Pass *pass, Counter *back, const Step *steps, const Layer *before) {
    Scope *inner = scope_open(back->scope);
    Tape *tape = tape_new(inner, pass->counting, steps, steps->steps_apart, true, pass->radix);
    const Counter *part = tape_record(tape);
    Counter *within = surround_part(inner, pass, &part->old, before, &back->old);
    count_convolve(back, part, before->base, before->length, true);
    for (Stage stage; (stage = tape_rewind(tape)).steps;) undo_step(pass, within, stage.steps, stage.before);
    scope_close(inner);
}

/* ---- The whole ---- */

/* After the last step there is one way to finish from each allowed value. */
static Counter *mark_allowed(Scope *scope, const Pass *pass, const Layer *last, mpz_ptr count) {
    Counter *back = counter_new(scope, pass->counting, last->base, last->length, pass->counting->one);
    for (uint64_t i = 0; i < last->length; i++) {
        if (i % POLL_CELLS == 0) scope_poll(scope);
        if (!may_matter(last, i) || !odometer_allows(pass->counting->odometer, last->base + i, back->scratch)) continue;
        *layer_cell(&back->old, 0, i) = 1;
        if (layer_read(last, 0, i, back->scratch)) mpz_add(count, count, back->scratch);
    }
    return back;
}

void backward_marginals(Scope *scope, const Schedule *schedule, const Counting *counting, uint32_t radix, mpz_ptr count,
                        mpz_ptr marginals) {
    const uint32_t inputs = schedule->constraints.input_count;
    const Pass pass = {counting, radix, integers_new(scope, (size_t)counting->job->threads * WORKER_INTEGERS),
                       marginals};
    Tape *tape = tape_new(scope, counting, schedule->steps, inputs, false, radix);
    mpz_set_ui(count, 0);
    Counter *back = mark_allowed(scope, &pass, &tape_record(tape)->old, count);
    for (Stage stage; (stage = tape_rewind(tape)).steps;) {
        (stage.is_apart ? undo_steps_apart : undo_step)(&pass, back, stage.steps, stage.before);
        job_progress(counting->job, 1 - 0.75 * (double)(stage.steps - schedule->steps) / inputs);
    }
}

/* A product of two long counts costs more than adding them, by about a sixth of their limbs together. */
double backward_seconds(const Schedule *schedule) { return schedule->seconds * (1.5 + schedule->limbs / 6); }
