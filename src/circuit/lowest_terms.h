/* Sums in lowest terms, so that their values are small numbers from 0 up. Results belong to the scope. */
#ifndef GATESAT_CIRCUIT_LOWEST_TERMS_H
#define GATESAT_CIRCUIT_LOWEST_TERMS_H

#include "circuit/circuit.h"

/* Stands for offset + unit * polynomial. The polynomial's lowest is 0 and its weights are coprime. */
typedef struct {
    const Polynomial *polynomial;
    mpz_srcptr offset;
    mpz_srcptr unit; /* positive */
} Reduced;

Reduced polynomial_reduce(Scope *scope, const Polynomial *polynomial);
/* Turns a value of the reduced polynomial into the value that it stands for. */
void reduced_restore(const Reduced *reduced, mpz_ptr value);
/* high * radix + low. */
const Polynomial *polynomial_pack(Scope *scope, const Polynomial *high, mpz_srcptr radix, const Polynomial *low);

/* The same function, in reduced form: the polynomial's lowest is 0, and the cuts lie from 0 to its highest, so none
 * means false and {0} true. A modulus stays only if the polynomial can reach it, and then the cuts lie below it. */
Sum sum_reduce(Scope *scope, const Sum *sum);
/* For a reduced sum with no modulus: the same function, of highest minus the polynomial. */
Sum sum_mirror(Scope *scope, const Sum *sum);
/* For a reduced sum: its negation. */
Sum sum_negate(Scope *scope, const Sum *sum);

/* The same set, cut off after `highest` and written with no modulus: with cuts for every period up to there. */
Predicate predicate_unroll(Scope *scope, const Predicate *predicate, mpz_srcptr highest);
/* For predicates with the same modulus, or none. */
Predicate predicate_intersect(Scope *scope, const Predicate *a, const Predicate *b);

#endif
