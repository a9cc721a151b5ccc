#include "simplify/clauses/watchers.h"

static bool is_all_watched(const Lists *watchers, const Store *store, Span clauses) {
    for (uint32_t index = 0; index < clauses.count; index++) {
        const Span clause = store_clause(store, clauses.items[index]);
        for (uint32_t i = 0; i < clause.count; i++) {
            if (watchers_choice(watchers, clause.items[i]) == NO_INDEX) return false;
        }
    }
    return true;
}

/* The input equals the literal, which the clause forces once the others are false. */
static void add_rule(Completion *completion, const Lists *watchers, uint32_t input, Literal literal, Span clause) {
    lists_add(completion->scope, &completion->rules, (Span){&input, 1});
    for (uint32_t i = 0; i < clause.count; i++) {
        if (clause.items[i] == literal) continue;
        lists_extend(completion->scope, &completion->rules, watchers_choice(watchers, literal_not(clause.items[i])));
    }
}

bool watchers_release(Formula *formula, const Lists *watchers, const Store *store, uint32_t variable,
                      const Span *gate) {
    if (watchers_choice(watchers, literal_of(variable, false)) == NO_INDEX) return true;
    if (!is_all_watched(watchers, store, gate[0]) || !is_all_watched(watchers, store, gate[1])) return false;
    for (uint32_t sign = 0; sign < 2; sign++) {
        const Literal literal = literal_of(variable, sign);
        const Span inputs = lists_at(watchers, literal);
        for (uint32_t i = 0; i < inputs.count; i++) {
            formula->watched.items[inputs.items[i]] = NO_LITERAL;
            for (uint32_t k = 0; k < gate[sign].count; k++)
                add_rule(formula->completion, watchers, inputs.items[i], literal,
                         store_clause(store, gate[sign].items[k]));
        }
    }
    return true;
}
