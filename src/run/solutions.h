/* Lists the solutions of a circuit, each once, in memory that does not grow with their number. */
#ifndef GATESAT_RUN_SOLUTIONS_H
#define GATESAT_RUN_SOLUTIONS_H

#include "run/planner.h"

typedef struct {
    const char *engine;
    const bool *shown; /* per input, whether it tells solutions apart; NULL for all */
    uint64_t limit;
    void (*emit)(Scope *scope, const uint8_t *assignment, void *context);
    void *context;
} Listing;

/* For a QUERY_SOLVE. Returns false if the limit ended the list, so that there may be more. */
bool solutions_list(Scope *scope, const Query *query, const Job *job, const Listing *listing, Plan *plan);

#endif
