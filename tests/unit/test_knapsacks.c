/* Several inequalities by meeting in the middle, against the plain evaluator and against `lanes`. */
#include "tests/support/harness.h"
#include "tests/support/reference.h"
#include "tests/support/sum_queries.h"

/* Every other count has marginals. */
static Query varied_knapsacks(Scope *scope, Random *random, uint32_t inputs, uint32_t round) {
    const uint32_t bits = (const uint32_t[]){0, 2, 12, 50}[random_below(random, 4)];
    Query query = knapsack_query(scope, random, sum_query_kind(round % 3), inputs, bits);
    query.marginals = query.kind == QUERY_COUNT && round % 12 > 5;
    return query;
}

SCOPED_TEST(small_systems_agree_with_the_evaluator) {
    Random random = {1};
    uint32_t taken = 0;
    for (uint32_t round = 0; round < harness_rounds(150); round++) {
        Scope *inner = scope_open(scope);
        const Query query = varied_knapsacks(inner, &random, 10 + round % 2, round);
        const Job job = test_job(inner, 1);
        taken += assert_engine_right(inner, "halves", &query, &job);
        scope_close(inner);
    }
    assert_true(taken > 100);
}

SCOPED_TEST(larger_ones_split_on_threads_and_fix_inputs_when_memory_is_short) {
    Random random = {2};
    double fixed = 0;
    for (uint32_t round = 0; round < harness_rounds(24); round++) {
        Scope *inner = scope_open(scope);
        const Query query = varied_knapsacks(inner, &random, round % 8 ? 20 : 24, round);
        const Job job = test_job(inner, 1 + (round + 1) % 4);
        const Answer *expected = engine_answer(inner, "lanes", &query, &job);
        Scope *tight = scope_fork(inner, (Limits){.memory = round % 2 ? 300000 : 0});
        const Answer *answer = engine_answer(tight, "halves", &query, &job);
        if (answer) assert_same_answer(inner, &query, answer, expected);
        fixed += test_statistic(&job, "fixed_inputs");
        scope_close(inner);
    }
    assert_true(fixed > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_systems_agree_with_the_evaluator),
        cmocka_unit_test(larger_ones_split_on_threads_and_fix_inputs_when_memory_is_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
