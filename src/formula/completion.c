#include "formula/completion.h"

#include "query/form/form.h"

#include <assert.h>

Completion *completion_new(Scope *scope, bool takes_rules) {
    Scope *own = scope_open(scope);
    Completion *completion = NEW(own, Completion, 1);
    *completion = (Completion){.scope = own, .takes_rules = takes_rules};
    return completion;
}

/* ---- Samples ---- */

static uint64_t lanes_with(const uint64_t *words, uint32_t choice) {
    return words[choice_input(choice)] ^ (choice_value(choice) ? 0 : UINT64_MAX);
}

static void apply_rules(const Lists *rules, uint64_t lanes, uint64_t *words) {
    for (uint32_t index = lists_count(rules); index-- > 0;) {
        const Span rule = lists_at(rules, index);
        uint64_t holds = lanes;
        for (uint32_t i = 1; i < rule.count; i++) holds &= lanes_with(words, rule.items[i]);
        words[rule.items[0]] |= holds;
    }
}

static void apply_symmetry(Span pairs, uint64_t lanes, uint64_t *words, uint64_t *room) {
    for (uint32_t i = 0; i < pairs.count; i += 2) room[i / 2] = lanes_with(words, pairs.items[i + 1]);
    for (uint32_t i = 0; i < pairs.count; i += 2)
        words[pairs.items[i]] ^= (words[pairs.items[i]] ^ room[i / 2]) & lanes;
}

/* Each sample goes to one of the cases with equal chances, or stays with the one that was fixed. */
static void spread_samples(const Completion *completion, Random *random, uint64_t lanes, uint64_t *words,
                           uint64_t *room) {
    uint32_t symmetry = lists_count(&completion->symmetries);
    for (size_t orbit = completion->orbits.count; orbit-- > 0;) {
        uint64_t waiting = lanes;
        for (uint32_t cases = completion->orbits.items[orbit] + 1; cases > 1; cases--) {
            uint64_t taken = 0;
            for (uint64_t rest = waiting; rest; rest &= rest - 1)
                taken |= random_evenly_below(random, cases) ? 0 : rest & -rest;
            apply_symmetry(lists_at(&completion->symmetries, --symmetry), taken, words, room);
            waiting ^= taken;
        }
    }
}

void completion_finish_samples(Scope *scope, const Completion *completion, Random *random, const Samples *samples) {
    uint64_t *room = NEW(scope, uint64_t, samples->inputs);
    for (uint32_t group = 0; group < samples_group_count(samples); group++) {
        uint64_t *words = samples_group(samples, group);
        for (size_t i = 0; i < completion->copies.count; i += 2)
            words[completion->copies.items[i]] =
                lanes_with(words, completion->copies.items[i + 1]) & samples_lanes(samples, group);
        apply_rules(&completion->rules, samples_lanes(samples, group), words);
        spread_samples(completion, random, samples_lanes(samples, group), words, room);
        for (uint32_t index = 0; index < lists_count(&completion->bits); index++) {
            const Span bit = lists_at(&completion->bits, index);
            for (uint32_t i = 1; i < bit.count; i++) words[bit.items[0]] |= words[bit.items[i]];
        }
        scope_poll(scope);
    }
    scope_release(room);
}

/* ---- Marginals ---- */

static void add_marginal(mpz_ptr sum, mpz_srcptr count, mpz_srcptr marginals, uint32_t choice) {
    if (!choice_value(choice)) mpz_add(sum, sum, count);
    (choice_value(choice) ? mpz_add : mpz_sub)(sum, sum, marginals + choice_input(choice));
}

/* Each becomes its mean over the cases. The changes are all 0 before and after. */
static void spread_marginals(const Lists *symmetries, uint32_t first, uint32_t end, mpz_srcptr count, mpz_ptr marginals,
                             mpz_ptr changes) {
    for (uint32_t symmetry = first; symmetry < end; symmetry++) {
        const Span pairs = lists_at(symmetries, symmetry);
        for (uint32_t i = 0; i < pairs.count; i += 2) {
            mpz_ptr change = changes + pairs.items[i];
            add_marginal(change, count, marginals, pairs.items[i + 1]);
            mpz_sub(change, change, marginals + pairs.items[i]);
        }
    }
    for (uint32_t symmetry = first; symmetry < end; symmetry++) {
        const Span pairs = lists_at(symmetries, symmetry);
        for (uint32_t i = 0; i < pairs.count; i += 2) {
            mpz_ptr change = changes + pairs.items[i], marginal = marginals + pairs.items[i];
            assert(mpz_divisible_ui_p(change, end - first + 1));
            mpz_divexact_ui(change, change, end - first + 1);
            mpz_add(marginal, marginal, change);
            mpz_set_ui(change, 0);
        }
    }
}

void completion_finish_marginals(Scope *scope, const Completion *completion, mpz_srcptr count, mpz_ptr marginals,
                                 size_t places) {
    assert(!completion->takes_rules);
    for (size_t i = 0; i < completion->copies.count; i += 2) {
        add_marginal(marginals + completion->copies.items[i], count, marginals, completion->copies.items[i + 1]);
        scope_poll(scope);
    }
    mpz_ptr changes = integers_new(scope, completion->orbits.count ? places : 0);
    uint32_t end = lists_count(&completion->symmetries);
    for (size_t orbit = completion->orbits.count; orbit-- > 0; end -= completion->orbits.items[orbit]) {
        spread_marginals(&completion->symmetries, end - completion->orbits.items[orbit], end, count, marginals,
                         changes);
        scope_poll(scope);
    }
    for (uint32_t index = 0; index < lists_count(&completion->bits); index++) {
        const Span bit = lists_at(&completion->bits, index);
        mpz_ptr marginal = marginals + bit.items[0];
        for (uint32_t i = 1; i < bit.count; i++) mpz_add(marginal, marginal, marginals + bit.items[i]);
    }
}
