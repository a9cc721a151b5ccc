#include "engines/tuned/tally/draw.h"

#include "support/wide.h"

#include <assert.h>
#include <math.h>

enum { POLL_CELLS = 1 << 12 };

/* A chance in floating point is good to about 2^-50. A random number that comes this close to it is held against the
 * exact one: seldom enough to cost nothing, and often enough to be tested. */
#define CLOSE_CALL 0x1p-12

typedef struct {
    uint64_t state;
    uint64_t index; /* of its cell in the row */
} Walk;

typedef struct {
    const Counting *counting;
    const Samples *samples;
    Random random;
    Walk *walks;
    uint64_t base; /* of the layer that they are in */
    mpz_ptr numbers;
} Drawing;

/* ---- The last layer ---- */

/* Each cell gets the weight of the allowed values up to its own. The bound on a row leaves room for that. */
static Layer add_up_allowed(Scope *scope, const Drawing *drawing, const Layer *last) {
    Layer running = {.cells = NULL};
    layer_copy(scope, &running, last);
    uint64_t *total = NEW(scope, uint64_t, last->limbs);
    for (uint64_t i = 0; i < last->length; i++) {
        if (i % POLL_CELLS == 0) scope_poll(scope);
        uint64_t *cell = layer_cell(&running, 0, i);
        if (!wide_is_zero(cell, last->limbs) &&
            odometer_allows(drawing->counting->odometer, last->base + i, drawing->numbers))
            wide_add(total, total, cell, last->limbs);
        wide_copy(cell, total, last->limbs);
    }
    return running;
}

/* The higher limbs of the rank stay 0. */
static void draw_below(Random *random, const uint64_t *bound, size_t limbs, uint64_t *rank) {
    while (!bound[limbs - 1]) limbs--;
    do {
        for (size_t k = 0; k < limbs; k++) rank[k] = random_next(random);
        rank[limbs - 1] &= UINT64_MAX >> __builtin_clzll(bound[limbs - 1]);
    } while (!wide_less(rank, bound, limbs));
}

static bool start_walks(Scope *scope, Drawing *drawing, const Layer *last) {
    if (!last->length) return false;
    Scope *inner = scope_open(scope);
    const Layer running = add_up_allowed(inner, drawing, last);
    const uint64_t *total = layer_cell(&running, 0, last->length - 1);
    const bool found = !wide_is_zero(total, last->limbs);
    uint64_t *rank = NEW(inner, uint64_t, last->limbs);
    for (uint32_t sample = 0; found && sample < drawing->samples->count; sample++) {
        if (sample % GROUP_SAMPLES == 0) scope_poll(inner);
        draw_below(&drawing->random, total, last->limbs, rank);
        drawing->walks[sample].index = wide_rank(running.cells, last->length, last->limbs, rank, last->limbs, true);
    }
    drawing->base = last->base;
    scope_close(inner);
    return found;
}

/* ---- Steps ---- */

/* A number that may be beyond the range of a double. */
typedef struct {
    double digits;
    long exponent;
} Size;

/* One of the two ways to go. */
typedef struct {
    Walk walk;
    Size size; /* about what its cell added; the digits are 0 only if that is */
} Way;

static Way find_way(const Drawing *drawing, const Stage *stage, Walk walk, bool value, Size weight) {
    const Odometer *odometer = drawing->counting->odometer;
    const Layer *layer = stage->before;
    const Move move = step_move(stage->steps, odometer, walk.state, value);
    const uint64_t shifted = walk.index + (drawing->base - layer->base);
    Way way = {{move.source, shifted - move.shift + (shifted < move.shift ? odometer->period : 0)}, {0, 0}};
    if (move.forbidden || way.walk.index >= layer->length) return way;
    const uint64_t *cell = layer_cell(layer, way.walk.state, way.walk.index);
    uint32_t top = layer->limbs - 1;
    while (top && !cell[top]) top--;
    const double digits = (double)cell[top] + (top ? (double)cell[top - 1] * 0x1p-64 : 0);
    way.size = (Size){digits * weight.digits, 64 * (long)top + weight.exponent};
    return way;
}

/* Whether a uniform number that begins with these 64 digits lies below the second way's share. Only if they are the
 * share's own does that take more random bits. */
static bool choose_exactly(Drawing *drawing, const Stage *stage, const Way ways[2], uint64_t digits) {
    mpz_ptr total = drawing->numbers, share = total + 1;
    for (int value = 0; value < 2; value++) {
        mpz_ptr added = drawing->numbers + value;
        layer_read(stage->before, ways[value].walk.state, ways[value].walk.index, added);
        mpz_mul(added, added, counting_weight(drawing->counting, stage->steps, value));
    }
    mpz_add(total, total, share);
    mpz_mul_2exp(share, share, 64);
    mpz_submul_ui(share, total, digits);
    if (mpz_sgn(share) <= 0 || mpz_cmp(share, total) >= 0) return mpz_sgn(share) > 0;
    const Coin coin = coin_new(share, total);
    return coin_toss(&coin, &drawing->random, 1);
}

static bool choose_value(Drawing *drawing, const Stage *stage, const Way ways[2]) {
    assert(ways[0].size.digits > 0 || ways[1].size.digits > 0);
    if (ways[0].size.digits == 0 || ways[1].size.digits == 0) return ways[0].size.digits == 0;
    const double odds = ways[0].size.digits / ways[1].size.digits;
    const long doublings = ways[0].size.exponent - ways[1].size.exponent;
    const uint64_t digits = random_next(&drawing->random);
    const double lead =
        1 / (1 + (doublings ? scalbln(odds, doublings) : odds)) - (double)(int64_t)(digits >> 1) * 0x1p-63;
    if (fabs(lead) > CLOSE_CALL) return lead > 0;
    const bool value = choose_exactly(drawing, stage, ways, digits);
    assert(value == (lead > 0) || fabs(lead) < 0x1p-45);
    return value;
}

static void walk_back(Scope *scope, Drawing *drawing, const Stage *stage) {
    Size weights[2];
    for (int value = 0; value < 2; value++) {
        weights[value].digits =
            mpz_get_d_2exp(&weights[value].exponent, counting_weight(drawing->counting, stage->steps, value));
    }
    for (uint32_t sample = 0; sample < drawing->samples->count; sample++) {
        if (sample % POLL_CELLS == 0) scope_poll(scope);
        Walk *walk = &drawing->walks[sample];
        const Way ways[2] = {find_way(drawing, stage, *walk, false, weights[0]),
                             find_way(drawing, stage, *walk, true, weights[1])};
        const bool value = choose_value(drawing, stage, ways);
        *walk = ways[value].walk;
        samples_group(drawing->samples, sample / GROUP_SAMPLES)[stage->steps->input] |= (uint64_t)value
                                                                                        << sample % GROUP_SAMPLES;
    }
    drawing->base = stage->before->base;
}

bool draw_backward(Scope *scope, const Schedule *schedule, const Counting *counting, uint32_t radix,
                   const Samples *samples) {
    assert(!counting->is_signed);
    Drawing drawing = {
        counting, samples, {counting->job->seed}, NEW(scope, Walk, samples->count), 0, integers_new(scope, 2)};
    Tape *tape = tape_new(scope, counting, schedule->steps, samples->inputs, false, radix);
    if (!start_walks(scope, &drawing, &tape_record(tape)->old)) return false;
    for (Stage stage; (stage = tape_rewind(tape)).steps;) {
        assert(!stage.is_apart);
        walk_back(scope, &drawing, &stage);
    }
    return true;
}

double draw_backward_seconds(const Schedule *schedule, uint32_t samples) {
    double seconds = 0;
    for (uint32_t i = 0; i < schedule->constraints.input_count; i++)
        seconds += 20e-9 + 2e-9 * (double)schedule->steps[i].terms.count;
    return seconds * samples;
}
