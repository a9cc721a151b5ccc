/* The circuit that computes one block: a copy for each assignment to the unrolled inputs, with constants folded and
 * equal gates shared. */
#ifndef GATESAT_KERNELS_GATES_UNROLL_H
#define GATESAT_KERNELS_GATES_UNROLL_H

#include "kernels/gates/layout.h"

typedef struct {
    /* Two-input gates, some dead. Its first nodes are its inputs: the lanes and then the loops. Its outputs are the
     * guards and then, for each output of the source, its copies, which are the vectors of its table. */
    const Circuit *circuit;
    uint32_t guard_count; /* a guard that is false in all lanes makes the first table false */
    uint32_t copies;
    const uint32_t *loops; /* per node, the innermost loop that it depends on; the number of loops if none */
} Unrolled;

/* The source has no sum gates. */
Unrolled unroll_circuit(Scope *scope, const Circuit *source, const Layout *layout, bool guarded);

#endif
