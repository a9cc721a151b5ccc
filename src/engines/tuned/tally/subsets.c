#include "engines/tuned/tally/subsets.h"

#include "support/sort.h"
#include "support/wide.h"

#include <string.h>

enum { MOST_CELLS = 1 << 24 };

typedef struct {
    bool afresh;
    Indices removed;
    Indices added;
} Change;

bool subsets_apply(const Constraints *constraints) {
    if (constraints->impossible || constraints->sums.count != 1) return false;
    const Sum *sum = &constraints->sums.items[0];
    return sum->polynomial->degree == 1 && !sum->predicate.modulus &&
           mpz_cmp_ui(sum->polynomial->highest, MOST_CELLS) < 0 &&
           lists_count(&constraints->forbidden) == constraints->fixed_count;
}

static size_t cell_limbs(const Constraints *constraints) { return constraints->input_count / 64 + 1; }

/* A negative weight counts for the input's negation, so only sizes matter. */
static Indices sorted_weights(Scope *scope, const Polynomial *polynomial) {
    Indices weights = {0};
    for (uint32_t t = 0; t < polynomial->term_count; t++)
        ARRAY_PUSH(scope, weights, (uint32_t)mpz_get_ui(polynomial->terms[t].weight));
    sort_indices(weights.items, weights.count);
    return weights;
}

/* The change belongs to `inner`. */
static Change change_weights(Scope *scope, Scope *inner, Subsets *subsets, const Constraints *constraints) {
    const Indices *old = &subsets->weights, wanted = sorted_weights(inner, constraints->sums.items[0].polynomial);
    Change change = {.afresh = false};
    for (size_t i = 0, j = 0; i < old->count || j < wanted.count;) {
        const uint32_t had = i < old->count ? old->items[i] : UINT32_MAX,
                       next = j < wanted.count ? wanted.items[j] : UINT32_MAX;
        if (had < next) ARRAY_PUSH(inner, change.removed, had);
        if (next < had) ARRAY_PUSH(inner, change.added, next);
        i += had <= next;
        j += next <= had;
    }
    if (change.removed.count + change.added.count >= wanted.count) change = (Change){true, {0}, wanted};
    subsets->weights.count = 0;
    for (size_t j = 0; j < wanted.count; j++) ARRAY_PUSH(scope, subsets->weights, wanted.items[j]);
    return change;
}

double subsets_estimate(Scope *scope, Subsets *subsets, const Constraints *constraints) {
    Scope *inner = scope_open(scope);
    const Change change = change_weights(scope, inner, subsets, constraints);
    const double passes = 1 + (double)(change.removed.count + change.added.count) / (change.afresh ? 3 : 1);
    scope_close(inner);
    return 0.7e-9 * passes * mpz_get_d(constraints->sums.items[0].polynomial->highest) *
           (double)cell_limbs(constraints);
}

double subsets_marginals_seconds(const Subsets *subsets, const Constraints *constraints) {
    const Indices *weights = &subsets->weights;
    double distinct = 0;
    for (size_t i = 0; i < weights->count; i++) distinct += !i || weights->items[i] != weights->items[i - 1];
    return distinct * mpz_get_d(constraints->sums.items[0].polynomial->highest) *
           (1e-9 + 1.5e-9 * (double)cell_limbs(constraints));
}

/* Both work in place, so each goes in runs that do not overlap what they read. */
static void multiply(Scope *scope, Subsets *subsets, uint64_t weight, size_t limbs) {
    ARRAY_RESERVE(scope, subsets->cells, (subsets->length + weight) * limbs);
    uint64_t *cells = subsets->cells.items;
    memset(cells + subsets->length * limbs, 0, weight * limbs * sizeof *cells);
    for (uint64_t end = subsets->length; end;) {
        const uint64_t run = MINIMUM(weight, end), *source = cells + (end -= run) * limbs;
        mpn_add_n(cells + (end + weight) * limbs, source + weight * limbs, source, (mp_size_t)(run * limbs));
    }
    subsets->length += weight;
}

static void divide(Subsets *subsets, uint64_t weight, size_t limbs) {
    subsets->length -= weight;
    for (uint64_t first = weight; first < subsets->length; first += weight) {
        uint64_t *target = subsets->cells.items + first * limbs;
        mpn_sub_n(target, target, target - weight * limbs,
                  (mp_size_t)(MINIMUM(weight, subsets->length - first) * limbs));
    }
}

static void apply_change(Scope *scope, Subsets *subsets, const Change *change, size_t limbs) {
    if (change->afresh) {
        subsets->cells.count = 0;
        subsets->length = 1;
        for (size_t k = 0; k < limbs; k++) ARRAY_PUSH(scope, subsets->cells, k == 0);
    }
    for (size_t i = 0; i < change->removed.count + change->added.count; i++) {
        scope_poll(scope);
        if (i < change->removed.count) {
            divide(subsets, change->removed.items[i], limbs);
        } else {
            multiply(scope, subsets, change->added.items[i - change->removed.count], limbs);
        }
    }
}

/* The assignments whose sum, with `extra` added to each total, meets the predicate. */
static void add_up(Scope *scope, const Subsets *subsets, const Constraints *constraints, uint64_t extra,
                   mpz_ptr count) {
    const size_t limbs = cell_limbs(constraints);
    const Predicate *predicate = &constraints->sums.items[0].predicate;
    uint64_t *total = NEW(scope, uint64_t, limbs);
    for (uint32_t c = 0; c < predicate->cut_count; c += 2) {
        const uint64_t end = c + 1 < predicate->cut_count ? mpz_get_ui(predicate->cuts[c + 1]) : UINT64_MAX;
        for (uint64_t i = MAXIMUM(mpz_get_ui(predicate->cuts[c]), extra); i < MINIMUM(end, subsets->length + extra);
             i++)
            mpn_add_n(total, total, subsets->cells.items + (i - extra) * limbs, (mp_size_t)limbs);
    }
    wide_to_integer(count, total, limbs);
    mpz_mul_2exp(count, count, constraints->input_count - subsets->weights.count - constraints->fixed_count);
    scope_release(total);
}

void subsets_count(Scope *scope, Subsets *subsets, const Constraints *constraints, mpz_ptr count) {
    Scope *inner = scope_open(scope);
    const Change change = change_weights(scope, inner, subsets, constraints);
    apply_change(scope, subsets, &change, cell_limbs(constraints));
    add_up(inner, subsets, constraints, 0, count);
    scope_close(inner);
}

/* The solutions that have one given term of this weight. */
static void count_with(Scope *scope, const Subsets *subsets, const Constraints *constraints, uint64_t weight,
                       mpz_ptr count) {
    const size_t limbs = cell_limbs(constraints);
    Subsets others = *subsets;
    others.cells.items = array_copy(scope, subsets->cells.items, subsets->length * limbs, sizeof(uint64_t));
    divide(&others, weight, limbs);
    add_up(scope, &others, constraints, weight, count);
    scope_release(others.cells.items);
    scope_poll(scope);
}

void subsets_marginals(Scope *scope, const Subsets *subsets, const Constraints *constraints, mpz_srcptr count,
                       mpz_ptr marginals) {
    const Polynomial *polynomial = constraints->sums.items[0].polynomial;
    constraints_idle_marginals(constraints, count, marginals);
    Keyed *terms = NEW(scope, Keyed, polynomial->term_count);
    for (uint32_t t = 0; t < polynomial->term_count; t++) terms[t] = (Keyed){mpz_get_d(polynomial->terms[t].weight), t};
    sort_keyed(terms, polynomial->term_count);
    mpz_ptr with = integers_new(scope, 1);
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[terms[t].item];
        if (!t || mpz_cmp(term->weight, polynomial->terms[terms[t - 1].item].weight))
            count_with(scope, subsets, constraints, mpz_get_ui(term->weight), with);
        mpz_ptr marginal = marginals + constraint_input(term->factors[0]);
        mpz_set(marginal, with);
        if (literal_negated(term->factors[0]) != (mpz_sgn(term->weight) < 0)) mpz_sub(marginal, count, with);
    }
}
