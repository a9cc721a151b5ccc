/* Bounded variable elimination. Resolving a variable away quantifies it existentially, which keeps the count if it is
 * hidden, or if it has weight 1 and is defined by shown variables (Lagniez, Lonca and Marquis, 2016). */
#include "engines/components/core.h"
#include "engines/components/pool.h"
#include "engines/components/simplify.h"

enum { EFFORTS = 8, MOST_PAIRS = 4000, MOST_SWEEPS = 8 };

/* How many more clauses an elimination may leave, and how long they may be. */
typedef struct {
    uint32_t growth;
    uint32_t width;
} Allowance;

typedef struct {
    Pool pool;
    const Formula *formula;
    bool *frozen;
    Literal *map;
    Indices sides[2]; /* the clauses with the plain and the negated literal; those of the gate come first */
    uint32_t gate_counts[2];
    Lists resolvents;
    Literals resolvent;
} Eliminator;

/* False for a tautology. */
static bool resolve(Eliminator *eliminator, Span a, Span b, uint32_t pivot) {
    ARRAY_RESERVE(eliminator->pool.scope, eliminator->resolvent, a.count + b.count);
    Literal *merged = eliminator->resolvent.items;
    uint32_t i = 0, k = 0, count = 0;
    eliminator->pool.effort -= (a.count + b.count) / 2;
    while (i < a.count || k < b.count) {
        const Literal left = i < a.count ? a.items[i] : NO_LITERAL, right = k < b.count ? b.items[k] : NO_LITERAL;
        const Literal least = MINIMUM(left, right);
        i += left == least;
        k += right == least;
        if (literal_node(least) == pivot) continue;
        if (left == literal_not(right)) return false;
        merged[count++] = least;
    }
    eliminator->resolvent.count = count;
    return true;
}

/* Two clauses outside the gate need not be resolved. False if the allowance is exceeded. */
static bool collect_resolvents(Eliminator *eliminator, uint32_t variable, bool has_gate, Allowance allowance) {
    const Indices *sides = eliminator->sides;
    const size_t most = sides[0].count + sides[1].count + allowance.growth;
    eliminator->resolvents.items.count = eliminator->resolvents.ends.count = 0;
    for (size_t i = 0; i < sides[0].count; i++) {
        const size_t partners =
            has_gate && i >= eliminator->gate_counts[0] ? eliminator->gate_counts[1] : sides[1].count;
        for (size_t k = 0; k < partners; k++) {
            const Span a = pool_clause(&eliminator->pool, sides[0].items[i]);
            const Span b = pool_clause(&eliminator->pool, sides[1].items[k]);
            if (!resolve(eliminator, a, b, variable)) continue;
            if (eliminator->resolvent.count > MAXIMUM(allowance.width, MAXIMUM(a.count, b.count))) return false;
            if (lists_add(eliminator->pool.scope, &eliminator->resolvents, span_of(&eliminator->resolvent)) == most) {
                return false;
            }
        }
    }
    return true;
}

/* Moves the clauses of a definition to the front of the sides, and says whether there is one. */
static bool find_gate(Eliminator *eliminator, uint32_t variable) {
    Core core;
    core_begin(&core, eliminator->formula, variable, formula_hides(eliminator->formula, variable));
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Indices *side = &eliminator->sides[sign];
        for (uint32_t i = 0; i < side->count; i++) {
            core_add(&core, pool_clause(&eliminator->pool, side->items[i]), 2 * i + sign);
        }
        eliminator->gate_counts[sign] = 0;
    }
    const uint64_t gate = core_find(&core);
    eliminator->pool.effort -= (int64_t)core.clause_count * (core.steps + 8) / 2;
    for (uint64_t rest = gate; rest; rest &= rest - 1) {
        const uint32_t name = core.names[__builtin_ctzll(rest)], front = eliminator->gate_counts[name % 2]++;
        uint32_t *side = eliminator->sides[name % 2].items;
        const uint32_t clause = side[name / 2];
        side[name / 2] = side[front];
        side[front] = clause;
    }
    return gate != 0;
}

/* A clause with no resolvent on a hidden variable can go: flipping that variable mends it and breaks no other. */
static void remove_blocked(Eliminator *eliminator, uint32_t variable) {
    Pool *pool = &eliminator->pool;
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Span own = span_of(&eliminator->sides[sign]), others = span_of(&eliminator->sides[!sign]);
        for (uint32_t i = 0; i < own.count; i++) {
            const Span clause = pool_clause(pool, own.items[i]);
            uint32_t k = 0;
            while (k < others.count && !resolve(eliminator, clause, pool_clause(pool, others.items[k]), variable)) k++;
            if (k == others.count) pool_remove(pool, own.items[i]);
        }
    }
}

static void try_variable(Eliminator *eliminator, uint32_t variable, Allowance allowance) {
    Pool *pool = &eliminator->pool;
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Span holders = pool_holders(pool, 2 * variable + sign);
        eliminator->sides[sign].count = 0;
        for (uint32_t i = 0; i < holders.count; i++) ARRAY_PUSH(pool->scope, eliminator->sides[sign], holders.items[i]);
    }
    if (eliminator->sides[0].count * eliminator->sides[1].count > MOST_PAIRS) return;
    const bool has_gate = find_gate(eliminator, variable);
    if (!has_gate && !formula_hides(eliminator->formula, variable)) return;
    if (!collect_resolvents(eliminator, variable, has_gate, allowance)) {
        if (!has_gate) remove_blocked(eliminator, variable);
        return;
    }
    for (uint32_t sign = 0; sign < 2; sign++) {
        for (size_t i = 0; i < eliminator->sides[sign].count; i++) pool_remove(pool, eliminator->sides[sign].items[i]);
    }
    for (uint32_t i = 0; i < lists_count(&eliminator->resolvents); i++) {
        pool_add(pool, lists_at(&eliminator->resolvents, i));
    }
    eliminator->map[variable] = NO_LITERAL;
    pool_subsume(pool);
}

/* Cheap variables first, and later ones before earlier, which in an encoded circuit takes unread gates from the top. */
static bool sweep(Eliminator *eliminator, bool hidden, Allowance allowance, size_t most_clauses) {
    Pool *pool = &eliminator->pool;
    bool changed = false;
    for (uint32_t variable = formula_variable_count(eliminator->formula); --variable > 0;) {
        if (pool->effort <= 0 || pool->contradictory) return false;
        if (eliminator->frozen[variable] || eliminator->map[variable] == NO_LITERAL) continue;
        if (!pool->touched[variable] || formula_hides(eliminator->formula, variable) != hidden) continue;
        const size_t clauses = pool_holders(pool, 2 * variable).count + pool_holders(pool, 2 * variable + 1).count;
        if (clauses > most_clauses) continue;
        scope_poll(pool->scope);
        pool->touched[variable] = false;
        try_variable(eliminator, variable, allowance);
        changed |= eliminator->map[variable] == NO_LITERAL;
    }
    return changed;
}

static void eliminate_all(Eliminator *eliminator, bool hidden, Allowance allowance) {
    for (size_t variable = 0; variable < eliminator->formula->variables.count; variable++) {
        eliminator->pool.touched[variable] = true;
    }
    static const size_t clause_limits[] = {6, 12, 32, SIZE_MAX};
    for (size_t i = 0; i < LENGTH_OF(clause_limits); i++) {
        for (uint32_t round = 0; round < MOST_SWEEPS; round++) {
            if (!sweep(eliminator, hidden, allowance, clause_limits[i])) break;
        }
    }
}

static bool *frozen_variables(Scope *scope, const Formula *formula) {
    bool *frozen = NEW(scope, bool, formula->variables.count);
    for (uint32_t variable = 1; variable < formula_variable_count(formula); variable++) {
        frozen[variable] = formula_weight(formula, 2 * variable) != NULL;
    }
    for (size_t index = 0; index < formula->linears.count; index++) {
        const Linear *linear = &formula->linears.items[index];
        for (uint32_t i = 0; i < linear->count; i++) frozen[literal_node(linear->addends[i].literal)] = true;
    }
    return frozen;
}

Literal *formula_eliminate(Formula *formula) {
    Scope *scope = scope_open(formula->scope);
    Eliminator eliminator = {.formula = formula, .frozen = frozen_variables(scope, formula)};
    eliminator.map = formula_identity(formula);
    eliminator.pool = pool_new(scope, formula, EFFORTS * (int64_t)formula_effort(formula));
    pool_subsume(&eliminator.pool);
    eliminate_all(&eliminator, true, (Allowance){.growth = 0, .width = 12});
    eliminate_all(&eliminator, true, (Allowance){.growth = 16, .width = 24});
    /* Hidden variables hinder the search, but shown ones are good to branch on, and go only where that is cheap. */
    eliminate_all(&eliminator, false, (Allowance){.growth = 0, .width = 4});
    pool_export(&eliminator.pool, formula);
    scope_close(scope);
    return eliminator.map;
}
