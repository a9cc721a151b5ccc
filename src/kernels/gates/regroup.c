#include "kernels/gates/regroup.h"

#include <stdlib.h>

typedef struct {
    Variation variation;
    Literal literal;
} Operand;

typedef struct {
    Scope *scope;
    const Circuit *source;
    Regrouped result;
    uint32_t *readers; /* per source node, among live gates and outputs */
    bool *merged;      /* per source node: it is part of the one gate that reads it */
    Literal *map;
    Literals pending;
    ARRAY(Operand) operands;
} Regrouping;

static void find_merged_gates(Regrouping *work) {
    const Circuit *source = work->source;
    for (size_t o = 0; o < source->outputs.count; o++) work->readers[literal_node(source->outputs.items[o])]++;
    for (uint32_t n = circuit_node_count(source); n-- > 0;) {
        const Node *node = circuit_node(source, n);
        for (uint32_t i = 0; work->readers[n] && i < node->operand_count; i++) {
            const Literal operand = circuit_operands(source, node)[i];
            const uint32_t read = literal_node(operand);
            const bool alike = circuit_node(source, read)->kind == node->kind && !literal_negated(operand);
            work->merged[read] = ++work->readers[read] == 1 && alike;
        }
    }
}

static void add_inputs(Regrouping *work, const Layout *layout) {
    const uint32_t block = layout_block_inputs(layout);
    ARRAY_PUSH(work->scope, work->result.variations, (Variation){layout->loops, 0});
    for (uint32_t p = 0; p < block + layout->loops; p++) {
        const Variation variation = {p < block ? layout->loops : p - block,
                                     p >= layout->lanes && p < block ? 1U << (p - layout->lanes) : 0};
        work->map[literal_node(work->source->inputs.items[layout->order[p]])] = circuit_add_input(work->result.circuit);
        ARRAY_PUSH(work->scope, work->result.variations, variation);
    }
}

static Variation variation_of(const Regrouping *work, Literal literal) {
    return work->result.variations.items[literal_node(literal)];
}

static Literal join(Regrouping *work, NodeKind kind, Literal a, Literal b) {
    const Literal gate = (kind == NODE_AND ? circuit_and : circuit_xor)(work->result.circuit, a, b);
    if (literal_node(gate) < work->result.variations.count) return gate;
    const Variation left = variation_of(work, a), right = variation_of(work, b);
    ARRAY_PUSH(work->scope, work->result.variations,
               (Variation){MINIMUM(left.loop, right.loop), left.unrolled | right.unrolled});
    return gate;
}

static int compare_operands(const void *left, const void *right) {
    const Operand *a = left, *b = right;
    if (a->variation.loop != b->variation.loop) return a->variation.loop > b->variation.loop ? -1 : 1;
    if (a->variation.unrolled != b->variation.unrolled) return a->variation.unrolled < b->variation.unrolled ? -1 : 1;
    return (a->literal > b->literal) - (a->literal < b->literal);
}

/* Lists the operands of a gate and of those merged into it, from the steadiest. */
static void gather_operands(Regrouping *work, uint32_t gate) {
    work->operands.count = 0;
    ARRAY_PUSH(work->scope, work->pending, literal_of(gate, false));
    while (work->pending.count) {
        const Node *node = circuit_node(work->source, literal_node(ARRAY_POP(work->pending)));
        for (uint32_t i = 0; i < node->operand_count; i++) {
            const Literal operand = circuit_operands(work->source, node)[i];
            if (work->merged[literal_node(operand)]) {
                ARRAY_PUSH(work->scope, work->pending, operand);
            } else {
                const Literal mapped = literal_map(work->map, operand);
                ARRAY_PUSH(work->scope, work->operands, (Operand){variation_of(work, mapped), mapped});
            }
        }
    }
    qsort(work->operands.items, work->operands.count, sizeof(Operand), compare_operands);
}

static bool vary_alike(Variation a, Variation b) { return a.loop == b.loop && a.unrolled == b.unrolled; }

/* A chain. Operands that need fewer copies than the chain so far are first joined with their like. */
static Literal chain_operands(Regrouping *work, NodeKind kind, bool staged) {
    const Operand *operands = work->operands.items;
    Literal chain = operands[0].literal;
    for (size_t i = 1; i < work->operands.count;) {
        if (staged) ARRAY_PUSH(work->scope, work->result.stages, chain);
        const Variation variation = operands[i].variation;
        const bool has_fewer_copies = variation_of(work, chain).unrolled & ~variation.unrolled;
        Literal link = operands[i++].literal;
        while (has_fewer_copies && i < work->operands.count && vary_alike(operands[i].variation, variation)) {
            link = join(work, kind, link, operands[i++].literal);
        }
        chain = join(work, kind, chain, link);
    }
    return chain;
}

Regrouped regroup_circuit(Scope *scope, const Circuit *source, const Layout *layout) {
    const uint32_t nodes = circuit_node_count(source);
    Regrouping work = {.scope = scope,
                       .source = source,
                       .result = {.circuit = circuit_new(scope)},
                       .readers = NEW(scope, uint32_t, nodes),
                       .merged = NEW(scope, bool, nodes),
                       .map = NEW(scope, Literal, nodes)};
    find_merged_gates(&work);
    add_inputs(&work, layout);
    for (uint32_t n = 1; n < nodes; n++) {
        const Node *node = circuit_node(source, n);
        if (!node_is_gate(node) || !work.readers[n] || work.merged[n]) continue;
        gather_operands(&work, n);
        const bool staged = node->kind == NODE_AND && source->outputs.items[0] == literal_of(n, false);
        work.map[n] = chain_operands(&work, node->kind, staged);
    }
    for (size_t o = 0; o < source->outputs.count; o++) {
        circuit_add_output(work.result.circuit, literal_map(work.map, source->outputs.items[o]));
    }
    return work.result;
}
