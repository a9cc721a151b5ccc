/* The one way to divide work: a cube fixes some inputs, and the answers of disjoint cubes combine. */
#ifndef GATESAT_QUERY_CUBES_H
#define GATESAT_QUERY_CUBES_H

#include "query/job.h"

enum { DEEPEST_DIVISION = 62 };

/* 2^depth cubes. In cube c, input inputs[k] has the value of bit k of c. The inputs must be splittable. */
typedef struct {
    uint32_t inputs[DEEPEST_DIVISION];
    uint32_t depth;
} Division;

/* Divides on at most `depth` splittable inputs, those with most wires first. It depends on the query alone. */
Division division_by_fan_out(Scope *scope, const Query *query, uint32_t depth);
/* The cube as a partial assignment. */
uint8_t *division_values(Scope *scope, const Division *division, const Query *query, uint64_t cube);

/* Answers one cube's restricted query. The scope closes after the cube; `worker` is below the job's threads, and no
 * two cubes with the same number run at once. The job has one thread and no progress. */
typedef void (*CubeSolver)(Scope *scope, const Query *part, const Job *job, Answer *answer, uint32_t worker,
                           void *shared);

/* Answers the query cube by cube on the job's threads. Reports progress, ends early once the answer is settled,
 * and when stopped leaves in `answer` all that was proved. */
void cubes_run(Scope *scope, const Query *query, const Division *division, const Job *job, Answer *answer,
               CubeSolver solver, void *shared);

#endif
