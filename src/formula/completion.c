#include "formula/completion.h"

#include "query/form/form.h"

#include <assert.h>

Completion *completion_new(Scope *scope, Release release) {
    Scope *own = scope_open(scope);
    Completion *completion = NEW(own, Completion, 1);
    *completion = (Completion){.scope = own, .release = release};
    return completion;
}

void completion_add_rule(Completion *completion, Span choices) {
    lists_add(completion->scope, &completion->rules, choices);
    if (choices.count <= 2) return;
    completion->joint_rules++;
    for (uint32_t i = 1; i < choices.count; i++) {
        const uint32_t place = choice_input(choices.items[i]);
        while (completion->is_read.count <= place) ARRAY_PUSH(completion->scope, completion->is_read, false);
        completion->is_read.items[place] = true;
    }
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
        words[choice_input(rule.items[0])] |= holds;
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

/* The rules for a value 0 are taken off the count. */
static void add_rule_marginals(const Lists *rules, mpz_srcptr count, mpz_srcptr joint_counts, mpz_ptr marginals) {
    for (uint32_t index = lists_count(rules); index-- > 0;) {
        const Span rule = lists_at(rules, index);
        mpz_ptr marginal = marginals + choice_input(rule.items[0]);
        if (rule.count == 2) {
            add_marginal(marginal, count, marginals, rule.items[1]);
        } else {
            mpz_add(marginal, marginal, rule.count == 1 ? count : joint_counts + index);
        }
        const bool is_last = !index || lists_at(rules, index - 1).items[0] != rule.items[0];
        if (is_last && !choice_value(rule.items[0])) mpz_sub(marginal, count, marginal);
    }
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

void completion_finish_marginals(Scope *scope, const Completion *completion, mpz_srcptr count, mpz_srcptr joint_counts,
                                 mpz_ptr marginals, size_t places) {
    assert(completion->release != RELEASE_FOR_SAMPLES);
    for (size_t i = 0; i < completion->copies.count; i += 2) {
        add_marginal(marginals + completion->copies.items[i], count, marginals, completion->copies.items[i + 1]);
        scope_poll(scope);
    }
    add_rule_marginals(&completion->rules, count, joint_counts, marginals);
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
