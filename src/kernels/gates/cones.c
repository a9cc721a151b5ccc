#include "kernels/gates/cones.h"

enum { ADDER_GATES = 5 };

typedef struct {
    Scope *scope;
    Cones cones;
    Table table;
    uint64_t sought;
    uint64_t *inputs_of; /* per node */
} Survey;

static uint64_t term_gates(const Term *term) {
    const uint64_t ones = mpn_popcount(mpz_limbs_read(term->weight), (mp_size_t)mpz_size(term->weight));
    return term->width - 1 + ADDER_GATES * ones;
}

static uint64_t polynomial_gates(const Polynomial *polynomial) {
    uint64_t gates = 0;
    for (uint32_t t = 0; t < polynomial->term_count; t++) gates += term_gates(&polynomial->terms[t]);
    return gates;
}

uint64_t cones_total_gates(const Circuit *circuit) {
    uint64_t gates = circuit->operands.count - circuit_gate_count(circuit);
    for (size_t s = 0; s < circuit->sums.count; s++) gates += polynomial_gates(circuit->sums.items[s].polynomial);
    return gates + (circuit->objective ? polynomial_gates(circuit->objective) : 0);
}

static bool is_sought(const void *argument, uint32_t index) {
    const Survey *survey = argument;
    return survey->cones.classes.items[index].inputs == survey->sought;
}

static void add_gates(Survey *survey, uint64_t inputs, uint64_t gates) {
    const uint64_t hash = hash_bytes(&inputs, sizeof inputs, 0);
    survey->sought = inputs;
    uint32_t index = table_find(&survey->table, hash, is_sought, survey);
    if (index == NO_INDEX) {
        index = (uint32_t)survey->cones.classes.count;
        ARRAY_PUSH(survey->scope, survey->cones.classes, (Dependence){inputs, 0});
        table_insert(survey->scope, &survey->table, hash, index);
    }
    survey->cones.classes.items[index].gates += gates;
}

static uint64_t inputs_of_all(const Survey *survey, const Literal *literals, uint32_t count) {
    uint64_t inputs = 0;
    for (uint32_t i = 0; i < count; i++) inputs |= survey->inputs_of[literal_node(literals[i])];
    return inputs;
}

/* The lower half of a tree of adders depends on few terms, and the upper half on nearly all. */
static void add_polynomial(Survey *survey, const Polynomial *polynomial) {
    uint64_t all = 0, gates = 0;
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        all |= inputs_of_all(survey, term->factors, term->width);
        gates += term_gates(term);
    }
    add_gates(survey, all, (gates + 1) / 2);
}

/* A wide gate will be regrouped, so that each operand is taken in as early as it can be. */
static void add_gate(Survey *survey, const Circuit *circuit, uint32_t gate) {
    const Node *node = circuit_node(circuit, gate);
    const Literal *operands = circuit_operands(circuit, node);
    survey->inputs_of[gate] = inputs_of_all(survey, operands, node->operand_count);
    add_gates(survey, survey->inputs_of[gate], 1);
    if (node->kind == NODE_SUM) {
        add_polynomial(survey, circuit_sum_of(circuit, node)->polynomial);
    } else if (node->operand_count > 2) {
        for (uint32_t i = 1; i < node->operand_count; i++) add_gates(survey, inputs_of_all(survey, operands + i, 1), 1);
    }
}

Cones cones_measure(Scope *scope, const Circuit *circuit, const uint32_t *tracked, uint32_t count) {
    Survey survey = {.scope = scope, .inputs_of = NEW(scope, uint64_t, circuit->nodes.count)};
    for (uint32_t k = 0; k < count; k++) {
        survey.inputs_of[literal_node(circuit->inputs.items[tracked[k]])] = (uint64_t)1 << k;
    }
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        if (n % 16384 == 0) scope_poll(scope);
        if (node_is_gate(circuit_node(circuit, n))) add_gate(&survey, circuit, n);
    }
    if (circuit->objective) add_polynomial(&survey, circuit->objective);
    for (size_t c = 0; c < survey.cones.classes.count; c++) {
        const Dependence class = survey.cones.classes.items[c];
        for (uint64_t rest = class.inputs; rest; rest &= rest - 1)
            survey.cones.sizes[__builtin_ctzll(rest)] += class.gates;
    }
    scope_release(survey.inputs_of);
    table_clear(&survey.table);
    return survey.cones;
}
