/* A circuit as an undirected graph: an edge for each wire, whatever its polarity. */
#ifndef GATESAT_STRUCTURE_CIRCUIT_GRAPH_H
#define GATESAT_STRUCTURE_CIRCUIT_GRAPH_H

#include "circuit/circuit.h"
#include "support/graph.h"

/* Vertices are numbered in node order. Dead gates are included; the objective adds no edge. */
typedef struct {
    Graph graph;
    const uint32_t *vertices; /* per node; NO_INDEX for a node that is left out, as the constant always is */
    const uint32_t *nodes;    /* per vertex */
} CircuitGraph;

/* Without the inputs, so that a formula is a tree. */
CircuitGraph circuit_gate_graph(Scope *scope, const Circuit *circuit);

#endif
