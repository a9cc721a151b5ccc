#include "engines/tuned/halves/window.h"

#include <string.h>

enum {
    USUAL_CAPACITY = 1 << 15,
    PROBED_ROWS = 4, /* a bucket of plain rows that has no more is compared without a branch, and is left unsorted */
    FIRST_WIDTH_DIVISOR_BITS = 8,
    POLL_ROWS = 1 << 16
};

/* Keys in a window are kept less its start. */
struct Window {
    Scope *scope;
    const Pairing *pairing;
    Goal goal;
    size_t capacity;
    uint32_t *left_cursors; /* per row of the short list, the first of the long list that is not yet behind */
    uint32_t *next_cursors;
    uint32_t *right_cursors;
    uint64_t *gathered;
    uint64_t *rows; /* in buckets; the row before the first has the load of all left rows that are behind */
    size_t count;
    uint32_t *bucket_starts;
    size_t bucket_shift;
    uint64_t behind; /* the left rows */
    size_t width_bits;
    size_t unpolled_rows;
    uint64_t *start, *end, *width, *base, *row; /* each has room for a row */
    mpz_ptr number;
    Finding finding;
    const Credits *credits; /* or NULL */
};

/* The usual plain shapes get code of their own. */
#define FOR_SHAPE(function, window)                                                                                    \
    (row_limbs((window)->pairing->shape) == 1                              ? function(window, (RowShape){0, 1})        \
     : (window)->pairing->shape.key == 2 && !(window)->pairing->shape.load ? function(window, (RowShape){0, 2})        \
     : (window)->pairing->shape.key == 1 && (window)->pairing->shape.load == 2                                         \
         ? function(window, (RowShape){2, 1})                                                                          \
         : function(window, (window)->pairing->shape))

Window *window_new(Scope *scope, const Pairing *pairing, Goal goal) {
    const size_t limbs = row_limbs(pairing->shape), shorts = pairing->left.short_list.count;
    const size_t wanted = MAXIMUM(USUAL_CAPACITY, shorts * MOST_EQUAL_KEYS);
    Window *window = NEW(scope, Window, 1);
    *window = (Window){.scope = scope, .pairing = pairing, .goal = goal, .number = integers_new(scope, 1)};
    window->capacity = MINIMUM(wanted, shorts * pairing->left.long_list.count);
    if (window->capacity > UINT32_MAX / 2) scope_fail_for_memory(scope);
    window->left_cursors = NEW(scope, uint32_t, shorts);
    window->next_cursors = NEW(scope, uint32_t, shorts);
    window->right_cursors = NEW(scope, uint32_t, pairing->right.short_list.count);
    window->gathered = NEW(scope, uint64_t, (window->capacity + 1) * limbs);
    window->rows = NEW(scope, uint64_t, (1 + window->capacity + PROBED_ROWS) * limbs) + limbs;
    window->bucket_starts = NEW(scope, uint32_t, 2 * window->capacity + 2);
    uint64_t **rooms[] = {&window->start,
                          &window->end,
                          &window->width,
                          &window->base,
                          &window->row,
                          &window->finding.profit,
                          &window->finding.right_row,
                          &window->finding.partner_profit};
    for (size_t i = 0; i < LENGTH_OF(rooms); i++) *rooms[i] = NEW(scope, uint64_t, limbs);
    return window;
}

const Finding *window_finding(const Window *window) { return &window->finding; }

void window_credit(Window *window, const Credits *credits) { window->credits = credits; }

static void add_pairs(Finding *finding, Rank pairs) {
    wide_add(finding->pairs, finding->pairs, (const uint64_t[]){(uint64_t)pairs, (uint64_t)(pairs >> 64)}, 2);
}

/* Moves a side's cursors to the window's start, and returns the number of its rows before there. */
static uint64_t seek(Window *window, const Side *side, uint32_t *cursors) {
    const RowShape shape = window->pairing->shape;
    uint64_t behind = 0;
    for (size_t i = 0; i < side->short_list.count; i++) {
        const uint64_t *key = side->short_list.rows + i * row_limbs(shape) + shape.load;
        wide_subtract(window->row, window->start, key, shape.key);
        const size_t count = wide_less(key, window->start, shape.key) ? side->long_list.count : 0;
        cursors[i] = (uint32_t)wide_rank(side->long_list.rows + shape.load, count, row_limbs(shape), window->row,
                                         shape.key, false);
        behind += cursors[i];
    }
    return behind;
}

/* Row `index` of a short list, with its key less the window's start. */
SPECIALIZED void make_base(const Window *window, const Side *side, size_t index, uint64_t *base, RowShape shape) {
    const uint64_t *row = side->short_list.rows + index * row_limbs(shape);
    wide_copy(base, row, shape.load);
    wide_subtract(base + shape.load, row + shape.load, window->start, shape.key);
}

/* ---- The left rows ---- */

/* False if they are too many. */
SPECIALIZED bool gather(Window *window, RowShape shape) {
    const Side *side = &window->pairing->left;
    const size_t limbs = row_limbs(shape);
    uint64_t *restrict target = window->gathered, *restrict base = window->base;
    const uint64_t *restrict width = window->width, *full = target + window->capacity * limbs;
    for (size_t i = 0; i < side->short_list.count; i++) {
        make_base(window, side, i, base, shape);
        const uint64_t *source = side->long_list.rows + window->left_cursors[i] * limbs;
        for (;; source += limbs, target += limbs) {
            row_join(target, base, source, shape);
            if (!wide_less(target + shape.load, width, shape.key)) break;
            if (target == full) return false;
        }
        window->next_cursors[i] = (uint32_t)((size_t)(source - side->long_list.rows) / limbs);
    }
    window->count = (size_t)(target - window->gathered) / limbs;
    return true;
}

/* Stretches a window with no left row up to the next one, or to the end. */
static void stretch(Window *window) {
    const Side *side = &window->pairing->left;
    const RowShape shape = window->pairing->shape;
    wide_subtract(window->width, window->end, window->start, shape.key);
    for (size_t i = 0; i < side->short_list.count; i++) {
        make_base(window, side, i, window->base, shape);
        row_join(window->row, window->base, side->long_list.rows + window->left_cursors[i] * row_limbs(shape), shape);
        if (wide_less(window->row + shape.load, window->width, shape.key))
            wide_copy(window->width, window->row + shape.load, shape.key);
    }
}

/* Halves the width until the left rows fit, which they do at a width of 1, and doubles it for next time if they are
 * few. */
static void choose_width(Window *window) {
    const size_t limbs = window->pairing->shape.key;
    for (;; window->width_bits--) {
        scope_poll(window->scope);
        memset(window->width, 0, limbs * sizeof(uint64_t));
        window->width[window->width_bits / 64] = (uint64_t)1 << window->width_bits % 64;
        wide_subtract(window->row, window->end, window->start, limbs);
        if (wide_less(window->row, window->width, limbs)) wide_copy(window->width, window->row, limbs);
        if (FOR_SHAPE(gather, window)) break;
    }
    if (!window->count) stretch(window);
    if (window->count < window->capacity * 3 / 8 && window->width_bits + 2 < 64 * limbs) window->width_bits++;
}

/* About a bucket for each row. */
static size_t choose_buckets(Window *window) {
    wide_to_integer(window->number, window->width, window->pairing->shape.key);
    mpz_sub_ui(window->number, window->number, 1);
    const size_t key_bits = window->pairing->equality ? 64 : mpz_sizeinbase(window->number, 2);
    size_t bits = 1;
    while (bits < key_bits && (size_t)1 << bits < window->count) bits++;
    window->bucket_shift = key_bits - bits;
    return (size_t)1 << bits;
}

/* Buckets follow the order of the keys. For equality they need not, and a hash copes better with keys in clusters. */
SPECIALIZED size_t bucket_of(const uint64_t *key, size_t shift, bool equality, size_t limbs) {
    if (!equality) return wide_bits(key, shift, limbs);
    uint64_t hash = 0;
    for (size_t i = 0; i < limbs; i++) hash = (hash ^ key[i]) * 0x9E3779B97F4A7C15U;
    return hash >> shift;
}

SPECIALIZED void fill_buckets(Window *window, bool equality, RowShape shape) {
    const size_t limbs = row_limbs(shape), buckets = choose_buckets(window), shift = window->bucket_shift;
    const size_t longest_unsorted = shape.load ? 1 : PROBED_ROWS;
    const uint64_t *gathered = window->gathered, *end = gathered + window->count * limbs;
    uint64_t *rows = window->rows;
    uint32_t *starts = window->bucket_starts;
    memset(starts, 0, (buckets + 1) * sizeof *starts);
    for (const uint64_t *row = gathered; row < end; row += limbs)
        starts[bucket_of(row + shape.load, shift, equality, shape.key)]++;
    uint32_t total = 0;
    for (size_t b = 0; b <= buckets; b++) starts[b] = total += starts[b];
    for (const uint64_t *row = gathered; row < end; row += limbs) {
        wide_copy(rows + --starts[bucket_of(row + shape.load, shift, equality, shape.key)] * limbs, row, limbs);
    }
    for (size_t b = 0; b < buckets; b++) {
        const size_t size = starts[b + 1] - starts[b];
        if (size > longest_unsorted) wide_sort(window->scope, rows + starts[b] * limbs, window->gathered, size, limbs);
    }
    memset(rows + window->count * limbs, 0xFF, PROBED_ROWS * limbs * sizeof *rows);
}

/* Gives each row the load of all that a right row with its key pairs with, as far as that row. */
SPECIALIZED void accumulate_loads(Window *window, RowShape shape) {
    const Pairing *pairing = window->pairing;
    const size_t limbs = row_limbs(shape);
    uint64_t *behind = window->rows - limbs;
    memset(behind, 0, limbs * sizeof *behind);
    for (size_t i = 0; !pairing->equality && i < pairing->left.short_list.count; i++) {
        const size_t cursor = window->left_cursors[i];
        if (!cursor) continue;
        row_join(window->row, pairing->left.short_list.rows + i * limbs, pairing->running + (cursor - 1) * limbs,
                 shape);
        load_merge(behind, window->row, shape);
    }
    for (uint64_t *row = window->rows; row < window->rows + window->count * limbs; row += limbs) {
        const uint64_t *previous = row - limbs;
        if (!pairing->equality || wide_equal(row + shape.load, previous + shape.load, shape.key))
            load_merge(row, previous, shape);
    }
}

/* ---- The right rows ---- */

typedef struct {
    const uint64_t *rows;
    const uint32_t *starts;
    size_t shift;
} Buckets;

/* The bucket's first row, followed by that of the next. */
SPECIALIZED const uint32_t *find_bucket(Buckets buckets, const uint64_t *key, bool equality, RowShape shape) {
    return buckets.starts + bucket_of(key, buckets.shift, equality, shape.key);
}

/* In a sorted bucket, the first row whose key is above this one, or not below it unless `inclusive`. */
SPECIALIZED size_t search_bucket(Buckets buckets, const uint32_t *bucket, const uint64_t *key, bool inclusive,
                                 RowShape shape) {
    const uint64_t *keys = buckets.rows + bucket[0] * row_limbs(shape) + shape.load;
    return bucket[0] + wide_rank(keys, bucket[1] - bucket[0], row_limbs(shape), key, shape.key, inclusive);
}

/* How many of the window's left rows have at most this key. Rows past the bucket are harmless to probe. */
SPECIALIZED size_t rank_key(Buckets buckets, const uint64_t *key, RowShape shape) {
    const uint32_t *bucket = find_bucket(buckets, key, false, shape);
    if (__builtin_expect(bucket[1] - bucket[0] > PROBED_ROWS, 0))
        return search_bucket(buckets, bucket, key, true, shape);
    const uint64_t *keys = buckets.rows + bucket[0] * row_limbs(shape) + shape.load;
    size_t rank = bucket[0];
#pragma GCC unroll 4
    for (size_t i = 0; i < PROBED_ROWS; i++) rank += !wide_less(key, keys + i * row_limbs(shape), shape.key);
    return rank;
}

/* How many plain rows have just this key. */
SPECIALIZED size_t count_key(Buckets buckets, const uint64_t *key, RowShape shape) {
    const uint32_t *bucket = find_bucket(buckets, key, true, shape);
    if (__builtin_expect(bucket[1] - bucket[0] > PROBED_ROWS, 0)) {
        return search_bucket(buckets, bucket, key, true, shape) - search_bucket(buckets, bucket, key, false, shape);
    }
    size_t count = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < PROBED_ROWS; i++)
        count += wide_equal(key, buckets.rows + (bucket[0] + i) * shape.key, shape.key);
    return count;
}

static void keep_right_row(Window *window, const uint64_t *row) {
    const RowShape shape = window->pairing->shape;
    wide_copy(window->finding.right_row, row, shape.load);
    wide_add(window->finding.right_row + shape.load, row + shape.load, window->start, shape.key);
}

/* The load of all that a loaded row with this key pairs with; NULL if there is nothing. */
SPECIALIZED const uint64_t *find_partner(Buckets buckets, const uint64_t *key, bool equality, RowShape shape) {
    const size_t rank = equality ? search_bucket(buckets, find_bucket(buckets, key, true, shape), key, true, shape)
                                 : rank_key(buckets, key, shape);
    const uint64_t *partner = buckets.rows - row_limbs(shape) + rank * row_limbs(shape);
    return !partner[0] || (equality && !wide_equal(partner + shape.load, key, shape.key)) ? NULL : partner;
}

SPECIALIZED void pair_loaded_row(Window *window, Buckets buckets, const uint64_t *row, bool equality, RowShape shape) {
    const uint64_t *partner = find_partner(buckets, row + shape.load, equality, shape);
    if (!partner) return;
    Finding *finding = &window->finding;
    uint64_t *profit = window->gathered;
    wide_add(profit, row + 1, partner + 1, profit_limbs(shape));
    if (wide_less(profit, finding->profit, profit_limbs(shape))) return;
    if (wide_is_zero(finding->pairs, 2) || wide_less(finding->profit, profit, profit_limbs(shape))) {
        memset(finding->pairs, 0, sizeof finding->pairs);
        wide_copy(finding->profit, profit, profit_limbs(shape));
        wide_copy(finding->partner_profit, partner + 1, profit_limbs(shape));
        keep_right_row(window, row);
    }
    add_pairs(finding, (Rank)row[0] * partner[0]);
}

/* Pairs the right rows that one row of the short list has in the window, and returns their number. */
SPECIALIZED size_t pair_run(Window *window, Buckets buckets, const uint64_t *source, bool equality, RowShape shape) {
    uint64_t *restrict row = window->row;
    const uint64_t *restrict base = window->base, *restrict width = window->width;
    const bool wants_one = window->goal == GOAL_ANY;
    const uint64_t behind = equality ? 0 : window->behind;
    uint64_t partners = 0;
    size_t length = 0;
    for (;; length++, source += row_limbs(shape)) {
        row_join(row, base, source, shape);
        if (!wide_less(row + shape.load, width, shape.key)) break;
        if (shape.load) {
            pair_loaded_row(window, buckets, row, equality, shape);
            continue;
        }
        const size_t here = equality ? count_key(buckets, row, shape) : rank_key(buckets, row, shape);
        partners += here;
        if (wants_one && (here || behind)) keep_right_row(window, row);
    }
    if (!shape.load) add_pairs(&window->finding, (Rank)behind * length + partners);
    return length;
}

SPECIALIZED uint64_t count_partners(Buckets buckets, const uint64_t *row, uint64_t behind, bool equality,
                                    RowShape shape) {
    if (!shape.load) return equality ? count_key(buckets, row, shape) : behind + rank_key(buckets, row, shape);
    const uint64_t *partner = find_partner(buckets, row + shape.load, equality, shape);
    return partner ? partner[0] : 0;
}

/* Does what pair_run does for row `index` of the short list, and credits the rows. */
SPECIALIZED size_t credit_run(Window *window, Buckets buckets, const uint64_t *source, size_t index, bool equality,
                              RowShape shape) {
    uint64_t *restrict row = window->row;
    const uint64_t *restrict base = window->base, *restrict width = window->width;
    const uint64_t behind = window->behind, assignments = shape.load ? base[0] : 1;
    const Credits *credits = window->credits;
    Rank *by_long =
        credits->by_long + (window->right_cursors[index] + (credits->offsets ? credits->offsets[index] : 0));
    Rank total = 0;
    size_t length = 0;
    for (;; length++, source += row_limbs(shape)) {
        row_join(row, base, source, shape);
        if (!wide_less(row + shape.load, width, shape.key)) break;
        const Rank partners = count_partners(buckets, row, behind, equality, shape);
        by_long[length] += partners * assignments;
        total += partners * (shape.load ? source[0] : 1);
    }
    credits->by_short[index] += total;
    add_pairs(&window->finding, total * assignments);
    return length;
}

SPECIALIZED void pair_sides(Window *window, bool equality, bool credits, RowShape shape) {
    const Side *side = &window->pairing->right;
    fill_buckets(window, equality, shape);
    if (shape.load) accumulate_loads(window, shape);
    const Buckets buckets = {window->rows, window->bucket_starts, window->bucket_shift};
    for (size_t i = 0; i < side->short_list.count; i++) {
        make_base(window, side, i, window->base, shape);
        const uint64_t *source = side->long_list.rows + window->right_cursors[i] * row_limbs(shape);
        const size_t length = credits ? credit_run(window, buckets, source, i, equality, shape)
                                      : pair_run(window, buckets, source, equality, shape);
        window->right_cursors[i] += (uint32_t)length;
        window->unpolled_rows += length;
        if (window->unpolled_rows < POLL_ROWS) continue;
        window->unpolled_rows = 0;
        scope_poll(window->scope);
    }
}

SPECIALIZED void pair_window(Window *window, RowShape shape) {
    if (window->pairing->equality) {
        pair_sides(window, true, false, shape);
    } else {
        pair_sides(window, false, false, shape);
    }
}

SPECIALIZED void credit_window(Window *window, RowShape shape) {
    if (window->pairing->equality) {
        pair_sides(window, true, true, shape);
    } else {
        pair_sides(window, false, true, shape);
    }
}

/* Inlined beside the plain loops, these would take registers from them. */
static __attribute__((noinline)) void pair_and_credit(Window *window) { FOR_SHAPE(credit_window, window); }

static void advance(Window *window) {
    uint32_t *passed = window->left_cursors;
    window->left_cursors = window->next_cursors;
    window->next_cursors = passed;
    window->behind += window->count;
    wide_add(window->start, window->start, window->width, window->pairing->shape.key);
}

void window_sweep(Window *window, mpz_srcptr start, mpz_srcptr end) {
    const Pairing *pairing = window->pairing;
    const size_t limbs = pairing->shape.key;
    wide_from_integer(window->start, limbs, start);
    wide_from_integer(window->end, limbs, end);
    window->behind = seek(window, &pairing->left, window->left_cursors);
    seek(window, &pairing->right, window->right_cursors);
    mpz_sub(window->number, end, start);
    const bool all_fit = window->capacity == pairing->left.short_list.count * pairing->left.long_list.count;
    if (!all_fit) mpz_fdiv_q_2exp(window->number, window->number, FIRST_WIDTH_DIVISOR_BITS);
    window->width_bits = mpz_sizeinbase(window->number, 2);
    while (wide_less(window->start, window->end, limbs)) {
        if (window->goal == GOAL_ANY && !wide_is_zero(window->finding.pairs, 2)) return;
        choose_width(window);
        window->credits ? pair_and_credit(window) : FOR_SHAPE(pair_window, window);
        advance(window);
    }
}

uint64_t window_right_rows_below(Window *window, mpz_srcptr key, uint32_t *lengths) {
    wide_from_integer(window->start, window->pairing->shape.key, key);
    return seek(window, &window->pairing->right, lengths);
}

/* The higher a row of the short list, the earlier its rest begins. */
static void credit_rest(const Window *window, Rank partners) {
    const size_t shorts = window->pairing->right.short_list.count, longs = window->pairing->right.long_list.count;
    const uint32_t *cursors = window->right_cursors;
    for (size_t i = 0; i < shorts; i++) {
        window->credits->by_short[i] += partners * (longs - cursors[i]);
        for (size_t j = cursors[i]; j < (i ? cursors[i - 1] : longs); j++)
            window->credits->by_long[j] += partners * (shorts - i);
    }
}

void window_count_rest(Window *window, mpz_srcptr start) {
    const Rank partners = side_rows(&window->pairing->left);
    const uint64_t below = window_right_rows_below(window, start, window->right_cursors);
    add_pairs(&window->finding, partners * (side_rows(&window->pairing->right) - below));
    if (window->credits) credit_rest(window, partners);
}
