/* Stopping an engine at a point that does not depend on the clock. */
#ifndef GATESAT_TESTS_STOPPING_H
#define GATESAT_TESTS_STOPPING_H

#include "query/job.h"

/* Asks the engine to stop at its first line on the channel, asserts that it does, and returns what it had by then.
 * The job gets a listener and a new incumbent. */
Answer *answer_stopped_at(Scope *scope, Channel channel, const char *engine, const Query *query, Job *job);

#endif
