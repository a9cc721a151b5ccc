/* Meeting in the middle: an output becomes one sum, and the set of its allowed values becomes a few questions. */
#include "engines/engine.h"
#include "engines/tuned/halves/draw.h"
#include "engines/tuned/halves/knapsacks.h"
#include "engines/tuned/halves/meet.h"

enum { MOST_SINGLE_VALUES = 16, MOST_WIRES_READ = 1 << 16, MOST_OUTPUTS = 1 << 10 };

typedef struct {
    Question question;
    bool subtracted;  /* under GOAL_COUNT */
    mpz_srcptr limit; /* under GOAL_SMALLEST, what the sum must stay below */
} Step;

typedef struct {
    Constraints constraints;
    Split split;
    ARRAY(Step) steps;
    bool marginals;
    const Knapsacks *knapsacks; /* if the sums cannot be made one; then there are no steps */
} Plan;

static bool is_equality(Scope *scope, const Sum *sum) {
    const Predicate *predicate = &sum->predicate;
    if (predicate->modulus || predicate->cut_count > 2) return false;
    if (predicate->cut_count == 1) return !mpz_cmp(predicate->cuts[0], sum->polynomial->highest);
    mpz_ptr length = integers_new(scope, 1);
    mpz_sub(length, predicate->cuts[1], predicate->cuts[0]);
    return !mpz_cmp_ui(length, 1);
}

/* One sum that holds where both do: the equality becomes its highest digit. The other has no modulus. */
static Sum pack_equality(Scope *scope, const Sum *equality, const Sum *other) {
    const uint32_t count = other->predicate.cut_count + other->predicate.cut_count % 2;
    mpz_ptr radix = integers_new(scope, 1 + (size_t)count);
    mpz_srcptr *cuts = NEW(scope, mpz_srcptr, count);
    mpz_add_ui(radix, other->polynomial->highest, 1);
    for (uint32_t i = 0; i < count; i++) {
        mpz_ptr cut = radix + 1 + i;
        mpz_set(cut, i < other->predicate.cut_count ? other->predicate.cuts[i] : radix);
        mpz_addmul(cut, equality->predicate.cuts[0], radix);
        cuts[i] = cut;
    }
    return sum_reduce(
        scope, &(Sum){polynomial_pack(scope, equality->polynomial, radix, other->polynomial), {cuts, count, NULL}});
}

static const char *pack_sums(Scope *scope, const Constraints *constraints, Sum *packed) {
    const Sum never = {polynomial_finish(polynomial_begin(scope)), {NULL, 0, NULL}}, *other = NULL;
    for (size_t i = 0; i < constraints->sums.count; i++) {
        if (is_equality(scope, &constraints->sums.items[i])) continue;
        if (other)
            return "several sums have bounds, and they are not a few linear ones of up to 57 bits with no clause "
                   "beside them";
        other = &constraints->sums.items[i];
    }
    *packed = other ? *other : sum_negate(scope, &never);
    if (packed->predicate.modulus && constraints->sums.count > 1) return "a sum with a modulus is not the only one";
    for (size_t i = 0; i < constraints->sums.count; i++) {
        if (&constraints->sums.items[i] != other) *packed = pack_equality(scope, &constraints->sums.items[i], packed);
    }
    return NULL;
}

static Step *add_step(Scope *scope, Plan *plan, Question question, Relation relation, mpz_srcptr target) {
    question.relation = relation;
    question.target = integer_keep(scope, target);
    ARRAY_PUSH(scope, plan->steps, (Step){.question = question});
    return &ARRAY_LAST(plan->steps);
}

/* Asks about the values from `first` to below `end`, which is NULL if they go on to the highest. */
static const char *add_interval(Scope *scope, Plan *plan, const Question *question, mpz_srcptr first, mpz_srcptr end) {
    if (!end) {
        add_step(scope, plan, *question, RELATION_AT_LEAST, first);
        return NULL;
    }
    mpz_ptr value = integers_new(scope, 2), length = value + 1;
    mpz_sub(length, end, first);
    mpz_sub_ui(value, end, 1);
    if (!mpz_sgn(first)) {
        add_step(scope, plan, *question, RELATION_AT_MOST, value);
    } else if (mpz_cmp_ui(length, question->goal == GOAL_BEST ? MOST_SINGLE_VALUES : 1) <= 0) {
        for (; mpz_cmp(value, first) >= 0; mpz_sub_ui(value, value, 1))
            add_step(scope, plan, *question, RELATION_EQUAL, value);
    } else if (question->goal == GOAL_COUNT) {
        add_step(scope, plan, *question, RELATION_AT_LEAST, first);
        add_step(scope, plan, *question, RELATION_AT_LEAST, end)->subtracted = true;
    } else if (question->goal == GOAL_ANY) {
        Step *step = add_step(scope, plan, *question, RELATION_AT_LEAST, first);
        step->question.goal = GOAL_SMALLEST;
        step->limit = end;
    } else {
        return "it optimizes under a bound on one side, or under equalities";
    }
    return NULL;
}

static const char *plan_steps(Scope *scope, const Query *query, const Job *job, Plan *plan) {
    Sum sum;
    const char *refusal = pack_sums(scope, &plan->constraints, &sum);
    if (refusal) return refusal;
    const Goal goal = query->kind == QUERY_COUNT ? GOAL_COUNT : query->kind == QUERY_SOLVE ? GOAL_ANY : GOAL_BEST;
    const Question question = {&plan->constraints,    &plan->split, sum.polynomial,
                               sum.predicate.modulus, .goal = goal, .marginals = plan->marginals};
    mpz_ptr highest = integers_new(scope, 1);
    question_highest(&question, highest);
    const Predicate allowed = predicate_unroll(scope, &sum.predicate, highest);
    for (uint32_t i = 0; i < allowed.cut_count && !refusal; i += 2) {
        refusal = add_interval(scope, plan, &question, allowed.cuts[i],
                               i + 1 < allowed.cut_count ? allowed.cuts[i + 1] : NULL);
    }
    size_t limbs = 1;
    for (size_t i = 0; i < plan->steps.count; i++)
        limbs = MAXIMUM(limbs, row_limbs(question_shape(&plan->steps.items[i].question)));
    const Demand demand = {limbs * sizeof(uint64_t), job->threads, plan->marginals, query->samples};
    return refusal ? refusal : split_choose(scope, &plan->constraints, demand, &plan->split);
}

static const char *plan_output(Scope *scope, const Query *query, const Job *job, uint32_t output, Plan *plan) {
    *plan = (Plan){.marginals = output < query->marginals};
    const char *refusal =
        constraints_find(scope, query->circuit, query->circuit->outputs.items[output], &plan->constraints);
    if (refusal || plan->constraints.impossible) return refusal;
    refusal = plan_steps(scope, query, job, plan);
    if (refusal) plan->knapsacks = knapsacks_plan(scope, &plan->constraints, query, plan->marginals);
    return plan->knapsacks ? NULL : refusal;
}

static double plan_seconds(const Plan *plan) {
    if (plan->knapsacks) return knapsacks_seconds(plan->knapsacks);
    double passes = 0;
    for (size_t i = 0; i < plan->steps.count; i++) {
        const RowShape shape = question_shape(&plan->steps.items[i].question);
        passes += (double)shape.key + (profit_limbs(shape) ? 3 : 0);
    }
    return passes * plan->split.seconds;
}

static Assessment assess(Scope *scope, const Query *query, const Job *job) {
    const Circuit *circuit = query->circuit;
    if (circuit->operands.count > MOST_WIRES_READ || circuit->outputs.count > MOST_OUTPUTS) {
        return assessment_refuse("the circuit is too large");
    }
    Assessment assessment = {NULL, 0, 0};
    size_t nodes_passed = 0;
    for (uint32_t o = 0; o < circuit_output_count(circuit); o++) {
        scope_poll(scope);
        Scope *inner = scope_open(scope);
        Plan plan;
        const char *refusal = plan_output(inner, query, job, o, &plan);
        if (refusal) return assessment_refuse(refusal);
        nodes_passed += plan.constraints.nodes_passed;
        if (nodes_passed > MOST_NODES_PASSED) return assessment_refuse("the circuit is too large");
        assessment.seconds += plan_seconds(&plan);
        /* Dominated rows and early solutions often cut these short. */
        if (query->kind != QUERY_COUNT && plan.constraints.sums.count && !plan.knapsacks &&
            !plan.split.sizes[GROUP_FIXED])
            assessment.promise = 0.3;
        scope_close(inner);
    }
    return assessment;
}

static void take_outcome(Scope *scope, const Plan *plan, const Step *step, const Outcome *outcome, const Query *query,
                         Answer *answer, mpz_ptr count) {
    mpz_mul_2exp(outcome->count, outcome->count, plan->split.sizes[GROUP_UNUSED]);
    if (step->question.goal == GOAL_COUNT) {
        (step->subtracted ? mpz_sub : mpz_add)(count, count, outcome->count);
        return;
    }
    if (!mpz_sgn(outcome->count)) return;
    if (step->question.goal == GOAL_SMALLEST) {
        mpz_ptr sum = integers_new(scope, 1);
        question_sum_at_profit(&step->question, outcome->profit, sum);
        if (mpz_cmp(sum, step->limit) >= 0) return;
    }
    reduced_restore(&plan->constraints.objective, outcome->profit);
    answer_offer(answer, query, outcome->profit, outcome->assignment, outcome->count);
}

/* A pass gives the marginals of its right side, so a second one has the sides exchanged. */
static void count_with_marginals(Scope *scope, const Plan *plan, const Query *query, const Job *job, uint32_t output,
                                 Answer *answer) {
    const uint32_t inputs = plan->constraints.input_count;
    const size_t passes = 2 * plan->steps.count, outputs = query->circuit->outputs.count;
    if (!passes) return;
    const Split turned = split_turn(scope, &plan->split, inputs);
    Rank *shares = NEW(scope, Rank, inputs);
    mpz_ptr count = integers_new(scope, 1), marginals = answer_marginals(answer, query, output);
    for (size_t pass = 0; pass < passes; pass++) {
        Scope *inner = scope_open(scope);
        Step step = plan->steps.items[pass / 2];
        if (pass % 2) step.question.split = &turned;
        const Outcome outcome = meet(inner, &step.question, job, output * passes + pass, outputs * passes);
        if (pass % 2 == 0) take_outcome(inner, plan, &step, &outcome, query, answer, count);
        for (uint32_t i = 0; i < inputs; i++) {
            if (pass % 2 == 0 || turned.groups[i] != GROUP_FIXED)
                shares[i] += step.subtracted ? 0 - outcome.marginals[i] : outcome.marginals[i];
        }
        job_statistic_add(job, "passes", 1);
        scope_close(inner);
    }
    for (uint32_t i = 0; i < inputs; i++) {
        rank_to_integer(marginals + i, shares[i]);
        mpz_mul_2exp(marginals + i, marginals + i, turned.sizes[GROUP_UNUSED]);
        if (turned.groups[i] == GROUP_UNUSED) mpz_tdiv_q_2exp(marginals + i, count, 1);
    }
    mpz_set(answer->counts + output, count);
}

static bool draw(Scope *scope, const Plan *plan, const Job *job, const Samples *samples) {
    Band *bands = NEW(scope, Band, plan->steps.count);
    size_t count = 0;
    for (size_t i = 0; i < plan->steps.count; i++) {
        const Step *step = &plan->steps.items[i];
        *(step->subtracted ? &bands[count - 1].beyond : &bands[count++].within) = &step->question;
    }
    return count && draw_from_bands(scope, bands, count, job, samples);
}

static void take_steps(Scope *scope, const Plan *plan, const Query *query, const Job *job, uint32_t output,
                       Answer *answer) {
    mpz_ptr count = integers_new(scope, 1);
    const size_t steps = plan->steps.count, outputs = query->circuit->outputs.count;
    for (size_t i = 0; i < steps && !answer_is_settled(answer, query); i++) {
        const Outcome outcome = meet(scope, &plan->steps.items[i].question, job, output * steps + i, outputs * steps);
        take_outcome(scope, plan, &plan->steps.items[i], &outcome, query, answer, count);
        job_statistic_add(job, "passes", 1);
    }
    if (query->kind == QUERY_COUNT) mpz_set(answer->counts + output, count);
}

static void answer_output(Scope *scope, const Query *query, const Job *job, uint32_t output, Answer *answer) {
    Plan plan;
    const char *refusal = plan_output(scope, query, job, output, &plan);
    if (refusal) scope_fail(scope, STATUS_REFUSED, "%s", refusal);
    if (!plan.knapsacks) job_statistic_maximum(job, "fixed_inputs", plan.split.sizes[GROUP_FIXED]);
    if (plan.knapsacks) {
        knapsacks_answer(scope, plan.knapsacks, query, job, output, answer);
    } else if (query->samples) {
        answer->found = draw(scope, &plan, job, &answer->samples);
    } else {
        (plan.marginals ? count_with_marginals : take_steps)(scope, &plan, query, job, output, answer);
    }
    if (query->kind == QUERY_COUNT) query_total_weight(query, answer->decided + output);
}

static void run(Scope *scope, const Query *query, const Job *job, Answer *answer) {
    for (uint32_t o = 0; o < circuit_output_count(query->circuit); o++) {
        Scope *inner = scope_open(scope);
        answer_output(inner, query, job, o, answer);
        scope_close(inner);
    }
}

const Engine halves_engine = {
    .name = "halves",
    .summary = "sorting and merging for sums that split over two halves of the inputs",
    .source = "Horowitz and Sahni 1974; Schroeppel and Shamir 1981; Impagliazzo, Lovett, Paturi and Schneider 2014",
    .bound = "2^(n/2) time and 2^(n/4) memory for a linear sum",
    .answers = ANSWERS(QUERY_COUNT) | ANSWERS(QUERY_SOLVE) | ANSWERS(QUERY_OPTIMIZE),
    .gives_marginals = true,
    .draws = true,
    .parallel = true,
    .automatic = true,
    .assess = assess,
    .run = run,
};
