#include "structure/propeller.h"

/* Lemma 3: also marks every bag in which the paths from two marked ones meet. Returns, for each bag, the highest marked
 * bag of its subtree, or NO_INDEX. */
static uint32_t *close_under_ancestors(Scope *scope, const TreeDecomposition *tree, bool *marked) {
    uint32_t *highest = NEW(scope, uint32_t, tree->bag_count);
    for (uint32_t bag = 0; bag < tree->bag_count; bag++) highest[bag] = NO_INDEX;
    for (uint32_t bag = 0; bag < tree->bag_count; bag++) {
        const uint32_t parent = tree->bags[bag].parent;
        if (marked[bag]) highest[bag] = bag;
        if (parent == NO_INDEX || highest[bag] == NO_INDEX) continue;
        if (highest[parent] != NO_INDEX) marked[parent] = true;
        highest[parent] = highest[bag];
    }
    return highest;
}

/* The marked bags make the hub. The others make one blade for each label, which is some bag's number. */
static Propeller assemble(Scope *scope, const TreeDecomposition *tree, const bool *marked, const uint32_t *labels) {
    uint32_t *blades = decomposition_top_bags(scope, tree), *numbers = NEW(scope, uint32_t, tree->bag_count);
    for (uint32_t bag = 0; bag < tree->bag_count; bag++) {
        for (uint32_t place = 0; marked[bag] && place < tree->bags[bag].size; place++)
            blades[tree->bags[bag].vertices[place]] = IN_HUB;
    }
    Propeller propeller = {.blades = blades};
    for (uint32_t vertex = 0; vertex < tree->vertex_count; vertex++) {
        if (blades[vertex] == IN_HUB) {
            propeller.hub_size++;
            continue;
        }
        uint32_t *number = &numbers[labels[blades[vertex]]];
        if (!*number) *number = ++propeller.blade_count;
        blades[vertex] = *number - 1;
    }
    scope_release(numbers);
    return propeller;
}

/* The printed proof joins each component with one marked neighbour to one with two, which need not exist. Here each
 * marked bag has a blade: the component above it, and those below it that touch no other marked bag. */
Propeller propeller_around(Scope *scope, const TreeDecomposition *tree, const bool *wanted) {
    Scope *inner = scope_open(scope);
    const uint32_t *tops = decomposition_top_bags(inner, tree);
    bool *marked = NEW(inner, bool, tree->bag_count);
    for (uint32_t vertex = 0; vertex < tree->vertex_count; vertex++) marked[tops[vertex]] |= wanted[vertex];
    uint32_t *labels = close_under_ancestors(inner, tree, marked);
    for (uint32_t bag = tree->bag_count; bag-- > 0;) {
        const uint32_t parent = tree->bags[bag].parent;
        if (labels[bag] == NO_INDEX) labels[bag] = parent == NO_INDEX ? bag : labels[parent];
    }
    const Propeller propeller = assemble(scope, tree, marked, labels);
    scope_close(inner);
    return propeller;
}

/* A bag with k children becomes a path of k copies with one child each, and perhaps the next copy. */
static TreeDecomposition make_binary(Scope *scope, const TreeDecomposition *tree) {
    uint32_t *children = NEW(scope, uint32_t, tree->bag_count), *vacant = NEW(scope, uint32_t, tree->bag_count);
    for (uint32_t bag = 0; bag + 1 < tree->bag_count; bag++) children[tree->bags[bag].parent]++;
    uint32_t count = 0;
    for (uint32_t bag = 0; bag < tree->bag_count; bag++) vacant[bag] = count, count += MAXIMUM(children[bag], 1);
    Bag *bags = NEW(scope, Bag, count), *next = bags;
    for (uint32_t bag = 0; bag < tree->bag_count; bag++) {
        const Bag original = tree->bags[bag];
        for (uint32_t copy = 1; copy < children[bag]; copy++, next++)
            *next = (Bag){original.vertices, original.size, (uint32_t)(next - bags) + 1};
        *next++ =
            (Bag){original.vertices, original.size, original.parent == NO_INDEX ? NO_INDEX : vacant[original.parent]++};
    }
    return (TreeDecomposition){bags, count, tree->vertex_count};
}

/* Marks, from the leaves up, each bag whose subtree holds at least `share` of the weight that no mark has taken. */
static bool *mark_heavy_subtrees(Scope *scope, const TreeDecomposition *tree, const uint32_t *weights, uint64_t share) {
    const uint32_t *tops = decomposition_top_bags(scope, tree);
    uint32_t *left = array_copy(scope, weights, tree->vertex_count, sizeof *weights);
    uint64_t *below = NEW(scope, uint64_t, tree->bag_count);
    bool *marked = NEW(scope, bool, tree->bag_count);
    for (uint32_t index = 0; index < tree->bag_count; index++) {
        const Bag *bag = &tree->bags[index];
        uint64_t inside = 0, ending = 0;
        for (uint32_t place = 0; place < bag->size; place++) {
            inside += left[bag->vertices[place]];
            if (tops[bag->vertices[place]] == index) ending += left[bag->vertices[place]];
        }
        marked[index] = below[index] + inside >= share;
        for (uint32_t place = 0; marked[index] && place < bag->size; place++) left[bag->vertices[place]] = 0;
        if (!marked[index] && bag->parent != NO_INDEX) below[bag->parent] += below[index] + ending;
    }
    return marked;
}

Propeller propeller_balanced(Scope *scope, const TreeDecomposition *tree, const uint32_t *weights, uint64_t r) {
    Scope *inner = scope_open(scope);
    const TreeDecomposition binary = make_binary(inner, tree);
    uint64_t total = 0;
    for (uint32_t vertex = 0; vertex < tree->vertex_count; vertex++) total += weights[vertex];
    bool *marked = mark_heavy_subtrees(inner, &binary, weights, total ? (total - 1) / r + 1 : 1);
    uint32_t *labels = close_under_ancestors(inner, &binary, marked);
    for (uint32_t bag = binary.bag_count; bag-- > 0;) {
        const uint32_t parent = binary.bags[bag].parent;
        labels[bag] = parent == NO_INDEX || marked[parent] ? bag : labels[parent];
    }
    const Propeller propeller = assemble(scope, &binary, marked, labels);
    scope_close(inner);
    return propeller;
}

Indices *propeller_members(Scope *scope, const Propeller *propeller, uint32_t vertex_count) {
    Indices *members = NEW(scope, Indices, propeller->blade_count);
    for (uint32_t vertex = 0; vertex < vertex_count; vertex++)
        if (propeller->blades[vertex] != IN_HUB) ARRAY_PUSH(scope, members[propeller->blades[vertex]], vertex);
    return members;
}

Indices *propeller_neighbours(Scope *scope, const Propeller *propeller, const Graph *graph) {
    Indices *neighbours = NEW(scope, Indices, propeller->blade_count);
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        for (uint32_t place = 0; propeller->blades[vertex] == IN_HUB && place < graph_degree(graph, vertex); place++) {
            const uint32_t blade = propeller->blades[graph_neighbours(graph, vertex)[place]];
            if (blade == IN_HUB || (neighbours[blade].count && ARRAY_LAST(neighbours[blade]) == vertex)) continue;
            ARRAY_PUSH(scope, neighbours[blade], vertex);
        }
    }
    return neighbours;
}
