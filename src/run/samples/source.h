/* Chooses where samples or a compiled form come from. The choice depends on the query alone, so that a seed gives the
 * same samples in every run. */
#ifndef GATESAT_RUN_SAMPLES_SOURCE_H
#define GATESAT_RUN_SAMPLES_SOURCE_H

#include "run/planner.h"
#include "simplify/recover.h"

typedef enum {
    SOURCE_NONE,      /* there is no solution */
    SOURCE_REJECTION, /* solutions are common */
    SOURCE_FORM,
    SOURCE_DRAWER, /* which an engine has left in place of a form */
    SOURCE_ENGINE, /* which draws them itself, a batch in each run */
    SOURCE_COUNTS
} SourceKind;

typedef struct {
    SourceKind kind;
    const Engine *engine;       /* of a form, or that draws */
    const Recovered *recovered; /* or NULL */
    Query query;                /* the recovered one, if there is one */
    const Form *form;
    Drawer *drawer;
    mpz_srcptr count; /* SOURCE_COUNTS */
    Samples first;    /* the batch that has been drawn already; its words are NULL if none has */
} Source;

/* For a count of one output with no unused input. With no samples wanted, the source is a form. Fills the plan. */
Source source_choose(Scope *scope, const char *engine, const Query *query, const Job *job, uint64_t wanted, Plan *plan);
/* How many of the samples that are still wanted to draw next. */
uint32_t source_batch(const Source *source, uint64_t wanted);

#endif
