/* One thread's way through the tree. Under projection it branches on shown variables, and enters a branch only with a
 * model for it, which the same backtracking finds. */
#include "engines/tuned/components/backtrack/climber.h"

enum { STEPS_PER_LEAF = 30, STEPS_PER_PRODUCT = 15, STEPS_PER_NODE = 100 };

/* ---- Finding a model ---- */

void climber_begin_check(Climber *climber) {
    climber->height = climber->depth + 1;
    climber->checking = true;
    fields_copy(climber->work.fields, climber_state(climber, climber->height), climber_state(climber, climber->depth));
}

/* The branch from the state at `height` failed, so the other is taken in its place. False if none is left. */
static bool turn_back(Climber *climber) {
    for (; climber->height > climber->depth; climber->height--) {
        uint64_t *state = climber_state(climber, climber->height);
        climber->nodes++;
        if (climber->kernel->assign(&climber->work, state, state,
                                    literal_not(climber->rungs[climber->height].literal))) {
            return true;
        }
    }
    return false;
}

SatOutcome climber_check(Climber *climber, uint64_t last_step) {
    while (climber->work.steps < last_step) {
        const uint64_t *state = climber_state(climber, climber->height);
        const Literal literal = climber->kernel->pick_in_clause(&climber->work, state, climber->model);
        if (!literal) {
            fields_copy(climber->work.fields, climber->model, state);
            return SAT_SATISFIABLE;
        }
        climber->rungs[climber->height].literal = literal;
        if (climber_step(climber, climber->height, literal)) {
            climber->height++;
        } else if (!turn_back(climber)) {
            return SAT_UNSATISFIABLE;
        }
    }
    return SAT_UNKNOWN;
}

/* ---- Counting ---- */

Literal climber_pick(Climber *climber, bool projected, uint64_t *tail) {
    const uint64_t *state = climber_state(climber, climber->depth);
    Literal literal = projected ? 0 : climber->kernel->pick_in_clause(&climber->work, state, NULL);
    *tail = literal || projected || climber->tracer
                ? 0
                : climber->kernel->count_tail(&climber->work, state, climber->credits ? &climber->tail : NULL);
    const uint32_t first = projected ? 0 : climber->work.fields->field_words;
    if (!literal && !*tail) literal = climber->kernel->pick_shown(&climber->work, state, first);
    if (!literal) climber->work.steps += STEPS_PER_LEAF;
    return literal;
}

/* Makes the sum a node that also has what was noticed: variables that are free, or else literals. */
static void trace_noticed(Climber *climber, bool are_free, mpz_ptr sum) {
    const Span noticed = span_of(&climber->noticed), none = {NULL, 0};
    const Literal decision = climber->depth ? climber->rungs[climber->depth - 1].literal : LITERAL_TRUE;
    tracer_open(climber->tracer, decision, are_free ? none : noticed, are_free ? noticed : none);
    tracer_add_component(climber->tracer, sum);
    tracer_close(climber->tracer, sum);
    climber->noticed.count = 0;
    climber->work.steps += STEPS_PER_NODE;
}

/* The shown variables that a leaf leaves open are in no clause. */
static void weigh_leaf(const Backtracker *backtracker, Climber *climber, mpz_ptr sum) {
    const Fields *fields = &backtracker->fields;
    const uint64_t *state = climber_state(climber, climber->depth);
    for (uint32_t word = fields->field_words; word < fields->words; word++) {
        for (uint64_t open = fields_open(fields, state, word); open; open &= open - 1) {
            const Literal literal = 64 * (word - fields->field_words) + (uint32_t)__builtin_ctzll(open);
            if (climber->tracer) {
                climber->noticed.items[climber->noticed.count++] = literal_node(literal);
            } else {
                formula_weigh_free(backtracker->formula, literal_node(literal), sum, climber->scratch);
            }
        }
    }
    if (climber->noticed.count) trace_noticed(climber, true, sum);
}

/* Multiplies by the weights of the literals that were made true on the way to the state. */
static void weigh_assigned(const Backtracker *backtracker, Climber *climber, uint32_t depth, mpz_ptr sum) {
    const Fields *fields = &backtracker->fields;
    const uint64_t *state = climber_state(climber, depth);
    const uint64_t *before = depth ? state - fields->words : fields->weighted;
    for (uint32_t word = fields->field_words; word < fields->words; word++) {
        for (uint64_t lost = before[word] & ~state[word] & fields->weighted[word]; lost; lost &= lost - 1) {
            const Literal falsified = 64 * (word - fields->field_words) + (uint32_t)__builtin_ctzll(lost);
            if (climber->tracer) {
                climber->noticed.items[climber->noticed.count++] = literal_not(falsified);
            } else {
                mpz_mul(sum, sum, formula_weight(backtracker->formula, literal_not(falsified)));
                climber->work.steps += STEPS_PER_PRODUCT + mpz_size(sum);
            }
        }
    }
    if (climber->noticed.count) trace_noticed(climber, false, sum);
}

mpz_srcptr climber_in_full(const Backtracker *backtracker, Climber *climber, uint32_t depth, mpz_srcptr sum) {
    if (!backtracker->has_weights || !depth) return sum;
    for (; climber->prefixed < depth; climber->prefixed++) {
        mpz_ptr prefix = climber->prefixes + climber->prefixed;
        mpz_set_ui(prefix, 1);
        weigh_assigned(backtracker, climber, climber->prefixed, prefix);
        if (climber->prefixed) mpz_mul(prefix, prefix, prefix - 1);
    }
    mpz_mul(climber->scratch, sum, climber->prefixes + depth - 1);
    return climber->scratch;
}

/* Adds the current state's sum to that of the state below, unless it becomes a tile. */
static void leave_state(const Backtracker *backtracker, Climber *climber) {
    const uint32_t depth = climber->depth;
    mpz_ptr sum = climber->sums + depth;
    if (mpz_sgn(sum)) {
        if (backtracker->has_weights) weigh_assigned(backtracker, climber, depth, sum);
        if (climber->credits) credit_assigned(backtracker, climber, sum);
        if (climber->tiling && depth == climber->split) {
            tiling_add(climber->tiling, climber->scope, &backtracker->fields, climber_state(climber, depth),
                       climber_in_full(backtracker, climber, depth, sum));
        } else {
            tracer_add_branch(climber->tracer, depth ? sum - 1 : climber->total, sum);
        }
        mpz_set_ui(sum, 0);
    }
    climber->prefixed = MINIMUM(climber->prefixed, depth);
    climber->split = MINIMUM(climber->split, depth);
}

/* Leaves the current state, and takes the next branch that propagation allows. */
static void descend(const Backtracker *backtracker, Climber *climber) {
    for (;;) {
        leave_state(backtracker, climber);
        if (!climber->depth) {
            climber->busy = false;
            return;
        }
        Rung *rung = &climber->rungs[--climber->depth];
        if (rung->last) continue;
        *rung = (Rung){literal_not(rung->literal), true, rung->first_step};
        if (!climber_step(climber, climber->depth, rung->literal)) continue;
        climber->depth++;
        if (backtracker->projected) climber_begin_check(climber);
        return;
    }
}

/* Under projection the first branch is one that the model allows, so it needs no check. */
static void ascend(const Backtracker *backtracker, Climber *climber) {
    uint64_t tail = 0;
    Literal literal = climber_pick(climber, backtracker->projected, &tail);
    if (!literal) {
        mpz_set_ui(climber->sums + climber->depth, MAXIMUM(tail, 1));
        if (!tail) weigh_leaf(backtracker, climber, climber->sums + climber->depth);
        if (climber->credits) credit_leaf(backtracker, climber, climber->sums + climber->depth, tail);
        descend(backtracker, climber);
        return;
    }
    if (backtracker->projected) {
        literal ^= !fields_allow(&backtracker->fields, climber->model, literal);
        if (fields_allow(&backtracker->fields, climber->model, literal_not(literal))) {
            climber->kernel->assign(&climber->work, climber->model, climber->model, literal);
        }
    }
    climber->rungs[climber->depth] = (Rung){literal, false, climber->work.steps};
    if (!climber_step(climber, climber->depth++, literal)) descend(backtracker, climber);
}

void climber_count(const Backtracker *backtracker, Climber *climber, uint64_t last_step) {
    while (climber->busy && climber->work.steps < last_step) {
        if (!climber->checking) {
            ascend(backtracker, climber);
            continue;
        }
        const SatOutcome outcome = climber_check(climber, last_step);
        climber->checking = outcome == SAT_UNKNOWN;
        if (outcome == SAT_UNSATISFIABLE) descend(backtracker, climber);
    }
}
