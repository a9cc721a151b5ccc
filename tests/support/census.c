#include "tests/support/census.h"

#include "circuit/evaluate.h"
#include "tests/support/harness.h"

#include <math.h>

static uint32_t shown_point(const Query *query, const uint8_t *assignment) {
    uint32_t point = 0;
    for (uint32_t i = 0; i < circuit_input_count(query->circuit); i++)
        point |= (uint32_t)(assignment[i] && !query_hides(query, i)) << i;
    return point;
}

Census census_of_points(Scope *scope, uint32_t points) {
    return (Census){NULL, points, NEW(scope, double, points), 0, NEW(scope, uint32_t, points), .previous = UINT32_MAX};
}

Census census_new(Scope *scope, const Query *query) {
    const uint32_t inputs = circuit_input_count(query->circuit);
    Census census = census_of_points(scope, 1U << inputs);
    census.query = query;
    uint8_t *assignment = NEW(scope, uint8_t, inputs), *values = NEW(scope, uint8_t, query->circuit->nodes.count);
    mpz_ptr weight = integers_new(scope, 1);
    for (uint32_t point = 0; point < 1U << inputs; point++) {
        for (uint32_t i = 0; i < inputs; i++) assignment[i] = point >> i & 1;
        circuit_evaluate(query->circuit, assignment, values);
        query_fixed_weight(query, assignment, weight);
        if (literal_value(values, query->circuit->outputs.items[0]))
            census.chances[shown_point(query, assignment)] = mpz_get_d(weight);
    }
    for (uint32_t point = 0; point < 1U << inputs; point++) census.count += census.chances[point];
    return census;
}

void census_note(Census *census, uint32_t point) {
    assert_true(census->chances[point] > 0);
    census->seen[point]++;
    census->total++;
    census->repeats += point == census->previous;
    census->previous = point;
}

void census_take(Scope *scope, const Samples *samples, void *context) {
    Census *census = context;
    uint8_t *assignment = NEW(scope, uint8_t, samples->inputs);
    for (uint32_t i = 0; i < samples->count; i++) {
        samples_get(samples, i, assignment);
        census_note(census, shown_point(census->query, assignment));
    }
}

/* Wilson and Hilferty's approximation, at 5.5 deviations: a true sampler fails once in 50 million tries. */
static bool is_plausible(double statistic, double freedom) {
    const double variance = 2 / (9 * freedom);
    return freedom < 1 || cbrt(statistic / freedom) < 1 - variance + 5.5 * sqrt(variance);
}

/* Neighbouring points share a cell until it expects enough. Sorted or dependent samples repeat too often. */
bool census_fits(const Census *census) {
    double statistic = 0, cells = 0, expected = 0, seen = 0, left = census->total, collisions = 0;
    for (uint32_t point = 0; point < census->points; point++) {
        const double chance = census->chances[point] / census->count;
        collisions += chance * chance * census->total;
        expected += chance * census->total, seen += census->seen[point], left -= chance * census->total;
        if (expected < 20 || (left < 20 && left > 1e-6)) continue;
        statistic += (seen - expected) * (seen - expected) / expected;
        cells++, expected = seen = 0;
    }
    return is_plausible(statistic, cells - 1) && fabs(census->repeats - collisions) < 10 + 8 * sqrt(collisions);
}
