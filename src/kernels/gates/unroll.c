#include "kernels/gates/unroll.h"

#include "kernels/gates/guards.h"

typedef struct {
    Regrouped source;
    uint32_t unrolled;
    Literal *copies; /* per node, one for each assignment to the unrolled inputs; those it ignores are taken as 0 */
    Circuit *target;
} Unrolling;

static Variation variation_of(const Unrolling *work, Literal literal) {
    return work->source.variations.items[literal_node(literal)];
}

static Literal copy_of(const Unrolling *work, Literal literal, uint32_t assignment) {
    const size_t first = (size_t)literal_node(literal) << work->unrolled;
    return literal_not_if(work->copies[first + (assignment & variation_of(work, literal).unrolled)],
                          literal_negated(literal));
}

/* Steps through the subsets of a set of bits, from 0 and back to 0. */
static uint32_t next_subset(uint32_t subset, uint32_t set) { return (subset - set) & set; }

static Literal copy_node(const Unrolling *work, uint32_t index, uint32_t assignment) {
    const Node *node = circuit_node(work->source.circuit, index);
    const Literal *operands = circuit_operands(work->source.circuit, node);
    if (node->kind == NODE_INPUT) {
        return work->source.variations.items[index].unrolled ? literal_of(0, assignment)
                                                             : circuit_add_input(work->target);
    }
    const Literal left = copy_of(work, operands[0], assignment), right = copy_of(work, operands[1], assignment);
    return (node->kind == NODE_AND ? circuit_and : circuit_xor)(work->target, left, right);
}

/* One copy after another, so that each keeps the order of the source. */
static void copy_nodes(Unrolling *work) {
    for (uint32_t assignment = 0; assignment < 1U << work->unrolled; assignment++) {
        for (uint32_t n = 1; n < circuit_node_count(work->source.circuit); n++) {
            if (assignment & ~work->source.variations.items[n].unrolled) continue;
            work->copies[((size_t)n << work->unrolled) + assignment] = copy_node(work, n, assignment);
        }
    }
}

static Literal any_copy(const Unrolling *work, Literal literal) {
    Literal any = LITERAL_FALSE;
    uint32_t assignment = 0;
    do {
        any = circuit_or(work->target, any, copy_of(work, literal, assignment));
        assignment = next_subset(assignment, variation_of(work, literal).unrolled);
    } while (assignment);
    return any;
}

static void add_guards(Scope *scope, const Unrolling *work, const Layout *layout) {
    const Literals guards = guards_choose(scope, &work->source, layout);
    for (size_t k = 0; k < guards.count; k++) {
        const Literal guard = any_copy(work, guards.items[k]);
        if (guard != LITERAL_TRUE) circuit_add_output(work->target, guard);
    }
}

static uint32_t *find_loops(Scope *scope, const Circuit *circuit, const Layout *layout) {
    uint32_t *loops = NEW(scope, uint32_t, circuit->nodes.count);
    for (uint32_t n = 0; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        loops[n] =
            node->kind == NODE_INPUT && node->index >= layout->lanes ? node->index - layout->lanes : layout->loops;
        for (uint32_t i = 0; i < node->operand_count; i++) {
            loops[n] = MINIMUM(loops[n], loops[literal_node(circuit_operands(circuit, node)[i])]);
        }
    }
    return loops;
}

Unrolled unroll_circuit(Scope *scope, const Circuit *source, const Layout *layout, bool guarded) {
    Scope *inner = scope_open(scope);
    Unrolling work = {regroup_circuit(inner, source, layout), layout->unrolled, NULL, circuit_new(scope)};
    const Circuit *regrouped = work.source.circuit;
    work.copies = NEW(inner, Literal, regrouped->nodes.count << layout->unrolled);
    copy_nodes(&work);
    if (guarded) add_guards(inner, &work, layout);
    const uint32_t guard_count = circuit_output_count(work.target);
    for (size_t o = 0; o < regrouped->outputs.count; o++) {
        for (uint32_t assignment = 0; assignment < 1U << layout->unrolled; assignment++) {
            circuit_add_output(work.target, copy_of(&work, regrouped->outputs.items[o], assignment));
        }
    }
    scope_close(inner);
    return (Unrolled){work.target, guard_count, 1U << layout->unrolled, find_loops(scope, work.target, layout)};
}
