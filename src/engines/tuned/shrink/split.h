/* The choice of how to write a residual's mean in terms of two simpler ones. */
#ifndef GATESAT_ENGINES_TUNED_SHRINK_SPLIT_H
#define GATESAT_ENGINES_TUNED_SHRINK_SPLIT_H

#include "engines/tuned/shrink/residual.h"
#include "query/job.h"

/* A mean over at most MOST_RESIDUAL_INPUTS inputs, times 2 to that power: an integer, with room to triple it. */
__extension__ typedef __int128 Mean;

typedef enum {
    SPLIT_BRANCH,     /* the two values of an input */
    SPLIT_EXPANSION,  /* without a factor, and with another in its place */
    SPLIT_SEPARATION, /* parts that share no input, the smaller first */
    SPLIT_KINDS
} SplitKind;

typedef struct {
    Residual sides[2];
    SplitKind kind;
    int32_t weights[2];    /* of the sides, in halves, unless they are multiplied */
    uint32_t first_inputs; /* if they are, the source's inputs that went to the first */
} Split;

/* For one thread. */
typedef struct Splitter Splitter;

/* For residuals of at most this many cells. It adds to the job's statistics when the scope closes. */
Splitter *splitter_new(Scope *scope, const Job *job, uint32_t cells);
/* The source has at least one input. `room` is for the sides, and has twice as many cells as the source. The
 * scope is as in residual.h. */
Split split_residual(Scope *scope, Splitter *splitter, const Residual *source, Cell *room);
/* The mean of the source's cells, from those that the sides stand for. */
Mean split_combine(const Split *split, Mean first, Mean second);
/* The same for the tilts of the source's wanted inputs. */
void split_combine_tilts(const Split *split, const Mean means[2], Mean *const side_tilts[2], Mean *tilts);

/* The mean that a residual stands for, from that of its cells. */
static inline Mean residual_scale(const Residual *residual, Mean mean) {
    return residual->multiplier * mean >> residual->halvings;
}

/* The tilts that a residual with a lineage stands for, by its source's wanted inputs. They come from the mean that it
 * stands for, the tilts of its cells, and the means that its probes stand for. */
void residual_lift_tilts(const Residual *residual, Mean mean, const Mean *own, const Mean *probed, Mean *tilts);

#endif
