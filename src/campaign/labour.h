/* Answers one block after another, while the calling thread stays free for messages and checkpoints. */
#ifndef GATESAT_CAMPAIGN_LABOUR_H
#define GATESAT_CAMPAIGN_LABOUR_H

#include "run/planner.h"
#include "support/parallel.h"

typedef struct {
    const Query *query;
    Job job;
    const char *engine;
    ScopedCall tick; /* called every `period` seconds while a block runs */
    double period;
    void *context;
    Scope *running; /* the block's scope while one runs, for a tick that wants to stop it */
    Plan plan;
    uint64_t blocks;
} Labourer;

typedef struct {
    Failure failure;
    Answer *answer; /* over all inputs. If the block failed, only a best assignment is of use, and it may be NULL. */
    double seconds;
} Labour;

Labourer labourer_new(const Query *query, const Job *job, const char *engine);
/* Answers the cube `values`, giving up at the deadline unless that is 0. Only a failure of the tick is raised. */
Labour labour(Scope *scope, Labourer *labourer, const uint8_t *values, double deadline);

#endif
