/* The light bit-sliced evaluator agrees with the plain one on every vector path. */
#include "circuit/evaluate.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"
#include "tests/support/truth_tables.h"

static Simd available_simd(uint32_t round) {
    const Simd simd = (Simd)(SIMD_AVX512 + round % 3);
    return simd_available(simd) ? simd : SIMD_PORTABLE;
}

static bool bit_at(const uint64_t *words, uint64_t pattern) { return words[pattern / 64] >> pattern % 64 & 1; }

static void assert_pattern_right(Scope *scope, const Circuit *circuit, Simulator *simulator, uint32_t pattern) {
    uint8_t *assignment = NEW(scope, uint8_t, circuit->inputs.count);
    uint8_t *values = NEW(scope, uint8_t, circuit->nodes.count);
    for (uint32_t i = 0; i < circuit->inputs.count; i++) assignment[i] = bit_at(simulator_input(simulator, i), pattern);
    circuit_evaluate(circuit, assignment, values);
    for (uint32_t o = 0; o < circuit->outputs.count; o++) {
        assert_int_equal(bit_at(simulator_output(simulator, o), pattern),
                         literal_value(values, circuit->outputs.items[o]));
    }
}

SCOPED_TEST(random_patterns_agree) {
    Random random = {1};
    for (uint32_t round = 0; round < harness_rounds(120); round++) {
        const Shape shape = {.inputs = random_below(&random, 90), .gates = 2 * round, .outputs = 5, .widest = 4};
        const Circuit *circuit = generate_circuit(scope, &random, &shape);
        const uint32_t words = 1 + random_below(&random, 20);
        Simulator *simulator = simulator_new(scope, circuit, available_simd(round), words);
        for (uint32_t run = 0; run < 4; run++) {
            for (uint32_t i = 0; i < shape.inputs * words; i++) {
                simulator_input(simulator, i / words)[i % words] = random_next(&random);
            }
            simulator_run(simulator);
            assert_pattern_right(scope, circuit, simulator, random_below(&random, 64 * words));
        }
    }
}

SCOPED_TEST(tables_counts_and_solutions_agree) {
    Random random = {2};
    for (uint32_t round = 0; round < harness_rounds(84); round++) {
        const Shape shape = {.inputs = round % 14, .gates = 30, .outputs = 3, .widest = 3, .sum_percent = 5};
        const Query query = generate_query(scope, &random, QUERY_COUNT, &shape);
        const Answer *expected = reference_answer(scope, &query);
        const uint64_t *tables = truth_tables(scope, query.circuit, available_simd(round));
        uint64_t counts[3], first = 0;
        truth_counts(scope, query.circuit, available_simd(round), counts);
        for (uint32_t o = 0; o < expected->count_length; o++) {
            uint64_t ones = 0;
            for (uint32_t p = 0; p < 1U << shape.inputs; p++)
                ones += bit_at(tables + o * truth_word_count(shape.inputs), p);
            assert_int_equal(counts[o], mpz_get_ui(expected->counts + o));
            assert_int_equal(ones, counts[o]);
        }
        uint8_t assignment[14];
        assert_int_equal(truth_first_solution(scope, query.circuit, available_simd(round), assignment), counts[0] > 0);
        if (!counts[0]) continue;
        while (!bit_at(tables, first)) first++;
        for (uint32_t i = 0; i < shape.inputs; i++) assert_int_equal(assignment[i], first >> i & 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_patterns_agree),
        cmocka_unit_test(tables_counts_and_solutions_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
