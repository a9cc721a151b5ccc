/* A literal is a wire: a node's number, doubled, plus one if it is negated. Node 0 is the constant false. */
#ifndef GATESAT_CIRCUIT_LITERAL_H
#define GATESAT_CIRCUIT_LITERAL_H

#include "support/array.h"

typedef uint32_t Literal;
typedef Indices Literals;

#define LITERAL_FALSE ((Literal)0)
#define LITERAL_TRUE ((Literal)1)
#define NO_LITERAL UINT32_MAX

static inline Literal literal_of(uint32_t node, bool negated) { return 2 * node + negated; }
static inline uint32_t literal_node(Literal literal) { return literal >> 1; }
static inline bool literal_negated(Literal literal) { return literal & 1; }
static inline Literal literal_not(Literal literal) { return literal ^ 1; }
static inline Literal literal_not_if(Literal literal, bool condition) { return literal ^ condition; }
static inline bool literal_is_constant(Literal literal) { return literal <= LITERAL_TRUE; }

/* What the literal becomes when each node n becomes map[n]. */
static inline Literal literal_map(const Literal *map, Literal literal) { return map[literal >> 1] ^ (literal & 1); }
/* The literal's value, given a 0 or 1 for each node. */
static inline bool literal_value(const uint8_t *values, Literal literal) {
    return values[literal >> 1] ^ (literal & 1);
}

/* Sorts a conjunction and drops repeats and true. Returns false if it can never hold. */
bool literals_normalize_product(Literal *literals, uint32_t *count);

#endif
