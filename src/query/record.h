/* The best assignment of a search that minimises a cost, where the objective is ceiling - unit * cost. It keeps the
 * answer and the job's incumbent up to date, and may be used by many threads. */
#ifndef GATESAT_QUERY_RECORD_H
#define GATESAT_QUERY_RECORD_H

#include "query/job.h"

/* Costs lie from 0 to below this. */
#define NO_COST_LIMIT ((int64_t)1 << 59)
/* For an assignment that the exact search will meet again. */
#define UNCOUNTED UINT32_MAX

typedef struct Record Record;

Record *record_new(Scope *scope, const Query *query, const Job *job, Answer *answer, mpz_srcptr ceiling,
                   mpz_srcptr unit);
/* The highest cost that still matters: that of the best assignment known to anyone if optima are counted, and
 * otherwise one less. It never rises, and lies from -1 to NO_COST_LIMIT. Cheap. */
int64_t record_limit(Record *record);
/* The same for costs of any size; false while no assignment is known. */
bool record_exact_limit(Record *record, mpz_ptr limit);
/* Notes an assignment that stands for 2^doublings of the same cost. */
void record_offer(Record *record, int64_t cost, const uint8_t *assignment, uint32_t doublings);

#endif
