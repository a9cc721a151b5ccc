/* The dynamic program as a list of steps, each of which sums out one input.
 *
 * Between steps there is a row of cells for each state, that is for each assignment to the frontier: the inputs still
 * to come that share a term with one that has gone. A cell belongs to one value of the odometer. */
#ifndef GATESAT_ENGINES_TUNED_TALLY_STEPS_H
#define GATESAT_ENGINES_TUNED_TALLY_STEPS_H

#include "engines/tuned/tally/odometer.h"
#include "kernels/tabulate/tabulate.h"

/* Its variables are the old frontier and then the inputs that the step brings in. */
typedef struct {
    Product product;
    int64_t shift; /* of the odometer */
    int64_t gain;  /* of the objective, if it is optimized */
    bool forbidden;
} StepTerm;

typedef struct {
    uint32_t input;
    uint32_t variable; /* the input's, which is missing from the new state */
    uint32_t old_width;
    uint32_t width;
    struct {
        StepTerm *items;
        size_t count;
    } terms;              /* all that read this input and no earlier one */
    uint64_t least_shift; /* negated: what is added so that no shift is negative */
    uint64_t span;        /* the largest shift after that */
    /* If not 0, this many steps from here are independent of the others and best done apart, and then convolved. */
    uint32_t steps_apart;
    float growth; /* about how many bits it adds to an unweighted count */
} Step;

typedef struct {
    Constraints constraints;
    Odometer odometer;
    Step *steps; /* one for each input; NULL if the output is impossible */
    uint32_t widest;
    double seconds;   /* on one thread */
    double bytes;     /* an upper estimate */
    double all_bytes; /* the same for all layers of counts together */
    double limbs;     /* of a count at the end */
} Schedule;

/* Returns NULL, or the reason why there is no schedule. */
const char *schedule_steps(Scope *scope, const Query *query, uint32_t output, Schedule *schedule);

/* How a state of the new frontier is reached with the step's input at one value. */
typedef struct {
    bool forbidden;
    uint64_t source;
    uint64_t shift; /* below any period */
    int64_t gain;
} Move;

Move step_move(const Step *step, const Odometer *odometer, uint64_t state, bool value);

/* So many cells from `target` on take those of an old row from `source` on. */
typedef struct {
    uint64_t target;
    uint64_t source;
    uint64_t count;
} Overlap;

/* Where an old row of this length, shifted, meets the cells from `first` to below `end`: before and after it wraps. */
void shift_overlaps(const Odometer *odometer, uint64_t length, int64_t shift, uint64_t first, uint64_t end,
                    Overlap overlaps[2]);

#endif
