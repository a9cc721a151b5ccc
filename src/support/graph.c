#include "support/graph.h"

/* Sorts every list and closes the gaps that its repeats leave. */
static void sort_lists(Scope *scope, uint32_t vertex_count, size_t *starts, uint32_t *neighbours) {
    size_t kept = 0;
    for (uint32_t vertex = 0; vertex < vertex_count; vertex++) {
        if (vertex % 1024 == 0) scope_poll(scope);
        const size_t begin = starts[vertex], end = starts[vertex + 1];
        sort_indices(neighbours + begin, end - begin);
        starts[vertex] = kept;
        for (size_t place = begin; place < end; place++) {
            const uint32_t other = neighbours[place];
            if (other != vertex && (kept == starts[vertex] || neighbours[kept - 1] != other))
                neighbours[kept++] = other;
        }
    }
    starts[vertex_count] = kept;
}

Graph graph_from_edges(Scope *scope, uint32_t vertex_count, const GraphEdge *edges, size_t edge_count) {
    size_t *starts = NEW(scope, size_t, (size_t)vertex_count + 1);
    uint32_t *neighbours = NEW(scope, uint32_t, 2 * edge_count);
    for (size_t edge = 0; edge < edge_count; edge++) starts[edges[edge].ends[0]]++, starts[edges[edge].ends[1]]++;
    for (uint32_t vertex = 0; vertex < vertex_count; vertex++) starts[vertex + 1] += starts[vertex];
    for (size_t edge = edge_count; edge-- > 0;) {
        const uint32_t *ends = edges[edge].ends;
        neighbours[--starts[ends[0]]] = ends[1];
        neighbours[--starts[ends[1]]] = ends[0];
    }
    sort_lists(scope, vertex_count, starts, neighbours);
    return (Graph){vertex_count, starts, neighbours};
}
