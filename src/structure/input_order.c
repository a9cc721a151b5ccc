#include "structure/input_order.h"

#include "circuit/rewrite.h"
#include "support/sort.h"

#include <math.h>

enum { HUB_FAN_OUT = 12, SMOOTHING_ROUNDS = 30, NODES_PER_POLL = 1 << 14 };
#define LEAST_CHANCE 1e-9

uint32_t *circuit_depths(Scope *scope, const Circuit *circuit) {
    uint32_t *depths = NEW(scope, uint32_t, circuit->nodes.count);
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        for (uint32_t i = 0; i < node->operand_count; i++) {
            depths[n] = MAXIMUM(depths[n], depths[literal_node(circuit_operands(circuit, node)[i])] + 1);
        }
    }
    return depths;
}

/* ---- Walking ---- */

/* The order grows as a list of input nodes that starts at node 0. */
typedef struct {
    Scope *scope;
    const Circuit *circuit;
    OrderRule rule;
    const uint32_t *depths;
    const uint32_t *fan_outs;
    Indices roots;
    uint32_t *met_in;  /* per node, the number from 1 of the root from which it was last met */
    uint32_t *ends_at; /* per node, the cursor when its walk ended */
    uint32_t *next;
    uint32_t cursor; /* the next new input goes after this one */
    Literals stack;  /* a negated literal stands for the end of that node's walk */
    ARRAY(Keyed) operands;
} Walk;

static bool is_hub(const Walk *walk, uint32_t node) {
    return walk->depths[node] && walk->fan_outs[node] >= HUB_FAN_OUT;
}

static void push_operands(Walk *walk, const Node *gate) {
    walk->operands.count = 0;
    for (uint32_t i = 0; i < gate->operand_count; i++) {
        const uint32_t operand = literal_node(circuit_operands(walk->circuit, gate)[i]);
        if (walk->rule.hubs_last && is_hub(walk, operand)) {
            ARRAY_PUSH(walk->scope, walk->roots, operand);
            continue;
        }
        const double depth = walk->depths[operand];
        ARRAY_PUSH(walk->scope, walk->operands, (Keyed){walk->rule.shallow_first ? depth : -depth, operand});
    }
    sort_keyed(walk->operands.items, walk->operands.count);
    while (walk->operands.count)
        ARRAY_PUSH(walk->scope, walk->stack, literal_of(ARRAY_POP(walk->operands).item, false));
}

static void meet(Walk *walk, uint32_t n, uint32_t root_number) {
    const uint32_t met_in = walk->met_in[n];
    walk->met_in[n] = root_number;
    if (met_in) {
        if (met_in != root_number) walk->cursor = walk->ends_at[n];
        return;
    }
    if (n % NODES_PER_POLL == 0) scope_poll(walk->scope);
    const Node *node = circuit_node(walk->circuit, n);
    if (node->kind == NODE_INPUT) {
        walk->next[n] = walk->next[walk->cursor];
        walk->cursor = walk->next[walk->cursor] = n;
    }
    ARRAY_PUSH(walk->scope, walk->stack, literal_of(n, true));
    push_operands(walk, node);
}

static void walk_from(Walk *walk, uint32_t root, uint32_t root_number) {
    if (walk->met_in[root]) return;
    walk->cursor = 0;
    meet(walk, root, root_number);
    while (walk->stack.count) {
        const Literal top = ARRAY_POP(walk->stack);
        if (literal_negated(top)) {
            walk->ends_at[literal_node(top)] = walk->cursor;
        } else {
            meet(walk, literal_node(top), root_number);
        }
    }
}

/* The roots are a stack, so the hubs below one root are walked before the next root. */
static void order_by_walking(Walk *walk, const Literal *roots, size_t root_count, uint32_t *order) {
    const Circuit *circuit = walk->circuit;
    for (size_t i = circuit->inputs.count; i-- > 0;) {
        ARRAY_PUSH(walk->scope, walk->roots, literal_node(circuit->inputs.items[i]));
    }
    for (size_t i = root_count; i-- > 0;) ARRAY_PUSH(walk->scope, walk->roots, literal_node(roots[i]));
    for (uint32_t number = 1; walk->roots.count; number++) {
        const uint32_t root = ARRAY_POP(walk->roots);
        walk_from(walk, root, number);
    }
    for (uint32_t n = walk->next[0]; n; n = walk->next[n]) *order++ = circuit_node(circuit, n)->index;
}

/* ---- Smoothing ---- */

/* Puts each gate at the mean of its operands and then each node at the mean of its readers. Operands count for less
 * the more readers they have. */
static void smooth_once(const Circuit *circuit, const uint32_t *fan_outs, double *places, double *pulls) {
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        double sum = 0, weight = 0;
        for (uint32_t i = 0; i < node->operand_count; i++) {
            const uint32_t operand = literal_node(circuit_operands(circuit, node)[i]);
            sum += places[operand] / fan_outs[operand], weight += 1.0 / fan_outs[operand];
        }
        if (node_is_gate(node)) places[n] = sum / weight;
        pulls[n] = places[n];
    }
    for (uint32_t n = circuit_node_count(circuit); n-- > 1;) {
        const Node *node = circuit_node(circuit, n);
        places[n] = pulls[n] / (fan_outs[n] + 1);
        for (uint32_t i = 0; i < node->operand_count; i++)
            pulls[literal_node(circuit_operands(circuit, node)[i])] += places[n];
    }
}

static void smooth(Scope *scope, const Circuit *circuit, const uint32_t *fan_outs, uint32_t *order) {
    const uint32_t count = circuit_input_count(circuit);
    double *places = NEW(scope, double, circuit->nodes.count), *pulls = NEW(scope, double, circuit->nodes.count);
    Keyed *ranked = NEW(scope, Keyed, count);
    for (uint32_t round = 0; round < SMOOTHING_ROUNDS; round++) {
        scope_poll(scope);
        for (uint32_t i = 0; i < count; i++) places[literal_node(circuit->inputs.items[order[i]])] = i;
        smooth_once(circuit, fan_outs, places, pulls);
        for (uint32_t i = 0; i < count; i++) ranked[i] = (Keyed){places[literal_node(circuit->inputs.items[i])], i};
        sort_keyed(ranked, count);
        for (uint32_t i = 0; i < count; i++) order[i] = ranked[i].item;
    }
}

/* ---- Influence ---- */

static double chance_of(const double *chances, Literal literal) {
    return literal_negated(literal) ? 1 - chances[literal_node(literal)] : chances[literal_node(literal)];
}

/* How likely each node is to be true, if operands were independent. */
static double *estimate_chances(Scope *scope, const Circuit *circuit) {
    double *chances = NEW(scope, double, circuit->nodes.count);
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        double chance = node->kind == NODE_AND ? 1 : 0.5;
        for (uint32_t i = 0; node->kind == NODE_AND && i < node->operand_count; i++) {
            chance *= chance_of(chances, circuit_operands(circuit, node)[i]);
        }
        chances[n] = fmin(fmax(chance, LEAST_CHANCE), 1 - LEAST_CHANCE);
    }
    return chances;
}

/* How likely a change at each node is to reach the source, along its best path. */
static double *estimate_influences(Scope *scope, const Circuit *circuit, uint32_t source) {
    const double *chances = estimate_chances(scope, circuit);
    double *influences = NEW(scope, double, circuit->nodes.count);
    influences[source] = 1;
    for (uint32_t n = source; n > 0; n--) {
        const Node *node = circuit_node(circuit, n);
        for (uint32_t i = 0; i < node->operand_count; i++) {
            const Literal operand = circuit_operands(circuit, node)[i];
            const double passed = node->kind == NODE_AND ? chances[n] / chance_of(chances, operand) : 1;
            influences[literal_node(operand)] = fmax(influences[literal_node(operand)], influences[n] * passed);
        }
    }
    return influences;
}

/* Many outputs depend on a hub, so it speaks for more of the circuit than one root does. */
static uint32_t deepest_hub(const Walk *walk, uint32_t fallback) {
    uint32_t deepest = 0;
    for (uint32_t n = 1; n < circuit_node_count(walk->circuit); n++) {
        if (is_hub(walk, n) && walk->depths[n] > walk->depths[deepest]) deepest = n;
    }
    return deepest ? deepest : fallback;
}

/* Inputs of equal influence keep their order. */
static void sort_by_influence(const Walk *walk, uint32_t root, uint32_t *order) {
    const Circuit *circuit = walk->circuit;
    const uint32_t count = circuit_input_count(circuit), *before = array_copy(walk->scope, order, count, sizeof *order);
    const double *influences = estimate_influences(walk->scope, circuit, deepest_hub(walk, root));
    Keyed *ranked = NEW(walk->scope, Keyed, count);
    for (uint32_t i = 0; i < count; i++)
        ranked[i] = (Keyed){-influences[literal_node(circuit->inputs.items[order[i]])], i};
    sort_keyed(ranked, count);
    for (uint32_t i = 0; i < count; i++) order[i] = before[ranked[i].item];
}

uint32_t *input_order(Scope *scope, const Circuit *circuit, const Literal *roots, size_t root_count, OrderRule rule) {
    const uint32_t count = circuit_input_count(circuit);
    uint32_t *order = NEW(scope, uint32_t, count);
    Scope *inner = scope_open(scope);
    Walk walk = {.scope = inner,
                 .circuit = circuit,
                 .rule = rule,
                 .depths = circuit_depths(inner, circuit),
                 .fan_outs = circuit_fan_outs(inner, circuit),
                 .met_in = NEW(inner, uint32_t, circuit->nodes.count),
                 .ends_at = NEW(inner, uint32_t, circuit->nodes.count),
                 .next = NEW(inner, uint32_t, circuit->nodes.count)};
    order_by_walking(&walk, roots, root_count, order);
    if (rule.by_influence && root_count) sort_by_influence(&walk, literal_node(roots[0]), order);
    if (rule.smoothed) smooth(inner, circuit, walk.fan_outs, order);
    for (uint32_t i = 0; rule.reversed && i < count / 2; i++) {
        const uint32_t input = order[i];
        order[i] = order[count - 1 - i], order[count - 1 - i] = input;
    }
    scope_close(inner);
    return order;
}
