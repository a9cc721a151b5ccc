/* The kernel for small formulas against a sum over all assignments. */
#include "kernels/clause_masks/clause_masks_vector.h"
#include "support/random.h"
#include "tests/support/census.h"
#include "tests/support/harness.h"

enum { MOST_TESTED_VARIABLES = 13 };

static void add_clause(MaskFormula *formula, Random *random, uint32_t variable) {
    const uint32_t index = formula->clause_count++;
    for (uint32_t length = 2 + random_below(random, 4), taken = 0; length > 0;) {
        const uint32_t sign = random_below(random, 2);
        if (!(taken >> variable & 1)) {
            taken |= 1U << variable, length--;
            formula->literals[index][sign] |= (uint64_t)1 << variable;
            formula->holders[variable][sign].words[index / 64] |= (uint64_t)1 << index % 64;
        }
        variable = random_below(random, formula->variable_count);
    }
}

/* Repeats fill all four words without making the formula unsatisfiable. */
static void draw_formula(Scope *scope, MaskFormula *formula, Random *random, uint32_t round) {
    formula->variable_count = 5 + random_below(random, MOST_TESTED_VARIABLES - 4);
    for (uint32_t i = formula->variable_count + random_below(random, 16); i-- > 0;) {
        for (uint32_t copies = 1 + random_below(random, 9); copies > 0; copies--) {
            Random again = *random;
            add_clause(formula, copies > 1 ? &again : random, i % formula->variable_count);
        }
    }
    const uint32_t shown = round & 2 ? 1 + random_below(random, formula->variable_count) : formula->variable_count;
    formula->shown = ((uint64_t)1 << shown) - 1;
    formula->weighted = round & 1 ? random_next(random) & formula->shown : 0;
    for (uint32_t variable = 0; variable < shown; variable++) {
        mpz_ptr weights = integers_new(scope, 3);
        for (uint32_t sign = 0; sign < 2; sign++)
            mpz_set_si(weights + sign, (int64_t)random_next(random) / ((int64_t)1 << random_below(random, 63)));
        mpz_add(weights + 2, weights, weights + 1);
        for (uint32_t which = 0; which < 3; which++) formula->weights[variable][which] = weights + which;
    }
}

static bool satisfies(const MaskFormula *formula, uint64_t point) {
    for (uint32_t index = 0; index < formula->clause_count; index++) {
        if (!((formula->literals[index][0] & point) | (formula->literals[index][1] & ~point))) return false;
    }
    return true;
}

static mpz_srcptr plain_count(Scope *scope, const MaskFormula *formula) {
    mpz_ptr sum = integers_new(scope, 2), product = sum + 1;
    const uint64_t end = (uint64_t)1 << formula->variable_count;
    for (uint64_t shown = 0; shown <= formula->shown; shown++) {
        uint64_t point = shown;
        while (point < end && !satisfies(formula, point)) point += formula->shown + 1;
        mpz_set_ui(product, point < end);
        for (uint32_t variable = 0; variable < formula->variable_count; variable++) {
            if (formula->weighted >> variable & 1)
                mpz_mul(product, product, formula->weights[variable][!(shown >> variable & 1)]);
        }
        mpz_add(sum, sum, product);
    }
    return sum;
}

/* The cache is tiny, so that entries collide and the limbs run out. */
static MaskWork *work_new(Scope *scope, uint32_t round) {
    MaskWork *work = scope_allocate_aligned(scope, 1, sizeof *work);
    work->entry_bits = 1 + round % 7;
    work->entries = scope_allocate_aligned(scope, (size_t)1 << work->entry_bits, sizeof(MaskEntry));
    work->limb_capacity = 3 + round % 50;
    work->limbs = NEW(scope, mp_limb_t, work->limb_capacity);
    work->numbers = integers_new(scope, MASK_NUMBERS);
    work->table_variables = round % 11;
    work->room = scope_allocate_aligned(scope, 256, 1);
    return work;
}

SCOPED_TEST(counts_agree_with_all_assignments_even_after_a_call_that_ran_out) {
    Random random = {1};
    uint32_t cut_short = 0;
    for (uint32_t round = 0; round < harness_rounds(600); round++) {
        Scope *inner = scope_open(scope);
        MaskWork *work = work_new(inner, round);
        draw_formula(inner, &work->formula, &random, round);
        const Simd wanted = (Simd)(1 + round / 4 % 3), simd = simd_available(wanted) ? wanted : SIMD_PORTABLE;
        CountClauseMasks *count_masks = SIMD_PICK(simd, count_clause_masks);
        mpz_ptr count = integers_new(inner, 1);
        work->last_step = 400;
        cut_short += !count_masks(work, count);
        work->last_step = UINT64_MAX;
        assert_true(count_masks(work, count));
        assert_integer_equal(count, plain_count(inner, &work->formula));
        scope_close(inner);
    }
    assert_true(cut_short > 100);
}

static Census census_of_formula(Scope *scope, const MaskFormula *formula) {
    Census census = census_of_points(scope, (uint32_t)formula->shown + 1);
    for (uint64_t point = 0; point < (uint64_t)1 << formula->variable_count; point++) {
        if (satisfies(formula, point)) census.chances[point & formula->shown] = 1;
    }
    for (uint32_t point = 0; point < census.points; point++) census.count += census.chances[point];
    return census;
}

static void assert_marginals(const Census *census, const uint64_t *marginals) {
    for (uint32_t variable = 0; 1U << variable < census->points; variable++) {
        uint64_t expected = 0;
        for (uint32_t point = 0; point < census->points; point++)
            expected += census->chances[point] > 0 && point >> variable & 1;
        assert_int_equal(marginals[variable], expected);
    }
}

static void assert_chances(Scope *scope, Census *census, MaskWork *work, Simd simd, Random *random) {
    enum { SAMPLES = 2000 };
    MaskTicket *tickets = NEW(scope, MaskTicket, SAMPLES);
    uint32_t *points = NEW(scope, uint32_t, SAMPLES);
    for (uint32_t i = 0; i < SAMPLES; i++) tickets[i].sample = i;
    SIMD_PICK(simd, draw_clause_masks)(work, (uint64_t)census->count, random, tickets, SAMPLES);
    for (uint32_t i = 0; i < SAMPLES; i++) points[tickets[i].sample] = (uint32_t)tickets[i].values;
    for (uint32_t i = 0; i < SAMPLES; i++) census_note(census, points[i]);
    assert_true(census_fits(census));
}

SCOPED_TEST(marginals_and_chances_agree_with_all_assignments) {
    Random random = {2};
    uint32_t cut_short = 0;
    for (uint32_t round = 0; round < harness_rounds(600); round += 2) {
        Scope *inner = scope_open(scope);
        MaskWork *work = work_new(inner, round);
        draw_formula(inner, &work->formula, &random, round);
        Census census = census_of_formula(inner, &work->formula);
        const Simd wanted = (Simd)(1 + round / 4 % 3), simd = simd_available(wanted) ? wanted : SIMD_PORTABLE;
        uint64_t count = 0, marginals[MOST_MASK_VARIABLES];
        work->last_step = 400;
        cut_short += !SIMD_PICK(simd, credit_clause_masks)(work, &count, marginals);
        work->last_step = UINT64_MAX;
        assert_true(SIMD_PICK(simd, credit_clause_masks)(work, &count, marginals));
        assert_int_equal(count, (uint64_t)census.count);
        assert_marginals(&census, marginals);
        if (count) assert_chances(inner, &census, work, simd, &random);
        scope_close(inner);
    }
    assert_true(cut_short > 50);
}

SCOPED_TEST(one_clause_of_64_variables_does_not_overflow) {
    MaskWork *work = work_new(scope, 0);
    work->formula = (MaskFormula){
        .literals = {{UINT64_MAX, 0}}, .variable_count = MOST_MASK_VARIABLES, .clause_count = 1, .shown = UINT64_MAX};
    for (uint32_t variable = 0; variable < MOST_MASK_VARIABLES; variable++)
        work->formula.holders[variable][0].words[0] = 1;
    work->last_step = UINT64_MAX;
    mpz_ptr count = integers_new(scope, 1);
    assert_true(count_clause_masks_portable(work, count));
    assert_int_equal(mpz_cmp_ui(count, UINT64_MAX), 0);
    uint64_t credited = 0, marginals[MOST_MASK_VARIABLES];
    assert_true(credit_clause_masks_portable(work, &credited, marginals));
    assert_true(credited == UINT64_MAX && marginals[0] == (uint64_t)1 << 63 && marginals[63] == marginals[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_agree_with_all_assignments_even_after_a_call_that_ran_out),
        cmocka_unit_test(marginals_and_chances_agree_with_all_assignments),
        cmocka_unit_test(one_clause_of_64_variables_does_not_overflow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
