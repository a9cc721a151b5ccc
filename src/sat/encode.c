#include "sat/encode.h"

static int32_t new_variable(void *solver) { return sat_new_variable(solver); }

static void add_clause(void *solver, const int32_t *literals, size_t count) { sat_add_clause(solver, literals, count); }

Encoder *sat_encoder(Scope *scope, SatSolver *solver, const Circuit *circuit) {
    return encoder_new(scope, circuit, (ClauseSink){new_variable, add_clause, solver});
}

void sat_read_assignment(const SatSolver *solver, const Encoder *encoder, const Circuit *circuit, uint8_t *assignment) {
    for (size_t i = 0; i < circuit->inputs.count; i++) {
        const int32_t literal = encoder_known(encoder, circuit->inputs.items[i]);
        assignment[i] = literal && sat_value(solver, literal);
    }
}
