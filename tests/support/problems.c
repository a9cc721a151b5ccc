#include "tests/support/problems.h"

#include "circuit/evaluate.h"
#include "tests/support/harness.h"

#include <string.h>

static void describe_input(Scope *scope, const Problem *problem, uint32_t input, Text *text) {
    const InputFacts *facts = &problem->inputs.items[input];
    text_print(scope, text, "%s", problem_input_name(scope, problem, input));
    if (facts->level) text_print(scope, text, ":%u", facts->level);
    if (facts->shown) text_print(scope, text, "*");
    if (facts->weights[0]) {
        char weights[200];
        gmp_snprintf(weights, sizeof weights, "(%Qd,%Qd)", facts->weights[0], facts->weights[1]);
        text_print(scope, text, "%s", weights);
    }
    text_print(scope, text, " ");
}

static const uint8_t *values_in_row(Scope *scope, const Circuit *circuit, uint32_t row) {
    uint8_t *assignment = scope_keep(scope, circuit->inputs.count), *values = scope_keep(scope, circuit->nodes.count);
    for (size_t i = 0; i < circuit->inputs.count; i++) assignment[i] = row >> i & 1;
    circuit_evaluate(circuit, assignment, values);
    return values;
}

static void describe_objective(Scope *scope, const Problem *problem, Text *text) {
    const Circuit *circuit = problem->circuit;
    mpz_ptr value = integers_new(scope, 1);
    text_print(scope, text, " | %s%s", problem->objective_unconstrained ? "free " : "",
               problem->minimize ? "min" : "max");
    for (uint32_t row = 0; row < 1U << circuit->inputs.count; row++) {
        polynomial_evaluate(circuit->objective, values_in_row(scope, circuit, row), value);
        if (problem->minimize) mpz_neg(value, value);
        text_print(scope, text, " %s", integer_text(scope, value));
    }
    if (problem->objective_decimals) text_print(scope, text, " /1e%u", problem->objective_decimals);
}

const char *describe_problem(Scope *scope, const Problem *problem) {
    const Circuit *circuit = problem->circuit;
    assert_in_range(circuit->inputs.count, 0, 12);
    Text text = {0};
    for (uint32_t i = 0; i < circuit_input_count(circuit); i++) describe_input(scope, problem, i, &text);
    text_print(scope, &text, "|");
    for (uint32_t i = 0; i < circuit_output_count(circuit); i++) {
        text_print(scope, &text, " %s=", problem_output_name(scope, problem, i));
        for (uint32_t row = 0; row < 1U << circuit->inputs.count; row++) {
            text_print(scope, &text, "%d",
                       literal_value(values_in_row(scope, circuit, row), circuit->outputs.items[i]));
        }
    }
    if (circuit->objective) describe_objective(scope, problem, &text);
    return text.items;
}

Problem *read_text(Scope *scope, const char *name, const char *text, const ReadOptions *options) {
    return format_read_bytes(scope, name, text, strlen(text), options ? options : &(ReadOptions){0});
}

void assert_reads_as(Scope *scope, const char *name, const char *text, const ReadOptions *options,
                     const char *meaning) {
    assert_string_equal(describe_problem(scope, read_text(scope, name, text, options)), meaning);
}

typedef struct {
    const char *name;
    const void *bytes;
    size_t size;
    ReadOptions options;
} Reading;

static void read_bytes(Scope *scope, void *argument) {
    const Reading *reading = argument;
    format_read_bytes(scope, reading->name, reading->bytes, reading->size, &reading->options);
    print_error("accepted: %.200s\n", (const char *)reading->bytes);
}

void assert_bytes_rejected(Scope *scope, const char *name, const void *bytes, size_t size, const ReadOptions *options,
                           const char *message) {
    Scope *small = scope_fork(scope, (Limits){.memory = 8 << 20});
    assert_fails(small, read_bytes, &(Reading){name, bytes, size, options ? *options : (ReadOptions){0}}, STATUS_INPUT,
                 message);
    scope_close(small);
}

void assert_rejected(Scope *scope, const char *name, const char *text, const char *message) {
    assert_bytes_rejected(scope, name, text, strlen(text), NULL, message);
}

bool has_note(const Problem *problem, const char *text) {
    for (size_t i = 0; i < problem->notes.count; i++) {
        if (strstr(problem->notes.items[i], text)) return true;
    }
    return false;
}

/* Tries both values of the first input from `next` on that has this level, and goes on to the next level after all. */
static bool play(const Problem *problem, uint32_t level, uint32_t next, size_t open, uint8_t *assignment,
                 uint8_t *values) {
    if (!open) {
        circuit_evaluate(problem->circuit, assignment, values);
        return literal_value(values, problem->circuit->outputs.items[0]);
    }
    while (next < problem->inputs.count && problem->inputs.items[next].level != level) next++;
    if (next == problem->inputs.count) return play(problem, level + 1, 0, open, assignment, values);
    const bool universal = level % 2;
    for (assignment[next] = 0; assignment[next] < 2; assignment[next]++) {
        if (play(problem, level, next + 1, open - 1, assignment, values) != universal) return !universal;
    }
    return universal;
}

bool problem_is_true(Scope *scope, const Problem *problem) {
    return play(problem, 0, 0, problem->inputs.count, NEW(scope, uint8_t, problem->inputs.count),
                NEW(scope, uint8_t, problem->circuit->nodes.count));
}
