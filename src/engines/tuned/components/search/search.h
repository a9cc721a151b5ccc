/* Counting from the top: branch on a variable, propagate, and multiply the counts of the components, each of which is
 * looked up before it is searched.
 *
 * A branch is entered only once the solver has a model of the whole formula for it. So a learned clause can never blame
 * one component for the conflicts of another, every count that is cached is right, and a component of hidden variables
 * counts 1 without being looked at.
 */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_SEARCH_SEARCH_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_SEARCH_SEARCH_H

#include "engines/tuned/components/explanation.h"
#include "engines/tuned/components/ordering/ordering.h"

typedef struct Search Search;

/* It reports its statistics when the scope closes. If the explanation has a form, it fills that in place of counting.
 */
Search *search_new(Scope *scope, const Orderer *orderer, const Job *job, const Explanation *explanation);
/* Goes on for about this long on each thread, and says whether the count is done. */
bool search_count(Search *search, double seconds, mpz_ptr count);
/* The share of the tree that is done, if all branches were equally large. */
double search_progress(const Search *search);
/* Whether it meets conflicts about as often as it branches, so that little of its time goes into counting. */
bool search_struggles(const Search *search);
/* The next stage starts from the top, along the orderer's best ordering. The cache and the lemmas carry over. */
void search_restart(Search *search);

#endif
