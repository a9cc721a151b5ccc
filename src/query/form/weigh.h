/* Counts and marginals of a smooth form: one pass up, and one down for the derivatives (Darwiche, 2003). */
#ifndef GATESAT_QUERY_FORM_WEIGH_H
#define GATESAT_QUERY_FORM_WEIGH_H

#include "query/form/form.h"
#include "support/integer.h"

/* Per node, its count over the inputs that it mentions; NULL if the root does not reach it. The weights are a query's,
 * or NULL. */
const mpz_srcptr *form_counts(Scope *scope, const Form *form, const mpz_srcptr *weights);
/* Sets the count and, unless they are NULL, the marginals: per input, the count with that input 1. */
void form_weigh(Scope *scope, const Form *form, const mpz_srcptr *weights, mpz_ptr count, mpz_ptr marginals);

typedef struct {
    const Form *form;
    const mpz_srcptr *weights, *counts;
    const mpz_srcptr *derivatives; /* per node, what the root would gain if its count rose by 1; NULL for 0 */
} WeighedForm;

/* Sets the marginals, and keeps what that takes. */
WeighedForm form_weigh_nodes(Scope *scope, const Form *form, const mpz_srcptr *weights, mpz_ptr marginals);

#endif
