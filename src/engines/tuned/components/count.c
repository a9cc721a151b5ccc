/* All times here are estimates from counted steps, so a run on one thread repeats exactly. */
#include "engines/tuned/components/count.h"

#include "engines/tuned/components/backtrack/backtrack.h"
#include "engines/tuned/components/search/search.h"
#include "engines/tuned/components/tables/draw.h"

#include <math.h>

#define FIRST_SECONDS 2e-4
#define FIRST_SECONDS_PER_LITERAL 5e-7
#define EXPANSION_SECONDS 1e-3    /* from this stage on, expanded formulas compete */
#define PROBATION_SECONDS 0.1     /* and from this one on, only if they are narrow */
#define BACKTRACKING_SECONDS 5e-3 /* from this stage on, backtracking competes */
#define HOPELESS_BACKTRACKING_SECONDS 1e8
#define RESTLESS_SECONDS 0.05 /* up to this stage the search starts anew each time, with what it has learned */
#define LONGEST_WAIT_SECONDS 3.0
#define ENTRIES_PER_SECOND 1e10 /* more than tables ever manage */

enum {
    STAGE_GROWTH = 3,
    STAGES_PER_PLAN = 4,
    WIDEST_IN_REACH = 34,
    WIDEST_PLANNED = 44,
    HOPELESS_WIDTH = 120,
    MOST_VARIANTS = 3
};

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
    double searched_cost; /* of the ordering that the search follows */
    Scope *backtracking;  /* owns the backtracker */
    Backtracker *backtracker;
    bool backtracks;     /* whether that is worth a look */
    double backtracked;  /* seconds so far */
    Explanation *wanted; /* all zeros for a count */
    Versions *versions;
} Counter;

/* ---- Orderings ---- */

static double ordering_seconds(const Counter *counter) {
    const bool hopeless = counter->variant_count && counter->variants[0].orderer->best.cost > HOPELESS_WIDTH;
    return MINIMUM(counter->seconds, sqrt(counter->seconds)) / (hopeless ? 16 : 4);
}

static void add_variant(Counter *counter, const Formula *formula, const Formula *clauses) {
    Orderer *orderer = orderer_new(counter->scope, formula, counter->job);
    orderer_improve(orderer, ordering_seconds(counter));
    counter->variants[counter->variant_count++] = (Variant){orderer, clauses, false};
}

/* Expansion helps where long clauses are few. */
static void add_expansions(Counter *counter) {
    static const uint32_t widths[MOST_VARIANTS - 1] = {6, 3};
    const Formula *formula = counter->variants[0].clauses;
    size_t variables = formula->variables.count;
    for (size_t i = 0; i < LENGTH_OF(widths); i++) {
        Formula *expansion = formula_expand_clauses(counter->scope, formula, widths[i]);
        if (expansion->variables.count > variables && expansion->variables.count < 3 * formula->variables.count) {
            variables = expansion->variables.count;
            add_variant(counter, expansion, expansion);
        } else {
            formula_free(expansion);
        }
    }
    counter->expanded = true;
}

static void improve_orderings(Counter *counter) {
    double widest = counter->seconds < PROBATION_SECONDS ? 2 * WIDEST_PLANNED : WIDEST_PLANNED;
    for (uint32_t i = 0; i < counter->variant_count; i++)
        widest = MINIMUM(widest, counter->variants[i].orderer->best.cost + 2);
    for (uint32_t i = 0; i < counter->variant_count; i++) {
        Variant *variant = &counter->variants[i];
        if (i && variant->orderer->best.cost > widest) continue;
        if (orderer_improve(variant->orderer, ordering_seconds(counter))) variant->planned = false;
    }
}

/* ---- Tables ---- */

static bool needs_trace(const Counter *counter) {
    return counter->wanted->form && !counter->wanted->marginals && !counter->wanted->draws;
}

static void try_plan(Counter *counter, Variant *variant) {
    const uint32_t draws = counter->wanted->draws;
    if (!counter->bits && !draws) counter->bits = formula_count_bits(counter->scope, counter->variants[0].clauses);
    uint32_t *order = orderer_variables(counter->scope, variant->orderer);
    BucketPlan *plan =
        draws ? buckets_plan_draws(counter->wanted->form->storage, variant->clauses, order, draws, counter->job)
              : buckets_plan(counter->scope, variant->clauses, order, counter->bits, counter->job);
    scope_release(order);
    variant->planned = true;
    if (!plan) return;
    const BucketPlan *loser = counter->plan && counter->plan->seconds <= plan->seconds ? plan : counter->plan;
    if (loser != plan) counter->plan = plan;
    if (loser) formula_free(loser->formula);
}

static bool tables_are_due(Counter *counter) {
    if (!counter->variants[0].clauses || needs_trace(counter)) return false;
    /* An expansion has negative weights, which are no chances. */
    if (!counter->expanded && !counter->wanted->draws && counter->seconds > EXPANSION_SECONDS) add_expansions(counter);
    const double seconds = STAGES_PER_PLAN * counter->seconds;
    const double widest = MINIMUM(log2(seconds * ENTRIES_PER_SECOND), WIDEST_PLANNED);
    for (uint32_t i = 0; i < counter->variant_count; i++) {
        Variant *variant = &counter->variants[i];
        if (!variant->planned && variant->orderer->best.cost <= widest) try_plan(counter, variant);
    }
    return counter->plan && counter->plan->seconds <= seconds;
}

static void count_by_tables(const Counter *counter, mpz_ptr count) {
    job_statistic_maximum(counter->job, "table_width", counter->plan->width);
    job_statistic_maximum(counter->job, "sliced", (double)counter->plan->sliced.count);
    job_statistic_add(counter->job, "table_passes", (double)buckets_pass_count(counter->plan));
    counter->wanted->is_direct = true;
    if (counter->wanted->draws) {
        job_spend(counter->scope, counter->job, counter->plan->seconds);
        counter->wanted->drawer = buckets_drawer(counter->plan);
        return;
    }
    buckets_count(counter->scope, counter->plan, counter->job, count, counter->wanted->marginals);
}

/* ---- Backtracking ---- */

static bool is_mostly_binary(const Formula *formula) {
    uint32_t binary = 0;
    for (uint32_t i = 0; i < formula_clause_count(formula); i++) binary += lists_at(&formula->clauses, i).count == 2;
    return 2 * (uint64_t)binary > formula_clause_count(formula);
}

/* How many times the stage it deserves. It is the favourite where the search struggles and most clauses are binary,
 * which cost it nothing. Then a long forecast is worth a try, the more so under projection, where forecasts run high.
 */
static double backtracking_share(const Counter *counter, double forecast, bool search_struggles) {
    static const double lead = 8, trial = 0.5, far_too_low = 100, farthest = 3000;
    const Formula *formula = counter->variants[0].clauses;
    const bool favourite = search_struggles && is_mostly_binary(formula);
    const double stages = forecast / counter->seconds, horizon = formula_is_projected(formula) ? 500 : 100;
    if (counter->backtracked > far_too_low * forecast) return favourite ? lead / 2 : trial / 2;
    if (!favourite) return stages <= lead / 2 ? lead : 0;
    return stages <= horizon ? 2 * lead : stages <= farthest ? trial : 0;
}

static bool try_backtracking(Counter *counter, Scope *scope, bool search_struggles, mpz_ptr count) {
    if (!counter->backtracks || counter->seconds < BACKTRACKING_SECONDS) return false;
    if (!counter->backtracker) {
        counter->backtracking = scope_open(scope);
        counter->backtracker =
            backtracker_new(counter->backtracking, counter->variants[0].clauses, counter->job, counter->wanted);
    }
    const double sampling = MINIMUM(counter->seconds, sqrt(counter->seconds) / 4) / 8;
    const double forecast = counter->backtracker ? backtracker_forecast(counter->backtracker, sampling) : 0;
    const bool hopeless = isfinite(forecast) && forecast > HOPELESS_BACKTRACKING_SECONDS && counter->backtracked <= 0;
    if (!counter->backtracker || hopeless) {
        counter->backtracks = false;
        scope_close(counter->backtracking);
        return false;
    }
    const double seconds = counter->seconds * backtracking_share(counter, forecast, search_struggles);
    counter->backtracked += seconds;
    job_spend(scope, counter->job, sampling + seconds);
    return seconds > 0 && backtracker_count(counter->backtracker, seconds, count);
}

/* ---- Stages ---- */

/* A search that starts anew loses the branches that it was in, so the ordering must be much better for that. */
static void consider_restart(Counter *counter, Search *search) {
    const double cost = counter->variants[0].orderer->best.cost;
    const bool much_better = counter->searched_cost - cost >= MAXIMUM(2, cost / 12);
    if (counter->seconds > RESTLESS_SECONDS && (!much_better || search_progress(search) > 0.1)) return;
    counter->searched_cost = cost;
    search_restart(search);
}

static bool is_called_off(const Counter *counter) {
    bool has_rival = counter->backtracks && !needs_trace(counter);
    for (uint32_t i = 0; i < counter->variant_count && !needs_trace(counter); i++)
        has_rival |= counter->variants[i].clauses && counter->variants[i].orderer->best.cost <= WIDEST_IN_REACH;
    return counter->versions && versions_review(counter->versions, counter->seconds, !has_rival);
}

/* Returns false once the tables are due. The memory of the other two is free by then. */
static bool count_by_search(Counter *counter, mpz_ptr count) {
    Scope *scope = scope_open(counter->scope);
    Search *search = NULL;
    bool done = false;
    counter->searched_cost = counter->variants[0].orderer->best.cost;
    for (; !tables_are_due(counter); counter->seconds *= STAGE_GROWTH) {
        if (!search) search = search_new(scope, counter->variants[0].orderer, counter->job, counter->wanted);
        job_spend(scope, counter->job, counter->seconds + ordering_seconds(counter));
        done = search_count(search, counter->seconds, count) ||
               try_backtracking(counter, scope, search_struggles(search), count) || is_called_off(counter);
        if (done) break;
        improve_orderings(counter);
        consider_restart(counter, search);
    }
    scope_close(scope);
    return done;
}

static void wait_for_tables(Counter *counter) {
    for (; !tables_are_due(counter); counter->seconds *= STAGE_GROWTH) {
        if (!counter->variants[0].clauses || (!counter->plan && counter->seconds > LONGEST_WAIT_SECONDS)) {
            scope_fail(counter->scope, STATUS_REFUSED, "the formula is too wide for tables (see --no-search)");
        }
        improve_orderings(counter);
    }
}

static void count_by_backtracking(Counter *counter, const Formula *clauses, mpz_ptr count) {
    Backtracker *backtracker = clauses ? backtracker_new(counter->scope, clauses, counter->job, counter->wanted) : NULL;
    if (!backtracker) scope_fail(counter->scope, STATUS_REFUSED, "the formula is too large for --backtrack");
    while (!backtracker_count(backtracker, counter->seconds, count))
        job_spend(counter->scope, counter->job, counter->seconds *= STAGE_GROWTH);
}

static void count_by_race(Counter *counter, const Formula *formula, const Formula *clauses, mpz_ptr count) {
    add_variant(counter, formula, clauses);
    const bool searches = !job_setting(counter->job, "no-search", 0) || needs_trace(counter);
    if (!searches) wait_for_tables(counter);
    if (!searches || !count_by_search(counter, count)) count_by_tables(counter, count);
    job_statistic_maximum(counter->job, "width", counter->variants[0].orderer->best.width);
}

static double first_seconds(const Formula *formula) {
    return FIRST_SECONDS + FIRST_SECONDS_PER_LITERAL * (double)formula_size(formula);
}

static const Formula *as_clauses(Scope *scope, const Formula *formula, const Job *job) {
    if (job_setting(job, "no-tables", 0)) return NULL;
    return formula->linears.count ? formula_spell_linears(scope, formula) : formula;
}

void formula_explain(Scope *scope, const Formula *formula, const Job *job, Versions *versions, mpz_ptr count,
                     Explanation *explanation) {
    Counter counter = {scope_open(scope), job, first_seconds(formula), .wanted = explanation, .versions = versions};
    const Formula *clauses = as_clauses(explanation->draws ? explanation->form->storage : counter.scope, formula, job);
    counter.backtracks = clauses != NULL;
    if (job_setting(job, "backtrack", 0)) {
        count_by_backtracking(&counter, clauses, count);
    } else {
        count_by_race(&counter, formula, clauses, count);
    }
    scope_close(counter.scope);
}

void formula_count(Scope *scope, const Formula *formula, const Job *job, Versions *versions, mpz_ptr count) {
    formula_explain(scope, formula, job, versions, count, &(Explanation){0});
}
