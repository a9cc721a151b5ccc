/* Two-input gates, associated so that as much as possible is hoisted out of loops and shared between copies. */
#ifndef GATESAT_KERNELS_GATES_REGROUP_H
#define GATESAT_KERNELS_GATES_REGROUP_H

#include "kernels/gates/layout.h"

/* What makes a node change. */
typedef struct {
    uint32_t loop;     /* the innermost that it depends on; the number of loops if none */
    uint32_t unrolled; /* a bit for each unrolled input that it depends on */
} Variation;

typedef struct {
    Circuit *circuit;            /* its inputs are in the order of the layout's positions */
    ARRAY(Variation) variations; /* per node */
    Literals stages; /* if the first output is a conjunction: ever more of its conjuncts, outer loops' first */
} Regrouped;

/* The source has no sum gates. */
Regrouped regroup_circuit(Scope *scope, const Circuit *source, const Layout *layout);

#endif
