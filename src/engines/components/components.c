/* Exact counting by structure: preprocessing, then for each connected part a race between a search with component
 * caching, whose time nobody can tell, and dense tables, whose time is known beforehand. */
#include "engines/components/buckets.h"
#include "engines/components/search.h"
#include "engines/components/simplify.h"
#include "engines/engine.h"
#include "kernels/clause_table_vector.h"

#define FIRST_SECONDS 2e-4
#define FIRST_SECONDS_PER_LITERAL 5e-7

enum { STAGE_GROWTH = 3, WIDEST_PLANNED = 44, MOST_VARIANTS = 3 };

/* The formula as it is, or with some clauses expanded. */
typedef struct {
    Orderer *orderer;
    bool planned; /* whether its best ordering has been tried as a plan */
} Variant;

typedef struct {
    Scope *scope;
    const Job *job;
    const Formula *formula;
    Variant variants[MOST_VARIANTS];
    uint32_t variant_count;
    bool expanded;
    size_t bits; /* of the count; 0 until needed */
    BucketPlan *plan;
    Search *search;
} Race;

static void add_variant(Race *race, const Formula *formula, double seconds) {
    Orderer *orderer = orderer_new(race->scope, formula, race->job);
    orderer_improve(orderer, seconds);
    race->variants[race->variant_count++] = (Variant){orderer, false};
}

/* Expansion helps where long clauses are few. */
static void add_expansions(Race *race, double seconds) {
    static const uint32_t widths[MOST_VARIANTS - 1] = {6, 3};
    size_t variables = race->formula->variables.count;
    for (size_t i = 0; i < LENGTH_OF(widths); i++) {
        Formula *expansion = formula_expand_clauses(race->scope, race->formula, widths[i]);
        if (!expansion) continue;
        if (expansion->variables.count > variables && expansion->variables.count < 3 * race->formula->variables.count) {
            variables = expansion->variables.count;
            add_variant(race, expansion, seconds);
        } else {
            formula_free(expansion);
        }
    }
    race->expanded = true;
}

static void improve_orderings(Race *race, double seconds) {
    double narrowest = INFINITY;
    for (uint32_t i = 0; i < race->variant_count; i++)
        narrowest = MINIMUM(narrowest, race->variants[i].orderer->best.cost);
    for (uint32_t i = 0; i < race->variant_count; i++) {
        Variant *variant = &race->variants[i];
        if (i && variant->orderer->best.cost > MINIMUM(narrowest + 2, 2 * WIDEST_PLANNED)) continue;
        variant->planned &= !orderer_improve(variant->orderer, seconds);
    }
}

/* Plans the variants whose tables might be done in this time. */
static void improve_plan(Race *race, double seconds) {
    for (uint32_t i = 0; i < race->variant_count; i++) {
        Variant *variant = &race->variants[i];
        if (variant->planned || variant->orderer->best.cost > MINIMUM(log2(seconds * 1e10), WIDEST_PLANNED)) continue;
        if (!race->bits) race->bits = formula_count_bits(race->scope, race->formula);
        uint32_t *order = orderer_variables(race->scope, variant->orderer);
        BucketPlan *plan = buckets_plan(race->scope, variant->orderer->formula, order, race->bits, race->job);
        scope_release(order);
        variant->planned = true;
        if (!plan) continue;
        BucketPlan *loser = race->plan && race->plan->seconds <= plan->seconds ? plan : race->plan;
        if (loser != plan) race->plan = plan;
        if (loser) formula_free(loser->formula);
    }
}

static bool tables_are_due(Race *race, double seconds) {
    if (race->formula->linears.count || job_setting(race->job, "no-tables", 0)) return false;
    if (!race->expanded && seconds > 4e-3) add_expansions(race, seconds / 30);
    improve_plan(race, seconds);
    return race->plan && race->plan->seconds <= seconds;
}

static void count_by_tables(const Race *race, mpz_ptr count) {
    job_statistic_maximum(race->job, "table_width", race->plan->width);
    job_statistic_add(race->job, "table_passes", (double)buckets_pass_count(race->plan));
    buckets_count(race->scope, race->plan, race->job, count);
}

/* In each stage the orderings get better and the search goes on, for longer than before. */
static void count_part(Scope *scope, const Formula *formula, const Job *job, mpz_ptr count) {
    Race race = {.scope = scope_open(scope), .job = job, .formula = formula};
    double seconds = FIRST_SECONDS + FIRST_SECONDS_PER_LITERAL * (double)formula_size(formula);
    add_variant(&race, formula, seconds / 4);
    Scope *searching = scope_open(race.scope);
    for (;; seconds *= STAGE_GROWTH) {
        const bool due = tables_are_due(&race, 6.0 * seconds);
        if (due) {
            scope_close(searching);
            count_by_tables(&race, count);
            break;
        }
        if (!race.search) race.search = search_new(searching, race.variants[0].orderer, job);
        if (search_count(race.search, seconds, count)) break;
        improve_orderings(&race, seconds / 4);
    }
    job_statistic_maximum(job, "width", race.variants[0].orderer->best.width);
    scope_close(race.scope);
}

static void count_output(Scope *scope, const Query *query, uint32_t output, const Job *job, mpz_ptr count) {
    mpz_ptr factor = integers_new(scope, 2), part = factor + 1;
    mpz_set_ui(factor, 1);
    Formula *formula = formula_from_query(scope, query, output);
    if (!job_setting(job, "no-simplify", 0)) formula = formula_simplify(scope, formula, factor);
    if (formula->contradictory) return;
    const Formulas parts = formula_split(scope, formula, factor);
    formula_free(formula);
    for (size_t i = 0; i < parts.count; i++) {
        job_statistic_add(job, "variables", formula_variable_count(parts.items[i]) - 1);
    }
    for (size_t i = 0; i < parts.count && mpz_sgn(factor); i++) {
        count_part(scope, parts.items[i], job, part);
        mpz_mul(factor, factor, part);
    }
    mpz_set(count, factor);
}

static void run(Scope *scope, const Query *query, const Job *job, Answer *answer) {
    for (uint32_t output = 0; output < circuit_output_count(query->circuit); output++) {
        Scope *inner = scope_open(scope);
        count_output(inner, query, output, job, answer->counts + output);
        query_total_weight(query, answer->decided + output);
        scope_close(inner);
    }
}

/* At home where the output is a conjunction of many constraints, or under projection. Elsewhere it is a long shot. */
static Assessment assess(Scope *scope, const Query *query, const Job *job) {
    (void)job;
    const Circuit *circuit = query->circuit;
    if (circuit_output_count(circuit) != 1) return (Assessment){NULL, INFINITY, query->hidden ? 0.3 : 0.05};
    const Literals conjuncts = circuit_conjuncts(scope, circuit, circuit->outputs.items[0]);
    const bool constraints = conjuncts.count > 2 && 8 * conjuncts.count >= circuit_gate_count(circuit);
    scope_release(conjuncts.items);
    return (Assessment){NULL, INFINITY, constraints ? 1 : query->hidden ? 0.5 : 0.1};
}

static const Parameter parameters[] = {
    {"dense-variables", "count components of up to this many variables from their truth table", 0,
     MOST_CLAUSE_TABLE_VARIABLES},
    {"no-tables", "count by search alone", 1, 1},
    {"no-simplify", "count the formula as it is", 1, 1},
    {NULL, NULL, 0, 0},
};

const Engine components_engine = {
    .name = "components",
    .summary = "search with component caching, or dense tables, along a tree decomposition",
    .source = "Sang et al. 2004; Korhonen and Jarvisalo 2021; Dechter 1999",
    .bound = "2^w poly(n) for clauses whose decomposition has width w",
    .answers = ANSWERS(QUERY_COUNT),
    .takes_weights = true,
    .takes_projection = true,
    .parallel = true,
    .automatic = true,
    .prefers_clauses = true,
    .parameters = parameters,
    .assess = assess,
    .run = run,
};
