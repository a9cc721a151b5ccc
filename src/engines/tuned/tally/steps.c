#include "engines/tuned/tally/steps.h"

#include "engines/tuned/tally/order.h"

#include <math.h>

enum { STEPS_PER_POLL = 1 << 12, FEWEST_TRACED_STEPS = 1 << 10, MOST_TRACED_STATES_PER_STEP = 16 };

/* A term, and what it does where it holds. */
typedef struct {
    Span factors;
    StepTerm effect;
    uint32_t previous; /* entry of the same step, or NO_INDEX */
} Entry;

typedef struct {
    Scope *scope;
    const uint32_t *ranks; /* per input, its step */
    ARRAY(Entry) entries;
    uint32_t *last_entries; /* per step */
    StepTerm *free_terms;
    Indices frontier;
} Builder;

static void add_entry(Builder *builder, Span factors, StepTerm effect) {
    uint32_t first = UINT32_MAX;
    for (uint32_t i = 0; i < factors.count; i++)
        first = MINIMUM(first, builder->ranks[constraint_input(factors.items[i])]);
    ARRAY_PUSH(builder->scope, builder->entries, (Entry){factors, effect, builder->last_entries[first]});
    builder->last_entries[first] = (uint32_t)builder->entries.count - 1;
}

static void add_polynomial(Builder *builder, const Polynomial *polynomial, bool is_gain) {
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        const int64_t weight = mpz_get_si(term->weight);
        add_entry(builder, (Span){term->factors, term->width},
                  (StepTerm){.shift = is_gain ? 0 : weight, .gain = is_gain ? weight : 0});
    }
}

/* The input's place on the frontier, which it joins if need be. */
static uint32_t variable_of(Builder *builder, uint32_t input) {
    uint32_t variable = 0;
    while (variable < builder->frontier.count && builder->frontier.items[variable] != input) variable++;
    if (variable == builder->frontier.count) ARRAY_PUSH(builder->scope, builder->frontier, input);
    return variable;
}

static Step make_step(Builder *builder, uint32_t input) {
    Indices *frontier = &builder->frontier;
    Step step = {
        .input = input, .old_width = (uint32_t)frontier->count, .terms.items = builder->free_terms, .growth = 1};
    step.variable = variable_of(builder, input);
    const Entry *entries = builder->entries.items;
    for (uint32_t e = builder->last_entries[builder->ranks[input]]; e != NO_INDEX; e = entries[e].previous) {
        const Span factors = entries[e].factors;
        StepTerm term = entries[e].effect;
        for (uint32_t i = 0; i < factors.count; i++) {
            product_include(&term.product, variable_of(builder, constraint_input(factors.items[i])),
                            literal_negated(factors.items[i]));
        }
        step.terms.items[step.terms.count++] = term;
        if (term.shift < 0) step.least_shift += (uint64_t)-term.shift;
        step.span += (uint64_t)(term.shift < 0 ? -term.shift : term.shift);
    }
    builder->free_terms += step.terms.count;
    step.width = (uint32_t)--frontier->count;
    for (uint32_t k = step.variable; k < step.width; k++) frontier->items[k] = frontier->items[k + 1];
    return step;
}

static void make_steps(Scope *scope, const uint32_t *order, bool optimizes, Schedule *schedule) {
    const Constraints *constraints = &schedule->constraints;
    uint32_t *ranks = NEW(scope, uint32_t, constraints->input_count);
    for (uint32_t i = 0; i < constraints->input_count; i++) ranks[order[i]] = i;
    Builder builder = {.scope = scope, .ranks = ranks, .last_entries = NEW(scope, uint32_t, constraints->input_count)};
    for (uint32_t i = 0; i < constraints->input_count; i++) builder.last_entries[i] = NO_INDEX;
    ARRAY_RESERVE(scope, builder.entries,
                  (size_t)lists_count(&constraints->forbidden) + schedule->odometer.polynomial->term_count);
    add_polynomial(&builder, schedule->odometer.polynomial, false);
    if (optimizes) add_polynomial(&builder, constraints->objective.polynomial, true);
    for (uint32_t i = 0; i < lists_count(&constraints->forbidden); i++) {
        add_entry(&builder, lists_at(&constraints->forbidden, i), (StepTerm){.forbidden = true});
    }
    schedule->steps = NEW(scope, Step, constraints->input_count);
    builder.free_terms = NEW(scope, StepTerm, builder.entries.count);
    for (uint32_t i = 0; i < constraints->input_count; i++) {
        if (i % STEPS_PER_POLL == 0) scope_poll(scope);
        schedule->steps[i] = make_step(&builder, order[i]);
        schedule->widest = MAXIMUM(schedule->widest, schedule->steps[i].width);
    }
    scope_release(builder.entries.items);
}

/* ---- Costs ---- */

/* Sets the sizes of the new rows from those of the old, of which the largest is 1, and returns the largest. */
static double follow_sizes(const Step *step, const Odometer *odometer, const double *old, double *fresh) {
    double largest = 0;
    for (uint64_t state = 0; state < (uint64_t)1 << step->width; state++) {
        fresh[state] = 0;
        for (int value = 0; value < 2; value++) {
            const Move move = step_move(step, odometer, state, value);
            if (!move.forbidden && move.shift < odometer->limit) fresh[state] += old[move.source];
        }
        largest = fmax(largest, fresh[state]);
    }
    return largest;
}

/* A long, narrow schedule spends its time on the length of its counts, which tight constraints keep short. */
static void trace_growth(Scope *scope, Schedule *schedule) {
    const uint32_t count = schedule->constraints.input_count;
    uint64_t states = 0;
    for (uint32_t i = 0; i < count; i++) states += (uint64_t)1 << schedule->steps[i].width;
    if (count < FEWEST_TRACED_STEPS || states > (uint64_t)MOST_TRACED_STATES_PER_STEP * count) return;
    double *sizes = NEW(scope, double, (size_t)1 << schedule->widest),
           *fresh = NEW(scope, double, (size_t)1 << schedule->widest);
    sizes[0] = 1;
    for (uint32_t i = 0; i < count; i++) {
        if (i % STEPS_PER_POLL == 0) scope_poll(scope);
        Step *step = &schedule->steps[i];
        const double largest = follow_sizes(step, &schedule->odometer, sizes, fresh);
        if (largest <= 0) return;
        step->growth = (float)log2(largest);
        for (uint64_t state = 0; state < (uint64_t)1 << step->width; state++) sizes[state] = fresh[state] / largest;
    }
}

typedef struct {
    uint64_t length; /* of a row */
    double bits;     /* of a count */
    double seconds;
    double largest_bytes, all_bytes;
    double cells; /* of all steps together */
} Cost;

typedef struct {
    const Query *query;
    const Schedule *schedule;
    bool counts; /* whether cells hold counts and not best values */
} Estimator;

static double cell_limbs(const Estimator *estimator, double bits) {
    if (estimator->counts) return floor(bits / 64) + 1;
    return estimator->query->count_optima ? 2 + floor(estimator->schedule->constraints.input_count / 64.0) : 1;
}

static Cost cost_of_steps(const Estimator *estimator, const Step *steps, uint32_t count, Cost cost) {
    const mpz_srcptr *weights = estimator->query->weights;
    const double limb_seconds = !estimator->counts ? 3e-9 : weights ? 2.5e-9 : 1e-9;
    for (const Step *step = steps; step < steps + count; step++) {
        cost.length = odometer_cells(&estimator->schedule->odometer, 0, cost.length + step->span);
        cost.bits += weights ? (double)MAXIMUM(mpz_sizeinbase(weights[2 * step->input], 2),
                                               mpz_sizeinbase(weights[2 * step->input + 1], 2))
                             : step->growth;
        const double states = 1U << step->width,
                     limbs = states * (double)cost.length * cell_limbs(estimator, cost.bits);
        cost.seconds += limbs * limb_seconds + states * (30e-9 + 3e-9 * (double)step->terms.count);
        cost.largest_bytes = fmax(cost.largest_bytes, 8 * limbs);
        cost.all_bytes += 8 * limbs;
        cost.cells += states * (double)cost.length;
    }
    return cost;
}

static Cost cost_apart(const Estimator *estimator, const Step *steps, uint32_t count, Cost cost) {
    const Cost part = cost_of_steps(estimator, steps, count, (Cost){.length = 1});
    cost.length = odometer_cells(&estimator->schedule->odometer, 0, cost.length + part.length - 1);
    cost.bits += part.bits;
    const double limbs = (double)cost.length * cell_limbs(estimator, cost.bits);
    cost.seconds += part.seconds + 1e-6 + 0.5e-9 * limbs * (double)part.length * cell_limbs(estimator, part.bits);
    cost.largest_bytes = fmax(cost.largest_bytes, 8 * limbs + part.largest_bytes);
    cost.all_bytes += 8 * limbs + part.all_bytes;
    return cost;
}

/* An empty frontier ends an independent part. A sample could not walk back through a convolution in a few steps. */
static void estimate(const Query *query, Schedule *schedule) {
    const Estimator estimator = {query, schedule, query->kind == QUERY_COUNT || query->kind == QUERY_SPECTRUM};
    Cost cost = {.length = 1};
    for (uint32_t first = 0, count = 1; first < schedule->constraints.input_count; first += count) {
        Step *steps = schedule->steps + first;
        for (count = 1; steps[count - 1].width;) count++;
        const Cost together = cost_of_steps(&estimator, steps, count, cost),
                   apart = cost_apart(&estimator, steps, count, cost);
        if (estimator.counts && !query->samples && apart.seconds < together.seconds) steps->steps_apart = count;
        cost = steps->steps_apart ? apart : together;
    }
    schedule->seconds = cost.seconds + 30e-9 * (double)cost.length;
    schedule->limbs = cell_limbs(&estimator, cost.bits);
    schedule->all_bytes = cost.all_bytes;
    schedule->bytes = 2 * cost.largest_bytes + (estimator.counts ? 0 : cost.cells / 8);
}

const char *schedule_steps(Scope *scope, const Query *query, uint32_t output, Schedule *schedule) {
    *schedule = (Schedule){.steps = NULL};
    const char *refusal =
        constraints_find(scope, query->circuit, query->circuit->outputs.items[output], &schedule->constraints);
    if (refusal || schedule->constraints.impossible) return refusal;
    refusal = odometer_make(scope, &schedule->constraints, query, &schedule->odometer);
    if (refusal) return refusal;
    const Graph graph = constraints_graph(scope, &schedule->constraints);
    const uint32_t *order = frontier_order(scope, &graph);
    if (!order) return "the terms are too dense: no order was found that keeps at most 30 inputs on the frontier";
    make_steps(scope, order, query->kind == QUERY_OPTIMIZE, schedule);
    if (!query->weights && (query->kind == QUERY_COUNT || query->kind == QUERY_SPECTRUM)) trace_growth(scope, schedule);
    estimate(query, schedule);
    return NULL;
}

/* ---- Moves ---- */

Move step_move(const Step *step, const Odometer *odometer, uint64_t state, bool value) {
    const uint64_t lower = ((uint64_t)1 << step->variable) - 1;
    const uint64_t point = (state & lower) | (uint64_t)value << step->variable | (state & ~lower) << 1;
    Move move = {.source = point & (((uint64_t)1 << step->old_width) - 1), .shift = step->least_shift};
    for (size_t t = 0; t < step->terms.count; t++) {
        const StepTerm *term = &step->terms.items[t];
        const bool holds = product_holds(term->product, point);
        move.shift += (uint64_t)(holds * term->shift);
        move.gain += holds * term->gain;
        move.forbidden |= holds & term->forbidden;
    }
    if (odometer->period) move.shift %= odometer->period;
    return move;
}

static Overlap overlap_at(int64_t shift, uint64_t length, uint64_t first, uint64_t end) {
    const int64_t start = MAXIMUM((int64_t)first, shift), stop = MINIMUM((int64_t)end, shift + (int64_t)length);
    return start < stop ? (Overlap){(uint64_t)start, (uint64_t)(start - shift), (uint64_t)(stop - start)}
                        : (Overlap){0, 0, 0};
}

void shift_overlaps(const Odometer *odometer, uint64_t length, int64_t shift, uint64_t first, uint64_t end,
                    Overlap overlaps[2]) {
    overlaps[0] = overlap_at(shift, length, first, end);
    overlaps[1] = overlap_at(shift - (int64_t)odometer->period, odometer->period ? length : 0, first, end);
}
