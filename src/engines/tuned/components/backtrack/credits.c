/* Marginals on the way: a tree shares nothing, so each solution is credited to its literals where they are made true.
 */
#include "engines/tuned/components/backtrack/climber.h"

enum { STEPS_PER_CREDIT = 5 };

static mpz_ptr credit_of(const Climber *climber, uint32_t variable, bool is_free) {
    return climber->credits + 2 * (size_t)variable + is_free;
}

/* Takes bits of the literals in one word of a state. */
static void credit_word(Climber *climber, uint32_t word, uint64_t literals, bool is_free, mpz_srcptr amount) {
    for (; literals; literals &= literals - 1) {
        const Literal literal = 64 * (word - climber->work.fields->field_words) + (uint32_t)__builtin_ctzll(literals);
        mpz_ptr credit = credit_of(climber, literal_node(literal), is_free);
        mpz_add(credit, credit, amount);
        climber->work.steps += STEPS_PER_CREDIT;
    }
}

bool credits_serve(const Formula *formula) {
    for (uint32_t variable = 1; variable < formula_variable_count(formula); variable++) {
        const mpz_srcptr *weights = formula->variables.items[variable].weights;
        if (weights[0] && !mpz_cmpabs(weights[0], weights[1]) && mpz_sgn(weights[0]) == -mpz_sgn(weights[1]))
            return false;
    }
    return true;
}

static void credit_tail(const Backtracker *backtracker, Climber *climber) {
    const mp_limb_t limb = 1;
    mpz_t one;
    mpz_srcptr prefix = climber_in_full(backtracker, climber, climber->depth + 1, mpz_roinit_n(one, &limb, 1));
    for (uint32_t i = 0; i < climber->tail.count; i++)
        mpz_addmul_ui(credit_of(climber, climber->tail.variables[i], false), prefix, climber->tail.marginals[i]);
    climber->work.steps += STEPS_PER_CREDIT * (uint64_t)climber->tail.count;
}

void credit_leaf(const Backtracker *backtracker, Climber *climber, mpz_srcptr sum, bool is_tail) {
    if (is_tail) {
        credit_tail(backtracker, climber);
        return;
    }
    const Fields *fields = &backtracker->fields;
    const uint64_t *state = climber_state(climber, climber->depth);
    mpz_srcptr full = climber_in_full(backtracker, climber, climber->depth + 1, sum);
    for (uint32_t word = fields->field_words; word < fields->words; word++)
        credit_word(climber, word, fields_open(fields, state, word), true, full);
}

void credit_assigned(const Backtracker *backtracker, Climber *climber, mpz_srcptr sum) {
    const Fields *fields = &backtracker->fields;
    const uint64_t *state = climber_state(climber, climber->depth),
                   *before = climber->depth ? state - fields->words : NULL;
    mpz_srcptr full = climber_in_full(backtracker, climber, climber->depth, sum);
    for (uint32_t word = fields->field_words; word < fields->words; word++) {
        const uint64_t lost = (before ? before[word] : UINT64_MAX) & ~state[word];
        credit_word(climber, word, lost >> 1 & fields->shown[word], false, full);
    }
}

/* The count with the variable true. */
static void add_up(const Backtracker *backtracker, uint32_t variable, mpz_ptr marginal, mpz_ptr both) {
    const mpz_srcptr *weights = backtracker->formula->variables.items[variable].weights;
    const Climber *end = backtracker->climbers + backtracker->threads;
    mpz_set_ui(marginal, 0);
    for (const Climber *climber = backtracker->climbers; climber < end; climber++)
        mpz_add(marginal, marginal, credit_of(climber, variable, true));
    mpz_set_ui(both, 2);
    if (weights[0]) {
        mpz_add(both, weights[0], weights[1]);
        mpz_mul(marginal, marginal, weights[0]);
    }
    mpz_divexact(marginal, marginal, both);
    for (const Climber *climber = backtracker->climbers; climber < end; climber++)
        mpz_add(marginal, marginal, credit_of(climber, variable, false));
}

void credits_collect(const Backtracker *backtracker, mpz_srcptr count, mpz_ptr marginals) {
    const Literals *watched = &backtracker->formula->watched;
    for (size_t place = 0; place < watched->count; place++) {
        const Literal literal = watched->items[place];
        if (literal == NO_LITERAL) continue;
        add_up(backtracker, literal_node(literal), marginals + place, backtracker->climbers[0].scratch);
        if (literal_negated(literal)) mpz_sub(marginals + place, count, marginals + place);
    }
}
