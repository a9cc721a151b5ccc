/* Where exactly one of k shown literals is true, and symmetries take the first to each of the others, the count is k
 * times that with the first true. The colours of a graph and the two signs of a spin are such cases. */
#ifndef GATESAT_SIMPLIFY_SYMMETRY_ORBITS_H
#define GATESAT_SIMPLIFY_SYMMETRY_ORBITS_H

#include "formula/formula.h"

/* Fixes such literals one after another, for about this long, and counts them in *fixed. Returns NULL if there is none,
 * and always if the formula has linear constraints, or watched literals and no completion. The source stays. */
Formula *formula_fix_orbits(Scope *scope, const Formula *source, double seconds, mpz_ptr factor, uint32_t *fixed);

#endif
