/* All engines, and the way to call one. */
#ifndef GATESAT_ENGINES_TABLE_H
#define GATESAT_ENGINES_TABLE_H

#include "engines/engine.h"

/* NULL past the last. */
const Engine *engine_at(size_t index);
/* NULL if there is none of that name. */
const Engine *engine_find(const char *name);

/* The engine's own assessment, or a refusal if the query is not of its kind. */
Assessment engine_assess(Scope *scope, const Engine *engine, const Query *query, const Job *job);
/* Runs an engine that has accepted the query, frees what it allocated, and checks its assignment. */
void engine_run(Scope *scope, const Engine *engine, const Query *query, const Job *job, Answer *answer);

#endif
