/* Marginals and samples of formulas that are too large for brute force, and so have stubs, many tiles or many gates.
 * They are held to counts with inputs fixed and to whole traces, which other tests hold to the plain evaluator. */
#include "engines/table.h"
#include "engines/tuned/components/explain.h"
#include "query/drawer.h"
#include "tests/support/census.h"
#include "tests/support/clause_queries.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

#include <string.h>

enum { SAMPLES = 1500, WATCHED_INPUTS = 4 };

static const Setting searching = {"no-tables", 1, NULL}, backtracking = {"backtrack", 1, NULL};

/* The first inputs are shown. Input 0 has a twin and an opposite, and a few inputs may have weights. */
static Query random_clauses(Scope *scope, Random *random, uint32_t inputs, uint32_t round) {
    Circuit *circuit = circuit_with_inputs(scope, inputs + 2);
    const Literal *wires = circuit->inputs.items;
    Literals conjuncts = {0};
    for (uint32_t i = 0; i < 5 * inputs / 2; i++) {
        Literal clause[3];
        for (uint32_t k = 0; k < 3; k++) clause[k] = wires[random_below(random, inputs)] ^ random_below(random, 2);
        ARRAY_PUSH(scope, conjuncts, circuit_or_all(circuit, clause, 3));
    }
    for (uint32_t i = 0; i < 4; i++)
        ARRAY_PUSH(scope, conjuncts, circuit_or(circuit, wires[0] ^ i % 2, wires[inputs + i / 2] ^ (i == 0 || i == 3)));
    circuit->outputs.items[0] = circuit_and_all(circuit, conjuncts.items, (uint32_t)conjuncts.count);
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, 2 * circuit->inputs.count);
    bool *hidden = NEW(scope, bool, circuit->inputs.count);
    for (uint32_t i = 0; i < 2 * circuit->inputs.count; i++) {
        weights[i] = integer_constant(scope, i / 2 % 16 == 1 ? 2 + 3 * (i % 2) : i / 2 % 4 == 2 ? 3 : 1);
        hidden[i / 2] = i / 2 % 8 == 7;
    }
    return (Query){.kind = QUERY_COUNT,
                   .circuit = circuit,
                   .weights = round & 1 ? weights : NULL,
                   .hidden = round & 2 ? hidden : NULL};
}

static Answer *ask(Scope *scope, const Query *query, Job *job, const Setting *method) {
    job->settings = method, job->setting_count = method != NULL;
    Answer *answer = answer_new(scope, query);
    engine_run(scope, engine_find("components"), query, job, answer);
    return answer;
}

static void assert_marginals(Scope *scope, Query query, const Setting *method, Job *job) {
    static const Setting whole_trace[] = {{"no-tables", 1, NULL}, {"dense-variables", 0, NULL}};
    Job plain = test_job(scope, 1);
    plain.settings = whole_trace, plain.setting_count = LENGTH_OF(whole_trace);
    query.marginals = 1;
    Answer *expected = answer_new(scope, &query);
    engine_run(scope, engine_find("components"), &query, &plain, expected);
    assert_true(test_statistic(&plain, "small_components") == 0);
    assert_same_answer(scope, &query, ask(scope, &query, job, method), expected);
}

/* The count with some inputs fixed, and their weights. */
static double weight_of(Scope *scope, const Query *query, const uint8_t *values) {
    Scope *inner = scope_open(scope);
    Job job = test_job(inner, 1);
    const Query part = query_restrict(inner, query, values);
    mpz_ptr weight = integers_new(inner, 1);
    query_fixed_weight(query, values, weight);
    const double result = mpz_get_d(weight) * mpz_get_d(ask(inner, &part, &job, NULL)->counts);
    scope_close(inner);
    return result;
}

static Samples draw(Scope *scope, Drawer *drawer, const Query *query, uint32_t threads) {
    const Samples samples = samples_new(scope, circuit_input_count(query->circuit), SAMPLES);
    const Job job = test_job(scope, threads);
    assert_true(drawer->open(scope, drawer, &job));
    drawer->draw(scope, drawer, &job, &(Random){7}, &samples);
    return samples;
}

/* By the joint values of a few inputs. Some samples are also checked to be solutions. */
static void assert_chances(Scope *scope, const Query *query, const Setting *method, Job *job) {
    const uint32_t inputs = circuit_input_count(query->circuit);
    Census census = census_of_points(scope, 1 << WATCHED_INPUTS);
    uint8_t *values = memset(NEW(scope, uint8_t, inputs), VALUE_FREE, inputs);
    for (uint32_t point = 0; point < census.points; point++) {
        for (uint32_t i = 0; i < WATCHED_INPUTS; i++) values[i] = point >> i & 1;
        census.count += census.chances[point] = weight_of(scope, query, values);
    }
    Query drawing = *query;
    drawing.compiles = true, drawing.draws = SAMPLES;
    const Samples samples = draw(scope, ask(scope, &drawing, job, method)->drawer, query, 1);
    const Samples threaded = draw(scope, ask(scope, &drawing, job, method)->drawer, query, 2);
    assert_memory_equal(samples.words, threaded.words,
                        (size_t)samples_group_count(&samples) * inputs * sizeof(uint64_t));
    for (uint32_t sample = 0; sample < SAMPLES; sample++) {
        samples_get(&samples, sample, values);
        uint32_t point = 0;
        for (uint32_t i = 0; i < WATCHED_INPUTS; i++) point |= (uint32_t)values[i] << i;
        census_note(&census, point);
        for (uint32_t i = 0; i < inputs; i++) values[i] = query_hides(query, i) ? VALUE_FREE : values[i];
        assert_true(sample % 16 || weight_of(scope, query, values) > 0);
    }
    assert_true(census_fits(&census));
}

SCOPED_TEST(stubs_keep_marginals_and_chances) {
    Random random = {1};
    for (uint32_t round = 0; round < harness_rounds(4); round++) {
        Scope *inner = scope_open(scope);
        const Query query = random_clauses(inner, &random, 52, round);
        Job weighing = test_job(inner, 1 + round % 2), drawing = test_job(inner, 1);
        assert_marginals(inner, query, &searching, &weighing);
        assert_chances(inner, &query, &searching, &drawing);
        assert_true(test_statistic(&weighing, "small_components") > 0);
        assert_true(test_statistic(&drawing, "small_components") > 0);
        scope_close(inner);
    }
}

SCOPED_TEST(credits_and_tiles_keep_marginals_and_chances) {
    Random random = {2};
    for (uint32_t round = 0; round < harness_rounds(4); round++) {
        Scope *inner = scope_open(scope);
        const Query query = random_clauses(inner, &random, 38, round);
        Job weighing = test_job(inner, 2), drawing = test_job(inner, 1);
        assert_marginals(inner, query, &backtracking, &weighing);
        assert_chances(inner, &query, &backtracking, &drawing);
        assert_true(test_statistic(&drawing, "tiles") > 2 * 4);
        scope_close(inner);
    }
}

static void add_clause(Scope *scope, Circuit *circuit, Literals *conjuncts, Literal a, Literal b, Literal c) {
    ARRAY_PUSH(scope, *conjuncts, circuit_or_all(circuit, (Literal[]){a, b, c}, 3));
}

/* A few inputs under random clauses, and many that are an AND, an XOR or a choice of earlier ones. */
static Query defined_inputs(Scope *scope, Random *random, uint32_t round) {
    enum { BASE = 14, INPUTS = 200 };
    Circuit *circuit = circuit_with_inputs(scope, INPUTS);
    Literals conjuncts = {0};
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, 2 * INPUTS);
    bool *hidden = NEW(scope, bool, INPUTS);
    for (uint32_t input = 0; input < INPUTS; input++) {
        Literal in[3];
        for (uint32_t i = 0; i < 3; i++) {
            const uint32_t range = input < BASE || random_below(random, 8) ? BASE : input;
            in[i] = circuit->inputs.items[random_below(random, range)] ^ random_below(random, 2);
        }
        const Literal out = circuit->inputs.items[input] ^ random_below(random, 2);
        const uint32_t kind = random_below(random, 4);
        const Literal otherwise = kind < 2 ? LITERAL_FALSE : kind == 2 ? literal_not(in[1]) : in[2];
        if (input < BASE) add_clause(scope, circuit, &conjuncts, in[0], in[1], in[2]);
        for (uint32_t sign = 0; input >= BASE && sign < 2; sign++) {
            add_clause(scope, circuit, &conjuncts, literal_not(in[0]), in[1] ^ sign, out ^ !sign);
            add_clause(scope, circuit, &conjuncts, in[0], otherwise ^ sign, out ^ !sign);
        }
        for (uint32_t value = 0; value < 2; value++)
            weights[2 * input + value] = integer_constant(scope, input < BASE ? 1 + random_below(random, 5) : 1);
        hidden[input] = !random_below(random, 30);
    }
    circuit->outputs.items[0] = circuit_and_all(circuit, conjuncts.items, (uint32_t)conjuncts.count);
    return (Query){.kind = QUERY_COUNT,
                   .circuit = circuit,
                   .weights = round & 1 ? weights : NULL,
                   .hidden = round % 4 == 2 ? hidden : NULL,
                   .marginals = 1};
}

SCOPED_TEST(joint_counts_give_the_marginals_of_gates_that_have_gone) {
    static const Setting unsimplified = {"no-simplify", 1, NULL};
    Random random = {3};
    uint32_t released = 0;
    for (uint32_t round = 0; round < harness_rounds(24); round++) {
        Scope *inner = scope_open(scope);
        const Query query = defined_inputs(inner, &random, round);
        Job job = test_job(inner, 1), plain = test_job(inner, 1);
        job.settings = &backtracking, job.setting_count = round % 3 == 0;
        Versions *versions = versions_new(inner, &query, 0, &job);
        versions->size = formula_size(versions->next), versions->due = 0;
        versions_review(versions, 0.04, true);
        Answer *answer = answer_new(inner, &query);
        explain_marginals(inner, versions, answer);
        answer_complete(answer, &query);
        assert_same_answer(inner, &query, answer, ask(inner, &query, &plain, &unsimplified));
        released += test_statistic(&job, "joint_counts") > 0;
        scope_close(inner);
    }
    assert_true(released > 12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stubs_keep_marginals_and_chances),
        cmocka_unit_test(credits_and_tiles_keep_marginals_and_chances),
        cmocka_unit_test(joint_counts_give_the_marginals_of_gates_that_have_gone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
