#include "support/tree_decomposition.h"

bool bag_contains(const Bag *bag, uint32_t vertex) {
    uint32_t low = 0, high = bag->size;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (bag->vertices[middle] < vertex)
            low = middle + 1;
        else
            high = middle;
    }
    return low < bag->size && bag->vertices[low] == vertex;
}

uint32_t decomposition_width(const TreeDecomposition *tree) {
    uint32_t largest = 1;
    for (uint32_t bag = 0; bag < tree->bag_count; bag++) largest = MAXIMUM(largest, tree->bags[bag].size);
    return largest - 1;
}

uint32_t *decomposition_top_bags(Scope *scope, const TreeDecomposition *tree) {
    uint32_t *tops = NEW(scope, uint32_t, tree->vertex_count);
    for (uint32_t vertex = 0; vertex < tree->vertex_count; vertex++) tops[vertex] = NO_INDEX;
    for (uint32_t bag = 0; bag < tree->bag_count; bag++)
        for (uint32_t place = 0; place < tree->bags[bag].size; place++) tops[tree->bags[bag].vertices[place]] = bag;
    return tops;
}

/* The bags of a vertex are connected if each but the top one has it in its parent too. */
static Flaw find_vertex_flaw(const TreeDecomposition *tree, const uint32_t *tops) {
    for (uint32_t vertex = 0; vertex < tree->vertex_count; vertex++)
        if (tops[vertex] == NO_INDEX) return (Flaw){.kind = FLAW_VERTEX_MISSING, .vertex = vertex};
    for (uint32_t index = 0; index < tree->bag_count; index++) {
        const Bag *bag = &tree->bags[index];
        for (uint32_t place = 0; place < bag->size; place++) {
            const uint32_t vertex = bag->vertices[place];
            if (tops[vertex] != index && !bag_contains(&tree->bags[bag->parent], vertex))
                return (Flaw){.kind = FLAW_VERTEX_SPLIT, .vertex = vertex, .bag = index};
        }
    }
    return (Flaw){.kind = FLAW_NONE};
}

/* Two subtrees meet only if the lower of their tops is in both. */
static Flaw find_edge_flaw(const TreeDecomposition *tree, const Graph *graph, const uint32_t *tops) {
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        for (uint32_t place = 0; place < graph_degree(graph, vertex); place++) {
            const uint32_t other = graph_neighbours(graph, vertex)[place];
            if (tops[vertex] < tops[other] && !bag_contains(&tree->bags[tops[vertex]], other))
                return (Flaw){FLAW_EDGE_NOT_COVERED, vertex, other, tops[vertex]};
        }
    }
    return (Flaw){.kind = FLAW_NONE};
}

Flaw decomposition_find_flaw(Scope *scope, const TreeDecomposition *tree, const Graph *graph) {
    if (tree->vertex_count != graph->vertex_count) return (Flaw){.kind = FLAW_VERTEX_COUNT};
    uint32_t *tops = decomposition_top_bags(scope, tree);
    Flaw flaw = find_vertex_flaw(tree, tops);
    if (flaw.kind == FLAW_NONE) flaw = find_edge_flaw(tree, graph, tops);
    scope_release(tops);
    return flaw;
}
