/* Rewrites keep the function, and cubes add up to the whole. */
#include "circuit/lower.h"
#include "query/cubes.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

static Shape mixed_shape(Random *random) {
    const uint32_t inputs = random_below(random, 8), gates = random_below(random, 25);
    return (Shape){inputs, gates, 3, 4, 25, 6, 3, random_below(random, 4) ? 3 : 130};
}

static void assert_rewrite_keeps_answers(Scope *scope, Circuit *(*rewrite)(Scope *, const Circuit *)) {
    Random random = {1};
    for (uint32_t round = 0; round < harness_rounds(200); round++) {
        Scope *inner = scope_open(scope);
        const Shape shape = mixed_shape(&random);
        const Query query = generate_query(inner, &random, QUERY_MAGNITUDE, &shape);
        const Query rewritten = {.kind = QUERY_MAGNITUDE, .circuit = rewrite(inner, query.circuit)};
        assert_answer_right(inner, &query, reference_answer(inner, &rewritten));
        scope_close(inner);
    }
}

SCOPED_TEST(lowering_keeps_the_function) {
    assert_rewrite_keeps_answers(scope, circuit_lower_sums);
    assert_rewrite_keeps_answers(scope, circuit_lower_to_binary);
    assert_rewrite_keeps_answers(scope, circuit_recover_xors);
}

static Literal nand(Circuit *circuit, Literal a, Literal b) { return literal_not(circuit_and(circuit, a, b)); }

SCOPED_TEST(both_spellings_of_xor_are_recovered) {
    Circuit *circuit = circuit_new(scope);
    const Literal a = circuit_add_input(circuit), b = circuit_add_input(circuit), both = nand(circuit, a, b);
    circuit_add_output(circuit, circuit_and(circuit, both, circuit_or(circuit, a, b)));
    circuit_add_output(circuit, nand(circuit, nand(circuit, a, both), nand(circuit, b, both)));
    const Circuit *recovered = circuit_recover_xors(scope, circuit);
    assert_int_equal(circuit_gate_count(recovered), 1);
    assert_int_equal(recovered->outputs.items[0], literal_of(3, false));
    assert_int_equal(recovered->outputs.items[1], literal_of(3, false));
}

static void solve_plainly(Scope *scope, const Query *part, const Job *job, Answer *answer, uint32_t worker,
                          void *shared) {
    (void)job, (void)worker, (void)shared;
    answer_absorb(scope, answer, part, NULL, reference_answer(scope, part), part);
}

SCOPED_TEST(cubes_add_up_for_every_kind) {
    Random random = {2};
    for (uint32_t round = 0; round < harness_rounds(600); round++) {
        Scope *inner = scope_open(scope);
        const Shape shape = mixed_shape(&random);
        Query query = generate_query(inner, &random, (QueryKind)(round % 6), &shape);
        if (query.kind == QUERY_COUNT && random_below(&random, 2)) generate_weights(inner, &random, &query);
        if (query.kind == QUERY_COUNT && random_below(&random, 2)) generate_projection(inner, &random, &query);
        const Division division = division_by_fan_out(inner, &query, 3);
        const Job job = test_job(inner, 1 + round / 6 % 3);
        Answer *answer = answer_new(inner, &query);
        cubes_run(inner, &query, &division, &job, answer, solve_plainly, NULL);
        assert_answer_right(inner, &query, answer);
        scope_close(inner);
    }
}

SCOPED_TEST(clause_learning_agrees) {
    Random random = {3};
    const Job job = test_job(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(300); round++) {
        const Shape shape = mixed_shape(&random);
        const Query query = generate_query(scope, &random, QUERY_SOLVE, &shape);
        assert_true(assert_engine_right(scope, "cdcl", &query, &job));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lowering_keeps_the_function),
        cmocka_unit_test(both_spellings_of_xor_are_recovered),
        cmocka_unit_test(cubes_add_up_for_every_kind),
        cmocka_unit_test(clause_learning_agrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
