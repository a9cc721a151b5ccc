/* What is wanted of a formula that watches literals, and what comes of it. All zeros stands for a plain count. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_EXPLANATION_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_EXPLANATION_H

#include "engines/tuned/components/stubs.h"

typedef struct {
    Form *form;   /* a new one, with an input for each place, which is filled as trace.h says */
    Stubs *stubs; /* if not NULL, it may have some */
    /* Tables and backtracking need no form for these two, and then say that they were direct. */
    mpz_ptr marginals; /* per place, or NULL; they set the count as well */
    uint32_t draws;    /* if not 0, they set a drawer for batches of so many samples, in the form's memory */
    Drawer *drawer;
    bool is_direct;
} Explanation;

#endif
