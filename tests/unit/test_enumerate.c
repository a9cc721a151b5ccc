/* `enumerate` agrees with the plain evaluator for every kind of query, on every vector path and backend. */
#include "kernels/simd.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

static Query random_query(Scope *scope, Random *random, QueryKind kind, const Shape *shape) {
    Query query = generate_query(scope, random, kind, shape);
    if (kind == QUERY_COUNT && random_below(random, 2)) generate_weights(scope, random, &query);
    if (kind == QUERY_COUNT && random_below(random, 2)) generate_projection(scope, random, &query);
    return query;
}

SCOPED_TEST(small_queries_agree) {
    Random random = {1};
    for (uint32_t round = 0; round < harness_rounds(900); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = random_below(&random, round % 5 ? 10 : 15), bits = random_below(&random, 4) ? 3 : 130;
        const Shape shape = {inputs, random_below(&random, 40), 1 + random_below(&random, 4), 4, 10, 6, 3, bits};
        const Query query = random_query(inner, &random, (QueryKind)(round % 6), &shape);
        Job job = test_job(inner, 1 + random_below(&random, 3));
        job.simd = (Simd)(SIMD_AVX512 + random_below(&random, 3));
        if (!simd_available(job.simd)) job.simd = SIMD_PORTABLE;
        assert_true(assert_engine_right(inner, "enumerate", &query, &job));
        scope_close(inner);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_queries_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
