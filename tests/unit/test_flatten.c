/* Flattening keeps the function. */
#include "circuit/evaluate.h"
#include "circuit/flatten.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"

enum { INPUTS = 5 };

static const uint8_t *values_at(Scope *scope, const Circuit *circuit, uint32_t point) {
    uint8_t assignment[INPUTS], *values = NEW(scope, uint8_t, circuit_node_count(circuit));
    for (uint32_t i = 0; i < INPUTS; i++) assignment[i] = point >> i & 1;
    circuit_evaluate(circuit, assignment, values);
    return values;
}

static void assert_same_function(Scope *scope, const Circuit *circuit, const Polynomial *a, const Polynomial *b) {
    mpz_ptr results = integers_new(scope, 2);
    for (uint32_t point = 0; point < 1U << INPUTS; point++) {
        const uint8_t *values = values_at(scope, circuit, point);
        polynomial_evaluate(a, values, results);
        polynomial_evaluate(b, values, results + 1);
        assert_integer_equal(results, results + 1);
        assert_true(mpz_sizeinbase(results, 2) < polynomial_bits(a));
    }
}

SCOPED_TEST(flat_and_multilinear_forms_keep_the_value) {
    Random random = {1};
    uint32_t flattened = 0;
    for (uint32_t round = 0; round < harness_rounds(100); round++) {
        const Shape shape = {INPUTS, 6, 1, 3, 5, 6, 3, round % 2 ? 3 : 130};
        Circuit *circuit = generate_circuit(scope, &random, &shape);
        const Polynomial *original = generate_polynomial(&random, circuit, &shape, circuit_node_count(circuit));
        const Polynomial *flat = polynomial_flatten(scope, circuit, original, USUAL_GROWTH);
        if (!flat) continue;
        flattened += flat != original;
        assert_true(polynomial_is_flat(circuit, flat));
        assert_same_function(scope, circuit, original, flat);
        assert_same_function(scope, circuit, original, polynomial_multilinear(scope, flat, USUAL_GROWTH));
    }
    assert_true(flattened >= harness_rounds(30));
}

SCOPED_TEST(every_literal_has_the_value_of_its_view) {
    Random random = {2};
    mpz_ptr value = integers_new(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(40); round++) {
        const Circuit *circuit = generate_circuit(scope, &random, &(Shape){INPUTS, 6, 1, 3, 40, 6, 3, 3});
        for (Literal literal = 0; literal < 2 * circuit_node_count(circuit); literal++) {
            Sum view;
            const bool viewed = circuit_view_as_sum(scope, circuit, literal, USUAL_GROWTH, &view);
            assert_true(viewed || literal_node(literal) > INPUTS + 1);
            for (uint32_t point = 0; viewed && point < 1U << INPUTS; point++) {
                const uint8_t *values = values_at(scope, circuit, point);
                polynomial_evaluate(view.polynomial, values, value);
                assert_int_equal(predicate_holds(&view.predicate, value), literal_value(values, literal));
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flat_and_multilinear_forms_keep_the_value),
        cmocka_unit_test(every_literal_has_the_value_of_its_view),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
