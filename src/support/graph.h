/* Simple undirected graphs. Immutable, so many threads may read one. */
#ifndef GATESAT_SUPPORT_GRAPH_H
#define GATESAT_SUPPORT_GRAPH_H

#include "support/array.h"

typedef struct {
    uint32_t ends[2];
} GraphEdge;

typedef ARRAY(GraphEdge) GraphEdges;

/* Vertices are numbered from 0. Each one's neighbours are ascending. */
typedef struct {
    uint32_t vertex_count;
    const size_t *starts; /* into neighbours; one more than there are vertices */
    const uint32_t *neighbours;
} Graph;

/* Loops and repeated edges are dropped. The edges are not kept. */
Graph graph_from_edges(Scope *scope, uint32_t vertex_count, const GraphEdge *edges, size_t edge_count);

static inline size_t graph_edge_count(const Graph *graph) { return graph->starts[graph->vertex_count] / 2; }
static inline uint32_t graph_degree(const Graph *graph, uint32_t vertex) {
    return (uint32_t)(graph->starts[vertex + 1] - graph->starts[vertex]);
}
static inline const uint32_t *graph_neighbours(const Graph *graph, uint32_t vertex) {
    return graph->neighbours + graph->starts[vertex];
}

#endif
