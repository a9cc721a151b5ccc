#include "engines/tuned/halves/dominance.h"

#include "support/array.h"
#include "support/parallel.h"
#include "support/wide.h"

#include <string.h>

enum { FEW_PAIRS = 400, SAMPLES = 7, ROWS_PER_POLL = 1 << 16, WORTH_A_THREAD = 1 << 12 };

#define KEY_BOUND ((int64_t)1 << 61)

typedef struct {
    Rows sides[2];
    int64_t *scratch; /* as large as both sides */
    uint32_t keys;    /* that remain to be compared; the last of them lies from `least` to `most` */
    int64_t least, most;
    uint32_t width; /* of a row */
    Load load;
    const Ledger *ledger;
    uint32_t threads;
    Pairs found;
} Task;

void pairs_merge(Pairs *total, const Pairs *part) {
    if (!part->count || (total->count && part->profit < total->profit)) return;
    const uint64_t ties = total->count && part->profit == total->profit ? total->count : 0;
    *total = *part;
    total->count += ties;
}

static Pairs pair_of(const Task *task, const int64_t *left, const int64_t *right, uint64_t count) {
    const size_t profit = task->width - 2;
    return (Pairs){count, left[profit] + right[profit], {left[profit + 1], right[profit + 1]}};
}

/* Takes note that the right row pairs with so many left rows from this one on, which is all but their own entries. A
 * rank that has been met wraps around, far beyond any number of rows. */
static inline void enter_partners(const Task *task, const int64_t *left, size_t count, const int64_t *right) {
    const Ledger *ledger = task->ledger;
    const size_t last = task->width - 1, label = (size_t)right[last];
    if (ledger->partners[1]) ledger->partners[1][label] += (uint32_t)count;
    if (!ledger->ranks) return;
    if (ledger->ranks[label] < count)
        ledger->chosen[label] = (uint32_t)left[(size_t)ledger->ranks[label] * task->width + last];
    ledger->ranks[label] -= (uint32_t)count;
}

SPECIALIZED void compare_all(Task *task, Load load) {
    const size_t width = task->width;
    const int64_t *lefts = task->sides[0].words, *left_end = lefts + task->sides[0].count * width;
    for (size_t r = 0; r < task->sides[1].count; r++) {
        const int64_t *right = task->sides[1].words + r * width;
        for (const int64_t *left = lefts; left < left_end && left[0] <= right[0]; left += width) {
            bool below = true;
            for (size_t key = 1; key < task->keys; key++) below &= left[key] <= right[key];
            if (load != LOAD_PROFIT_AND_LABEL) task->found.count += below;
            if (load == LOAD_PROFIT_AND_LABEL && below)
                pairs_merge(&task->found, (Pairs[]){pair_of(task, left, right, 1)});
            if (load != LOAD_LABEL) continue;
            enter_partners(task, left, below, right);
            if (task->ledger->partners[0]) task->ledger->partners[0][left[width - 1]] += below;
        }
    }
}

static void compare_few(Task *task) {
    switch (task->load) {
    case LOAD_NONE: compare_all(task, LOAD_NONE); break;
    case LOAD_LABEL: compare_all(task, LOAD_LABEL); break;
    default: compare_all(task, LOAD_PROFIT_AND_LABEL);
    }
}

static void count_in_order(Scope *scope, Task *task) {
    const Rows left = task->sides[0], right = task->sides[1];
    const size_t width = task->width;
    size_t passed = 0, next = 0;
    uint64_t count = 0;
    for (uint64_t step = 1; passed < left.count && next < right.count; step++) {
        if (step % ROWS_PER_POLL == 0) scope_poll(scope);
        const size_t below = left.words[passed * width] <= right.words[next * width];
        count += passed & (below - 1);
        passed += below;
        next += 1 - below;
    }
    task->found.count += count + passed * (right.count - next);
}

static void enter_in_order(Scope *scope, Task *task) {
    const Rows left = task->sides[0], right = task->sides[1];
    const size_t width = task->width;
    uint32_t *left_partners = task->ledger->partners[0];
    for (size_t next = 0, passed = 0; next < right.count; next++) {
        if (next % ROWS_PER_POLL == ROWS_PER_POLL - 1) scope_poll(scope);
        for (; passed < left.count && left.words[passed * width] <= right.words[next * width]; passed++) {
            if (left_partners) left_partners[left.words[passed * width + width - 1]] += (uint32_t)(right.count - next);
        }
        enter_partners(task, left.words, passed, right.words + next * width);
        task->found.count += passed;
    }
}

static void best_in_order(Scope *scope, Task *task) {
    const size_t width = task->width, profit = width - 2;
    const int64_t *left = task->sides[0].words, *left_end = left + task->sides[0].count * width, *best = NULL;
    uint64_t ties = 0;
    for (size_t r = 0; r < task->sides[1].count; r++) {
        if (r % ROWS_PER_POLL == ROWS_PER_POLL - 1) scope_poll(scope);
        const int64_t *right = task->sides[1].words + r * width;
        for (; left < left_end && left[0] <= right[0]; left += width) {
            if (!best || left[profit] > best[profit]) best = left, ties = 0;
            ties += left[profit] == best[profit];
        }
        if (best && best[profit] + right[profit] >= task->found.profit)
            pairs_merge(&task->found, (Pairs[]){pair_of(task, best, right, ties)});
    }
}

/* From `least` to below `most`, so that both parts have a smaller range. */
static int64_t choose_pivot(const Task *task) {
    const size_t rows = task->sides[0].count + task->sides[1].count, samples = rows > 1 << 16 ? 9 * SAMPLES : SAMPLES;
    int64_t keys[9 * SAMPLES] = {0};
    for (size_t i = 0; i < samples; i++) {
        const size_t row = (2 * i + 1) * rows / (2 * samples), side = row >= task->sides[0].count;
        const int64_t key = task->sides[side].words[(row - side * task->sides[0].count) * task->width + task->keys - 1];
        size_t place = i;
        for (; place && keys[place - 1] > key; place--) keys[place] = keys[place - 1];
        keys[place] = key;
    }
    return MINIMUM(keys[samples / 2], task->most - 1);
}

/* Moves the rows up to the pivot to the front, keeps the order in both parts, and returns how many those are. */
SPECIALIZED size_t partition_rows(Scope *scope, const Task *task, Rows rows, int64_t pivot, size_t width) {
    int64_t *low = rows.words, *high = task->scratch;
    const size_t key = task->keys - 1;
    for (size_t r = 0; r < rows.count; r++) {
        if (r % ROWS_PER_POLL == ROWS_PER_POLL - 1) scope_poll(scope);
        const int64_t *row = rows.words + r * width;
        const size_t step = row[key] <= pivot ? width : 0;
        for (size_t i = 0; i < width; i++) low[i] = high[i] = row[i];
        low += step;
        high += width - step;
    }
    memcpy(low, task->scratch, (size_t)(high - task->scratch) * sizeof *low);
    return (size_t)(low - rows.words) / width;
}

static size_t partition(Scope *scope, const Task *task, Rows rows, int64_t pivot) {
    if (task->width == 2) return partition_rows(scope, task, rows, pivot, 2);
    if (task->width == 3) return partition_rows(scope, task, rows, pivot, 3);
    return task->width == 4 ? partition_rows(scope, task, rows, pivot, 4)
                            : partition_rows(scope, task, rows, pivot, task->width);
}

static void solve(Scope *scope, Task *task);

/* The task for these rows, which agree on the last key. Further splits work on a copy, as the order is still needed. */
static void solve_without_last_key(Scope *scope, Task *task, Rows left, Rows right) {
    Task rest = *task;
    rest.sides[0] = left, rest.sides[1] = right;
    rest.keys--;
    rest.least = -KEY_BOUND, rest.most = KEY_BOUND;
    Scope *inner = rest.keys > 1 && left.count * right.count > FEW_PAIRS ? scope_open(scope) : NULL;
    for (size_t side = 0; inner && side < 2; side++)
        rest.sides[side].words =
            array_copy(inner, rest.sides[side].words, rest.sides[side].count * task->width, sizeof(int64_t));
    solve(inner ? inner : scope, &rest);
    scope_close(inner);
    task->found = rest.found;
}

static void solve_part(Scope *scope, uint32_t worker, void *shared) { solve(scope, (Task *)shared + worker); }

static void split(Scope *scope, Task *task) {
    const int64_t pivot = choose_pivot(task);
    Task parts[2] = {*task, *task};
    for (size_t side = 0; side < 2; side++) {
        const size_t low = partition(scope, task, task->sides[side], pivot);
        parts[0].sides[side].count = low;
        parts[1].sides[side] = (Rows){task->sides[side].words + low * task->width, task->sides[side].count - low};
        parts[1].scratch += low * task->width;
        parts[side].found = (Pairs){.profit = task->found.profit};
    }
    parts[0].most = pivot;
    parts[1].least = pivot + 1;
    solve_without_last_key(scope, task, parts[0].sides[0], parts[1].sides[1]);
    if (task->threads > 1 && task->sides[0].count + task->sides[1].count > WORTH_A_THREAD) {
        parts[0].threads = parts[1].threads = (task->threads + 1) / 2;
        parallel_run(scope, 2, solve_part, parts);
    } else {
        parts[1].scratch = task->scratch;
        for (uint32_t part = 0; part < 2; part++) solve_part(scope, part, parts);
    }
    for (size_t part = 0; part < 2; part++) pairs_merge(&task->found, &parts[part].found);
}

static void solve(Scope *scope, Task *task) {
    const Rows left = task->sides[0], right = task->sides[1];
    if (!left.count || !right.count || left.words[0] > right.words[(right.count - 1) * task->width]) return;
    if (left.count + right.count > WORTH_A_THREAD) scope_poll(scope);
    if (task->keys == 1) {
        (task->load == LOAD_NONE    ? count_in_order
         : task->load == LOAD_LABEL ? enter_in_order
                                    : best_in_order)(scope, task);
    } else if (left.count * right.count <= FEW_PAIRS) {
        compare_few(task);
    } else if (task->least == task->most) {
        solve_without_last_key(scope, task, left, right);
    } else {
        split(scope, task);
    }
}

Pairs dominating_pairs(Scope *scope, const Rows sides[2], uint32_t keys, Load load, const Ledger *ledger,
                       uint32_t threads) {
    Task task = {.sides = {sides[0], sides[1]},
                 .keys = keys,
                 .least = -KEY_BOUND,
                 .most = KEY_BOUND,
                 .width = keys + load,
                 .load = load,
                 .ledger = ledger,
                 .threads = threads};
    task.scratch = NEW(scope, int64_t, (sides[0].count + sides[1].count + 1) * task.width);
    solve(scope, &task);
    scope_release(task.scratch);
    return task.found;
}
