/* Counts one output, part by part. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_PARTS_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_PARTS_H

#include "query/job.h"

void components_count(Scope *scope, const Query *query, uint32_t output, const Job *job, mpz_ptr count);

#endif
