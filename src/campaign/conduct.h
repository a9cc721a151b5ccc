/* Carries out a request in the way that its options call for: at once, as a list of solutions, or in blocks. */
#ifndef GATESAT_CAMPAIGN_CONDUCT_H
#define GATESAT_CAMPAIGN_CONDUCT_H

#include "campaign/cluster.h"
#include "run/planner.h"
#include "run/request.h"

/* Valid at any moment, so that a stopped run can be reported. */
typedef struct {
    const Request *request;
    Answer **answers;  /* one for each query; NULL until it is started */
    uint32_t finished; /* how many of them, from the first, are complete */
    bool *satisfiable; /* weighted counts: per output, since weights that cancel make a count of 0 say nothing */
    Plan plan;
    const char *fingerprint; /* of a run in blocks */
    bool listed_all;
} Outcome;

typedef struct {
    const Job *job;
    const Cluster *cluster;
    void (*list_solution)(Scope *scope, const uint8_t *assignment, void *context);
    void *context;
} Conductor;

bool request_lists_solutions(const Request *request);
/* Fills an outcome that holds only its request so far. On a rank other than 0 it stays empty. */
void conduct(Scope *scope, const Conductor *conductor, Outcome *outcome);

#endif
