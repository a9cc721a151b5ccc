/* nurk, savinov and unique on random circuits: right answers, checked witnesses, and no branch short of its vector. */
#include "circuit/evaluate.h"
#include "engines/table.h"
#include "tests/support/branching.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/stopping.h"

/* ---- Random circuits ---- */

static Literal random_gate(Random *random, Circuit *circuit, uint32_t xor_percent, Literal left, Literal right) {
    left = literal_not_if(left, random_below(random, 2));
    right = literal_not_if(right, random_below(random, 2));
    return (random_below(random, 100) < xor_percent ? circuit_xor : circuit_and)(circuit, left, right);
}

static Literal take_any(Random *random, Literals *pool) {
    Literal *place = &pool->items[random_below(random, (uint32_t)pool->count)];
    const Literal taken = *place;
    *place = ARRAY_POP(*pool);
    return taken;
}

/* Joins random pairs from the pool until one is left. Up to `spare` gates go back into it twice. */
static Literal join_pool(Random *random, Circuit *circuit, Literals *pool, uint32_t spare) {
    const uint32_t xor_percent = 20 + random_below(random, 60);
    while (pool->count > 1) {
        const Literal left = take_any(random, pool), right = take_any(random, pool);
        const Literal gate = random_gate(random, circuit, xor_percent, left, right);
        ARRAY_PUSH(circuit->scope, *pool, gate);
        if (!spare || !node_is_gate(circuit_node(circuit, literal_node(gate))) || random_below(random, 2)) continue;
        ARRAY_PUSH(circuit->scope, *pool, gate);
        spare--;
    }
    return pool->items[0];
}

/* Every input feeds at most two gates, so Case 1 does not hide the others. */
static Circuit *sparse_circuit(Scope *scope, Random *random, uint32_t inputs, uint32_t spare) {
    Circuit *circuit = circuit_new(scope);
    Literals pool = {0};
    for (uint32_t i = 0; i < inputs; i++) {
        const Literal input = circuit_add_input(circuit);
        for (uint32_t uses = random_below(random, 6) ? 2 : 1; uses > 0; uses--) ARRAY_PUSH(scope, pool, input);
    }
    circuit_add_output(circuit, join_pool(random, circuit, &pool, spare));
    return circuit;
}

/* The literal or its negation, whichever is true when input i has bit i of the point. */
static Literal true_at(const Circuit *circuit, uint64_t point, Literal literal) {
    uint8_t assignment[64], *values = NEW(circuit->scope, uint8_t, circuit_node_count(circuit));
    for (uint32_t i = 0; i < circuit_input_count(circuit); i++) assignment[i] = point >> i & 1;
    circuit_evaluate(circuit, assignment, values);
    return literal_not_if(literal, !literal_value(values, literal));
}

/* Adds XOR chains over new inputs, and returns their ends. Some ends lie under a gate or two more, for Case 6.3. */
static Literals add_chains(Random *random, Circuit *circuit, Literals *chained_inputs) {
    Literals ends = {0};
    for (uint32_t length = 2 + random_below(random, 4); ends.count < 2 || circuit_input_count(circuit) < 8;
         length = 2) {
        Literal end = LITERAL_FALSE;
        for (uint32_t i = 0; i < length; i++) {
            ARRAY_PUSH(circuit->scope, *chained_inputs, circuit_add_input(circuit));
            end = circuit_xor(circuit, end, ARRAY_LAST(*chained_inputs));
        }
        for (uint32_t gates = random_below(random, 6) ? 0 : 1 + random_below(random, 2); gates > 0; gates--) {
            if (circuit_input_count(circuit) >= 8) break;
            const Literal other = ends.count && random_below(random, 2) ? ARRAY_POP(ends) : circuit_add_input(circuit);
            end = random_gate(random, circuit, 20, end, other);
        }
        ARRAY_PUSH(circuit->scope, ends, end);
    }
    return ends;
}

/* Each input of a chain also feeds an AND gate beside the end of some chain: the shape of Case 6 and Step 3. The AND
 * of all these gates is true at a planted point, and often at no other. */
static Circuit *chained_circuit(Scope *scope, Random *random) {
    Circuit *circuit = circuit_new(scope);
    Literals inputs = {0};
    const Literals ends = add_chains(random, circuit, &inputs);
    const uint64_t point = random_next(random);
    const uint32_t xor_percent = random_below(random, 3) ? 0 : 50;
    Literal output = LITERAL_TRUE;
    for (uint32_t i = 0; i <= inputs.count; i++) {
        const Literal left = literal_not_if(i ? inputs.items[i - 1] : ends.items[0], random_below(random, 2));
        const Literal right = true_at(circuit, point, ends.items[1 + random_below(random, (uint32_t)ends.count - 1)]);
        const Literal gate = circuit_and(circuit, left, literal_not_if(right, !random_below(random, 6)));
        const bool by_xor = random_below(random, 100) < xor_percent;
        output = true_at(circuit, point,
                         (by_xor ? circuit_xor : circuit_and)(circuit, output, true_at(circuit, point, gate)));
    }
    circuit_add_output(circuit, output);
    return circuit;
}

/* As many constraints as inputs, all of which hold at one planted point; often at no other. */
static Circuit *planted_circuit(Scope *scope, Random *random, uint32_t inputs) {
    Circuit *circuit = circuit_new(scope);
    const uint64_t point = random_next(random);
    Literal *constraints = NEW(scope, Literal, inputs);
    for (uint32_t i = 0; i < inputs; i++) circuit_add_input(circuit);
    for (uint32_t i = 0; i < inputs; i++) {
        const Literal left = literal_of(1 + random_below(random, circuit_node_count(circuit) - 1), false);
        const Literal gate =
            random_gate(random, circuit, 30, left, circuit->inputs.items[random_below(random, inputs)]);
        constraints[i] = true_at(circuit, point, circuit_xor(circuit, circuit->inputs.items[i], gate));
    }
    circuit_add_output(circuit, circuit_and_all(circuit, constraints, inputs));
    return circuit;
}

static Circuit *random_circuit(Scope *scope, Random *random, uint32_t round) {
    const uint32_t inputs = 2 + random_below(random, 8), extra = random_below(random, 10);
    if (round % 5 == 0) return generate_circuit(scope, random, &(Shape){inputs - 2, 3 * extra, 1, 3, 10, 4, 2, 3});
    if (round % 5 == 1) return planted_circuit(scope, random, inputs);
    return round % 5 == 2 ? chained_circuit(scope, random) : sparse_circuit(scope, random, inputs, extra);
}

SCOPED_TEST(random_circuits_agree_with_the_plain_evaluator) {
    Random random = {1};
    const uint32_t rounds = harness_rounds(4000);
    uint32_t with_solutions[3] = {0};
    for (uint32_t round = 0; round < rounds; round++) {
        Scope *inner = scope_open(scope);
        Circuit *circuit = random_circuit(inner, &random, round);
        uint64_t solutions = count_plainly(inner, circuit);
        if (solutions > (1U << circuit_input_count(circuit)) / 2) { /* the rarer value makes the larger tree */
            circuit->outputs.items[0] = literal_not(circuit->outputs.items[0]);
            solutions = (1U << circuit_input_count(circuit)) - solutions;
        }
        assert_eliminations_right(inner, circuit, solutions, round % 64 ? 1 : 3);
        with_solutions[MINIMUM(solutions, 2)]++;
        scope_close(inner);
    }
    print_message("%u circuits: %u with no solution, %u with one\n", rounds, with_solutions[0], with_solutions[1]);
    for (size_t i = 0; i < LENGTH_OF(with_solutions); i++) assert_true(with_solutions[i] > rounds / 20);
}

/* ---- Larger circuits ---- */

/* Unsatisfiable: a circuit of this kind compared with itself, in a spelling that shares no gate with it. */
static Circuit *self_miter(Scope *scope, Random *random, uint32_t inputs) {
    Circuit *circuit = circuit_new(scope);
    Literal sums[2] = {LITERAL_FALSE, LITERAL_FALSE};
    for (uint32_t i = 0; i < inputs; i++) circuit_add_input(circuit);
    for (uint32_t i = 0; i < 2 * inputs; i++) {
        Literal factors[3];
        for (size_t f = 0; f < LENGTH_OF(factors); f++)
            factors[f] = circuit->inputs.items[random_below(random, inputs)];
        const Literal first = circuit_and(circuit, factors[0], factors[1]);
        const Literal second = circuit_and(circuit, factors[0], factors[2]);
        sums[0] = circuit_xor(circuit, sums[0], circuit_xor(circuit, first, second));
        const Literal both = circuit_and(circuit, factors[0], circuit_xor(circuit, factors[1], factors[2]));
        sums[1] = circuit_xor(circuit, sums[1], both);
    }
    circuit_add_output(circuit, circuit_xor(circuit, sums[0], sums[1]));
    return circuit;
}

SCOPED_TEST(threads_search_the_same_tree) {
    Random random = {2};
    const Circuit *circuit = self_miter(scope, &random, 20);
    for (size_t i = 0; i < ELIMINATION_ENGINES; i++) {
        const Job alone = branching_job(scope, 1), together = branching_job(scope, 4);
        assert_false(solve_within_bound(scope, elimination_engines[i], circuit, &alone));
        assert_false(solve_within_bound(scope, elimination_engines[i], circuit, &together));
        assert_true(test_statistic(&together, "handovers") > 0);
        assert_int_equal(test_statistic(&together, "leaves"), test_statistic(&alone, "leaves"));
        assert_int_equal(test_statistic(&together, "rules/2"), test_statistic(&alone, "rules/2"));
    }
}

/* Makes an unsatisfiable circuit true at one point. */
static void plant_solution(Circuit *circuit, uint64_t point) {
    Literal all = LITERAL_TRUE;
    for (uint32_t i = 0; i < circuit_input_count(circuit); i++) {
        all = circuit_and(circuit, all, true_at(circuit, point, circuit->inputs.items[i]));
    }
    circuit->outputs.items[0] = circuit_xor(circuit, circuit->outputs.items[0], all);
}

SCOPED_TEST(the_kernel_takes_small_remainders_and_finds_the_one_solution) {
    Random random = {3};
    for (uint32_t round = 0; round < 36; round++) {
        Circuit *circuit = self_miter(scope, &random, 12 + round % 9);
        if (round % 2) plant_solution(circuit, random_next(&random));
        Job job = branching_job(scope, 1 + round / 18);
        job.setting_count = 1; /* the promise alone */
        assert_int_equal(solve_within_bound(scope, elimination_engines[round / 2 % 3], circuit, &job), round % 2);
        assert_true(test_statistic(&job, "kernel_leaves") > 0);
    }
}

SCOPED_TEST(deep_circuits_need_no_recursion) {
    Circuit *circuit = circuit_new(scope);
    Literal output = circuit_add_input(circuit);
    for (uint32_t i = 0; i < 30000; i++) {
        const Literal input = circuit_add_input(circuit);
        output = i % 3 ? circuit_and(circuit, literal_not(output), input) : circuit_xor(circuit, output, input);
    }
    circuit_add_output(circuit, output);
    assert_eliminations_right(scope, circuit, 2, 2);
}

/* Tseitin's formula on a ring with random chords: each input is in two parities, of which exactly one must be odd. */
SCOPED_TEST(parities_that_read_each_input_twice_need_few_leaves_and_attract_auto) {
    enum { PARITIES = 100 };
    Random random = {4};
    Circuit *circuit = circuit_new(scope);
    Literal even[PARITIES] = {LITERAL_TRUE};
    for (uint32_t i = 0; i < 2 * PARITIES; i++) {
        const Literal input = circuit_add_input(circuit);
        const uint32_t ends[] = {i / 2, (i / 2 + 1 + (i % 2 ? random_below(&random, PARITIES - 1) : 0)) % PARITIES};
        for (size_t e = 0; e < LENGTH_OF(ends); e++) even[ends[e]] = circuit_xor(circuit, even[ends[e]], input);
    }
    for (uint32_t i = 0; i < PARITIES; i++) even[i] = literal_not(even[i]);
    circuit_add_output(circuit, circuit_and_all(circuit, even, PARITIES));
    for (size_t i = 0; i < ELIMINATION_ENGINES; i++) {
        const Job job = branching_job(scope, 2);
        assert_false(solve_within_bound(scope, elimination_engines[i], circuit, &job));
        assert_true(test_statistic(&job, "leaves") <= PARITIES + 1);
    }
    const Job job = test_job(scope, 1);
    const Query query = {.kind = QUERY_SOLVE, .circuit = circuit};
    assert_true(engine_assess(scope, engine_find("savinov"), &query, &job).promise > 0);
}

/* Cancelling an input of two long parities changes two gates, but first walks both chains. */
SCOPED_TEST(a_stop_is_seen_after_each_pass_over_a_large_circuit) {
    enum { INPUTS = 5000 };
    Circuit *circuit = circuit_new(scope);
    Literal forwards = LITERAL_FALSE, backwards = LITERAL_FALSE;
    for (uint32_t i = 0; i < INPUTS; i++) forwards = circuit_xor(circuit, forwards, circuit_add_input(circuit));
    for (uint32_t i = INPUTS; i-- > 0;) backwards = circuit_xor(circuit, backwards, circuit->inputs.items[i]);
    circuit_add_output(circuit, circuit_xor(circuit, forwards, backwards));
    const Query query = {.kind = QUERY_SOLVE, .circuit = circuit};
    for (size_t i = 0; i < ELIMINATION_ENGINES; i++) {
        Job job = branching_job(scope, 1);
        answer_stopped_at(scope, CHANNEL_TRACE, elimination_engines[i], &query, &job);
        assert_int_equal(test_statistic(&job, i ? "lemmas/6-meeting" : "cases/6.2"), 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_circuits_agree_with_the_plain_evaluator),
        cmocka_unit_test(threads_search_the_same_tree),
        cmocka_unit_test(the_kernel_takes_small_remainders_and_finds_the_one_solution),
        cmocka_unit_test(deep_circuits_need_no_recursion),
        cmocka_unit_test(parities_that_read_each_input_twice_need_few_leaves_and_attract_auto),
        cmocka_unit_test(a_stop_is_seen_after_each_pass_over_a_large_circuit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
