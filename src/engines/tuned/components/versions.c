#include "engines/tuned/components/versions.h"

#include "formula/solver/solver.h"
#include "simplify/clauses/simplify.h"

#include <math.h>

#define REVIEW_SHARE 0.25        /* of the stage */
#define SIMPLIFYING_SECONDS 1e-6 /* for each literal */

enum { EFFORTS_BEFORE_REVIEW = 8, REVIEW_GROWTH = 8, LEAST_GAIN_PERCENT = 15 };
/* A few hundred joint counts take as long as the search. Few gates cannot make up for the loss of stubs. */
enum { FEWEST_JOINT_RULES = 64, MOST_JOINT_RULES = 2000 };

static Formula *translate(const Versions *versions, Release release) {
    const Query *query = versions->query;
    Formula *formula = formula_from_query(versions->scope, query, versions->output);
    if (query->draws || versions->output < query->marginals)
        formula->completion = completion_new(versions->scope, query->draws ? RELEASE_FOR_SAMPLES : release);
    mpz_set_ui(versions->factor, 1);
    return formula;
}

Versions *versions_new(Scope *scope, const Query *query, uint32_t output, const Job *job) {
    Versions *versions = NEW(scope, Versions, 1);
    *versions = (Versions){scope, query, output, job, .factor = integers_new(scope, 1), .due = INFINITY};
    versions->next = translate(versions, RELEASE_NEVER);
    job_spend(scope, job, SIMPLIFYING_SECONDS * (double)formula_size(versions->next));
    if (job_setting(job, "no-simplify", 0)) return versions;
    versions->due = EFFORTS_BEFORE_REVIEW * SECONDS_PER_TICK * (double)formula_effort(versions->next);
    versions->next = formula_simplify(scope, versions->next, versions->factor);
    return versions;
}

static uint32_t count_bound_variables(Scope *scope, const Formula *formula) {
    bool *is_bound = NEW(scope, bool, formula->variables.count);
    for (size_t i = 0; i < formula->clauses.items.count; i++)
        is_bound[literal_node(formula->clauses.items.items[i])] = true;
    for (size_t index = 0; index < formula->linears.count; index++) {
        const Linear *linear = &formula->linears.items[index];
        for (uint32_t i = 0; i < linear->count; i++) is_bound[literal_node(linear->addends[i].literal)] = true;
    }
    uint32_t count = 0;
    for (size_t variable = 1; variable < formula->variables.count; variable++) count += is_bound[variable];
    scope_release(is_bound);
    return formula->contradictory ? 0 : count;
}

Formula *versions_take(Versions *versions, mpz_ptr factor) {
    Formula *formula = versions->next;
    if (!versions->size) job_statistic_add(versions->job, "variables", count_bound_variables(versions->scope, formula));
    versions->next = NULL;
    versions->size = formula_size(formula);
    mpz_mul_ui(factor, versions->factor, !formula->contradictory);
    return formula;
}

static bool is_better(const Versions *versions, const Formula *formula, uint32_t fixed) {
    if (formula->contradictory) return true;
    const bool smaller = 100 * formula_size(formula) < (100 - LEAST_GAIN_PERCENT) * versions->size;
    if (formula->completion && formula->completion->release == RELEASE_FOR_MARGINALS) {
        const uint32_t rules = formula->completion->joint_rules;
        if (!smaller || rules < FEWEST_JOINT_RULES || rules > MOST_JOINT_RULES) return false;
    }
    return fixed == versions->fixed ? smaller : fixed > versions->fixed;
}

static bool try_version(Versions *versions, double seconds, Release release) {
    job_spend(versions->scope, versions->job, seconds);
    uint32_t fixed = 0;
    Formula *formula =
        formula_simplify_further(versions->scope, translate(versions, release), seconds, versions->factor, &fixed);
    if (!is_better(versions, formula, fixed)) {
        if (formula->completion) scope_close(formula->completion->scope);
        formula_free(formula);
        return false;
    }
    job_statistic_add(versions->job, "fresh_starts", 1);
    job_statistic_maximum(versions->job, "symmetric_literals", fixed);
    versions->next = formula;
    versions->fixed = fixed;
    versions->has_released = release == RELEASE_FOR_MARGINALS;
    return true;
}

bool versions_review(Versions *versions, double stage, bool only_searches) {
    if (stage < versions->due) return false;
    versions->due = REVIEW_GROWTH * stage;
    const Query *query = versions->query;
    const bool may_release = only_searches && versions->output < query->marginals && !query_has_negative_weight(query);
    if (may_release && try_version(versions, REVIEW_SHARE * stage, RELEASE_FOR_MARGINALS)) return true;
    return !versions->has_released && try_version(versions, REVIEW_SHARE * stage, RELEASE_NEVER);
}
