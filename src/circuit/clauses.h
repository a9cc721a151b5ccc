/* Gates as clauses (Tseitin). Each new variable is a function of the inputs, so the number of solutions is kept. */
#ifndef GATESAT_CIRCUIT_CLAUSES_H
#define GATESAT_CIRCUIT_CLAUSES_H

#include "circuit/circuit.h"

/* Where the clauses go: a solver, or a file. Literals are those of DIMACS. */
typedef struct {
    int32_t (*new_variable)(void *context);
    void (*add_clause)(void *context, const int32_t *literals, size_t count);
    void *context;
} ClauseSink;

typedef struct Encoder Encoder;

/* The circuit has no sum gates (see lower.h). It may grow while the encoder is in use. */
Encoder *encoder_new(Scope *scope, const Circuit *circuit, ClauseSink sink);
/* The sink's literal that equals this one. Encodes whatever part of its cone is new. */
int32_t encoder_literal(Encoder *encoder, Literal literal);
/* The same, but 0 if it has not been encoded. */
int32_t encoder_known(const Encoder *encoder, Literal literal);
/* Adds clauses that make the literal true. Conjuncts that are clauses get no variable, so a CNF comes out as it was. */
void encoder_require(Encoder *encoder, Literal literal);

#endif
