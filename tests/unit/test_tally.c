/* `tally` on hundreds of inputs, against closed forms and against itself by other routes. */
#include "engines/tuned/tally/backward.h"
#include "query/marginals.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"
#include "tests/support/sum_queries.h"

static const Polynomial *weighted_inputs(Circuit *circuit, uint32_t period) {
    PolynomialDraft *draft = polynomial_begin(circuit->scope);
    for (uint32_t i = 0; i < circuit_input_count(circuit); i++)
        polynomial_add_small(draft, 1 + i % period, &circuit->inputs.items[i], 1);
    return polynomial_finish(draft);
}

static mpz_srcptr count_of(Scope *scope, Circuit *circuit, Literal output, const mpz_srcptr *weights,
                           uint32_t threads) {
    Query query = sum_query_of(scope, NULL, QUERY_COUNT, circuit, output, NULL);
    query.weights = weights;
    const Job job = test_job(scope, threads);
    return engine_answer(scope, "tally", &query, &job)->counts;
}

/* With weight 2 for false and w for true, the assignments with k true inputs weigh C(n, k) 2^(n-k) w^k. */
SCOPED_TEST(weighted_counts_are_binomial_sums) {
    enum { INPUTS = 150, QUOTA = 70, MODULUS = 7, RESIDUE = 4 };
    Circuit *circuit = sum_circuit(scope, INPUTS);
    const Polynomial *ones = weighted_inputs(circuit, 1);
    const Literal threshold = circuit_at_least(circuit, ones, integer_constant(scope, QUOTA));
    const Literal modular =
        circuit_sum(circuit, ones,
                    &(Predicate){&(mpz_srcptr){integer_constant(scope, RESIDUE)}, 1, integer_constant(scope, MODULUS)});
    for (int64_t weight = -3; weight <= 3; weight += 3) {
        mpz_srcptr weights[2 * INPUTS];
        for (size_t i = 0; i < LENGTH_OF(weights); i++) weights[i] = integer_constant(scope, i % 2 ? weight : 2);
        mpz_ptr expected = integers_new(scope, 4), term = expected + 2, power = expected + 3;
        for (uint32_t k = 0; k <= INPUTS; k++) {
            mpz_bin_uiui(term, INPUTS, k);
            mpz_mul_2exp(term, term, INPUTS - k);
            mpz_pow_ui(power, weights[1], k);
            if (k >= QUOTA) mpz_addmul(expected, term, power);
            if (k % MODULUS >= RESIDUE) mpz_addmul(expected + 1, term, power);
        }
        assert_integer_equal(count_of(scope, circuit, threshold, weights, 1), expected);
        assert_integer_equal(count_of(scope, circuit, modular, weights, 1), expected + 1);
    }
}

/* Weights with an odd total: of an assignment and its negation, exactly one passes the middle. */
SCOPED_TEST(long_rows_are_shared_among_threads) {
    enum { INPUTS = 70 };
    Circuit *circuit = sum_circuit(scope, INPUTS);
    PolynomialDraft *draft = polynomial_begin(scope);
    for (uint32_t i = 0; i < INPUTS; i++)
        polynomial_add_small(draft, (i < INPUTS - 3 ? 0 : 1600000) + 2 * i * i + (i == 0), &circuit->inputs.items[i],
                             1);
    const Polynomial *polynomial = polynomial_finish(draft);
    mpz_ptr middle = integers_new(scope, 2), half = middle + 1;
    mpz_cdiv_q_ui(middle, polynomial->highest, 2);
    mpz_setbit(half, INPUTS - 1);
    assert_integer_equal(count_of(scope, circuit, circuit_at_least(circuit, polynomial, middle), NULL, 3), half);
}

/* Separate open chains: each bond is broken or not, whatever the others are, and each chain can be flipped. */
SCOPED_TEST(chains_have_a_binomial_spectrum) {
    enum { CHAINS = 6, LENGTH = 40, BONDS = CHAINS * (LENGTH - 1) };
    Circuit *circuit = sum_circuit(scope, CHAINS * LENGTH);
    PolynomialDraft *draft = polynomial_begin(scope);
    for (uint32_t node = 1; node < CHAINS * LENGTH; node++) {
        const Literal bond = circuit_xor(circuit, literal_of(node, false), literal_of(node + 1, node % 3 == 0));
        if (node % LENGTH) polynomial_add_small(draft, 2, &bond, 1);
    }
    Random random = {1};
    const Polynomial *energy = polynomial_finish(draft);
    const Query query = sum_query_of(scope, &random, QUERY_SPECTRUM, circuit, LITERAL_TRUE, energy);
    const Job job = test_job(scope, 1);
    Spectrum *spectrum = engine_answer(scope, "tally", &query, &job)->spectrum;
    spectrum_sort(scope, spectrum);
    assert_int_equal(spectrum_size(spectrum), BONDS + 1);
    mpz_ptr value = integers_new(scope, 3), count = value + 1, expected = value + 2;
    for (uint32_t k = 0; k <= BONDS; k++) {
        spectrum_entry(spectrum, k, value, count);
        mpz_bin_uiui(expected, BONDS, k);
        mpz_mul_2exp(expected, expected, CHAINS);
        assert_int_equal(mpz_get_si(value), 2 * k);
        assert_integer_equal(count, expected);
    }
    Query best = sum_query_of(scope, &random, QUERY_OPTIMIZE, circuit, LITERAL_TRUE, energy);
    best.count_optima = true;
    assert_integer_equal(engine_answer(scope, "tally", &best, &job)->counts, integer_constant(scope, 1 << CHAINS));
}

/* Three dense parts of 7 inputs. */
SCOPED_TEST(independent_parts_are_convolved) {
    Random random = {2};
    const Job job = test_job(scope, 2);
    for (uint32_t round = 0; round < harness_rounds(8); round++) {
        Circuit *circuit = sum_circuit(scope, 21);
        PolynomialDraft *draft = polynomial_begin(scope);
        for (uint32_t part = 0; part < 3; part++) {
            Literal map[8] = {LITERAL_FALSE};
            for (uint32_t node = 1; node < LENGTH_OF(map); node++) map[node] = literal_of(7 * part + node, false);
            polynomial_add_scaled(draft, sum_polynomial(&random, circuit, &(SumShape){7, 50, 3, 0, 2, 0, 0, 0}), 1,
                                  map);
        }
        const Polynomial *polynomial = polynomial_finish(draft);
        const Literal output = round % 2 ? LITERAL_TRUE : generate_sum_gate(&random, circuit, polynomial);
        Query query =
            sum_query_of(scope, &random, round % 2 ? QUERY_SPECTRUM : QUERY_COUNT, circuit, output, polynomial);
        if (round % 4 == 0) generate_weights(scope, &random, &query);
        query.marginals = query.kind == QUERY_COUNT && round % 8 < 4;
        assert_same_answer(scope, &query, engine_answer(scope, "tally", &query, &job),
                           engine_answer(scope, query.weights ? "enumerate" : "lanes", &query, &job));
    }
    assert_true(test_statistic(&job, "convolutions") >= harness_rounds(8));
}

/* By turns none, small ones that often cancel, and long ones without and with signs. */
static const mpz_srcptr *awkward_weights(Scope *scope, Random *random, uint32_t inputs, uint32_t round) {
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, (size_t)2 * inputs);
    mpz_ptr numbers = integers_new(scope, (size_t)2 * inputs);
    for (uint32_t i = 0; i < 2 * inputs; i++) {
        generate_integer(random, 90, numbers + i);
        if (round % 4 == 1) mpz_set_si(numbers + i, (const long[]){1, 1, 1, -1, -1, 2, 0}[random_below(random, 7)]);
        if (round % 4 == 2) mpz_abs(numbers + i, numbers + i);
        weights[i] = numbers + i;
    }
    return round % 4 ? weights : NULL;
}

/* Any independent part may be done apart, whether that pays or not. */
static void set_parts_apart(Random *random, const Schedule *schedule) {
    for (uint32_t first = 0, count; first < schedule->constraints.input_count; first += count) {
        for (count = 1; schedule->steps[first + count - 1].width;) count++;
        schedule->steps[first].steps_apart = random_below(random, 2) ? count : 0;
    }
}

SCOPED_TEST(the_backward_pass_is_right_on_any_tape_and_through_parts) {
    Random random = {3};
    for (uint32_t round = 0; round < harness_rounds(400); round++) {
        Scope *inner = scope_open(scope);
        const SumShape shape = {7 + round % 3, round % 7, 3, 2, 2, 1, !random_below(&random, 5), 1 + round % 2};
        Query query = sum_query(inner, &random, QUERY_COUNT, &shape);
        query.weights = awkward_weights(inner, &random, shape.inputs, round / 2);
        query.marginals = 1;
        const Job job = test_job(inner, 1);
        Schedule schedule;
        if (!schedule_steps(inner, &query, 0, &schedule) && schedule.steps && !schedule.odometer.complemented) {
            set_parts_apart(&random, &schedule);
            Answer *answer = answer_new(inner, &query);
            backward_marginals(inner, &schedule, counting_new(inner, &schedule, &query, &job), 2 + round % 5,
                               answer->counts, answer->marginals);
            assert_same_answer(inner, &query, answer, reference_answer(inner, &query));
        }
        scope_close(inner);
    }
}

SCOPED_TEST(marginals_of_long_counts_agree_with_a_count_for_each_input) {
    Random random = {4};
    for (uint32_t round = 0; round < harness_rounds(8); round++) {
        Scope *inner = scope_open(scope);
        const SumShape shape = {round % 4 > 1 ? 24 : 140, 12, 2, 1, 1, 1, 0, round / 4 % 2 * 3};
        Query query = sum_query(inner, &random, QUERY_COUNT, &shape);
        query.weights = round % 4 > 1 ? awkward_weights(inner, &random, shape.inputs, round) : NULL;
        const Job job = test_job(inner, 1 + round % 2);
        mpz_srcptr count = engine_answer(inner, "tally", &query, &job)->counts;
        query.marginals = 1;
        const Answer *actual = engine_answer(inner, "tally", &query, &job);
        assert_true(test_statistic(&job, "counts_for_marginals") == 0);
        Answer *expected = answer_new(inner, &query);
        mpz_set(expected->counts, count);
        marginals_one_by_one(inner, "tally", &query, &job, expected);
        assert_same_answer(inner, &query, actual, expected);
        scope_close(inner);
    }
}

SCOPED_TEST(the_players_of_a_game_share_one_table) {
    enum { PLAYERS = 70 };
    Circuit *circuit = sum_circuit(scope, PLAYERS);
    const Literal wins = circuit_at_least(circuit, weighted_inputs(circuit, 13), integer_constant(scope, 260));
    for (uint32_t i = 0; i < PLAYERS; i += 3) {
        circuit_add_output(circuit, circuit_and(circuit, literal_not_if(wins, i % 4 == 0),
                                                literal_not_if(circuit->inputs.items[i], i % 2)));
    }
    const Job job = test_job(scope, 1);
    const Answer *answer = engine_answer(scope, "tally", &(Query){.kind = QUERY_COUNT, .circuit = circuit}, &job);
    assert_int_equal(test_statistic(&job, "shared_outputs"), circuit->outputs.count);
    for (size_t o = 0; o < circuit->outputs.count; o++) {
        assert_integer_equal(answer->counts + o, count_of(scope, circuit, circuit->outputs.items[o], NULL, 1));
    }
}

/* Once the first input is fixed, the clause has one literal left, on an input that the sum still reads. */
SCOPED_TEST(a_shortened_clause_does_not_count_as_a_fixed_input) {
    Circuit *circuit = sum_circuit(scope, 10);
    const Literal *inputs = circuit->inputs.items;
    const Literal wins = circuit_at_least(circuit, weighted_inputs(circuit, 7), integer_constant(scope, 16));
    for (uint32_t i = 1; i < 4; i++) {
        const Literal operands[] = {wins, inputs[0], circuit_or(circuit, literal_not(inputs[0]), inputs[i])};
        circuit_add_output(circuit, circuit_and_all(circuit, operands, LENGTH_OF(operands)));
    }
    const Job job = test_job(scope, 1);
    assert_true(assert_engine_right(scope, "tally", &(Query){.kind = QUERY_COUNT, .circuit = circuit}, &job));
}

/* The cells follow the true size of the counts: none, a few limbs, or signed and growing slowly. */
SCOPED_TEST(tight_constraints_keep_the_cells_short) {
    enum { INPUTS = 2000, QUOTA = 20 };
    Circuit *circuit = sum_circuit(scope, INPUTS);
    const Literal *inputs = circuit->inputs.items;
    Literal *implications = NEW(scope, Literal, INPUTS), *exclusions = NEW(scope, Literal, INPUTS);
    for (uint32_t i = 0; i + 1 < INPUTS; i++) {
        implications[i] = circuit_or(circuit, literal_not(inputs[i]), inputs[i + 1]);
        exclusions[i] = literal_not(circuit_and(circuit, inputs[i], inputs[i + 1]));
    }
    const Literal chain = circuit_and_all(circuit, implications, INPUTS - 1);
    assert_integer_equal(count_of(scope, circuit, chain, NULL, 1), integer_constant(scope, INPUTS + 1));
    mpz_ptr expected = integers_new(scope, 3), term = expected + 1, power = expected + 2;
    mpz_fib_ui(expected, INPUTS + 2);
    assert_integer_equal(count_of(scope, circuit, circuit_and_all(circuit, exclusions, INPUTS - 1), NULL, 1), expected);
    const Literal few =
        literal_not(circuit_at_least(circuit, weighted_inputs(circuit, 1), integer_constant(scope, QUOTA)));
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, (size_t)2 * INPUTS);
    for (int64_t weight = -1000; weight <= 1000; weight += 2000) {
        for (uint32_t i = 0; i < 2 * INPUTS; i++) weights[i] = integer_constant(scope, i % 2 ? weight : 1);
        mpz_set_ui(expected, 0);
        mpz_set_ui(power, 1);
        for (uint32_t k = 0; k < QUOTA; k++, mpz_mul_si(power, power, weight)) {
            mpz_bin_uiui(term, INPUTS, k);
            mpz_addmul(expected, term, power);
        }
        assert_integer_equal(count_of(scope, circuit, few, weights, 1), expected);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weighted_counts_are_binomial_sums),
        cmocka_unit_test(long_rows_are_shared_among_threads),
        cmocka_unit_test(tight_constraints_keep_the_cells_short),
        cmocka_unit_test(chains_have_a_binomial_spectrum),
        cmocka_unit_test(independent_parts_are_convolved),
        cmocka_unit_test(the_backward_pass_is_right_on_any_tape_and_through_parts),
        cmocka_unit_test(marginals_of_long_counts_agree_with_a_count_for_each_input),
        cmocka_unit_test(the_players_of_a_game_share_one_table),
        cmocka_unit_test(a_shortened_clause_does_not_count_as_a_fixed_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
