/* The same functions in fewer kinds of gate. */
#ifndef GATESAT_CIRCUIT_LOWER_H
#define GATESAT_CIRCUIT_LOWER_H

#include "circuit/rewrite.h"

/* Rewriters, for circuit_rewrite or for callers that need to know what each node became. */
Literal lower_sum_gate(Circuit *target, const Circuit *source, const Node *gate, const Literal *map, void *context);
Literal lower_wide_gate(Circuit *target, const Circuit *source, const Node *gate, const Literal *map, void *context);

/* Only AND and XOR gates. The objective stays a polynomial. */
Circuit *circuit_lower_sums(Scope *scope, const Circuit *source);
/* Only AND and XOR gates of two operands. */
Circuit *circuit_lower_to_binary(Scope *scope, const Circuit *source);
/* Turns the three ANDs with which an AND-inverter graph spells an XOR back into one gate. */
Circuit *circuit_recover_xors(Scope *scope, const Circuit *source);

#endif
