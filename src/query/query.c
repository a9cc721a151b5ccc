#include "query/query.h"

#include <string.h>

const char *query_kind_name(QueryKind kind) {
    static const char names[][9] = {"count", "solve", "qbf", "optimize", "spectrum", "compare"};
    return names[kind];
}

static void *keep_free_items(Scope *scope, const Query *query, const uint8_t *values, const void *items, size_t size) {
    if (!items) return NULL;
    char *kept = scope_allocate(scope, query->circuit->inputs.count, size);
    for (size_t i = 0, next = 0; i < query->circuit->inputs.count; i++) {
        if (values[i] == VALUE_FREE) memcpy(kept + size * next++, (const char *)items + size * i, size);
    }
    return kept;
}

Query query_restrict(Scope *scope, const Query *query, const uint8_t *values) {
    Query part = *query;
    part.circuit = circuit_restrict(scope, query->circuit, values);
    part.hidden = keep_free_items(scope, query, values, query->hidden, sizeof(bool));
    part.weights = keep_free_items(scope, query, values, query->weights, 2 * sizeof(mpz_srcptr));
    part.levels = keep_free_items(scope, query, values, query->levels, sizeof(uint32_t));
    return part;
}

uint32_t query_outermost_level(const Query *query) {
    uint32_t lowest = query->circuit->inputs.count ? UINT32_MAX : 0;
    for (size_t i = 0; i < query->circuit->inputs.count; i++) lowest = MINIMUM(lowest, query->levels[i]);
    return lowest;
}

const uint32_t *levels_merge(Scope *scope, const uint32_t *levels, size_t count) {
    uint32_t deepest = 0;
    for (size_t i = 0; i < count; i++) deepest = MAXIMUM(deepest, levels[i]);
    uint32_t *renumbered = NEW(scope, uint32_t, (size_t)deepest + 1), *merged = NEW(scope, uint32_t, count);
    for (size_t i = 0; i < count; i++) renumbered[levels[i]] = 1;
    for (uint32_t level = 0, next = 0; level <= deepest; level++) {
        if (renumbered[level] && level % 2 != next % 2) next++;
        renumbered[level] = next;
    }
    for (size_t i = 0; i < count; i++) merged[i] = renumbered[levels[i]];
    scope_release(renumbered);
    return merged;
}

bool *query_splittable_inputs(Scope *scope, const Query *query) {
    bool *splittable = NEW(scope, bool, query->circuit->inputs.count);
    const uint32_t outermost = query->kind == QUERY_QBF ? query_outermost_level(query) : 0;
    for (size_t i = 0; i < query->circuit->inputs.count; i++) {
        splittable[i] = query->kind == QUERY_QBF ? query->levels[i] == outermost : !query_hides(query, i);
    }
    return splittable;
}

void query_fixed_weight(const Query *query, const uint8_t *values, mpz_ptr product) {
    mpz_set_ui(product, 1);
    for (size_t i = 0; query->weights && i < query->circuit->inputs.count; i++) {
        if (values[i] != VALUE_FREE && !query_hides(query, i))
            mpz_mul(product, product, query->weights[2 * i + values[i]]);
    }
}

bool query_has_negative_weight(const Query *query) {
    bool negative = false;
    for (size_t i = 0; query->weights && i < 2 * query->circuit->inputs.count; i++)
        negative |= !query_hides(query, i / 2) && mpz_sgn(query->weights[i]) < 0;
    return negative;
}

void query_total_weight(const Query *query, mpz_ptr total) { query_total_weight_of(query, NULL, total); }

void query_total_weight_of(const Query *query, const uint8_t *values, mpz_ptr total) {
    mpz_t both;
    mpz_init(both);
    LongProduct product = {.count = 0};
    size_t doublings = 0;
    for (size_t i = 0; i < query->circuit->inputs.count; i++) {
        if (query_hides(query, i) || (values && values[i] == VALUE_FREE)) continue;
        if (query->weights) {
            mpz_add(both, query->weights[2 * i], query->weights[2 * i + 1]);
            long_product_multiply(&product, both);
        } else {
            doublings++;
        }
    }
    long_product_finish(&product, total);
    mpz_mul_2exp(total, total, doublings);
    mpz_clear(both);
}
