/* Subsumption and self-subsuming resolution, after Een and Biere (2005). */
#include "engines/components/pool.h"

#include <string.h>

enum { LONGEST_SCAN = 2000 };

static uint64_t signature_of(Span clause) {
    uint64_t signature = 0;
    for (uint32_t i = 0; i < clause.count; i++) signature |= (uint64_t)1 << literal_node(clause.items[i]) % 64;
    return signature;
}

static void touch(Pool *pool, Span clause) {
    for (uint32_t i = 0; i < clause.count; i++) pool->touched[literal_node(clause.items[i])] = true;
}

/* Most lists are short, so they live among the scope's small objects. */
static void note_occurrence(Pool *pool, Literal literal, uint32_t index) {
    Indices *list = &pool->occurrences[literal];
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 6;
        uint32_t *larger = scope_keep(pool->scope, list->capacity * sizeof *larger);
        if (list->count) memcpy(larger, list->items, list->count * sizeof *larger);
        list->items = larger;
    }
    list->items[list->count++] = index;
}

static void insert(Pool *pool, Span clause) {
    const uint32_t index = (uint32_t)pool->clauses.count;
    Literal *literals = scope_keep(pool->scope, clause.count * sizeof *literals);
    for (uint32_t i = 0; i < clause.count; i++) note_occurrence(pool, literals[i] = clause.items[i], index);
    ARRAY_PUSH(pool->scope, pool->clauses, (PoolClause){literals, clause.count, false, signature_of(clause)});
    ARRAY_PUSH(pool->scope, pool->unchecked, index);
    pool->contradictory |= clause.count == 0;
    touch(pool, clause);
    if (index % 1024 == 0) scope_poll(pool->scope);
}

Pool pool_new(Scope *scope, const Formula *formula, int64_t effort) {
    Pool pool = {.scope = scope, .effort = effort};
    pool.occurrences = NEW(scope, Indices, 2 * formula->variables.count);
    pool.touched = NEW(scope, bool, formula->variables.count);
    for (uint32_t i = 0; i < formula_clause_count(formula); i++) insert(&pool, lists_at(&formula->clauses, i));
    return pool;
}

void pool_remove(Pool *pool, uint32_t index) {
    pool->clauses.items[index].removed = true;
    touch(pool, pool_clause(pool, index));
}

Span pool_holders(Pool *pool, Literal literal) {
    Indices *list = &pool->occurrences[literal];
    size_t kept = 0;
    pool->effort -= (int64_t)list->count / 2;
    for (size_t i = 0; i < list->count; i++) {
        if (!pool->clauses.items[list->items[i]].removed) list->items[kept++] = list->items[i];
    }
    list->count = kept;
    return span_of(list);
}

void pool_export(const Pool *pool, Formula *formula) {
    lists_release(&formula->clauses);
    for (uint32_t index = 0; index < pool->clauses.count; index++) {
        if (!pool->clauses.items[index].removed) formula_add_clause(formula, pool_clause(pool, index), NULL);
    }
}

/* ---- Subsumption ---- */

/* LITERAL_TRUE if the small clause subsumes the large one; the literal of the large one that resolution with the small
 * one removes; or NO_LITERAL. */
static Literal compare(Span small, Span large) {
    Literal result = LITERAL_TRUE;
    for (uint32_t i = 0, k = 0; i < small.count; i++, k++) {
        while (k < large.count && literal_node(large.items[k]) < literal_node(small.items[i])) k++;
        if (k == large.count || literal_node(large.items[k]) != literal_node(small.items[i])) return NO_LITERAL;
        if (large.items[k] == small.items[i]) continue;
        if (result != LITERAL_TRUE) return NO_LITERAL;
        result = large.items[k];
    }
    return result;
}

static bool is_subsumed(Pool *pool, Span clause) {
    const uint64_t signature = signature_of(clause);
    for (uint32_t i = 0; i < clause.count; i++) {
        const Indices *list = &pool->occurrences[clause.items[i]];
        if (list->count > LONGEST_SCAN) continue;
        pool->effort -= (int64_t)list->count / 2;
        for (size_t k = 0; k < list->count; k++) {
            const PoolClause *other = &pool->clauses.items[list->items[k]];
            if (other->signature & ~signature || other->removed) continue;
            if (compare(pool_clause(pool, list->items[k]), clause) == LITERAL_TRUE) return true;
        }
    }
    return false;
}

void pool_add(Pool *pool, Span clause) {
    if (!is_subsumed(pool, clause)) insert(pool, clause);
}

static void shorten(Pool *pool, uint32_t index, Literal dropped) {
    const Span clause = pool_clause(pool, index);
    Literal *literals = pool->clauses.items[index].literals;
    uint32_t kept = 0;
    pool_remove(pool, index);
    for (uint32_t i = 0; i < clause.count; i++) {
        if (literals[i] != dropped) literals[kept++] = literals[i];
    }
    pool->effort -= clause.count;
    insert(pool, (Span){literals, kept});
}

static size_t occurrence_count(const Pool *pool, Literal literal) {
    return pool->occurrences[literal].count + pool->occurrences[literal_not(literal)].count;
}

static void subsume_with(Pool *pool, uint32_t index) {
    const Span clause = pool_clause(pool, index);
    const uint64_t signature = pool->clauses.items[index].signature;
    Literal rarest = clause.items[0];
    for (uint32_t i = 1; i < clause.count; i++) {
        if (occurrence_count(pool, clause.items[i]) < occurrence_count(pool, rarest)) rarest = clause.items[i];
    }
    if (clause.count > 1 && occurrence_count(pool, rarest) > LONGEST_SCAN) return;
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Indices *list = &pool->occurrences[rarest ^ sign];
        pool->effort -= (int64_t)list->count / 2;
        for (size_t k = list->count; k-- > 0;) {
            const uint32_t other = list->items[k];
            if (signature & ~pool->clauses.items[other].signature) continue;
            if (other == index || pool->clauses.items[other].removed) continue;
            const Literal outcome = compare(clause, pool_clause(pool, other));
            if (outcome == LITERAL_TRUE) {
                pool_remove(pool, other);
            } else if (outcome != NO_LITERAL) {
                shorten(pool, other, outcome);
            }
        }
    }
}

void pool_subsume(Pool *pool) {
    while (pool->unchecked.count && pool->effort > 0 && !pool->contradictory) {
        const uint32_t index = ARRAY_POP(pool->unchecked);
        if (index % 64 == 0) scope_poll(pool->scope);
        if (!pool->clauses.items[index].removed) subsume_with(pool, index);
    }
}
