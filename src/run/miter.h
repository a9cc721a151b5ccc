/* Two circuits as one, whose outputs say how they differ. */
#ifndef GATESAT_RUN_MITER_H
#define GATESAT_RUN_MITER_H

#include "run/options.h"

/* Has the inputs of the first. Its outputs spell the absolute difference under `numeric` or `signed`; otherwise its one
 * output says whether any selected pair differs. Interfaces that do not match fail with STATUS_INPUT. */
Problem *miter_build(Scope *scope, const Problem *first, const Problem *second, const Options *options);

#endif
