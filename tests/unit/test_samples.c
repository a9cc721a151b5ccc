/* Samples from every source, held by a chi-squared test to the chances that the plain evaluator gives. */
#include "circuit/evaluate.h"
#include "engines/table.h"
#include "engines/tuned/components/tables/draw.h"
#include "engines/tuned/components/versions.h"
#include "run/samples/by_counts.h"
#include "run/samples/fair_race.h"
#include "run/samples/sampler.h"
#include "tests/support/census.h"
#include "tests/support/clause_queries.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"
#include "tests/support/sum_queries.h"
#include "tests/support/varied_counts.h"

enum { SAMPLES = 6000 };

static void weigh_shortly(Scope *scope, Random *random, Query *query) {
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, 2 * query->circuit->inputs.count);
    for (size_t i = 0; i < 2 * query->circuit->inputs.count; i++)
        weights[i] = integer_constant(scope, (const int64_t[]){1, 1, 1, 1, 1, 1, 2, 3, 7, 0}[random_below(random, 10)]);
    query->weights = weights;
}

static void vary(Scope *scope, Random *random, Query *query) {
    weigh_shortly(scope, random, query);
    if (random_below(random, 3)) query->weights = NULL;
    if (!random_below(random, 3)) generate_projection(scope, random, query);
}

typedef struct {
    Census *census;
    const Job *job;
    const char *engine;
} Trial;

static void run_trial(Scope *scope, void *argument) {
    const Trial *trial = argument;
    Plan plan;
    const bool satisfiable = sampler_run(scope, trial->census->query, trial->job,
                                         &(SampleOrder){trial->engine, SAMPLES, census_take, trial->census}, &plan);
    assert_int_equal(satisfiable, trial->census->count > 0);
    assert_int_equal(trial->census->total, satisfiable ? SAMPLES : 0);
    assert_true(!satisfiable || census_fits(trial->census));
}

SCOPED_TEST(each_source_has_the_right_chances) {
    static const char *const engines[] = {"auto", "enumerate", "diagram", "components", "ball", "tally", "halves"};
    for (size_t i = 0; i < LENGTH_OF(engines); i++) {
        Random random = {i};
        uint32_t taken = 0;
        for (uint32_t round = 0; round < harness_rounds(48); round++) {
            Scope *inner = scope_open(scope);
            Query query = varied_count(inner, &random, round);
            if (round % 12 != 5) vary(inner, &random, &query);
            Census census = census_new(inner, &query);
            Job job = test_job(inner, 1 + round % 2);
            job.seed = round;
            const Status status = scope_attempt(inner, run_trial, &(Trial){&census, &job, engines[i]});
            assert_true(status == STATUS_OK || (status == STATUS_REFUSED && i > 3));
            taken += census.total > 0;
            scope_close(inner);
        }
        assert_true(taken >= 4);
    }
}

/* Weights of about 70 bits make every entry a rounded one. */
static void lengthen_weights(Scope *scope, Random *random, Query *query) {
    const size_t count = 2 * query->circuit->inputs.count;
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, count);
    mpz_ptr numbers = integers_new(scope, count);
    for (size_t i = 0; i < count; i++) {
        mpz_set_ui(numbers + i, random_next(random));
        mpz_mul_ui(numbers + i, numbers + i, 99);
        weights[i] = numbers + i;
    }
    query->weights = weights;
}

/* By turns an equality, any predicate, both, and several bounds; with products and clauses in some rounds. */
static Query sums_to_sample(Scope *scope, Random *random, uint32_t round, uint32_t bits) {
    const uint32_t kind = round % 4, inputs = 9 + random_below(random, 3);
    if (kind == 3) return knapsack_query(scope, random, QUERY_COUNT, inputs, MINIMUM(bits, 50));
    const SumShape shape = {inputs, round / 4 % 3 * 4, 3, 2, bits, kind > 0, kind != 1, random_below(random, 3)};
    return sum_query(scope, random, QUERY_COUNT, &shape);
}

SCOPED_TEST(the_engines_for_sums_draw_without_further_counts) {
    static const char *const engines[] = {"halves", "lanes", "tally"};
    static const uint32_t bits[][5] = {{1, 2, 3, 12, 70}, {1, 2, 3, 12, 40}, {1, 1, 1, 2, 2}};
    for (size_t i = 0; i < LENGTH_OF(engines); i++) {
        Random random = {8 + i};
        uint32_t taken = 0;
        for (uint32_t round = 0; round < harness_rounds(60); round++) {
            Scope *inner = scope_open(scope);
            Query query = sums_to_sample(inner, &random, round, bits[i][round % 5]);
            if (i == 2 && round % 3) (round % 3 == 1 ? weigh_shortly : lengthen_weights)(inner, &random, &query);
            Census census = census_new(inner, &query);
            Job job = test_job(inner, 1 + random_below(&random, 2));
            job.seed = round;
            const Status status = scope_attempt(inner, run_trial, &(Trial){&census, &job, engines[i]});
            assert_true(status == STATUS_OK || status == STATUS_REFUSED);
            assert_true(test_statistic(&job, "counts_for_samples") == 0);
            taken += census.total > 0;
            scope_close(inner);
        }
        assert_true(taken >= 30);
    }
}

SCOPED_TEST(each_method_of_components_has_the_right_chances) {
    static const Setting methods[] = {{"no-search", 1, NULL}, {"no-tables", 1, NULL}, {"backtrack", 1, NULL}};
    Random random = {5};
    for (uint32_t round = 0; round < harness_rounds(72); round++) {
        Scope *inner = scope_open(scope);
        Query query = round % 2 ? generate_clauses(inner, &random, 12, 2 + round % 7, 4)
                                : varied_count(inner, &random, 2 + round / 2 % 2);
        vary(inner, &random, &query);
        if (round % 5 == 0) lengthen_weights(inner, &random, &query);
        Census census = census_new(inner, &query);
        Job job = test_job(inner, 1 + random_below(&random, 2));
        job.seed = round;
        job.settings = (const Setting[]){methods[round % 3 ? 0 : 1 + round / 6 % 2], {"no-simplify", 1, NULL}};
        job.setting_count = 1 + !random_below(&random, 3);
        run_trial(inner, &(Trial){&census, &job, "components"});
        scope_close(inner);
    }
}

SCOPED_TEST(defined_inputs_are_left_to_the_completion) {
    Random random = {6};
    uint32_t rules = 0;
    for (uint32_t round = 0; round < 8; round++) {
        Query query = varied_count(scope, &random, 3);
        query.compiles = true;
        query.draws = 1;
        const Job job = test_job(scope, 1);
        rules += lists_count(&versions_new(scope, &query, 0, &job)->next->completion->rules);
    }
    assert_true(rules > 0);
}

/* Returns NULL if there is no solution. More threads make the planner slice more. */
static Drawer *open_tables(Scope *scope, const Query *query, const Job *job, uint32_t *most_sliced) {
    Query watching = *query;
    watching.compiles = true;
    const Formula *formula = formula_from_query(scope, &watching, 0);
    if (formula->contradictory) return NULL;
    uint32_t *order = NEW(scope, uint32_t, formula->variables.count), count = 0;
    for (uint32_t shown = 0; shown < 2; shown++) {
        for (uint32_t variable = formula_variable_count(formula); --variable > 0;) {
            if (formula_hides(formula, variable) != shown) order[count++] = variable;
        }
    }
    Job many = *job;
    many.threads = 8;
    BucketPlan *plan = buckets_plan(scope, formula, order, MODULUS_BITS, &many);
    plan->seconds = 1; /* long enough for threads */
    *most_sliced = MAXIMUM(*most_sliced, (uint32_t)plan->sliced.count);
    Drawer *drawer = buckets_drawer(plan);
    return drawer->open(scope, drawer, job) ? drawer : NULL;
}

SCOPED_TEST(sliced_tables_have_the_right_chances_on_any_threads) {
    Random random = {7};
    uint32_t most_sliced = 0;
    for (uint32_t round = 0; round < harness_rounds(16); round++) {
        Scope *inner = scope_open(scope);
        Query query = generate_clauses(inner, &random, 13, 3 + round % 4, 6);
        vary(inner, &random, &query);
        if (round % 2) lengthen_weights(inner, &random, &query);
        Census census = census_new(inner, &query);
        const Job one = test_job(inner, 1), three = test_job(inner, 3);
        const Drawer *drawer = open_tables(inner, &query, &one, &most_sliced);
        assert_int_equal(drawer != NULL, census.count > 0);
        if (drawer) {
            const Samples first = samples_new(inner, 13, SAMPLES), second = samples_new(inner, 13, SAMPLES);
            drawer->draw(inner, drawer, &one, &(Random){round}, &first);
            drawer->draw(inner, drawer, &three, &(Random){round}, &second);
            assert_memory_equal(first.words, second.words, sizeof(uint64_t) * 13 * samples_group_count(&first));
            census_take(inner, &first, &census);
            assert_true(census_fits(&census));
        }
        scope_close(inner);
    }
    assert_true(most_sliced > 3);
}

/* Both look right at a glance: one tosses a fair coin wherever both values have a solution, and the other is uniform
 * but for a tilt of one input to 56%. */
SCOPED_TEST(biased_samplers_fail_that_test) {
    Circuit *circuit = sum_circuit(scope, 4);
    circuit_add_output(circuit, circuit_or_all(circuit, circuit->inputs.items, 3));
    const Query query = {.kind = QUERY_COUNT, .circuit = circuit};
    Census greedy = census_new(scope, &query), tilted = census_new(scope, &query), fair = census_new(scope, &query);
    Random random = {1};
    for (uint32_t i = 0; i < SAMPLES; i++) {
        const uint32_t point = random_below(&random, 16), solution = 1 + random_below(&random, 7);
        census_note(&greedy, point % 8 ? point : point + 4);
        census_note(&tilted, solution + (random_below(&random, 100) < 56 ? 8U : 0U));
        census_note(&fair, solution + point / 8 * 8);
    }
    assert_false(census_fits(&greedy));
    assert_false(census_fits(&tilted));
    assert_true(census_fits(&fair));
}

/* ---- Spaces too large to list: the share of each input is held to its marginal ---- */

typedef struct {
    const Query *query;
    uint32_t *ones;
    uint64_t hash;
} Shares;

static void take_shares(Scope *scope, const Samples *samples, void *context) {
    Shares *shares = context;
    const Circuit *circuit = shares->query->circuit;
    uint8_t *assignment = NEW(scope, uint8_t, samples->inputs), *values = NEW(scope, uint8_t, circuit->nodes.count);
    for (uint32_t sample = 0; sample < samples->count; sample++) {
        samples_get(samples, sample, assignment);
        circuit_evaluate(circuit, assignment, values);
        assert_true(literal_value(values, circuit->outputs.items[0]));
        for (uint32_t i = 0; i < samples->inputs; i++) shares->ones[i] += assignment[i];
        shares->hash = hash_bytes(assignment, samples->inputs, shares->hash);
    }
}

static const Answer *count_with_marginals(Scope *scope, const Query *query, const Job *job) {
    Query counted = *query;
    counted.marginals = 1;
    Answer *answer = answer_new(scope, &counted);
    planner_ask(scope, "auto", &counted, job, answer);
    return answer;
}

static void assert_near_marginals(const Shares *shares, const Answer *answer, uint32_t samples) {
    for (size_t i = 0; i < shares->query->circuit->inputs.count; i++) {
        const double chance = mpz_get_d(answer->marginals + i) / mpz_get_d(answer->counts);
        assert_true(fabs(shares->ones[i] - samples * chance) <= 3 + 5.5 * sqrt(samples * chance * (1 - chance)));
    }
}

/* Returns a hash of the samples. The limit on memory, unless it is 0, is for the sampler alone. */
static uint64_t assert_shares_fit_within(Scope *scope, size_t memory, const char *engine, const Query *query,
                                         const Job *job, uint32_t wanted) {
    const Answer *answer = count_with_marginals(scope, query, job);
    scope = scope_fork(scope, (Limits){.memory = memory});
    Shares shares = {query, NEW(scope, uint32_t, query->circuit->inputs.count), 0};
    Plan plan;
    const bool satisfiable =
        sampler_run(scope, query, job, &(SampleOrder){engine, wanted, take_shares, &shares}, &plan);
    assert_int_equal(satisfiable, mpz_sgn(answer->counts));
    if (satisfiable) assert_near_marginals(&shares, answer, wanted);
    return shares.hash;
}

static uint64_t assert_shares_fit(Scope *scope, const char *engine, const Query *query, const Job *job,
                                  uint32_t wanted) {
    return assert_shares_fit_within(scope, 0, engine, query, job, wanted);
}

static Query sparse_query(Scope *scope, Random *random, uint32_t round) {
    if (round % 3 == 0) return robustness_count(scope, random, 30, 5, 2);
    if (round % 3 == 1) return generate_clauses(scope, random, 60, 45, 4);
    return sum_query(scope, random, QUERY_COUNT, &(SumShape){20, 0, 1, 0, 13, .equalities = 1});
}

SCOPED_TEST(a_seed_gives_the_same_samples_on_any_threads) {
    Random random = {2};
    for (uint32_t round = 0; round < harness_rounds(6); round++) {
        Scope *inner = scope_open(scope);
        const Query query = sparse_query(inner, &random, round);
        const char *engine = round % 6 ? "auto" : "ball";
        Job job = test_job(inner, 1);
        const uint64_t first = assert_shares_fit(inner, engine, &query, &job, 1000);
        job.threads = 3;
        assert_int_equal(assert_shares_fit(inner, engine, &query, &job, 1000), first);
        job.seed++;
        assert_true(!first || assert_shares_fit(inner, engine, &query, &job, 1000) != first);
        scope_close(inner);
    }
}

static void assert_same_on_any_threads(Scope *scope, size_t memory, const char *engine, const Query *query) {
    const Job one = test_job(scope, 1), three = test_job(scope, 3);
    const uint64_t hash = assert_shares_fit_within(scope, memory, engine, query, &one, 1000);
    assert_true(hash);
    assert_int_equal(assert_shares_fit_within(scope, memory, engine, query, &three, 1000), hash);
}

/* A side of 2^19 rows has several strips, and products that join the sides make cubes. */
SCOPED_TEST(halves_draw_across_strips_cubes_and_threads) {
    Random random = {9};
    const SumShape shapes[] = {{38, 0, 1, 0, 34, .equalities = 1}, {24, 30, 2, 3, 14, .equalities = 1}};
    for (size_t i = 0; i < LENGTH_OF(shapes); i++) {
        const Query query = sum_query(scope, &random, QUERY_COUNT, shapes + i);
        assert_same_on_any_threads(scope, 0, "halves", &query);
    }
    const Query cramped = sum_query(scope, &random, QUERY_COUNT, &(SumShape){30, 0, 1, 0, 24, .equalities = 1});
    assert_same_on_any_threads(scope, 6 << 20, "halves", &cramped);
    const Query knapsacks = knapsack_query(scope, &random, QUERY_COUNT, 24, 30);
    assert_same_on_any_threads(scope, 0, "halves", &knapsacks);
    const Job job = test_job(scope, 1);
    assert_shares_fit_within(scope, 400000, "halves", &knapsacks, &job, 1000);
}

/* Bounds settle whole subcubes of the first, and the second is walked half way. */
SCOPED_TEST(lanes_draw_across_tasks_subcubes_and_symmetry) {
    enum { INPUTS = 22 };
    for (uint32_t symmetric = 0; symmetric < 2; symmetric++) {
        Circuit *circuit = sum_circuit(scope, INPUTS);
        const Literal *inputs = circuit->inputs.items;
        PolynomialDraft *draft = polynomial_begin(scope);
        for (uint32_t i = 0; i + 1 < INPUTS; i++) {
            const Literal term = symmetric ? circuit_xor(circuit, inputs[i], inputs[i + 1]) : inputs[i];
            polynomial_add_small(draft, 1 + (int64_t)i * i * i, &term, 1);
        }
        const Literal output = circuit_at_least(circuit, polynomial_finish(draft), integer_constant(scope, 33000));
        const Query query = sum_query_of(scope, NULL, QUERY_COUNT, circuit, output, NULL);
        assert_same_on_any_threads(scope, 0, "lanes", &query);
    }
}

/* Counts of several limbs, with and without a frontier and weights. Short memory leaves fewer layers on the tape, but
 * the samples as they were. */
SCOPED_TEST(tally_draws_the_same_from_any_tape) {
    Random random = {10};
    for (uint32_t round = 0; round < harness_rounds(4); round++) {
        Scope *inner = scope_open(scope);
        const SumShape shape = {150, round % 2 * 30, 2, 1, 3, .equalities = 1};
        Query query = sum_query(inner, &random, QUERY_COUNT, &shape);
        mpz_srcptr *weights = NEW(inner, mpz_srcptr, (size_t)2 * shape.inputs);
        for (uint32_t i = 0; i < 2 * shape.inputs; i++) weights[i] = integer_constant(inner, 1 + i % 3);
        if (round & 2) query.weights = weights;
        const Job one = test_job(inner, 1), three = test_job(inner, 3);
        assert_int_equal(assert_shares_fit_within(inner, 4 << 20, "tally", &query, &one, 500),
                         assert_shares_fit(inner, "tally", &query, &three, 500));
        assert_true(test_statistic(&one, "counts_for_samples") == 0);
        scope_close(inner);
    }
}

/* The budget holds more points than a double can count. */
SCOPED_TEST(an_engine_with_no_forecast_does_not_offer_to_draw) {
    Random random = {11};
    Query query = sum_query(scope, &random, QUERY_COUNT, &(SumShape){2000, 0, 1, 0, 3, .equalities = 1});
    const Job job = test_job(scope, 1);
    assert_null(engine_assess(scope, engine_find("ball"), &query, &job).refusal);
    query.samples = 1;
    assert_non_null(engine_assess(scope, engine_find("ball"), &query, &job).refusal);
}

/* Takes so many megabytes at once, and then asks for as many again. */
static bool eat(Scope *scope, const Job *job, void *megabytes) {
    for (uint32_t helping = 0; helping < 2; helping++) {
        job_spend(scope, job, 1);
        scope_allocate(scope, *(const size_t *)megabytes, 1 << 20);
    }
    return false;
}

SCOPED_TEST(a_long_shot_does_not_starve_the_favourite) {
    size_t megabytes[] = {3, 6};
    Contestant contestants[] = {{eat, megabytes, 6, .is_hungry = true}, {eat, megabytes + 1, 9, .is_hungry = true}};
    const Job job = test_job(scope, 1);
    assert_ptr_equal(fair_race(scope_fork(scope, (Limits){.memory = 10 << 20}), contestants, 2, INFINITY, &job),
                     contestants);
    assert_int_equal(contestants[1].failure.status, STATUS_MEMORY);
}

SCOPED_TEST(counts_alone_share_out_the_samples) {
    Random random = {3};
    for (uint32_t round = 0; round < harness_rounds(4); round++) {
        Scope *inner = scope_open(scope);
        Query query = sparse_query(inner, &random, 2);
        mpz_srcptr *weights = NEW(inner, mpz_srcptr, 2 * query.circuit->inputs.count);
        for (size_t i = 0; i < 2 * query.circuit->inputs.count; i++)
            weights[i] = integer_constant(inner, 1 + random_below(&random, 4));
        if (round % 2) query.weights = weights;
        const Job job = test_job(inner, 1);
        if (query.weights) {
            const Answer *answer = count_with_marginals(inner, &query, &job);
            const Samples samples = samples_new(inner, circuit_input_count(query.circuit), 2000);
            Shares shares = {&query, NEW(inner, uint32_t, samples.inputs), 0};
            draw_by_counts(inner, "tally", &query, &job, answer->counts, &random, &samples);
            take_shares(inner, &samples, &shares);
            assert_near_marginals(&shares, answer, samples.count);
        } else {
            assert_shares_fit(inner, "symand-table", &query, &job, 2000);
        }
        assert_true(test_statistic(&job, "counts_for_samples") > 0);
        scope_close(inner);
    }
}

SCOPED_TEST(coins_are_exact_at_both_ends_and_between) {
    mpz_ptr numbers = integers_new(scope, 2);
    mpz_ui_pow_ui(numbers + 1, 3, 100);
    Random random = {4};
    for (uint32_t thirds = 0; thirds <= 3; thirds++) {
        mpz_divexact_ui(numbers, numbers + 1, 3);
        mpz_mul_ui(numbers, numbers, thirds);
        const Coin coin = coin_new(numbers, numbers + 1);
        assert_int_equal(coin.digits, UINT64_MAX / 3 * thirds);
        double ones = 0;
        for (uint32_t i = 0; i < 3000; i++) ones += __builtin_popcountll(coin_toss(&coin, &random, UINT64_MAX));
        assert_true(fabs(ones - 64000 * thirds) <= (thirds % 3 ? 1100 : 0));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_source_has_the_right_chances),
        cmocka_unit_test(the_engines_for_sums_draw_without_further_counts),
        cmocka_unit_test(each_method_of_components_has_the_right_chances),
        cmocka_unit_test(defined_inputs_are_left_to_the_completion),
        cmocka_unit_test(sliced_tables_have_the_right_chances_on_any_threads),
        cmocka_unit_test(biased_samplers_fail_that_test),
        cmocka_unit_test(a_seed_gives_the_same_samples_on_any_threads),
        cmocka_unit_test(halves_draw_across_strips_cubes_and_threads),
        cmocka_unit_test(lanes_draw_across_tasks_subcubes_and_symmetry),
        cmocka_unit_test(tally_draws_the_same_from_any_tape),
        cmocka_unit_test(an_engine_with_no_forecast_does_not_offer_to_draw),
        cmocka_unit_test(a_long_shot_does_not_starve_the_favourite),
        cmocka_unit_test(counts_alone_share_out_the_samples),
        cmocka_unit_test(coins_are_exact_at_both_ends_and_between),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
