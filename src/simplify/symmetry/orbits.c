#include "simplify/symmetry/orbits.h"

#include "formula/solver/solver.h"
#include "simplify/symmetry/automorphism.h"
#include "support/sort.h"

#define VISITS_PER_SECOND 5e8

enum { MOST_CASES = 64, MOST_FAILURES = 6, MOST_VARIABLES = 1 << 24, VISITS_PER_START = 30 };

typedef struct {
    const Formula *formula;
    Matchmaker *matchmaker;
    Lists rivals;
    Lists watchers; /* if the formula has a completion */
    Literal signs[2];
} Finder;

static bool are_alike(const Finder *finder, Span cases) {
    const uint64_t colour = matchmaker_colour(finder->matchmaker, cases.items[0]);
    for (uint32_t i = 1; i < cases.count; i++) {
        if (matchmaker_colour(finder->matchmaker, cases.items[i]) != colour) return false;
    }
    return !formula_hides(finder->formula, literal_node(cases.items[0]));
}

static bool exclude_each_other(const Finder *finder, Span clause) {
    for (uint32_t i = 0; i < clause.count; i++) {
        const Span rivals = lists_at(&finder->rivals, clause.items[i]);
        for (uint32_t k = 0; k < i; k++) {
            if (!span_contains(rivals, clause.items[k])) return false;
        }
    }
    return true;
}

/* Candidates are numbered: the clauses, and then the variables with their two signs. */
static Span cases_of(Finder *finder, uint32_t candidate) {
    const uint32_t clauses = formula_clause_count(finder->formula);
    if (candidate < clauses) return lists_at(&finder->formula->clauses, candidate);
    for (uint32_t sign = 0; sign < 2; sign++) finder->signs[sign] = literal_of(candidate - clauses + 1, sign);
    return (Span){finder->signs, 2};
}

/* Those with most cases come first, and among them those that rule out most: in a colouring they lie in large cliques,
 * which leave most to fix. */
static Keyed *rank_candidates(Scope *scope, Finder *finder, size_t *count) {
    const uint32_t clauses = formula_clause_count(finder->formula);
    ARRAY(Keyed) ranked = {0};
    for (uint32_t candidate = 0; candidate + 1 < clauses + formula_variable_count(finder->formula); candidate++) {
        const Span cases = cases_of(finder, candidate);
        if (cases.count < 2 || cases.count > MOST_CASES || !are_alike(finder, cases)) continue;
        scope_poll(scope);
        if (candidate < clauses && !exclude_each_other(finder, cases)) continue;
        const uint32_t degree = lists_at(&finder->rivals, cases.items[0]).count;
        ARRAY_PUSH(scope, ranked, (Keyed){1.0 / (degree + 2) - cases.count, candidate});
    }
    if (ranked.count) sort_keyed(ranked.items, ranked.count);
    *count = ranked.count;
    return ranked.items;
}

static void note_symmetry(Scope *scope, const Finder *finder, Lists *symmetries) {
    const Literal *image = matchmaker_image(finder->matchmaker);
    lists_add(scope, symmetries, (Span){NULL, 0});
    for (Literal literal = 2; literal < 2 * formula_variable_count(finder->formula); literal++) {
        const Span places = lists_at(&finder->watchers, image[literal]);
        for (uint32_t i = 0; image[literal] != literal && i < places.count; i++) {
            lists_extend(scope, symmetries, places.items[i]);
            lists_extend(scope, symmetries, watchers_choice(&finder->watchers, literal));
        }
    }
}

/* If symmetries take the first case to all others, the formula's completion gets them. */
static bool links_all(Scope *scope, const Finder *finder, Span cases) {
    Completion *completion = finder->formula->completion;
    Lists found = {0};
    for (uint32_t i = 1; i < cases.count; i++) {
        if (!matchmaker_links(finder->matchmaker, cases.items[0], cases.items[i])) return false;
        if (completion) note_symmetry(scope, finder, &found);
    }
    for (uint32_t i = 0; completion && i < lists_count(&found); i++)
        lists_add(completion->scope, &completion->symmetries, lists_at(&found, i));
    if (completion) ARRAY_PUSH(completion->scope, completion->orbits, cases.count - 1);
    return true;
}

/* Returns the number of cases, or 0. */
static uint32_t find_orbit(Scope *scope, const Formula *formula, int64_t *effort, Literal *first) {
    Finder finder = {formula, matchmaker_new(scope, formula, effort), .rivals = formula_rivals(scope, formula)};
    if (formula->completion) finder.watchers = formula_watchers(scope, formula);
    *effort -= VISITS_PER_START * (int64_t)formula_size(formula);
    size_t count = 0;
    const Keyed *ranked = *effort > 0 ? rank_candidates(scope, &finder, &count) : NULL;
    for (size_t i = 0; i < MINIMUM(count, MOST_FAILURES); i++) {
        const Span cases = cases_of(&finder, ranked[i].item);
        *first = cases.items[0];
        if (links_all(scope, &finder, cases)) return cases.count;
    }
    return 0;
}

/* With what follows by propagation, which would otherwise hide the symmetries that are left. */
static Formula *with_literal(Scope *scope, const Formula *source, Literal literal, mpz_ptr factor) {
    Scope *inner = scope_open(scope);
    Literal *map = NEW(inner, Literal, source->variables.count);
    Solver *solver = solver_new(inner, source);
    solver_add_implied(solver, literal, LITERAL_FALSE);
    for (uint32_t variable = 1; variable < formula_variable_count(source); variable++) {
        const int8_t value = solver->values[2 * variable];
        map[variable] = value ? literal_of(0, value > 0) : literal_of(variable, false);
    }
    Formula *result = formula_substitute(scope, source, map, factor);
    result->contradictory |= solver->refuted;
    scope_close(inner);
    return result;
}

Formula *formula_fix_orbits(Scope *scope, const Formula *source, double seconds, mpz_ptr factor, uint32_t *fixed) {
    if (source->watched.count && !source->completion) return NULL;
    if (source->linears.count || source->variables.count > MOST_VARIABLES) return NULL;
    Formula *result = NULL;
    int64_t effort = (int64_t)(seconds * VISITS_PER_SECOND);
    while (effort > VISITS_PER_START * (int64_t)formula_size(source) && !source->contradictory) {
        Scope *inner = scope_open(scope);
        Literal first = 0;
        const uint32_t cases = find_orbit(inner, source, &effort, &first);
        scope_close(inner);
        if (!cases) break;
        mpz_mul_ui(factor, factor, cases);
        ++*fixed;
        Formula *smaller = with_literal(scope, source, first, factor);
        if (result) formula_free(result);
        source = result = smaller;
    }
    return result;
}
