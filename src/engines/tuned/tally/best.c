#include "engines/tuned/tally/best.h"

#include "support/wide.h"

#include <string.h>

enum { CHUNK_CELLS = 1 << 12 };

/* A cell is the best reduced objective so far plus 1, or 0 if no assignment gets there. If optima are counted, a wide
 * number follows: how many reach it. */
typedef struct {
    ARRAY(uint64_t) cells;
    uint64_t length;
} Layer;

/* A bit for each cell after a step: the value of its input on the best way there. */
typedef struct {
    uint64_t *bits;
    uint64_t length;
} Choices;

typedef struct {
    Scope *scope;
    const Schedule *schedule;
    size_t tie_limbs;
    Layer old, fresh;
    Choices *choices; /* per step */
} Search;

/* Improves `count` cells by as many old ones, and records the value 1 for those that it does. */
SPECIALIZED void relax(uint64_t *target, const uint64_t *source, uint64_t count, uint64_t gain, uint64_t *chosen,
                       uint64_t first_bit, size_t tie_limbs) {
    for (uint64_t bit = first_bit; bit < first_bit + count; bit++, target += 1 + tie_limbs, source += 1 + tie_limbs) {
        const uint64_t offered = source[0] ? source[0] + gain : 0;
        const bool better = offered > target[0];
        if (offered == target[0]) wide_add(target + 1, target + 1, source + 1, tie_limbs);
        if (better) wide_copy(target + 1, source + 1, tie_limbs);
        target[0] = MAXIMUM(offered, target[0]);
        if (chosen) chosen[bit / 64] |= (uint64_t)better << bit % 64;
    }
}

static void fill_cells(Search *search, uint32_t index, uint64_t state, uint64_t first, uint64_t end) {
    const Odometer *odometer = &search->schedule->odometer;
    const size_t stride = 1 + search->tie_limbs;
    uint64_t *row = search->fresh.cells.items + state * search->fresh.length * stride;
    memset(row + first * stride, 0, (end - first) * stride * sizeof *row);
    for (int value = 0; value < 2; value++) {
        const Move move = step_move(&search->schedule->steps[index], odometer, state, value);
        if (move.forbidden) continue;
        Overlap overlaps[2];
        shift_overlaps(odometer, search->old.length, (int64_t)move.shift, first, end, overlaps);
        uint64_t *chosen = value ? search->choices[index].bits : NULL;
        for (const Overlap *overlap = overlaps; overlap < overlaps + 2; overlap++) {
            uint64_t *target = row + overlap->target * stride;
            const uint64_t *source =
                search->old.cells.items + (move.source * search->old.length + overlap->source) * stride;
            const uint64_t bit = state * search->fresh.length + overlap->target;
            if (search->tie_limbs) {
                relax(target, source, overlap->count, (uint64_t)move.gain, chosen, bit, search->tie_limbs);
            } else {
                relax(target, source, overlap->count, (uint64_t)move.gain, chosen, bit, 0);
            }
        }
    }
}

static uint64_t first_value(const Search *search) { return mpz_get_ui(search->schedule->odometer.polynomial->lowest); }

static void take_step(Search *search, uint32_t index) {
    const Step *step = &search->schedule->steps[index];
    const uint64_t states = (uint64_t)1 << step->width;
    const uint64_t length =
        odometer_cells(&search->schedule->odometer, first_value(search), search->old.length + step->span);
    size_t limbs = 0;
    if (__builtin_mul_overflow(states * (1 + search->tie_limbs), length, &limbs)) scope_fail_for_memory(search->scope);
    ARRAY_RESERVE(search->scope, search->fresh.cells, limbs);
    search->fresh.length = length;
    search->choices[index] = (Choices){NEW(search->scope, uint64_t, states * length / 64 + 1), length};
    for (uint64_t state = 0; state < states; state++) {
        for (uint64_t first = 0; first < length; first += CHUNK_CELLS) {
            if (first || state % 64 == 0) scope_poll(search->scope);
            fill_cells(search, index, state, first, MINIMUM(first + CHUNK_CELLS, length));
        }
    }
    const Layer filled = search->fresh;
    search->fresh = search->old;
    search->old = filled;
}

static void trace_back(const Search *search, uint64_t cell, uint8_t *assignment) {
    const Schedule *schedule = search->schedule;
    uint64_t state = 0;
    for (uint32_t index = schedule->constraints.input_count; index-- > 0;) {
        const Choices *choices = &search->choices[index];
        const uint64_t bit = state * choices->length + cell;
        const bool value = choices->bits[bit / 64] >> bit % 64 & 1;
        const Move move = step_move(&schedule->steps[index], &schedule->odometer, state, value);
        assignment[schedule->steps[index].input] = value;
        state = move.source;
        cell = cell >= move.shift ? cell - move.shift : cell + schedule->odometer.period - move.shift;
    }
}

static void report_best(const Search *search, const Query *query, Answer *answer) {
    mpz_ptr value = integers_new(search->scope, 3), ties = value + 1, scratch = value + 2;
    uint64_t best = 0, best_cell = 0;
    for (uint64_t i = 0; i < search->old.length; i++) {
        const uint64_t *cell = search->old.cells.items + i * (1 + search->tie_limbs);
        if (i % CHUNK_CELLS == 0) scope_poll(search->scope);
        if (!cell[0] || cell[0] < best ||
            !odometer_allows(&search->schedule->odometer, first_value(search) + i, scratch))
            continue;
        if (cell[0] > best) mpz_set_ui(ties, 0);
        best = cell[0], best_cell = i;
        wide_to_integer(scratch, cell + 1, search->tie_limbs);
        mpz_add(ties, ties, scratch);
    }
    if (!best) return;
    uint8_t *assignment = NEW(search->scope, uint8_t, query->circuit->inputs.count);
    trace_back(search, best_cell, assignment);
    mpz_set_ui(value, best - 1);
    reduced_restore(&search->schedule->constraints.objective, value);
    answer_offer(answer, query, value, assignment, ties);
}

void find_best(Scope *scope, const Schedule *schedule, const Query *query, const Job *job, Answer *answer) {
    const uint32_t inputs = schedule->constraints.input_count;
    Search search = {scope, schedule, query->count_optima ? inputs / 64 + 1 : 0,
                     .choices = NEW(scope, Choices, inputs)};
    search.old.length = odometer_cells(&schedule->odometer, first_value(&search), 1);
    ARRAY_PUSH(scope, search.old.cells, mpz_get_ui(schedule->constraints.objective.polynomial->constant) + 1);
    for (size_t k = 0; k < search.tie_limbs; k++) ARRAY_PUSH(scope, search.old.cells, k == 0);
    for (uint32_t index = 0; index < inputs; index++) {
        take_step(&search, index);
        job_progress(job, (double)index / inputs);
    }
    report_best(&search, query, answer);
}
