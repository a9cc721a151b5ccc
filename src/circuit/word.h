/* Arithmetic in gates. A word is an unsigned number: a list of literals, lowest bit first. */
#ifndef GATESAT_CIRCUIT_WORD_H
#define GATESAT_CIRCUIT_WORD_H

#include "circuit/circuit.h"

/* The polynomial's value minus its lowest, by a network of adders. Its factors are nodes of the circuit. */
Literals word_of_polynomial(Scope *scope, Circuit *circuit, const Polynomial *polynomial);
Literal word_at_least(Circuit *circuit, const Literals *word, mpz_srcptr bound);
/* (word + offset) mod modulus. */
Literals word_residue(Scope *scope, Circuit *circuit, const Literals *word, mpz_srcptr offset, mpz_srcptr modulus);
/* |a - b|, as wide as the wider of the two. */
Literals word_distance(Scope *scope, Circuit *circuit, const Literals *a, const Literals *b);

#endif
