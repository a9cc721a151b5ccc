/* The components engine against brute force, and its methods against each other where brute force is too slow. */
#include "engines/table.h"
#include "kernels/simd.h"
#include "tests/support/clause_queries.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

typedef struct {
    Setting settings[3];
    size_t count;
} Method;

static const Method methods[] = {
    {{{"no-tables", 1, NULL}, {"no-simplify", 1, NULL}, {"dense-variables", 0, NULL}}, 3},
    {{{"no-tables", 1, NULL}, {"no-simplify", 1, NULL}}, 2},
    {{{"no-simplify", 1, NULL}}, 1},
    {{{"no-tables", 1, NULL}}, 1},
    {{{NULL, 0, NULL}}, 0},
};

static Job job_for(Job job, const Method *method, uint32_t round) {
    const Simd simd = (Simd)(round / 4 % 4);
    job.settings = method->settings;
    job.setting_count = method->count;
    job.simd = simd == SIMD_AUTO || simd_available(simd) ? simd : SIMD_PORTABLE;
    job.seed = round;
    return job;
}

static void vary(Scope *scope, Random *random, Query *query, uint32_t round) {
    if (round & 1) generate_some_weights(scope, random, query);
    if (round & 2) generate_projection(scope, random, query);
}

static Answer *count(Scope *scope, const Query *query, const Job *job) {
    Answer *answer = answer_new(scope, query);
    engine_run(scope, engine_find("components"), query, job, answer);
    return answer;
}

static void assert_all_methods_give(Scope *scope, const Query *query, const Answer *expected, const Job *job,
                                    uint32_t round) {
    for (size_t i = 0; i < LENGTH_OF(methods); i++) {
        const Job varied = job_for(*job, &methods[i], round);
        const Answer *answer = count(scope, query, &varied);
        if (!expected) expected = answer;
        for (uint32_t output = 0; output < circuit_output_count(query->circuit); output++) {
            assert_integer_equal(answer->counts + output, expected->counts + output);
        }
    }
}

SCOPED_TEST(clauses_count_as_by_brute_force) {
    Random random = {1};
    const Job job = test_job(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(300); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t variables = random_below(&random, 12);
        Query query = generate_clauses(inner, &random, variables, random_below(&random, 2 * variables + 1), 5);
        vary(inner, &random, &query, round);
        assert_all_methods_give(inner, &query, reference_answer(inner, &query), &job, round);
        scope_close(inner);
    }
    assert_true(test_statistic(&job, "table_passes") > 100);
    assert_true(test_statistic(&job, "dense_components") > 100);
    assert_true(test_statistic(&job, "cache_hits") > 100);
}

SCOPED_TEST(circuits_with_sums_count_as_by_brute_force) {
    Random random = {2};
    const Job job = test_job(scope, 2);
    for (uint32_t round = 0; round < harness_rounds(150); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = random_below(&random, 9), gates = random_below(&random, 14);
        const Shape shape = {inputs, gates, 1 + round % 3, 4, 40, 7, 2, round % 30 == 7 ? 61 : 3};
        Query query = generate_query(inner, &random, QUERY_COUNT, &shape);
        vary(inner, &random, &query, round);
        assert_all_methods_give(inner, &query, reference_answer(inner, &query), &job, round);
        scope_close(inner);
    }
}

SCOPED_TEST(the_methods_agree_on_larger_formulas) {
    Random random = {3};
    for (uint32_t round = 0; round < harness_rounds(40); round++) {
        Scope *inner = scope_open(scope);
        const Job job = test_job(inner, 1 + round % 3);
        const uint32_t variables = 25 + random_below(&random, 15);
        Query query = generate_clauses(inner, &random, variables, variables + random_below(&random, 20), 4);
        vary(inner, &random, &query, round);
        assert_all_methods_give(inner, &query, NULL, &job, round);
        scope_close(inner);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clauses_count_as_by_brute_force),
        cmocka_unit_test(circuits_with_sums_count_as_by_brute_force),
        cmocka_unit_test(the_methods_agree_on_larger_formulas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
