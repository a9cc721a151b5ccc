/* What an engine may leave in place of a form that was wanted only for samples. */
#ifndef GATESAT_QUERY_DRAWER_H
#define GATESAT_QUERY_DRAWER_H

#include "query/job.h"

/* The first member of the engine's own structure. The samples do not depend on the job's threads. */
struct Drawer {
    /* Called once, with a scope that outlasts the draws. Returns false if the count is 0. */
    bool (*open)(Scope *scope, Drawer *drawer, const Job *job);
    /* Fills samples that are all zeros. */
    void (*draw)(Scope *scope, const Drawer *drawer, const Job *job, Random *random, const Samples *samples);
    bool is_cheap;      /* whether small batches cost no more for each sample than large ones */
    const char *reason; /* for the plan */
};

#endif
