/* All times here are estimates from counted steps, so a run on one thread repeats exactly. */
#include "engines/components/race.h"

#include "engines/components/buckets.h"
#include "engines/components/search.h"

#include <math.h>

#define FIRST_SECONDS 2e-4
#define FIRST_SECONDS_PER_LITERAL 5e-7
#define EXPANSION_SECONDS 1e-3 /* from this stage on, expanded formulas compete */
#define PROBATION_SECONDS 0.1  /* and from this one on, only if they are narrow */
#define LONGEST_WAIT_SECONDS 3.0
#define ENTRIES_PER_SECOND 1e10 /* more than tables ever manage */

enum { STAGE_GROWTH = 3, STAGES_PER_PLAN = 4, WIDEST_PLANNED = 44, MOST_VARIANTS = 3 };

/* The formula as it is, or with some clauses expanded. */
typedef struct {
    Orderer *orderer;
    const Formula *clauses; /* the orderer's formula without linear constraints; NULL if tables cannot take it */
    bool planned;           /* whether the best ordering has been tried as a plan */
} Variant;

typedef struct {
    Scope *scope;
    const Job *job;
    double seconds; /* of the current stage */
    Variant variants[MOST_VARIANTS];
    uint32_t variant_count;
    bool expanded;
    size_t bits; /* of the count; 0 until needed */
    BucketPlan *plan;
} Race;

/* ---- Orderings ---- */

static double ordering_seconds(const Race *race) { return MINIMUM(race->seconds, sqrt(race->seconds)) / 4; }

static void add_variant(Race *race, const Formula *formula, const Formula *clauses) {
    Orderer *orderer = orderer_new(race->scope, formula, race->job);
    orderer_improve(orderer, ordering_seconds(race));
    race->variants[race->variant_count++] = (Variant){orderer, clauses, false};
}

/* Expansion helps where long clauses are few. */
static void add_expansions(Race *race) {
    static const uint32_t widths[MOST_VARIANTS - 1] = {6, 3};
    const Formula *formula = race->variants[0].clauses;
    size_t variables = formula->variables.count;
    for (size_t i = 0; i < LENGTH_OF(widths); i++) {
        Formula *expansion = formula_expand_clauses(race->scope, formula, widths[i]);
        if (expansion->variables.count > variables && expansion->variables.count < 3 * formula->variables.count) {
            variables = expansion->variables.count;
            add_variant(race, expansion, expansion);
        } else {
            formula_free(expansion);
        }
    }
    race->expanded = true;
}

static void improve_orderings(Race *race) {
    double widest = race->seconds < PROBATION_SECONDS ? 2 * WIDEST_PLANNED : WIDEST_PLANNED;
    for (uint32_t i = 0; i < race->variant_count; i++)
        widest = MINIMUM(widest, race->variants[i].orderer->best.cost + 2);
    for (uint32_t i = 0; i < race->variant_count; i++) {
        Variant *variant = &race->variants[i];
        if (i && variant->orderer->best.cost > widest) continue;
        if (orderer_improve(variant->orderer, ordering_seconds(race))) variant->planned = false;
    }
}

/* ---- Tables ---- */

static void try_plan(Race *race, Variant *variant) {
    if (!race->bits) race->bits = formula_count_bits(race->scope, race->variants[0].clauses);
    uint32_t *order = orderer_variables(race->scope, variant->orderer);
    BucketPlan *plan = buckets_plan(race->scope, variant->clauses, order, race->bits, race->job);
    scope_release(order);
    variant->planned = true;
    if (!plan) return;
    const BucketPlan *loser = race->plan && race->plan->seconds <= plan->seconds ? plan : race->plan;
    if (loser != plan) race->plan = plan;
    if (loser) formula_free(loser->formula);
}

static bool tables_are_due(Race *race) {
    if (!race->variants[0].clauses) return false;
    if (!race->expanded && race->seconds > EXPANSION_SECONDS) add_expansions(race);
    const double seconds = STAGES_PER_PLAN * race->seconds;
    const double widest = MINIMUM(log2(seconds * ENTRIES_PER_SECOND), WIDEST_PLANNED);
    for (uint32_t i = 0; i < race->variant_count; i++) {
        Variant *variant = &race->variants[i];
        if (!variant->planned && variant->orderer->best.cost <= widest) try_plan(race, variant);
    }
    return race->plan && race->plan->seconds <= seconds;
}

static void count_by_tables(const Race *race, mpz_ptr count) {
    job_statistic_maximum(race->job, "table_width", race->plan->width);
    job_statistic_maximum(race->job, "sliced", (double)race->plan->sliced.count);
    job_statistic_add(race->job, "table_passes", (double)buckets_pass_count(race->plan));
    buckets_count(race->scope, race->plan, race->job, count);
}

/* ---- Stages ---- */

/* Returns false once the tables are due. The search's memory is free by then. */
static bool count_by_search(Race *race, mpz_ptr count) {
    Scope *scope = scope_open(race->scope);
    Search *search = NULL;
    bool done = false;
    for (; !done && !tables_are_due(race); race->seconds *= STAGE_GROWTH) {
        if (!search) search = search_new(scope, race->variants[0].orderer, race->job);
        done = search_count(search, race->seconds, count);
        if (!done) improve_orderings(race);
    }
    scope_close(scope);
    return done;
}

static void wait_for_tables(Race *race) {
    for (; !tables_are_due(race); race->seconds *= STAGE_GROWTH) {
        if (!race->variants[0].clauses || (!race->plan && race->seconds > LONGEST_WAIT_SECONDS)) {
            scope_fail(race->scope, STATUS_REFUSED, "the formula is too wide for tables (see --no-search)");
        }
        improve_orderings(race);
    }
}

void formula_count(Scope *scope, const Formula *formula, const Job *job, mpz_ptr count) {
    Race race = {.scope = scope_open(scope), .job = job};
    const Formula *clauses = job_setting(job, "no-tables", 0) ? NULL : formula;
    if (clauses && formula->linears.count) clauses = formula_spell_linears(race.scope, formula);
    race.seconds = FIRST_SECONDS + FIRST_SECONDS_PER_LITERAL * (double)formula_size(formula);
    add_variant(&race, formula, clauses);
    const bool searches = !job_setting(job, "no-search", 0);
    if (!searches) wait_for_tables(&race);
    if (!searches || !count_by_search(&race, count)) count_by_tables(&race, count);
    job_statistic_maximum(job, "width", race.variants[0].orderer->best.width);
    scope_close(race.scope);
}
