/* A watched variable may be resolved away like any other that a gate defines, if the formula's completion allows. The
 * gate goes there, and gives the variable its values or its marginal in the end. */
#ifndef GATESAT_SIMPLIFY_CLAUSES_WATCHERS_H
#define GATESAT_SIMPLIFY_CLAUSES_WATCHERS_H

#include "simplify/clauses/store.h"

/* Takes the clauses of the gate that have the plain and the negated literal, and ends the watch on the variable.
 * Returns false, and changes nothing, if the variable is watched and the completion cannot take the gate. */
bool watchers_release(Formula *formula, const Lists *watchers, const Store *store, uint32_t variable, const Span *gate);

#endif
