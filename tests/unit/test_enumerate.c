/* `enumerate` agrees with the plain evaluator for every kind of query, on every vector path and backend. */
#include "kernels/gates/ranking.h"
#include "support/clock.h"
#include "support/parallel.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"
#include "tests/support/truth_tables.h"

#include <math.h>
#include <sys/prctl.h>

static Simd random_simd(Random *random) {
    const Simd simd = (Simd)(SIMD_AVX512 + random_below(random, 3));
    return simd_available(simd) ? simd : SIMD_PORTABLE;
}

static void set(Scope *scope, Job *job, const char *name, int64_t value) {
    Setting *settings = NEW(scope, Setting, job->setting_count + 1);
    for (size_t i = 0; i < job->setting_count; i++) settings[i] = job->settings[i];
    settings[job->setting_count++] = (Setting){name, value, NULL};
    job->settings = settings;
}

static Job random_job(Scope *scope, Random *random) {
    Job job = test_job(scope, 1 + random_below(random, 3));
    job.simd = random_simd(random);
    return job;
}

/* A job that compiles whatever the size. */
static Job compiling_job(Scope *scope, Random *random, uint32_t most_unrolled) {
    Job job = random_job(scope, random);
    set(scope, &job, "unroll", random_below(random, most_unrolled + 1));
    if (!random_below(random, 3)) set(scope, &job, "interpret", 1);
    return job;
}

static void vary_count(Scope *scope, Random *random, Query *query) {
    if (query->kind == QUERY_COUNT && random_below(random, 2)) generate_weights(scope, random, query);
    if (query->kind == QUERY_COUNT && random_below(random, 2)) generate_projection(scope, random, query);
}

static Literal any_literal(Random *random, const Literals *literals) {
    return literal_not_if(literals->items[random_below(random, (uint32_t)literals->count)], random_below(random, 2));
}

/* Rounds of x ^= y & z, which keep all inputs in play and as many values alive as there are wires. */
static Literals mixed_wires(Circuit *circuit, Random *random, uint32_t wires, uint32_t gates) {
    Literals state = {0};
    for (uint32_t w = 0; w < wires; w++)
        ARRAY_PUSH(circuit->scope, state, circuit->inputs.items[w % circuit->inputs.count]);
    for (uint32_t g = 0; g < gates; g++) {
        const Literal y = any_literal(random, &state), z = any_literal(random, &state);
        state.items[g % wires] = circuit_xor(circuit, state.items[g % wires], circuit_and(circuit, y, z));
    }
    return state;
}

/* A conjunction of clauses over the inputs, which empty whole loops, and of parities of the wires. */
static Literal constraint(Circuit *circuit, Random *random, const Literals *wires) {
    Literal result = LITERAL_TRUE;
    for (uint32_t clauses = random_below(random, 2 * circuit_input_count(circuit)); clauses; clauses--) {
        Literal clause[3];
        for (uint32_t i = 0; i < 3; i++) clause[i] = any_literal(random, &circuit->inputs);
        result = circuit_and(circuit, result, circuit_or_all(circuit, clause, 2 + random_below(random, 2)));
    }
    for (uint32_t parities = random_below(random, 4); parities; parities--) {
        const Literal a = any_literal(random, wires), b = any_literal(random, wires);
        result = circuit_and(circuit, result, circuit_xor(circuit, a, b));
    }
    return literal_not_if(result, !random_below(random, 3));
}

/* A query whose outputs read nearly all inputs. */
static Query dense_query(Scope *scope, Random *random, QueryKind kind, uint32_t inputs, uint32_t wires,
                         uint32_t gates) {
    const Shape shape = {.inputs = inputs, .terms = 12, .weight_bits = random_below(random, 6) ? 3 : 70};
    Query query = generate_query(scope, random, kind, &shape);
    Circuit *circuit = circuit_restrict(scope, query.circuit, NULL);
    const Literals state = mixed_wires(circuit, random, wires, gates);
    const bool several = kind == QUERY_MAGNITUDE || (kind == QUERY_COUNT && random_below(random, 2));
    circuit->outputs.items[0] = constraint(circuit, random, &state);
    for (uint32_t more = several ? random_below(random, 9) : 0; more; more--)
        circuit_add_output(circuit, any_literal(random, &state));
    query.circuit = circuit_restrict(scope, circuit, NULL);
    return query;
}

static Answer *ask(Scope *scope, const Query *query, const Job *job) {
    Answer *answer = answer_new(scope, query);
    job->ask(scope, "enumerate", query, job, answer);
    return answer;
}

SCOPED_TEST(small_queries_agree) {
    Random random = {1};
    for (uint32_t round = 0; round < harness_rounds(900); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = random_below(&random, round % 5 ? 10 : 15), bits = random_below(&random, 4) ? 3 : 130;
        const Shape shape = {inputs, random_below(&random, 40), 1 + random_below(&random, 4), 4, 10, 6, 3, bits};
        Query query = generate_query(inner, &random, (QueryKind)(round % 6), &shape);
        vary_count(inner, &random, &query);
        const Job job = random_job(inner, &random);
        assert_true(assert_engine_right(inner, "enumerate", &query, &job));
        scope_close(inner);
    }
}

SCOPED_TEST(compiled_queries_agree) {
    Random random = {2};
    for (uint32_t round = 0; round < harness_rounds(120); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = 11 + random_below(&random, 4);
        Query query = dense_query(inner, &random, (QueryKind)(round % 6), inputs, inputs, 25);
        vary_count(inner, &random, &query);
        Job job = compiling_job(inner, &random, 2);
        if (!random_below(&random, 4)) set(inner, &job, "resimplify", 2);
        assert_true(assert_engine_right(inner, "enumerate", &query, &job));
        scope_close(inner);
    }
}

/* Hundreds of live values spill every register and outrun the short displacements. */
SCOPED_TEST(large_counts_agree_with_the_simulator) {
    Random random = {3};
    double interpreted = 0, generated = 0;
    for (uint32_t round = 0; round < harness_rounds(60); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = 17 + random_below(&random, 5), wires = round % 3 ? 40 : 400;
        const Query query = dense_query(inner, &random, QUERY_COUNT, inputs, wires, (round % 3 ? 4 : 8) * wires);
        const Job job = compiling_job(inner, &random, round % 3 ? 8 : 3);
        const Answer *answer = ask(inner, &query, &job);
        uint64_t *counts = NEW(inner, uint64_t, answer->count_length);
        truth_counts(inner, query.circuit, SIMD_AUTO, counts);
        for (uint32_t o = 0; o < answer->count_length; o++) assert_int_equal(mpz_get_ui(answer->counts + o), counts[o]);
        if (job.simd == SIMD_PORTABLE || job_setting(&job, "interpret", 0))
            assert_true(test_statistic(&job, "passes/machine_code") == 0);
        interpreted += test_statistic(&job, "passes/interpreted");
        generated += test_statistic(&job, "passes/machine_code");
        scope_close(inner);
    }
    assert_true(interpreted > harness_rounds(10) && (generated > harness_rounds(10) || !simd_available(SIMD_AVX2)));
}

/* Few inputs stay free, so that the bound ones outnumber the block's and take loops of their own. */
SCOPED_TEST(bound_loops_agree) {
    Random random = {4};
    for (uint32_t round = 0; round < harness_rounds(60); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = 14 + round % 4 / 3, free_inputs = random_below(&random, 4),
                       run = 1 + random_below(&random, 6);
        Query query = dense_query(inner, &random, round % 3 ? QUERY_QBF : QUERY_COUNT, inputs, inputs, 20);
        bool *hidden = NEW(inner, bool, inputs);
        uint32_t *levels = NEW(inner, uint32_t, inputs);
        for (uint32_t i = 0; i < inputs; i++) {
            hidden[i] = i >= free_inputs;
            levels[i] = round / 3 % 2 + (hidden[i] ? 1 + (i < 6 ? i / run : 6 + round / 6 % 2) : 0);
        }
        if (query.kind == QUERY_QBF) query.levels = levels;
        if (query.kind == QUERY_COUNT) query.hidden = hidden;
        if (query.kind == QUERY_COUNT && round % 2) generate_weights(inner, &random, &query);
        const Job job = round % 5 ? compiling_job(inner, &random, 1) : random_job(inner, &random);
        assert_true(assert_engine_right(inner, "enumerate", &query, &job));
        scope_close(inner);
    }
}

static Circuit *circuit_with_inputs(Scope *scope, uint32_t inputs) {
    Circuit *circuit = circuit_new(scope);
    for (uint32_t i = 0; i < inputs; i++) circuit_add_input(circuit);
    return circuit;
}

static void assert_count_is(const Answer *answer, uint32_t output, uint64_t odd_part, uint32_t doublings) {
    assert_int_equal(mpz_scan1(answer->counts + output, 0), doublings);
    assert_int_equal(mpz_get_d(answer->counts + output) / ldexp(1, (int)doublings), odd_part);
}

SCOPED_TEST(only_the_inputs_that_an_output_reads_are_enumerated) {
    Circuit *circuit = circuit_with_inputs(scope, 300);
    for (uint32_t o = 0; o < 280; o++)
        circuit_add_output(circuit, circuit_or_all(circuit, circuit->inputs.items + o, 1 + o % 20));
    const Job job = test_job(scope, 2);
    const Answer *answer = ask(scope, &(Query){.kind = QUERY_COUNT, .circuit = circuit}, &job);
    for (uint32_t o = 0; o < 280; o++) assert_count_is(answer, o, (2U << o % 20) - 1, 299 - o % 20);
}

/* The solutions are the 101 ascending strings. */
SCOPED_TEST(guards_finish_a_sparse_count_of_a_hundred_inputs) {
    Circuit *circuit = circuit_with_inputs(scope, 100);
    const Literal *inputs = circuit->inputs.items;
    Literal ascending = LITERAL_TRUE;
    for (uint32_t j = 1; j < 100; j++) {
        for (uint32_t i = 0; i < j; i++)
            ascending = circuit_and(circuit, ascending, circuit_or(circuit, literal_not(inputs[i]), inputs[j]));
    }
    circuit_add_output(circuit, ascending);
    for (uint32_t threads = 1; threads <= 2; threads++) {
        const Job job = test_job(scope, threads);
        assert_count_is(ask(scope, &(Query){.kind = QUERY_COUNT, .circuit = circuit}, &job), 0, 101, 0);
    }
}

SCOPED_TEST(a_deep_chain_needs_no_stack) {
    Circuit *circuit = circuit_with_inputs(scope, 13);
    Literal chain = LITERAL_FALSE;
    for (uint32_t g = 0; g < 210000; g++)
        chain = (g % 2 ? circuit_xor : circuit_or)(circuit, chain, circuit->inputs.items[g % 13]);
    circuit_add_output(circuit, chain);
    Job job = test_job(scope, 1);
    set(scope, &job, "unroll", 0);
    uint64_t count = 0;
    truth_counts(scope, circuit, SIMD_AUTO, &count);
    assert_int_equal(mpz_get_ui(ask(scope, &(Query){.kind = QUERY_COUNT, .circuit = circuit}, &job)->counts), count);
}

/* A formula that reads each of these inputs once. Its share of solutions is exact in a double. */
static Literal read_once(Circuit *circuit, uint32_t first, uint32_t count, double *share) {
    *share = 0.5;
    if (count == 1) return circuit->inputs.items[first];
    double left_share = 0, right_share = 0;
    const Literal left = read_once(circuit, first, count / 2, &left_share);
    const Literal right = read_once(circuit, first + count / 2, count - count / 2, &right_share);
    *share = 1 - left_share * right_share;
    return literal_not(circuit_and(circuit, left, right));
}

SCOPED_TEST(a_formula_is_simplified_cube_by_cube) {
    Circuit *circuit = circuit_with_inputs(scope, 40);
    double share = 0;
    const Literal formula = read_once(circuit, 1, 39, &share);
    circuit_add_output(circuit, circuit_xor(circuit, formula, circuit_and(circuit, formula, circuit->inputs.items[0])));
    const Job job = test_job(scope, 2);
    const Answer *answer = ask(scope, &(Query){.kind = QUERY_COUNT, .circuit = circuit}, &job);
    assert_int_equal(mpz_get_ui(answer->counts), (uint64_t)ldexp(share, 39));
    assert_true(test_statistic(&job, "cubes") > 0);
}

SCOPED_TEST(the_ranking_takes_splittable_inputs_and_the_most_telling_first) {
    Random random = {5};
    Circuit *circuit = circuit_with_inputs(scope, 20);
    const Literals wires = mixed_wires(circuit, &random, 19, 100);
    const Literal parity = circuit_xor_all(circuit, wires.items, wires.count);
    circuit_add_output(circuit, circuit_and(circuit, circuit->inputs.items[19], parity));
    bool hidden[20] = {[3] = true, [4] = true};
    const Query query = {.kind = QUERY_COUNT, .circuit = circuit, .hidden = hidden};
    const Division all = division_for_enumeration(scope, &query, 30), few = division_for_enumeration(scope, &query, 5);
    assert_int_equal(all.depth, 18);
    assert_int_equal(all.inputs[0], 19);
    assert_memory_equal(few.inputs, all.inputs, 5 * sizeof *few.inputs);
    for (uint32_t k = 0; k < all.depth; k++) {
        assert_false(hidden[all.inputs[k]]);
        hidden[all.inputs[k]] = true;
    }
}

typedef struct {
    const Query *query;
    const Job *job;
    Answer *answer;
} Attempt;

static void attempt_query(Scope *scope, void *argument) {
    const Attempt *attempt = argument;
    attempt->job->ask(scope, "enumerate", attempt->query, attempt->job, attempt->answer);
}

/* Allows ever more time, until the count has decided something. */
static const Answer *stopped_count(Scope *scope, const Query *query, const Job *job) {
    for (int doublings = 0;; doublings++) {
        Attempt attempt = {query, job, answer_new(scope, query)};
        Scope *limited = scope_fork(scope, (Limits){.deadline = clock_seconds() + ldexp(0.01, doublings)});
        assert_int_equal(scope_attempt(limited, attempt_query, &attempt), STATUS_STOPPED);
        scope_close(limited);
        if (mpz_sgn(attempt.answer->decided)) return attempt.answer;
    }
}

/* What a parity and its negation count together is what has been decided. */
SCOPED_TEST(a_stopped_count_is_true_as_far_as_it_goes) {
    enum { INPUTS = 90 };
    mpz_ptr both = integers_new(scope, 1);
    mpz_srcptr weights[2 * INPUTS];
    for (uint32_t i = 0; i < 2 * INPUTS; i++) weights[i] = integer_constant(scope, 1 + i % 5);
    for (uint32_t round = 0; round < 6; round++) {
        Circuit *circuit = circuit_with_inputs(scope, INPUTS);
        const Literal parity = circuit_xor_all(circuit, circuit->inputs.items, INPUTS);
        circuit_add_output(circuit, literal_not(parity));
        if (round % 3) circuit_add_output(circuit, parity);
        const Query query = {.kind = QUERY_COUNT, .circuit = circuit, .weights = round % 3 == 2 ? weights : NULL};
        const Job job = test_job(scope, 1 + round / 3);
        const Answer *answer = stopped_count(scope, &query, &job);
        mpz_add(both, answer->counts, answer->counts + answer->count_length - 1);
        assert_integer_equal(both, answer->decided);
    }
}

static void stop_at_any_line(void *scope, Channel channel, const char *line) {
    (void)channel, (void)line;
    scope_request_stop(scope);
}

/* True where all inputs are 0, and seldom elsewhere. Nearly all of its gates read only the first `busy` inputs. */
static Literal rare_condition(Circuit *circuit, uint32_t busy, uint32_t rounds) {
    const uint32_t inputs = circuit_input_count(circuit);
    Literal *wires = array_copy(circuit->scope, circuit->inputs.items, inputs, sizeof(Literal));
    for (uint32_t g = 0; g < rounds * busy; g++) {
        const Literal product = circuit_or(circuit, wires[(g + busy - 1) % busy], wires[(g + 7) % busy]);
        wires[g % busy] = circuit_xor(circuit, wires[g % busy], product);
    }
    for (uint32_t i = 0; i < inputs; i++) wires[i] = literal_not(wires[i]);
    return circuit_and_all(circuit, wires, inputs);
}

/* The first block holds a solution, which asks for the stop. */
SCOPED_TEST(a_stop_is_seen_soon_when_only_costly_outer_loops_run) {
    Random random = {7};
    Query query = generate_query(scope, &random, QUERY_OPTIMIZE, &(Shape){.inputs = 64, .terms = 1, .weight_bits = 1});
    Circuit *circuit = circuit_restrict(scope, query.circuit, NULL);
    circuit->outputs.items[0] = rare_condition(circuit, 36, 300);
    query.circuit = circuit;
    Scope *stoppable = scope_fork(scope, (Limits){0});
    const Listener listener = {parallel_mutex(scope), {[CHANNEL_IMPROVEMENT] = true}, stop_at_any_line, stoppable};
    Job job = test_job(scope, 1);
    job.incumbent = incumbent_new(scope, &listener);
    set(scope, &job, "interpret", 1);
    Attempt attempt = {&query, &job, answer_new(scope, &query)};
    assert_int_equal(scope_attempt(stoppable, attempt_query, &attempt), STATUS_STOPPED);
    assert_in_range(test_statistic(&job, "blocks"), 1, 100);
}

/* The ban cannot be lifted, so this test runs last. */
SCOPED_TEST(the_interpreter_stands_in_where_executable_memory_is_forbidden) {
    enum { SET_MEMORY_DENY_WRITE_EXECUTE = 65, REFUSE_EXECUTE_GAIN = 1 };
    const bool forbidden = prctl(SET_MEMORY_DENY_WRITE_EXECUTE, (long)REFUSE_EXECUTE_GAIN, 0L, 0L, 0L) == 0;
    Random random = {6};
    const Query query = dense_query(scope, &random, QUERY_MAGNITUDE, 12, 12, 60);
    Job job = test_job(scope, 1);
    set(scope, &job, "unroll", 1);
    assert_true(assert_engine_right(scope, "enumerate", &query, &job));
    if (forbidden) assert_true(test_statistic(&job, "passes/interpreted") == 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_queries_agree),
        cmocka_unit_test(compiled_queries_agree),
        cmocka_unit_test(large_counts_agree_with_the_simulator),
        cmocka_unit_test(bound_loops_agree),
        cmocka_unit_test(only_the_inputs_that_an_output_reads_are_enumerated),
        cmocka_unit_test(guards_finish_a_sparse_count_of_a_hundred_inputs),
        cmocka_unit_test(a_deep_chain_needs_no_stack),
        cmocka_unit_test(a_formula_is_simplified_cube_by_cube),
        cmocka_unit_test(the_ranking_takes_splittable_inputs_and_the_most_telling_first),
        cmocka_unit_test(a_stopped_count_is_true_as_far_as_it_goes),
        cmocka_unit_test(a_stop_is_seen_soon_when_only_costly_outer_loops_run),
        cmocka_unit_test(the_interpreter_stands_in_where_executable_memory_is_forbidden),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
