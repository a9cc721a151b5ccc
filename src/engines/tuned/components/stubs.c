#include "engines/tuned/components/stubs.h"

#include "support/parallel.h"

#include <string.h>

enum { STUBS_PER_POLL = 256 };

Stubs *stubs_new(Form *form, const Formula *formula, bool for_marginals) {
    Stubs *stubs = NEW(form->storage, Stubs, 1);
    *stubs = (Stubs){form, formula, .for_marginals = for_marginals};
    return stubs;
}

uint32_t stubs_add(Scope *scope, Stubs *stubs, const Stub *stub) {
    Form *form = stubs->form;
    const size_t word_count = stubs->for_marginals ? stub->shown.count : 2 * stub->clause_count;
    Stub *kept = scope_try_allocate(
        form->storage, 1, sizeof *kept + word_count * sizeof(uint64_t) + stub->shown.count * sizeof(uint32_t));
    if (!kept) scope_fail_for_memory(scope);
    uint64_t *words = memcpy(kept + 1, stub->words, word_count * sizeof *words);
    *kept = *stub;
    kept->words = words;
    kept->shown.items = memcpy(words + word_count, stub->shown.items, stub->shown.count * sizeof(uint32_t));
    kept->input = form->inputs++;
    kept->earlier = stubs->latest;
    stubs->latest = kept;
    const uint32_t choice = choice_of(kept->input, true);
    return form_and(scope, form, (Conjunction){.choices = {&choice, 1}});
}

const mpz_srcptr *stubs_weights(Scope *scope, const Stubs *stubs) {
    const Formula *formula = stubs->formula;
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, 2 * (size_t)stubs->form->inputs), one = integer_constant(scope, 1);
    bool any = stubs->latest != NULL;
    for (size_t choice = 0; choice < 2 * (size_t)stubs->form->inputs; choice++) weights[choice] = one;
    for (uint32_t place = 0; place < formula->watched.count; place++) {
        const Literal literal = formula->watched.items[place];
        if (literal == NO_LITERAL || !formula_weight(formula, literal)) continue;
        any = true;
        weights[choice_of(place, false)] = formula_weight(formula, literal_not(literal));
        weights[choice_of(place, true)] = formula_weight(formula, literal);
    }
    mpz_ptr count = integers_new(scope, 1);
    for (const Stub *stub = stubs->latest; stub; stub = stub->earlier) {
        mpz_set_ui(count, stub->count);
        weights[choice_of(stub->input, true)] = integer_keep(scope, count);
    }
    return any ? weights : NULL;
}

void stubs_add_marginals(Scope *scope, const Stubs *stubs, mpz_ptr marginals) {
    if (!stubs->latest) return;
    const Lists watchers = formula_watchers(scope, stubs->formula);
    for (const Stub *stub = stubs->latest; stub; stub = stub->earlier) {
        mpz_ptr times = marginals + stub->input;
        mpz_divexact_ui(times, times, stub->count);
        for (uint32_t i = 0; mpz_sgn(times) && i < 2 * stub->shown.count; i++) {
            const Span places = lists_at(&watchers, literal_of(stub->shown.items[i / 2], i % 2));
            const uint64_t own = i % 2 ? stub->count - stub->words[i / 2] : stub->words[i / 2];
            for (uint32_t k = 0; k < places.count; k++) mpz_addmul_ui(marginals + places.items[k], times, own);
        }
        if (stub->input % STUBS_PER_POLL == 0) scope_poll(scope);
    }
}

/* ---- Samples ---- */

typedef struct {
    const Job *job;
    const Samples *samples;
    Lists watchers;
    Lists visitors; /* per stub, its samples */
    uint32_t first_input;
    uint64_t seed;
    pthread_mutex_t *lock; /* guards the samples and `next` */
    const Stub *next;
} Round;

static Span visitors_of(const Round *round, const Stub *stub) {
    return lists_at(&round->visitors, stub->input - round->first_input);
}

static const Stub *take_stub(Round *round) {
    pthread_mutex_lock(round->lock);
    const Stub *stub = round->next;
    while (stub && !visitors_of(round, stub).count) stub = stub->earlier;
    round->next = stub ? stub->earlier : NULL;
    pthread_mutex_unlock(round->lock);
    return stub;
}

static void hand_in(const Round *round, const Stub *stub, const MaskTicket *ticket) {
    uint64_t *words = samples_group(round->samples, ticket->sample / GROUP_SAMPLES);
    for (uint32_t i = 0; i < stub->shown.count; i++) {
        const Span places = lists_at(&round->watchers, literal_of(stub->shown.items[i], !(ticket->values >> i & 1)));
        for (uint32_t k = 0; k < places.count; k++)
            words[places.items[k]] |= (uint64_t)1 << ticket->sample % GROUP_SAMPLES;
    }
}

static void serve_visitors(Scope *scope, uint32_t worker, void *shared) {
    (void)worker;
    Round *round = shared;
    DrawClauseMasks *draw = SIMD_PICK(simd_resolve(round->job->simd), draw_clause_masks);
    MaskWork *work = mask_work_new(scope, MOST_MASK_TABLE_VARIABLES);
    MaskTicket *tickets = NEW(scope, MaskTicket, round->samples->count);
    for (const Stub *stub; (stub = take_stub(round));) {
        const Span visitors = visitors_of(round, stub);
        mask_formula_begin(&work->formula, stub->variable_count, stub->shown.count);
        for (size_t i = 0; i < stub->clause_count; i++) mask_formula_add_clause(&work->formula, stub->words + 2 * i);
        for (uint32_t i = 0; i < visitors.count; i++) tickets[i] = (MaskTicket){.sample = visitors.items[i]};
        draw(work, stub->count, &(Random){random_next(&(Random){round->seed + stub->input})}, tickets, visitors.count);
        pthread_mutex_lock(round->lock);
        for (uint32_t i = 0; i < visitors.count; i++) hand_in(round, stub, tickets + i);
        pthread_mutex_unlock(round->lock);
        scope_poll(scope);
    }
}

/* Fills the samples but for their stubs, and returns those of each sample. */
static Lists walk_form(Scope *scope, const Form *form, FormSampler *sampler, Random *random, const Samples *samples) {
    Samples walked = samples_new(scope, form->inputs, GROUP_SAMPLES);
    Indices reached = {0};
    Lists visits = {0};
    for (uint32_t group = 0; group < samples_group_count(samples); group++) {
        walked.count = MINIMUM(GROUP_SAMPLES, samples->count - group * GROUP_SAMPLES);
        form_draw(sampler, random, &walked);
        memcpy(samples_group(samples, group), walked.words, samples->inputs * sizeof *walked.words);
        reached.count = 0;
        for (uint32_t input = samples->inputs; input < form->inputs; input++) {
            if (walked.words[input]) ARRAY_PUSH(scope, reached, input);
        }
        for (uint32_t lane = 0; lane < walked.count; lane++) {
            lists_add(scope, &visits, (Span){NULL, 0});
            for (size_t i = 0; i < reached.count; i++) {
                if (walked.words[reached.items[i]] >> lane & 1)
                    lists_extend(scope, &visits, reached.items[i] - samples->inputs);
            }
        }
    }
    return visits;
}

void stubs_draw(Scope *scope, const Stubs *stubs, FormSampler *sampler, const Job *job, Random *random,
                const Samples *samples) {
    if (!stubs->latest) {
        form_draw(sampler, random, samples);
        return;
    }
    const Lists visits = walk_form(scope, stubs->form, sampler, random, samples);
    Round round = {job,
                   samples,
                   formula_watchers(scope, stubs->formula),
                   lists_invert(scope, &visits, stubs->form->inputs - samples->inputs),
                   samples->inputs,
                   random_next(random),
                   parallel_mutex(scope),
                   stubs->latest};
    parallel_run(scope, job->threads, serve_visitors, &round);
}
