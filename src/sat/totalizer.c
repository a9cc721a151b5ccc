#include "sat/totalizer.h"

#include "support/array.h"

struct Totalizer {
    uint32_t size;
    Totalizer *halves[2];
    ARRAY(int32_t) outputs; /* number k says that more than k are true */
};

Totalizer *totalizer_new(Scope *scope, const int32_t *literals, uint32_t count) {
    Totalizer *totalizer = scope_keep(scope, sizeof *totalizer);
    totalizer->size = count;
    if (count == 1) {
        ARRAY_PUSH(scope, totalizer->outputs, literals[0]);
    } else {
        totalizer->halves[0] = totalizer_new(scope, literals, count / 2);
        totalizer->halves[1] = totalizer_new(scope, literals + count / 2, count - count / 2);
    }
    return totalizer;
}

uint32_t totalizer_size(const Totalizer *totalizer) { return totalizer->size; }

static void add_output(Scope *scope, SatSolver *solver, Totalizer *totalizer) {
    const uint32_t count = (uint32_t)totalizer->outputs.count + 1;
    const int32_t output = sat_new_variable(solver);
    sat_freeze(solver, output);
    for (uint32_t left = 0; left <= MINIMUM(count, totalizer->halves[0]->size); left++) {
        const uint32_t shares[2] = {left, count - left};
        if (shares[1] > totalizer->halves[1]->size) continue;
        int32_t clause[3] = {output};
        size_t width = 1;
        for (int half = 0; half < 2; half++) {
            if (shares[half])
                clause[width++] = -totalizer_at_least(scope, solver, totalizer->halves[half], shares[half]);
        }
        sat_add_clause(solver, clause, width);
    }
    ARRAY_PUSH(scope, totalizer->outputs, output);
}

int32_t totalizer_at_least(Scope *scope, SatSolver *solver, Totalizer *totalizer, uint32_t count) {
    while (totalizer->outputs.count < count) add_output(scope, solver, totalizer);
    return totalizer->outputs.items[count - 1];
}
