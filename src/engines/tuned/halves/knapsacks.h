/* Several linear inequalities at once, as dominating pairs between the two halves of the inputs (Impagliazzo, Lovett,
 * Paturi and Schneider, 2014). */
#ifndef GATESAT_ENGINES_TUNED_HALVES_KNAPSACKS_H
#define GATESAT_ENGINES_TUNED_HALVES_KNAPSACKS_H

#include "query/job.h"
#include "structure/constraints.h"

typedef struct Knapsacks Knapsacks;

/* NULL unless the constraints are a few bounds on plain sums of at most 120 inputs, and the objective is plain. */
const Knapsacks *knapsacks_plan(Scope *scope, const Constraints *constraints, const Query *query, bool marginals);
/* On one thread. */
double knapsacks_seconds(const Knapsacks *knapsacks);
/* Fills the answer for one output. */
void knapsacks_answer(Scope *scope, const Knapsacks *knapsacks, const Query *query, const Job *job, uint32_t output,
                      Answer *answer);

#endif
