/* The count of one formula, by search or by tables. Nobody can tell how long the search will take, but the time of the
 * tables is known beforehand. So the search gets a share of that time, and the orderings, on which both depend, get
 * better meanwhile. Plain backtracking joins in where its forecast is short. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_COUNT_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_COUNT_H

#include "engines/tuned/components/explanation.h"
#include "engines/tuned/components/versions.h"

/* Both stop early, with nothing, if the versions find a better formula. Those may be NULL. */
void formula_count(Scope *scope, const Formula *formula, const Job *job, Versions *versions, mpz_ptr count);
void formula_explain(Scope *scope, const Formula *formula, const Job *job, Versions *versions, mpz_ptr count,
                     Explanation *explanation);

#endif
