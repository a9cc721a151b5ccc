/* Which inputs to fix first when an exhaustive run is divided into cubes. */
#ifndef GATESAT_KERNELS_GATES_RANKING_H
#define GATESAT_KERNELS_GATES_RANKING_H

#include "query/cubes.h"

/* Divides on at most `depth` splittable inputs, best first: those whose values remove most gates, and those with large
 * cones, which the inner loops can best spare. It depends on the query alone, and a smaller depth gives a prefix. It
 * costs about 60 + 6 * depth passes over the circuit. */
Division division_for_enumeration(Scope *scope, const Query *query, uint32_t depth);

#endif
