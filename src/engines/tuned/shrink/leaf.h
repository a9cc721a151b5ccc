/* Residuals with few inputs, evaluated under all their assignments at once. */
#ifndef GATESAT_ENGINES_TUNED_SHRINK_LEAF_H
#define GATESAT_ENGINES_TUNED_SHRINK_LEAF_H

#include "engines/tuned/shrink/residual.h"
#include "kernels/simd.h"

enum { MOST_LEAF_INPUTS = 24 };

/* For one thread. */
typedef struct Leaves Leaves;

/* For residuals of at most this many cells. */
Leaves *leaves_new(Scope *scope, Simd simd, uint32_t cells);
/* The sum of the product of its factors over all assignments to its inputs. It polls if they are many. For each
 * wanted input in order, it also writes the sum of the product times the input's sign. */
int64_t leaf_sum(Leaves *leaves, const Residual *leaf, int64_t *signed_sums);

#endif
