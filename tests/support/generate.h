/* Seeded random circuits and queries. */
#ifndef GATESAT_TESTS_GENERATE_H
#define GATESAT_TESTS_GENERATE_H

#include "query/query.h"
#include "support/random.h"

typedef struct {
    uint32_t inputs;
    uint32_t gates;
    uint32_t outputs;     /* 0 means 1 */
    uint32_t widest;      /* the most operands of an AND or XOR; 0 means 2 */
    uint32_t sum_percent; /* the share of sum gates */
    uint32_t terms;       /* the most terms of a sum or the objective; 0 means 6 */
    uint32_t degree;      /* the most factors of a term; 0 means 2 */
    uint32_t weight_bits; /* 0 means 3 */
} Shape;

/* A signed integer of at most this many bits. */
void generate_integer(Random *random, uint32_t bits, mpz_ptr result);
/* A polynomial over the circuit's first `nodes` nodes, or over its inputs if nodes is 0. */
const Polynomial *generate_polynomial(Random *random, Circuit *circuit, const Shape *shape, uint32_t nodes);
/* A gate with a random predicate that cuts the polynomial's range near values that it takes. */
Literal generate_sum_gate(Random *random, Circuit *circuit, const Polynomial *polynomial);
Circuit *generate_circuit(Scope *scope, Random *random, const Shape *shape);
/* A query on a random circuit, with the objective or the quantifiers that its kind needs. */
Query generate_query(Scope *scope, Random *random, QueryKind kind, const Shape *shape);
void generate_weights(Scope *scope, Random *random, Query *query);
void generate_projection(Scope *scope, Random *random, Query *query);

#endif
