/* The shrink engine against brute force, and against other engines on larger formulas. */
#include "engines/tuned/shrink/leaf.h"
#include "run/planner.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

static Job job_with_leaves(Scope *scope, uint32_t threads, int64_t inputs) {
    Job job = test_job(scope, threads);
    job.settings = array_copy(scope, &(Setting){"leaf", inputs, NULL}, 1, sizeof(Setting));
    job.setting_count = 1;
    return job;
}

/* A random tree over `reads` readings of each input, in which a gate is read again once in `reuse` times, or never. */
static Circuit *random_formula(Scope *scope, Random *random, uint32_t inputs, uint32_t reads, uint32_t reuse) {
    Circuit *circuit = circuit_new(scope);
    Literals pool = {0};
    for (uint32_t i = 0; i < inputs; i++) {
        const Literal input = circuit_add_input(circuit);
        for (uint32_t read = random_below(random, reads); read < reads; read++) ARRAY_PUSH(scope, pool, input);
    }
    while (pool.count > 1) {
        Literal *picked = &pool.items[random_below(random, (uint32_t)pool.count)];
        const Literal first = *picked;
        if (!reuse || random_below(random, reuse)) *picked = ARRAY_POP(pool);
        Literal *second = &pool.items[random_below(random, (uint32_t)pool.count)];
        *second = (random_below(random, 3) ? circuit_and : circuit_xor)(
            circuit, literal_not_if(first, random_below(random, 2)), literal_not_if(*second, random_below(random, 4)));
    }
    circuit_add_output(circuit, pool.items[0]);
    return circuit;
}

SCOPED_TEST(any_small_circuit_agrees_with_brute_force) {
    Random random = {1};
    for (uint32_t round = 0; round < harness_rounds(400); round++) {
        Scope *inner = scope_open(scope);
        const Shape shape = {
            .inputs = random_below(&random, 9), .gates = random_below(&random, 40), .outputs = 3, .widest = 4};
        Query query = generate_query(inner, &random, QUERY_COUNT, &shape);
        query.marginals = round / 3 % 4;
        const Job job = job_with_leaves(inner, 1, round % 3 * 3);
        assert_true(assert_engine_right(inner, "shrink", &query, &job));
        scope_close(inner);
    }
}

static void assert_agrees_with(Scope *scope, const char *engine, const Circuit *circuit, const Job *job) {
    Query query = {QUERY_COUNT, circuit, .marginals = 1};
    const Job other = test_job(scope, 1);
    Answer *expected = answer_new(scope, &query);
    planner_ask(scope, engine, &query, &other, expected);
    for (query.marginals = 0; query.marginals < 2; query.marginals++) {
        Answer *actual = answer_new(scope, &query);
        planner_ask(scope, "shrink", &query, job, actual);
        assert_same_answer(scope, &query, actual, expected);
    }
}

/* Without leaves, every tilt comes from the rules for inputs that are read once. */
SCOPED_TEST(marginals_of_formulas_agree_with_brute_force) {
    Random random = {5};
    for (uint32_t round = 0; round < harness_rounds(600); round++) {
        Scope *inner = scope_open(scope);
        const Circuit *circuit = random_formula(inner, &random, 3 + round % 8, 2 + round % 3, round % 5 ? 0 : 6);
        const Job job = job_with_leaves(inner, 1, 0);
        assert_true(assert_engine_right(inner, "shrink", &(Query){QUERY_COUNT, circuit, .marginals = 1}, &job));
        scope_close(inner);
    }
}

SCOPED_TEST(formulas_agree_with_enumeration) {
    Random random = {2};
    Statistics *statistics = statistics_new(scope);
    for (uint32_t round = 0; round < harness_rounds(200); round++) {
        Scope *inner = scope_open(scope);
        Job job = job_with_leaves(inner, 1 + round % 2, random_below(&random, 16));
        job.statistics = statistics;
        job.simd = round % 3 ? SIMD_AUTO : SIMD_PORTABLE;
        assert_agrees_with(inner, "enumerate", random_formula(inner, &random, 14 + round % 9, 5, round % 4 ? 0 : 8),
                           &job);
        scope_close(inner);
    }
    const Job totals = {.statistics = statistics};
    assert_true(test_statistic(&totals, "expansions") > 100 && test_statistic(&totals, "separations") > 100);
}

SCOPED_TEST(the_widest_formulas_agree_with_diagrams) {
    Random random = {3};
    const Job job = job_with_leaves(scope, 2, 10);
    for (uint32_t round = 0; round < harness_rounds(30); round++) {
        Scope *inner = scope_open(scope);
        Circuit *circuit = random_formula(inner, &random, 125, 1, 0);
        const Circuit *other = random_formula(inner, &random, 9, 3, 0);
        const Literal *map = circuit_import(inner, circuit, other, circuit->inputs.items + 100);
        circuit->outputs.items[0] = (round % 2 ? circuit_or : circuit_xor)(circuit, circuit->outputs.items[0],
                                                                           literal_map(map, other->outputs.items[0]));
        assert_agrees_with(inner, "diagram", circuit, &job);
        scope_close(inner);
    }
}

SCOPED_TEST(repeated_residuals_are_remembered) {
    Random random = {4};
    const Job job = test_job(scope, 1);
    for (uint32_t round = 0; round < 6; round++)
        assert_agrees_with(scope, "diagram", random_formula(scope, &random, 44, 3, 0), &job);
    assert_true(test_statistic(&job, "lookups") > test_statistic(&job, "misses"));
}

static void sum_leaf_after_stop(Scope *scope, void *leaf) {
    Leaves *leaves = leaves_new(scope, SIMD_AUTO, ((const Residual *)leaf)->count);
    scope_request_stop(scope);
    leaf_sum(leaves, leaf, NULL);
}

SCOPED_TEST(a_large_leaf_can_be_stopped) {
    Circuit *circuit = circuit_new(scope);
    Literal chain = LITERAL_TRUE;
    for (uint32_t i = 0; i < MOST_LEAF_INPUTS; i++)
        chain = (i % 2 ? circuit_or : circuit_and)(circuit, chain, circuit_add_input(circuit));
    const uint32_t cells = circuit_node_count(circuit) + 1;
    Residual leaf = {.cells = NEW(scope, Cell, cells)};
    residual_of_circuit(scope, workbench_new(scope, cells), circuit, chain, false, &leaf);
    assert_int_equal(leaf.inputs, MOST_LEAF_INPUTS);
    assert_fails(scope_fork(scope, (Limits){0}), sum_leaf_after_stop, &leaf, STATUS_STOPPED, "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_small_circuit_agrees_with_brute_force),
        cmocka_unit_test(marginals_of_formulas_agree_with_brute_force),
        cmocka_unit_test(formulas_agree_with_enumeration),
        cmocka_unit_test(the_widest_formulas_agree_with_diagrams),
        cmocka_unit_test(repeated_residuals_are_remembered),
        cmocka_unit_test(a_large_leaf_can_be_stopped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
