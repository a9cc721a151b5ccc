#include "query/unused.h"

Query query_drop_unused(Scope *scope, const Query *query, mpz_ptr factor) {
    const Circuit *circuit = query->circuit;
    const bool *live = circuit_live_nodes(scope, circuit);
    uint8_t *used = NEW(scope, uint8_t, circuit->inputs.count), *unused = NEW(scope, uint8_t, circuit->inputs.count);
    for (size_t i = 0; i < circuit->inputs.count; i++)
        (live[literal_node(circuit->inputs.items[i])] ? used : unused)[i] = VALUE_FREE;
    const Query rest = query_restrict(scope, query, unused);
    query_total_weight(&rest, factor);
    return query_restrict(scope, query, used);
}
