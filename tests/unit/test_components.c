/* The components engine against brute force, against known counts, and its methods against each other. */
#include "engines/table.h"
#include "engines/tuned/components/search/cache.h"
#include "formula/solver/solver.h"
#include "kernels/simd.h"
#include "simplify/clauses/simplify.h"
#include "tests/support/clause_queries.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

typedef struct {
    Setting settings[3];
    size_t count;
} Method;

enum { PLAIN_SEARCH, DENSE_SEARCH, SIMPLIFIED_SEARCH, RACE, PLAIN_TABLES, PLAIN_BACKTRACKING, METHOD_COUNT };

static const Method methods[METHOD_COUNT] = {
    [PLAIN_SEARCH] = {{{"no-tables", 1, NULL}, {"no-simplify", 1, NULL}, {"dense-variables", 0, NULL}}, 3},
    [DENSE_SEARCH] = {{{"no-tables", 1, NULL}, {"no-simplify", 1, NULL}}, 2},
    [SIMPLIFIED_SEARCH] = {{{"no-tables", 1, NULL}}, 1},
    [RACE] = {{{NULL, 0, NULL}}, 0},
    [PLAIN_TABLES] = {{{"no-search", 1, NULL}, {"no-simplify", 1, NULL}}, 2},
    [PLAIN_BACKTRACKING] = {{{"backtrack", 1, NULL}, {"no-simplify", 1, NULL}}, 2},
};

/* The round picks the seed and the instruction set. */
static Answer *count(Scope *scope, const Query *query, Job job, uint32_t method, uint32_t round) {
    const Simd simd = (Simd)(round / 4 % 4);
    job.settings = methods[method].settings;
    job.setting_count = methods[method].count;
    job.simd = simd == SIMD_AUTO || simd_available(simd) ? simd : SIMD_PORTABLE;
    job.seed = round;
    Answer *answer = answer_new(scope, query);
    engine_run(scope, engine_find("components"), query, &job, answer);
    return answer;
}

/* Tries the methods below `end`. */
static void assert_methods_give(Scope *scope, const Query *query, mpz_srcptr expected, Job job, uint32_t end,
                                uint32_t round) {
    for (uint32_t method = 0; method < end; method++) {
        const Answer *answer = count(scope, query, job, method, round);
        for (uint32_t output = 0; output < circuit_output_count(query->circuit); output++) {
            assert_integer_equal(answer->counts + output, expected + output);
        }
    }
}

static void weigh_and_project(Scope *scope, Random *random, Query *query, uint32_t round) {
    if (round & 1) generate_some_weights(scope, random, query);
    if (round & 2) generate_projection(scope, random, query);
}

static mpz_srcptr count_by_engine(Scope *scope, const char *engine, const Query *query) {
    const Job job = test_job(scope, 1);
    Answer *answer = answer_new(scope, query);
    engine_run(scope, engine_find(engine), query, &job, answer);
    return answer->counts;
}

SCOPED_TEST(clauses_count_as_by_brute_force) {
    Random random = {1};
    const Job job = test_job(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(420); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t variables = random_below(&random, 12);
        Query query = generate_clauses(inner, &random, variables, random_below(&random, 2 * variables + 1), 5);
        weigh_and_project(inner, &random, &query, round);
        assert_methods_give(inner, &query, reference_answer(inner, &query)->counts, job, METHOD_COUNT, round);
        scope_close(inner);
    }
    assert_true(test_statistic(&job, "dense_components") > 100);
    assert_true(test_statistic(&job, "cache_hits") > 100);
}

SCOPED_TEST(circuits_with_sums_count_as_by_brute_force) {
    Random random = {2};
    const Job job = test_job(scope, 2);
    for (uint32_t round = 0; round < harness_rounds(150); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t inputs = random_below(&random, 9), gates = random_below(&random, 14);
        const Shape shape = {inputs, gates, 1 + round % 3, 4, 40, 7, 2, round % 30 == 7 ? 56 + round / 30 % 8 : 3};
        Query query = generate_query(inner, &random, QUERY_COUNT, &shape);
        weigh_and_project(inner, &random, &query, round);
        assert_methods_give(inner, &query, reference_answer(inner, &query)->counts, job, PLAIN_TABLES, round);
        scope_close(inner);
    }
}

SCOPED_TEST(larger_formulas_count_as_by_diagrams) {
    Random random = {3};
    Job job = test_job(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(36); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t variables = 24 + random_below(&random, 8);
        Query query =
            generate_clauses(inner, &random, variables, variables - 5 + random_below(&random, 15), 3 + round % 5);
        weigh_and_project(inner, &random, &query, round);
        job.threads = 1 + round % 3;
        const uint32_t end = query.hidden && round % 5 > 1 ? PLAIN_TABLES : METHOD_COUNT;
        assert_methods_give(inner, &query, count_by_engine(inner, "diagram", &query), job, end, round);
        scope_close(inner);
    }
    assert_true(test_statistic(&job, "sliced") > 4);
}

SCOPED_TEST(encodings_and_projections_of_circuits_count_as_by_brute_force) {
    Random random = {4};
    const Job job = test_job(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(30); round++) {
        Scope *inner = scope_open(scope);
        Query query = generate_query(inner, &random, QUERY_COUNT, &(Shape){.inputs = 10, .gates = 60, .widest = 3});
        const Query encoded = generate_encoding(inner, &random, query.circuit);
        assert_methods_give(inner, &encoded, reference_answer(inner, &query)->counts, job, PLAIN_TABLES, round);
        generate_projection(inner, &random, &query);
        assert_methods_give(inner, &query, reference_answer(inner, &query)->counts, job, PLAIN_TABLES, round);
        scope_close(inner);
    }
}

/* ---- Formulas with known counts ---- */

static void require(Circuit *circuit, Literal literal) {
    circuit->outputs.items[0] = circuit_and(circuit, circuit->outputs.items[0], literal);
}

/* Of `length` inputs that lie `step` apart, from `least` to `most` are true. */
static void require_line(Circuit *circuit, uint32_t first, uint32_t step, uint32_t length, int64_t least,
                         int64_t most) {
    PolynomialDraft *draft = polynomial_begin(circuit->scope);
    for (uint32_t i = 0; i < length; i++) polynomial_add_small(draft, 1, &circuit->inputs.items[first + i * step], 1);
    const mpz_srcptr cuts[] = {integer_constant(circuit->scope, least), integer_constant(circuit->scope, most + 1)};
    require(circuit, circuit_sum(circuit, polynomial_finish(draft), &(Predicate){cuts, 2, NULL}));
}

static Circuit *matrices(Scope *scope, uint32_t rows, uint32_t columns, int64_t sum) {
    Circuit *circuit = circuit_with_inputs(scope, rows * columns);
    for (uint32_t row = 0; row < rows; row++) require_line(circuit, row * columns, 1, columns, sum, sum);
    for (uint32_t column = 0; column < columns; column++) require_line(circuit, column, columns, rows, 0, sum);
    return circuit;
}

static void assert_count(Scope *scope, const Circuit *circuit, Job job, uint32_t method, int64_t expected) {
    const Query query = {.kind = QUERY_COUNT, .circuit = circuit};
    assert_integer_equal(count(scope, &query, job, method, 0)->counts, integer_constant(scope, expected));
}

SCOPED_TEST(queens_need_learning_and_forgetting) {
    enum { SIDE = 10 };
    Circuit *circuit = matrices(scope, SIDE, SIDE, 1);
    for (uint32_t offset = 0; offset < SIDE; offset++) {
        require_line(circuit, offset, SIDE + 1, SIDE - offset, 0, 1);
        require_line(circuit, offset * SIDE, SIDE + 1, SIDE - offset, 0, 1);
        require_line(circuit, offset, SIDE - 1, offset + 1, 0, 1);
        require_line(circuit, offset * SIDE + SIDE - 1, SIDE - 1, SIDE - offset, 0, 1);
    }
    for (uint32_t threads = 1; threads <= 3; threads += 2) {
        const Job job = test_job(scope, threads);
        assert_count(scope, circuit, job, SIMPLIFIED_SEARCH, 724);
        assert_true(test_statistic(&job, "conflicts") > 4000);
    }
}

SCOPED_TEST(pigeons_are_refuted_by_tables_of_expanded_clauses) {
    const Job job = test_job(scope, 2);
    enum { HOLES = 9 };
    Circuit *circuit = circuit_with_inputs(scope, (HOLES + 1) * HOLES);
    for (uint32_t pigeon = 0; pigeon <= HOLES; pigeon++) require_line(circuit, pigeon * HOLES, 1, HOLES, 1, HOLES);
    for (uint32_t hole = 0; hole < HOLES; hole++) require_line(circuit, hole, HOLES, HOLES + 1, 0, 1);
    assert_count(scope, circuit, job, RACE, 0);
    assert_in_range(test_statistic(&job, "table_width"), 1, 16);
}

SCOPED_TEST(pigeons_are_refuted_by_search) {
    assert_count(scope, matrices(scope, 9, 8, 1), test_job(scope, 1), SIMPLIFIED_SEARCH, 0);
}

SCOPED_TEST(linear_constraints_propagate_or_are_spelled_out) {
    for (uint32_t method = 0; method < METHOD_COUNT; method++) {
        assert_count(scope, matrices(scope, 5, 5, 2), test_job(scope, 2), method, 2040);
    }
}

static void count_a_wide_sum_by_tables(Scope *scope, void *unused) {
    (void)unused;
    assert_count(scope, matrices(scope, 1, 30, 15), test_job(scope, 1), PLAIN_TABLES, 0);
}

SCOPED_TEST(tables_alone_refuse_a_wide_sum) {
    assert_fails(scope, count_a_wide_sum_by_tables, NULL, STATUS_REFUSED, "too wide");
    assert_count(scope, matrices(scope, 1, 30, 15), test_job(scope, 1), RACE, 155117520);
}

/* A tree thin enough to be halved, and a count of many moduli. */
SCOPED_TEST(strings_without_three_zeros_in_a_row_are_a_tribonacci_number) {
    enum { LENGTH = 1100 };
    Circuit *circuit = circuit_with_inputs(scope, LENGTH);
    mpz_ptr counts = integers_new(scope, LENGTH + 1);
    for (uint32_t length = 0; length < 3; length++) mpz_set_ui(counts + length, 1U << length);
    for (uint32_t length = 3; length <= LENGTH; length++) {
        require(circuit, circuit_or_all(circuit, circuit->inputs.items + length - 3, 3));
        for (uint32_t back = 1; back <= 3; back++) mpz_add(counts + length, counts + length, counts + length - back);
    }
    const Query query = {.kind = QUERY_COUNT, .circuit = circuit};
    assert_methods_give(scope, &query, counts + LENGTH, test_job(scope, 2), PLAIN_BACKTRACKING, 0);
}

/* ---- Constraint problems, which reach the rules that look for them ---- */

static Literal input_of(const Circuit *circuit, uint32_t index) { return circuit->inputs.items[index]; }

static void forbid_random_pairs(Circuit *circuit, Random *random, uint32_t pairs) {
    for (; pairs > 0; pairs--) {
        const Literal a = input_of(circuit, random_below(random, circuit_input_count(circuit)));
        const Literal b = input_of(circuit, random_below(random, circuit_input_count(circuit)));
        if (a != b) require(circuit, literal_not(circuit_and(circuit, a, b)));
    }
}

/* Each clause forbids a value of one number, or a pair of values of two. */
static Circuit *numbers_in_binary(Scope *scope, Random *random, uint32_t numbers, uint32_t bits) {
    Circuit *circuit = circuit_with_inputs(scope, numbers * bits);
    for (uint32_t i = 0; i < (numbers << bits) + (numbers << bits) / 2; i++) {
        const uint32_t pair[2] = {i % numbers, (i + 1 + random_below(random, numbers - 1)) % numbers};
        const uint32_t length = random_below(random, 10) ? 2 * bits : bits;
        Literal clause[8];
        for (uint32_t k = 0; k < length; k++) {
            clause[k] = input_of(circuit, pair[k / bits] * bits + k % bits) ^ random_below(random, 2);
        }
        require(circuit, circuit_or_all(circuit, clause, length));
    }
    if (!random_below(random, 3)) require(circuit, input_of(circuit, 1) ^ random_below(random, 2));
    return circuit;
}

/* Each row has a true input, and each column at most one. Beyond the square, a row is optional. */
static Circuit *rows_and_columns(Scope *scope, Random *random, uint32_t rows, uint32_t side) {
    Circuit *circuit = circuit_with_inputs(scope, rows * side);
    for (uint32_t cell = 0; cell < rows * side; cell++) {
        if (cell % side == 0 && cell < side * side)
            require(circuit, circuit_or_all(circuit, circuit->inputs.items + cell, side));
        for (uint32_t above = cell % side; above < cell; above += side) {
            require(circuit, literal_not(circuit_and(circuit, input_of(circuit, above), input_of(circuit, cell))));
        }
    }
    forbid_random_pairs(circuit, random, random_below(random, 8));
    return circuit;
}

static Circuit *one_hot_constraints(Scope *scope, Random *random, uint32_t variables, uint32_t values, uint32_t pairs) {
    Circuit *circuit = circuit_with_inputs(scope, variables * values);
    for (uint32_t variable = 0; variable < variables; variable++)
        require_line(circuit, variable * values, 1, values, 1, 1);
    forbid_random_pairs(circuit, random, pairs);
    return circuit;
}

static Formula *formula_of(Scope *scope, const Query *query) { return formula_from_query(scope, query, 0); }

SCOPED_TEST(recoded_numbers_keep_weighted_and_projected_counts) {
    Random random = {7};
    uint32_t recoded = 0;
    for (uint32_t round = 0; round < harness_rounds(80); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t bits = 2 + round / 4 % 2;
        Query query = {.kind = QUERY_COUNT, .circuit = numbers_in_binary(inner, &random, 12 / bits, bits)};
        weigh_and_project(inner, &random, &query, round);
        recoded += formula_recode_numbers(formula_of(inner, &query)) != NULL;
        assert_methods_give(inner, &query, reference_answer(inner, &query)->counts, test_job(inner, 1), METHOD_COUNT,
                            round);
        scope_close(inner);
    }
    assert_true(recoded > 60);
}

SCOPED_TEST(completed_matchings_keep_weighted_and_projected_counts) {
    Random random = {8};
    uint32_t completed = 0;
    for (uint32_t round = 0; round < harness_rounds(48); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t side = 4 + round / 4 % 2, rows = side + (uint32_t[]){0, 1, 0, -1U}[round / 8 % 4];
        Query query = {.kind = QUERY_COUNT, .circuit = rows_and_columns(inner, &random, rows, side)};
        weigh_and_project(inner, &random, &query, round);
        Formula *formula = formula_of(inner, &query);
        const uint32_t before = formula_clause_count(formula);
        formula_complete_matchings(formula);
        completed += formula_clause_count(formula) > before;
        assert_methods_give(inner, &query, count_by_engine(inner, "diagram", &query), test_job(inner, 1), PLAIN_TABLES,
                            round);
        scope_close(inner);
    }
    assert_true(completed > 16);
}

SCOPED_TEST(chopped_clauses_keep_weighted_and_projected_counts) {
    Random random = {9};
    for (uint32_t round = 0; round < harness_rounds(4); round++) {
        Scope *inner = scope_open(scope);
        Circuit *circuit = circuit_with_inputs(inner, 1100 + random_below(&random, 64));
        require(circuit, circuit_or_all(circuit, circuit->inputs.items, circuit->inputs.count));
        forbid_random_pairs(circuit, &random, 3);
        Query query = {.kind = QUERY_COUNT, .circuit = circuit};
        weigh_and_project(inner, &random, &query, round);
        Formula *formula = formula_of(inner, &query);
        formula_chop_clauses(formula);
        assert_true(formula->variables.count > circuit->inputs.count + 100);
        const Answer *answer = count(inner, &query, test_job(inner, 1), RACE, round);
        assert_integer_equal(answer->counts, count_by_engine(inner, "diagram", &query));
        scope_close(inner);
    }
}

/* Long enough for several stages, and for threads to divide the work. */
SCOPED_TEST(threads_divide_the_search_and_the_backtracking) {
    Random random = {10};
    Job job = test_job(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(8); round++) {
        Scope *inner = scope_open(scope);
        Query query = {.kind = QUERY_COUNT, .circuit = one_hot_constraints(inner, &random, 15, 6, 690)};
        weigh_and_project(inner, &random, &query, round);
        mpz_srcptr expected = count(inner, &query, test_job(inner, 1), PLAIN_BACKTRACKING, round)->counts;
        job.threads = 2 + round % 3;
        assert_methods_give(inner, &query, expected, job, PLAIN_TABLES, round);
        assert_integer_equal(count(inner, &query, job, PLAIN_BACKTRACKING, round + 4)->counts, expected);
        scope_close(inner);
    }
    assert_true(test_statistic(&job, "errands") > 0);
}

SCOPED_TEST(backtracking_wins_the_race_on_tight_constraints) {
    Random random = {11};
    const Job job = test_job(scope, 1);
    const Query query = {.kind = QUERY_COUNT, .circuit = one_hot_constraints(scope, &random, 22, 9, 3700)};
    assert_integer_equal(count(scope, &query, job, RACE, 0)->counts,
                         count(scope, &query, test_job(scope, 1), SIMPLIFIED_SEARCH, 0)->counts);
    assert_true(test_statistic(&job, "backtracking_nodes") > 0);
}

static void backtrack_over_a_long_clause(Scope *scope, void *unused) {
    (void)unused;
    Circuit *circuit = circuit_with_inputs(scope, 64);
    require(circuit, circuit_or_all(circuit, circuit->inputs.items, 64));
    assert_count(scope, circuit, test_job(scope, 1), PLAIN_BACKTRACKING, 0);
}

SCOPED_TEST(backtracking_takes_clauses_of_up_to_63_literals) {
    assert_fails(scope, backtrack_over_a_long_clause, NULL, STATUS_REFUSED, "too large");
    Circuit *circuit = circuit_with_inputs(scope, 63);
    require(circuit, circuit_or_all(circuit, circuit->inputs.items, 63));
    assert_count(scope, circuit, test_job(scope, 1), PLAIN_BACKTRACKING, INT64_MAX);
}

/* ---- Random clauses of three literals ---- */

static Circuit *random_triples(Scope *scope, Random *random, uint32_t variables, uint32_t clauses) {
    Circuit *circuit = circuit_with_inputs(scope, variables);
    for (uint32_t i = 0; i < clauses; i++) {
        Literal clause[3];
        for (uint32_t k = 0; k < 3; k++) clause[k] = circuit->inputs.items[0] + random_below(random, 2 * variables);
        require(circuit, circuit_or_all(circuit, clause, 3));
    }
    return circuit;
}

SCOPED_TEST(dropping_blocked_clauses_keeps_weighted_projections) {
    Random random = {12};
    const Job job = test_job(scope, 1);
    for (uint32_t round = 0; round < harness_rounds(150); round++) {
        Scope *inner = scope_open(scope);
        const Circuit *gates =
            generate_query(inner, &random, QUERY_COUNT, &(Shape){.inputs = 6, .gates = 14, .widest = 3}).circuit;
        Query query = {.kind = QUERY_COUNT, .circuit = random_triples(inner, &random, 20, 20 + round % 50)};
        if (round % 3 == 1) query = generate_encoding(inner, &random, gates);
        if (round % 3 == 2) query.circuit = one_hot_constraints(inner, &random, 6, 4, 10 + round % 30);
        weigh_and_project(inner, &random, &query, round | 2);
        assert_methods_give(inner, &query, count_by_engine(inner, "diagram", &query), job, RACE, round);
        scope_close(inner);
    }
    assert_true(test_statistic(&job, "blocked") > 2000);
}

SCOPED_TEST(small_components_go_to_their_kernel) {
    Random random = {13};
    const Job job = test_job(scope, 2);
    for (uint32_t round = 0; round < harness_rounds(12); round++) {
        Scope *inner = scope_open(scope);
        Query query = {.kind = QUERY_COUNT, .circuit = random_triples(inner, &random, 56 + round, 170 + 4 * round)};
        weigh_and_project(inner, &random, &query, round);
        assert_integer_equal(count(inner, &query, job, DENSE_SEARCH, round)->counts,
                             count(inner, &query, job, PLAIN_SEARCH, round)->counts);
        scope_close(inner);
    }
    assert_true(test_statistic(&job, "small_components") > 20);
}

SCOPED_TEST(local_search_leads_the_solver_to_a_model_without_a_conflict) {
    Random random = {14};
    const Query query = {.kind = QUERY_COUNT, .circuit = random_triples(scope, &random, 600, 2340)};
    const Formula *formula = formula_of(scope, &query);
    Solver *solver = solver_new(scope, formula);
    assert_int_equal(solver_satisfy(solver, 0.19), SAT_SATISFIABLE);
    assert_int_equal(solver->conflicts, 0);
    for (uint32_t index = 0; index < formula_clause_count(formula); index++) {
        const Span clause = lists_at(&formula->clauses, index);
        bool satisfied = false;
        for (uint32_t i = 0; i < clause.count; i++) satisfied |= solver->model[clause.items[i]];
        assert_true(satisfied);
    }
}

/* ---- Memory ---- */

static void count_with_evictions(Scope *scope, void *unused) {
    (void)unused;
    const Job job = test_job(scope, 2);
    enum { VARIABLES = 51, CLAUSES = 100 };
    Random random = {5};
    const Query query = {.kind = QUERY_COUNT, .circuit = random_triples(scope, &random, VARIABLES, CLAUSES)};
    assert_integer_equal(count(scope, &query, job, PLAIN_SEARCH, 0)->counts,
                         count(scope, &query, job, RACE, 0)->counts);
    assert_true(test_statistic(&job, "evictions") > 0);
}

SCOPED_TEST(a_small_budget_costs_evictions_but_not_the_count) {
    assert_int_equal(scope_attempt(scope_fork(scope, (Limits){.memory = 2 << 20}), count_with_evictions, NULL),
                     STATUS_OK);
}

SCOPED_TEST(the_cache_compares_whole_keys) {
    Cache *cache = cache_new(scope, 1 << 20, 1, false);
    mpz_ptr found = integers_new(scope, 1);
    const CacheKey first = {"abcd", 4, 7}, second = {"abce", 4, 7}, shorter = {"abc", 3, 7};
    cache_store(cache, &first, integer_constant(scope, -5));
    assert_false(cache_find(cache, &second, found));
    assert_false(cache_find(cache, &shorter, found));
    assert_true(cache_find(cache, &first, found));
    assert_integer_equal(found, integer_constant(scope, -5));
}

/* An eviction frees little if a large entry is in use. */
SCOPED_TEST(the_cache_takes_keys_nearly_as_large_as_its_shards) {
    enum { LONGEST = 1500 };
    Cache *cache = cache_new(scope, 1 << 16, 1, false);
    Random random = {6};
    uint32_t *words = NEW(scope, uint32_t, LONGEST), hits = 0;
    mpz_ptr stored = integers_new(scope, 2), found = stored + 1;
    for (uint32_t round = 0; round < 2000; round++) {
        words[0] = round;
        mpz_set_ui(stored, round);
        const CacheKey key = cache_key(words, (1 + random_below(&random, LONGEST)) * sizeof *words);
        cache_store(cache, &key, stored);
        if (!cache_find(cache, &key, found)) continue;
        assert_integer_equal(found, stored);
        hits++;
    }
    assert_true(hits > 100);
    assert_true(cache_evictions(cache) > 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clauses_count_as_by_brute_force),
        cmocka_unit_test(circuits_with_sums_count_as_by_brute_force),
        cmocka_unit_test(larger_formulas_count_as_by_diagrams),
        cmocka_unit_test(encodings_and_projections_of_circuits_count_as_by_brute_force),
        cmocka_unit_test(queens_need_learning_and_forgetting),
        cmocka_unit_test(pigeons_are_refuted_by_tables_of_expanded_clauses),
        cmocka_unit_test(pigeons_are_refuted_by_search),
        cmocka_unit_test(linear_constraints_propagate_or_are_spelled_out),
        cmocka_unit_test(tables_alone_refuse_a_wide_sum),
        cmocka_unit_test(strings_without_three_zeros_in_a_row_are_a_tribonacci_number),
        cmocka_unit_test(recoded_numbers_keep_weighted_and_projected_counts),
        cmocka_unit_test(completed_matchings_keep_weighted_and_projected_counts),
        cmocka_unit_test(chopped_clauses_keep_weighted_and_projected_counts),
        cmocka_unit_test(threads_divide_the_search_and_the_backtracking),
        cmocka_unit_test(backtracking_wins_the_race_on_tight_constraints),
        cmocka_unit_test(backtracking_takes_clauses_of_up_to_63_literals),
        cmocka_unit_test(dropping_blocked_clauses_keeps_weighted_projections),
        cmocka_unit_test(small_components_go_to_their_kernel),
        cmocka_unit_test(local_search_leads_the_solver_to_a_model_without_a_conflict),
        cmocka_unit_test(a_small_budget_costs_evictions_but_not_the_count),
        cmocka_unit_test(the_cache_compares_whole_keys),
        cmocka_unit_test(the_cache_takes_keys_nearly_as_large_as_its_shards),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
