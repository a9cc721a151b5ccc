#include "query/unused.h"

Query query_drop_unused(Scope *scope, const Query *query, mpz_ptr factor) {
    const Circuit *circuit = query->circuit;
    const bool *live = circuit_live_nodes(scope, circuit);
    uint8_t *values = NEW(scope, uint8_t, circuit->inputs.count);
    for (size_t i = 0; i < circuit->inputs.count; i++)
        if (live[literal_node(circuit->inputs.items[i])]) values[i] = VALUE_FREE;
    query_total_weight_of(query, values, factor);
    return query_restrict(scope, query, values);
}
