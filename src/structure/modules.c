/* After Dutuit and Rauzy: in a depth-first walk, a gate is a module if all visits to the nodes below it fall between
 * entering and leaving it. */
#include "structure/modules.h"

#include "circuit/rewrite.h"

typedef struct {
    uint32_t entered;
    uint32_t left;
    uint32_t last_met;
    uint32_t first_below; /* the earliest and the latest visit to a node below it */
    uint32_t last_below;
    uint32_t inputs; /* first met between entering and leaving it */
    uint32_t wires;
    bool covers_module;
} Visits;

/* On the stack, a negated literal stands for leaving that node. */
static Visits *walk(Scope *scope, const Circuit *circuit) {
    Visits *visits = NEW(scope, Visits, circuit->nodes.count);
    Literals stack = {0};
    for (size_t o = 0; o < circuit->outputs.count; o++) ARRAY_PUSH(scope, stack, circuit->outputs.items[o] & ~1U);
    for (uint32_t time = 1, inputs = 0, wires = 0; stack.count; time++) {
        const Literal top = ARRAY_POP(stack);
        const Node *node = circuit_node(circuit, literal_node(top));
        Visits *own = &visits[literal_node(top)];
        own->last_met = time;
        if (literal_negated(top)) {
            own->left = time, own->inputs = inputs - own->inputs, own->wires = wires - own->wires;
        } else if (!own->entered) {
            own->entered = time, own->inputs = inputs, own->wires = wires;
            inputs += node->kind == NODE_INPUT, wires += node->operand_count;
            ARRAY_PUSH(scope, stack, literal_not(top));
            for (uint32_t i = 0; i < node->operand_count; i++)
                ARRAY_PUSH(scope, stack, circuit_operands(circuit, node)[i] & ~1U);
        }
    }
    return visits;
}

Indices circuit_modules(Scope *scope, const Circuit *circuit, uint32_t least_inputs, uint32_t wires_per_input) {
    Scope *inner = scope_open(scope);
    Visits *visits = walk(inner, circuit);
    const uint32_t *fan_outs = circuit_fan_outs(inner, circuit);
    Indices modules = {0};
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        Visits *own = &visits[n];
        own->first_below = UINT32_MAX;
        for (uint32_t i = 0; i < node->operand_count; i++) {
            const Visits *operand = &visits[literal_node(circuit_operands(circuit, node)[i])];
            own->first_below = MINIMUM(own->first_below, MINIMUM(operand->entered, operand->first_below));
            own->last_below = MAXIMUM(own->last_below, MAXIMUM(operand->last_met, operand->last_below));
            own->covers_module |= operand->covers_module;
        }
        const bool is_module = node_is_gate(node) && own->first_below > own->entered && own->last_below < own->left;
        const bool is_large = own->inputs >= least_inputs && own->wires >= (uint64_t)wires_per_input * own->inputs;
        if (!is_module || !is_large || own->covers_module || !fan_outs[n]) continue;
        own->covers_module = true;
        ARRAY_PUSH(scope, modules, n);
    }
    scope_close(inner);
    return modules;
}
