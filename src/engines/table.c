#include "engines/table.h"

#include "engines/published/list.h"
#include "query/marginals.h"
#include "support/text.h"

#include <string.h>

#define PROMISE_ONE_BY_ONE 0.4 /* of its usual one, that an engine keeps if marginals cost it many counts */

extern const Engine enumerate_engine, lanes_engine, ball_engine, tally_engine, halves_engine, diagram_engine,
    shrink_engine, components_engine, cdcl_engine, cegar_engine, qcdcl_engine, semidefinite_engine, maxsat_engine,
    lagrange_engine, cores_engine;

/* The planner asks in this order, so those with forecasts come first. The published algorithms come last. */
static const Engine *const engines[] = {&ball_engine,   &enumerate_engine, &lanes_engine,  &tally_engine,
                                        &halves_engine, &diagram_engine,   &shrink_engine, &components_engine,
                                        &cdcl_engine,   &cegar_engine,     &qcdcl_engine,  &semidefinite_engine,
                                        &maxsat_engine, &lagrange_engine,  &cores_engine,  PUBLISHED_ENGINES};

const Engine *engine_at(size_t index) { return index < LENGTH_OF(engines) ? engines[index] : NULL; }

const Engine *engine_find(const char *name) {
    for (size_t i = 0; engine_at(i); i++) {
        if (strcmp(engines[i]->name, name) == 0) return engines[i];
    }
    return NULL;
}

static Query query_for(const Engine *engine, const Query *query) {
    Query asked = *query;
    if (!engine->gives_marginals) asked.marginals = 0;
    return asked;
}

Assessment engine_assess(Scope *scope, const Engine *engine, const Query *query, const Job *job) {
    if (!(engine->answers & ANSWERS(query->kind))) {
        if (engine->answers == ANSWERS(QUERY_SOLVE)) {
            return assessment_refuse("it only decides satisfiability: its steps do not keep the number of solutions");
        }
        return assessment_refuse(text_format(scope, "it does not answer `%s`", query_kind_name(query->kind)));
    }
    if (query->weights && !engine->takes_weights) return assessment_refuse("it does not count with weights");
    if (query->hidden && !engine->takes_projection) return assessment_refuse("it does not count under projection");
    if (query->compiles && !engine->compiles) return assessment_refuse("it does not build a compiled form");
    if (query->samples && !engine->draws) return assessment_refuse("it does not draw samples");
    Scope *inner = scope_open(scope);
    const Query asked = query_for(engine, query);
    Assessment assessment = engine->assess(inner, &asked, job);
    if (asked.marginals < query->marginals) {
        assessment.seconds *= marginals_one_by_one_cost(query);
        assessment.promise *= PROMISE_ONE_BY_ONE;
    }
    /* It does not announce its work, so it would win any race for samples, however long it took. */
    if (query->samples && !assessment.refusal && !isfinite(assessment.seconds))
        assessment = assessment_refuse("it draws samples only where it can forecast its count");
    if (assessment.refusal) assessment.refusal = text_format(scope, "%s", assessment.refusal);
    scope_close(inner);
    return assessment;
}

void engine_run(Scope *scope, const Engine *engine, const Query *query, const Job *job, Answer *answer) {
    Scope *inner = scope_open(scope);
    const Query asked = query_for(engine, query);
    engine->run(inner, &asked, job, answer);
    scope_close(inner);
    answer_complete(answer, query);
    if (asked.marginals < query->marginals) marginals_one_by_one(scope, engine->name, query, job, answer);
    answer_verify(scope, answer, query);
    if (query->kind == QUERY_OPTIMIZE && answer->found) job_improve(job, answer->best);
}
