/* Orders of the inputs in which related ones lie close together, as decision diagrams need. No one rule suits all
 * circuits, so there are several to try. */
#ifndef GATESAT_STRUCTURE_INPUT_ORDER_H
#define GATESAT_STRUCTURE_INPUT_ORDER_H

#include "circuit/circuit.h"

/* Every order starts from a depth-first walk from each root in turn (Malik, Wang, Brayton and Sangiovanni-Vincentelli),
 * in which a new input goes next to the known one that was met just before it (Fujii, Ootomo and Hori). */
typedef struct {
    bool shallow_first; /* the walk takes a gate's shallowest operand first, not its deepest */
    bool hubs_last;     /* a gate with many readers is walked after them, which lines up the words it selects between */
    bool by_influence; /* the inputs likeliest to decide the result then go first, like the high bits of a comparison */
    bool smoothed;     /* each node is then drawn towards its neighbours, as in FORCE (Aloul, Markov and Sakallah) */
    bool reversed;
} OrderRule;

/* For each node, the most gates on a path from an input up to it. */
uint32_t *circuit_depths(Scope *scope, const Circuit *circuit);
/* All input numbers. The roots that matter most come first. */
uint32_t *input_order(Scope *scope, const Circuit *circuit, const Literal *roots, size_t root_count, OrderRule rule);

#endif
