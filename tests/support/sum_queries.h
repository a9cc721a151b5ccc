/* Seeded random queries about sums over the inputs. */
#ifndef GATESAT_TESTS_SUM_QUERIES_H
#define GATESAT_TESTS_SUM_QUERIES_H

#include "query/job.h"
#include "support/random.h"

typedef struct {
    uint32_t inputs;
    uint32_t products; /* the terms of a sum besides one for each input */
    uint32_t degree;   /* of those, at most */
    uint32_t reach;    /* how far apart the inputs of a product may be; 0 means anywhere */
    uint32_t weight_bits;
    uint32_t sums;       /* that the output requires, with any predicate */
    uint32_t equalities; /* more of them, which one assignment satisfies together */
    uint32_t clauses;
} SumShape;

Circuit *sum_circuit(Scope *scope, uint32_t inputs);
const Polynomial *sum_polynomial(Random *random, Circuit *circuit, const SumShape *shape);
/* The circuit's query, with the objective if the kind has one. Half of those that optimize count their optima. */
Query sum_query_of(Scope *scope, Random *random, QueryKind kind, Circuit *circuit, Literal output,
                   const Polynomial *objective);
Query sum_query(Scope *scope, Random *random, QueryKind kind, const SumShape *shape);
/* Two to four linear sums over so many inputs, each with a bound or two. One more input is unused. */
Query knapsack_query(Scope *scope, Random *random, QueryKind kind, uint32_t inputs, uint32_t bits);

/* COUNT, SOLVE, OPTIMIZE and SPECTRUM in turn. */
QueryKind sum_query_kind(uint32_t round);
/* The instruction sets of this machine in turn. */
Simd sum_simd(uint32_t round);

/* The engine's answer, or NULL if it refuses. */
const Answer *engine_answer(Scope *scope, const char *engine, const Query *query, const Job *job);

#endif
