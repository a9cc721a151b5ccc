/* Fixing literals by symmetry keeps counts, marginals and chances, also where the symmetry is spoiled by a clause, a
 * weight or a projection. */
#include "engines/table.h"
#include "engines/tuned/components/count.h"
#include "engines/tuned/components/explain.h"
#include "query/drawer.h"
#include "simplify/clauses/simplify.h"
#include "tests/support/census.h"
#include "tests/support/clause_queries.h"
#include "tests/support/generate.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

static void add_clause(Circuit *circuit, const Literal *literals, uint32_t count) {
    const Literal clause = circuit_or_all(circuit, literals, count);
    circuit->outputs.items[0] = circuit_and(circuit, circuit->outputs.items[0], clause);
}

static void forbid(Circuit *circuit, uint32_t a, uint32_t b) {
    add_clause(circuit, (Literal[]){literal_not(circuit->inputs.items[a]), literal_not(circuit->inputs.items[b])}, 2);
}

/* Unless it is exact, a vertex may have several colours. */
static Circuit *colourings(Scope *scope, Random *random, uint32_t vertices, uint32_t colours, uint32_t edges,
                           bool exact) {
    Circuit *circuit = circuit_with_inputs(scope, vertices * colours);
    for (uint32_t input = 0; input < vertices * colours; input++) {
        if (input % colours == 0) add_clause(circuit, circuit->inputs.items + input, colours);
        for (uint32_t other = input - input % colours; exact && other < input; other++) forbid(circuit, input, other);
    }
    for (uint32_t edge = 0; edge < edges; edge++) {
        const uint32_t from = edge % vertices, to = (from + 1 + random_below(random, vertices - 1)) % vertices;
        for (uint32_t colour = 0; colour < colours; colour++)
            forbid(circuit, from * colours + colour, to * colours + colour);
    }
    return circuit;
}

/* Two bits to a vertex, as a number below `colours`. */
static Circuit *binary_colourings(Scope *scope, Random *random, uint32_t vertices, uint32_t colours) {
    Circuit *circuit = circuit_with_inputs(scope, 2 * vertices);
    const Literal *bits = circuit->inputs.items;
    for (uint32_t from = 0; from < vertices; from++) {
        if (colours == 3) forbid(circuit, 2 * from, 2 * from + 1);
        for (uint32_t step = 1; step < vertices - from; step++) {
            const uint32_t to = from + step, edge_colours = step == 1 || random_below(random, 2) ? colours : 0;
            for (uint32_t colour = 0; colour < edge_colours; colour++) {
                add_clause(circuit,
                           (Literal[]){bits[2 * from] ^ colour % 2, bits[2 * from + 1] ^ colour / 2,
                                       bits[2 * to] ^ colour % 2, bits[2 * to + 1] ^ colour / 2},
                           4);
            }
        }
    }
    return circuit;
}

/* Each clause comes with its negated twin. */
static Circuit *spins(Scope *scope, Random *random, uint32_t count) {
    Circuit *circuit = circuit_with_inputs(scope, count);
    for (uint32_t pairs = count / 2 + random_below(random, count); pairs > 0; pairs--) {
        Literal clause[3], twin[3];
        for (uint32_t i = 0; i < 3; i++) {
            clause[i] = circuit->inputs.items[random_below(random, count)] ^ random_below(random, 2);
            twin[i] = literal_not(clause[i]);
        }
        add_clause(circuit, clause, 3);
        add_clause(circuit, twin, 3);
    }
    return circuit;
}

/* Inputs of a group get the same weights and are hidden together, or else each goes its own way. */
static void weigh_and_project(Scope *scope, Random *random, Query *query, uint32_t group, uint32_t round) {
    const uint32_t inputs = circuit_input_count(query->circuit);
    if (round & 1) {
        mpz_srcptr *weights = NEW(scope, mpz_srcptr, 2 * (size_t)inputs);
        for (uint32_t i = 0; i < 2 * inputs; i++) {
            const int64_t weight = random_below(random, 3) ? 1 : (int64_t)random_below(random, 7) - 3;
            weights[i] = i / 2 % group ? weights[i - 2] : integer_constant(scope, weight);
        }
        query->weights = weights;
    }
    if (round & 2) {
        bool *hidden = NEW(scope, bool, inputs);
        for (uint32_t i = 0; i < inputs; i++) hidden[i] = i % group ? hidden[i - 1] : !random_below(random, 3);
        query->hidden = hidden;
    }
}

/* Returns the number of literals that were fixed. */
static uint32_t assert_count_is_kept(Scope *scope, const Query *query) {
    const Job job = test_job(scope, 1);
    mpz_ptr count = integers_new(scope, 2), part = count + 1;
    uint32_t fixed = 0;
    mpz_set_ui(count, 1);
    const Formula *formula = formula_simplify_further(scope, formula_from_query(scope, query, 0), 0.01, count, &fixed);
    if (formula->contradictory) mpz_set_ui(count, 0);
    const Formulas parts = formula->contradictory ? (Formulas){0} : formula_split(scope, formula, count);
    for (size_t i = 0; i < parts.count; i++) {
        formula_count(scope, parts.items[i], &job, NULL, part);
        mpz_mul(count, count, part);
    }
    assert_integer_equal(count, reference_answer(scope, query)->counts);
    return fixed;
}

SCOPED_TEST(colourings_keep_weighted_and_projected_counts) {
    Random random = {1};
    uint32_t fixed[4] = {0};
    for (uint32_t round = 0; round < harness_rounds(160); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t colours = 3 + round / 4 % 2, vertices = 12 / colours, spoiled = round / 8 % 5;
        Circuit *circuit = colourings(inner, &random, vertices, colours, 1 + random_below(&random, 5), spoiled != 1);
        if (spoiled == 2) forbid(circuit, random_below(&random, 6), 6 + random_below(&random, 6));
        Query query = {.kind = QUERY_COUNT, .circuit = circuit};
        weigh_and_project(inner, &random, &query, spoiled == 3 ? 1 : colours, round);
        fixed[round % 4] += assert_count_is_kept(inner, &query);
        scope_close(inner);
    }
    for (uint32_t kind = 0; kind < 4; kind++) assert_true(fixed[kind] > 20);
}

SCOPED_TEST(spins_and_random_clauses_keep_weighted_and_projected_counts) {
    Random random = {2};
    uint32_t fixed = 0;
    for (uint32_t round = 0; round < harness_rounds(400); round++) {
        Scope *inner = scope_open(scope);
        const uint32_t count = 4 + random_below(&random, 7);
        Query query = round & 4 ? (Query){.kind = QUERY_COUNT, .circuit = spins(inner, &random, count)}
                                : generate_clauses(inner, &random, count, 1 + random_below(&random, count), 4);
        weigh_and_project(inner, &random, &query, 1, round);
        fixed += assert_count_is_kept(inner, &query);
        scope_close(inner);
    }
    assert_true(fixed > 100);
}

/* ---- Marginals and samples ---- */

static Query symmetric_query(Scope *scope, Random *random, uint32_t round) {
    const uint32_t kind = round / 4 % 3, colours = 3 + round / 12 % 2;
    Circuit *circuit = kind == 0   ? colourings(scope, random, 12 / colours, colours, 1 + random_below(random, 5), true)
                       : kind == 1 ? binary_colourings(scope, random, 5, colours)
                                   : spins(scope, random, 9);
    if (round % 7 == 0) forbid(circuit, random_below(random, 4), 4 + random_below(random, 4));
    Query query = {.kind = QUERY_COUNT, .circuit = circuit};
    weigh_and_project(scope, random, &query, (uint32_t[]){colours, 2, 1}[kind], round);
    return query;
}

typedef struct {
    uint32_t orbits, bits;
} Seen;

/* As if the work had lasted long enough for a review. */
static Versions *reviewed(Scope *scope, const Query *query, Job *job, uint32_t round, Seen *seen) {
    static const Setting methods[] = {{"no-search", 1, NULL}, {"no-tables", 1, NULL}, {"backtrack", 1, NULL}};
    job->settings = methods + round / 24 % 3, job->setting_count = 1;
    Versions *versions = versions_new(scope, query, 0, job);
    versions->due = 0;
    versions_review(versions, 0.04, false);
    const Completion *completion = versions->next->completion;
    seen->orbits += completion->orbits.count > 0;
    seen->bits += completion->orbits.count && lists_count(&completion->bits);
    return versions;
}

SCOPED_TEST(symmetry_keeps_marginals) {
    Random random = {4};
    Seen seen = {0};
    for (uint32_t round = 0; round < harness_rounds(216); round++) {
        Scope *inner = scope_open(scope);
        Query query = symmetric_query(inner, &random, round);
        query.marginals = 1;
        Job job = test_job(inner, 1);
        Answer *answer = answer_new(inner, &query);
        explain_marginals(inner, reviewed(inner, &query, &job, round, &seen), answer);
        answer_complete(answer, &query);
        assert_answer_right(inner, &query, answer);
        scope_close(inner);
    }
    assert_true(seen.orbits > 80 && seen.bits > 10);
}

static void drop_signs(Scope *scope, Query *query) {
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, 2 * query->circuit->inputs.count);
    for (size_t i = 0; i < 2 * query->circuit->inputs.count; i++)
        weights[i] = integer_constant(scope, (int64_t)mpz_get_ui(query->weights[i]));
    query->weights = weights;
}

SCOPED_TEST(symmetry_keeps_chances) {
    enum { SAMPLES = 4000 };
    Random random = {5};
    Seen seen = {0};
    for (uint32_t round = 0; round < harness_rounds(72); round++) {
        Scope *inner = scope_open(scope);
        Query query = symmetric_query(inner, &random, round);
        if (query.weights) drop_signs(inner, &query);
        Census census = census_new(inner, &query);
        query.compiles = true, query.draws = SAMPLES;
        Job job = test_job(inner, 1);
        Answer *answer = answer_new(inner, &query);
        explain_form(inner, reviewed(inner, &query, &job, round, &seen), answer);
        assert_int_equal(answer->drawer && answer->drawer->open(inner, answer->drawer, &job), census.count > 0);
        if (answer->drawer && census.count > 0) {
            const Samples samples = samples_new(inner, circuit_input_count(query.circuit), SAMPLES);
            answer->drawer->draw(inner, answer->drawer, &job, &random, &samples);
            census_take(inner, &samples, &census);
            assert_true(census_fits(&census));
        }
        scope_close(inner);
    }
    assert_true(seen.orbits > 25 && seen.bits > 3);
}

/* ---- Fresh starts ---- */

static Answer *count_with(Scope *scope, const Query *query, Job job, const Setting *settings, size_t count) {
    job.settings = settings, job.setting_count = count;
    Answer *answer = answer_new(scope, query);
    engine_run(scope, engine_find("components"), query, &job, answer);
    return answer;
}

SCOPED_TEST(a_long_count_starts_afresh_with_the_symmetry) {
    static const Setting searching[] = {{"no-tables", 1, NULL}};
    static const Setting plain[] = {{"backtrack", 1, NULL}, {"no-simplify", 1, NULL}};
    Random random = {3};
    Query query = {.kind = QUERY_COUNT, .circuit = colourings(scope, &random, 28, 5, 150, true), .marginals = 1};
    const Answer *expected = count_with(scope, &query, test_job(scope, 1), plain, 2);
    for (query.marginals = 0; query.marginals < 2; query.marginals++) {
        const Job job = test_job(scope, 1);
        assert_same_answer(scope, &query, count_with(scope, &query, job, searching, 1), expected);
        assert_true(test_statistic(&job, "fresh_starts") > 0);
        assert_true(test_statistic(&job, "symmetric_literals") > 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(colourings_keep_weighted_and_projected_counts),
        cmocka_unit_test(spins_and_random_clauses_keep_weighted_and_projected_counts),
        cmocka_unit_test(symmetry_keeps_marginals),
        cmocka_unit_test(symmetry_keeps_chances),
        cmocka_unit_test(a_long_count_starts_afresh_with_the_symmetry),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
