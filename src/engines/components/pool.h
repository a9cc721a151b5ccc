/* Clauses that can be added and removed, kept free of subsumed ones as far as the effort goes. */
#ifndef GATESAT_ENGINES_COMPONENTS_POOL_H
#define GATESAT_ENGINES_COMPONENTS_POOL_H

#include "engines/components/formula.h"

typedef struct {
    Literal *literals; /* ascending */
    uint32_t count;
    bool removed;
    uint64_t signature; /* a bit for each variable, modulo 64 */
} PoolClause;

typedef struct {
    Scope *scope;
    ARRAY(PoolClause) clauses;
    Indices *occurrences; /* per literal; may still list removed clauses */
    bool *touched;        /* per variable: its clauses changed. The caller clears it. */
    Indices unchecked;    /* clauses that may subsume or strengthen others */
    bool contradictory;
    int64_t effort; /* what is left, in steps of about 5 ns */
} Pool;

Pool pool_new(Scope *scope, const Formula *formula, int64_t effort);
/* Copies a clause of ascending literals, unless another subsumes it. */
void pool_add(Pool *pool, Span clause);
void pool_remove(Pool *pool, uint32_t index);
/* Uses the clauses that are new or shorter to remove and shorten others. */
void pool_subsume(Pool *pool);
/* The clauses with this literal. Valid until one is added or shortened. */
Span pool_holders(Pool *pool, Literal literal);
/* Replaces the formula's clauses. */
void pool_export(const Pool *pool, Formula *formula);

static inline Span pool_clause(const Pool *pool, uint32_t index) {
    return (Span){pool->clauses.items[index].literals, pool->clauses.items[index].count};
}

#endif
