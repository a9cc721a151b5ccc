/* Bounded variable elimination. Resolving a variable away quantifies it existentially, which keeps the count if it is
 * hidden, or if it has weight 1 and is defined by shown variables (Lagniez, Lonca and Marquis, 2016). */
#include "simplify/clauses/core.h"
#include "simplify/clauses/simplify.h"
#include "simplify/clauses/watchers.h"

enum { EFFORTS = 8, MOST_PAIRS = 4000, MOST_SWEEPS = 8 };
/* Binary clauses cost next to nothing. A value of a one-hot variable would turn dozens of them into long ones. */
enum { LONG_CLAUSE = 6, MOST_LENGTHENED = 4 };

/* How many more clauses an elimination may leave, and how long they may be. */
typedef struct {
    uint32_t growth;
    uint32_t width;
} Allowance;

typedef struct {
    Store store;
    Formula *formula;
    Lists watchers; /* if its completion takes rules */
    bool *frozen;
    Literal *map;
    Indices sides[2]; /* the clauses with the plain and the negated literal; those of the gate come first */
    uint32_t gate_counts[2];
    Lists resolvents;
    Literals resolvent;
} Resolver;

/* False for a tautology. */
static bool resolve(Resolver *resolver, Span a, Span b, uint32_t pivot) {
    ARRAY_RESERVE(resolver->store.scope, resolver->resolvent, a.count + b.count);
    Literal *merged = resolver->resolvent.items;
    uint32_t i = 0, k = 0, count = 0;
    resolver->store.effort -= (a.count + b.count) / 2;
    while (i < a.count || k < b.count) {
        const Literal left = i < a.count ? a.items[i] : NO_LITERAL, right = k < b.count ? b.items[k] : NO_LITERAL;
        const Literal least = MINIMUM(left, right);
        i += left == least;
        k += right == least;
        if (literal_node(least) == pivot) continue;
        if (left == literal_not(right)) return false;
        merged[count++] = least;
    }
    resolver->resolvent.count = count;
    return true;
}

/* Two clauses outside the gate need not be resolved. False if the allowance is exceeded. */
static bool collect_resolvents(Resolver *resolver, uint32_t variable, bool has_gate, Allowance allowance) {
    const Indices *sides = resolver->sides;
    const size_t most = sides[0].count + sides[1].count + allowance.growth;
    uint32_t lengthened = 0;
    resolver->resolvents.items.count = resolver->resolvents.ends.count = 0;
    for (size_t i = 0; i < sides[0].count; i++) {
        const size_t partners = has_gate && i >= resolver->gate_counts[0] ? resolver->gate_counts[1] : sides[1].count;
        for (size_t k = 0; k < partners; k++) {
            const Span a = store_clause(&resolver->store, sides[0].items[i]);
            const Span b = store_clause(&resolver->store, sides[1].items[k]);
            if (!resolve(resolver, a, b, variable)) continue;
            if (resolver->resolvent.count > MAXIMUM(allowance.width, MAXIMUM(a.count, b.count))) return false;
            lengthened += MINIMUM(a.count, b.count) == 2 && resolver->resolvent.count >= LONG_CLAUSE;
            if (lengthened > MOST_LENGTHENED) return false;
            if (lists_add(resolver->store.scope, &resolver->resolvents, span_of(&resolver->resolvent)) == most) {
                return false;
            }
        }
    }
    return true;
}

/* Moves the clauses of a definition to the front of the sides, and says whether there is one. */
static bool find_gate(Resolver *resolver, uint32_t variable) {
    Core core;
    core_begin(&core, resolver->formula, variable, formula_hides(resolver->formula, variable));
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Indices *side = &resolver->sides[sign];
        for (uint32_t i = 0; i < side->count; i++) {
            core_add(&core, store_clause(&resolver->store, side->items[i]), 2 * i + sign);
        }
        resolver->gate_counts[sign] = 0;
    }
    const uint64_t gate = core_find(&core);
    resolver->store.effort -= (int64_t)core.clause_count * (core.steps + 8) / 2;
    for (uint64_t rest = gate; rest; rest &= rest - 1) {
        const uint32_t name = core.names[__builtin_ctzll(rest)], front = resolver->gate_counts[name % 2]++;
        uint32_t *side = resolver->sides[name % 2].items;
        const uint32_t clause = side[name / 2];
        side[name / 2] = side[front];
        side[front] = clause;
    }
    return gate != 0;
}

/* A clause with no resolvent on a hidden variable can go: flipping that variable mends it and breaks no other. */
static void remove_blocked(Resolver *resolver, uint32_t variable) {
    Store *store = &resolver->store;
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Span own = span_of(&resolver->sides[sign]), others = span_of(&resolver->sides[!sign]);
        for (uint32_t i = 0; i < own.count; i++) {
            const Span clause = store_clause(store, own.items[i]);
            uint32_t k = 0;
            while (k < others.count && !resolve(resolver, clause, store_clause(store, others.items[k]), variable)) k++;
            if (k == others.count) store_remove(store, own.items[i]);
        }
    }
}

static bool takes_rules(const Formula *formula) {
    return formula->completion && formula->completion->release != RELEASE_NEVER;
}

static void try_variable(Resolver *resolver, uint32_t variable, Allowance allowance) {
    Store *store = &resolver->store;
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Span holders = store_holders(store, 2 * variable + sign);
        resolver->sides[sign].count = 0;
        for (uint32_t i = 0; i < holders.count; i++) ARRAY_PUSH(store->scope, resolver->sides[sign], holders.items[i]);
    }
    if (resolver->sides[0].count * resolver->sides[1].count > MOST_PAIRS) return;
    const bool has_gate = find_gate(resolver, variable);
    if (!has_gate && !formula_hides(resolver->formula, variable)) return;
    if (!collect_resolvents(resolver, variable, has_gate, allowance)) {
        if (!has_gate) remove_blocked(resolver, variable);
        return;
    }
    const Span gate[2] = {{resolver->sides[0].items, resolver->gate_counts[0]},
                          {resolver->sides[1].items, resolver->gate_counts[1]}};
    if (takes_rules(resolver->formula) &&
        !watchers_release(resolver->formula, &resolver->watchers, store, variable, gate))
        return;
    for (uint32_t sign = 0; sign < 2; sign++) {
        for (size_t i = 0; i < resolver->sides[sign].count; i++) store_remove(store, resolver->sides[sign].items[i]);
    }
    for (uint32_t i = 0; i < lists_count(&resolver->resolvents); i++) {
        store_add(store, lists_at(&resolver->resolvents, i));
    }
    resolver->map[variable] = NO_LITERAL;
    store_subsume(store);
}

/* Cheap variables first, and later ones before earlier, which in an encoded circuit takes unread gates from the top. */
static bool sweep(Resolver *resolver, bool hidden, Allowance allowance, size_t most_clauses) {
    Store *store = &resolver->store;
    bool changed = false;
    for (uint32_t variable = formula_variable_count(resolver->formula); --variable > 0;) {
        if (store->effort <= 0 || store->contradictory) return false;
        if (resolver->frozen[variable] || resolver->map[variable] == NO_LITERAL) continue;
        if (!store->touched[variable] || formula_hides(resolver->formula, variable) != hidden) continue;
        const size_t clauses = store_holders(store, 2 * variable).count + store_holders(store, 2 * variable + 1).count;
        if (clauses > most_clauses) continue;
        scope_poll(store->scope);
        store->touched[variable] = false;
        try_variable(resolver, variable, allowance);
        changed |= resolver->map[variable] == NO_LITERAL;
    }
    return changed;
}

static void eliminate_all(Resolver *resolver, bool hidden, Allowance allowance) {
    for (size_t variable = 0; variable < resolver->formula->variables.count; variable++) {
        resolver->store.touched[variable] = true;
    }
    static const size_t clause_limits[] = {6, 12, 32, SIZE_MAX};
    for (size_t i = 0; i < LENGTH_OF(clause_limits); i++) {
        for (uint32_t round = 0; round < MOST_SWEEPS; round++) {
            if (!sweep(resolver, hidden, allowance, clause_limits[i])) break;
        }
    }
}

static bool *frozen_variables(Scope *scope, const Formula *formula) {
    bool *frozen = formula_kept_variables(scope, formula, !takes_rules(formula));
    for (size_t index = 0; index < formula->linears.count; index++) {
        const Linear *linear = &formula->linears.items[index];
        for (uint32_t i = 0; i < linear->count; i++) frozen[literal_node(linear->addends[i].literal)] = true;
    }
    return frozen;
}

Literal *formula_resolve_away(Formula *formula) {
    Scope *scope = scope_open(formula->scope);
    Resolver resolver = {.formula = formula, .frozen = frozen_variables(scope, formula)};
    if (takes_rules(formula)) resolver.watchers = formula_watchers(scope, formula);
    resolver.map = formula_identity(formula);
    resolver.store = store_new(scope, formula, EFFORTS * (int64_t)formula_effort(formula));
    store_subsume(&resolver.store);
    eliminate_all(&resolver, true, (Allowance){.growth = 0, .width = 12});
    eliminate_all(&resolver, true, (Allowance){.growth = 16, .width = 24});
    /* Hidden variables hinder the search, but shown ones are good to branch on, and go only where that is cheap. */
    eliminate_all(&resolver, false, (Allowance){.growth = 0, .width = 4});
    store_export(&resolver.store, formula);
    scope_close(scope);
    return resolver.map;
}
