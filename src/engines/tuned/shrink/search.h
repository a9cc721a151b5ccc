/* Finds the means and tilts of residuals. */
#ifndef GATESAT_ENGINES_TUNED_SHRINK_SEARCH_H
#define GATESAT_ENGINES_TUNED_SHRINK_SEARCH_H

#include "engines/tuned/shrink/split.h"

/* For one thread. */
typedef struct MeanSearch MeanSearch;

/* For residuals of at most this many cells. It adds to the job's statistics when the scope closes. */
MeanSearch *mean_search_new(Scope *scope, const Job *job, uint32_t cells);
/* The mean of the residual's cells. It also writes the tilts of their wanted inputs, in order. */
Mean mean_search_find(MeanSearch *search, const Residual *residual, Mean *tilts);

#endif
