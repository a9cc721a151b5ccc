#include "query/answer.h"

#include "circuit/evaluate.h"
#include "query/marginals.h"

#include <string.h>

static uint32_t count_length(const Query *query) {
    switch (query->kind) {
    case QUERY_COUNT: return circuit_output_count(query->circuit);
    case QUERY_MAGNITUDE: return MAGNITUDE_LENGTHS + circuit_output_count(query->circuit);
    case QUERY_OPTIMIZE: return 1;
    default: return 0;
    }
}

Answer *answer_new(Scope *scope, const Query *query) {
    Answer *answer = NEW(scope, Answer, 1);
    answer->count_length = count_length(query);
    answer->best = integers_new(scope, 2 + (size_t)2 * answer->count_length);
    answer->ceiling = answer->best + 1;
    answer->counts = answer->best + 2;
    answer->decided = answer->counts + answer->count_length;
    answer->assignment = NEW(scope, uint8_t, query->circuit->inputs.count);
    if (query->kind == QUERY_SPECTRUM) answer->spectrum = spectrum_new(scope, query->circuit);
    const uint32_t inputs = circuit_input_count(query->circuit);
    if (query->marginals) answer->marginals = integers_new(scope, (size_t)query->marginals * inputs);
    if (query->compiles) answer->form = form_new(scope, inputs);
    if (query->samples) answer->samples = samples_new(scope, inputs, query->samples);
    return answer;
}

void answer_complete(Answer *answer, const Query *query) {
    if (query->kind != QUERY_COUNT || !answer->count_length) return;
    query_total_weight(query, answer->decided);
    for (uint32_t i = 1; i < answer->count_length; i++) mpz_set(answer->decided + i, answer->decided);
}

static bool existential_moves_first(const Query *query) { return query_outermost_level(query) % 2 == 0; }

bool answer_truth(const Answer *answer, const Query *query) { return answer->found == existential_moves_first(query); }

void answer_set_truth(Answer *answer, const Query *query, bool truth) {
    answer->found = truth == existential_moves_first(query);
}

/* Everything of answer_offer but the assignment. */
static bool offer_value(Answer *answer, const Query *query, mpz_srcptr value, mpz_srcptr ties) {
    const int order = answer->found ? mpz_cmp(value, answer->best) : 1;
    if (order < 0) return false;
    if (query->kind == QUERY_OPTIMIZE) {
        if (order > 0) mpz_set_ui(answer->counts, 0);
        if (ties) mpz_add(answer->counts, answer->counts, ties);
    }
    answer->found = true;
    mpz_set(answer->best, value);
    return order > 0;
}

bool answer_offer(Answer *answer, const Query *query, mpz_srcptr value, const uint8_t *assignment, mpz_srcptr ties) {
    const bool rose = offer_value(answer, query, value, ties);
    if (rose) memmove(answer->assignment, assignment, query->circuit->inputs.count);
    return rose;
}

bool answer_lower_ceiling(Answer *answer, mpz_srcptr ceiling) {
    if (answer->has_ceiling && mpz_cmp(ceiling, answer->ceiling) >= 0) return false;
    mpz_set(answer->ceiling, ceiling);
    answer->has_ceiling = true;
    return true;
}

static void lift_assignment(Answer *total, const Query *query, const uint8_t *values, const Answer *part) {
    for (size_t i = 0, next = 0; i < query->circuit->inputs.count; i++) {
        total->assignment[i] = !values || values[i] == VALUE_FREE ? part->assignment[next++] : values[i];
    }
}

static void absorb_marginals(mpz_ptr total, size_t inputs, const uint8_t *values, mpz_srcptr count, mpz_srcptr part,
                             mpz_srcptr factor) {
    for (size_t i = 0; i < inputs; i++) {
        if (!values || values[i] == VALUE_FREE) {
            mpz_addmul(total + i, part++, factor);
        } else if (values[i]) {
            mpz_addmul(total + i, count, factor);
        }
    }
}

/* Adds the part, with each of its assignments standing for `factor`. Returns whether its witness is the one to keep. */
static bool absorb(Scope *scope, Answer *total, const Query *query, const Answer *part, const Query *part_query,
                   mpz_ptr factor) {
    for (uint32_t i = 0; query->kind != QUERY_OPTIMIZE && i < total->count_length; i++) {
        mpz_addmul(total->counts + i, part->counts + i, factor);
        mpz_addmul(total->decided + i, part->decided + i, factor);
    }
    if (query->kind == QUERY_SPECTRUM) spectrum_add_all(scope, total->spectrum, part->spectrum, factor);
    if (query->kind == QUERY_OPTIMIZE || query->kind == QUERY_MAGNITUDE) {
        mpz_mul(factor, factor, part->counts);
        return part->found && offer_value(total, query, part->best, factor);
    }
    const bool wins = query->kind == QUERY_QBF ? answer_truth(part, part_query) == existential_moves_first(query)
                                               : query->kind == QUERY_SOLVE && part->found;
    const bool first = wins && !total->found;
    total->found |= wins;
    return first;
}

void answer_absorb(Scope *scope, Answer *total, const Query *query, const uint8_t *values, const Answer *part,
                   const Query *part_query) {
    Scope *inner = scope_open(scope);
    mpz_ptr factor = integers_new(inner, 1);
    mpz_set_ui(factor, 1);
    if (values) query_fixed_weight(query, values, factor);
    for (uint32_t o = 0; o < query->marginals; o++) {
        marginals_need_room(inner, answer_marginals(total, query, o), query, part->counts + o, factor);
        absorb_marginals(answer_marginals(total, query, o), query->circuit->inputs.count, values, part->counts + o,
                         answer_marginals(part, part_query, o), factor);
    }
    if (absorb(inner, total, query, part, part_query, factor)) lift_assignment(total, query, values, part);
    scope_close(inner);
}

void answer_absorb_unused(Scope *scope, Answer *total, const Query *query, const uint8_t *values, const Answer *part,
                          const Query *part_query) {
    Scope *inner = scope_open(scope);
    mpz_ptr factor = integers_new(inner, 1);
    query_total_weight_of(query, values, factor);
    if (part->has_ceiling) answer_lower_ceiling(total, part->ceiling);
    for (uint32_t o = 0; o < query->marginals; o++) {
        marginals_add_unused(inner, answer_marginals(total, query, o), query, values, part->counts + o,
                             answer_marginals(part, part_query, o));
    }
    if (absorb(inner, total, query, part, part_query, factor)) lift_assignment(total, query, values, part);
    scope_close(inner);
}

void answer_keep_proved(Answer *total, const Query *query, const Answer *stopped) {
    if (stopped->has_ceiling) answer_lower_ceiling(total, stopped->ceiling);
    if (query->kind == QUERY_OPTIMIZE && stopped->found) {
        answer_offer(total, query, stopped->best, stopped->assignment, NULL);
    }
    for (uint32_t i = 0; query->kind == QUERY_COUNT && i < total->count_length; i++) {
        const int order = mpz_cmp(stopped->decided + i, total->decided + i);
        if (order < 0 || (order == 0 && mpz_cmp(stopped->counts + i, total->counts + i) <= 0)) continue;
        mpz_set(total->counts + i, stopped->counts + i);
        mpz_set(total->decided + i, stopped->decided + i);
    }
}

bool answer_is_settled(const Answer *answer, const Query *query) {
    return answer->found && (query->kind == QUERY_SOLVE || query->kind == QUERY_QBF);
}

bool answer_is_confirmed(Scope *scope, const Answer *answer, const Query *query) {
    const bool has_witness =
        query->kind == QUERY_SOLVE || query->kind == QUERY_OPTIMIZE || query->kind == QUERY_MAGNITUDE;
    if (!has_witness || !answer->found) return true;
    const Circuit *circuit = query->circuit;
    Scope *inner = scope_open(scope);
    uint8_t *values = NEW(inner, uint8_t, circuit->nodes.count);
    mpz_ptr number = integers_new(inner, 1);
    circuit_evaluate(circuit, answer->assignment, values);
    circuit_output_number(circuit, values, number);
    bool right = mpz_sgn(number) > 0;
    if (query->kind == QUERY_OPTIMIZE) polynomial_evaluate(circuit->objective, values, number);
    if (query->kind != QUERY_SOLVE) right &= mpz_cmp(number, answer->best) == 0;
    scope_close(inner);
    return right;
}

void answer_verify(Scope *scope, const Answer *answer, const Query *query) {
    if (answer_is_confirmed(scope, answer, query)) return;
    scope_fail(scope, STATUS_INTERNAL, "the assignment found fails its check; please report this file");
}
