#include "run/planner.h"

#include "engines/table.h"

#include <string.h>

void planner_run(Scope *scope, const char *name, const Query *query, const Job *job, Answer *answer,
                 const Engine **chosen) {
    *chosen = engine_find(name);
    double least = INFINITY;
    for (size_t i = 0; strcmp(name, "auto") == 0 && engine_at(i); i++) {
        if (!engine_at(i)->automatic) continue;
        const Assessment assessment = engine_assess(scope, engine_at(i), query, job);
        if (!assessment.refusal && assessment.seconds <= least) *chosen = engine_at(i), least = assessment.seconds;
    }
    if (!*chosen) scope_fail(scope, STATUS_REFUSED, "no engine \"%s\" takes this", name);
    const char *refusal = engine_assess(scope, *chosen, query, job).refusal;
    if (refusal) scope_fail(scope, STATUS_REFUSED, "engine %s refuses: %s", name, refusal);
    engine_run(scope, *chosen, query, job, answer);
}

void planner_ask(Scope *scope, const char *engine, const Query *query, const Job *job, Answer *answer) {
    const Engine *chosen = NULL;
    planner_run(scope, engine, query, job, answer, &chosen);
}
