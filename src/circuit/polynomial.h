/* Weighted sums of products of literals, with integers of any size, and predicates on them. */
#ifndef GATESAT_CIRCUIT_POLYNOMIAL_H
#define GATESAT_CIRCUIT_POLYNOMIAL_H

#include "circuit/literal.h"
#include "support/integer.h"

typedef struct {
    mpz_srcptr weight;      /* never 0 */
    const Literal *factors; /* ascending, of distinct nodes, none constant; a lone factor is never negated */
    uint32_t width;         /* at least 1 */
} Term;

/* Immutable. The terms are distinct, and sorted by width and then by factors. */
typedef struct {
    const Term *terms;
    uint32_t term_count;
    uint32_t degree;
    mpz_srcptr constant;
    mpz_srcptr lowest;  /* the constant plus the negative weights */
    mpz_srcptr highest; /* the constant plus the positive weights */
} Polynomial;

/* A set of integers: those with an odd number of cuts at or below them. So one cut {k} is ">= k", {k, k + 1} is
 * "= k", and the other relations are negations. With a modulus the residue, 0 to modulus - 1, is tested instead. */
typedef struct {
    const mpz_srcptr *cuts; /* strictly ascending */
    uint32_t cut_count;
    mpz_srcptr modulus; /* positive, or NULL */
} Predicate;

/* A polynomial being built. Terms may come in any form and order. */
typedef struct PolynomialDraft PolynomialDraft;

PolynomialDraft *polynomial_begin(Scope *scope);
/* Adds weight times the product; no factors make a constant. Copies both. */
void polynomial_add(PolynomialDraft *draft, mpz_srcptr weight, const Literal *factors, uint32_t width);
void polynomial_add_small(PolynomialDraft *draft, int64_t weight, const Literal *factors, uint32_t width);
/* Adds scale times another polynomial, with each node n replaced by map[n]. A NULL map changes nothing. */
void polynomial_add_scaled(PolynomialDraft *draft, const Polynomial *other, int64_t scale, const Literal *map);
/* Frees the draft. The result belongs to the scope that polynomial_begin was given. */
const Polynomial *polynomial_finish(PolynomialDraft *draft);

/* A copy with each node n replaced by map[n]. */
const Polynomial *polynomial_map(Scope *scope, const Polynomial *polynomial, const Literal *map);
bool polynomial_equal(const Polynomial *left, const Polynomial *right);
/* The value, given a 0 or 1 for each node. */
void polynomial_evaluate(const Polynomial *polynomial, const uint8_t *values, mpz_ptr result);

bool predicate_holds(const Predicate *predicate, mpz_srcptr value);

#endif
