#include "kernels/gates/unroll.h"

#include "kernels/gates/regroup.h"

/* Within a loop, a guard follows so many gates for each copy that it tests, and so many more for the test itself. */
enum { GATES_PER_TESTED_COPY = 24, GATES_PER_GUARD = 100 };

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

static void copy_node(Unrolling *work, uint32_t index) {
    const Node *node = circuit_node(work->source.circuit, index);
    const Literal *operands = circuit_operands(work->source.circuit, node);
    const uint32_t unrolled = work->source.variations.items[index].unrolled;
    Literal *copies = work->copies + ((size_t)index << work->unrolled);
    if (node->kind == NODE_INPUT) {
        copies[unrolled] = unrolled ? LITERAL_TRUE : circuit_add_input(work->target);
        return;
    }
    uint32_t assignment = 0;
    do {
        copies[assignment] = (node->kind == NODE_AND ? circuit_and : circuit_xor)(
            work->target, copy_of(work, operands[0], assignment), copy_of(work, operands[1], assignment));
        assignment = next_subset(assignment, unrolled);
    } while (assignment);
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

static uint64_t copy_count(Variation variation) { return (uint64_t)1 << __builtin_popcount(variation.unrolled); }

/* For each stage, the gates in its own loop that no earlier stage needs. */
static uint64_t *stage_costs(Scope *scope, const Regrouped *source) {
    const uint32_t nodes = circuit_node_count(source->circuit), stages = (uint32_t)source->stages.count;
    uint32_t *first_need = NEW(scope, uint32_t, nodes);
    uint64_t *costs = NEW(scope, uint64_t, stages);
    for (uint32_t n = 0; n < nodes; n++) first_need[n] = NO_INDEX;
    for (uint32_t stage = stages; stage-- > 0;) first_need[literal_node(source->stages.items[stage])] = stage;
    for (uint32_t n = nodes; n-- > 0;) {
        const uint32_t stage = first_need[n];
        if (stage == NO_INDEX) continue;
        const Node *node = circuit_node(source->circuit, n);
        const Variation *variations = source->variations.items;
        if (variations[n].loop == variations[literal_node(source->stages.items[stage])].loop)
            costs[stage] += copy_count(variations[n]);
        for (uint32_t i = 0; i < node->operand_count; i++) {
            uint32_t *need = &first_need[literal_node(circuit_operands(source->circuit, node)[i])];
            *need = MINIMUM(*need, stage);
        }
    }
    return costs;
}

/* A guard stands before each descent into an inner loop, and within a loop wherever it costs little. */
static void add_guards(Scope *scope, const Unrolling *work) {
    const Literals *stages = &work->source.stages;
    const uint64_t *costs = stage_costs(scope, &work->source);
    uint64_t unguarded = 0;
    for (size_t stage = 0; stage < stages->count; stage++) {
        const Variation variation = variation_of(work, stages->items[stage]);
        const Literal next =
            stage + 1 < stages->count ? stages->items[stage + 1] : work->source.circuit->outputs.items[0];
        const bool descends = variation_of(work, next).loop < variation.loop;
        unguarded += costs[stage];
        if (!descends && unguarded < GATES_PER_GUARD + GATES_PER_TESTED_COPY * copy_count(variation)) continue;
        const Literal guard = any_copy(work, stages->items[stage]);
        if (guard != LITERAL_TRUE) circuit_add_output(work->target, guard);
        unguarded = 0;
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
    for (uint32_t n = 1; n < circuit_node_count(regrouped); n++) copy_node(&work, n);
    if (guarded) add_guards(inner, &work);
    const uint32_t guard_count = circuit_output_count(work.target);
    for (size_t o = 0; o < regrouped->outputs.count; o++) {
        for (uint32_t assignment = 0; assignment < 1U << layout->unrolled; assignment++) {
            circuit_add_output(work.target, copy_of(&work, regrouped->outputs.items[o], assignment));
        }
    }
    scope_close(inner);
    return (Unrolled){work.target, guard_count, find_loops(scope, work.target, layout)};
}
