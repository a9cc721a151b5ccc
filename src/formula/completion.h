/* What preprocessing has done to the watched literals of a formula, so that it can be undone on samples and marginals.
 *
 * The watched literals are numbered by places: first the inputs, and then any that preprocessing adds. A choice (see
 * form.h) is a place with a value. The steps come in the order of the fields, and are undone from the last.
 */
#ifndef GATESAT_FORMULA_COMPLETION_H
#define GATESAT_FORMULA_COMPLETION_H

#include "query/samples.h"
#include "support/lists.h"

typedef struct {
    Scope *scope;
    /* A bit of a number: its place, and then those of the values that make it 1. These exclude each other. */
    Lists bits;
    /* Each lists pairs: a place that it moves, and the choice that held before exactly if the place is 1 after. */
    Lists symmetries;
    /* Per literal that was fixed, how many of the symmetries take it to the other cases. */
    Indices orbits;
    /* A place, and then choices that together make it 1. It reads only places that are drawn or have later rules. */
    Lists rules;
    /* Pairs: a place, and the choice of another that it equals. */
    Indices copies;
    bool takes_rules; /* which serve only samples */
} Completion;

/* It gets a child of the scope. */
Completion *completion_new(Scope *scope, bool takes_rules);
/* Makes samples of the preprocessed formula, which are 0 where it watches nothing, samples of the original. */
void completion_finish_samples(Scope *scope, const Completion *completion, Random *random, const Samples *samples);
/* Likewise. The count and the marginals have been multiplied by the factor of the preprocessing. */
void completion_finish_marginals(Scope *scope, const Completion *completion, mpz_srcptr count, mpz_ptr marginals,
                                 size_t places);

#endif
