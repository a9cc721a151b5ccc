/* Counts true literals in unary, with clauses added only as far as the count is asked about (Martins et al., 2014). */
#ifndef GATESAT_SAT_TOTALIZER_H
#define GATESAT_SAT_TOTALIZER_H

#include "sat/solver.h"

typedef struct Totalizer Totalizer;

/* Over at least one literal. */
Totalizer *totalizer_new(Scope *scope, const int32_t *literals, uint32_t count);
uint32_t totalizer_size(const Totalizer *totalizer);
/* A literal that is true whenever at least `count` are, for count from 1 to the size. It may be true otherwise too. */
int32_t totalizer_at_least(Scope *scope, SatSolver *solver, Totalizer *totalizer, uint32_t count);

#endif
