/* Polynomials over gates, rewritten as polynomials over inputs.
 *
 * Factors stay literals of the circuit: the input number of one is circuit_node(circuit, literal_node(factor))->index.
 * A result belongs to the scope, or is the argument itself if there was nothing to do. `growth` is the most terms that
 * any one term or gate may turn into.
 */
#ifndef GATESAT_CIRCUIT_FLATTEN_H
#define GATESAT_CIRCUIT_FLATTEN_H

#include "circuit/circuit.h"

enum { USUAL_GROWTH = 64 };

bool polynomial_is_flat(const Circuit *circuit, const Polynomial *polynomial);
/* The same function with only literals of inputs as factors, found by multiplying out AND and XOR gates. A conjunction
 * of input literals stays one term. NULL if it reads a sum gate or grows too much. */
const Polynomial *polynomial_flatten(Scope *scope, const Circuit *circuit, const Polynomial *polynomial,
                                     uint32_t growth);
/* The same function with no negated factor, which is unique. NULL if it grows too much. */
const Polynomial *polynomial_multilinear(Scope *scope, const Polynomial *polynomial, uint32_t growth);

/* Any literal as one predicate on a flat polynomial; false if its operands cannot be flattened. An AND or a clause
 * counts its true operands, and an XOR does so modulo 2. A threshold has one cut even if it is negated. Unlike a gate,
 * the view may have no terms, and cuts outside the polynomial's range. */
bool circuit_view_as_sum(Scope *scope, const Circuit *circuit, Literal literal, uint32_t growth, Sum *view);

/* The bits of a signed integer that holds plus or minus any sum of some of the weights and the constant. */
size_t polynomial_bits(const Polynomial *polynomial);
static inline bool polynomial_fits(const Polynomial *polynomial, size_t bits) {
    return polynomial_bits(polynomial) <= bits;
}

#endif
