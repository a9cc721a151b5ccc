#include "engines/tuned/halves/draw.h"

#include "engines/tuned/halves/window.h"
#include "support/parallel.h"

#include <assert.h>
#include <string.h>

/* A strip has to pay for a search from each row of the short lists. */
enum { USUAL_STRIP_ROWS = 1 << 18, STRIP_ROWS_PER_SHORT_ROW = 256, POLL_PICKS = 64 };

typedef uint64_t Points[GROUP_COUNT];

/* A part is one band in one cube. */
typedef struct {
    const Band *bands;
    const Job *job;
    uint64_t cubes, parts;
    uint32_t part_threads; /* that work on one part together */
    Rank *solutions;       /* per part */
    const Picks *picks;    /* per part, once all are counted */
    atomic_uint_fast64_t next_part;
    Points *points; /* per sample */
} Drawing;

typedef struct {
    const Drawing *drawing;
    const Band *band;
    uint64_t cube;
    Pairing pairings[2];      /* within and beyond, which have the same right side */
    uint64_t *span;           /* a partner's key is less than this below the right row's; NULL if it may be any lower */
    ARRAY(mpz_srcptr) bounds; /* of the strips */
    size_t strips;
    Rank *solutions;    /* per strip */
    const Picks *picks; /* per strip, once all are counted */
    atomic_size_t next_strip;
    List lists[LIST_COUNT]; /* of points */
} Part;

/* ---- Strips ---- */

typedef struct {
    Scope *scope;
    Part *part;
    Window *window;
    uint32_t *lengths;
    uint64_t capacity;
    uint64_t passed; /* the right rows below the last bound */
} Cutter;

/* So many right rows lie below the start, and below the end. */
static void cut_strips(Cutter *cutter, mpz_srcptr start, uint64_t before, mpz_srcptr end, uint64_t after) {
    if (after - cutter->passed <= cutter->capacity) return;
    scope_poll(cutter->scope);
    Scope *inner = scope_open(cutter->scope);
    mpz_ptr middle = integers_new(inner, 1);
    mpz_add(middle, start, end);
    mpz_fdiv_q_2exp(middle, middle, 1);
    if (after - before > cutter->capacity / 2 && mpz_cmp(middle, start) > 0) {
        const uint64_t below = window_right_rows_below(cutter->window, middle, cutter->lengths);
        cut_strips(cutter, start, before, middle, below);
        cut_strips(cutter, middle, below, end, after);
    } else if (before > cutter->passed) {
        ARRAY_PUSH(cutter->scope, cutter->part->bounds, integer_keep(cutter->scope, start));
        cutter->passed = before;
    }
    scope_close(inner);
}

/* Covers the right keys that may have a partner. The span is 0 if there is none. */
static void make_strips(Scope *scope, Part *part, mpz_srcptr span) {
    const Pairing *pairing = &part->pairings[0];
    mpz_srcptr start = side_extreme_key(scope, &pairing->left, pairing->shape, false);
    mpz_ptr end = integers_new(scope, 2), reach = end + 1;
    mpz_add_ui(end, side_extreme_key(scope, &pairing->right, pairing->shape, true), 1);
    mpz_add(reach, side_extreme_key(scope, &pairing->left, pairing->shape, true), span);
    if (mpz_sgn(span) && mpz_cmp(reach, end) < 0) end = reach;
    if (mpz_cmp(start, end) >= 0) return;
    const size_t shorts = pairing->right.short_list.count;
    const uint64_t capacity = MAXIMUM(USUAL_STRIP_ROWS, shorts * STRIP_ROWS_PER_SHORT_ROW);
    ARRAY_PUSH(scope, part->bounds, start);
    if (side_rows(&pairing->right) > capacity) {
        Scope *inner = scope_open(scope);
        Cutter cutter = {scope,    part, window_new(inner, pairing, GOAL_COUNT), NEW(inner, uint32_t, shorts),
                         capacity, 0};
        cutter.passed = window_right_rows_below(cutter.window, start, cutter.lengths);
        cut_strips(&cutter, start, cutter.passed, end, window_right_rows_below(cutter.window, end, cutter.lengths));
        scope_close(inner);
    }
    part->strips = part->bounds.count;
    ARRAY_PUSH(scope, part->bounds, end);
}

static Part *part_new(Scope *scope, const Drawing *drawing, uint64_t number) {
    Part *part = NEW(scope, Part, 1);
    const Band *band = drawing->bands + number / drawing->cubes;
    *part = (Part){drawing, band, .cube = number % drawing->cubes};
    const Pairing *pairing = &part->pairings[0];
    part->pairings[0] = pairing_new(scope, band->within, part->cube, drawing->job->simd);
    if (!side_rows(&pairing->left) || !side_rows(&pairing->right)) return part;
    mpz_ptr span = integers_new(scope, 1);
    mpz_set_ui(span, pairing->equality);
    if (band->beyond) {
        part->pairings[1] = pairing_new(scope, band->beyond, part->cube, drawing->job->simd);
        mpz_sub(span, band->beyond->target, band->within->target);
    }
    if (mpz_sgn(span)) {
        part->span = NEW(scope, uint64_t, pairing->shape.key);
        wide_from_integer(part->span, pairing->shape.key, span);
    }
    make_strips(scope, part, span);
    part->solutions = NEW(scope, Rank, part->strips);
    return part;
}

/* ---- One thread's strip ---- */

typedef struct {
    Scope *scope;
    const Part *part;
    Window *windows[2];
    uint32_t *firsts, *ends; /* per row of the right short list, where its rows of the strip lie in the long one */
    size_t *offsets;
    Credits credits;
    ARRAY(Rank) by_row;
    uint64_t *key, *rest; /* each has room for a key */
    uint32_t placed;
} Sweeper;

static Sweeper *sweeper_new(Scope *scope, const Part *part) {
    const size_t shorts = part->pairings[0].right.short_list.count, limbs = part->pairings[0].shape.key;
    Sweeper *sweeper = NEW(scope, Sweeper, 1);
    *sweeper = (Sweeper){scope,
                         part,
                         .firsts = NEW(scope, uint32_t, shorts),
                         .ends = NEW(scope, uint32_t, shorts),
                         .offsets = NEW(scope, size_t, shorts),
                         .key = NEW(scope, uint64_t, limbs),
                         .rest = NEW(scope, uint64_t, limbs)};
    sweeper->credits = (Credits){NEW(scope, Rank, shorts), NULL, sweeper->offsets};
    for (size_t i = 0; i < (part->band->beyond ? 2U : 1U); i++) {
        sweeper->windows[i] = window_new(scope, &part->pairings[i], GOAL_COUNT);
        if (part->picks) window_credit(sweeper->windows[i], &sweeper->credits);
    }
    return sweeper;
}

/* Returns the strip's pairs. */
static Rank sweep(const Sweeper *sweeper, Window *window, size_t strip) {
    const Rank before = finding_pairs(window_finding(window));
    window_sweep(window, sweeper->part->bounds.items[strip], sweeper->part->bounds.items[strip + 1]);
    return finding_pairs(window_finding(window)) - before;
}

static Rank count_strip(const Sweeper *sweeper, size_t strip) {
    const Rank within = sweep(sweeper, sweeper->windows[0], strip);
    return within && sweeper->windows[1] ? within - sweep(sweeper, sweeper->windows[1], strip) : within;
}

/* Gives each right row of the strip a credit of its own. */
static void credit_strip(Sweeper *sweeper, size_t strip) {
    const Part *part = sweeper->part;
    window_right_rows_below(sweeper->windows[0], part->bounds.items[strip], sweeper->firsts);
    window_right_rows_below(sweeper->windows[0], part->bounds.items[strip + 1], sweeper->ends);
    size_t rows = 0;
    for (size_t i = 0; i < part->pairings[0].right.short_list.count; i++) {
        sweeper->offsets[i] = rows - sweeper->firsts[i];
        rows += sweeper->ends[i] - sweeper->firsts[i];
    }
    ARRAY_RESERVE(sweeper->scope, sweeper->by_row, rows);
    Rank *credits = sweeper->credits.by_long = memset(sweeper->by_row.items, 0, rows * sizeof(Rank));
    if (sweeper->windows[1] && sweep(sweeper, sweeper->windows[1], strip)) {
        for (size_t row = 0; row < rows; row++) credits[row] = 0 - credits[row];
    }
    sweep(sweeper, sweeper->windows[0], strip);
}

/* Of a list of points, how many have a key below this one, or at most this one if `inclusive`. */
SPECIALIZED size_t points_below(const List *list, const uint64_t *key, size_t limbs, bool inclusive) {
    return wide_rank(list->rows + 1, list->count, 1 + limbs, key, limbs, inclusive);
}

/* Finds the partner of this rank for the sweeper's key. */
SPECIALIZED void place_left(const Sweeper *sweeper, uint64_t rank, uint64_t *points, size_t limbs) {
    const Part *part = sweeper->part;
    const List *shorts = &part->lists[GROUP_LEFT_SHORT], *longs = &part->lists[GROUP_LEFT_LONG];
    const RowShape shape = {1, limbs};
    uint64_t *rest = sweeper->rest;
    for (size_t i = 0; i < shorts->count && !wide_less(sweeper->key, row_at(shorts, i, shape) + 1, limbs); i++) {
        wide_subtract(rest, sweeper->key, row_at(shorts, i, shape) + 1, limbs);
        const size_t end = points_below(longs, rest, limbs, true);
        size_t first = 0;
        if (end && part->span && !wide_less(rest, part->span, limbs)) {
            wide_subtract(rest, rest, part->span, limbs);
            if (!wide_less(rest, row_at(longs, end - 1, shape) + 1, limbs)) continue;
            first = points_below(longs, rest, limbs, true);
        }
        if (rank < end - first) {
            points[GROUP_LEFT_SHORT] = *row_at(shorts, i, shape);
            points[GROUP_LEFT_LONG] = *row_at(longs, first + rank, shape);
            return;
        }
        rank -= end - first;
    }
    scope_fail(sweeper->scope, STATUS_INTERNAL, "a pair of rows was lost; please report this file");
}

/* The rank's lowest digit chooses among the assignments of a right row, and the others are left to the caller. */
static uint64_t place_right(const Sweeper *sweeper, Group group, const List *list, size_t row, Rank *rank) {
    const RowShape shape = sweeper->part->pairings[0].shape;
    const List *points = &sweeper->part->lists[group];
    const uint64_t *key = row_at(list, row, shape) + shape.load;
    wide_add(sweeper->key, sweeper->key, key, shape.key);
    if (shape.load) {
        const uint64_t assignments = row_assignments(list, row, shape);
        row = points_below(points, key, shape.key, false) + (size_t)(*rank % assignments);
        *rank /= assignments;
    }
    return *row_at(points, row, (RowShape){1, shape.key});
}

static void place_picks(Sweeper *sweeper, size_t short_row, size_t long_row, const Picks *picks) {
    const Part *part = sweeper->part;
    const Side *side = &part->pairings[0].right;
    const size_t limbs = part->pairings[0].shape.key;
    Points points = {[GROUP_FIXED] = part->cube};
    for (uint32_t i = 0; i < picks->count; i++) {
        Rank rank = picks_rank(picks, i);
        if (!i || rank != picks_rank(picks, i - 1)) {
            if (++sweeper->placed % POLL_PICKS == 0) scope_poll(sweeper->scope);
            memset(sweeper->key, 0, limbs * sizeof *sweeper->key);
            points[GROUP_RIGHT_SHORT] = place_right(sweeper, GROUP_RIGHT_SHORT, &side->short_list, short_row, &rank);
            points[GROUP_RIGHT_LONG] = place_right(sweeper, GROUP_RIGHT_LONG, &side->long_list, long_row, &rank);
            if (limbs == 1) {
                place_left(sweeper, (uint64_t)rank, points, 1);
            } else {
                place_left(sweeper, (uint64_t)rank, points, limbs);
            }
        }
        memcpy(part->drawing->points[picks->items[i].sample], points, sizeof points);
    }
}

static void draw_in_strip(Sweeper *sweeper, size_t strip) {
    const Pairing *pairing = &sweeper->part->pairings[0];
    Picks picks = sweeper->part->picks[strip];
    if (!picks.count) return;
    credit_strip(sweeper, strip);
    const Rank *credit = sweeper->by_row.items;
    for (size_t i = 0; picks.count && i < pairing->right.short_list.count; i++) {
        for (size_t j = sweeper->firsts[i]; j < sweeper->ends[i]; j++) {
            const Picks here =
                picks_take(&picks, *credit++ * row_assignments(&pairing->right.long_list, j, pairing->shape));
            if (here.count) place_picks(sweeper, i, j, &here);
        }
    }
    assert(!picks.count);
}

/* ---- Parts ---- */

static void visit_strips(Scope *scope, uint32_t worker, void *shared) {
    (void)worker;
    Part *part = shared;
    Sweeper *sweeper = sweeper_new(scope, part);
    for (size_t strip; (strip = part->next_strip++) < part->strips;) {
        if (part->picks) {
            draw_in_strip(sweeper, strip);
        } else {
            part->solutions[strip] = count_strip(sweeper, strip);
        }
    }
}

static void visit_part(Scope *scope, Part *part) {
    part->next_strip = 0;
    if (part->strips)
        parallel_run(scope, (uint32_t)MINIMUM(part->drawing->part_threads, part->strips), visit_strips, part);
}

static Rank count_strips(Scope *scope, Part *part) {
    visit_part(scope, part);
    return ranks_total(part->solutions, part->strips);
}

/* The strips are counted, unless there is only one. */
static void draw_in_part(Scope *scope, Part *part, const Picks *picks) {
    part->picks = part->strips > 1 ? picks_share(scope, *picks, part->solutions, part->strips) : picks;
    for (Group group = 0; group < (Group)LIST_COUNT; group++)
        part->lists[group] = list_points(scope, part->band->within, part->cube, group, part->drawing->job->simd);
    visit_part(scope, part);
}

static void visit_parts(Scope *scope, uint32_t worker, void *shared) {
    (void)worker;
    Drawing *drawing = shared;
    for (uint64_t number; (number = drawing->next_part++) < drawing->parts;) {
        if (drawing->picks && !drawing->picks[number].count) continue;
        Scope *inner = scope_open(scope);
        Part *part = part_new(inner, drawing, number);
        if (!drawing->picks || part->strips > 1) drawing->solutions[number] = count_strips(inner, part);
        if (drawing->picks) draw_in_part(inner, part, drawing->picks + number);
        scope_close(inner);
    }
}

/* The only part is kept for the second pass. Several would not all fit in memory, and are made again. */
static bool find_points(Scope *scope, Drawing *drawing, uint32_t samples, Random *random) {
    const uint32_t workers = (uint32_t)MINIMUM(drawing->bands->within->split->threads, drawing->cubes);
    Part *only = drawing->parts == 1 ? part_new(scope, drawing, 0) : NULL;
    if (!only) parallel_run(scope, workers, visit_parts, drawing);
    const Rank total = only ? count_strips(scope, only) : ranks_total(drawing->solutions, drawing->parts);
    if (!total) return false;
    drawing->picks = picks_share(scope, picks_draw(scope, total, samples, random), only ? &total : drawing->solutions,
                                 drawing->parts);
    drawing->next_part = 0;
    if (only) {
        draw_in_part(scope, only, drawing->picks);
    } else {
        parallel_run(scope, workers, visit_parts, drawing);
    }
    return true;
}

bool draw_from_bands(Scope *scope, const Band *bands, size_t count, const Job *job, const Samples *samples) {
    const Split *split = bands->within->split;
    const uint64_t cubes = (uint64_t)1 << split->sizes[GROUP_FIXED];
    Drawing drawing = {bands,
                       job,
                       cubes,
                       count * cubes,
                       cubes > 1 ? 1 : split->threads,
                       scope_allocate(scope, cubes, count * sizeof(Rank)),
                       .points = NEW(scope, Points, samples->count)};
    Random random = {job->seed};
    if (!find_points(scope, &drawing, samples->count, &random)) return false;
    samples_toss(samples, NULL, &random);
    uint8_t *assignment = NEW(scope, uint8_t, samples->inputs);
    for (uint32_t sample = 0; sample < samples->count; sample++) {
        if (sample % (POLL_PICKS * GROUP_SAMPLES) == 0) scope_poll(scope);
        samples_get(samples, sample, assignment);
        split_assign(split, samples->inputs, drawing.points[sample], assignment);
        samples_put(samples, sample, assignment);
    }
    return true;
}
