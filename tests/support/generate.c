#include "tests/support/generate.h"

#include "circuit/evaluate.h"

enum { MOST_OPERANDS = 32 };

static uint32_t or_default(uint32_t value, uint32_t fallback) { return value ? value : fallback; }

void generate_integer(Random *random, uint32_t bits, mpz_ptr result) {
    mpz_set_ui(result, 0);
    for (uint32_t bit = 0; bit < bits; bit++) {
        if (random_below(random, 2)) mpz_setbit(result, bit);
    }
    if (random_below(random, 2)) mpz_neg(result, result);
}

/* Half the picks are recent nodes, so that circuits get deep and most gates stay live. */
static Literal pick(Random *random, uint32_t nodes) {
    if (nodes == 1) return literal_of(0, random_below(random, 2));
    const uint32_t reach = random_below(random, 2) ? MINIMUM(nodes - 1, 5) : nodes - 1;
    const uint32_t node = nodes - 1 - random_below(random, reach);
    return literal_of(node, random_below(random, 2));
}

const Polynomial *generate_polynomial(Random *random, Circuit *circuit, const Shape *shape, uint32_t nodes) {
    PolynomialDraft *draft = polynomial_begin(circuit->scope);
    mpz_ptr weight = integers_new(circuit->scope, 1);
    const uint32_t terms = 1 + random_below(random, or_default(shape->terms, 6));
    for (uint32_t t = 0; t <= terms; t++) {
        Literal factors[MOST_OPERANDS];
        const uint32_t width = t ? 1 + random_below(random, or_default(shape->degree, 2)) : 0;
        for (uint32_t i = 0; i < width; i++)
            factors[i] = pick(random, nodes ? nodes : circuit_input_count(circuit) + 1);
        generate_integer(random, or_default(shape->weight_bits, 3), weight);
        polynomial_add(draft, weight, factors, width);
    }
    return polynomial_finish(draft);
}

static void sample_value(Random *random, const Circuit *circuit, const Polynomial *polynomial, mpz_ptr value) {
    uint8_t *assignment = NEW(circuit->scope, uint8_t, circuit->inputs.count);
    uint8_t *values = NEW(circuit->scope, uint8_t, circuit->nodes.count);
    for (size_t i = 0; i < circuit->inputs.count; i++) assignment[i] = (uint8_t)random_below(random, 2);
    circuit_evaluate(circuit, assignment, values);
    polynomial_evaluate(polynomial, values, value);
    scope_release(values);
    scope_release(assignment);
}

Literal generate_sum_gate(Random *random, Circuit *circuit, const Polynomial *polynomial) {
    mpz_ptr numbers = integers_new(circuit->scope, 4), modulus = numbers + 3;
    const mpz_srcptr cuts[] = {numbers, numbers + 1, numbers + 2};
    Predicate predicate = {cuts, random_below(random, 3) ? 1 : 2 + random_below(random, 2), NULL};
    sample_value(random, circuit, polynomial, numbers);
    if (!random_below(random, 6)) {
        mpz_set_ui(modulus, 2 + random_below(random, 6));
        mpz_mod(numbers, numbers, modulus);
        predicate.modulus = modulus;
    }
    mpz_add_ui(numbers + 1, numbers, 1 + random_below(random, 2));
    mpz_add_ui(numbers + 2, numbers + 1, 1 + random_below(random, 3));
    return circuit_sum(circuit, polynomial, &predicate);
}

static void add_gate(Random *random, Circuit *circuit, const Shape *shape) {
    const uint32_t nodes = circuit_node_count(circuit);
    if (random_below(random, 100) < shape->sum_percent) {
        generate_sum_gate(random, circuit, generate_polynomial(random, circuit, shape, nodes));
        return;
    }
    Literal operands[MOST_OPERANDS];
    const uint32_t count = 2 + random_below(random, or_default(shape->widest, 2) - 1);
    for (uint32_t i = 0; i < count; i++) operands[i] = pick(random, nodes);
    (random_below(random, 3) ? circuit_and_all : circuit_xor_all)(circuit, operands, count);
}

Circuit *generate_circuit(Scope *scope, Random *random, const Shape *shape) {
    Circuit *circuit = circuit_new(scope);
    for (uint32_t i = 0; i < shape->inputs; i++) circuit_add_input(circuit);
    for (uint32_t i = 0; i < shape->gates; i++) add_gate(random, circuit, shape);
    circuit_add_output(circuit, literal_of(circuit_node_count(circuit) - 1, random_below(random, 2)));
    for (uint32_t i = 1; i < shape->outputs; i++)
        circuit_add_output(circuit, pick(random, circuit_node_count(circuit)));
    return circuit;
}

Query generate_query(Scope *scope, Random *random, QueryKind kind, const Shape *shape) {
    Circuit *circuit = generate_circuit(scope, random, shape);
    Query query = {.kind = kind};
    if (kind != QUERY_COUNT && kind != QUERY_MAGNITUDE) circuit->outputs.count = 1;
    if (kind == QUERY_OPTIMIZE || kind == QUERY_SPECTRUM) {
        const uint32_t nodes = random_below(random, 3) ? 0 : circuit_node_count(circuit);
        circuit->objective = generate_polynomial(random, circuit, shape, nodes);
        if (!random_below(random, 3)) circuit->outputs.items[0] = LITERAL_TRUE;
        query.count_optima = kind == QUERY_OPTIMIZE && random_below(random, 2);
    }
    if (kind == QUERY_QBF) {
        uint32_t *levels = NEW(scope, uint32_t, shape->inputs);
        const uint32_t first = random_below(random, 2), blocks = 1 + random_below(random, 5);
        for (uint32_t i = 0; i < shape->inputs; i++) levels[i] = first + random_below(random, blocks);
        query.levels = levels;
    }
    query.circuit = circuit_restrict(scope, circuit, NULL);
    return query;
}

void generate_weights(Scope *scope, Random *random, Query *query) {
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, 2 * query->circuit->inputs.count);
    mpz_ptr weight = integers_new(scope, 1);
    for (size_t i = 0; i < 2 * query->circuit->inputs.count; i++) {
        generate_integer(random, random_below(random, 8) ? 4 : 70, weight);
        if (!random_below(random, 3)) mpz_set_ui(weight, 1);
        weights[i] = integer_keep(scope, weight);
    }
    query->weights = weights;
}

void generate_projection(Scope *scope, Random *random, Query *query) {
    bool *hidden = NEW(scope, bool, query->circuit->inputs.count);
    for (size_t i = 0; i < query->circuit->inputs.count; i++) hidden[i] = !random_below(random, 3);
    query->hidden = hidden;
}
