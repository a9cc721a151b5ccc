#include "engines/tuned/tally/odometer.h"

enum { MOST_VALUE_BITS = 62 };

static const char too_large[] = "the weights are too large for a table of all values";

/* The number of values of a sum that must be told apart when it is the highest digit. */
static uint64_t reach_of(const Sum *sum) {
    const Predicate *predicate = &sum->predicate;
    if (predicate->modulus) return mpz_get_ui(predicate->modulus);
    if (predicate->cut_count % 2) return mpz_get_ui(sum->polynomial->highest) + 1;
    return mpz_get_ui(predicate->cuts[predicate->cut_count - 1]);
}

/* Turns the sum so that its allowed values end as early as possible. */
static Sum orient(Scope *scope, const Sum *sum) {
    if (sum->predicate.modulus) return *sum;
    const Sum mirrored = sum_mirror(scope, sum);
    return reach_of(&mirrored) < reach_of(sum) ? mirrored : *sum;
}

static double share_tracked(const Digit *digit) { return (double)reach_of(&digit->sum) / (double)digit->radix; }

/* Only the highest digit can be cut short or wrap around, so that place goes to the one that gains most. */
static void add_digit(Scope *scope, Odometer *odometer, Sum sum) {
    Digit digit = {sum, mpz_get_ui(sum.polynomial->highest) + 1};
    if (odometer->digits.count && share_tracked(&ARRAY_LAST(odometer->digits)) < share_tracked(&digit)) {
        const Digit highest = ARRAY_LAST(odometer->digits);
        ARRAY_LAST(odometer->digits) = digit;
        digit = highest;
    }
    ARRAY_PUSH(scope, odometer->digits, digit);
}

static bool is_small(mpz_srcptr value) { return mpz_sizeinbase(value, 2) <= MOST_VALUE_BITS; }

static const char *pack_digits(Scope *scope, Odometer *odometer) {
    mpz_ptr stride = integers_new(scope, 1);
    mpz_set_ui(stride, odometer->limit);
    for (size_t i = 0; i < odometer->digits.count; i++) {
        const Digit *digit = &odometer->digits.items[i];
        odometer->polynomial = polynomial_pack(scope, digit->sum.polynomial, stride, odometer->polynomial);
        odometer->limit = mpz_get_ui(stride) * reach_of(&digit->sum);
        odometer->period = digit->sum.predicate.modulus ? odometer->limit : 0;
        mpz_mul_ui(stride, stride, digit->radix);
        if (!is_small(stride)) return too_large;
    }
    return NULL;
}

const char *odometer_make(Scope *scope, const Constraints *constraints, const Query *query, Odometer *odometer) {
    const Polynomial *objective = constraints->objective.polynomial;
    if (!is_small(objective->highest)) return too_large;
    *odometer = (Odometer){.polynomial =
                               query->kind == QUERY_SPECTRUM ? objective : polynomial_finish(polynomial_begin(scope))};
    odometer->limit = odometer->objective_radix = mpz_get_ui(odometer->polynomial->highest) + 1;
    const bool may_complement = query->kind == QUERY_COUNT && !query->samples && constraints->sums.count == 1 &&
                                !lists_count(&constraints->forbidden);
    for (size_t i = 0; i < constraints->sums.count; i++) {
        const Sum *sum = &constraints->sums.items[i];
        if (!is_small(sum->polynomial->highest)) return too_large;
        const Sum negated = sum_negate(scope, sum), direct = orient(scope, sum);
        const Sum opposite = may_complement ? orient(scope, &negated) : direct;
        odometer->complemented = reach_of(&opposite) < reach_of(&direct);
        add_digit(scope, odometer, odometer->complemented ? opposite : direct);
    }
    return pack_digits(scope, odometer);
}

bool odometer_allows(const Odometer *odometer, uint64_t value, mpz_ptr scratch) {
    uint64_t rest = (odometer->period ? value % odometer->period : value) / odometer->objective_radix;
    for (size_t i = 0; i < odometer->digits.count; i++) {
        const Digit *digit = &odometer->digits.items[i];
        mpz_set_ui(scratch, rest % digit->radix);
        if (!predicate_holds(&digit->sum.predicate, scratch)) return false;
        rest /= digit->radix;
    }
    return true;
}
