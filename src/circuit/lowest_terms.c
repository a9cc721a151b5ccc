#include "circuit/lowest_terms.h"

typedef ARRAY(mpz_srcptr) Cuts;

/* Cuts come in ascending order, and two equal ones cancel. */
static void push_cut(Scope *scope, Cuts *cuts, mpz_srcptr cut) {
    if (cuts->count && !mpz_cmp(ARRAY_LAST(*cuts), cut)) {
        cuts->count--;
    } else {
        ARRAY_PUSH(scope, *cuts, integer_keep(scope, cut));
    }
}

static Predicate predicate_of(const Cuts *cuts, mpz_srcptr modulus) {
    return (Predicate){cuts->items, (uint32_t)cuts->count, modulus};
}

/* The same products with other weights, none 0, and with the constant that makes the lowest value 0. */
static const Polynomial *with_terms(Scope *scope, const Term *terms, uint32_t count) {
    mpz_ptr constant = integers_new(scope, 3), highest = constant + 1;
    for (uint32_t t = 0; t < count; t++) {
        if (mpz_sgn(terms[t].weight) < 0) {
            mpz_sub(constant, constant, terms[t].weight);
        } else {
            mpz_add(highest, highest, terms[t].weight);
        }
    }
    mpz_add(highest, highest, constant);
    Polynomial *result = scope_keep(scope, sizeof *result);
    *result = (Polynomial){terms, count, count ? terms[count - 1].width : 0, constant, constant + 2, highest};
    return result;
}

static const Polynomial *divide_weights(Scope *scope, const Polynomial *polynomial, mpz_srcptr divisor) {
    if (!mpz_cmp_ui(divisor, 1)) return with_terms(scope, polynomial->terms, polynomial->term_count);
    Term *terms = array_copy(scope, polynomial->terms, polynomial->term_count, sizeof *terms);
    mpz_ptr weight = integers_new(scope, 1);
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        mpz_divexact(weight, terms[t].weight, divisor);
        terms[t].weight = integer_keep(scope, weight);
    }
    return with_terms(scope, terms, polynomial->term_count);
}

Reduced polynomial_reduce(Scope *scope, const Polynomial *polynomial) {
    mpz_ptr unit = integers_new(scope, 1);
    for (uint32_t t = 0; t < polynomial->term_count && mpz_cmp_ui(unit, 1); t++) {
        mpz_gcd(unit, unit, polynomial->terms[t].weight);
    }
    if (!mpz_sgn(unit)) mpz_set_ui(unit, 1);
    return (Reduced){divide_weights(scope, polynomial, unit), polynomial->lowest, unit};
}

void reduced_restore(const Reduced *reduced, mpz_ptr value) {
    mpz_mul(value, value, reduced->unit);
    mpz_add(value, value, reduced->offset);
}

const Polynomial *polynomial_pack(Scope *scope, const Polynomial *high, mpz_srcptr radix, const Polynomial *low) {
    mpz_ptr weight = integers_new(scope, 1);
    PolynomialDraft *draft = polynomial_begin(scope);
    polynomial_add_scaled(draft, low, 1, NULL);
    mpz_mul(weight, high->constant, radix);
    polynomial_add(draft, weight, NULL, 0);
    for (uint32_t t = 0; t < high->term_count; t++) {
        mpz_mul(weight, high->terms[t].weight, radix);
        polynomial_add(draft, weight, high->terms[t].factors, high->terms[t].width);
    }
    return polynomial_finish(draft);
}

/* Replaces each weight by the smallest in size that has the same residue. */
static Reduced reduce_weights_modulo(Scope *scope, const Polynomial *polynomial, mpz_srcptr modulus) {
    mpz_ptr weight = integers_new(scope, 3), other = weight + 1, offset = weight + 2;
    Term *terms = NEW(scope, Term, polynomial->term_count);
    uint32_t count = 0;
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        mpz_mod(weight, term->weight, modulus);
        mpz_sub(other, weight, modulus);
        if (!mpz_sgn(weight)) continue;
        terms[count++] =
            (Term){integer_keep(scope, mpz_cmpabs(other, weight) < 0 ? other : weight), term->factors, term->width};
    }
    const Polynomial *result = with_terms(scope, terms, count);
    mpz_sub(offset, polynomial->constant, result->constant);
    mpz_mod(offset, offset, modulus);
    return (Reduced){result, offset, integer_constant(scope, 1)};
}

/* The cuts of the set of v from 0 to `highest` for which the predicate, read without its modulus, holds for
 * offset + unit * v. */
static Cuts pull_back(Scope *scope, const Predicate *predicate, const Reduced *reduced, mpz_srcptr highest) {
    mpz_ptr cut = integers_new(scope, 1);
    Cuts cuts = {0};
    for (uint32_t i = 0; i < predicate->cut_count; i++) {
        mpz_sub(cut, predicate->cuts[i], reduced->offset);
        mpz_cdiv_q(cut, cut, reduced->unit);
        if (mpz_sgn(cut) < 0) mpz_set_ui(cut, 0);
        if (mpz_cmp(cut, highest) <= 0) push_cut(scope, &cuts, cut);
    }
    return cuts;
}

Predicate predicate_unroll(Scope *scope, const Predicate *predicate, mpz_srcptr highest) {
    if (!predicate->modulus) return *predicate;
    mpz_ptr start = integers_new(scope, 2), cut = start + 1;
    Cuts cuts = {0};
    for (; mpz_cmp(start, highest) <= 0; mpz_add(start, start, predicate->modulus)) {
        for (uint32_t i = 0; i < predicate->cut_count + predicate->cut_count % 2; i++) {
            mpz_add(cut, start, i < predicate->cut_count ? predicate->cuts[i] : predicate->modulus);
            if (mpz_cmp(cut, highest) <= 0) push_cut(scope, &cuts, cut);
        }
    }
    return predicate_of(&cuts, NULL);
}

static Sum reduce_modular_sum(Scope *scope, const Sum *sum) {
    mpz_srcptr modulus = sum->predicate.modulus;
    const Reduced reduced = reduce_weights_modulo(scope, sum->polynomial, modulus);
    const bool wraps = mpz_cmp(reduced.polynomial->highest, modulus) >= 0;
    mpz_ptr highest = integers_new(scope, 2), reach = highest + 1;
    mpz_sub_ui(highest, modulus, 1);
    if (!wraps) mpz_set(highest, reduced.polynomial->highest);
    mpz_add(reach, reduced.offset, highest);
    const Predicate unrolled = predicate_unroll(scope, &sum->predicate, reach);
    const Cuts cuts = pull_back(scope, &unrolled, &reduced, highest);
    return (Sum){reduced.polynomial, predicate_of(&cuts, wraps ? modulus : NULL)};
}

Sum sum_reduce(Scope *scope, const Sum *sum) {
    if (sum->predicate.modulus) return reduce_modular_sum(scope, sum);
    const Reduced reduced = polynomial_reduce(scope, sum->polynomial);
    const Cuts cuts = pull_back(scope, &sum->predicate, &reduced, reduced.polynomial->highest);
    return (Sum){reduced.polynomial, predicate_of(&cuts, NULL)};
}

Sum sum_mirror(Scope *scope, const Sum *sum) {
    const Predicate *predicate = &sum->predicate;
    mpz_ptr cut = integers_new(scope, 1);
    Cuts cuts = {0};
    if (predicate->cut_count % 2) push_cut(scope, &cuts, cut);
    for (uint32_t i = predicate->cut_count; i-- > 0 && mpz_sgn(predicate->cuts[i]);) {
        mpz_sub(cut, sum->polynomial->highest, predicate->cuts[i]);
        mpz_add_ui(cut, cut, 1);
        push_cut(scope, &cuts, cut);
    }
    return (Sum){divide_weights(scope, sum->polynomial, integer_constant(scope, -1)), predicate_of(&cuts, NULL)};
}

Sum sum_negate(Scope *scope, const Sum *sum) {
    Cuts cuts = {0};
    push_cut(scope, &cuts, integer_constant(scope, 0));
    for (uint32_t i = 0; i < sum->predicate.cut_count; i++) push_cut(scope, &cuts, sum->predicate.cuts[i]);
    return (Sum){sum->polynomial, predicate_of(&cuts, sum->predicate.modulus)};
}

Predicate predicate_intersect(Scope *scope, const Predicate *a, const Predicate *b) {
    Cuts cuts = {0};
    for (uint32_t i = 0, j = 0; i < a->cut_count || j < b->cut_count;) {
        const bool from_a = j == b->cut_count || (i < a->cut_count && mpz_cmp(a->cuts[i], b->cuts[j]) <= 0);
        const bool inside_other = (from_a ? j : i) % 2;
        mpz_srcptr cut = from_a ? a->cuts[i++] : b->cuts[j++];
        if (inside_other) push_cut(scope, &cuts, cut);
    }
    return predicate_of(&cuts, a->modulus);
}
