#include "query/unused.h"

const uint8_t *circuit_unused_inputs(Scope *scope, const Circuit *circuit) {
    bool *live = circuit_live_nodes(scope, circuit);
    uint8_t *values = NEW(scope, uint8_t, circuit->inputs.count);
    for (size_t i = 0; i < circuit->inputs.count; i++) {
        if (live[literal_node(circuit->inputs.items[i])]) values[i] = VALUE_FREE;
    }
    scope_release(live);
    return values;
}

Query query_drop_unused(Scope *scope, const Query *query, mpz_ptr factor) {
    const uint8_t *values = circuit_unused_inputs(scope, query->circuit);
    query_total_weight_of(query, values, factor);
    return query_restrict(scope, query, values);
}
