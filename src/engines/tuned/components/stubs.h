/* Parts of a trace that the kernel for small formulas has counted, and that are not spelled out. Each is an input of
 * the form, after the places, whose weight is its count. So that input's marginal scales the stub's own marginals, and
 * the samples that have it true are those that the kernel must finish. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_STUBS_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_STUBS_H

#include "formula/formula.h"
#include "kernels/clause_masks/clause_masks_vector.h"
#include "query/form/draw.h"
#include "query/job.h"

/* It has no weights. */
typedef struct Stub {
    uint64_t count;
    Span shown; /* the formula's variables that are the kernel's first */
    uint32_t variable_count, clause_count;
    /* For marginals, those of the shown variables. For samples, the two words of each clause. */
    const uint64_t *words;
    uint32_t input;
    const struct Stub *earlier;
} Stub;

typedef struct {
    Form *form; /* which owns the memory */
    const Formula *formula;
    bool for_marginals;
    const Stub *latest; /* or NULL */
} Stubs;

/* The form is new, and the formula watches its inputs, each with a variable of its own. */
Stubs *stubs_new(Form *form, const Formula *formula, bool for_marginals);
/* Copies the stub, and returns its node. Like form_and, any thread may call it, one at a time. */
uint32_t stubs_add(Scope *scope, Stubs *stubs, const Stub *stub);

/* The weights of the form's inputs, or NULL if all are 1. They leave out the factor of the preprocessing, which may be
 * most of the count's digits. */
const mpz_srcptr *stubs_weights(Scope *scope, const Stubs *stubs);
/* Takes the marginals of the form's inputs under those weights, and completes those of the places. */
void stubs_add_marginals(Scope *scope, const Stubs *stubs, mpz_ptr marginals);
/* Takes a sampler of the form under those weights, and fills samples of the places. */
void stubs_draw(Scope *scope, const Stubs *stubs, FormSampler *sampler, const Job *job, Random *random,
                const Samples *samples);

#endif
