#include "circuit/clauses.h"

#include "circuit/rewrite.h"

#include <assert.h>

struct Encoder {
    Scope *scope;
    const Circuit *circuit;
    ClauseSink sink;
    ARRAY(int32_t) variables; /* per node; 0 until encoded */
    ARRAY(int32_t) clause;
    Indices pending;
};

Encoder *encoder_new(Scope *scope, const Circuit *circuit, ClauseSink sink) {
    Encoder *encoder = NEW(scope, Encoder, 1);
    *encoder = (Encoder){.scope = scope, .circuit = circuit, .sink = sink};
    return encoder;
}

int32_t encoder_known(const Encoder *encoder, Literal literal) {
    if (literal_node(literal) >= encoder->variables.count) return 0;
    const int32_t variable = encoder->variables.items[literal_node(literal)];
    return literal_negated(literal) ? -variable : variable;
}

static void emit(const Encoder *encoder, const int32_t *literals, size_t count) {
    encoder->sink.add_clause(encoder->sink.context, literals, count);
}

/* The clause "not all operands hold, or `extra` does"; an extra of 0 is left out. */
static void emit_not_all(Encoder *encoder, const Node *gate, int32_t extra) {
    const Literal *operands = circuit_operands(encoder->circuit, gate);
    encoder->clause.count = 0;
    for (uint32_t i = 0; i < gate->operand_count; i++) {
        ARRAY_PUSH(encoder->scope, encoder->clause, -encoder_known(encoder, operands[i]));
    }
    if (extra) ARRAY_PUSH(encoder->scope, encoder->clause, extra);
    emit(encoder, encoder->clause.items, encoder->clause.count);
}

static int32_t encode_xor(const Encoder *encoder, const Node *gate) {
    const Literal *operands = circuit_operands(encoder->circuit, gate);
    int32_t a = encoder_known(encoder, operands[0]);
    for (uint32_t i = 1; i < gate->operand_count; i++) {
        const int32_t b = encoder_known(encoder, operands[i]);
        const int32_t parity = encoder->sink.new_variable(encoder->sink.context);
        const int32_t clauses[4][3] = {{-a, -b, -parity}, {a, b, -parity}, {a, -b, parity}, {-a, b, parity}};
        for (size_t k = 0; k < LENGTH_OF(clauses); k++) emit(encoder, clauses[k], 3);
        a = parity;
    }
    return a;
}

static int32_t encode_node(Encoder *encoder, const Node *node) {
    assert(node->kind != NODE_SUM);
    if (node->kind == NODE_XOR) return encode_xor(encoder, node);
    const int32_t variable = encoder->sink.new_variable(encoder->sink.context);
    if (node->kind == NODE_CONSTANT) emit(encoder, (const int32_t[]){-variable}, 1);
    if (node->kind == NODE_AND) {
        const Literal *operands = circuit_operands(encoder->circuit, node);
        for (uint32_t i = 0; i < node->operand_count; i++) {
            emit(encoder, (const int32_t[]){-variable, encoder_known(encoder, operands[i])}, 2);
        }
        emit_not_all(encoder, node, variable);
    }
    return variable;
}

int32_t encoder_literal(Encoder *encoder, Literal literal) {
    while (encoder->variables.count < encoder->circuit->nodes.count) ARRAY_PUSH(encoder->scope, encoder->variables, 0);
    ARRAY_PUSH(encoder->scope, encoder->pending, literal);
    while (encoder->pending.count) {
        const size_t height = encoder->pending.count;
        const uint32_t top = literal_node(ARRAY_LAST(encoder->pending));
        const Node *node = circuit_node(encoder->circuit, top);
        for (uint32_t i = 0; !encoder->variables.items[top] && i < node->operand_count; i++) {
            const Literal operand = circuit_operands(encoder->circuit, node)[i];
            if (!encoder_known(encoder, operand)) ARRAY_PUSH(encoder->scope, encoder->pending, operand);
        }
        if (encoder->pending.count > height) continue;
        if (!encoder->variables.items[top]) encoder->variables.items[top] = encode_node(encoder, node);
        encoder->pending.count--;
    }
    return encoder_known(encoder, literal);
}

void encoder_require(Encoder *encoder, Literal literal) {
    const Literals conjuncts = circuit_conjuncts(encoder->scope, encoder->circuit, literal);
    for (size_t c = 0; c < conjuncts.count; c++) {
        const Node *node = circuit_node(encoder->circuit, literal_node(conjuncts.items[c]));
        if (node->kind == NODE_INPUT || node->kind == NODE_XOR) {
            emit(encoder, (const int32_t[]){encoder_literal(encoder, conjuncts.items[c])}, 1);
            continue;
        }
        /* A negated AND, or the constant false, which is the empty clause. */
        for (uint32_t i = 0; i < node->operand_count; i++) {
            encoder_literal(encoder, circuit_operands(encoder->circuit, node)[i]);
        }
        emit_not_all(encoder, node, 0);
    }
    scope_release(conjuncts.items);
}
