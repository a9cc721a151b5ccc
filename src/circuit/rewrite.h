/* New circuits from old ones. None of these recurses. */
#ifndef GATESAT_CIRCUIT_REWRITE_H
#define GATESAT_CIRCUIT_REWRITE_H

#include "circuit/circuit.h"

/* In a partial assignment each input is 0, 1 or this. */
enum { VALUE_FREE = 2 };

/* Marks in `reached`, one flag per node, whatever the nodes already marked read, directly or not. */
void circuit_mark_cone(const Circuit *circuit, bool *reached);
/* One flag per node: whether an output or the objective reads it. */
bool *circuit_live_nodes(Scope *scope, const Circuit *circuit);
/* For each node, how many gates read it. */
uint32_t *circuit_fan_outs(Scope *scope, const Circuit *circuit);

/* Builds in `target` the equal of one gate of `source`, whose nodes n have become map[n]. */
typedef Literal (*GateRewriter)(Circuit *target, const Circuit *source, const Node *gate, const Literal *map,
                                void *context);

/* The rewriter that changes nothing. */
Literal circuit_copy_gate(Circuit *target, const Circuit *source, const Node *gate, const Literal *map, void *context);
/* Copies the live gates of source into target, with input i replaced by inputs[i]. Returns the literal that each
 * live node became (NO_LITERAL for dead gates), allocated in the scope. */
Literal *circuit_import(Scope *scope, Circuit *target, const Circuit *source, const Literal *inputs);

/* The next functions keep the order of inputs and outputs and the objective, and leave no dead gate. */

/* Rebuilds the circuit, gate by gate. */
Circuit *circuit_rewrite(Scope *scope, const Circuit *source, GateRewriter rewriter, void *context);
/* Keeps only the inputs whose value is VALUE_FREE and simplifies. NULL values keep all. */
Circuit *circuit_restrict(Scope *scope, const Circuit *source, const uint8_t *values);
/* Keeps all inputs but has these outputs and this objective (or none), given over the source's nodes. */
Circuit *circuit_select(Scope *scope, const Circuit *source, const Literal *outputs, uint32_t count,
                        const Polynomial *objective);

/* The literals whose conjunction is `root`, found by opening unnegated AND gates; none for the constant true. */
Literals circuit_conjuncts(Scope *scope, const Circuit *circuit, Literal root);

#endif
