#include "engines/tuned/shrink/split.h"

#include "engines/tuned/shrink/trials.h"

#include <string.h>

/* A factor is expanded if it alone reads this many gates, and one in this many of all. */
enum { LEAST_EXPANDED_GATES = 11, EXPANDED_SHARE = 6, SPLITS_PER_POLL = 64 };

struct Splitter {
    Scope *scope;
    const Job *job;
    Workbench *bench;
    Trials *trials;
    uint16_t *readers; /* per cell */
    uint16_t *sizes;   /* per cell, the gates that would go with its only reader */
    uint64_t splits[SPLIT_KINDS];
};

static void report(void *argument) {
    const Splitter *splitter = argument;
    job_statistic_add(splitter->job, "branches", (double)splitter->splits[SPLIT_BRANCH]);
    job_statistic_add(splitter->job, "expansions", (double)splitter->splits[SPLIT_EXPANSION]);
    job_statistic_add(splitter->job, "separations", (double)splitter->splits[SPLIT_SEPARATION]);
}

Splitter *splitter_new(Scope *scope, const Job *job, uint32_t cells) {
    Splitter *splitter = NEW(scope, Splitter, 1);
    *splitter = (Splitter){.scope = scope,
                           .job = job,
                           .bench = workbench_new(scope, cells),
                           .trials = trials_new(scope, cells),
                           .readers = NEW(scope, uint16_t, cells),
                           .sizes = NEW(scope, uint16_t, cells)};
    scope_defer(scope, report, splitter);
    return splitter;
}

static void measure_sizes(const Splitter *splitter, const Residual *source) {
    uint16_t *readers = memset(splitter->readers, 0, source->count * sizeof *readers);
    uint16_t *sizes = memset(splitter->sizes, 0, source->count * sizeof *sizes);
    const Cell *cells = source->cells;
    for (uint32_t n = source->inputs + 1; n < source->count; n++)
        readers[cells[n].left >> 1]++, readers[cells[n].right >> 1]++;
    for (uint32_t n = source->inputs + 1; n < source->first_factor; n++) {
        sizes[n] = readers[n] == 1 ? (uint16_t)(sizes[cells[n].left >> 1] + sizes[cells[n].right >> 1] + 1) : 0;
    }
}

/* The cell of the largest factor, or 0 if none is worth expanding. */
static uint32_t choose_factor(const Splitter *splitter, const Residual *source) {
    measure_sizes(splitter, source);
    uint32_t best = 0, needed = MAXIMUM(LEAST_EXPANDED_GATES, (source->first_factor - source->inputs) / EXPANDED_SHARE);
    for (uint32_t n = source->first_factor; n < source->count; n++) {
        const uint32_t size = splitter->sizes[source->cells[n].left >> 1];
        if (size >= needed) best = n, needed = size + 1;
    }
    return best;
}

/* A factor that does not fall apart into two is a constant plus a multiple of one that does:
 *     sign(a AND b) = 1 - 2 [a AND b],    [a XOR b] = (1 - sign(a XOR b)) / 2,    [NOT (a AND b)] = 1 - [a AND b].
 * The constant's side has lost all that the factor read, so it is far easier. The other is a product of more and
 * smaller factors, any of which can end a branch. */
static void expand(Scope *scope, Workbench *bench, const Residual *source, uint32_t cell, Split *split) {
    const Cell factor = source->cells[cell];
    Cell opened = {factor.left, 0, CELL_CONDITION};
    if (factor.kind == CELL_SIGN) {
        split->weights[0] = 2, split->weights[1] = -4;
    } else if (source->cells[factor.left >> 1].kind == CELL_XOR) {
        split->weights[0] = 1, split->weights[1] = -1, opened.kind = CELL_SIGN;
    } else {
        split->weights[0] = 2, split->weights[1] = -2, opened.left ^= 1;
    }
    residual_replace(scope, bench, source, cell, UNIT_FACTOR, &split->sides[0]);
    residual_replace(scope, bench, source, cell, opened, &split->sides[1]);
}

static SplitKind make_sides(Scope *scope, Splitter *splitter, const Residual *source, Split *split) {
    split->first_inputs = residual_separate(scope, splitter->bench, source, split->sides);
    if (split->first_inputs != NO_INDEX) return SPLIT_SEPARATION;
    const uint32_t factor = choose_factor(splitter, source);
    if (factor) {
        expand(scope, splitter->bench, source, factor, split);
        return SPLIT_EXPANSION;
    }
    const uint32_t input = trials_choose_input(splitter->trials, source);
    for (int side = 0; side < 2; side++)
        residual_assume(scope, splitter->bench, source, literal_of(input, side), &split->sides[side]);
    return SPLIT_BRANCH;
}

Split split_residual(Scope *scope, Splitter *splitter, const Residual *source, Cell *room) {
    Split split = {.weights = {1, 1}};
    split.sides[0].cells = room, split.sides[1].cells = room + source->count;
    split.kind = make_sides(scope, splitter, source, &split);
    if (++splitter->splits[split.kind] % SPLITS_PER_POLL == 0) scope_poll(splitter->scope);
    return split;
}

/* No shift or division here loses a bit, since a mean over k inputs is a multiple of 2^-k. */
Mean split_combine(const Split *split, Mean first, Mean second) {
    if (split->kind != SPLIT_SEPARATION) {
        return split->weights[0] == 1 ? (first + split->weights[1] * second) / 2
                                      : first + split->weights[1] / 2 * second;
    }
    return (first >> (MOST_RESIDUAL_INPUTS - split->first_inputs)) * (second >> split->first_inputs);
}

/* Of separate parts, only one has the input. */
void split_combine_tilts(const Split *split, const Mean means[2], Mean *const side_tilts[2], Mean *tilts) {
    for (uint32_t i = 0; i < split->sides[0].lineage->count; i++) {
        const Mean first = side_tilts[0][i], second = side_tilts[1][i];
        tilts[i] = split->kind == SPLIT_SEPARATION
                       ? split_combine(split, first, means[1]) + split_combine(split, means[0], second)
                       : split_combine(split, first, second);
    }
}

void residual_lift_tilts(const Residual *residual, Mean mean, const Mean *own, const Mean *probed, Mean *tilts) {
    for (uint32_t i = 0; i < residual->lineage->count; i++) {
        switch (residual->lineage->fates[i]) {
        case FATE_KEPT: tilts[i] = residual_scale(residual, *own++); break;
        case FATE_FALSE: tilts[i] = mean; break;
        case FATE_TRUE: tilts[i] = -mean; break;
        case FATE_PROBED: tilts[i] = *probed++; break;
        default: tilts[i] = 0;
        }
    }
}
