#include "engines/tuned/shrink/search.h"

#include "engines/tuned/shrink/leaf.h"

#include <string.h>

enum { USUAL_LEAF_INPUTS = 14, LEAST_REMEMBERED_INPUTS = 18, MOST_SOLVED_CELLS = 1 << 24 };

typedef struct {
    Mean mean;
    InputSet wanted;
    uint32_t first_tilt;
    uint32_t first_cell;
    uint32_t cell_count;
} Solved;

struct MeanSearch {
    Scope *scope;
    const Job *job;
    uint32_t cells;
    uint32_t leaf_inputs;
    Splitter *splitter;
    Leaves *leaves;
    ARRAY(Cell *) rooms; /* per depth of the recursion, the cells of two residuals */
    size_t depth;
    Table table;
    ARRAY(Solved) solved;
    ARRAY(Cell) solved_cells;
    ARRAY(Mean) solved_tilts;
    size_t most_solved_cells;
    uint64_t leaf_count;
    uint64_t lookups;
    uint64_t misses;
};

static void report(void *argument) {
    const MeanSearch *search = argument;
    job_statistic_add(search->job, "leaves", (double)search->leaf_count);
    job_statistic_add(search->job, "lookups", (double)search->lookups);
    job_statistic_add(search->job, "misses", (double)search->misses);
}

MeanSearch *mean_search_new(Scope *scope, const Job *job, uint32_t cells) {
    MeanSearch *search = NEW(scope, MeanSearch, 1);
    search->scope = scope, search->job = job, search->cells = cells;
    search->leaf_inputs = (uint32_t)job_setting(job, "leaf", USUAL_LEAF_INPUTS);
    search->splitter = splitter_new(scope, job, cells);
    search->leaves = leaves_new(scope, job->simd, cells);
    search->most_solved_cells = MINIMUM(scope_memory_left(scope) / job->threads / 16 / sizeof(Cell), MOST_SOLVED_CELLS);
    scope_defer(scope, report, search);
    return search;
}

/* ---- Remembering ---- */

typedef struct {
    const MeanSearch *search;
    const Residual *residual;
} SolvedKey;

static bool same_residual(const void *argument, uint32_t index) {
    const SolvedKey *key = argument;
    const Solved *solved = &key->search->solved.items[index];
    return solved->wanted == key->residual->wanted && solved->cell_count == key->residual->count &&
           memcmp(key->search->solved_cells.items + solved->first_cell, key->residual->cells,
                  solved->cell_count * sizeof(Cell)) == 0;
}

/* A full table starts again: most repeats are of recent residuals. */
static void remember(MeanSearch *search, const Residual *residual, uint64_t hash, Mean mean, const Mean *tilts) {
    if (search->solved_cells.count + search->solved_tilts.count * sizeof(Mean) / sizeof(Cell) >
        search->most_solved_cells) {
        table_clear(&search->table);
        search->solved.count = search->solved_cells.count = search->solved_tilts.count = 0;
    }
    const size_t first = search->solved_cells.count;
    ARRAY_RESERVE(search->scope, search->solved_cells, first + residual->count);
    memcpy(search->solved_cells.items + first, residual->cells, residual->count * sizeof(Cell));
    search->solved_cells.count += residual->count;
    ARRAY_PUSH(
        search->scope, search->solved,
        (Solved){mean, residual->wanted, (uint32_t)search->solved_tilts.count, (uint32_t)first, residual->count});
    for (uint32_t i = 0, count = input_set_size(residual->wanted); i < count; i++)
        ARRAY_PUSH(search->scope, search->solved_tilts, tilts[i]);
    table_insert(search->scope, &search->table, hash, (uint32_t)search->solved.count - 1);
}

static Mean recall(const MeanSearch *search, const Solved *solved, Mean *tilts) {
    for (uint32_t i = 0, count = input_set_size(solved->wanted); i < count; i++)
        tilts[i] = search->solved_tilts.items[solved->first_tilt + i];
    return solved->mean;
}

/* ---- Means ---- */

static Mean power_of_two(uint32_t exponent) { return (Mean)1 << exponent; }

/* The mean that a residual with no wanted input stands for. */
static Mean mean_alone(MeanSearch *search, const Residual *residual) {
    return residual_scale(residual, mean_search_find(search, residual, NULL));
}

/* The same, with the tilts of its source's wanted inputs. */
static Mean mean_with_tilts(Scope *scope, MeanSearch *search, const Residual *side, Mean *tilts) {
    const Lineage *lineage = side->lineage;
    Mean *probed = NEW(scope, Mean, lineage->count), *own = probed + lineage->probe_count;
    const Mean mean = residual_scale(side, mean_search_find(search, side, own));
    for (uint32_t i = 0; i < lineage->probe_count; i++) probed[i] = mean_alone(search, &lineage->probes[i]);
    residual_lift_tilts(side, mean, own, probed, tilts);
    return mean;
}

static Mean solve_sides(MeanSearch *search, const Split *split) {
    const Mean first = mean_alone(search, &split->sides[0]);
    const Mean second = first || split->kind != SPLIT_SEPARATION ? mean_alone(search, &split->sides[1]) : 0;
    return split_combine(split, first, second);
}

/* Beside a part whose mean is 0, the other's mean matters only to that part's tilts, and its own tilts not at all. */
static Mean solve_sides_with_tilts(Scope *scope, MeanSearch *search, const Split *split, Mean *tilts) {
    const uint32_t count = split->sides[0].lineage->count;
    Mean *const side_tilts[2] = {NEW(scope, Mean, count), NEW(scope, Mean, count)};
    Mean means[2] = {mean_with_tilts(scope, search, &split->sides[0], side_tilts[0]), 0};
    bool is_tilted = false;
    for (uint32_t i = 0; i < count; i++) is_tilted |= side_tilts[0][i] != 0;
    if (means[0] || split->kind != SPLIT_SEPARATION) {
        means[1] = mean_with_tilts(scope, search, &split->sides[1], side_tilts[1]);
    } else if (is_tilted) {
        Residual second = split->sides[1];
        second.wanted = 0;
        means[1] = mean_alone(search, &second);
    }
    split_combine_tilts(split, means, side_tilts, tilts);
    return split_combine(split, means[0], means[1]);
}

static Mean mean_by_splitting(MeanSearch *search, const Residual *residual, Mean *tilts) {
    if (search->depth == search->rooms.count)
        ARRAY_PUSH(search->scope, search->rooms, NEW(search->scope, Cell, 2 * search->cells));
    Scope *scope = residual->wanted ? scope_open(search->scope) : NULL;
    const Split split = split_residual(scope, search->splitter, residual, search->rooms.items[search->depth++]);
    const Mean mean = scope ? solve_sides_with_tilts(scope, search, &split, tilts) : solve_sides(search, &split);
    search->depth--;
    scope_close(scope);
    return mean;
}

static Mean mean_of_leaf(MeanSearch *search, const Residual *leaf, Mean *tilts) {
    const Mean point = power_of_two(MOST_RESIDUAL_INPUTS - leaf->inputs);
    int64_t signed_sums[MOST_LEAF_INPUTS];
    const int64_t sum = leaf_sum(search->leaves, leaf, signed_sums);
    for (uint32_t i = 0, count = input_set_size(leaf->wanted); i < count; i++) tilts[i] = signed_sums[i] * point;
    search->leaf_count++;
    return sum * point;
}

Mean mean_search_find(MeanSearch *search, const Residual *residual, Mean *tilts) {
    if (!residual->inputs) return power_of_two(MOST_RESIDUAL_INPUTS);
    if (residual->inputs <= search->leaf_inputs) return mean_of_leaf(search, residual, tilts);
    if (residual->inputs < LEAST_REMEMBERED_INPUTS) return mean_by_splitting(search, residual, tilts);
    const uint64_t hash = hash_bytes(residual->cells, residual->count * sizeof(Cell), (uint64_t)residual->wanted);
    const uint32_t known = table_find(&search->table, hash, same_residual, &(SolvedKey){search, residual});
    search->lookups++;
    if (known != NO_INDEX) return recall(search, &search->solved.items[known], tilts);
    search->misses++;
    const Mean mean = mean_by_splitting(search, residual, tilts);
    remember(search, residual, hash, mean, tilts);
    return mean;
}
