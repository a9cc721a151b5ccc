/* Divides the inputs among four lists so that no term reads two of them. Inputs that stand in the way are fixed, to
 * each of their values in turn. */
#ifndef GATESAT_ENGINES_TUNED_HALVES_SPLIT_H
#define GATESAT_ENGINES_TUNED_HALVES_SPLIT_H

#include "structure/constraints.h"

/* A side is all sums of a row of its short list and a row of its long list. */
typedef enum {
    GROUP_LEFT_SHORT,
    GROUP_LEFT_LONG,
    GROUP_RIGHT_SHORT,
    GROUP_RIGHT_LONG,
    GROUP_FIXED,
    GROUP_UNUSED,
    GROUP_COUNT
} Group;

enum { LIST_COUNT = GROUP_FIXED, MOST_SPLIT_INPUTS = 120 };

typedef struct {
    Group *groups;    /* per input */
    uint32_t *places; /* per input, its number within its group */
    uint32_t sizes[GROUP_COUNT];
    double seconds;   /* for one question with rows of one limb, on one thread, with all that is demanded */
    uint32_t threads; /* that the memory suffices for */
} Split;

/* What the lists are wanted for. */
typedef struct {
    size_t row_bytes;
    uint32_t threads;
    bool marginals;
    uint32_t samples;
} Demand;

/* The quickest split found whose lists fit in memory. Returns NULL, or why there is none. */
const char *split_choose(Scope *scope, const Constraints *constraints, Demand demand, Split *split);
/* The same lists, with left and right exchanged. */
Split split_turn(Scope *scope, const Split *split, uint32_t inputs);
/* Gives the used inputs their values. A point has a bit for each input of its group. */
void split_assign(const Split *split, uint32_t inputs, const uint64_t *points, uint8_t *assignment);

#endif
