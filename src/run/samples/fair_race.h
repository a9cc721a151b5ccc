/* A race that has the same winner in every run, on any number of threads: it goes by the work that the contestants
 * announce with job_spend, and not by the time that they take. */
#ifndef GATESAT_RUN_SAMPLES_FAIR_RACE_H
#define GATESAT_RUN_SAMPLES_FAIR_RACE_H

#include "query/job.h"

typedef struct {
    /* Returns true if what it has found makes the race pointless, so that it wins at once. */
    bool (*run)(Scope *scope, const Job *job, void *context);
    void *context;
    double pace;      /* what a second of its work counts as */
    bool is_hungry;   /* of those that are, all but the one with the least pace get only a ration of the memory */
    bool is_outsider; /* it cannot measure its work, so it has no core of its own and nobody waits for it */
    Scope *scope;     /* set by the race: a fork of its own, which is closed unless it wins */
    size_t ration;    /* set by the race; 0 for none */
    Failure failure;  /* set by the race: STATUS_STOPPED if it was only too slow */
} Contestant;

/* Returns the one that finishes with least work, or NULL if none does within the horizon. */
Contestant *fair_race(Scope *scope, Contestant *contestants, uint32_t count, double horizon, const Job *job);

#endif
