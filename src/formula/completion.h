/* What preprocessing has done to the watched literals of a formula, so that it can be undone on samples and marginals.
 *
 * The watched literals are numbered by places: first the inputs, and then any that preprocessing adds. A choice (see
 * form.h) is a place with a value. The steps come in the order of the fields, and are undone from the last.
 */
#ifndef GATESAT_FORMULA_COMPLETION_H
#define GATESAT_FORMULA_COMPLETION_H

#include "query/samples.h"
#include "support/lists.h"

/* When a watched variable that a gate defines may be resolved away. */
typedef enum {
    RELEASE_NEVER,
    RELEASE_FOR_SAMPLES,
    /* Only if the rules for one of its values exclude each other, and no rule of several choices reads it. */
    RELEASE_FOR_MARGINALS
} Release;

typedef struct {
    Scope *scope;
    Release release;
    /* A bit of a number: its place, and then those of the values that make it 1. These exclude each other. */
    Lists bits;
    /* Each lists pairs: a place that it moves, and the choice that held before exactly if the place is 1 after. */
    Lists symmetries;
    /* Per literal that was fixed, how many of the symmetries take it to the other cases. */
    Indices orbits;
    /* A choice, and then others that together make it hold. They read only places that stay or have later rules. Those
     * for one place follow each other, and for samples they make it 1. */
    Lists rules;
    uint32_t joint_rules; /* of several choices */
    ARRAY(bool) is_read;  /* per place, by such a rule; false beyond the end */
    /* Pairs: a place, and the choice of another that it equals. */
    Indices copies;
} Completion;

/* It gets a child of the scope. */
Completion *completion_new(Scope *scope, Release release);
void completion_add_rule(Completion *completion, Span choices);
static inline bool completion_reads(const Completion *completion, uint32_t place) {
    return place < completion->is_read.count && completion->is_read.items[place];
}
/* Makes samples of the preprocessed formula, which are 0 where it watches nothing, samples of the original. */
void completion_finish_samples(Scope *scope, const Completion *completion, Random *random, const Samples *samples);
/* Likewise. The joint counts are per rule, and used for those of several choices. All numbers have been multiplied by
 * the factor of the preprocessing. */
void completion_finish_marginals(Scope *scope, const Completion *completion, mpz_srcptr count, mpz_srcptr joint_counts,
                                 mpz_ptr marginals, size_t places);

#endif
