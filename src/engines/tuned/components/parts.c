#include "engines/tuned/components/parts.h"

#include "engines/tuned/components/count.h"

/* If another version waits afterwards, the count is void. */
static void count_version(Scope *scope, Versions *versions, mpz_ptr count) {
    Formula *formula = versions_take(versions, count);
    mpz_ptr part = integers_new(scope, 1);
    const Formulas parts = mpz_sgn(count) ? formula_split(scope, formula, count) : (Formulas){0};
    formula_free(formula);
    for (size_t i = 0; i < parts.count && mpz_sgn(count) && !versions->next; i++) {
        formula_count(scope, parts.items[i], versions->job, versions, part);
        mpz_mul(count, count, part);
    }
}

void components_count(Scope *scope, const Query *query, uint32_t output, const Job *job, mpz_ptr count) {
    Versions *versions = versions_new(scope, query, output, job);
    mpz_ptr found = integers_new(scope, 1);
    while (versions->next) {
        Scope *inner = scope_open(scope);
        count_version(inner, versions, found);
        scope_close(inner);
    }
    mpz_set(count, found);
}
