/* An objective under a constraint, as weighted Max-SAT.
 *
 * The cost of an assignment is the weight of the soft clauses that it falsifies, and its objective value is
 * ceiling - unit * cost. Variables count from 0, the inputs first; the hard clauses make each of the others a function
 * of the inputs. Literals are as in literal.h, but over these variables, so none is a constant.
 */
#ifndef GATESAT_CIRCUIT_SOFT_CLAUSES_H
#define GATESAT_CIRCUIT_SOFT_CLAUSES_H

#include "circuit/circuit.h"

/* Costs are narrow if their sum is below 2^NARROW_COST_BITS, which leaves engines some bits to scale and add them. */
enum { NARROW_COST_BITS = 57 };
#define HARD_COST ((int64_t)1 << 61)

typedef struct {
    const Literal *literals; /* of distinct variables; only a hard clause may have none */
    uint32_t width;
    mpz_srcptr weight; /* positive, or NULL for a hard clause */
    int64_t cost;      /* HARD_COST, or the weight if costs are narrow */
} SoftClause;

typedef struct {
    uint32_t variable_count;
    uint32_t input_count;
    ARRAY(SoftClause) clauses;
    mpz_ptr ceiling;
    mpz_ptr unit;
    bool narrow;
} SoftClauses;

/* 1 if raising its variable makes the literal false, and -1 if lowering it does. */
static inline int64_t falsity_sign(Literal literal) { return literal_negated(literal) ? 1 : -1; }

/* The circuit's objective and its one output. */
SoftClauses *soft_clauses_new(Scope *scope, const Circuit *circuit);
/* The objective alone, which quadratic_objective must accept: soft clauses of one or two inputs, with narrow costs. */
SoftClauses *soft_clauses_of_quadratic(Scope *scope, const Circuit *circuit);
/* The mean cost of a soft clause, and at least 1. */
double soft_clauses_mean_cost(const SoftClauses *formula);

/* The objective as a polynomial of degree at most 2 over the inputs; NULL if it is not one, or is too heavy. */
const Polynomial *quadratic_objective(Scope *scope, const Circuit *circuit);
#define NOT_QUADRATIC "it takes only objectives of degree at most 2 in the inputs, whose weights sum to less than 2^54"
/* Whether the costs will surely be narrow. */
bool objective_is_narrow(Scope *scope, const Circuit *circuit);

#endif
