/* The formula of one output, simplified. While the work on it lasts, it is simplified again from the start with more
 * and more effort, and that work is called off if the new version gains enough. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_VERSIONS_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_VERSIONS_H

#include "formula/formula.h"
#include "query/job.h"

typedef struct {
    Scope *scope;
    const Query *query;
    uint32_t output;
    const Job *job;
    Formula *next;     /* that waits to be taken, or NULL */
    mpz_ptr factor;    /* which goes with it */
    size_t size;       /* of the one that was taken last */
    uint32_t fixed;    /* the literals that symmetry has fixed in that */
    bool has_released; /* in that, gates have gone whose marginals take joint counts */
    double due;        /* the stage of the next review, in seconds */
} Versions;

/* The first waits. For marginals and samples, each has a completion. */
Versions *versions_new(Scope *scope, const Query *query, uint32_t output, const Job *job);
/* The factor is 0 if the formula is contradictory. */
Formula *versions_take(Versions *versions, mpz_ptr factor);
/* Is told the length of a stage that is over, in seconds. Returns true if a better version waits now. If nothing but
 * the search has a chance, that version may need joint counts for its marginals, and so a whole form. */
bool versions_review(Versions *versions, double stage, bool only_searches);

#endif
