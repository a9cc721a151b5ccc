#include "run/samples/sampler.h"

#include "engines/table.h"
#include "kernels/batch/batch.h"
#include "query/drawer.h"
#include "query/form/draw.h"
#include "query/unused.h"
#include "run/samples/by_counts.h"
#include "run/samples/rejection.h"
#include "run/samples/source.h"
#include "simplify/reduce.h"

typedef struct {
    const Query *query;
    const Job *job;
    const SampleOrder *order;
    const uint8_t *unused; /* per input of the query, VALUE_FREE unless it is */
    const Coin *coins;
    Random random;
    Source source;
    Rejection *rejection;
    FormSampler *form_sampler;
    Evaluator *gates; /* from the recovered inputs to those that are used */
} Sampler;

static bool has_weightless_input(const Query *query) {
    for (size_t i = 0; query->weights && i < query->circuit->inputs.count; i++) {
        if (!query_hides(query, i) && !mpz_sgn(query->weights[2 * i]) && !mpz_sgn(query->weights[2 * i + 1]))
            return true;
    }
    return false;
}

static Evaluator *evaluate_recovered(Scope *scope, const Recovered *recovered, Simd simd) {
    const Circuit *all =
        circuit_select(scope, recovered->gates, recovered->inputs, circuit_input_count(recovered->gates), NULL);
    return evaluator_new(scope, circuit_restrict(scope, all, recovered->values), simd);
}

/* False if no solution has a weight. */
static bool open_source(Scope *scope, Sampler *sampler) {
    const Source *source = &sampler->source;
    if (source->kind == SOURCE_NONE) return false;
    if (source->recovered) sampler->gates = evaluate_recovered(scope, source->recovered, sampler->job->simd);
    if (source->kind == SOURCE_REJECTION) sampler->rejection = rejection_new(scope, &source->query, sampler->job->simd);
    if (source->kind == SOURCE_DRAWER) return source->drawer->open(scope, source->drawer, sampler->job);
    if (source->kind == SOURCE_FORM)
        sampler->form_sampler = form_sampler_new(scope, source->form, source->query.weights);
    return source->kind != SOURCE_FORM || sampler->form_sampler;
}

static Samples draw_by_engine(Scope *scope, Sampler *sampler, uint32_t count) {
    Query query = sampler->source.query;
    Job job = *sampler->job;
    query.samples = count;
    job.seed = random_next(&sampler->random);
    Answer *answer = answer_new(scope, &query);
    engine_run(scope, sampler->source.engine, &query, &job, answer);
    return answer->samples;
}

static Samples draw(Scope *scope, Sampler *sampler, uint32_t count) {
    const Source *source = &sampler->source;
    if (source->kind == SOURCE_ENGINE) return draw_by_engine(scope, sampler, count);
    const Samples samples = samples_new(scope, circuit_input_count(source->query.circuit), count);
    if (source->kind == SOURCE_REJECTION) rejection_draw(sampler->rejection, &sampler->random, &samples);
    if (source->kind == SOURCE_FORM) form_draw(sampler->form_sampler, &sampler->random, &samples);
    if (source->kind == SOURCE_DRAWER)
        source->drawer->draw(scope, source->drawer, sampler->job, &sampler->random, &samples);
    if (source->kind == SOURCE_COUNTS) {
        draw_by_counts(scope, sampler->order->engine, &source->query, sampler->job, source->count, &sampler->random,
                       &samples);
    }
    return samples;
}

static Samples lift(Scope *scope, Sampler *sampler, Samples drawn) {
    Samples used = drawn;
    if (sampler->gates) {
        used = samples_new(scope, circuit_input_count(sampler->source.recovered->gates), drawn.count);
        evaluator_run(sampler->gates, &drawn, &used);
    }
    const Samples all = samples_new(scope, circuit_input_count(sampler->query->circuit), drawn.count);
    for (uint32_t group = 0; group < samples_group_count(&all); group++) {
        const uint64_t *words = samples_group(&used, group);
        for (uint32_t i = 0; i < all.inputs; i++) {
            samples_group(&all, group)[i] = sampler->unused[i] == VALUE_FREE
                                                ? *words++
                                                : coins_toss(sampler->coins, i, &sampler->random, UINT64_MAX);
        }
    }
    return all;
}

/* In pieces, since the query may have far more inputs than the source. */
static void hand_out(Scope *scope, Sampler *sampler, const Samples *drawn) {
    enum { MOST_BITS = 1 << 26 };
    const size_t fitting = MOST_BITS / GROUP_SAMPLES / (sampler->query->circuit->inputs.count + 1);
    const uint32_t step = (uint32_t)MINIMUM(GROUP_SAMPLES * MAXIMUM(fitting, 1), BATCH_SAMPLES);
    for (uint32_t first = 0; first < drawn->count; first += step) {
        Scope *inner = scope_open(scope);
        const Samples piece = {drawn->inputs, MINIMUM(step, drawn->count - first),
                               samples_group(drawn, first / GROUP_SAMPLES)};
        const Samples all = lift(inner, sampler, piece);
        sampler->order->take(inner, &all, sampler->order->context);
        scope_close(inner);
    }
}

static void stream(Scope *scope, Sampler *sampler) {
    const uint64_t wanted = sampler->order->wanted;
    for (uint64_t done = 0; done < wanted;) {
        Scope *inner = scope_open(scope);
        const Samples drawn = !done && sampler->source.first.words
                                  ? sampler->source.first
                                  : draw(inner, sampler, source_batch(&sampler->source, wanted - done));
        hand_out(inner, sampler, &drawn);
        done += drawn.count;
        job_progress(sampler->job, (double)done / (double)wanted);
        scope_close(inner);
    }
}

bool sampler_run(Scope *scope, const Query *query, const Job *job, const SampleOrder *order, Plan *plan) {
    if (has_weightless_input(query)) return false;
    Scope *inner = scope_open(scope);
    /* Scrambled, or else some seeds would give the same numbers a few steps apart. */
    Sampler sampler = {query, job, order, circuit_unused_inputs(inner, query->circuit),
                       .random = {random_next(&(Random){job->seed})}};
    sampler.coins = coins_of_inputs(inner, query->weights, circuit_input_count(query->circuit));
    const Query used = query_reduce(inner, query, sampler.unused);
    sampler.source = source_choose(inner, order->engine, &used, job, order->wanted, plan);
    const bool satisfiable = open_source(inner, &sampler);
    if (satisfiable) stream(inner, &sampler);
    scope_close(inner);
    return satisfiable;
}

Compiled sampler_compile(Scope *scope, const char *engine, const Query *query, const Job *job, Plan *plan) {
    const uint8_t *values = circuit_unused_inputs(scope, query->circuit);
    Query used = query_reduce(scope, query, values);
    used.weights = NULL;
    used.decides_inputs = true;
    return (Compiled){source_choose(scope, engine, &used, job, 0, plan).form, values};
}
