#include "circuit/word.h"

static Literal bit_of(const Literals *word, size_t place) {
    return place < word->count ? word->items[place] : LITERAL_FALSE;
}

/* Returns the low bit of a + b + *carry and leaves the high one in *carry. */
static Literal full_adder(Circuit *circuit, Literal a, Literal b, Literal *carry) {
    const Literal differ = circuit_xor(circuit, a, b);
    const Literal total = circuit_xor(circuit, differ, *carry);
    const Literal both = circuit_and(circuit, a, b);
    *carry = circuit_or(circuit, both, circuit_and(circuit, differ, *carry));
    return total;
}

/* Adds up one column of equal-weight bits, oldest first so that the tree stays shallow. */
static Literal compress_column(Scope *scope, Circuit *circuit, Literals *column, Literals *carries) {
    for (size_t next = 0; next + 1 < column->count;) {
        const Literal a = column->items[next++], b = column->items[next++];
        Literal carry = next < column->count ? column->items[next++] : LITERAL_FALSE;
        const Literal total = full_adder(circuit, a, b, &carry);
        ARRAY_PUSH(scope, *column, total);
        ARRAY_PUSH(scope, *carries, carry);
    }
    return column->count ? ARRAY_LAST(*column) : LITERAL_FALSE;
}

Literals word_of_polynomial(Scope *scope, Circuit *circuit, const Polynomial *polynomial) {
    Scope *inner = scope_open(scope);
    mpz_ptr magnitude = integers_new(inner, 1);
    mpz_sub(magnitude, polynomial->highest, polynomial->lowest);
    const size_t width = mpz_sizeinbase(magnitude, 2);
    Literals *columns = NEW(inner, Literals, width + 1);
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        const Literal product = circuit_and_all(circuit, term->factors, term->width);
        mpz_abs(magnitude, term->weight);
        for (size_t bit = mpz_scan1(magnitude, 0); bit < width; bit = mpz_scan1(magnitude, bit + 1)) {
            ARRAY_PUSH(inner, columns[bit], literal_not_if(product, mpz_sgn(term->weight) < 0));
        }
    }
    Literals word = {0};
    for (size_t bit = 0; bit < width; bit++) {
        ARRAY_PUSH(scope, word, compress_column(inner, circuit, &columns[bit], &columns[bit + 1]));
    }
    scope_close(inner);
    return word;
}

Literal word_at_least(Circuit *circuit, const Literals *word, mpz_srcptr bound) {
    if (mpz_sgn(bound) <= 0) return LITERAL_TRUE;
    if (mpz_sizeinbase(bound, 2) > word->count) return LITERAL_FALSE;
    Literal result = LITERAL_TRUE;
    for (size_t bit = 0; bit < word->count; bit++) {
        result = (mpz_tstbit(bound, bit) ? circuit_and : circuit_or)(circuit, word->items[bit], result);
    }
    return result;
}

/* Adds the constant, which may be negative, if the condition holds; modulo 2^count. */
static void add_constant_if(Circuit *circuit, Literals *word, mpz_srcptr constant, Literal condition) {
    Literal carry = LITERAL_FALSE;
    for (size_t bit = 0; bit < word->count; bit++) {
        const Literal addend = mpz_tstbit(constant, bit) ? condition : LITERAL_FALSE;
        word->items[bit] = full_adder(circuit, word->items[bit], addend, &carry);
    }
}

Literals word_residue(Scope *scope, Circuit *circuit, const Literals *word, mpz_srcptr offset, mpz_srcptr modulus) {
    const size_t modulus_width = mpz_sizeinbase(modulus, 2);
    Literals rest = {0};
    for (size_t bit = 0; bit <= MAXIMUM(word->count, modulus_width); bit++) ARRAY_PUSH(scope, rest, bit_of(word, bit));
    mpz_ptr constant = integers_new(scope, 1);
    mpz_mod(constant, offset, modulus);
    add_constant_if(circuit, &rest, constant, LITERAL_TRUE);
    /* Long division: after each step the rest is below modulus * 2^shift. */
    for (size_t shift = rest.count - modulus_width + 1; shift-- > 0;) {
        mpz_mul_2exp(constant, modulus, shift);
        const Literal fits = word_at_least(circuit, &rest, constant);
        mpz_neg(constant, constant);
        add_constant_if(circuit, &rest, constant, fits);
        rest.count = modulus_width + shift;
    }
    return rest;
}

Literals word_distance(Scope *scope, Circuit *circuit, const Literals *a, const Literals *b) {
    Literals distance = {0};
    Literal borrow = LITERAL_FALSE;
    for (size_t bit = 0; bit < MAXIMUM(a->count, b->count); bit++) {
        const Literal differ = circuit_xor(circuit, bit_of(a, bit), bit_of(b, bit));
        ARRAY_PUSH(scope, distance, circuit_xor(circuit, differ, borrow));
        borrow = circuit_choose(circuit, differ, bit_of(b, bit), borrow);
    }
    /* Negating flips every bit above the lowest 1. */
    Literal one_below = LITERAL_FALSE;
    for (size_t bit = 0; bit < distance.count; bit++) {
        const Literal difference = distance.items[bit];
        distance.items[bit] = circuit_xor(circuit, difference, circuit_and(circuit, borrow, one_below));
        one_below = circuit_or(circuit, one_below, difference);
    }
    return distance;
}
