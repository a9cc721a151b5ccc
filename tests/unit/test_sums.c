/* The engines for sums against the plain evaluator, and at larger sizes against each other. Counts are asked for both
 * with and without marginals. */
#include "engines/table.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"
#include "tests/support/sum_queries.h"

static const char *const engines[] = {"lanes", "halves", "tally", "symand-table", "symand-greedy"};
enum { ENGINE_COUNT = LENGTH_OF(engines) };

static Job job_for(Scope *scope, uint32_t round) {
    Job job = test_job(scope, 1 + round / 4 % 2);
    job.simd = sum_simd(round);
    return job;
}

static Query with_marginals(const Query *query) {
    Query asked = *query;
    if (query->kind == QUERY_COUNT) asked.marginals = circuit_output_count(query->circuit);
    return asked;
}

/* `tally` is left out where it would take long. */
static void check_engines(Scope *scope, const Query *query, const Job *job, bool small_weights, uint32_t *accepted) {
    const Query fuller = with_marginals(query);
    const Answer *expected = reference_answer(scope, &fuller);
    for (size_t e = 0; e < ENGINE_COUNT; e++) {
        const Answer *answer = small_weights || e != 2 ? engine_answer(scope, engines[e], query, job) : NULL;
        if (answer) assert_same_answer(scope, query, answer, expected);
        accepted[e] += answer != NULL;
        if (answer && fuller.marginals && engine_find(engines[e])->gives_marginals)
            assert_same_answer(scope, &fuller, engine_answer(scope, engines[e], &fuller, job), expected);
    }
}

SCOPED_TEST(any_circuit_is_answered_or_refused) {
    Random random = {1};
    uint32_t accepted[ENGINE_COUNT] = {0};
    for (uint32_t round = 0; round < harness_rounds(400); round++) {
        Scope *inner = scope_open(scope);
        const bool small = round % 5;
        const Shape shape = {
            random_below(&random, 8), random_below(&random, 9), 1 + random_below(&random, 3), 3, 60, 6, 3,
            small ? 3 : 130};
        Query query = generate_query(inner, &random, sum_query_kind(round), &shape);
        if (query.kind == QUERY_COUNT && !random_below(&random, 4)) generate_weights(inner, &random, &query);
        const Job job = job_for(inner, round);
        check_engines(inner, &query, &job, small, accepted);
        scope_close(inner);
    }
    for (size_t e = 0; e < ENGINE_COUNT; e++) assert_true(accepted[e] >= harness_rounds(60));
}

SCOPED_TEST(conjunctions_of_sums_and_clauses) {
    Random random = {2};
    uint32_t accepted[ENGINE_COUNT] = {0};
    for (uint32_t round = 0; round < harness_rounds(300); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t bits = (const uint32_t[]){1, 2, 2, 9, 27, 57, 131}[round % 7], sums = random_below(&random, 3);
        const SumShape shape = {7 + random_below(&random, 3),    3 * random_below(&random, 3), 4, 0, bits, sums,
                                random_below(&random, 3 - sums), random_below(&random, 2) * 2};
        Query query = sum_query(inner, &random, sum_query_kind(round), &shape);
        if (query.kind == QUERY_COUNT && bits <= 2 && random_below(&random, 2))
            generate_weights(inner, &random, &query);
        const Job job = job_for(inner, round);
        check_engines(inner, &query, &job, bits <= 2, accepted);
        scope_close(inner);
    }
    for (size_t e = 0; e < ENGINE_COUNT; e++) assert_true(accepted[e] >= harness_rounds(50));
}

/* Coprime weights whose sizes add up to exactly `range`, on products that one assignment makes all true or all false
 * as their signs ask, so that both ends of the range are reached. */
static const Polynomial *polynomial_of_range(Scope *scope, Random *random, uint32_t inputs, mpz_srcptr range) {
    mpz_ptr weight = integers_new(scope, 2), rest = weight + 1;
    PolynomialDraft *draft = polynomial_begin(scope);
    polynomial_add_small(draft, 1, &(Literal){literal_of(1, false)}, 1);
    mpz_sub_ui(rest, range, 1);
    for (uint32_t node = 2; node <= inputs; node++) {
        mpz_fdiv_q_ui(weight, rest, node == inputs ? 1 : 2 + random_below(random, 5));
        mpz_sub(rest, rest, weight);
        if (node % 2 == 0) mpz_neg(weight, weight);
        const Literal factors[] = {literal_of(node, false), literal_of(node - 2, false)};
        polynomial_add(draft, weight, factors, node > 2 && random_below(random, 2) ? 2 : 1);
    }
    return polynomial_finish(draft);
}

static Literal cut_near_an_end(Random *random, Circuit *circuit, const Polynomial *polynomial) {
    mpz_ptr cut = integers_new(circuit->scope, 1);
    mpz_add_ui(cut, polynomial->lowest, 1);
    switch (random_below(random, 4)) {
    case 0: return circuit_at_least(circuit, polynomial, cut);
    case 1: return literal_not(circuit_at_least(circuit, polynomial, polynomial->highest));
    default: return generate_sum_gate(random, circuit, polynomial);
    }
}

SCOPED_TEST(ranges_on_both_sides_of_every_width) {
    static const uint32_t widths[] = {7, 8, 15, 16, 31, 32, 59, 62, 63, 64, 123, 127, 128, 200};
    Random random = {3};
    uint32_t accepted[ENGINE_COUNT] = {0};
    mpz_ptr range = integers_new(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(8 * LENGTH_OF(widths)); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t width = widths[round / 8 % LENGTH_OF(widths)], beyond = round / 4 % 2,
                       inputs = width < 63 ? 10 : 8;
        mpz_ui_pow_ui(range, 2, width);
        mpz_sub_ui(range, range, !beyond);
        Circuit *circuit = sum_circuit(inner, inputs);
        const Polynomial *polynomial = polynomial_of_range(inner, &random, inputs, range);
        const Literal output = cut_near_an_end(&random, circuit, polynomial);
        const Query query = sum_query_of(inner, &random, sum_query_kind(round), circuit, output,
                                         polynomial_of_range(inner, &random, inputs, range));
        Job job = job_for(inner, round);
        check_engines(inner, &query, &job, width <= 8, accepted);
        const Answer *expected = engine_answer(inner, "symand-table", &query, &job);
        for (uint32_t other = 1; width + beyond <= 62 && other < 3; other++) {
            job.simd = sum_simd(round + other);
            assert_same_answer(inner, &query, engine_answer(inner, "lanes", &query, &job), expected);
            const uint32_t bits = width + beyond + 1, lane = bits <= 8 ? 8 : bits <= 16 ? 16 : bits <= 32 ? 32 : 64;
            if (query.circuit->objective) assert_int_equal(test_statistic(&job, "lane_bits"), lane);
        }
        scope_close(inner);
    }
    assert_true(accepted[1] >= harness_rounds(50));
}

static void assert_engines_agree(Scope *scope, const char *first, const char *second, const Query *query,
                                 const Job *job) {
    const Query fuller = with_marginals(query);
    const Answer *expected = engine_answer(scope, second, &fuller, job);
    assert_same_answer(scope, query, engine_answer(scope, first, query, job), expected);
    if (fuller.marginals) assert_same_answer(scope, &fuller, engine_answer(scope, first, &fuller, job), expected);
}

SCOPED_TEST(lanes_follow_the_outer_inputs_at_any_degree) {
    Random random = {4};
    for (uint32_t round = 0; round < harness_rounds(48); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t bits = (const uint32_t[]){1, 4, 4, 14, 40}[round % 5];
        const SumShape shape = {bits > 4 ? 14 : 18,           25, 2 + round % 7 % 4, 0, bits,
                                1 + random_below(&random, 2), 0,  round % 3};
        const Query query = sum_query(inner, &random, sum_query_kind(round), &shape);
        Job job = job_for(inner, round);
        job.settings = &(Setting){"block", 10 + random_below(&random, 9), NULL}, job.setting_count = 1;
        assert_engines_agree(inner, "lanes", "enumerate", &query, &job);
        scope_close(inner);
    }
}

/* Weights grow until no word fits in bytes, so that on the way some rows fit and others only just fail to. */
SCOPED_TEST(saturated_lanes_give_the_same_answers) {
    Random random = {10};
    uint32_t mixed = 0;
    for (uint32_t round = 0; round < harness_rounds(48); round++) {
        Scope *inner = scope_open(scope);
        const SumShape shape = {18, 60 + 25 * (round % 11), 2, 0, 5 - round / 12 % 3 / 2, 1, 0, round % 5 == 0};
        const Query query = sum_query(inner, &random, round % 4 == 1 ? QUERY_COUNT : sum_query_kind(round), &shape);
        Job job = job_for(inner, round);
        job.settings = &(Setting){"block", 13 + round % 5, NULL}, job.setting_count = 1;
        assert_engines_agree(inner, "lanes", "enumerate", &query, &job);
        const uint64_t words = (uint64_t)test_statistic(&job, "saturated_words");
        mixed += words % (1U << (job.settings->value - 6)) != 0;
        scope_close(inner);
    }
    assert_true(mixed >= harness_rounds(6));
}

/* A ring of bonds with chords, and in odd rounds a field on one spin, which breaks the symmetry. */
SCOPED_TEST(symmetric_sums_are_walked_half_way) {
    enum { SPINS = 20 };
    Random random = {11};
    for (uint32_t round = 0; round < harness_rounds(8); round++) {
        Circuit *circuit = sum_circuit(scope, SPINS);
        PolynomialDraft *draft = polynomial_begin(scope);
        for (uint32_t i = 0; i < 2 * SPINS; i++) {
            const Literal bond =
                circuit_xor(circuit, circuit->inputs.items[i / 2], circuit->inputs.items[(i / 2 + 1 + i % 2) % SPINS]);
            polynomial_add_small(draft, 2 * (int64_t)random_below(&random, 4) - 3, &bond, 1);
        }
        polynomial_add_small(draft, round % 2, circuit->inputs.items, 1);
        const Polynomial *energy = polynomial_finish(draft);
        const Literal output = circuit_at_least(circuit, energy, integer_constant(scope, 0));
        const Query query = sum_query_of(scope, &random, sum_query_kind(round / 2), circuit, output, energy);
        const Job job = job_for(scope, round);
        assert_engines_agree(scope, "lanes", "tally", &query, &job);
        assert_int_equal(test_statistic(&job, "symmetric"), round % 2 == 0);
    }
}

SCOPED_TEST(lanes_feed_later_layers) {
    Random random = {5};
    for (uint32_t round = 0; round < harness_rounds(12); round++) {
        const SumShape shape = {round % 2 ? 15 : 22, round % 2 * 8, 3, 0, 2, 0, 0, 0};
        Circuit *circuit = sum_circuit(scope, shape.inputs);
        for (uint32_t i = 0; i < 5; i++) generate_sum_gate(&random, circuit, sum_polynomial(&random, circuit, &shape));
        for (uint32_t i = 0; i < 3; i++) {
            const Polynomial *later =
                generate_polynomial(&random, circuit, &(Shape){.terms = 12}, circuit_node_count(circuit));
            circuit_add_output(circuit, generate_sum_gate(&random, circuit, later));
        }
        const Query all = {QUERY_COUNT, circuit_restrict(scope, circuit, NULL), .count_optima = false};
        const Query last = sum_query_of(scope, &random, sum_query_kind(round), circuit, ARRAY_LAST(circuit->outputs),
                                        sum_polynomial(&random, circuit, &shape));
        const Job job = job_for(scope, round);
        assert_engines_agree(scope, "lanes", "enumerate", &all, &job);
        assert_engines_agree(scope, "lanes", "enumerate", &last, &job);
    }
}

/* The sum of all inputs reaches 57 of 60 in 1 + 60 + 1770 + 34220 ways. */
SCOPED_TEST(bounds_settle_subcubes) {
    Circuit *circuit = sum_circuit(scope, 60);
    PolynomialDraft *draft = polynomial_begin(scope);
    for (uint32_t i = 0; i < 60; i++) polynomial_add_small(draft, 1, &circuit->inputs.items[i], 1);
    const Literal gate = circuit_at_least(circuit, polynomial_finish(draft), integer_constant(scope, 57));
    for (uint32_t negated = 0; negated < 2; negated++) {
        const Query query = sum_query_of(scope, NULL, QUERY_COUNT, circuit, literal_not_if(gate, negated), NULL);
        const Job job = test_job(scope, 2);
        assert_integer_equal(engine_answer(scope, "lanes", &query, &job)->counts,
                             integer_constant(scope, negated ? (1LL << 60) - 36051 : 36051));
        assert_engines_agree(scope, "lanes", "tally", &query, &job);
    }
}

SCOPED_TEST(an_incumbent_keeps_the_count_of_optima) {
    Random random = {6};
    for (uint32_t round = 0; round < harness_rounds(6); round++) {
        Query query = sum_query(scope, &random, QUERY_OPTIMIZE, &(SumShape){21, round % 2 * 6, 2, 0, 1, 0, 0, 2});
        query.count_optima = true;
        Job job = test_job(scope, 2);
        const Answer *expected = engine_answer(scope, "tally", &query, &job);
        job.incumbent = incumbent_new(scope, NULL);
        if (expected->found) job_improve(&job, expected->best);
        assert_same_answer(scope, &query, engine_answer(scope, "lanes", &query, &job), expected);
    }
}

/* Sides of 2^17 rows take several windows, and 11-bit weights repeat keys, some of them too often for plain rows. */
SCOPED_TEST(halves_agree_with_tally_across_windows) {
    Random random = {7};
    for (uint32_t round = 0; round < harness_rounds(18); round++) {
        Scope *inner = scope_open(scope);
        const bool packs = round % 4 == 3 && round % 3 != 2;
        const SumShape shape = {34, 0, 2, 3, packs ? 3 : round % 5 ? 11 : 2, 1, packs, round % 2};
        const Query query = sum_query(inner, &random, sum_query_kind(round % 3), &shape);
        const Job job = job_for(inner, round);
        if (!packs || !engine_assess(inner, engine_find("halves"), &query, &job).refusal)
            assert_engines_agree(inner, "halves", "tally", &query, &job);
        scope_close(inner);
    }
}

/* Scaling the weights and adding less than one unit in all leaves the function as it was, with keys in clusters. */
SCOPED_TEST(halves_take_weights_of_any_size) {
    Random random = {8};
    mpz_ptr weight = integers_new(scope, 2), noise = weight + 1;
    for (uint32_t shift = 30; shift < 200; shift += 55) {
        Circuit *circuit = sum_circuit(scope, 33);
        const Polynomial *small = sum_polynomial(&random, circuit, &(SumShape){.inputs = 33, .weight_bits = 6});
        PolynomialDraft *draft = polynomial_begin(scope);
        for (uint32_t t = 0; t < small->term_count; t++) {
            generate_integer(&random, 22, noise);
            mpz_mul_2exp(weight, small->terms[t].weight, shift);
            mpz_add_ui(weight, weight, mpz_get_ui(noise));
            polynomial_add(draft, weight, small->terms[t].factors, 1);
        }
        const Literal scaled = circuit_at_least(circuit, polynomial_finish(draft), integer_constant(scope, 0));
        const Query large = sum_query_of(scope, NULL, QUERY_COUNT, circuit, scaled, NULL);
        const Query plain =
            sum_query_of(scope, NULL, QUERY_COUNT, circuit, circuit_at_least(circuit, small, small->constant), NULL);
        const Job job = test_job(scope, 2);
        assert_same_answer(scope, &plain, engine_answer(scope, "halves", &large, &job),
                           engine_answer(scope, "tally", &plain, &job));
    }
}

SCOPED_TEST(halves_fix_inputs_that_join_the_sides_or_exceed_memory) {
    Random random = {9};
    const Job job = test_job(scope, 2);
    for (uint32_t round = 0; round < harness_rounds(6); round++) {
        const Query query = sum_query(scope, &random, sum_query_kind(round % 3), &(SumShape){24, 50, 3, 2, 3, 1, 0, 0});
        assert_engines_agree(scope, "halves", "tally", &query, &job);
    }
    assert_true(test_statistic(&job, "fixed_inputs") > 0);
    const Job cramped = test_job(scope, 1);
    const Query query =
        sum_query(scope, &random, QUERY_COUNT, &(SumShape){.inputs = 28, .weight_bits = 10, .equalities = 1});
    const Answer *answer = engine_answer(scope_fork(scope, (Limits){.memory = 400 << 10}), "halves", &query, &cramped);
    assert_same_answer(scope, &query, answer, engine_answer(scope, "tally", &query, &job));
    assert_true(test_statistic(&cramped, "fixed_inputs") > 0);
}

/* Output k is a conjunction of k gates that have to be multiplied out. */
SCOPED_TEST(assessments_limit_their_work_over_all_outputs) {
    enum { INPUTS = 24, OUTPUTS = 400 };
    Circuit *circuit = sum_circuit(scope, INPUTS);
    const Literal *inputs = circuit->inputs.items;
    Literal all = LITERAL_TRUE;
    for (uint32_t k = 0; k < OUTPUTS; k++) {
        const Literal first = circuit_and(circuit, inputs[k % 4], inputs[4 + k / 4 % 10]);
        all = circuit_and(circuit, all, circuit_xor(circuit, first, inputs[14 + k / 40]));
        circuit_add_output(circuit, all);
    }
    const Query query = {.kind = QUERY_COUNT, .circuit = circuit};
    const Job job = test_job(scope, 1);
    assert_string_equal(engine_assess(scope, engine_find("tally"), &query, &job).refusal, "the circuit is too large");
    assert_string_equal(engine_assess(scope, engine_find("halves"), &query, &job).refusal, "the circuit is too large");
}

SCOPED_TEST(halves_hold_the_plan_of_one_output_at_a_time) {
    enum { OUTPUTS = 200, WIDTH = 14 };
    Circuit *circuit = sum_circuit(scope, OUTPUTS * WIDTH);
    for (size_t o = 0; o < OUTPUTS; o++)
        circuit_add_output(circuit, circuit_or_all(circuit, circuit->inputs.items + o * WIDTH, WIDTH));
    const Query query = {.kind = QUERY_COUNT, .circuit = circuit};
    const Job job = test_job(scope, 1);
    Scope *cramped = scope_fork(scope, (Limits){.memory = 2 << 20});
    assert_null(engine_assess(cramped, engine_find("halves"), &query, &job).refusal);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_circuit_is_answered_or_refused),
        cmocka_unit_test(conjunctions_of_sums_and_clauses),
        cmocka_unit_test(ranges_on_both_sides_of_every_width),
        cmocka_unit_test(lanes_follow_the_outer_inputs_at_any_degree),
        cmocka_unit_test(saturated_lanes_give_the_same_answers),
        cmocka_unit_test(symmetric_sums_are_walked_half_way),
        cmocka_unit_test(lanes_feed_later_layers),
        cmocka_unit_test(bounds_settle_subcubes),
        cmocka_unit_test(an_incumbent_keeps_the_count_of_optima),
        cmocka_unit_test(halves_agree_with_tally_across_windows),
        cmocka_unit_test(halves_take_weights_of_any_size),
        cmocka_unit_test(halves_fix_inputs_that_join_the_sides_or_exceed_memory),
        cmocka_unit_test(assessments_limit_their_work_over_all_outputs),
        cmocka_unit_test(halves_hold_the_plan_of_one_output_at_a_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
