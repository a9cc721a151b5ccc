/* Simplifies a query, chooses the engines, and says why. */
#ifndef GATESAT_RUN_PLANNER_H
#define GATESAT_RUN_PLANNER_H

#include "engines/engine.h"

typedef struct {
    const Engine *engine; /* the one that answered or, until then, the favourite; NULL before planning */
    bool as_forecast;     /* it won by finishing in a time known beforehand, not by a lucky try */
    char reason[400];
} Plan;

/* Answers the query with the named engine, or for "auto" with whichever finishes. Fails with STATUS_REFUSED if the
 * named one does not take it. The plan is valid even if this unwinds. */
void planner_run(Scope *scope, const char *engine, const Query *query, const Job *job, Answer *answer, Plan *plan);
/* The same as a Job's `ask`. */
void planner_ask(Scope *scope, const char *engine, const Query *query, const Job *job, Answer *answer);
/* The seconds in which this engine, or any that `auto` considers, is sure to finish; INFINITY if there is no telling.
 */
double planner_forecast(Scope *scope, const char *engine, const Query *query, const Job *job);

#endif
