/* Chooses the engine. */
#ifndef GATESAT_RUN_PLANNER_H
#define GATESAT_RUN_PLANNER_H

#include "engines/engine.h"

/* Answers the query with the named engine, or for "auto" with whichever finishes. Sets *chosen as soon as it knows. */
void planner_run(Scope *scope, const char *engine, const Query *query, const Job *job, Answer *answer,
                 const Engine **chosen);
/* The same as a Job's `ask`. */
void planner_ask(Scope *scope, const char *engine, const Query *query, const Job *job, Answer *answer);

#endif
