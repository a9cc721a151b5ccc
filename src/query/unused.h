/* The inputs that nothing reads. */
#ifndef GATESAT_QUERY_UNUSED_H
#define GATESAT_QUERY_UNUSED_H

#include "query/query.h"

/* The partial assignment that fixes each of them to 0. */
const uint8_t *circuit_unused_inputs(Scope *scope, const Circuit *circuit);
/* For QUERY_COUNT. The counts of the result, times `factor`, are those of the query. */
Query query_drop_unused(Scope *scope, const Query *query, mpz_ptr factor);

#endif
