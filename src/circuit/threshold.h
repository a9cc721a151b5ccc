/* Sum gates in the form that suits clause learning.
 *
 * Adders (see lower.h) are small, but unit propagation sees little through them. Here a threshold becomes a decision
 * diagram or a sorting network if that is not too large; on either, propagation finds every forced term.
 */
#ifndef GATESAT_CIRCUIT_THRESHOLD_H
#define GATESAT_CIRCUIT_THRESHOLD_H

#include "circuit/rewrite.h"

/* A GateRewriter that leaves only AND and XOR gates. It takes no context. */
Literal lower_sum_for_propagation(Circuit *target, const Circuit *source, const Node *gate, const Literal *map,
                                  void *context);

#endif
