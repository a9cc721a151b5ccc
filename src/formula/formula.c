#include "formula/formula.h"

#include "query/form/form.h"
#include <stdlib.h>

enum { WIDEST_PAIRWISE = 64 };
enum { BASE_EFFORT = 200000, EFFORT_PER_LITERAL = 10, EXTRA_EFFORT_PER_LITERAL = 90, MOST_EXTRA_LITERALS = 50000 };

size_t formula_size(const Formula *formula) {
    size_t size = formula->variables.count + formula->clauses.items.count;
    for (size_t i = 0; i < formula->linears.count; i++) size += formula->linears.items[i].count;
    return size;
}

uint64_t formula_effort(const Formula *formula) {
    const size_t size = formula_size(formula);
    return formula->patience + BASE_EFFORT + EFFORT_PER_LITERAL * size +
           EXTRA_EFFORT_PER_LITERAL * MINIMUM(size, MOST_EXTRA_LITERALS);
}

bool formula_is_projected(const Formula *formula) {
    for (uint32_t variable = 1; variable < formula_variable_count(formula); variable++) {
        if (formula_hides(formula, variable)) return true;
    }
    return false;
}

bool *formula_kept_variables(Scope *scope, const Formula *formula, bool keeps_watched) {
    bool *kept = NEW(scope, bool, formula->variables.count);
    for (uint32_t variable = 1; variable < formula_variable_count(formula); variable++)
        kept[variable] = formula_weight(formula, 2 * variable) != NULL;
    for (size_t i = 0; keeps_watched && i < formula->watched.count; i++) {
        if (formula->watched.items[i] != NO_LITERAL) kept[literal_node(formula->watched.items[i])] = true;
    }
    return kept;
}

Lists formula_watchers(Scope *scope, const Formula *formula) {
    Lists literals = {0};
    for (size_t i = 0; i < formula->watched.count; i++)
        lists_add(scope, &literals, (Span){formula->watched.items + i, formula->watched.items[i] != NO_LITERAL});
    const Lists watchers = lists_invert(scope, &literals, 2 * formula_variable_count(formula));
    lists_release(&literals);
    return watchers;
}

void formula_watch_once(Formula *formula) {
    Completion *completion = formula->completion;
    uint32_t *firsts = NEW(formula->scope, uint32_t, formula->variables.count); /* places plus one */
    Literal *watched = formula->watched.items;
    for (uint32_t place = 0; place < formula->watched.count; place++) {
        if (watched[place] == NO_LITERAL) continue;
        uint32_t *first = firsts + literal_node(watched[place]);
        if (!*first) {
            *first = place + 1;
            continue;
        }
        ARRAY_PUSH(completion->scope, completion->copies, place);
        ARRAY_PUSH(completion->scope, completion->copies, choice_of(*first - 1, watched[*first - 1] == watched[place]));
        watched[place] = NO_LITERAL;
    }
    scope_release(firsts);
}

uint32_t watchers_choice(const Lists *watchers, Literal literal) {
    const Span equal = lists_at(watchers, literal), opposite = lists_at(watchers, literal_not(literal));
    if (equal.count) return choice_of(equal.items[0], true);
    return opposite.count ? choice_of(opposite.items[0], false) : NO_INDEX;
}

Lists formula_rivals(Scope *scope, const Formula *formula) {
    const uint32_t literal_count = 2 * formula_variable_count(formula);
    Lists pairs = {0};
    for (uint32_t index = 0; index < formula_clause_count(formula); index++) {
        const Span clause = lists_at(&formula->clauses, index);
        if (clause.count != 2) continue;
        lists_add(scope, &pairs, (Span){(const Literal[]){clause.items[0] ^ 1, clause.items[1] ^ 1}, 2});
    }
    const Lists rivals = lists_invert(scope, &pairs, literal_count);
    for (Literal literal = 0, next = 0; literal < literal_count; literal++) {
        for (; next < rivals.ends.items[literal]; next++) {
            const Span pair = lists_at(&pairs, rivals.items.items[next]);
            rivals.items.items[next] = pair.items[0] ^ pair.items[1] ^ literal;
        }
    }
    lists_release(&pairs);
    return rivals;
}

Formula *formula_new(Scope *scope) {
    Scope *own = scope_open(scope);
    Formula *formula = NEW(own, Formula, 1);
    formula->scope = own;
    formula_add_variable(formula, (Variable){.hidden = false});
    return formula;
}

void formula_free(Formula *formula) { scope_close(formula->scope); }

Literal formula_add_variable(Formula *formula, Variable variable) {
    if (formula->variables.count >= MOST_NODES) scope_fail_for_memory(formula->scope);
    for (uint32_t sign = 0; sign < 2 && variable.weights[sign]; sign++) {
        variable.weights[sign] = integer_keep(formula->scope, variable.weights[sign]);
    }
    ARRAY_PUSH(formula->scope, formula->variables, variable);
    return literal_of(formula_variable_count(formula) - 1, false);
}

void formula_add_clause(Formula *formula, Span literals, const Literal *map) {
    ARRAY_RESERVE(formula->scope, formula->scratch, literals.count);
    Literal *kept = formula->scratch.items;
    uint32_t count = literals.count;
    for (uint32_t i = 0; i < count; i++) {
        kept[i] = literal_not(map ? literal_map(map, literals.items[i]) : literals.items[i]);
    }
    if (!literals_normalize_product(kept, &count)) return;
    for (uint32_t i = 0; i < count; i++) kept[i] = literal_not(kept[i]);
    formula->contradictory |= count == 0;
    if (count) lists_add(formula->scope, &formula->clauses, (Span){kept, count});
}

void formula_add_binary(Formula *formula, Literal a, Literal b) {
    formula_add_clause(formula, (Span){(const Literal[]){a, b}, 2}, NULL);
}

/* ---- Linear constraints ---- */

static int by_literal(const void *left, const void *right) {
    const Addend *a = left, *b = right;
    return (a->literal > b->literal) - (a->literal < b->literal);
}

static int by_falling_coefficient(const void *left, const void *right) {
    const Addend *a = left, *b = right;
    if (a->coefficient == b->coefficient) return by_literal(left, right);
    return a->coefficient < b->coefficient ? 1 : -1;
}

/* Leaves one addend for each variable, and moves constants into the bound. */
static uint32_t merge_addends(Addend *addends, uint32_t count, int64_t *bound) {
    qsort(addends, count, sizeof *addends, by_literal);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count;) {
        const uint32_t variable = literal_node(addends[i].literal);
        int64_t sums[2] = {0, 0};
        for (; i < count && literal_node(addends[i].literal) == variable; i++) {
            sums[literal_negated(addends[i].literal)] += addends[i].coefficient;
        }
        *bound -= variable ? MINIMUM(sums[0], sums[1]) : sums[1];
        if (variable && sums[0] != sums[1]) {
            addends[kept++] = (Addend){literal_of(variable, sums[1] > sums[0]), labs(sums[0] - sums[1])};
        }
    }
    return kept;
}

static void add_as_clause(Formula *formula, const Addend *addends, uint32_t count) {
    Literal *literals = NEW(formula->scope, Literal, count);
    for (uint32_t i = 0; i < count; i++) literals[i] = addends[i].literal;
    formula_add_clause(formula, (Span){literals, count}, NULL);
    scope_release(literals);
}

static void add_pairwise(Formula *formula, const Addend *addends, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < i; k++) formula_add_binary(formula, addends[k].literal, addends[i].literal);
    }
}

void formula_add_linear(Formula *formula, Addend *addends, uint32_t count, int64_t bound) {
    count = merge_addends(addends, count, &bound);
    if (bound <= 0) return;
    int64_t total = 0;
    for (uint32_t i = 0; i < count; i++) total += addends[i].coefficient = MINIMUM(addends[i].coefficient, bound);
    qsort(addends, count, sizeof *addends, by_falling_coefficient);
    const int64_t slack = total - bound;
    if (slack < 0) {
        formula->contradictory = true;
    } else if (addends[count - 1].coefficient == bound) {
        add_as_clause(formula, addends, count);
    } else if (count <= WIDEST_PAIRWISE && addends[0].coefficient <= slack &&
               addends[count - 2].coefficient + addends[count - 1].coefficient > slack) {
        add_pairwise(formula, addends, count); /* at most one is false */
    } else {
        const Linear linear = {array_copy(formula->scope, addends, count, sizeof *addends), count, bound, total};
        ARRAY_PUSH(formula->scope, formula->linears, linear);
    }
}

void formula_copy_linear(Formula *target, const Linear *linear, const Literal *map) {
    Addend *addends = array_copy(target->scope, linear->addends, linear->count, sizeof *addends);
    for (uint32_t i = 0; i < linear->count; i++) addends[i].literal = literal_map(map, addends[i].literal);
    formula_add_linear(target, addends, linear->count, linear->bound);
    scope_release(addends);
    scope_poll(target->scope);
}

void formula_copy_watched(Formula *target, const Formula *source, const Literal *map) {
    target->completion = source->completion;
    for (size_t i = 0; i < source->watched.count; i++) {
        const Literal literal = source->watched.items[i];
        ARRAY_PUSH(target->scope, target->watched, map && literal != NO_LITERAL ? literal_map(map, literal) : literal);
    }
}

void formula_copy_constraints(Formula *target, const Formula *source, const Literal *map) {
    target->contradictory |= source->contradictory;
    for (uint32_t i = 0; i < formula_clause_count(source); i++) {
        formula_add_clause(target, lists_at(&source->clauses, i), map);
    }
    for (size_t i = 0; i < source->linears.count; i++) formula_copy_linear(target, &source->linears.items[i], map);
}
