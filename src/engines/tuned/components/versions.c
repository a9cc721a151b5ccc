#include "engines/tuned/components/versions.h"

#include "formula/solver/solver.h"
#include "simplify/clauses/simplify.h"

#include <math.h>

#define REVIEW_SHARE 0.25        /* of the stage */
#define SIMPLIFYING_SECONDS 1e-6 /* for each literal */

enum { EFFORTS_BEFORE_REVIEW = 8, REVIEW_GROWTH = 8, LEAST_GAIN_PERCENT = 15 };

static Formula *translate(const Versions *versions) {
    const Query *query = versions->query;
    Formula *formula = formula_from_query(versions->scope, query, versions->output);
    if (query->draws || versions->output < query->marginals)
        formula->completion = completion_new(versions->scope, query->draws);
    mpz_set_ui(versions->factor, 1);
    return formula;
}

Versions *versions_new(Scope *scope, const Query *query, uint32_t output, const Job *job) {
    Versions *versions = NEW(scope, Versions, 1);
    *versions = (Versions){scope, query, output, job, .factor = integers_new(scope, 1), .due = INFINITY};
    versions->next = translate(versions);
    job_spend(scope, job, SIMPLIFYING_SECONDS * (double)formula_size(versions->next));
    if (job_setting(job, "no-simplify", 0)) return versions;
    versions->due = EFFORTS_BEFORE_REVIEW * SECONDS_PER_TICK * (double)formula_effort(versions->next);
    versions->next = formula_simplify(scope, versions->next, versions->factor);
    return versions;
}

Formula *versions_take(Versions *versions, mpz_ptr factor) {
    Formula *formula = versions->next;
    if (!versions->size) job_statistic_add(versions->job, "variables", formula_variable_count(formula) - 1);
    versions->next = NULL;
    versions->size = formula_size(formula);
    mpz_mul_ui(factor, versions->factor, !formula->contradictory);
    return formula;
}

bool versions_review(Versions *versions, double stage) {
    if (stage < versions->due) return false;
    versions->due = REVIEW_GROWTH * stage;
    job_spend(versions->scope, versions->job, REVIEW_SHARE * stage);
    uint32_t fixed = 0;
    Formula *formula =
        formula_simplify_further(versions->scope, translate(versions), REVIEW_SHARE * stage, versions->factor, &fixed);
    const bool smaller = 100 * formula_size(formula) < (100 - LEAST_GAIN_PERCENT) * versions->size;
    if (!formula->contradictory && (fixed == versions->fixed ? !smaller : fixed < versions->fixed)) {
        if (formula->completion) scope_close(formula->completion->scope);
        formula_free(formula);
        return false;
    }
    job_statistic_add(versions->job, "fresh_starts", 1);
    job_statistic_maximum(versions->job, "symmetric_literals", fixed);
    versions->next = formula;
    versions->fixed = fixed;
    return true;
}
