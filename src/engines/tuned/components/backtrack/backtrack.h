/* Counting by plain backtracking. It learns and caches nothing, but a node costs a hundredth of a conflict of the
 * search. That wins on small unstructured problems with few solutions, such as colourings. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_BACKTRACK_BACKTRACK_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_BACKTRACK_BACKTRACK_H

#include "engines/tuned/components/explanation.h"

typedef struct Backtracker Backtracker;

/* Takes clauses only. NULL if the formula is too large. It reports its statistics when the scope closes, and fills the
 * explanation when it is done. A drawer needs the formula to last. */
Backtracker *backtracker_new(Scope *scope, const Formula *formula, const Job *job, Explanation *explanation);
/* Samples the tree for about this long more, and returns the seconds that one thread may need for all of it:
 * often a few times too few, and INFINITY if no sample could be finished. */
double backtracker_forecast(Backtracker *backtracker, double seconds);
/* Goes on for about this long on each thread, and says whether the count is done. */
bool backtracker_count(Backtracker *backtracker, double seconds, mpz_ptr count);

#endif
