/* An output as a conjunction of local rules and a few sums, all over the inputs, for engines that add up weights.
 * Literals here are renumbered so that they need no circuit: read them with constraint_input. */
#ifndef GATESAT_STRUCTURE_CONSTRAINTS_H
#define GATESAT_STRUCTURE_CONSTRAINTS_H

#include "circuit/lowest_terms.h"
#include "support/graph.h"
#include "support/lists.h"

/* Each gate that is multiplied out takes a pass over the circuit. More than this would make an assessment slow. */
enum { MOST_NODES_PASSED = 1 << 24 };

typedef struct {
    uint32_t input_count;
    bool impossible;      /* the output is never true, and the rest may be incomplete */
    Lists forbidden;      /* products of literals, none empty, that must all be false */
    uint32_t fixed_count; /* the first so many of those each fix an input that nothing else here reads */
    ARRAY(Sum) sums;      /* reduced, not constant, and all to be true */
    Reduced objective;    /* 0 if the circuit has none */
    size_t nodes_passed;  /* in finding them; a caller with many outputs adds these up */
} Constraints;

static inline uint32_t constraint_input(Literal literal) { return literal_node(literal) - 1; }

/* Returns NULL, or the reason why the output or the objective has no such form. Bounds on the same polynomial
 * become one sum. */
const char *constraints_find(Scope *scope, const Circuit *circuit, Literal output, Constraints *constraints);

/* Two inputs are neighbours if one term or forbidden product has both. */
Graph constraints_graph(Scope *scope, const Constraints *constraints);

/* Without weights: sets the marginals of the fixed inputs, and gives every other the half that an unused one has. */
void constraints_idle_marginals(const Constraints *constraints, mpz_srcptr count, mpz_ptr marginals);

#endif
