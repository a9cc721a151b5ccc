#include "circuit/evaluate.h"

static bool gate_value(const Circuit *circuit, const Node *gate, const uint8_t *values, mpz_ptr total) {
    if (gate->kind == NODE_SUM) {
        const Sum *sum = circuit_sum_of(circuit, gate);
        polynomial_evaluate(sum->polynomial, values, total);
        return predicate_holds(&sum->predicate, total);
    }
    const Literal *operands = circuit_operands(circuit, gate);
    uint32_t ones = 0;
    for (uint32_t i = 0; i < gate->operand_count; i++) ones += literal_value(values, operands[i]);
    return gate->kind == NODE_AND ? ones == gate->operand_count : ones % 2 == 1;
}

void circuit_evaluate(const Circuit *circuit, const uint8_t *assignment, uint8_t *values) {
    mpz_t total;
    mpz_init(total);
    values[0] = 0;
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        values[n] = node->kind == NODE_INPUT ? assignment[node->index] : gate_value(circuit, node, values, total);
    }
    mpz_clear(total);
}

void circuit_output_number(const Circuit *circuit, const uint8_t *values, mpz_ptr number) {
    mpz_set_ui(number, 0);
    for (size_t i = 0; i < circuit->outputs.count; i++) {
        if (literal_value(values, circuit->outputs.items[i])) mpz_setbit(number, i);
    }
}
