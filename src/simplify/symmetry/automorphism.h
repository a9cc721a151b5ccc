/* Looks for a permutation of literals that keeps the clauses, the weights and what is hidden or watched, and that takes
 * one given literal to another. It refines colours and singles literals out, as in McKay's method, but follows few
 * paths. So it may miss a permutation; one that it reports has been checked clause by clause. */
#ifndef GATESAT_SIMPLIFY_SYMMETRY_AUTOMORPHISM_H
#define GATESAT_SIMPLIFY_SYMMETRY_AUTOMORPHISM_H

#include "formula/formula.h"

typedef struct Matchmaker Matchmaker;

/* The formula has no linear constraints. The effort is what is left, in literals visited, and goes down. */
Matchmaker *matchmaker_new(Scope *scope, const Formula *formula, int64_t *effort);
/* No such permutation links literals of different colours. */
uint64_t matchmaker_colour(const Matchmaker *matchmaker, Literal literal);
bool matchmaker_links(Matchmaker *matchmaker, Literal from, Literal to);
/* Per literal, where the permutation that has just been found takes it. */
const Literal *matchmaker_image(const Matchmaker *matchmaker);

#endif
