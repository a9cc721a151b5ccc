/* Counting without the inputs that nothing reads. */
#ifndef GATESAT_QUERY_UNUSED_H
#define GATESAT_QUERY_UNUSED_H

#include "query/query.h"

/* For QUERY_COUNT. The counts of the result, times `factor`, are those of the query. */
Query query_drop_unused(Scope *scope, const Query *query, mpz_ptr factor);

#endif
