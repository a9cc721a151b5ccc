/* Dynamic programming over the values of sums with small weights. */
#include "engines/engine.h"
#include "engines/tuned/tally/backward.h"
#include "engines/tuned/tally/best.h"
#include "engines/tuned/tally/draw.h"
#include "engines/tuned/tally/subsets.h"
#include "query/marginals.h"

enum {
    FEW_INPUTS = 1 << 16,
    FEW_WIRES = 1 << 20,
    MOST_NODES_READ = 1 << 24,
    FEWEST_SHARING_OUTPUTS = 3,
    POLL_CELLS = 1 << 12
};
enum { SPARSE_WIRES_PER_INPUT = 8, SCHEDULE_BYTES_PER_WIRE = 256 };

/* Rows are estimated from sums of weights, and are often this many times shorter. */
enum { USUAL_TRIMMING = 4 };

#define ASKING_SECONDS 1e-4
#define SCHEDULING_SECONDS 2e-7 /* for each node of the circuit */

typedef enum {
    METHOD_FORWARD,
    METHOD_SUBSETS,
    METHOD_TAPE,      /* for marginals or samples */
    METHOD_ONE_BY_ONE /* for marginals, if no tape fits */
} MethodKind;

typedef struct {
    MethodKind kind;
    double seconds; /* but under METHOD_SUBSETS it depends on the outputs before */
    uint32_t radix; /* of the tape */
    const char *refusal;
} Method;

static Method method_by_steps(const Scope *scope, const Query *query, uint32_t output, const Schedule *schedule) {
    const char *too_large = "its table of values does not fit in --memory";
    const double room = (double)MINIMUM(scope_memory_left(scope), (size_t)1 << 40);
    const double likely_room = room * (schedule->widest ? USUAL_TRIMMING : 1);
    if (schedule->bytes > likely_room) return (Method){.seconds = INFINITY, .refusal = too_large};
    if (!schedule->steps || (output >= query->marginals && !query->samples))
        return (Method){METHOD_FORWARD, .seconds = schedule->seconds};
    const TapePlan tape = tape_plan(schedule, room / 2);
    if (tape.bytes <= likely_room) {
        const double seconds =
            query->samples ? draw_backward_seconds(schedule, query->samples) : backward_seconds(schedule);
        return (Method){METHOD_TAPE, tape.seconds + seconds, tape.radix, NULL};
    }
    return (Method){METHOD_ONE_BY_ONE, (schedule->seconds + ASKING_SECONDS) * marginals_one_by_one_cost(query),
                    .refusal = query->samples ? too_large : NULL};
}

static double subsets_seconds(Scope *scope, Subsets *subsets, const Query *query, uint32_t output,
                              const Constraints *constraints) {
    const double counting = subsets_estimate(scope, subsets, constraints);
    return counting + (output < query->marginals ? subsets_marginals_seconds(subsets, constraints) : 0);
}

/* Subsets keep the whole range of the sum, where steps stop at a tight bound. */
static Method choose_method(Scope *scope, const Query *query, uint32_t output, const Schedule *schedule) {
    const Method by_steps = method_by_steps(scope, query, output, schedule), by_subsets = {.kind = METHOD_SUBSETS};
    if (query->weights || !subsets_apply(&schedule->constraints)) return by_steps;
    if (circuit_output_count(query->circuit) >= FEWEST_SHARING_OUTPUTS) return by_subsets;
    if (output >= query->marginals) return by_steps;
    const double seconds = subsets_seconds(scope, &(Subsets){.length = 0}, query, output, &schedule->constraints);
    return seconds < by_steps.seconds ? by_subsets : by_steps;
}

/* Of the outputs so far. */
typedef struct {
    Subsets subsets;
    double seconds;
    size_t nodes_passed;
} Estimate;

static const char *add_estimate(Scope *scope, const Query *query, uint32_t output, Estimate *estimate) {
    Scope *inner = scope_open(scope);
    Schedule schedule;
    const char *refusal = schedule_steps(inner, query, output, &schedule);
    if (!refusal) {
        const Method method = choose_method(inner, query, output, &schedule);
        refusal = method.refusal;
        estimate->seconds += method.kind == METHOD_SUBSETS
                                 ? subsets_seconds(scope, &estimate->subsets, query, output, &schedule.constraints)
                                 : method.seconds;
    }
    estimate->nodes_passed += schedule.constraints.nodes_passed;
    scope_close(inner);
    return refusal;
}

/* A large circuit is worth a schedule only if it is sparse, and never ahead of a search for one solution. */
static bool is_too_large(const Scope *scope, const Query *query) {
    const Circuit *circuit = query->circuit;
    const size_t inputs = circuit->inputs.count, wires = circuit->operands.count;
    if (circuit->outputs.count * circuit->nodes.count > MOST_NODES_READ) return true;
    if (inputs <= FEW_INPUTS && wires <= FEW_WIRES) return false;
    return query->kind == QUERY_SOLVE || circuit->outputs.count > 1 || wires > SPARSE_WIRES_PER_INPUT * inputs ||
           SCHEDULE_BYTES_PER_WIRE * (wires + inputs) > scope_memory_left(scope);
}

/* The outputs after those with marginals are probes, which are all alike. To schedule them takes as long as to count
 * them, so only the first is looked at. */
static Assessment assess(Scope *scope, const Query *query, const Job *job) {
    (void)job;
    const Circuit *circuit = query->circuit;
    if (is_too_large(scope, query)) return assessment_refuse("the circuit is too large");
    Estimate estimate = {.seconds = 0};
    const uint32_t outputs = circuit_output_count(circuit);
    const uint32_t seen = query->marginals ? MINIMUM(outputs, query->marginals + 1) : outputs;
    double before_last = 0;
    for (uint32_t o = 0; o < seen; o++) {
        scope_poll(scope);
        before_last = estimate.seconds;
        const char *refusal = add_estimate(scope, query, o, &estimate);
        if (refusal) return assessment_refuse(refusal);
        if (estimate.nodes_passed > MOST_NODES_PASSED) return assessment_refuse("the circuit is too large");
    }
    const double each_probe = estimate.seconds - before_last + SCHEDULING_SECONDS * (double)circuit->nodes.count;
    return (Assessment){NULL, estimate.seconds + (seen < outputs ? (outputs - seen) * each_probe : 0), 0};
}

static void add_up_counts(Scope *scope, const Schedule *schedule, const Query *query, const Job *job, uint32_t output,
                          Answer *answer) {
    const Odometer *odometer = &schedule->odometer;
    const Layer *counts = count_values(scope, schedule, counting_new(scope, schedule, query, job));
    mpz_ptr count = integers_new(scope, 3), value = count + 1, total = count + 2;
    for (uint64_t i = 0; i < counts->length; i++) {
        if (i % POLL_CELLS == 0) scope_poll(scope);
        if (!layer_read(counts, 0, i, count) || !odometer_allows(odometer, counts->base + i, value)) continue;
        mpz_add(total, total, count);
        if (query->kind != QUERY_SPECTRUM) continue;
        mpz_set_ui(value, (counts->base + i) % odometer->objective_radix);
        reduced_restore(&schedule->constraints.objective, value);
        spectrum_add(scope, answer->spectrum, value, count);
    }
    if (query->kind != QUERY_COUNT) return;
    if (odometer->complemented) query_total_weight(query, answer->counts + output);
    (odometer->complemented ? mpz_sub : mpz_add)(answer->counts + output, answer->counts + output, total);
}

static void find_marginals(Scope *scope, const Schedule *schedule, uint32_t radix, const Query *query, const Job *job,
                           uint32_t output, Answer *answer) {
    const uint32_t inputs = schedule->constraints.input_count;
    const Counting *counting = counting_new(scope, schedule, query, job);
    mpz_ptr count = integers_new(scope, 1), marginals = answer_marginals(answer, query, output);
    backward_marginals(scope, schedule, counting, radix, count, marginals);
    if (schedule->odometer.complemented) {
        for (uint32_t i = 0; i < inputs; i++) mpz_neg(marginals + i, marginals + i);
        /* Adds those of the constant true, which reads no input. */
        marginals_add_unused(scope, marginals, query, NEW(scope, uint8_t, inputs), counting->one, NULL);
        query_total_weight(query, answer->counts + output);
    }
    (schedule->odometer.complemented ? mpz_sub : mpz_add)(answer->counts + output, answer->counts + output, count);
}

static void run(Scope *scope, const Query *query, const Job *job, Answer *answer) {
    Subsets subsets = {.length = 0};
    bool lacks_marginals = false;
    for (uint32_t o = 0; o < circuit_output_count(query->circuit); o++) {
        scope_poll(scope);
        Scope *inner = scope_open(scope);
        Schedule schedule;
        const char *refusal = schedule_steps(inner, query, o, &schedule);
        if (refusal) scope_fail(scope, STATUS_REFUSED, "%s", refusal);
        job_statistic_maximum(job, "frontier", schedule.widest);
        const Method method = choose_method(inner, query, o, &schedule);
        if (method.refusal && query->samples) scope_fail(scope, STATUS_REFUSED, "%s", method.refusal);
        if (method.kind == METHOD_SUBSETS) {
            subsets_count(scope, &subsets, &schedule.constraints, answer->counts + o);
            mpz_ptr marginals = answer_marginals(answer, query, o);
            if (marginals) subsets_marginals(inner, &subsets, &schedule.constraints, answer->counts + o, marginals);
            job_statistic_add(job, "shared_outputs", 1);
        } else if (method.kind == METHOD_TAPE && query->samples) {
            answer->found = draw_backward(inner, &schedule, counting_new(inner, &schedule, query, job), method.radix,
                                          &answer->samples);
        } else if (method.kind == METHOD_TAPE) {
            find_marginals(inner, &schedule, method.radix, query, job, o, answer);
        } else if (schedule.steps && (query->kind == QUERY_COUNT || query->kind == QUERY_SPECTRUM)) {
            add_up_counts(inner, &schedule, query, job, o, answer);
            lacks_marginals |= o < query->marginals;
        } else if (schedule.steps) {
            find_best(inner, &schedule, query, job, answer);
        }
        if (query->kind == QUERY_COUNT) query_total_weight(query, answer->decided + o);
        scope_close(inner);
    }
    if (lacks_marginals) marginals_one_by_one(scope, "tally", query, job, answer);
}

const Engine tally_engine = {
    .name = "tally",
    .summary = "dynamic programming over the values of sums with small weights and sparse terms",
    .source = "Bellman's recurrence, with a transfer matrix over the frontier",
    .bound = "n * 2^frontier * (range of the sums) additions",
    .answers = ANSWERS(QUERY_COUNT) | ANSWERS(QUERY_SOLVE) | ANSWERS(QUERY_OPTIMIZE) | ANSWERS(QUERY_SPECTRUM),
    .takes_weights = true,
    .gives_marginals = true,
    .draws = true,
    .parallel = true,
    .automatic = true,
    .assess = assess,
    .run = run,
};
