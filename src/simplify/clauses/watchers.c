#include "simplify/clauses/watchers.h"

#include "query/form/joint.h"

static bool is_all_watched(const Lists *watchers, const Store *store, Span clauses) {
    for (uint32_t index = 0; index < clauses.count; index++) {
        const Span clause = store_clause(store, clauses.items[index]);
        for (uint32_t i = 0; i < clause.count; i++) {
            if (watchers_choice(watchers, clause.items[i]) == NO_INDEX) return false;
        }
    }
    return true;
}

static bool clash(Span first, Span second) {
    for (uint32_t i = 0; i < first.count; i++) {
        if (span_contains(second, literal_not(first.items[i]))) return true;
    }
    return false;
}

/* Whether the counts under which each of the clauses forces its literal can be added up. */
static bool are_exclusive(const Store *store, Span clauses) {
    for (uint32_t i = 0; i < clauses.count; i++) {
        const Span clause = store_clause(store, clauses.items[i]);
        if (clause.count > MOST_JOINT_CHOICES) return false;
        for (uint32_t k = 0; k < i; k++) {
            if (!clash(clause, store_clause(store, clauses.items[k]))) return false;
        }
    }
    return clauses.count > 0;
}

/* The sign of the literal whose clauses are to be the rules, or NO_INDEX. */
static uint32_t sign_for_marginals(const Completion *completion, const Lists *watchers, const Store *store,
                                   uint32_t variable, const Span *gate) {
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Span places = lists_at(watchers, literal_of(variable, sign));
        for (uint32_t i = 0; i < places.count; i++) {
            if (completion_reads(completion, places.items[i])) return NO_INDEX;
        }
    }
    const uint32_t fewer = gate[1].count < gate[0].count;
    return are_exclusive(store, gate[fewer]) ? fewer : are_exclusive(store, gate[!fewer]) ? !fewer : NO_INDEX;
}

/* Each clause forces the literal once its others are false. */
static void add_rules(Formula *formula, const Lists *watchers, const Store *store, Literal literal, Span clauses) {
    Indices *rule = &formula->scratch;
    for (uint32_t index = 0; index < clauses.count; index++) {
        const Span clause = store_clause(store, clauses.items[index]);
        rule->count = 0;
        ARRAY_PUSH(formula->scope, *rule, watchers_choice(watchers, literal));
        for (uint32_t i = 0; i < clause.count; i++) {
            if (clause.items[i] != literal)
                ARRAY_PUSH(formula->scope, *rule, watchers_choice(watchers, literal_not(clause.items[i])));
        }
        completion_add_rule(formula->completion, span_of(rule));
    }
}

/* All places but the one that gets the rules follow that one. */
static void end_watch(Formula *formula, const Lists *watchers, Literal literal) {
    const uint32_t leader = watchers_choice(watchers, literal);
    for (uint32_t opposite = 0; opposite < 2; opposite++) {
        const Span places = lists_at(watchers, literal ^ opposite);
        for (uint32_t i = 0; i < places.count; i++) {
            formula->watched.items[places.items[i]] = NO_LITERAL;
            const uint32_t rule[2] = {choice_of(places.items[i], true), leader ^ opposite};
            if (places.items[i] != choice_input(leader)) completion_add_rule(formula->completion, (Span){rule, 2});
        }
    }
}

bool watchers_release(Formula *formula, const Lists *watchers, const Store *store, uint32_t variable,
                      const Span *gate) {
    const uint32_t plain = watchers_choice(watchers, literal_of(variable, false));
    if (plain == NO_INDEX) return true;
    if (!is_all_watched(watchers, store, gate[0]) || !is_all_watched(watchers, store, gate[1])) return false;
    const uint32_t sign = formula->completion->release == RELEASE_FOR_SAMPLES
                              ? !choice_value(plain)
                              : sign_for_marginals(formula->completion, watchers, store, variable, gate);
    if (sign == NO_INDEX) return false;
    end_watch(formula, watchers, literal_of(variable, sign));
    add_rules(formula, watchers, store, literal_of(variable, sign), gate[sign]);
    return true;
}
