/* Gives the layers of a count again, from the last to the first. Only some are kept, and the others are computed anew
 * from those: with the stages numbered in some radix, each digit costs one more pass and as many layers as the radix.
 */
#ifndef GATESAT_ENGINES_TUNED_TALLY_TAPE_H
#define GATESAT_ENGINES_TUNED_TALLY_TAPE_H

#include "engines/tuned/tally/count.h"

typedef struct {
    uint32_t radix;
    double seconds; /* for all layers, on one thread */
    double bytes;   /* an upper estimate, with two layers for the caller */
} TapePlan;

/* The quickest that fits in so many bytes, or else the smallest. */
TapePlan tape_plan(const Schedule *schedule, double room);

typedef struct Tape Tape;

/* A stage is a step, or those that are done apart. On the tape of such a part, it is always a step. */
Tape *tape_new(Scope *scope, const Counting *counting, const Step *steps, uint32_t count, bool is_part, uint32_t radix);
/* Runs all stages. The counter holds until the next call. */
const Counter *tape_record(Tape *tape);

typedef struct {
    const Step *steps; /* NULL if there was no stage left */
    bool is_apart;
    const Layer *before; /* holds until the next call */
} Stage;

/* The last stage that has not been given yet. */
Stage tape_rewind(Tape *tape);

#endif
