/* `enumerate` agrees with the plain evaluator for every kind of query, on every vector path and backend. */
#include "engines/table.h"
#include "kernels/simulate.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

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
    for (uint32_t w = 0; w < wires; w++) ARRAY_PUSH(circuit->scope, state, circuit->inputs.items[w % circuit->inputs.count]);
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
static Query dense_query(Scope *scope, Random *random, QueryKind kind, uint32_t inputs, uint32_t wires, uint32_t gates) {
    const Shape shape = {.inputs = inputs, .terms = 12, .weight_bits = random_below(random, 6) ? 3 : 70};
    Query query = generate_query(scope, random, kind, &shape);
    Circuit *circuit = circuit_restrict(scope, query.circuit, NULL);
    const Literals state = mixed_wires(circuit, random, wires, gates);
    const bool several = kind == QUERY_MAGNITUDE || (kind == QUERY_COUNT && random_below(random, 2));
    circuit->outputs.items[0] = constraint(circuit, random, &state);
    for (uint32_t more = several ? random_below(random, 9) : 0; more; more--) circuit_add_output(circuit, any_literal(random, &state));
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
    for (uint32_t round = 0; round < harness_rounds(150); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = 11 + random_below(&random, 4);
        Query query = dense_query(inner, &random, (QueryKind)(round % 6), inputs, inputs, 25);
        vary_count(inner, &random, &query);
        const Job job = compiling_job(inner, &random, 2);
        assert_true(assert_engine_right(inner, "enumerate", &query, &job));
        scope_close(inner);
    }
}

/* Hundreds of live values spill every register and outrun the short displacements. */
SCOPED_TEST(large_counts_agree_with_the_simulator) {
    Random random = {3};
    for (uint32_t round = 0; round < harness_rounds(90); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = 17 + random_below(&random, 5), wires = round % 3 ? 40 : 400;
        const Query query = dense_query(inner, &random, QUERY_COUNT, inputs, wires, (round % 3 ? 4 : 8) * wires);
        const Job job = compiling_job(inner, &random, round % 3 ? 8 : 3);
        const Answer *answer = ask(inner, &query, &job);
        uint64_t *counts = NEW(inner, uint64_t, answer->count_length);
        truth_counts(inner, query.circuit, SIMD_AUTO, counts);
        for (uint32_t o = 0; o < answer->count_length; o++) assert_int_equal(mpz_get_ui(answer->counts + o), counts[o]);
        scope_close(inner);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_queries_agree),
        cmocka_unit_test(compiled_queries_agree),
        cmocka_unit_test(large_counts_agree_with_the_simulator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
